//! Sending a code to the receiver.

use alloc::{vec, vec::Vec};

use varfix_bitio::{BitReader, BitVecWriter, MsbFirst};

use crate::code::{check_alphabet, check_digits};
use crate::word::check_radix;
use crate::{Error, PrefixCode, WordOrder};

/// How a code is described to a receiver that knows the alphabet size L and the radix.
///
/// A length takes ⌈log₂ L⌉ bits, and at least one. That holds the longest word of any Huffman
/// code, and 0 for no word. A digit takes ⌈log₂ radix⌉ bits. Fields go most significant bit first.
///
/// ```
/// use varfix_huffman::{PrefixCode, SideInfo};
///
/// let code = PrefixCode::from_lengths(&[1, 2, 3, 3], 2)?;
/// assert_eq!(code.side_info_bits(SideInfo::Words)?, 4 * 2 + 9);
/// assert_eq!(code.side_info_bits(SideInfo::Lengths)?, 4 * 2);
///
/// let bytes = code.write_side_info(SideInfo::Lengths)?;
/// assert_eq!(bytes, [0b01_10_11_11]);
/// assert_eq!(PrefixCode::read_side_info(SideInfo::Lengths, 4, 2, &bytes)?, (code, 1));
/// # Ok::<(), varfix_huffman::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum SideInfo {
    /// For each symbol, the length of its word and then the word.
    Words,
    /// For each symbol, only the length. The receiver builds the lexicographic canonical code.
    Lengths,
}

impl PrefixCode {
    /// The cost in bits of describing this code, or with [`SideInfo::Lengths`] its canonical form.
    ///
    /// Fails if a length does not fit its field, which takes an incomplete code.
    pub fn side_info_bits(&self, form: SideInfo) -> Result<u64, Error> {
        let lengths = self.lengths();
        let width = field_width(lengths.len());
        let limit = (1 << width) - 1;
        if let Some(symbol) = lengths.iter().position(|&len| len > limit) {
            return Err(Error::WordTooLong { symbol, len: lengths[symbol], limit });
        }
        let digits = if form == SideInfo::Words { lengths.iter().sum::<usize>() } else { 0 };
        Ok(lengths.len() as u64 * u64::from(width)
            + digits as u64 * u64::from(field_width(self.radix())))
    }

    /// Describes this code, with zeros to fill the last byte.
    pub fn write_side_info(&self, form: SideInfo) -> Result<Vec<u8>, Error> {
        self.side_info_bits(form)?;
        if form == SideInfo::Lengths && *self != self.canonical(WordOrder::Lexicographic) {
            return Err(Error::NotCanonical);
        }
        let mut writer = BitVecWriter::<MsbFirst>::new();
        for symbol in 0..self.alphabet_size() {
            let word = self.digits_of(symbol);
            writer
                .write(word.len() as u64, field_width(self.alphabet_size()))
                .map_err(Error::from_bits)?;
            for &digit in word.iter().filter(|_| form == SideInfo::Words) {
                writer.write(digit.into(), field_width(self.radix())).map_err(Error::from_bits)?;
            }
        }
        Ok(writer.finish())
    }

    /// Reads a description from the start of `input`. Returns the code and the bytes that it took.
    pub fn read_side_info(
        form: SideInfo,
        alphabet_size: usize,
        radix: usize,
        input: &[u8],
    ) -> Result<(Self, usize), Error> {
        check_radix(radix)?;
        check_alphabet(alphabet_size)?;
        let mut reader = BitReader::<MsbFirst>::new(input);
        let mut field = |values: usize| reader.read(field_width(values)).map_err(Error::from_bits);
        // Both grow only as fields are read, so the input bounds them.
        let (mut lengths, mut digits) = (vec![], vec![]);
        for _ in 0..alphabet_size {
            let len = field(alphabet_size)?;
            lengths.push(len as usize);
            if form == SideInfo::Words {
                check_digits(digits.len() as u64 + len)?;
                for _ in 0..len {
                    digits.push(field(radix)? as u8);
                }
            }
        }
        let code = match form {
            SideInfo::Lengths => Self::from_lengths(&lengths, radix)?,
            SideInfo::Words => {
                let mut rest = &digits[..];
                let words: Vec<_> =
                    lengths.iter().filter_map(|&len| rest.split_off(..len)).collect();
                Self::from_words(&words, radix)?
            }
        };
        Ok((code, reader.position().div_ceil(8) as usize))
    }
}

/// The bits that tell `values` values apart, and at least one.
fn field_width(values: usize) -> u32 {
    values.max(2).next_power_of_two().ilog2()
}
