//! Chooses a recipe for a histogram, and predicts its rate. None of this is part of the format.
//!
//! Two shapes cover most data. One tree of 12-bit codewords decodes fastest and reaches some 94% efficiency, unless one
//! byte dominates. Several trees of 8-bit or 10-bit codewords reach 97% there, and their long words make up for the
//! slower loop.
//!
//! The thresholds and the efficiency curves are fitted to memoryless samples of Laplacian, geometric, Gaussian, Zipf,
//! flat and spiked distributions and of sparse bitmaps.

use varfix_models::{Histogram, log2};

use super::recipe::{BIT, ESCAPE_BITS, MAX_LEVEL, MAX_TREES, Ranking, Recipe, Shape};
use crate::error::digits_for;
use crate::stream;

/// Shorter blocks get smaller forests, which are quicker to grow.
const LARGE_BLOCK: u64 = 64 << 10;

/// The level whose cost is nearest to `bits`: the inverse of [`cost_of`](super::recipe::cost_of).
fn level(bits: f64) -> u8 {
    let twice = ((64.0 + 32.0 * f64::from(BIT) * bits) as u32 + 14).isqrt();
    (twice.div_ceil(2) - 4).clamp(1, MAX_LEVEL.into()) as u8
}

/// What the choice of shape depends on.
struct Profile {
    /// The information in each byte that occurs.
    information: [f64; 256],
    entropy: f64,
    /// The probability of the commonest byte.
    top: f64,
    /// The entropy of the other bytes, given that one of them comes.
    tail_entropy: f64,
}

impl Profile {
    fn new(histogram: &Histogram) -> Self {
        let total = histogram.total() as f64;
        let (mut information, mut entropy, mut top) = ([0.0; 256], 0.0, 0.0f64);
        for (&count, information) in
            histogram.counts().iter().zip(&mut information).filter(|(count, _)| **count > 0)
        {
            let p = count as f64 / total;
            *information = -log2(p);
            (entropy, top) = (entropy + p * *information, top.max(p));
        }
        let tail_entropy = if top < 1.0 {
            (entropy + top * log2(top)) / (1.0 - top) + log2(1.0 - top)
        } else {
            0.0
        };
        Self { information, entropy, top, tail_entropy }
    }

    /// One tree over `symbols` bytes, and its rate.
    fn single(&self, symbols: usize, len: u64) -> (Shape, f64) {
        let (bits, crowding) = match len {
            LARGE_BLOCK.. => (12, 1.0),
            ..2048 if symbols <= 64 => (8, 3.0),
            _ => (10, 1.5),
        };
        // Stopping wastes a part of each codeword, rare bytes take up codewords, and so do pairs that only some fit.
        let stop = if symbols <= 5 { 0.2 } else { 0.56 };
        let wide = (self.entropy + 1.0 - f64::from(bits) / 2.0).max(0.0);
        let loss =
            stop / f64::from(bits) + 0.00013 * crowding * symbols as f64 + 0.02 * wide * wide;
        let rate = self.entropy / (1.0 - loss);

        let plain_bits = digits_for(symbols, 2);
        if plain_bits > 4 && rate > f64::from(plain_bits) {
            return (
                Shape { bits: plain_bits, trees: 1, width: 8, runs: false, escape: false },
                plain_bits.into(),
            );
        }
        let width = if f64::from(bits) > 5.0 * self.entropy || self.top > 0.48 { 16 } else { 8 };
        (Shape { bits, trees: 1, width, runs: false, escape: false }, rate)
    }

    /// Several trees, and their rate.
    fn linked(&self, len: u64) -> (Shape, f64) {
        let (bits, trees, loss) = if self.tail_entropy > 5.5 {
            (10, 3, 0.07)
        } else {
            // Wider codewords make longer words, which decode faster, if the block is long enough to pay for the trees.
            let (bits, trees) =
                if len >= 12 * LARGE_BLOCK && self.top < 0.75 { (10, 3) } else { (ESCAPE_BITS, 4) };
            (bits, trees, 0.015 + 0.02 * (self.tail_entropy - 2.3).max(0.0))
        };
        // Runs cost the decoder a pass over the output, and then narrow entries serve until the runs get long.
        let runs = self.top > if bits == ESCAPE_BITS { 0.82 } else { 0.78 };
        let narrow = if runs {
            self.entropy > 0.9 && bits == ESCAPE_BITS
        } else {
            self.top < 0.57 && self.entropy > 1.8
        };
        let shape = Shape { bits, trees, width: if narrow { 8 } else { 16 }, runs, escape: true };
        // The longest runs meet the limit on the length of a word.
        let floor = if runs {
            f64::from(bits) / shape.max_word_len() as f64 + 0.8 * self.entropy
        } else {
            0.0
        };
        (shape, floor.max(self.entropy / (1.0 - loss - 0.08 * (1.3 - self.entropy).max(0.0))))
    }
}

