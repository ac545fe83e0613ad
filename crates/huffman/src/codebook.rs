//! Prefix codes over the caller's own symbol type.

use alloc::{borrow::ToOwned, collections::BTreeMap, vec::Vec};
use core::{borrow::Borrow, fmt};

use varfix_models::Distribution;

use crate::code::check_same_alphabet;
use crate::{Error, PrefixCode, Word};

/// A [`PrefixCode`] whose symbols are words, characters, enum values or anything else ordered.
///
/// Symbols are numbered in ascending order, so the code does not depend on the order in which they
/// were given. To write packed bits, pass [`code`](Self::code) and [`index`](Self::index) to the
/// [`bitstream`](crate::bitstream) coder.
///
/// ```
/// use varfix_huffman::Codebook;
///
/// let text: Vec<&str> = "to be or not to be".split(' ').collect();
/// let book = Codebook::from_sample(text.iter().copied())?;
/// let digits = book.encode(&text)?;
/// assert_eq!(digits.len(), 12);
/// assert_eq!(book.decode(&digits)?, text);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Codebook<S> {
    symbols: Vec<S>,
    code: PrefixCode,
}

/// Why a [`Codebook`] could not be built or used.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum CodebookError<S> {
    /// This symbol was listed twice.
    Duplicate(S),
    /// This symbol has no word: it is unknown, or its weight was zero.
    Unencodable(S),
    /// The word of the first symbol equals that of the second, or begins it.
    NotPrefixFree(S, S),
    /// The weights are not a distribution.
    Weights(varfix_models::Error),
    /// The underlying code failed.
    Code(Error),
}

impl<S: Ord> Codebook<S> {
    /// Builds the binary Huffman code for the symbols of `sample`, weighted as they occur there.
    pub fn from_sample(sample: impl IntoIterator<Item = S>) -> Result<Self, CodebookError<S>> {
        let mut counts = BTreeMap::new();
        for symbol in sample {
            *counts.entry(symbol).or_insert(0) += 1;
        }
        Self::from_counts(counts, PrefixCode::huffman)
    }

