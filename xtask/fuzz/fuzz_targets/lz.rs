//! The `lz` block codec at the default level.
#![no_main]

varfix_fuzz::block_codec!(varfix::lz, 70_000);
