use core::fmt;

use crate::{MAX_ALPHABET_SIZE, MAX_ESCAPES};

/// Why a code could not be built or a message coded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's text explains its fields")]
pub enum Error {
    /// An alphabet of `size` symbols is empty or over [`MAX_ALPHABET_SIZE`].
    InvalidAlphabetSize { size: usize },
    /// A block of `len` bytes is over the `limit`.
    BlockTooLong { len: usize, limit: usize },
    /// The setting or size `what` has a `value` over its `limit`.
    OverLimit { what: &'static str, value: u64, limit: u64 },
    /// The setting or size `what` has a `value` under the `least` that works.
    TooSmall { what: &'static str, value: u64, least: u64 },
    /// There are `available` codewords for `needed` words, which take `least_digits` of the `radix`.
    TooFewCodewords { available: usize, needed: usize, radix: usize, least_digits: u32 },
    /// A threshold is not a probability above zero.
    InvalidThreshold,
    /// The code has an alphabet of `expected` symbols, and a source or tree has `found`.
    AlphabetMismatch { expected: usize, found: usize },
    /// `symbol` is not among the `alphabet_size` symbols.
    SymbolOutOfRange { symbol: usize, alphabet_size: usize },
    /// Word `index` of a list is empty.
    EmptyWord { index: usize },
    /// Words `first` and `second` of a list are the same.
    DuplicateWord { first: usize, second: usize },
    /// Word `prefix` begins word `word`, and the operation needs the prefix condition.
    NotPrefixFree { prefix: usize, word: usize },
    /// Parsing with the dictionary of `tree` may have to back up, which a forest never does.
    NeedsLookahead { tree: usize },
    /// There is no `node` in the tree.
    NoSuchNode { node: usize },
    /// A word names `tree` as the next, and there are only `trees`.
    NoSuchTree { tree: usize, trees: usize },
    /// `node` does not follow its parent and its elder siblings, or is a second root.
    NodeOutOfOrder { node: usize },
    /// `node` has no children and is not a word.
    DeadEnd { node: usize },
    /// More than [`MAX_ESCAPES`] escapes follow one another from `tree`.
    EscapeChain { tree: usize },
    /// The lists of trees and words do not describe the list of nodes.
    InconsistentParts,
    /// No word takes `symbol` at `position` of the message.
    Unencodable { symbol: usize, position: usize },
    /// A string stops within a word, so it would not decode without its length.
    EndsInMidWord,
    /// A codeword stands for no word.
    UnassignedCodeword,
    /// The input ends before the message does.
    Truncated,
    /// The input goes on after the message.
    TrailingData,
    /// The codewords of a segment spell more or fewer symbols than it has.
    LengthMismatch,
    /// The bits that fill a last byte are not zero.
    InvalidPadding,
    /// The `field` of a stored table has a value that the format does not allow.
    InvalidTable { field: &'static str },
    /// The output slice is too small.
    OutputTooSmall,
}

impl Error {
    /// Checks `value` against `limit`.
    pub(crate) const fn at_most(
        what: &'static str,
        value: usize,
        limit: usize,
    ) -> Result<(), Self> {
        if value > limit {
            Err(Self::OverLimit { what, value: value as u64, limit: limit as u64 })
        } else {
            Ok(())
        }
    }

    /// Checks `value` against `least`.
    pub(crate) const fn at_least(
        what: &'static str,
        value: usize,
        least: usize,
    ) -> Result<(), Self> {
        if value < least {
            Err(Self::TooSmall { what, value: value as u64, least: least as u64 })
        } else {
            Ok(())
        }
    }

    /// Checks that `available` codewords of `radix` digits can name `needed` words.
    pub(crate) const fn enough_codewords(
        available: usize,
        needed: usize,
        radix: usize,
    ) -> Result<(), Self> {
        if available >= needed {
            return Ok(());
        }
        Err(Self::TooFewCodewords {
            available,
            needed,
            radix,
            least_digits: digits_for(needed, radix),
        })
    }

    pub(crate) const fn check_alphabet(size: usize) -> Result<(), Self> {
        if size == 0 || size > MAX_ALPHABET_SIZE {
            Err(Self::InvalidAlphabetSize { size })
        } else {
            Ok(())
        }
    }
}

/// The fewest digits of `radix`, and at least one, that number `words` words.
pub(crate) const fn digits_for(words: usize, radix: usize) -> u32 {
    if words <= 1 { 1 } else { (words - 1).ilog(radix) + 1 }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::InvalidAlphabetSize { size } => {
                write!(f, "an alphabet has 1 to {MAX_ALPHABET_SIZE} symbols, not {size}")
            }
            Self::BlockTooLong { len, limit } => {
                write!(f, "a block of {len} bytes is over the limit of {limit}")
            }
            Self::OverLimit { what, value, limit } => {
                write!(f, "{what}: {value} is over the limit of {limit}")
            }
            Self::TooSmall { what, value, least } => {
                write!(f, "{what}: {value} is too small; the least that works is {least}")
            }
            Self::TooFewCodewords { available, needed, radix, least_digits } => {
                write!(f, "{available} codewords are too few for {needed} words: use at least ")?;
                match radix {
                    2 => write!(f, "{least_digits} bits"),
                    _ => write!(f, "{least_digits} digits of radix {radix}"),
                }
            }
            Self::InvalidThreshold => f.write_str("a threshold must be above 0 and at most 1"),
            Self::AlphabetMismatch { expected, found } => {
                write!(f, "expected an alphabet of {expected} symbols, found {found}")
            }
            Self::SymbolOutOfRange { symbol, alphabet_size } => {
                write!(f, "symbol {symbol} is outside the alphabet of {alphabet_size}")
            }
            Self::EmptyWord { index } => write!(f, "word {index} is empty"),
            Self::DuplicateWord { first, second } => {
                write!(f, "words {first} and {second} are the same")
            }
            Self::NotPrefixFree { prefix, word } => {
                write!(f, "word {prefix} is a prefix of word {word}")
            }
            Self::NeedsLookahead { tree } => write!(
                f,
                "dictionary {tree} needs look-ahead: make a word of each string between two words"
            ),
            Self::NoSuchNode { node } => write!(f, "the tree has no node {node}"),
            Self::NoSuchTree { tree, trees } => {
                write!(f, "a word leads to tree {tree}, but there are only {trees}")
            }
            Self::NodeOutOfOrder { node } => write!(
                f,
                "node {node} is out of order: a tree lists its root, then its nodes by parent and symbol"
            ),
            Self::DeadEnd { node } => write!(f, "node {node} has no children and is not a word"),
            Self::EscapeChain { tree } => {
                write!(f, "more than {MAX_ESCAPES} escapes follow one another from tree {tree}")
            }
            Self::InconsistentParts => {
                f.write_str("the lists of trees and words do not match the nodes")
            }
            Self::Unencodable { symbol, position } => {
                write!(f, "no word takes symbol {symbol} at position {position}")
            }
            Self::EndsInMidWord => f.write_str(
                "the string ends within a word: use a forest whose every node is a word",
            ),
            Self::UnassignedCodeword => f.write_str("a codeword stands for no word"),
            Self::Truncated => f.write_str("the input ends too soon"),
            Self::TrailingData => f.write_str("the input goes on after the message"),
            Self::LengthMismatch => {
                f.write_str("the codewords do not spell a message of the stated length")
            }
            Self::InvalidPadding => f.write_str("the padding bits are not zero"),
            Self::InvalidTable { field } => write!(f, "the table has an invalid {field}"),
            Self::OutputTooSmall => f.write_str("the output buffer is too small"),
        }
    }
}

impl core::error::Error for Error {}
