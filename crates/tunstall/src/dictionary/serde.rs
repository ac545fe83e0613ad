//! A dictionary is saved as its nodes, since the words of a deep tree would take quadratic space.

use alloc::borrow::Cow;

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use super::{Dictionary, tunstall::codeword_count};
use crate::{Error, Forest, MAX_BITS, Node};

#[derive(Serialize, Deserialize)]
#[serde(rename = "Dictionary")]
struct Saved<'a> {
    alphabet_size: usize,
    radix: usize,
    codeword_len: u32,
    nodes: Cow<'a, [Node]>,
    words: Cow<'a, [u32]>,
}

impl Saved<'_> {
    fn validate(self) -> Result<Dictionary, Error> {
        let forest = Forest::from_nodes(self.alphabet_size, MAX_BITS, self.nodes.to_vec())?;
        let mut sorted = self.words.to_vec();
        sorted.sort_unstable();
        if forest.tree_count() != 1 || sorted != forest.word_nodes() {
            return Err(Error::InconsistentParts);
        }
        let (radix, digits) = (self.radix, self.codeword_len);
        Error::enough_codewords(codeword_count(radix, digits)?, sorted.len(), radix)?;
        Error::at_least("codeword length", digits as usize, 1)?;
        let code = Dictionary::assemble(
            self.alphabet_size,
            self.nodes.into_owned(),
            self.words.into_owned(),
        );
        Ok(Dictionary { radix, digits, ..code })
    }
}

impl Serialize for Dictionary {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (nodes, words) = (Cow::from(&self.nodes), Cow::from(&self.words));
        Saved {
            alphabet_size: self.alphabet,
            radix: self.radix,
            codeword_len: self.digits,
            nodes,
            words,
        }
        .serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Dictionary {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Saved::deserialize(deserializer)?.validate().map_err(de::Error::custom)
    }
}
