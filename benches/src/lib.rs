//! What the benchmarks share: sample data, one interface to every coder, and the interleaved measurement.

pub mod coders;
pub mod measure;
#[cfg(feature = "peers")]
mod peers;
pub mod report;
pub mod samples;
#[cfg(feature = "peers")]
pub mod strings;
