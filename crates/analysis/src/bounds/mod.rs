//! What theory promises of each code, with the conditions under which it holds.
//!
//! | Code | For every size | As the size grows |
//! | --- | --- | --- |
//! | Shannon, Huffman | [`shannon`], [`huffman`], [`block`] | |
//! | Tunstall | [`Tunstall`] | [`Renewal`] |
//! | universal | | [`Parametric::universal`], [`Parametric::converse`] |
//! | dictionary-free | [`index_range_word`], [`index_range_known`], [`Parametric::index_range`] | [`Parametric::index_range_asymptote`] |
//!
//! A bound that says nothing for the given values is `None`.

mod markov;
mod prefix;
mod tunstall;

pub use markov::{Parametric, index_range_known, index_range_word};
pub use prefix::{block, huffman, shannon};
pub use tunstall::{Renewal, Tunstall};
