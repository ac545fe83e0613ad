//! The kernels for NEON, 16 bytes a step. Its table lookup gives zero for any index out of range.

use core::arch::aarch64::*;

use super::shuffles::{GATHER, JOIN, MERGE, REVERSE, SORT, SPREAD, Spread};
use super::{Bitmap, LEAD, MARGIN, Progress, portable};

#[inline]
#[target_feature(enable = "neon")]
fn load(bytes: &[u8; 16]) -> uint8x16_t {
    // SAFETY: the reference covers the 16 bytes.
    unsafe { vld1q_u8(bytes.as_ptr()) }
}

#[inline]
#[target_feature(enable = "neon")]
fn store(bytes: &mut [u8; 16], vector: uint8x16_t) {
    // SAFETY: the reference covers the 16 bytes.
    unsafe { vst1q_u8(bytes.as_mut_ptr(), vector) }
}

#[inline]
#[target_feature(enable = "neon")]
fn two_words(low: u64, high: u64) -> uint8x16_t {
    vcombine_u8(vcreate_u8(low), vcreate_u8(high))
}

/// The ones in each byte. Counting them in a general register would be a round trip through the vector unit.
static ONES: [u8; 256] = {
    let (mut table, mut byte) = ([0; 256], 0);
    while byte < 256 {
        table[byte] = byte.count_ones() as u8;
        byte += 1;
    }
    table
};

#[inline]
fn ones_in(byte: u8) -> usize {
    ONES[usize::from(byte)].into()
}

#[target_feature(enable = "neon")]
pub(super) fn count(bytes: &[u8], len: usize) -> Option<usize> {
    Some(portable::count(bytes, len))
}

/// With `LEAF`, every zero stands for `leaf`, and `zeros` is not used.
#[target_feature(enable = "neon")]
pub(super) fn merge<const LEAF: bool>(
    bitmap: Bitmap,
    leaf: u8,
    zeros: &[u8],
    ones: &[u8],
    output: &mut [u8],
) -> Progress {
    assert!(
        ones.len() >= LEAD + bitmap.ones() + MARGIN
            && (LEAF || zeros.len() >= LEAD + bitmap.zeros() + MARGIN)
    );
    let mut at = Progress::default();
    let steps = bitmap.bytes.as_chunks::<2>().0.iter().zip(output.as_chunks_mut::<16>().0);
    for (&[first, second], symbols) in steps.take(bitmap.len.div_ceil(16)) {
        let control = two_words(MERGE[0][usize::from(first)], MERGE[1][usize::from(second)]);
        let middle = at.ones + ones_in(first);
        // SAFETY: a cursor passes the end of its list by at most the 15 bits that the last step adds to the bitmap.
        // Loads reach 8 bytes to either side of it, which is within the LEAD and MARGIN asserted above.
        let around =
            |list: &[u8], cursor: usize| unsafe { vld1q_u8(list.as_ptr().add(LEAD + cursor - 8)) };
        let from_zeros = if LEAF {
            vdupq_n_u8(leaf)
        } else {
            vqtbl1q_u8(around(zeros, at.done + 8 - middle), vmvnq_u8(control))
        };
        store(symbols, vqtbx1q_u8(from_zeros, around(ones, middle), control));
        at = Progress { done: at.done + 16, ones: middle + ones_in(second) };
    }
    at
}

/// A table of `64 * PARTS` bytes.
struct Lookup<const PARTS: usize>([uint8x16x4_t; PARTS]);

impl<const PARTS: usize> Lookup<PARTS> {
    /// Rows that `table` lacks are zero.
    #[inline]
    #[target_feature(enable = "neon")]
    fn new(table: &[u8]) -> Self {
        let row = |i: usize| load(table.as_chunks::<16>().0.get(i).unwrap_or(&[0; 16]));
        Self(core::array::from_fn(|i| {
            uint8x16x4_t(row(4 * i), row(4 * i + 1), row(4 * i + 2), row(4 * i + 3))
        }))
    }

    #[inline]
    #[target_feature(enable = "neon")]
    fn get(&self, index: uint8x16_t) -> uint8x16_t {
        let mut found = vqtbl4q_u8(self.0[0], index);
        for part in 1..PARTS {
            found = vqtbx4q_u8(found, self.0[part], vsubq_u8(index, vdupq_n_u8(64 * part as u8)));
        }
        found
    }
}

