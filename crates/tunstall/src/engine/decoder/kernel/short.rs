//! Strings of a few codewords, from a flat table.
//!
//! On these much of the time goes on mispredicting the end of the loop. So it takes whole bursts, stores whatever words
//! follow the string as well, and then picks the length at which the string ended.

use core::ops::Range;

use super::WordTable;

/// The codewords in one 8-byte load.
const BURST: usize = 4;

/// Fewer than eight `bytes` followed by zeros, from loads that may overlap.
#[inline(always)]
fn widen(bytes: &[u8]) -> [u8; 8] {
    let len = bytes.len();
    let value = match (bytes.first_chunk(), bytes.last_chunk()) {
        (Some(&first), Some(&last)) => {
            u64::from(u32::from_le_bytes(first))
                | u64::from(u32::from_le_bytes(last)) << (8 * (len - 4))
        }
        _ if len == 0 => 0,
        _ => {
            u64::from(bytes[0])
                | u64::from(bytes[len / 2]) << (len / 2 * 8)
                | u64::from(bytes[len - 1]) << (8 * (len - 1))
        }
    };
    value.to_le_bytes()
}

impl WordTable {
    /// Spells the codewords `range`, which `bytes` holds, and returns their length. Returns `None` if `output` has
    /// little to spare, or if there is an unassigned codeword in the string or just after it.
    #[inline(always)]
    pub(crate) fn spell_short<const W: usize, const BITS: usize>(
        &self,
        bytes: &[u8],
        range: Range<usize>,
        output: &mut [u8],
    ) -> Option<usize> {
        if BITS != self.layout.bits as usize || W != self.layout.width || self.layout.linked {
            return None;
        }
        let widened;
        let bytes = if bytes.len() < 8 {
            widened = widen(bytes);
            &widened
        } else {
            bytes
        };
        let (words, limit) =
            (self.lines.as_ptr().cast::<[u8; W]>(), output.len().checked_sub(BURST * W)?);
        let mut left = range.end.checked_sub(range.start)?;
        let (mut bit, mut at) = (range.start * BITS, 0);
        loop {
            let first = (bit / 8).min(bytes.len() - 8);
            // SAFETY: eight bytes follow `first`.
            let window =
                u64::from_le(unsafe { bytes.as_ptr().add(first).cast::<u64>().read_unaligned() });
            let window = window.checked_shr((bit - 8 * first) as u32).unwrap_or(0);
            let (mut entries, mut ends) = ([words; BURST], [at; BURST + 1]);
            for k in 0..BURST {
                // SAFETY: the table has an entry for every codeword.
                let len = unsafe {
                    entries[k] = words.add((window >> (k * BITS)) as usize & ((1 << BITS) - 1));
                    (*entries[k])[W - 1]
                };
                if len == 0 {
                    return None;
                }
                ends[k + 1] = ends[k] + usize::from(len);
            }
            for k in 0..BURST {
                // SAFETY: the burst began with `W` bytes of room for each word, which no length exceeds.
                unsafe {
                    core::ptr::copy_nonoverlapping(
                        entries[k],
                        output.as_mut_ptr().add(ends[k]).cast(),
                        1,
                    )
                };
            }
            if left <= BURST {
                return Some(ends[left]);
            }
            (bit, left, at) = (bit + BURST * BITS, left - BURST, ends[BURST]);
            if at > limit {
                return None;
            }
        }
    }
}
