//! Comparing and hashing the input, a word at a time.

use crate::kernel::Window;

/// The bytes from `start` on repeat those that are `offset` earlier.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Match {
    pub(crate) start: u32,
    pub(crate) len: u32,
    pub(crate) offset: u32,
}

impl Match {
    #[inline(always)]
    pub(super) fn new(start: usize, len: usize, offset: usize) -> Self {
        Self { start: start as u32, len: len as u32, offset: offset as u32 }
    }

    #[inline(always)]
    pub(crate) fn end(&self) -> usize {
        self.start as usize + self.len as usize
    }
}

/// Where a parse stands between two calls.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cursor {
    /// The next place to search, and the end of the last match.
    pub(super) at: usize,
    pub(super) anchor: usize,
    /// The last offset, and the last that differed from it.
    pub(super) repeats: [usize; 2],
}

impl Default for Cursor {
    fn default() -> Self {
        Self { at: 1, anchor: 0, repeats: [1; 2] }
    }
}

impl Cursor {
    /// Takes a match, with any literals before it that match too.
    #[inline(always)]
    pub(super) fn take(&mut self, input: Window, start: usize, len: usize, offset: usize) -> Match {
        let back = input.common_before(start, offset, start - self.anchor);
        (self.at, self.anchor) = (start + len, start + len);
        self.repeats = [
            offset,
            core::hint::select_unpredictable(
                offset == self.repeats[0],
                self.repeats[1],
                self.repeats[0],
            ),
        ];
        Match::new(start - back, len + back, offset)
    }
}

/// How far to go on from `word` after a `run` of literals. It grows, so that data with no repeats is passed over quickly.
#[inline(always)]
pub(super) fn step(run: usize, word: u64) -> usize {
    // It stops growing, or the next repeats would be missed too. From there on the content decides it, so that two walks
    // over copies of the same bytes soon fall in step.
    if run < 4096 {
        1 + run / 128
    } else {
        core::hint::cold_path();
        17 + (hash(word, 8) >> 58) as usize
    }
}

/// Mixes the first `len` bytes of a word into the highest bits.
#[inline(always)]
pub(super) fn hash(word: u64, len: u32) -> u64 {
    word.wrapping_mul(0xcf1b_bcdc_b7a5_6463 << (64 - 8 * len))
}

/// An entry of a hash table: a position, and below it a byte of its hash that spares most false candidates a load.
#[inline(always)]
pub(super) fn entry(at: usize, hash: u64) -> u32 {
    (at as u32) << 8 | u32::from((hash >> 32) as u8)
}
