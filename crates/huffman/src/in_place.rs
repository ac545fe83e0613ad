//! Huffman word lengths with no memory beyond the weights (Moffat and Katajainen 1995).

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
    let (slots, count) = (weights.len(), weights.len().saturating_sub(1));
    if count == 0 {
        weights.fill(1);
        return Ok(());
    }

    // Slot i becomes inner node i: first its weight, then, once it is merged, its parent.
    let (mut leaf, mut inner) = (0, 0);
    for node in 0..count {
        let mut sum = 0;
        for _ in 0..2 {
            if leaf < slots && (inner == node || weights[leaf] <= weights[inner]) {
                sum += weights[leaf];
                leaf += 1;
            } else {
                sum += core::mem::replace(&mut weights[inner], node as u64);
                inner += 1;
            }
        }
        weights[node] = sum;
    }

    // Parents become depths.
    weights[count - 1] = 0;
    for node in (0..count - 1).rev() {
        weights[node] = weights[weights[node] as usize] + 1;
    }

    // At each depth, the nodes that are not inner nodes are the heaviest leaves still unplaced.
    let (mut inner, mut unplaced, mut nodes, mut depth) = (count, slots, 1, 0);
    while nodes > 0 {
        let branching = weights[..inner].iter().rev().take_while(|&&d| d == depth).count();
        let leaves = nodes - branching;
        weights[unplaced - leaves..unplaced].fill(depth);
        (inner, unplaced, nodes, depth) =
            (inner - branching, unplaced - leaves, 2 * branching, depth + 1);
    }
    Ok(())
}
