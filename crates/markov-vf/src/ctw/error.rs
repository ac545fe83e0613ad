use core::fmt;

/// Why a block could not be compressed or decompressed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// The block is longer than [`MAX_BLOCK_LEN`](super::MAX_BLOCK_LEN).
    BlockTooLong {
        /// Its length.
        len: usize,
        /// The limit.
        limit: usize,
    },
    /// The compressed block does not fit in the output.
    OutputTooSmall,
    /// The memory setting, given or read from a block, is not allowed.
    MemoryOutOfRange {
        /// The setting.
        memory_log: u8,
        /// The lowest allowed.
        least: u8,
        /// The highest allowed.
        limit: u8,
    },
    /// The model could not be allocated.
    OutOfMemory {
        /// Its size.
        bytes: usize,
    },
    /// The block's symbol tree is too deep.
    TreeTooDeep {
        /// The limit.
        limit: usize,
    },
    /// The block's symbol tree has a leaf above 255.
    SymbolOutOfRange,
    /// The last codeword is not one that ends a block of this length.
    UnassignedCodeword,
    /// The input ends before the block does.
    Truncated,
    /// The input goes on after the block.
    TrailingData,
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::BlockTooLong { len, limit } => {
                write!(f, "a block of {len} bytes exceeds the limit of {limit}")
            }
            Self::OutputTooSmall => f.write_str("the output buffer is too small"),
            Self::MemoryOutOfRange { memory_log, least, limit } => write!(
                f,
                "a model of 2^{memory_log} bytes is outside the range of 2^{least} to 2^{limit}"
            ),
            Self::OutOfMemory { bytes } => write!(f, "cannot allocate {bytes} bytes for the model"),
            Self::TreeTooDeep { limit } => {
                write!(f, "the symbol tree is deeper than the limit of {limit}")
            }
            Self::SymbolOutOfRange => f.write_str("the symbol tree has a leaf above 255"),
            Self::UnassignedCodeword => {
                f.write_str("the last codeword does not end a block of this length")
            }
            Self::Truncated => f.write_str("the input ends before the block does"),
            Self::TrailingData => f.write_str("the input goes on after the block"),
        }
    }
}

impl core::error::Error for Error {}
