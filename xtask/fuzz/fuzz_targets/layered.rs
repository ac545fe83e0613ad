//! The `layered` block codec.
#![no_main]

varfix_fuzz::block_codec!(varfix::huffman::layered, 70_000);
