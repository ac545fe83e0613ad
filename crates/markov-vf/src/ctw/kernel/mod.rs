//! What is particular to a CPU.
#![allow(unsafe_code)]

pub(super) mod prefetch;
pub(super) mod weighting;
