//! The one code tree that a set of code lengths stands for.
//!
//! Symbols of equal length are grouped into powers of two. A group of 2^d symbols is a complete subtree, which is
//! stored as packed d-bit indices and costs no merges. The groups then take their places as in a canonical code.

use super::MAX_CODE_LEN;

const LEVELS: usize = MAX_CODE_LEN as usize + 1;

/// A length with k groups has at least 2^k - 1 symbols, so 256 symbols in 15 lengths make at most 61 groups.
pub(super) const MAX_NODES: usize = 2 * 61 - 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Node {
    /// Stores a bit per symbol. Its children are the nodes `zero` and `zero + 1`.
    Split { zero: u8 },
    /// Stores `width` bits per symbol: an index into the symbols from `start` on. With width 0 it is a plain leaf,
    /// which is never the second child.
    Group { width: u8, start: u8 },
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Tree {
    /// Breadth first. On each level the groups come first, so they are also in order from left to right.
    nodes: [Node; MAX_NODES],
    node_count: usize,
    /// By length, then by value. The 16 spare bytes let a small group be loaded as a whole vector.
    symbols: [u8; 256 + 16],
}

impl Tree {
    /// `present` lists the symbols in ascending order. Their `lengths` have a Kraft sum of 1, or there is just one.
    pub(super) const fn new(present: &[u8], lengths: &[u8; 256]) -> Self {
        let mut tree =
            Self { nodes: [Node::Group { width: 0, start: 0 }; _], node_count: 1, symbols: [0; _] };
        if let [only] = present {
            tree.symbols[0] = *only;
            return tree;
        }

        let mut counts = [0usize; LEVELS + 8];
        let mut i = 0;
        while i < present.len() {
            counts[lengths[present[i] as usize] as usize % LEVELS] += 1;
            i += 1;
        }
        let mut starts = [0usize; LEVELS];
        let mut length = 1;
        while length < LEVELS {
            starts[length] = starts[length - 1] + counts[length - 1];
            length += 1;
        }
        let mut next = starts;
        let mut i = 0;
        while i < present.len() {
            let length = lengths[present[i] as usize] as usize % LEVELS;
            tree.symbols[next[length] % 256] = present[i];
            next[length] += 1;
            i += 1;
        }

        // Bit d of `widths[depth]`: there is a group of 2^d symbols of length depth + d.
        let mut widths = [0u32; LEVELS];
        let mut length = 1;
        while length < LEVELS {
            let mut sizes = counts[length];
            while sizes != 0 {
                widths[length - sizes.trailing_zeros() as usize] |= 1 << sizes.trailing_zeros();
                sizes &= sizes - 1;
            }
            length += 1;
        }

        let (mut node, mut depth) = (0, 0);
        while node < tree.node_count {
            let level_end = tree.node_count;
            while widths[depth] != 0 {
                let width = widths[depth].trailing_zeros() as usize;
                widths[depth] &= widths[depth] - 1;
                tree.nodes[node] =
                    Node::Group { width: width as u8, start: starts[depth + width] as u8 };
                starts[depth + width] += 1 << width;
                node += 1;
            }
            while node < level_end {
                tree.nodes[node] = Node::Split { zero: tree.node_count as u8 };
                tree.node_count += 2;
                node += 1;
            }
            depth += 1;
        }
        tree
    }

    pub(super) fn nodes(&self) -> &[Node] {
        &self.nodes[..self.node_count]
    }

    /// The symbols of the group at `start`, and at least 16 bytes more.
    pub(super) fn symbols(&self, start: u8) -> &[u8] {
        &self.symbols[start.into()..]
    }
}
