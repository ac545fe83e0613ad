//! A module for each subcommand.

pub(crate) mod compress;
mod convert;
pub(crate) mod decompress;
pub(crate) mod info;
pub(crate) mod test;
