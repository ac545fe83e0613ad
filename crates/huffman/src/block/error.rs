use core::fmt;

/// Why a block could not be coded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// A block is longer than [`MAX_BLOCK_LEN`](super::MAX_BLOCK_LEN).
    BlockTooLong {
        /// Its length in bytes.
        len: usize,
        /// The limit.
        limit: usize,
    },
    /// The output slice is too short for the encoded bytes.
    OutputTooSmall,
    /// The input holds a byte for which the table has no codeword.
    Unencodable {
        /// The first such byte.
        symbol: u8,
    },
    /// A table was asked for, but no symbol occurs.
    NoSymbols,
    /// A code length is not within 1 to [`MAX_CODE_LEN`](super::MAX_CODE_LEN).
    InvalidCodeLength {
        /// The symbol that has it.
        symbol: u8,
    },
    /// The code lengths need more codewords than exist: their Kraft sum is above 1.
    OverSubscribed,
    /// The code lengths leave codewords unused: their Kraft sum is below 1.
    Incomplete,
    /// The encoded bytes end too soon.
    Truncated,
    /// Bytes are left after the last symbol.
    TrailingData,
    /// Bits that pad to a byte boundary are not zero.
    InvalidPadding,
    /// A part of a layered block has a mode that this release does not know.
    #[non_exhaustive]
    UnknownMode {
        /// That mode.
        mode: u8,
    },
    /// A layered block has too many layers.
    #[non_exhaustive]
    TooDeep {
        /// The limit.
        limit: usize,
    },
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::BlockTooLong { len, limit } => {
                write!(f, "a block of {len} bytes is over the limit of {limit}")
            }
            Self::OutputTooSmall => f.write_str("the output buffer is too small"),
            Self::Unencodable { symbol } => {
                write!(f, "byte {symbol:#04x} has no codeword in the table")
            }
            Self::NoSymbols => f.write_str("a code needs at least one symbol"),
            Self::InvalidCodeLength { symbol } => {
                write!(
                    f,
                    "the code length of byte {symbol:#04x} is not within 1 to {}",
                    super::MAX_CODE_LEN
                )
            }
            Self::OverSubscribed => f.write_str("the code lengths are over-subscribed"),
            Self::Incomplete => f.write_str("the code lengths leave codewords unused"),
            Self::Truncated => f.write_str("the Huffman data ends too soon"),
            Self::TrailingData => f.write_str("bytes are left after the last symbol"),
            Self::InvalidPadding => f.write_str("padding bits are not zero"),
            Self::UnknownMode { mode } => {
                write!(f, "written by a newer varfix (mode {mode}), or damaged")
            }
            Self::TooDeep { limit } => write!(f, "the layers are over the limit of {limit}"),
        }
    }
}

impl core::error::Error for Error {}
