//! A block codec whose learned dictionary has a tree for each context.
//!
//! The last byte of a word picks the tree that parses next, and bytes with like successors share one. On text it is
//! about as small as gzip. It has no window, so it finds no repeats that are longer than a word or seen only twice.
//!
//! ```
//! use varfix_markov_vf::markov;
//!
//! let text = b"the rain in Spain stays mainly in the plain. ".repeat(200);
//! let mut packed = vec![0; markov::compress_bound(text.len())];
//! let len = markov::Encoder::new().compress(&text, &mut packed)?;
//! assert!(len < text.len() / 5);
//!
//! let mut restored = vec![0; text.len()];
//! markov::Decoder::new().decompress(&packed[..len], &mut restored)?;
//! assert_eq!(restored, text);
//! # Ok::<(), markov::Error>(())
//! ```

pub use super::probe::estimate;

super::codec::public_types!(markov, super::Kind::Markov);
