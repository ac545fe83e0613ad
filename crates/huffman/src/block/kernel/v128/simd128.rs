use core::arch::wasm32::*;
use core::mem::transmute;

use super::Vectors;
use crate::block::kernel::steps::operations;

/// WebAssembly has no detection: this module exists only where the build target has `simd128`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::block::kernel) struct Simd128;

impl Vectors for Simd128 {
    type V = v128;
    const WRAPS: bool = false;

    fn detect() -> Option<Self> {
        Some(Self)
    }

    #[inline(always)]
    fn enable<R>(self, work: impl FnOnce() -> R) -> R {
        work()
    }

    operations! {
        load(bytes: &[u8; 16]) -> v128 = v128_load(bytes.as_ptr().cast());
        bytes(a: v128) -> [u8; 16] = transmute::<v128, [u8; 16]>(a);
        halves(low: &u64, high: &u64) -> v128 = u64x2(*low, *high);
        splat(byte: u8) -> v128 = u8x16_splat(byte);
        shuffle(table: v128, index: v128) -> v128 = u8x16_swizzle(table, index);
        and(a: v128, b: v128) -> v128 = v128_and(a, b);
        xor(a: v128, b: v128) -> v128 = v128_xor(a, b);
        sub(a: v128, b: v128) -> v128 = u8x16_sub(a, b);
        saturating_sub(a: v128, b: v128) -> v128 = i8x16_sub_sat(a, b);
        max(a: v128, b: v128) -> v128 = u8x16_max(a, b);
        equal(a: v128, b: v128) -> u16 = u8x16_bitmask(u8x16_eq(a, b));
        multiply_16(a: v128, b: v128) -> v128 = u16x8_mul(a, b);
        add_64(a: v128, b: v128) -> v128 = u64x2_add(a, b);
        shift_right_64(a: v128, bits: u32) -> v128 = u64x2_shr(a, bits);
    }
}
