//! The dimensions of a forest, chosen for the data.
//!
//! A node takes about 6 bits to store, so the dictionary that pays best grows with the data, roughly as its square
//! root. The same number of nodes can be many trees of narrow codewords, which follow the context closely, or a few of
//! wide ones, which decode faster and waste less on bytes that are hard to predict.

use super::cluster::Clusterer;
use super::parser::CAPACITY;
use super::sample::Sample;
use crate::learned::Kind;

/// From this length the widest codewords pay for two trees.
const WIDE_FROM: u64 = 320 << 10;
/// The most words times distinct bytes. Training keeps two tables of this many cells, which is most of its memory.
const MAX_CELLS: u64 = 1 << 21;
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

    /// The tree that follows each byte.
    pub(super) fn next_trees(self, sample: &Sample, clusterer: &mut Clusterer) -> [u8; 256] {
        if self.trees == 1 {
            return [0; 256];
        }
        // By the next byte alone, two trees would as soon part vowels from consonants as find where words start.
        clusterer.count(sample, self.trees == 2 && self.bits > 8);
        clusterer.run(usize::from(self.bits == 8)..self.trees).0
    }

    /// The shape for the data of `sample`.
    pub(super) fn choose(kind: Kind, sample: &Sample, clusterer: &mut Clusterer) -> Self {
        let len = sample.total;
        if kind == Kind::Phrase {
            let bits = match len {
                0..3_500 => 9,
                3_500..14_000 => 10,
                14_000..48_000 => 11,
                _ => 12,
            };
            return Self { bits, trees: 1 };
        }
        let words = (18 * len.isqrt()).min(MAX_CELLS / sample.bytes.len().max(128) as u64);
        if len < WIDE_FROM / 32 {
            return Self::new(8, words * 3 / 4);
        }
        clusterer.count(sample, false);
        let [few, many] = [2, 12].map(|trees| clusterer.run(0..trees).1);
        let gain = 1.0 - many / few;
        // Where many contexts predict little better than two, wide codewords are no larger, and faster.
        if len >= WIDE_FROM && gain < 0.085 || len >= WIDE_FROM / 4 && gain < 0.02 {
            Self::new(12, words * 5 / 8)
        } else {
            Self::new(if many > HARD_TO_PREDICT { 10 } else { 8 }, words)
        }
    }

    /// The shapes that are worth trying beside this one, where there is time.
    pub(super) fn rivals(self, kind: Kind, len: u64) -> impl Iterator<Item = Self> {
        let words = 24 * len.isqrt();
        let shapes = match kind {
            Kind::Phrase => [0, 1, 2].map(|more| Self { bits: self.bits + more, trees: 1 }),
            Kind::Markov => [8, 10, 12].map(|bits| Self::new(bits, words)),
        };
        shapes.into_iter().filter(move |&shape| shape != self)
    }
}
