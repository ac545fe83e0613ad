//! The two codes that came before Huffman's.

use alloc::{collections::VecDeque, vec};

use super::tree::Tree;
use super::weight::{Ranking, Weight};
use crate::{Error, PrefixCode};

pub(super) fn shannon<W: Weight>(ranking: &Ranking<W>, radix: usize) -> Result<PrefixCode, Error> {
    let total = ranking.leaves.iter().fold(W::default(), |sum, leaf| sum + leaf.0);
    let build = |long_enough: &dyn Fn(W) -> bool| {
        let mut lengths = vec![0; ranking.alphabet_size];
        for &(mut scaled, symbol) in &ranking.leaves {
            while lengths[symbol] == 0 || !long_enough(scaled) {
                scaled = scaled.times(radix);
                lengths[symbol] += 1;
            }
        }
        PrefixCode::from_lengths(&lengths, radix)
    };
    match build(&|scaled| !scaled.lighter(total)) {
        // Probabilities taken for exact powers of the radix were just below them.
        Err(Error::OverSubscribed { .. }) => build(&|scaled| total.lighter(scaled)),
        result => result,
    }
}

pub(super) fn fano_tree<W: Weight>(ranking: &Ranking<W>) -> Tree {
    let mut tree = Tree::new(ranking.alphabet_size);
    if let [(_, symbol)] = ranking.leaves[..] {
        tree.join([symbol]);
        return tree;
    }
    // Sets are split in the order in which they arise, so each one's node number is known at once.
    let mut sets = VecDeque::from([&ranking.leaves[..]]);
    let mut newest = tree.root;
    while let Some(set) = sets.pop_front() {
        let (unlikely, likely) = set.split_at(balance_point(set));
        tree.join([unlikely, likely].map(|half| match half {
            [(_, symbol)] => *symbol,
            _ => {
                sets.push_back(half);
                newest += 1;
                newest
            }
        }));
    }
    tree
}

/// Grows both halves from the ends, always the lighter one, until they meet.
fn balance_point<W: Weight>(set: &[(W, usize)]) -> usize {
    let (mut low, mut high) = (1, set.len() - 1);
    let (mut front, mut back) = (set[0].0, set[high].0);
    while low < high {
        if back.lighter(front) {
            high -= 1;
            back = back + set[high].0;
        } else {
            front = front + set[low].0;
            low += 1;
        }
    }
    low
}
