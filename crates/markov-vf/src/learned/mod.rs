//! Forests learned from data. The two codecs share everything but the number of trees.

mod codec;
pub mod column;
mod error;
mod format;
pub mod markov;
pub mod phrase;
mod probe;
mod train;

pub use self::error::Error;

/// How long training may take.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Effort {
    /// For a table that is stored with its data: a few passes over a sample of at most 1 MiB, and a dictionary that
    /// is quick to load and to decode with.
    #[default]
    Fast,
    /// For a table that is trained once and kept: many passes over a sample of at most 4 MiB, for each of several
    /// sizes of dictionary. It can take seconds.
    Best,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    Markov,
    Phrase,
}

/// The logarithm of `value` in 256ths of a bit, within 0.01 bits, and 0 for 0. It never decreases.
fn log2_fixed(value: u32) -> u32 {
    let whole = (value | 1).ilog2();
    let fraction = (value << (31 - whole) >> 23) % 256;
    whole * 256 + fraction + fraction * (256 - fraction) * 89 / 65536
}
