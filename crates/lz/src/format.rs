//! What the encoder and the decoder agree on. docs/formats/lz.md specifies it.

use varfix_bitio::leb128;

use crate::Error;

pub(crate) const MIN_MATCH: usize = 3;

/// In a stream of lengths: this and a number from the chunk's long lengths.
pub(crate) const LONG: u8 = 255;

/// The first classes repeat the offset of one of this many matches before.
pub(crate) const REPEATS: usize = 16;

/// The offsets that stand before a chunk's first, oldest first.
pub(crate) const FIRST_REPEATS: [u32; REPEATS] =
    [16, 15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1];

/// The most raw bits in an offset.
pub(crate) const MAX_RAW_BITS: u32 = 24;

/// Which bits of an offset go into its class, beside its magnitude. The rest are close to random, and are stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Split {
    /// Those below its highest. They catch favourite distances.
    pub(crate) high: u32,
    /// Its lowest. They catch the alignment of arrays and tables.
    pub(crate) low: u32,
}

impl Split {
    /// By mode, from 1. Mode 0 is a chunk with no matches.
    pub(crate) const ALL: [Self; 3] =
        [Self { high: 0, low: 0 }, Self { high: 2, low: 0 }, Self { high: 0, low: 3 }];

    /// An offset's class, its raw bits, and their number.
    #[inline(always)]
    pub(crate) fn apart(self, offset: u32) -> (u32, u32, u32) {
        let kept = self.high + self.low;
        let number = offset + (1 << kept) - 1;
        // A float's exponent is a logarithm that can be vectorised. The mask keeps rounding out of it.
        let count = (((number & !(number >> 1)) as i32 as f32).to_bits() >> 23) - 127 - kept;
        let middle = number >> self.low;
        let class = (count << self.high | middle >> count & ((1 << self.high) - 1)) << self.low
            | number & ((1 << self.low) - 1);
        (REPEATS as u32 + class, middle & ((1 << count) - 1), count)
    }

    /// The least offset of a class and the number of its raw bits. A class that is too high has only the offset 0.
    pub(crate) const fn class(self, class: u8) -> (u32, u32) {
        let Some(class) = (class as u32).checked_sub(REPEATS as u32) else { return (0, 0) };
        let kept = self.high + self.low;
        let (count, top) = (class >> kept, (class % (1 << kept)) >> self.low | 1 << self.high);
        if count + kept > MAX_RAW_BITS {
            return (0, 0);
        }
        ((top << count << self.low) + class % (1 << self.low) + 1 - (1 << kept), count)
    }
}

/// The most bytes in a number.
pub(crate) const MAX_NUMBER_LEN: usize = 4;

#[inline]
pub(crate) fn read_number(input: &mut &[u8]) -> Result<usize, Error> {
    match leb128::read(input, MAX_NUMBER_LEN) {
        Some(number) => Ok(number as usize),
        None if input.len() < MAX_NUMBER_LEN => Err(Error::Truncated),
        None => Err(Error::InvalidNumber),
    }
}
