//! Grows the plural forest of a recipe. Decoders repeat this, so every rule here is part of the format.
//!
//! A memoryless source continues the same way after any first byte. So strings are sorted by cost only once, as
//! *suffixes*, and the words of a tree that start with one byte are that byte before the first so many suffixes. Costs
//! are small integers, so the sort is a bucket queue (Dial, 1969) and needs no heap.

use alloc::vec::Vec;
use core::hint::select_unpredictable;

use super::recipe::{BIT, Recipe, cost_of};

/// Suffixes with a greater key are never made.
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
    /// Its next child has this rank, and waits in the bucket of its key.
    next_rank: u8,
    /// The suffix whose child came to that bucket before.
    below: u16,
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
    /// Only those that some branch has are valid.
    pub(super) suffixes: Vec<Suffix>,
    pub(super) branches: Vec<Branch>,
    keys: Vec<i32>,

    /// For each key, the suffix whose child came last.
    buckets: Vec<u16>,
    /// For each key below `next_key`, the words so far.
    words_up_to: Vec<u16>,
    /// For each word, the suffixes up to and with it.
    suffixes_with: Vec<u16>,
    words: usize,
    next_key: i32,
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
        // A word has at most two suffixes. What the lists held before is never read.
        let words = 1 << recipe.shape.bits;
        self.suffixes.resize(self.suffixes.len().max(2 * words), Suffix::default());
        self.suffixes_with.resize(self.suffixes_with.len().max(words), 0);
        self.words_up_to.resize(MAX_COST as usize + 1, 0);
        self.suffixes[0] = Suffix { below: NONE, ..Suffix::default() };
        (self.suffixes_with[0], self.words, self.next_key) = (1, 1, 0);
        // Dearer candidates go to a last bucket that is never opened.
        self.buckets.clear();
        self.buckets.resize(MAX_COST as usize + 2, NONE);
        self.buckets[self.keys[0] as usize] = 0;

        (0..recipe.shape.trees).for_each(|tree| self.share_out(recipe, tree));
    }

    /// Shares the codewords of `tree` among its first bytes, by the highest threshold that they are enough for.
    fn share_out(&mut self, recipe: &Recipe, tree: usize) {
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
        let (mut low, mut high) = (
            -ESCAPE_MARGIN - 1,
            (BIT * (recipe.shape.bits as i32 - 7)).max(self.next_key - 1).max(0),
        );
        while high <= MAX_COST {
            self.sort_up_to(recipe, high);
            if total(self, high) > budget {
                break;
            }
            (low, high) =
                (high, (high + BIT / 4).max(self.next_key - 1).min(MAX_COST).max(high + 1));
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
    }

    /// Makes the suffixes with keys up to `limit`, stopping when they fill a tree.
    fn sort_up_to(&mut self, recipe: &Recipe, limit: i32) {
        let (suffixes, buckets) =
            (&mut self.suffixes[..], &mut self.buckets[..MAX_COST as usize + 2]);
        let (keys, suffixes_with) =
            (&self.keys[..], &mut self.suffixes_with[..1 << recipe.shape.bits]);
        let costs = &recipe.ranking.costs;
        // A suffix comes after a first byte.
        let (window, max_len) =
            (recipe.shape.width as u8 - 1, recipe.shape.max_word_len() as u8 - 1);
        let last_but_one =
            if recipe.shape.escape { usize::MAX } else { keys.len().wrapping_sub(2) };
        let (mut words, mut count) = (self.words, usize::from(suffixes_with[self.words - 1]));
        for now in self.next_key..limit + 1 {
            let queue = |buckets: &mut [u16], suffix: usize, key: i32, open: bool| {
                let bucket =
                    select_unpredictable(open, key.max(now).min(MAX_COST + 1), MAX_COST + 1);
                core::mem::replace(&mut buckets[bucket as usize], suffix as u16)
            };
            while buckets[now as usize] != NONE && words < suffixes_with.len() {
                let index = usize::from(buckets[now as usize]);
                let Suffix { word, len, cost, next_rank, below, .. } = suffixes[index];
                buckets[now as usize] = below;
                let (rank, len) = (usize::from(next_rank), len + 1);
                let mut add = |rank: usize, word: u16| {
                    let cost = i32::from(cost) + costs[rank];
                    let below = queue(buckets, count, cost + keys[0], len < max_len);
                    suffixes[count] = Suffix {
                        parent: index as u16,
                        word,
                        rank: rank as u8,
                        len,
                        cost: cost as u16,
                        next_rank: 0,
                        below,
                    };
                    count += 1;
                };
                add(rank, words as u16);
                if rank == last_but_one && len <= window {
                    add(rank + 1, word);
                } else if let Some(key) = keys.get(rank + 1) {
                    suffixes[index].below =
                        queue(buckets, index, i32::from(cost) + key, len <= window);
                    suffixes[index].next_rank = next_rank + 1;
                }
                suffixes_with[words] = count as u16;
                words += 1;
            }
            self.words_up_to[now as usize] = words as u16;
        }
        (self.words, self.next_key) = (words, self.next_key.max(limit + 1));
        if words == suffixes_with.len() {
            self.words_up_to[self.next_key as usize..].fill(words as u16);
            self.next_key = MAX_COST + 1;
        }
    }
}
