//! The dimensions of a forest, chosen for the data.
//!
//! A node takes about 6 bits to store, so the dictionary that pays best grows with the data, roughly as its square
//! root. The same number of nodes can be many trees of narrow codewords, which follow the context closely, or a few of
//! wide ones, which decode faster and waste less on bytes that are hard to predict.

use core::ops::Range;

use super::cluster::Clusterer;
use super::parser::CAPACITY;
use crate::learned::Kind;

/// From this length the widest codewords pay for two trees.
const WIDE_FROM: u64 = 320 << 10;
/// In bits for each byte that ends a word. Above this, 256 words leave a tree little room beyond single bytes.
const HARD_TO_PREDICT: f32 = 6.5;

/// The dimensions of a forest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Shape {
    pub(super) bits: u32,
    pub(super) trees: usize,
}

impl Shape {
    /// A shape with about `words` words, within what training can hold.
    fn new(bits: u32, words: u64) -> Self {
        let trees = ((words.min(CAPACITY as u64 * 3 / 4) + (1 << bits) / 2) >> bits) as usize;
        // With 8 bits the single bytes fill tree 0.
        Self { bits, trees: trees.max(if bits == 8 { 2 } else { 1 }) }
    }

    /// The trees that a context may lead to.
    pub(super) fn context_trees(self) -> Range<usize> {
        usize::from(self.bits == 8)..self.trees
    }

    /// The shape for `len` bytes, whose contexts `clusterer` has counted unless there is one tree.
    pub(super) fn choose(kind: Kind, len: u64, clusterer: &mut Clusterer) -> Self {
        if kind == Kind::Phrase {
            let bits = match len {
                0..6_000 => 9,
                6_000..14_000 => 10,
                14_000..48_000 => 11,
                _ => 12,
            };
            return Self { bits, trees: 1 };
        }
        let words = (18 * len.isqrt()).min(1 << 14);
        let [few, many] = [2, 12].map(|trees| clusterer.run(0..trees).1);
        let gain = 1.0 - many / few;
        if len >= WIDE_FROM && gain < 0.085 || len >= WIDE_FROM / 4 && gain < 0.02 {
            Self::new(12, words * 5 / 8)
        } else {
            Self::new(if many > HARD_TO_PREDICT && words >= 2048 { 10 } else { 8 }, words)
        }
    }

    /// The shapes that are worth trying beside this one, where there is time.
    pub(super) fn rivals(self, kind: Kind, len: u64) -> impl Iterator<Item = Self> {
        let words = 24 * len.isqrt();
        let shapes = match kind {
            Kind::Phrase => [1, 2, 2].map(|more| Self { bits: self.bits + more, trees: 1 }),
            Kind::Markov => [8, 10, 12].map(|bits| Self::new(bits, words)),
        };
        let count = if kind == Kind::Phrase { 2 } else { 3 };
        shapes.into_iter().take(count).filter(move |&shape| shape != self)
    }
}
