//! Huffman's algorithm with two queues (van Leeuwen 1976).

use alloc::{collections::VecDeque, vec::Vec};

use super::tree::Tree;
use super::weight::{Ranking, Weight};

/// Merged nodes come out in order of weight, so the lightest node is at the front of one of two
/// queues. Preferring the leaf on a tie gives the least variance.
pub(super) fn tree<W: Weight>(ranking: &Ranking<W>, radix: usize) -> Tree {
    let mut tree = Tree::new(ranking.alphabet_size);
    let mut leaves = ranking.leaves.iter().copied().peekable();
    let mut merged: VecDeque<(W, usize)> = VecDeque::new();
    let mut group = Vec::with_capacity(radix);
    // The deepest node takes the shortfall, so that every other one is full.
    let mut size = radix - ranking.dummies(radix);
    while leaves.peek().is_some() || merged.len() > 1 {
        group.clear();
        for _ in 0..size {
            let leaf =
                leaves.next_if(|leaf| merged.front().is_none_or(|node| !node.0.lighter(leaf.0)));
            group.extend(leaf.or_else(|| merged.pop_front()));
        }
        let weight = group.iter().fold(W::default(), |sum, node| sum + node.0);
        group.reverse();
        for equals in group.chunk_by_mut(|a, b| !b.0.lighter(a.0)) {
            equals.sort_unstable_by_key(|node| node.1);
        }
        tree.root = tree.join(group.iter().map(|node| node.1));
        merged.push_back((weight, tree.root));
        size = radix;
    }
    tree
}
