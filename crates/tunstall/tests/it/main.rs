//! The crate through its public interface.
#![cfg(feature = "alloc")]

mod block;
mod block_format;
mod dictionary;
mod engine;
mod forest;
mod support;
