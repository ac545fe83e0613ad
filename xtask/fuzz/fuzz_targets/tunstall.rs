//! The `tunstall` block codec.
#![no_main]

varfix_fuzz::block_codec!(varfix::tunstall::block, 70_000);
