//! The index-range coder for binary decisions, with the widest codewords and the rounded rule.

use core::hint::select_unpredictable;

use varfix_bitio::{BitReader, BitWriter, MsbFirst};

use super::Error;
use super::weighting::PLACES;
use crate::{IndexRangeCoder, SplitRule};

const BITS: u32 = IndexRangeCoder::MAX_BITS;
const FULL: u64 = 1 << BITS;

/// The indices that go to a 0, of a `range` of at least 2.
#[inline]
fn zeros(range: u64, probability: u32) -> u64 {
    SplitRule::Rounded.share(range, probability.into(), PLACES).max(1).min(range - 1)
}

pub(super) struct WordWriter<'a> {
    bits: BitWriter<'a, MsbFirst>,
    low: u64,
    range: u64,
}

impl<'a> WordWriter<'a> {
    pub(super) fn new(bits: BitWriter<'a, MsbFirst>) -> Self {
        Self { bits, low: 0, range: FULL }
    }

    /// Codes `bit`, given the `probability` of a 0. Call [`make_room`](Self::make_room) first.
    #[inline]
    pub(super) fn put(&mut self, bit: bool, probability: u32) {
        let zeros = zeros(self.range, probability);
        self.low += select_unpredictable(bit, zeros, 0);
        self.range = select_unpredictable(bit, self.range - zeros, zeros);
    }

    /// Ends the word if one index is left.
    #[inline]
    pub(super) fn make_room(&mut self) -> Result<(), Error> {
        if self.range == 1 { self.end_word() } else { Ok(()) }
    }

    #[cold]
    fn end_word(&mut self) -> Result<(), Error> {
        self.bits.write(self.low, BITS).map_err(|_| Error::OutputTooSmall)?;
        (self.low, self.range) = (0, FULL);
        Ok(())
    }

    /// Completes the last word with zeros, and returns the number of bytes written.
    pub(super) fn finish(mut self) -> Result<usize, Error> {
        if self.range < FULL {
            self.end_word()?;
        }
        self.bits.finish().map_err(|_| Error::OutputTooSmall)
    }
}

pub(super) struct WordReader<'a> {
    bits: BitReader<'a, MsbFirst>,
    /// The codeword less the lowest index left.
    offset: u64,
    range: u64,
}

impl<'a> WordReader<'a> {
    pub(super) fn new(bits: BitReader<'a, MsbFirst>) -> Self {
        Self { bits, offset: 0, range: 1 }
    }

    /// Starts a word if one index is left.
    #[inline]
    pub(super) fn refill(&mut self) -> Result<(), Error> {
        if self.range == 1 { self.start_word() } else { Ok(()) }
    }

    /// Decodes a bit, given the `probability` of a 0. Call [`refill`](Self::refill) first.
    #[inline]
    pub(super) fn get(&mut self, probability: u32) -> bool {
        let zeros = zeros(self.range, probability);
        let bit = self.offset >= zeros;
        self.offset -= select_unpredictable(bit, zeros, 0);
        self.range = select_unpredictable(bit, self.range - zeros, zeros);
        bit
    }

    #[cold]
    fn start_word(&mut self) -> Result<(), Error> {
        self.offset = self.bits.read(BITS).map_err(|_| Error::Truncated)?;
        self.range = FULL;
        Ok(())
    }

    /// Checks that the input ends as a writer ends it.
    pub(super) fn finish(mut self) -> Result<(), Error> {
        if self.offset != 0 {
            return Err(Error::UnassignedCodeword);
        }
        if self.bits.align() != 0 || self.bits.bits_left() > 0 {
            return Err(Error::TrailingData);
        }
        Ok(())
    }
}
