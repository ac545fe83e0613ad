//! The `huffman` block codec.
#![no_main]

varfix_fuzz::block_codec!(varfix::huffman::block, 70_000);
