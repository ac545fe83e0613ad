//! Huffman word lengths with no memory beyond the weights (Moffat and Katajainen 1995).

use core::hint::select_unpredictable;

use crate::Error;

/// Replaces ascending weights with the word lengths of their minimum-variance Huffman code.
///
/// Takes linear time and does not allocate. Every weight gets a word, zero included, and a lone
/// weight gets one bit. The weights must sum to at most `u64::MAX`; on an error they are unchanged.
///
/// ```
/// let mut weights = [1, 1, 2, 2, 4];
/// varfix_huffman::huffman_lengths_in_place(&mut weights)?;
/// assert_eq!(weights, [3, 3, 2, 2, 2]);
/// # Ok::<(), varfix_huffman::Error>(())
/// ```
pub fn huffman_lengths_in_place(weights: &mut [u64]) -> Result<(), Error> {
    if let Some(before) = weights.windows(2).position(|pair| pair[1] < pair[0]) {
        return Err(Error::UnsortedWeights { index: before + 1 });
    }
    weights.iter().try_fold(0u64, |sum, &w| sum.checked_add(w)).ok_or(Error::WeightOverflow)?;
    if weights.len() < 2 {
        weights.fill(1);
        return Ok(());
    }
    merge(weights);
    let mut level = Level::root(weights);
    for length in 1.. {
        let leaves = level.leaves;
        let below = level.descend(weights);
        // The heaviest leaves are the highest. Their slots are beyond the inner nodes that are still to be read.
        weights[below.map_or(0, |below| below.leaves)..leaves].fill(length);
        let Some(below) = below else { break };
        level = below;
    }
    Ok(())
}

/// Huffman's algorithm on two or more ascending weights, whose sum fits.
///
/// Inner nodes arise in order of weight, so the lightest node is the next leaf or the next inner node. Slot i becomes
/// inner node i: first its weight, then, once it is merged, its parent.
#[inline(always)]
pub(crate) fn merge(slots: &mut [u64]) {
    slots[0] += slots[1];
    let (mut leaf, mut inner) = (2, 0);
    for node in 1..slots.len() - 1 {
        // Its leaf has been taken, and the greatest weight marks the end of the inner nodes.
        slots[node] = u64::MAX;
        let mut sum = 0;
        for _ in 0..2 {
            let (of_leaf, of_inner) = (slots.get(leaf).copied().unwrap_or(u64::MAX), slots[inner]);
            // Preferring the leaf on a tie gives the least variance.
            let takes_leaf = of_leaf <= of_inner;
            sum += of_leaf.min(of_inner);
            slots[inner] = select_unpredictable(takes_leaf, of_inner, node as u64);
            (leaf, inner) = (leaf + usize::from(takes_leaf), inner + usize::from(!takes_leaf));
        }
        slots[node] = sum;
    }
}

/// The inner nodes at one depth of the tree that [`merge`] made.
#[derive(Clone, Copy)]
pub(crate) struct Level {
    /// The first of them. Those before it are deeper.
    first: usize,
    /// How many leaves lie below them. They are the lightest.
    pub(crate) leaves: usize,
}

impl Level {
    pub(crate) fn root(slots: &[u64]) -> Self {
        Self { first: slots.len() - 2, leaves: slots.len() }
    }

    /// The level below, if it has inner nodes.
    #[inline]
    pub(crate) fn descend(self, parents: &[u64]) -> Option<Self> {
        let first = parents[..self.first].partition_point(|&parent| parent < self.first as u64);
        // The deeper inner nodes have two children each, of which `first` are inner nodes.
        (self.first > 0).then_some(Self { first, leaves: 2 * self.first - first })
    }
}
