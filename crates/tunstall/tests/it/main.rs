//! The crate through its public interface.
#![cfg(feature = "alloc")]

mod dictionary;
mod forest;
mod support;
