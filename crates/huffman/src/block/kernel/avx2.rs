//! The kernels for AVX2. A byte shuffle works within 128 bits, so each vector is two 16-byte steps side by side.

use core::arch::x86_64::*;

use super::shuffles::{GATHER, JOIN, MERGE, REVERSE, SORT, SPREAD, Spread};
use super::{Bitmap, LEAD, MARGIN, Progress, portable};

pub(super) fn is_supported() -> bool {
    #[cfg(feature = "std")]
    return std::is_x86_feature_detected!("avx2")
        && std::is_x86_feature_detected!("bmi2")
        && std::is_x86_feature_detected!("popcnt");
    #[cfg(not(feature = "std"))]
    cfg!(all(target_feature = "avx2", target_feature = "bmi2", target_feature = "popcnt"))
}

#[inline]
#[target_feature(enable = "avx2")]
fn load(bytes: &[u8; 32]) -> __m256i {
    // SAFETY: the reference covers the 32 bytes.
    unsafe { _mm256_loadu_si256(bytes.as_ptr().cast()) }
}

#[inline]
#[target_feature(enable = "avx2")]
fn store(bytes: &mut [u8; 32], vector: __m256i) {
    // SAFETY: the reference covers the 32 bytes.
    unsafe { _mm256_storeu_si256(bytes.as_mut_ptr().cast(), vector) }
}

/// The same 16 bytes in both halves.
#[inline]
#[target_feature(enable = "avx2")]
fn twice(bytes: &[u8; 16]) -> __m256i {
    // SAFETY: the reference covers the 16 bytes.
    _mm256_broadcastsi128_si256(unsafe { _mm_loadu_si128(bytes.as_ptr().cast()) })
}

/// Hides where a vector came from, so that the compiler keeps the instructions that made it.
#[inline]
#[target_feature(enable = "avx2")]
fn opaque(mut vector: __m256i) -> __m256i {
    // SAFETY: the assembly is only a comment.
    unsafe {
        core::arch::asm!("/* {0} */", inout(ymm_reg) vector, options(pure, nomem, nostack, preserves_flags))
    };
    vector
}

/// Broadcasts are plain loads and blends run on any port, so this leaves the shuffle units free.
#[inline]
#[target_feature(enable = "avx2")]
fn four_words(words: [&u64; 4]) -> __m256i {
    let [a, b, c, d] = words;
    let splat = |word: &u64| opaque(_mm256_set1_epi64x(*word as i64));
    let low = _mm256_blend_epi32::<0b0000_1100>(splat(a), splat(b));
    let high = _mm256_blend_epi32::<0b1100_0000>(splat(c), splat(d));
    _mm256_blend_epi32::<0b1111_0000>(low, high)
}

#[target_feature(enable = "avx2,bmi2,popcnt")]
pub(super) fn count(bytes: &[u8], len: usize) -> Option<usize> {
    Some(portable::count(bytes, len))
}

