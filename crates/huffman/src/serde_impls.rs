//! Codes are saved as their words in text, and loaded through the constructors.

use alloc::string::{String, ToString};
use alloc::vec::Vec;

use serde::{Deserialize, Deserializer, Serialize, Serializer, de::Error as _};

use crate::{Codebook, CodebookError, ExtendedCode, PrefixCode};

#[derive(Serialize, Deserialize)]
struct Words<W> {
    radix: usize,
    words: Vec<W>,
}

#[derive(Serialize, Deserialize)]
struct Extended<C> {
    alphabet_size: usize,
    block_len: usize,
    code: C,
}

fn texts(code: &PrefixCode) -> impl Iterator<Item = String> {
    (0..code.alphabet_size())
        .map(|symbol| code.word(symbol).map(|word| word.to_string()).unwrap_or_default())
}

impl Serialize for PrefixCode {
    fn serialize<Z: Serializer>(&self, serializer: Z) -> Result<Z::Ok, Z::Error> {
        Words { radix: self.radix(), words: texts(self).collect() }.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for PrefixCode {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let Words::<String> { radix, words } = Words::deserialize(deserializer)?;
        Self::parse(&words, radix).map_err(D::Error::custom)
    }
}

impl<S: Serialize> Serialize for Codebook<S> {
    fn serialize<Z: Serializer>(&self, serializer: Z) -> Result<Z::Ok, Z::Error> {
        let words = self.symbols().iter().zip(texts(self.code())).collect();
        Words { radix: self.code().radix(), words }.serialize(serializer)
    }
}

impl<'de, S: Deserialize<'de> + Ord + core::fmt::Debug> Deserialize<'de> for Codebook<S> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let Words::<(S, String)> { radix, words } = Words::deserialize(deserializer)?;
        Self::parse(words, radix).map_err(D::Error::custom::<CodebookError<S>>)
    }
}

impl Serialize for ExtendedCode {
    fn serialize<Z: Serializer>(&self, serializer: Z) -> Result<Z::Ok, Z::Error> {
        let (alphabet_size, block_len) = (self.alphabet_size(), self.block_len());
        Extended { alphabet_size, block_len, code: self.code() }.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for ExtendedCode {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let Extended { alphabet_size, block_len, code } = Extended::deserialize(deserializer)?;
        Self::new(alphabet_size, block_len, code).map_err(D::Error::custom)
    }
}
