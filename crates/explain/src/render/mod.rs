//! Codes as listings and pictures.

pub(crate) mod listing;
pub(crate) mod tree;
