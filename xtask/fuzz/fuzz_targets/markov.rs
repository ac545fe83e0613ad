//! The tables and blocks of `markov`.
#![no_main]

varfix_fuzz::learned_codec!(varfix::markov_vf::markov);
