//! The per-symbol coders as their definitions read, with linked nodes and linear searches.

use proptest::prelude::*;
use varfix_adaptive_huffman::{BitVecWriter, Encoder, Variant};

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Nyt,
    Leaf(usize),
    /// The number of the lower child.
    Inner(usize),
}

/// Weights and kinds by node number.
struct Plain {
    nodes: Vec<(u32, Kind)>,
    lowest: usize,
}

impl Plain {
    fn new(size: usize, full: bool) -> Self {
        if !full {
            return Self { nodes: vec![(0, Kind::Nyt); 2 * size - 1], lowest: 2 * size - 2 };
        }
        let mut nodes: Vec<_> = (0..size).map(|symbol| (1, Kind::Leaf(symbol))).collect();
        (0..size - 1)
            .for_each(|j| nodes.push((nodes[2 * j].0 + nodes[2 * j + 1].0, Kind::Inner(2 * j))));
        Self { nodes, lowest: 0 }
    }

    fn find(&self, kind: Kind) -> Option<usize> {
        (self.lowest..self.nodes.len()).find(|&node| self.nodes[node].1 == kind)
    }

    fn parent(&self, node: usize) -> Option<usize> {
        self.find(Kind::Inner(node & !1))
    }

    fn is_inner(&self, node: usize) -> bool {
        matches!(self.nodes[node].1, Kind::Inner(_))
    }

    /// Swaps `node` with the highest node of its weight that is `eligible`.
    fn lead(&mut self, node: usize, eligible: impl Fn(&Self, usize) -> bool) -> usize {
        let peer =
            |&other: &usize| self.nodes[other].0 == self.nodes[node].0 && eligible(self, other);
        let leader = (node..self.nodes.len()).rfind(peer).unwrap();
        self.nodes.swap(node, leader);
        leader
    }

    fn encode(&mut self, symbol: usize, vitter: bool, bits: &mut Vec<u64>) {
        let known = self.find(Kind::Leaf(symbol));
        let mut node = known.unwrap_or(self.lowest);
        let mut path: Vec<_> =
            std::iter::successors(Some(node), |&node| self.parent(node)).collect();
        path.pop();
        bits.extend(path.iter().rev().map(|&node| node as u64 % 2));
        let splits = known.is_none() && node > 0;
        if known.is_none() {
            let size = self.nodes.len().div_ceil(2);
            let width = (0..).find(|&width| 1 << width >= size).unwrap();
            bits.extend((0..width).rev().map(|place| (symbol as u64 >> place) % 2));
            self.nodes[node].1 = Kind::Leaf(symbol);
        }
        if splits {
            self.lowest -= 2;
            self.nodes[node].1 = Kind::Inner(node - 2);
            self.nodes[node - 1] = (u32::from(!vitter), Kind::Leaf(symbol));
        }
        if !vitter {
            return self.fgk_update(node);
        }
        if !splits {
            node = self.lead(node, |tree, other| !tree.is_inner(other));
        }
        let deferred = splits || self.nodes[self.lowest].1 == Kind::Nyt && node == self.lowest + 1;
        let mut next = if deferred { self.parent(self.lowest) } else { Some(node) };
        while let Some(node) = next {
            next = self.slide_and_increment(node);
        }
        if deferred {
            self.slide_and_increment(self.find(Kind::Leaf(symbol)).unwrap());
        }
    }

    fn fgk_update(&mut self, start: usize) {
        let mut next = Some(start);
        while let Some(node) = next {
            let node = self.lead(node, |tree, other| tree.parent(node) != Some(other));
            self.nodes[node].0 += 1;
            next = self.parent(node);
        }
    }

    fn slide_and_increment(&mut self, mut node: usize) -> Option<usize> {
        let (inner, former_parent) = (self.is_inner(node), self.parent(node));
        let passed = self.nodes[node].0 + u32::from(inner);
        while self.nodes.get(node + 1).is_some_and(|next| next.0 == passed)
            && self.is_inner(node + 1) != inner
        {
            self.nodes.swap(node, node + 1);
            node += 1;
        }
        self.nodes[node].0 += 1;
        if inner { former_parent } else { self.parent(node) }
    }
}

proptest! {
    #![proptest_config(crate::seeded())]

    #[test]
    fn tuned_trees_write_the_same_bits(size in 1..50usize, picks in prop::collection::vec((0..999usize, 0..3u32), 0..500)) {
        let message: Vec<usize> = picks.iter().map(|&(pick, skew)| (pick % size) >> skew).collect();
        for variant in [Variant::full_tree(), Variant::not_yet_transmitted(), Variant::vitter()] {
            let (mut plain, mut bits) = (Plain::new(size, variant == Variant::full_tree()), Vec::new());
            message.iter().for_each(|&symbol| plain.encode(symbol, variant == Variant::vitter(), &mut bits));
            let (mut expected, mut writer) = (BitVecWriter::<varfix_adaptive_huffman::MsbFirst>::new(), BitVecWriter::new());
            bits.iter().try_for_each(|&bit| expected.write(bit, 1))?;
            Encoder::new(size, variant)?.encode_all(&message, &mut writer)?;
            prop_assert_eq!((writer.position(), writer.finish()), (expected.position(), expected.finish()));
        }
    }
}
