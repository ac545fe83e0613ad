use std::{vec, vec::Vec};

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use varfix_bitio::BitVecWriter;
use varfix_huffman::huffman_lengths_in_place;

use super::*;
use crate::MAX_WEIGHT;

const VARIANTS: [Variant; 3] =
    [Variant::full_tree(), Variant::not_yet_transmitted(), Variant::vitter()];

impl Tree {
    /// Checks that this is a Huffman tree for `expected`, in which 0 means not yet transmitted.
    fn assert_huffman_tree_of(&self, expected: &[u32]) {
        let weight = |node: usize| self.keys[node] / STEP;
        let is_inner = |node: usize| self.id(node) < self.size;
        for node in self.lowest..self.root() {
            assert_eq!(self.position(self.id(node)), node);
            assert!(weight(node) <= weight(node + 1), "the sibling property fails at {node}");
            assert!(self.parent(node) > node | 1);
            assert_eq!(weight(self.parent(node)), weight(node) + weight(node ^ 1));
            let inner_before_leaf =
                weight(node) == weight(node + 1) && is_inner(node) && !is_inner(node + 1);
            assert!(!(self.vitter && inner_before_leaf), "Vitter's invariant fails at {node}");
        }

        let (mut weights, mut cost, mut height) = (Vec::new(), 0, 0);
        let nyt = expected.contains(&0).then_some((self.size, &0));
        for (symbol, &count) in
            expected.iter().enumerate().filter(|&(_, &count)| count > 0).chain(nyt)
        {
            let leaf = self.position(self.leaves[symbol] as usize);
            assert_eq!(
                (self.symbols[self.id(leaf) - self.size] as usize, weight(leaf)),
                (symbol, count)
            );
            let up = |&node: &usize| (node != self.root()).then(|| self.parent(node));
            let depth = core::iter::successors(Some(leaf), up).count() as u64 - 1;
            (cost, height) = (cost + u64::from(count) * depth, height.max(depth));
            weights.push(u64::from(count));
        }
        assert_eq!(self.root() - self.lowest, 2 * (weights.len() - 1));
        if weights.len() > 1 {
            weights.sort_unstable();
            let mut lengths = weights.clone();
            huffman_lengths_in_place(&mut lengths).unwrap();
            assert_eq!(cost, weights.iter().zip(&lengths).map(|(weight, len)| weight * len).sum());
            // The code of least variance is also the shallowest.
            assert!(!self.vitter || height == lengths[0]);
        }
    }

    /// Codes `message`, checking the tree after each symbol against counts kept apart from it.
    fn assert_follows(&mut self, mut counts: Vec<u32>, message: impl IntoIterator<Item = usize>) {
        let (mut decoder, mut writer) = (self.clone(), BitVecWriter::new());
        let message: Vec<usize> = message.into_iter().collect();
        self.assert_huffman_tree_of(&counts);
        for &symbol in &message {
            self.encode(symbol, &mut writer).unwrap();
            counts[symbol] += 1;
            if counts.iter().sum::<u32>() > self.forgetting.limit {
                counts
                    .iter_mut()
                    .for_each(|count| *count = count.div_ceil(self.forgetting.divisor));
            }
            self.assert_huffman_tree_of(&counts);
        }
        let bytes = writer.finish();
        let mut reader = BitReader::new(&bytes);
        message.iter().for_each(|&symbol| assert_eq!(decoder.decode(&mut reader), Ok(symbol)));
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(4), failure_persistence: None, ..Default::default() })]

    #[test]
    fn every_update_leaves_a_huffman_tree(
        size in 1..40usize,
        picks in prop::collection::vec((0..1000usize, 0..4usize), 0..300),
        forgetting in prop::option::of((0..60u32, 2..6u32)),
    ) {
        for mut variant in VARIANTS {
            let start = u32::from(variant.algorithm == Algorithm::FullTree);
            if let Some((slack, divisor)) = forgetting {
                variant = variant.forgetting(size as u32 + slack, divisor);
            }
            let mut tree = Tree::new();
            tree.reset(size, variant);
            tree.assert_follows(vec![start; size], picks.iter().map(|&(pick, skew)| (pick % size) >> skew));
        }
    }
}

/// Starts where a billion symbols would have led: the deepest tree, just below the highest weight.
#[test]
fn weights_cannot_overflow_on_an_endless_stream() {
    let mut counts = vec![1, 1];
    (2..42).for_each(|i| counts.push(counts[i - 1] + counts[i - 2]));
    counts[41] += MAX_WEIGHT - 50 - counts.iter().sum::<u32>();
    for variant in VARIANTS {
        let mut tree = Tree::new();
        tree.reset(counts.len(), variant);
        tree.ranked = counts.iter().copied().zip(0..).collect();
        tree.build();
        tree.assert_follows(counts.clone(), (0..100).map(|i| i % 42));
        assert!(tree.keys[tree.root()] / STEP < MAX_WEIGHT / 2 + 100);
    }
}
