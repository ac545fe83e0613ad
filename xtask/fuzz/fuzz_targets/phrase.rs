//! The `phrase` block codec.
#![no_main]

varfix_fuzz::block_codec!(varfix::markov_vf::phrase, 6000);
