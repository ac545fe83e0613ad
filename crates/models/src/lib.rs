#![doc = include_str!("../README.md")]
#![no_std]
#![forbid(unsafe_code)]

#[cfg(feature = "alloc")]
extern crate alloc;

#[cfg(feature = "alloc")]
mod distribution;
mod entropy;
mod error;
mod histogram;

#[cfg(feature = "alloc")]
pub use distribution::Distribution;
pub use entropy::log2;
pub use error::Error;
pub use histogram::Histogram;
