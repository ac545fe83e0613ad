//! Strings of code digits and their text form.

use alloc::vec::Vec;
use core::fmt::{self, Write};

use crate::{Error, MAX_RADIX};

/// The largest radix whose digits are single characters.
const ALPHANUMERIC: usize = 36;

/// A string of code digits: a codeword, or a coded message.
///
/// It prints as `0-9a-z` up to radix 36, and as decimal numbers joined by dots above that.
///
/// ```
/// use varfix_huffman::Word;
///
/// let digits = Word::parse("2f", 16)?;
/// assert_eq!(digits, [2, 15]);
/// assert_eq!(Word::new(&digits, 16)?.to_string(), "2f");
/// assert_eq!(Word::new(&digits, 256)?.to_string(), "2.15");
/// # Ok::<(), varfix_huffman::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Word<'a> {
    pub(crate) digits: &'a [u8],
    pub(crate) radix: usize,
}

impl<'a> Word<'a> {
    /// Views `digits` as a string in `radix`.
    pub fn new(digits: &'a [u8], radix: usize) -> Result<Self, Error> {
        check_radix(radix)?;
        match digits.iter().find(|&&digit| usize::from(digit) >= radix) {
            Some(&digit) => Err(Error::InvalidDigit { digit: digit.into(), radix }),
            None => Ok(Self { digits, radix }),
        }
    }

    /// Reads digits from the text that a `Word` prints.
    pub fn parse(text: &str, radix: usize) -> Result<Vec<u8>, Error> {
        check_radix(radix)?;
        let value = |character: char, base: usize| {
            character.to_digit(base as u32).ok_or(Error::InvalidCharacter { character, radix })
        };
        if radix <= ALPHANUMERIC || text.is_empty() {
            return text.chars().map(|c| Ok(value(c, radix)? as u8)).collect();
        }
        let decimal = |number: &str| {
            let mut digit = 0usize;
            for c in number.chars() {
                digit = digit.saturating_mul(10).saturating_add(value(c, 10)? as usize);
            }
            match number {
                "" => Err(Error::InvalidCharacter { character: '.', radix }),
                _ if digit >= radix => Err(Error::InvalidDigit { digit, radix }),
                _ => Ok(digit as u8),
            }
        };
        text.split('.').map(decimal).collect()
    }

    /// The digits, the first one sent first.
    pub fn digits(&self) -> &'a [u8] {
        self.digits
    }
}

impl fmt::Display for Word<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // Built whole so that width and alignment apply, as tables of words need.
        let mut text = alloc::string::String::new();
        for &digit in self.digits {
            match char::from_digit(digit.into(), ALPHANUMERIC as u32) {
                Some(c) if self.radix <= ALPHANUMERIC => text.push(c),
                _ if text.is_empty() => write!(text, "{digit}")?,
                _ => write!(text, ".{digit}")?,
            }
        }
        f.pad(&text)
    }
}

pub(crate) fn check_radix(radix: usize) -> Result<(), Error> {
    if (2..=MAX_RADIX).contains(&radix) { Ok(()) } else { Err(Error::InvalidRadix { radix }) }
}
