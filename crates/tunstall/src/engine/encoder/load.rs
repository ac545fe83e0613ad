//! Lays any forest out as an automaton.

use alloc::vec::Vec;
use core::cmp::Reverse;

use super::automaton::{Automaton, LEAF, Slots};
use crate::engine::MAX_TUNED_BITS;
use crate::{Forest, MAX_ESCAPES, Node, Tree};

/// How far back from its end the double array is searched for a gap.
const SEARCH: usize = 512;

/// A set of small numbers.
#[derive(Clone, Debug, Default)]
struct BitSet(Vec<u64>);

impl BitSet {
    fn insert(&mut self, member: usize) {
        if member / 64 >= self.0.len() {
            self.0.resize(member / 64 + 64, 0);
        }
        self.0[member / 64] |= 1 << (member % 64);
    }

    /// A bit for each of the 64 numbers from `start`.
    fn window(&self, start: usize) -> u64 {
        let word = |index: usize| u128::from(self.0.get(index).copied().unwrap_or(0));
        ((word(start / 64) | word(start / 64 + 1) << 64) >> (start % 64)) as u64
    }
}

/// Memory that loading reuses.
#[derive(Clone, Debug, Default)]
pub(super) struct Loader {
    slots_taken: BitSet,
    bases_taken: BitSet,
    /// Where the last node with one child found room.
    cursor: usize,
    /// The base and the codeword of each node of the tree in hand.
    nodes: Vec<(u32, u16)>,
}

impl Loader {
    /// Returns `None` if the forest is too large.
    pub(super) fn load(&mut self, forest: &Forest<'_>, automaton: &mut Automaton) -> Option<()> {
        if forest.bits() > MAX_TUNED_BITS {
            return None;
        }
        let classes = classes(forest);
        automaton.rebuild(forest.bits(), forest.tree_count(), classes, |slots| {
            self.slots_taken.0.clear();
            self.bases_taken.0.clear();
            let floor = slots.len();
            self.cursor = floor;
            for (index, tree) in forest.trees().enumerate() {
                self.add_tree(index, tree, &classes, floor, slots)?;
            }
            // A tree copies from the one that it escapes to, so the ends of the chains go first.
            let escape = |&tree: &usize| forest.tree_at(tree).nodes[0].next_tree();
            for depth in 1..=MAX_ESCAPES {
                for tree in 0..forest.tree_count() {
                    if let Some(target) = escape(&tree)
                        && core::iter::successors(Some(target), escape).count() == depth
                    {
                        slots.set_escape(tree, target);
                    }
                }
            }
            Some(())
        })
    }

    fn add_tree(
        &mut self,
        index: usize,
        tree: Tree<'_>,
        classes: &[u8; 256],
        floor: usize,
        slots: &mut Slots,
    ) -> Option<()> {
        let class = |node: &Node| classes[node.symbol()];
        self.nodes.clear();
        self.nodes.resize(tree.nodes.len(), (LEAF as u32, 0));
        tree.words
            .iter()
            .enumerate()
            .for_each(|(codeword, &node)| self.nodes[node as usize].1 = codeword as u16);
        for family in tree.nodes[1..]
            .chunk_by(|a, b| a.parent == b.parent)
            .filter(|family| family[0].parent != 0)
        {
            self.nodes[family[0].parent as usize].0 =
                self.place(family.iter().map(class), floor, slots)? as u32;
        }
        // Going backwards, a node that is not a word last hears from its eldest child, which completes it.
        for (i, node) in tree.nodes.iter().enumerate().skip(1).rev() {
            let ((base, codeword), parent) = (self.nodes[i], node.parent as usize);
            let state = slots.state(base as usize, node.next_tree(), codeword.into());
            match parent {
                0 => slots.set_first(index, class(node), state),
                _ => slots.set_child(self.nodes[parent].0 as usize, class(node), state),
            }
            if !tree.nodes[parent].is_word() {
                self.nodes[parent].1 = codeword;
            }
        }
        Some(())
    }

    /// Finds an unused base from `floor` on at which the slots of `family` are free, trying 64 at a time.
    fn place(
        &mut self,
        family: impl ExactSizeIterator<Item = u8> + Clone,
        floor: usize,
        slots: &mut Slots,
    ) -> Option<usize> {
        let mut start = slots.len().saturating_sub(SEARCH).max(floor).max(self.cursor);
        let base = loop {
            let mut clashes = self.bases_taken.window(start);
            for class in family.clone() {
                clashes |= self.slots_taken.window(start + usize::from(class));
                if clashes == u64::MAX {
                    break;
                }
            }
            if clashes != u64::MAX {
                break start + clashes.trailing_ones() as usize;
            }
            start += 64;
        };
        if family.len() == 1 {
            self.cursor = start;
        }
        self.bases_taken.insert(base);
        family.clone().for_each(|class| self.slots_taken.insert(base + usize::from(class)));
        slots.grow_to(base + usize::from(family.max()?) + 1)?;
        Some(base)
    }
}

/// Numbers the bytes by how many nodes have them, which keeps families compact. Unused bytes share the last class.
fn classes(forest: &Forest<'_>) -> [u8; 256] {
    let mut uses = [0u32; 256];
    forest
        .nodes()
        .iter()
        .filter(|node| node.parent().is_some())
        .for_each(|node| uses[node.symbol()] += 1);
    let mut bytes: [u8; 256] = core::array::from_fn(|byte| byte as u8);
    bytes.sort_unstable_by_key(|&byte| Reverse(uses[usize::from(byte)]));
    let used = uses.iter().filter(|&&count| count > 0).count();
    let mut classes = [0; 256];
    bytes
        .iter()
        .enumerate()
        .for_each(|(rank, &byte)| classes[usize::from(byte)] = rank.min(used) as u8);
    classes
}