/// With `LEAF`, every zero stands for `leaf`, and `zeros` is not used.
#[target_feature(enable = "avx2,bmi2,popcnt")]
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
    let (leaf, complement) = (_mm256_set1_epi8(leaf as i8), _mm256_set1_epi8(-1));
    // A step also reads the first bitmap byte of the next one.
    let steps = bitmap
        .len
        .div_ceil(64)
        .min(bitmap.bytes.len().saturating_sub(1) / 8)
        .min(output.len() / 64);
    if steps == 0 {
        return Progress::default();
    }
    // Each cursor is where the next 16-byte load starts: 8 bytes before its list's place after one more bitmap byte.
    let first_ones = bitmap.bytes[0].count_ones() as usize;
    let mut one_cursor = ones.as_ptr().wrapping_add(LEAD + first_ones - 8);
    let mut zero_cursor = zeros.as_ptr().wrapping_add(LEAD - first_ones);
    let mut bytes = bitmap.bytes.as_ptr();
    for step in &mut output.as_chunks_mut::<64>().0[..steps] {
        for (half, symbols) in step.as_chunks_mut::<32>().0.iter_mut().enumerate() {
            // SAFETY: `steps` keeps the 9 bytes of each step inside the bitmap's slice. Volatile loads stay narrow,
            // where the compiler would load a word and spend more on taking it apart.
            let byte = |i: usize| usize::from(unsafe { bytes.add(4 * half + i).read_volatile() });
            // SAFETY: as above.
            let pair = |i: usize| unsafe { bytes.add(4 * half + i).cast::<u16>().read_unaligned() };
            let control = four_words([
                &MERGE[0][byte(0)],
                &MERGE[1][byte(1)],
                &MERGE[0][byte(2)],
                &MERGE[1][byte(3)],
            ]);
            let (low_one, low_zero) = (one_cursor, zero_cursor.wrapping_add(32 * half));
            advance(&mut one_cursor, &mut zero_cursor, pair(1));
            // SAFETY: a list's place passes its end by at most the 63 bits that the last step adds to the bitmap.
            // Loads reach 8 bytes to either side of it, which is within the LEAD and MARGIN asserted above.
            let halves = |low: *const u8, high: *const u8| unsafe {
                _mm256_loadu2_m128i(high.cast(), low.cast())
            };
            let from_ones = _mm256_shuffle_epi8(halves(low_one, one_cursor), control);
            let merged = if LEAF {
                _mm256_blendv_epi8(from_ones, leaf, control)
            } else {
                let zeros = halves(low_zero, zero_cursor.wrapping_add(32 * half + 16));
                _mm256_or_si256(
                    from_ones,
                    _mm256_shuffle_epi8(zeros, _mm256_xor_si256(control, complement)),
                )
            };
            store(symbols, merged);
            advance(&mut one_cursor, &mut zero_cursor, pair(3));
        }
        (bytes, zero_cursor) = (bytes.wrapping_add(8), zero_cursor.wrapping_add(64));
    }
    let passed = one_cursor.addr() + 8 - LEAD - ones.as_ptr().addr();
    Progress { done: 64 * steps, ones: passed - bitmap.bytes[8 * steps].count_ones() as usize }
}

/// Moves the cursor of the ones forward and that of the zeros back by the ones in `bits`.
#[inline]
#[target_feature(enable = "popcnt")]
fn advance(one_cursor: &mut *const u8, zero_cursor: &mut *const u8, bits: u16) {
    let ones = bits.count_ones() as usize;
    (*one_cursor, *zero_cursor) = (one_cursor.wrapping_add(ones), zero_cursor.wrapping_sub(ones));
}

/// A table of `16 * ROWS` bytes, where `ROWS` is a power of two up to 16.
struct Lookup<const ROWS: usize>([__m256i; ROWS]);

impl<const ROWS: usize> Lookup<ROWS> {
    #[inline]
    #[target_feature(enable = "avx2")]
    fn new(table: &[u8]) -> Self {
        let rows = &table.as_chunks::<16>().0[..ROWS];
        let mut vectors = [_mm256_setzero_si256(); ROWS];
        for (vector, row) in vectors.iter_mut().zip(rows) {
            *vector = twice(row);
        }
        Self(vectors)
    }

    /// Shuffles every row, then lets each higher bit of the index halve the candidates.
    #[inline]
    #[target_feature(enable = "avx2")]
    fn get(&self, index: __m256i) -> __m256i {
        // A shuffle ignores bits 4 to 6, but gives zero for bit 7.
        let column = if ROWS == 16 { _mm256_and_si256(index, _mm256_set1_epi8(15)) } else { index };
        let one = |row: usize| _mm256_shuffle_epi8(self.0[row % ROWS], column);
        let two =
            |row: usize| _mm256_blendv_epi8(one(row), one(row + 1), _mm256_slli_epi16::<3>(index));
        let four =
            |row: usize| _mm256_blendv_epi8(two(row), two(row + 2), _mm256_slli_epi16::<2>(index));
        let eight = |row: usize| {
            _mm256_blendv_epi8(four(row), four(row + 4), _mm256_slli_epi16::<1>(index))
        };
        match ROWS {
            1 => one(0),
            2 => two(0),
            4 => four(0),
            8 => eight(0),
            _ => _mm256_blendv_epi8(eight(0), eight(8), index),
        }
    }
}

/// How many steps of 32 fields fit in `bytes`, when the second half of each is a 16-byte access.
fn field_steps(bytes: usize, width: usize, len: usize) -> usize {
    let wanted = len.div_ceil(32);
    if bytes >= 4 * width * wanted + 16 { wanted } else { bytes.saturating_sub(16) / (4 * width) }
}

#[target_feature(enable = "avx2,bmi2,popcnt")]
pub(super) fn unpack(
    fields: &[u8],
    width: usize,
    symbols: &[u8],
    len: usize,
    output: &mut [u8],
) -> usize {
    match width {
        ..=4 => unpack_rows::<1>(fields, width, symbols, len, output),
        5 => unpack_rows::<2>(fields, width, symbols, len, output),
        6 => unpack_rows::<4>(fields, width, symbols, len, output),
        _ => unpack_rows::<8>(fields, width, symbols, len, output),
    }
}

