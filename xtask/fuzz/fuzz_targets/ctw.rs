//! The `ctw` block codec.
#![no_main]

varfix_fuzz::block_codec!(varfix::markov_vf::ctw, 1500);
