use core::arch::aarch64::*;
use core::mem::transmute;

use super::Vectors;
use super::shuffles::BIT_OF_ROW;
use crate::block::kernel::steps::operations;

type V = uint8x16_t;

/// This module exists only where the build target has NEON.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::block::kernel) struct Neon;

impl Vectors for Neon {
    type V = V;
    const WRAPS: bool = false;

    fn detect() -> Option<Self> {
        Some(Self)
    }

    #[inline(always)]
    fn enable<R>(self, work: impl FnOnce() -> R) -> R {
        work()
    }

    operations! {
        load(bytes: &[u8; 16]) -> V = vld1q_u8(bytes.as_ptr());
        bytes(a: V) -> [u8; 16] = transmute::<V, [u8; 16]>(a);
        halves(low: &u64, high: &u64) -> V = vcombine_u8(vcreate_u8(*low), vcreate_u8(*high));
        splat(byte: u8) -> V = vdupq_n_u8(byte);
        shuffle(table: V, index: V) -> V = vqtbl1q_u8(table, index);
        and(a: V, b: V) -> V = vandq_u8(a, b);
        xor(a: V, b: V) -> V = veorq_u8(a, b);
        sub(a: V, b: V) -> V = vsubq_u8(a, b);
        saturating_sub(a: V, b: V) -> V = vreinterpretq_u8_s8(vqsubq_s8(vreinterpretq_s8_u8(a), vreinterpretq_s8_u8(b)));
        max(a: V, b: V) -> V = vmaxq_u8(a, b);
        equal(a: V, b: V) -> u16 = {
            // Each lane keeps its own bit, and neighbours are added up to two bytes.
            let mut sums = vandq_u8(vceqq_u8(a, b), vld1q_u8(BIT_OF_ROW.as_ptr()));
            for _ in 0..3 {
                sums = vpaddq_u8(sums, sums);
            }
            vgetq_lane_u16::<0>(vreinterpretq_u16_u8(sums))
        };
        multiply_16(a: V, b: V) -> V = vreinterpretq_u8_u16(vmulq_u16(vreinterpretq_u16_u8(a), vreinterpretq_u16_u8(b)));
        add_64(a: V, b: V) -> V = vreinterpretq_u8_u64(vaddq_u64(vreinterpretq_u64_u8(a), vreinterpretq_u64_u8(b)));
        shift_right_64(a: V, bits: u32) -> V = vreinterpretq_u8_u64(vshlq_u64(vreinterpretq_u64_u8(a), vdupq_n_s64(-i64::from(bits))));
    }

    /// One instruction looks in up to four rows.
    #[inline(always)]
    fn look_up<const ROWS: usize>(self, rows: &[V; ROWS], index: V) -> V {
        let mut found = self.splat(0);
        // SAFETY: the target has NEON.
        unsafe {
            match rows[..] {
                [only] => return vqtbl1q_u8(only, index),
                [a, b] => return vqtbl2q_u8(uint8x16x2_t(a, b), index),
                _ => {}
            }
            for (number, &[a, b, c, d]) in (0..4).zip(rows.as_chunks().0) {
                found = vqtbx4q_u8(
                    found,
                    uint8x16x4_t(a, b, c, d),
                    self.sub(index, self.splat(64 * number)),
                );
            }
        }
        found
    }
}