#[target_feature(enable = "neon")]
pub(super) fn unpack(
    fields: &[u8],
    width: usize,
    symbols: &[u8],
    len: usize,
    output: &mut [u8],
) -> usize {
    let lookup = Lookup::<2>::new(symbols);
    let prepare = |spread: &Spread| {
        // SAFETY: `factors` is 8 lanes.
        (load(&spread.bytes), unsafe { vld1q_u16(spread.factors.as_ptr()) })
    };
    let (even, odd) = (prepare(&SPREAD[width][0]), prepare(&SPREAD[width][1]));
    let mask = vdupq_n_u8((1 << width) - 1);
    let mut done = 0;
    for symbols in output.as_chunks_mut::<16>().0.iter_mut().take(len.div_ceil(16)) {
        let Some(packed) = fields[done / 8 * width..].first_chunk() else { break };
        let spread = |(bytes, factors)| {
            vreinterpretq_u8_u16(vmulq_u16(
                vreinterpretq_u16_u8(vqtbl1q_u8(load(packed), bytes)),
                factors,
            ))
        };
        let index = vandq_u8(vtrn2q_u8(spread(even), spread(odd)), mask);
        store(
            symbols,
            if width <= 4 { vqtbl1q_u8(lookup.0[0].0, index) } else { lookup.get(index) },
        );
        done += 16;
    }
    done
}

#[target_feature(enable = "neon")]
pub(super) fn translate(input: &[u8], table: &[u8; 256], output: &mut [u8]) -> (usize, u8) {
    let lookup = Lookup::<4>::new(table);
    let steps = input.as_chunks::<16>().0.iter().zip(output.as_chunks_mut::<16>().0);
    let done = 16 * steps.len();
    let mut largest = vdupq_n_u8(0);
    for (symbols, ranks) in steps {
        let found = lookup.get(load(symbols));
        largest = vmaxq_u8(largest, found);
        store(ranks, found);
    }
    (done, vmaxvq_u8(largest))
}

#[target_feature(enable = "neon")]
pub(super) fn partition<const KEEP_ZEROS: bool>(
    list: &mut [u8],
    len: usize,
    pivot: u8,
    zeros: &mut [u8],
    bitmap: &mut [u8],
) -> Progress {
    assert!(list.len().min(zeros.len()).saturating_sub(MARGIN) >= len.max(1));
    let place_values = two_words(0x8040_2010_0804_0201, 0x8040_2010_0804_0201);
    let mut at = Progress::default();
    for bytes in bitmap.as_chunks_mut::<2>().0.iter_mut().take(len.div_ceil(16)) {
        // SAFETY: the step starts below `len`, and MARGIN bytes follow that.
        let ranks = unsafe { vld1q_u8(list.as_ptr().add(at.done)) };
        let bits = vandq_u8(vcgeq_u8(ranks, vdupq_n_u8(pivot)), place_values);
        let (first, second) = (vaddv_u8(vget_low_u8(bits)), vaddv_u8(vget_high_u8(bits)));
        *bytes = [first, second];
        let sort =
            two_words(SORT[usize::from(first)], SORT[usize::from(second)] | 0x0808_0808_0808_0808);
        let sorted = vqtbl1q_u8(vqtbl1q_u8(ranks, sort), load(&JOIN[ones_in(first)]));
        // SAFETY: each cursor is at most `at.done` into its slice, so the stores stay within the margins, and in
        // `list` they overwrite only ranks that have been loaded.
        unsafe {
            vst1q_u8(list.as_mut_ptr().add(at.ones), sorted);
            if KEEP_ZEROS {
                vst1q_u8(
                    zeros.as_mut_ptr().add(at.done - at.ones),
                    vqtbl1q_u8(sorted, load(&REVERSE)),
                );
            }
        }
        at = Progress { done: at.done + 16, ones: at.ones + ones_in(first) + ones_in(second) };
    }
    at
}

#[target_feature(enable = "neon")]
pub(super) fn pack(list: &[u8], len: usize, lowest: u8, width: usize, fields: &mut [u8]) -> usize {
    let gather = load(&GATHER[width]);
    let (by_twos, by_fours) = (vdupq_n_u16(1 << width), vdupq_n_u32(1 << (2 * width)));
    let by_eights = vdup_n_u32(1 << (4 * width));
    let mut done = 0;
    for ranks in list.as_chunks::<16>().0.iter().take(len.div_ceil(16)) {
        let Some(packed) = fields[done / 8 * width..].first_chunk_mut() else { break };
        // Each round joins neighbours: the lower, plus the upper times a power of two.
        let v = vreinterpretq_u16_u8(vsubq_u8(load(ranks), vdupq_n_u8(lowest)));
        let v = vreinterpretq_u32_u16(vmlaq_u16(
            vandq_u16(v, vdupq_n_u16(0xff)),
            vshrq_n_u16::<8>(v),
            by_twos,
        ));
        let v = vreinterpretq_u64_u32(vmlaq_u32(
            vandq_u32(v, vdupq_n_u32(0xffff)),
            vshrq_n_u32::<16>(v),
            by_fours,
        ));
        let v = vmlal_u32(vandq_u64(v, vdupq_n_u64(0xffff_ffff)), vshrn_n_u64::<32>(v), by_eights);
        store(packed, vqtbl1q_u8(vreinterpretq_u8_u64(v), gather));
        done += 16;
    }
    done
}
