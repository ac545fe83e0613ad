//! A spec as it is written, with the place of each value.

use std::collections::BTreeMap;
use std::fmt;
use std::marker::PhantomData;
use std::ops::Range;

use serde::Deserialize;
use serde::de::{Deserializer, MapAccess, SeqAccess, Visitor};
use toml::Spanned;

use crate::error::Fault;

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum CodecName {
    Huffman,
    Tunstall,
    Markov,
    Phrase,
}

impl CodecName {
    pub(crate) fn codec(self) -> varfix_frame::Codec {
        match self {
            Self::Huffman => varfix_frame::Codec::Huffman,
            Self::Tunstall => varfix_frame::Codec::Tunstall,
            Self::Markov => varfix_frame::Codec::Markov,
            Self::Phrase => varfix_frame::Codec::Phrase,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum BitOrder {
    Msb,
    Lsb,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum LayoutName {
    Small,
    Fast,
    Bulk,
    Block,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Syntax {
    pub(crate) codec: Spanned<CodecName>,
    pub(crate) name: Option<Spanned<String>>,
    pub(crate) doc: Option<String>,
    #[serde(rename = "crate")]
    pub(crate) crate_path: Option<Spanned<String>>,

    pub(crate) weights: Option<Spanned<BySymbol<f64>>>,
    pub(crate) lengths: Option<Spanned<BySymbol<usize>>>,
    pub(crate) laplacian: Option<Spanned<f64>>,
    pub(crate) bit_density: Option<Spanned<f64>>,
    pub(crate) samples: Option<Spanned<Vec<Spanned<String>>>>,
    pub(crate) state: Option<Spanned<Vec<State>>>,

    pub(crate) max_length: Option<Spanned<usize>>,
    pub(crate) bit_order: Option<Spanned<BitOrder>>,
    pub(crate) layout: Option<Spanned<LayoutName>>,
    pub(crate) bits: Option<Spanned<u32>>,
    pub(crate) plural: Option<Spanned<bool>>,
    pub(crate) trees: Option<Spanned<usize>>,
    pub(crate) max_word_length: Option<Spanned<usize>>,
}

/// A state of a Markov model.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct State {
    pub(crate) name: Spanned<String>,
    pub(crate) weights: Spanned<BySymbol<f64>>,
    pub(crate) next: Option<Spanned<BySymbol<String>>>,
}

pub(crate) fn span<T>(value: &Option<Spanned<T>>) -> Option<Range<usize>> {
    value.as_ref().map(Spanned::span)
}

pub(crate) fn value<T: Copy>(value: &Option<Spanned<T>>) -> Option<T> {
    value.as_ref().map(|value| *value.get_ref())
}

impl Syntax {
    pub(crate) fn parse(text: &str) -> Result<Self, Fault> {
        toml::from_str(text)
            .map_err(|error| Fault::new(error.span().unwrap_or_default(), error.message()))
    }

    /// The keys given that shape the code.
    pub(crate) fn settings(&self) -> impl Iterator<Item = (&'static str, Range<usize>)> {
        let all = [
            ("max_length", span(&self.max_length)),
            ("bit_order", span(&self.bit_order)),
            ("layout", span(&self.layout)),
            ("bits", span(&self.bits)),
            ("plural", span(&self.plural)),
            ("trees", span(&self.trees)),
            ("max_word_length", span(&self.max_word_length)),
        ];
        all.into_iter().filter_map(|(key, span)| Some((key, span?)))
    }
}

/// An array indexed by symbol, or a table keyed by symbol.
#[derive(Debug)]
pub(crate) enum BySymbol<T> {
    Array(Vec<Spanned<T>>),
    Table(Vec<(String, Spanned<T>)>),
}

const MAX_SYMBOLS: usize = 1 << 16;

/// One ASCII character, or a number after `0x` or `#`. A bare number is refused, as `7` is the digit.
pub(crate) fn symbol(key: &str) -> Result<usize, String> {
    let number = |digits: &str, radix| {
        usize::from_str_radix(digits, radix).ok().filter(|&symbol| symbol < MAX_SYMBOLS)
    };
    match (key.as_bytes(), key.strip_prefix("0x"), key.strip_prefix('#')) {
        (&[byte], ..) => Some(byte.into()),
        (_, Some(digits), _) => number(digits, 16),
        (_, _, Some(digits)) => number(digits, 10),
        _ => None,
    }
    .ok_or_else(|| format!("{key:?} is no symbol: write one ASCII character, or a number below {MAX_SYMBOLS} as 0x41 or \"#65\""))
}

impl<T> BySymbol<T> {
    pub(crate) fn entries(&self) -> Result<BTreeMap<usize, &Spanned<T>>, Fault> {
        let mut entries = BTreeMap::new();
        match self {
            Self::Array(values) if values.len() > MAX_SYMBOLS => {
                let message =
                    format!("{} symbols are over the limit of {MAX_SYMBOLS}", values.len());
                return Err(Fault::new(values[MAX_SYMBOLS].span(), message));
            }
            Self::Array(values) => entries.extend(values.iter().enumerate()),
            Self::Table(pairs) => {
                for (key, value) in pairs {
                    let symbol =
                        symbol(key).map_err(|message| Fault::new(value.span(), message))?;
                    if let Some(other) = entries.insert(symbol, value) {
                        let later =
                            std::cmp::max_by_key(value.span(), other.span(), |span| span.start);
                        return Err(Fault::new(later, format!("symbol {symbol} is given twice")));
                    }
                }
            }
        }
        Ok(entries)
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for BySymbol<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Either<T>(PhantomData<T>);

        impl<'de, T: Deserialize<'de>> Visitor<'de> for Either<T> {
            type Value = BySymbol<T>;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("an array, or a table keyed by symbol")
            }

            fn visit_seq<A: SeqAccess<'de>>(self, mut array: A) -> Result<Self::Value, A::Error> {
                std::iter::from_fn(|| array.next_element().transpose())
                    .collect::<Result<_, _>>()
                    .map(BySymbol::Array)
            }

            fn visit_map<A: MapAccess<'de>>(self, mut table: A) -> Result<Self::Value, A::Error> {
                std::iter::from_fn(|| table.next_entry().transpose())
                    .collect::<Result<_, _>>()
                    .map(BySymbol::Table)
            }
        }

        deserializer.deserialize_any(Either(PhantomData))
    }
}
