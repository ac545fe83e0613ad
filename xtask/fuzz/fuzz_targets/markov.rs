//! The `markov` block codec.
#![no_main]

varfix_fuzz::block_codec!(varfix::markov_vf::markov, 6000);
