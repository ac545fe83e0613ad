//! The tables and blocks of `phrase`.
#![no_main]

varfix_fuzz::learned_codec!(varfix::markov_vf::phrase);