/// The recipe for a histogram that is not empty, and about how many bytes the data counted then takes after it.
///
/// An `open` recipe is for many blocks, and also codes the bytes that did not occur.
pub(super) fn plan(histogram: &Histogram, open: bool) -> (Recipe, usize) {
    let (profile, total) = (Profile::new(histogram), histogram.total());
    let (len, symbols) = if open { (u64::MAX, 256) } else { (total, histogram.distinct()) };
    let skewed =
        profile.top > 0.62 || (symbols > 5 && (profile.entropy < 2.75 || profile.top > 0.55));
    let (mut shape, rate) = if skewed { profile.linked(len) } else { profile.single(symbols, len) };

    // The escape is dropped if every byte earns its word. Otherwise it takes those too rare for one in any tree.
    shape.escape &=
        open || symbols > 4 && profile.information.iter().any(|&bits| bits > f64::from(shape.bits));
    let rare = f64::from(shape.bits) + 4.0 - log2((1.0 - profile.top).max(1e-9));
    let unseen = if open && !shape.escape { level(log2(total as f64).max(16.0) + 1.0) } else { 0 };
    let levels = core::array::from_fn(|byte| match profile.information[byte] {
        _ if histogram.counts()[byte] == 0 => unseen,
        bits if shape.escape && bits > rare => 0,
        bits => level(bits),
    });

    let mut recipe = Recipe {
        shape,
        starts: [0; MAX_TREES],
        known: [0; MAX_TREES],
        ranking: Ranking::new(levels),
    };
    place_trees(&mut recipe, histogram);
    recipe.shape.runs &= recipe.shape.all_trees() > 1;
    // Each segment has a count, and on average half a codeword and half a byte to spare.
    let overhead =
        stream::segment_count(total.try_into().unwrap_or(usize::MAX)) * (stream::COUNT_SIZE + 1);
    let size = if recipe.run().is_some() {
        0
    } else {
        ((rate * total as f64 / 8.0) as usize).saturating_add(overhead)
    };
    (recipe, size)
}

/// Chooses the rank at which each tree starts. There may be too few ranks for all the trees.
///
/// A tree that serves several states loses in proportion to their probability and to the probability that it fails to
/// rule out. The sum of those losses is least if each tree has an equal share of the weights below.
fn place_trees(recipe: &mut Recipe, histogram: &Histogram) {
    let (wanted, costs) = (recipe.shape.trees, recipe.ranking.costs());
    if wanted == 1 {
        return;
    }
    let count = |rank: usize| histogram.counts()[usize::from(recipe.ranking.bytes[rank])];
    let weight = |rank: usize| {
        let step = costs[rank] - rank.checked_sub(1).map_or(0, |before| costs[before]);
        count(rank).saturating_mul(step as u64).isqrt()
    };
    let total = histogram.total();
    let (mut left, mut tail) = ((0..costs.len()).map(weight).sum::<u64>(), total);
    let (mut trees, mut taken) = (1, 0);
    for rank in 1..costs.len() {
        (taken, tail) = (taken + weight(rank - 1), tail - count(rank - 1));
        // The second tree always rules out the commonest byte, since a word that stops a run says at least that.
        if rank == 1
            || weight(rank) > 0
                && (2 * taken + weight(rank)) * (wanted - trees + 1) as u64 >= 2 * left
        {
            recipe.starts[trees] = rank as u8;
            recipe.known[trees] =
                level(log2(total as f64 / tail as f64)).max(recipe.known[trees - 1]);
            (trees, left, taken) = (trees + 1, left - taken, 0);
            if trees == wanted {
                break;
            }
        }
    }
    recipe.shape.trees = trees;
}

#[cfg(test)]
mod tests {
    use super::super::recipe::cost_of;
    use super::*;

    #[test]
    fn level_inverts_cost() {
        for wanted in 1..=MAX_LEVEL {
            assert_eq!(level(f64::from(cost_of(wanted)) / f64::from(BIT)), wanted);
        }
    }
}
