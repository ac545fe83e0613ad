//! How codewords lie in bytes, for the plain coder and the tuned one alike.
//!
//! A *block* is cut into segments that each start in tree 0, so that several can be coded at once. It holds the number
//! of codewords in each segment, then the codewords of each. A *string* is codewords alone.

use core::ops::Range;

use varfix_bitio::packed_len;

use crate::{Error, MAX_ESCAPES};

/// The most symbols in a segment. Even with two escapes for each, its codewords can be counted in 16 bits.
pub(crate) const MAX_SEGMENT_LEN: usize = 1 << 14;
/// Segments come in groups of this many, unless the block is short.
pub(crate) const GROUP: usize = 4;
/// Shorter blocks are one segment.
pub(crate) const SPLIT_FROM: usize = 1024;
/// The bytes in a count of codewords.
pub(crate) const COUNT_SIZE: usize = 2;

/// The number of segments in a block of `len` symbols.
pub(crate) const fn segment_count(len: usize) -> usize {
    match len {
        0 => 0,
        1..SPLIT_FROM => 1,
        _ => GROUP * len.div_ceil(GROUP * MAX_SEGMENT_LEN),
    }
}

/// The segments of a block of `len` symbols. The first few are one symbol longer than the rest.
pub(crate) fn segments(len: usize) -> impl ExactSizeIterator<Item = Range<usize>> + Clone {
    let count = segment_count(len);
    let (short, long_ones) = (len / count.max(1), len % count.max(1));
    let start = move |index: usize| index * short + index.min(long_ones);
    (0..count).map(move |index| start(index)..start(index + 1))
}

/// The most bytes in a block of `len` symbols that each take up to `codewords` codewords of `bits` bits.
pub(crate) const fn bound(len: usize, codewords: usize, bits: u32) -> usize {
    debug_assert!(codewords <= 1 + MAX_ESCAPES);
    packed_len(len, codewords as u32 * bits).saturating_add(segment_count(len) * (COUNT_SIZE + 1))
}

/// Part of a packed sequence of codewords. `bytes` may go on after it, which lets a decoder use wide loads.
#[derive(Clone, Debug)]
pub(crate) struct Codewords<'a> {
    pub(crate) bytes: &'a [u8],
    pub(crate) bits: u32,
    pub(crate) range: Range<usize>,
}

impl<'a> Codewords<'a> {
    /// The codewords `range` of `bytes`.
    #[inline]
    pub(crate) fn within(bytes: &'a [u8], bits: u32, range: Range<usize>) -> Result<Self, Error> {
        match range.end.checked_mul(bits as usize) {
            Some(end) if end.div_ceil(8) <= bytes.len() => Ok(Self { bytes, bits, range }),
            None => bit_len(bytes.len()).and(Err(Error::Truncated)),
            _ => Err(Error::Truncated),
        }
    }

    /// The first `count` codewords of `bytes`, after which the byte is filled with zeros.
    #[inline]
    fn padded(bytes: &'a [u8], bits: u32, count: usize) -> Result<Self, Error> {
        let codewords = Self::within(bytes, bits, 0..count)?;
        let end = count * bits as usize;
        let padding = bytes.get(end / 8).map_or(0, |byte| byte >> (end % 8));
        if !end.is_multiple_of(8) & (padding != 0) {
            Err(Error::InvalidPadding)
        } else {
            Ok(codewords)
        }
    }

    /// The codewords of a string, which are as many as fit.
    #[inline]
    pub(crate) fn of_string(bytes: &'a [u8], bits: u32) -> Result<Self, Error> {
        check_string_bits(bits)?;
        let total = bit_len(bytes.len())?;
        // Dividing by a constant is much faster, which counts on a string of a few bytes.
        let count = match bits {
            8 => bytes.len(),
            12 => total / 12,
            _ => total / bits as usize,
        };
        if total - count * bits as usize >= 8 {
            return Err(Error::Truncated);
        }
        Self::padded(bytes, bits, count)
    }
}

impl Iterator for Codewords<'_> {
    type Item = usize;

    #[inline]
    fn next(&mut self) -> Option<usize> {
        self.range.next().map(|index| codeword(self.bytes, self.bits, index))
    }
}

