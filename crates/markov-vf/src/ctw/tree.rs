//! The tree that turns a byte into binary decisions.
//!
//! Its leaves are the block's bytes in ascending order, so that similar bytes share decisions, and
//! frequent ones lie near the root, so that text takes about five decisions a byte and not eight.

use varfix_bitio::{BitReader, BitWriter, MsbFirst};
use varfix_models::Histogram;

use super::{Error, MAX_BLOCK_LEN};

/// A balanced tree at least halves the weight of its inner nodes every two levels.
const MAX_DEPTH: usize = 2 * MAX_BLOCK_LEN.ilog2() as usize;

/// A leaf, or an inner node. That is named by the lowest byte on its right, so a byte goes right
/// if it is at least the name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Link {
    Leaf(u8),
    Inner(u8),
}

#[derive(Debug, PartialEq, Eq)]
pub(super) struct SymbolTree {
    root: Link,
    children: [[Link; 2]; 256],
}

impl SymbolTree {
    const BARE: Self = Self { root: Link::Leaf(0), children: [[Link::Leaf(0); 2]; 256] };

    /// Splits the bytes that occur into halves of the nearest weight, again and again.
    pub(super) fn balanced(histogram: &Histogram) -> Self {
        let mut leaves = [(0, 0); 256];
        let mut len = 0;
        for (byte, &count) in (0..=u8::MAX).zip(histogram.counts()) {
            leaves[len] = (byte, count);
            len += usize::from(count > 0);
        }
        let mut tree = Self::BARE;
        tree.root = tree.split(&leaves[..len.max(1)]);
        tree
    }

    fn split(&mut self, leaves: &[(u8, u64)]) -> Link {
        let total: u64 = leaves.iter().map(|&(_, count)| count).sum();
        let mut left = 0;
        let cuts = (1..leaves.len()).map(|cut| {
            left += leaves[cut - 1].1;
            (total.abs_diff(2 * left), cut)
        });
        let Some((_, cut)) = cuts.min() else { return Link::Leaf(leaves[0].0) };
        let name = leaves[cut].0;
        self.children[usize::from(name)] = [self.split(&leaves[..cut]), self.split(&leaves[cut..])];
        Link::Inner(name)
    }

    pub(super) fn root(&self) -> Link {
        self.root
    }

    #[inline]
    pub(super) fn child(&self, node: u8, bit: bool) -> Link {
        self.children[usize::from(node)][usize::from(bit)]
    }

    /// Cuts the tree into groups of `levels` levels. Returns the number of the group that starts at
    /// each inner node, counting level by level from the left.
    pub(super) fn groups(&self, levels: u32) -> [u8; 256] {
        let (mut groups, mut count) = ([0; 256], 0);
        let mut queue = [(self.root, 0); 2 * 256];
        let (mut head, mut tail) = (0, 1);
        while head < tail {
            if let (Link::Inner(node), depth) = queue[head] {
                if depth % levels == 0 {
                    groups[usize::from(node)] = count;
                    count += 1;
                }
                queue[tail..][..2].copy_from_slice(
                    &self.children[usize::from(node)].map(|child| (child, depth + 1)),
                );
                tail += 2;
            }
            head += 1;
        }
        groups
    }

    /// The byte of a tree with one leaf, which needs no decisions.
    pub(super) fn only_symbol(&self) -> Option<u8> {
        match self.root {
            Link::Leaf(byte) => Some(byte),
            Link::Inner(_) => None,
        }
    }

    /// Writes the nodes in preorder: a 1 for an inner node, and for a leaf a 0 and the gamma code
    /// of its distance from the leaf before.
    pub(super) fn write(&self, bits: &mut BitWriter<'_, MsbFirst>) -> Result<(), Error> {
        self.write_below(self.root, &mut 0, bits).map_err(|_| Error::OutputTooSmall)
    }

    /// `next` is one more than the last leaf so far.
    fn write_below(
        &self,
        link: Link,
        next: &mut u64,
        bits: &mut BitWriter<'_, MsbFirst>,
    ) -> Result<(), varfix_bitio::Error> {
        match link {
            Link::Leaf(byte) => {
                let before = core::mem::replace(next, u64::from(byte) + 1);
                bits.write(0, 1)?;
                bits.write_gamma(*next - before)
            }
            Link::Inner(node) => {
                bits.write(1, 1)?;
                self.write_below(self.child(node, false), next, bits)?;
                self.write_below(self.child(node, true), next, bits)
            }
        }
    }

    pub(super) fn read(bits: &mut BitReader<'_, MsbFirst>) -> Result<Self, Error> {
        let mut tree = Self::BARE;
        // The inner nodes above the one being read, each with its name and left child once known.
        let mut open = [None::<(Option<u8>, Link)>; MAX_DEPTH];
        let (mut depth, mut next) = (0, 0u64);
        loop {
            while bits.read(1).map_err(|_| Error::Truncated)? == 1 {
                *open.get_mut(depth).ok_or(Error::TreeTooDeep { limit: MAX_DEPTH })? = None;
                depth += 1;
            }
            next = next.saturating_add(bits.read_gamma().map_err(|error| match error {
                varfix_bitio::Error::UnexpectedEnd => Error::Truncated,
                _ => Error::SymbolOutOfRange,
            })?);
            let byte = u8::try_from(next - 1).map_err(|_| Error::SymbolOutOfRange)?;
            if let Some((name, _)) = open[..depth].iter_mut().flatten().next_back() {
                name.get_or_insert(byte);
            }
            let mut finished = Link::Leaf(byte);
            while let Some(&Some((Some(name), left))) = open[..depth].last() {
                tree.children[usize::from(name)] = [left, finished];
                finished = Link::Inner(name);
                depth -= 1;
            }
            match open[..depth].last_mut() {
                Some(parent) => *parent = Some((None, finished)),
                None => return Ok(Self { root: finished, ..tree }),
            }
        }
    }
}