    /// Applies a construction to symbols and their counts.
    ///
    /// ```
    /// # use varfix_huffman::{Codebook, PrefixCode};
    /// let counts = [('e', 8), ('t', 4), ('a', 2), ('q', 1), ('z', 1)];
    /// let book = Codebook::from_counts(counts, |source| PrefixCode::length_limited(source, 3))?;
    /// assert_eq!(book.word(&'e').unwrap().to_string(), "0");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn from_counts(
        counts: impl IntoIterator<Item = (S, u64)>,
        construction: impl FnOnce(&Distribution) -> Result<PrefixCode, Error>,
    ) -> Result<Self, CodebookError<S>> {
        let (symbols, counts) = sort_symbols(counts)?;
        let source = Distribution::from_counts(&counts).map_err(CodebookError::Weights)?;
        Self::new(symbols, construction(&source)?)
    }

    /// Applies a construction to symbols and their probabilities, which need not sum to 1.
    ///
    /// ```
    /// # use varfix_huffman::{Codebook, PrefixCode};
    /// let book = Codebook::from_weights([("rain", 0.25), ("sun", 0.75)], PrefixCode::shannon_fano)?;
    /// assert_eq!(book.encode(&["sun", "rain"])?, [1, 0]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn from_weights(
        weights: impl IntoIterator<Item = (S, f64)>,
        construction: impl FnOnce(&Distribution) -> Result<PrefixCode, Error>,
    ) -> Result<Self, CodebookError<S>> {
        let (symbols, weights) = sort_symbols(weights)?;
        let source = Distribution::from_weights(&weights).map_err(CodebookError::Weights)?;
        Self::new(symbols, construction(&source)?)
    }

    /// Imports symbols with their words, written as [`Word`] prints them.
    ///
    /// ```
    /// let book = varfix_huffman::Codebook::parse([('a', "1"), ('b', "01"), ('c', "00")], 2)?;
    /// assert_eq!(book.decode(&[0, 0, 1, 0, 1])?, ['c', 'a', 'b']);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn parse(
        words: impl IntoIterator<Item = (S, impl AsRef<str>)>,
        radix: usize,
    ) -> Result<Self, CodebookError<S>> {
        let (mut symbols, words) = sort_symbols(words)?;
        match PrefixCode::parse(&words, radix) {
            Err(Error::NotPrefixFree { prefix, symbol }) => {
                let later = symbols.swap_remove(prefix.max(symbol));
                let earlier = symbols.swap_remove(prefix.min(symbol));
                let (prefix, symbol) =
                    if prefix < symbol { (earlier, later) } else { (later, earlier) };
                Err(CodebookError::NotPrefixFree(prefix, symbol))
            }
            code => Self::new(symbols, code?),
        }
    }

    fn new(symbols: Vec<S>, code: PrefixCode) -> Result<Self, CodebookError<S>> {
        check_same_alphabet(symbols.len(), code.alphabet_size())?;
        Ok(Self { symbols, code })
    }

    /// The number of `symbol` in [`code`](Self::code).
    pub fn index<Q: Ord + ?Sized>(&self, symbol: &Q) -> Option<usize>
    where
        S: Borrow<Q>,
    {
        self.symbols.binary_search_by(|known| known.borrow().cmp(symbol)).ok()
    }

    /// The word of `symbol`, if it has one.
    pub fn word<Q: Ord + ?Sized>(&self, symbol: &Q) -> Option<Word<'_>>
    where
        S: Borrow<Q>,
    {
        self.code.word(self.index(symbol)?)
    }

    /// Concatenates the words of `message`.
    pub fn encode<'m, Q>(
        &self,
        message: impl IntoIterator<Item = &'m Q>,
    ) -> Result<Vec<u8>, CodebookError<S>>
    where
        S: Borrow<Q>,
        Q: Ord + ToOwned<Owned = S> + ?Sized + 'm,
    {
        let mut digits = Vec::new();
        for symbol in message {
            let word =
                self.word(symbol).ok_or_else(|| CodebookError::Unencodable(symbol.to_owned()))?;
            digits.extend_from_slice(word.digits());
        }
        Ok(digits)
    }

    /// Splits `digits` into words and returns their symbols.
    pub fn decode(&self, digits: &[u8]) -> Result<Vec<S>, CodebookError<S>>
    where
        S: Clone,
    {
        Ok(self.code.decode(digits)?.into_iter().map(|index| self.symbols[index].clone()).collect())
    }
}

impl<S> Codebook<S> {
    /// The symbols in ascending order, which is how [`code`](Self::code) numbers them.
    pub fn symbols(&self) -> &[S] {
        &self.symbols
    }

    /// The code on symbol numbers.
    pub fn code(&self) -> &PrefixCode {
        &self.code
    }

    /// Each symbol that has a word, in ascending order, with its word.
    pub fn words(&self) -> impl Iterator<Item = (&S, Word<'_>)> {
        self.code.words().map(|(index, word)| (&self.symbols[index], word))
    }
}

fn sort_symbols<S: Ord, T>(
    pairs: impl IntoIterator<Item = (S, T)>,
) -> Result<(Vec<S>, Vec<T>), CodebookError<S>> {
    let mut pairs: Vec<_> = pairs.into_iter().collect();
    pairs.sort_by(|a, b| a.0.cmp(&b.0));
    match pairs.windows(2).position(|pair| pair[0].0 == pair[1].0) {
        Some(index) => Err(CodebookError::Duplicate(pairs.swap_remove(index).0)),
        None => Ok(pairs.into_iter().unzip()),
    }
}

impl<S> From<Error> for CodebookError<S> {
    fn from(error: Error) -> Self {
        Self::Code(error)
    }
}

impl<S: fmt::Debug> fmt::Display for CodebookError<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Duplicate(symbol) => write!(f, "symbol {symbol:?} is listed twice"),
            Self::Unencodable(symbol) => write!(f, "symbol {symbol:?} has no word in this code"),
            Self::NotPrefixFree(prefix, symbol) => {
                write!(f, "the word of {prefix:?} is a prefix of the word of {symbol:?}")
            }
            Self::Weights(error) => error.fmt(f),
            Self::Code(error) => error.fmt(f),
        }
    }
}

impl<S: fmt::Debug> core::error::Error for CodebookError<S> {}
