//! Grows the plural forest of a recipe. Decoders repeat this, so every rule here is part of the format.
//!
//! A memoryless source continues the same way after any first byte. So strings are sorted by cost only once, as
//! *suffixes*, and the words of a tree that start with one byte are that byte before the first so many suffixes. Costs
//! are small integers, so the sort is a bucket queue (Dial, 1969) and needs no heap.

use alloc::vec::Vec;

use super::recipe::{BIT, Recipe, cost_of};

/// Suffixes that cost more are never made.
const MAX_COST: i32 = 32 * BIT - 1;
/// An escape costs a whole codeword each time, so a byte keeps its word up to this far above the threshold.
const ESCAPE_MARGIN: i32 = 3 * BIT;
/// Keeps the weight of a first byte above zero.
const LEAST_SPAN: i32 = BIT / 8;
/// Ends a chain of candidates.
const NONE: u16 = u16::MAX;

/// A string, as an earlier one and the byte of a rank. Suffix 0 is the empty string.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Suffix {
    pub(super) parent: u16,
    /// Its codeword, counted from that of suffix 0. A parent that gets its last child is no longer a word, and hands
    /// its codeword to that child.
    pub(super) word: u16,
    pub(super) rank: u8,
    pub(super) len: u8,
    cost: u16,
}

/// The next child of a suffix, waiting in the bucket of its cost.
#[derive(Clone, Copy, Debug, Default)]
struct Candidate {
    below: u16,
    rank: u8,
}

/// The words of `tree` that start with the byte of `rank`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Branch {
    pub(super) tree: usize,
    pub(super) rank: u8,
    pub(super) first_codeword: usize,
    /// How many suffixes follow the byte; at least the empty one.
    pub(super) suffixes: usize,
}

/// A grown forest, and the memory for growing the next.
#[derive(Clone, Debug, Default)]
pub(super) struct Growth {
    pub(super) suffixes: Vec<Suffix>,
    pub(super) branches: Vec<Branch>,
    keys: Vec<i32>,
    /// One for each suffix.
    candidates: Vec<Candidate>,
    /// For each cost, the suffix whose candidate came last.
    buckets: Vec<u16>,
    /// For each cost dealt with, the words so far.
    words_up_to: Vec<u16>,
    /// For each word, the suffixes up to and with it.
    suffixes_with: Vec<u16>,
}

/// 64 log2 x, linear between powers of two.
fn log(x: i32) -> i32 {
    let whole = x.ilog2();
    BIT * whole as i32 + ((x * BIT) >> whole) - BIT
}

/// The key of each rank: what it adds to the cost of a string when the child is queued.
///
/// A codeword should go where it takes in the most information, not the most bytes. That is the child's probability
/// times its gain: the cost of its byte beyond what the next tree would have known, and about a bit for ruling the byte
/// out when it does not come. Keys never fall with rank, and the first equals its cost.
fn keys(recipe: &Recipe, keys: &mut Vec<i32>) {
    let (costs, next_trees) = (recipe.ranking.costs(), recipe.next_trees());
    let gain = |rank: usize| {
        log((costs[rank] - cost_of(recipe.known[usize::from(next_trees[rank])])).max(0) + BIT)
    };
    let (first_gain, mut key) = (gain(0), 0);
    keys.clear();
    keys.extend((0..costs.len()).map(|rank| {
        key = key.max(costs[rank] - gain(rank) + first_gain);
        key
    }));
}

/// The cost of each rank of `tree` as a first byte, counted from the cheapest.
///
/// A word ends before a byte if it has less *slack* below the threshold than the byte's key, and by renewal theory
/// slack is evenly spread. A tree follows the words with slack in one range, so it meets each byte in proportion to the
/// byte's probability and to the part of that range which is below its key.
fn first_costs<'a>(
    recipe: &Recipe,
    keys: &[i32],
    tree: usize,
    buffer: &'a mut [i32; 256],
) -> &'a [i32] {
    let edge =
        |tree: usize| usize::from(recipe.starts[tree]).checked_sub(1).map_or(0, |rank| keys[rank]);
    let (low, high) =
        (edge(tree), if tree + 1 < recipe.shape.trees { edge(tree + 1) } else { i32::MAX });
    let start = usize::from(recipe.starts[tree]);
    let first = &mut buffer[start..keys.len()];
    for ((first, cost), &key) in
        first.iter_mut().zip(&recipe.ranking.costs[start..]).zip(&keys[start..])
    {
        *first = cost - log(key.min(high) - low + LEAST_SPAN);
    }
    let least = first.iter().fold(i32::MAX, |a, &b| a.min(b));
    first.iter_mut().for_each(|cost| *cost -= least);
    first
}

