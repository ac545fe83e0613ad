//! The `adaptive` block codec.
#![no_main]

varfix_fuzz::block_codec!(varfix::adaptive_huffman::block, 5000);