#[inline]
#[target_feature(enable = "avx2,bmi2,popcnt")]
fn unpack_rows<const ROWS: usize>(
    fields: &[u8],
    width: usize,
    symbols: &[u8],
    len: usize,
    output: &mut [u8],
) -> usize {
    let lookup = Lookup::<ROWS>::new(symbols);
    let prepare = |spread: &Spread| {
        // SAFETY: `factors` is 16 bytes.
        let factors = unsafe { _mm_loadu_si128(spread.factors.as_ptr().cast()) };
        (twice(&spread.bytes), _mm256_broadcastsi128_si256(factors))
    };
    let (even, odd) = (prepare(&SPREAD[width][0]), prepare(&SPREAD[width][1]));
    let (upper_bytes, mask) = (_mm256_set1_epi16(-256), _mm256_set1_epi8(((1 << width) - 1) as i8));
    let steps =
        output.as_chunks_mut::<32>().0.iter_mut().take(field_steps(fields.len(), width, len));
    let done = 32 * steps.len();
    for (i, symbols) in steps.enumerate() {
        // SAFETY: `field_steps` leaves 16 bytes after the end of the last step.
        let packed = unsafe {
            let at = fields.as_ptr().add(4 * width * i);
            _mm256_loadu2_m128i(at.add(2 * width).cast(), at.cast())
        };
        let spread =
            |(bytes, factors)| _mm256_mullo_epi16(_mm256_shuffle_epi8(packed, bytes), factors);
        let index =
            _mm256_blendv_epi8(_mm256_srli_epi16::<8>(spread(even)), spread(odd), upper_bytes);
        store(symbols, lookup.get(_mm256_and_si256(index, mask)));
    }
    done
}

#[target_feature(enable = "avx2,bmi2,popcnt")]
pub(super) fn translate(input: &[u8], table: &[u8; 256], output: &mut [u8]) -> (usize, u8) {
    // Text fills half of the table, and residuals only its two ends, so look up just the shortest cyclic run of rows.
    let rows = table.as_chunks::<16>().0.iter().rev();
    let used = rows.fold(0u16, |used, row| used << 1 | u16::from(*row != [u8::MAX; 16]));
    let first = (0..16).min_by_key(|&first| used.rotate_right(first)).unwrap_or(0);
    let mut window = *table;
    window.rotate_left(16 * first as usize);
    match used.rotate_right(first) {
        ..0x4 => translate_rows::<2>(input, 16 * first as u8, &window, output),
        0x4..0x10 => translate_rows::<4>(input, 16 * first as u8, &window, output),
        0x10..0x100 => translate_rows::<8>(input, 16 * first as u8, &window, output),
        _ => translate_rows::<16>(input, 0, table, output),
    }
}

/// `window` starts at the byte `first`. Any byte beyond its `ROWS` rows makes the largest result 255.
#[inline]
#[target_feature(enable = "avx2,bmi2,popcnt")]
fn translate_rows<const ROWS: usize>(
    input: &[u8],
    first: u8,
    window: &[u8; 256],
    output: &mut [u8],
) -> (usize, u8) {
    let (lookup, first) = (Lookup::<ROWS>::new(window), _mm256_set1_epi8(first as i8));
    let steps = input.as_chunks::<32>().0.iter().zip(output.as_chunks_mut::<32>().0);
    let done = 32 * steps.len();
    let (mut largest, mut furthest) = (_mm256_setzero_si256(), _mm256_setzero_si256());
    for (symbols, ranks) in steps {
        let index = if ROWS == 16 { load(symbols) } else { _mm256_sub_epi8(load(symbols), first) };
        let found = lookup.get(index);
        (largest, furthest) = (_mm256_max_epu8(largest, found), _mm256_max_epu8(furthest, index));
        store(ranks, found);
    }
    let maximum = |vector| {
        let mut lanes = [0; 32];
        store(&mut lanes, vector);
        lanes.into_iter().fold(0, u8::max)
    };
    (done, if usize::from(maximum(furthest)) < 16 * ROWS { maximum(largest) } else { u8::MAX })
}