/// Codeword `index` of `bytes`, which holds it.
#[inline]
pub(crate) fn codeword(bytes: &[u8], bits: u32, index: usize) -> usize {
    let start = index * bits as usize;
    let rest = &bytes[start / 8..];
    let window = match rest.first_chunk() {
        Some(&window) => u32::from_le_bytes(window),
        None => rest.iter().rev().fold(0, |window, &byte| window << 8 | u32::from(byte)),
    };
    (window >> (start % 8) & ((1 << bits) - 1)) as usize
}

/// The same for codewords of 8, 10 or 12 bits, which always lie in one byte or in exactly two.
#[cfg(feature = "alloc")]
#[inline(always)]
pub(crate) fn codeword_of<const BITS: usize>(bytes: &[u8], index: usize) -> usize {
    if BITS == 8 {
        return bytes[index].into();
    }
    let bit = index * BITS;
    let pair = &bytes[bit / 8..bit / 8 + 2];
    usize::from(u16::from_le_bytes([pair[0], pair[1]])) >> (bit % 8) & ((1 << BITS) - 1)
}

/// The bits in a string of `len` bytes. They are counted in a `usize`, so a 32-bit target stops short of 512 MiB.
#[inline]
fn bit_len(len: usize) -> Result<usize, Error> {
    Error::at_most("bytes of codewords in a string", len, usize::MAX / 8).map(|()| 8 * len)
}

/// Refuses to have written a string of `len` bytes that this target could not read.
#[inline]
pub(crate) fn readable(len: usize) -> Result<usize, Error> {
    bit_len(len).map(|_| len)
}

/// With narrower codewords the padding of a string could be read as one more.
#[inline]
pub(crate) fn check_string_bits(bits: u32) -> Result<(), Error> {
    Error::at_least("codeword bits for strings", bits as usize, 8)
}

/// The codewords of a block of one segment, if its layout is right.
#[cfg(feature = "alloc")]
#[inline(always)]
pub(crate) fn read_lone_segment(input: &[u8], bits: u32) -> Option<Codewords<'_>> {
    let (&count, payload) = input.split_first_chunk()?;
    let count = usize::from(u16::from_le_bytes(count));
    Codewords::padded(payload, bits, count)
        .ok()
        .filter(|_| payload.len() == packed_len(count, bits))
}

/// Checks the layout of a block of `len` symbols, and gives each segment with its codewords.
pub(crate) fn read_block(
    input: &[u8],
    bits: u32,
    len: usize,
) -> Result<impl Iterator<Item = (Range<usize>, Codewords<'_>)> + Clone, Error> {
    let (counts, payload) =
        input.split_at_checked(segment_count(len) * COUNT_SIZE).ok_or(Error::Truncated)?;
    let counts = counts.as_chunks().0.iter().map(|&count| usize::from(u16::from_le_bytes(count)));
    let size = move |count: usize| packed_len(count, bits);

    let mut rest = payload;
    for count in counts.clone() {
        Codewords::padded(rest, bits, count)?;
        rest = &rest[size(count)..];
    }
    if !rest.is_empty() {
        return Err(Error::TrailingData);
    }
    Ok(segments(len).zip(counts).scan(payload, move |rest, (segment, count)| {
        let bytes = *rest;
        *rest = &bytes[size(count)..];
        Some((segment, Codewords { bytes, bits, range: 0..count }))
    }))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_string_whose_bits_cannot_be_counted_is_refused_and_not_cut_short() {
        let limit = usize::MAX / 8;
        assert_eq!(bit_len(limit), Ok(usize::MAX - 7));
        assert!(matches!(bit_len(limit + 1), Err(Error::OverLimit { .. })));
        if usize::BITS == 32 {
            let bytes = alloc::vec![0; limit + 2];
            for bits in [8, 9, 12, 16] {
                assert!(matches!(Codewords::of_string(&bytes, bits), Err(Error::OverLimit { .. })));
                assert!(matches!(
                    Codewords::within(&bytes, bits, 0..limit + 1),
                    Err(Error::OverLimit { .. })
                ));
            }
        }
    }
}