impl Growth {
    pub(super) fn grow(&mut self, recipe: &Recipe) {
        keys(recipe, &mut self.keys);
        self.branches.clear();
        self.suffixes.clear();
        self.suffixes.push(Suffix::default());
        self.candidates.clear();
        self.candidates.push(Candidate { below: NONE, rank: 0 });
        // Dearer candidates go to a last bucket that is never opened.
        self.buckets.clear();
        self.buckets.resize(MAX_COST as usize + 2, NONE);
        self.buckets[self.keys[0] as usize] = 0;
        self.words_up_to.clear();
        self.suffixes_with.clear();
        self.suffixes_with.push(1);
        let mut threshold = 0;
        (0..recipe.shape.trees)
            .for_each(|tree| threshold = self.share_out(recipe, tree, threshold));
    }

    /// Shares the codewords of `tree` among its first bytes, by the highest threshold that they are enough for, and
    /// returns that. The search starts from `guess`.
    fn share_out(&mut self, recipe: &Recipe, tree: usize, guess: i32) -> i32 {
        let mut buffer = [0; 256];
        let first = first_costs(recipe, &self.keys, tree, &mut buffer);
        let escape = recipe.shape.escape;
        let budget = (1 << recipe.shape.bits) - usize::from(escape);
        let margin = if escape { ESCAPE_MARGIN } else { 2 * MAX_COST };
        let share = |this: &Self, slack: i32| match usize::try_from(slack) {
            Ok(slack) => usize::from(this.words_up_to[slack]),
            Err(_) => usize::from(slack >= -margin),
        };
        let total = |this: &Self, threshold: i32| {
            first.iter().map(|cost| share(this, threshold - cost)).sum::<usize>()
        };

        // The words fit at `low`, and not at `high`. Steps are short because suffixes multiply with each.
        let (mut low, mut high) =
            (-ESCAPE_MARGIN - 1, guess.max(BIT * (recipe.shape.bits as i32 - 8)));
        while high <= MAX_COST {
            self.sort_up_to(recipe, high);
            if total(self, high) > budget {
                break;
            }
            (low, high) = (high, (high + BIT / 4).min(MAX_COST).max(high + 1));
        }
        while high - low > 1 {
            let middle = low + (high - low) / 2;
            *(if total(self, middle) > budget { &mut high } else { &mut low }) = middle;
        }

        let (mut left, mut first_codeword) = (budget - total(self, low), usize::from(escape));
        for (rank, cost) in (recipe.starts[tree]..=u8::MAX).zip(first) {
            let sure = share(self, low - cost);
            let words = share(self, high.min(MAX_COST) - cost).min(sure + left);
            left -= words - sure;
            if words > 0 {
                self.branches.push(Branch {
                    tree,
                    rank,
                    first_codeword,
                    suffixes: self.suffixes_with[words - 1].into(),
                });
            }
            first_codeword += words;
        }
        low
    }

    /// Makes the suffixes with keys up to `limit`, stopping when they fill a tree.
    fn sort_up_to(&mut self, recipe: &Recipe, limit: i32) {
        let Self { keys, suffixes, candidates, buckets, words_up_to, suffixes_with, .. } = self;
        let (costs, max_words) = (recipe.ranking.costs(), 1 << recipe.shape.bits);
        // A suffix comes after a first byte.
        let (window, max_len) =
            (recipe.shape.width as u8 - 1, recipe.shape.max_word_len() as u8 - 1);
        let last_but_one =
            if recipe.shape.escape { usize::MAX } else { costs.len().wrapping_sub(2) };
        for now in words_up_to.len() as i32..=limit {
            let propose = |buckets: &mut [u16], suffix: u16, cost: u16, rank: usize, open: bool| {
                let key = if open {
                    (i32::from(cost) + keys[rank]).max(now).min(MAX_COST + 1)
                } else {
                    MAX_COST + 1
                };
                Candidate {
                    below: core::mem::replace(&mut buckets[key as usize], suffix),
                    rank: rank as u8,
                }
            };
            while buckets[now as usize] != NONE && suffixes_with.len() < max_words {
                let index = buckets[now as usize];
                let (parent, Candidate { below, rank }) =
                    (suffixes[usize::from(index)], candidates[usize::from(index)]);
                buckets[now as usize] = below;
                let (rank, len) = (usize::from(rank), parent.len + 1);
                let mut add = |rank: usize, word: u16| {
                    let cost = parent.cost + costs[rank] as u16;
                    candidates.push(propose(
                        buckets,
                        suffixes.len() as u16,
                        cost,
                        0,
                        len < max_len,
                    ));
                    suffixes.push(Suffix { parent: index, word, rank: rank as u8, len, cost });
                };
                add(rank, suffixes_with.len() as u16);
                if len <= window && rank == last_but_one {
                    add(rank + 1, parent.word);
                } else if len <= window && rank + 1 < costs.len() {
                    candidates[usize::from(index)] =
                        propose(buckets, index, parent.cost, rank + 1, true);
                }
                suffixes_with.push(suffixes.len() as u16);
            }
            words_up_to.push(suffixes_with.len() as u16);
        }
    }
}