#[target_feature(enable = "avx2,bmi2,popcnt")]
pub(super) fn partition<const KEEP_ZEROS: bool>(
    list: &mut [u8],
    len: usize,
    pivot: u8,
    zeros: &mut [u8],
    bitmap: &mut [u8],
) -> Progress {
    assert!(list.len().min(zeros.len()).saturating_sub(MARGIN) >= len.max(1));
    let (pivot, reverse) = (_mm256_set1_epi8(pivot as i8), twice(&REVERSE));
    let second_halves = _mm256_set_epi64x(0x0808_0808_0808_0808, 0, 0x0808_0808_0808_0808, 0);
    let start = list.as_mut_ptr();
    let (mut one_cursor, mut zero_cursor) = (start, zeros.as_mut_ptr());
    let steps = bitmap.as_chunks_mut::<4>().0.iter_mut().take(len.div_ceil(32));
    let done = 32 * steps.len();
    for (i, bytes) in steps.enumerate() {
        // SAFETY: the step starts below `len`, and MARGIN bytes follow that.
        let ranks = unsafe { _mm256_loadu_si256(start.add(32 * i).cast()) };
        let bits =
            _mm256_movemask_epi8(_mm256_cmpeq_epi8(_mm256_max_epu8(ranks, pivot), ranks)) as u32;
        *bytes = bits.to_le_bytes();
        let byte = |i: usize| usize::from((bits >> (8 * i)) as u8);
        let sort = four_words([&SORT[byte(0)], &SORT[byte(1)], &SORT[byte(2)], &SORT[byte(3)]]);
        let join = |i: usize| JOIN[byte(i).count_ones() as usize].as_ptr().cast();
        // SAFETY: both pointers are to rows of 16 bytes.
        let join = unsafe { _mm256_loadu2_m128i(join(2), join(0)) };
        let sorted = _mm256_shuffle_epi8(
            _mm256_shuffle_epi8(ranks, _mm256_or_si256(sort, second_halves)),
            join,
        );
        let (low_ones, ones) = ((bits as u16).count_ones() as usize, bits.count_ones() as usize);
        // SAFETY: each cursor is at most `32 * i` into its slice and the stores end within 32 bytes of it, so they
        // stay within the margins, and in `list` they overwrite only ranks that have been loaded.
        unsafe {
            _mm_storeu_si128(one_cursor.cast(), _mm256_castsi256_si128(sorted));
            _mm_storeu_si128(
                one_cursor.add(low_ones).cast(),
                _mm256_extracti128_si256::<1>(sorted),
            );
            one_cursor = one_cursor.add(ones);
            if KEEP_ZEROS {
                let reversed = _mm256_shuffle_epi8(sorted, reverse);
                _mm_storeu_si128(zero_cursor.cast(), _mm256_castsi256_si128(reversed));
                _mm_storeu_si128(
                    zero_cursor.add(16 - low_ones).cast(),
                    _mm256_extracti128_si256::<1>(reversed),
                );
                zero_cursor = zero_cursor.add(32 - ones);
            }
        }
    }
    Progress { done, ones: one_cursor.addr() - start.addr() }
}

#[target_feature(enable = "avx2,bmi2,popcnt")]
pub(super) fn pack(list: &[u8], len: usize, lowest: u8, width: usize, fields: &mut [u8]) -> usize {
    let (lowest, gather) = (_mm256_set1_epi8(lowest as i8), twice(&GATHER[width]));
    let by_twos = _mm256_set1_epi16((1u16 | 1 << (8 + width)) as i16);
    let by_fours = _mm256_set1_epi32(1 | 1 << (16 + 2 * width));
    let by_eights = _mm256_set1_epi64x(4 * width as i64);
    let steps = list.as_chunks::<32>().0.iter().take(field_steps(fields.len(), width, len));
    let done = 32 * steps.len();
    for (i, ranks) in steps.enumerate() {
        let fours = _mm256_madd_epi16(
            _mm256_maddubs_epi16(by_twos, _mm256_sub_epi8(load(ranks), lowest)),
            by_fours,
        );
        let low = _mm256_blend_epi32::<0b1010_1010>(fours, _mm256_setzero_si256());
        let eights =
            _mm256_or_si256(low, _mm256_sllv_epi64(_mm256_srli_epi64::<32>(fours), by_eights));
        let packed = _mm256_shuffle_epi8(eights, gather);
        // SAFETY: `field_steps` leaves 16 bytes after the end of the last step.
        unsafe {
            let at = fields.as_mut_ptr().add(4 * width * i);
            _mm_storeu_si128(at.cast(), _mm256_castsi256_si128(packed));
            _mm_storeu_si128(at.add(2 * width).cast(), _mm256_extracti128_si256::<1>(packed));
        }
    }
    done
}
