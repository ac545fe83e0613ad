//! One parse tree with numbered words: the textbook's variable-to-fixed code.

mod checks;
#[cfg(feature = "serde")]
mod serde;
mod tunstall;

use alloc::{vec, vec::Vec};

use varfix_models::Distribution;

pub use self::tunstall::Size;
use crate::error::digits_for;
use crate::node::{self, Node};
use crate::{Error, MAX_NODES, MAX_WORDS, ParseTree};

/// A set of words over the symbols `0..alphabet_size`. The codeword of a word is its index.
///
/// A message is parsed by longest match. If it ends within a word, the word is completed, so the decoder needs the
/// number of symbols. A dictionary need not be [valid](Self::unparsable) nor [prefix-free](Self::prefix_pair).
///
/// ```
/// use varfix_tunstall::Dictionary;
///
/// let code = Dictionary::from_words(3, [&[0][..], &[0, 0], &[1], &[2]])?;
/// let codewords = code.encode(&[0, 0, 0, 2])?;
/// assert_eq!(codewords, [1, 0, 3]);
/// assert_eq!(code.decode(&codewords, 4)?, [0, 0, 0, 2]);
/// # Ok::<(), varfix_tunstall::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Dictionary {
    alphabet: usize,
    radix: usize,
    digits: u32,
    /// In level order. Every leaf is a word, and the root is not.
    nodes: Vec<Node>,
    /// The node of each codeword.
    words: Vec<u32>,
    /// The codeword of each node that is a word.
    codewords: Vec<u32>,
}

impl Dictionary {
    /// The dictionary of the given words, which keep their order.
    pub fn from_words<W: AsRef<[usize]>>(
        alphabet_size: usize,
        words: impl IntoIterator<Item = W>,
    ) -> Result<Self, Error> {
        let mut tree = ParseTree::new(alphabet_size)?;
        let mut ends = Vec::new();
        let mut index_of = Vec::new();
        for (index, word) in words.into_iter().enumerate() {
            Error::at_most("words", index + 1, MAX_WORDS)?;
            let end = word
                .as_ref()
                .iter()
                .try_fold(ParseTree::ROOT, |node, &symbol| tree.insert(node, symbol))?;
            if end == ParseTree::ROOT {
                return Err(Error::EmptyWord { index });
            }
            index_of.resize(tree.node_count(), None);
            if let Some(first) = index_of[end].replace(index as u32) {
                return Err(Error::DuplicateWord { first: first as usize, second: index });
            }
            tree.set_word(end, 0)?;
            ends.push(end);
        }
        Error::at_least("words", ends.len(), 1)?;
        let (nodes, old) = node::level_order(tree.nodes());
        let mut words = vec![0; ends.len()];
        for (new, &old) in old.iter().enumerate() {
            if let Some(index) = index_of[old as usize] {
                words[index as usize] = new as u32;
            }
        }
        Ok(Self::assemble(alphabet_size, nodes, words))
    }

    /// The words of `tree`, in lexicographic order. The trees that they name are ignored.
    pub fn from_tree(tree: &ParseTree) -> Result<Self, Error> {
        let mut nodes = tree.finish();
        if nodes[0].is_word() {
            return Err(Error::EmptyWord { index: 0 });
        }
        nodes.iter_mut().filter(|node| node.is_word()).for_each(|node| node.next = 0);
        Self::lexicographic(tree.alphabet_size(), nodes)
    }

    fn lexicographic(alphabet: usize, nodes: Vec<Node>) -> Result<Self, Error> {
        // First the number of words at or below each node; then, from the top, the next free codeword below it.
        let mut below: Vec<u32> = nodes.iter().map(|node| node.is_word().into()).collect();
        (1..nodes.len()).rev().for_each(|i| below[nodes[i].parent as usize] += below[i]);
        let count = core::mem::take(&mut below[0]) as usize;
        Error::at_least("words", count, 1)?;
        Error::at_most("words", count, MAX_WORDS)?;
        let mut words = vec![0; count];
        for (i, node) in nodes.iter().enumerate().skip(1) {
            let first = below[node.parent as usize];
            below[node.parent as usize] += below[i];
            below[i] = first + u32::from(node.is_word());
            if node.is_word() {
                words[first as usize] = i as u32;
            }
        }
        drop(below);
        Ok(Self::assemble(alphabet, nodes, words))
    }

    fn assemble(alphabet: usize, nodes: Vec<Node>, words: Vec<u32>) -> Self {
        debug_assert!(nodes.len() <= MAX_NODES);
        let mut codewords = vec![0; nodes.len()];
        words.iter().zip(0..).for_each(|(&node, codeword)| codewords[node as usize] = codeword);
        Self { alphabet, radix: 2, digits: digits_for(words.len(), 2), nodes, words, codewords }
    }

    /// The number of symbols in the alphabet.
    pub fn alphabet_size(&self) -> usize {
        self.alphabet
    }

    /// The number of words.
    pub fn word_count(&self) -> usize {
        self.words.len()
    }

    /// The size of the code alphabet: 2 unless [`Size::Digits`] gave another.
    pub fn radix(&self) -> usize {
        self.radix
    }

    /// The digits in a codeword: as many as were asked for, or else the fewest that number the words.
    pub fn codeword_len(&self) -> u32 {
        self.digits
    }

    /// The digits of `codeword`, most significant first.
    pub fn codeword_digits(&self, codeword: usize) -> impl Iterator<Item = usize> + use<> {
        let radix = self.radix;
        (0..self.digits).rev().map(move |place| codeword / radix.pow(place) % radix)
    }

    /// The word that `codeword` stands for.
    pub fn word(&self, codeword: usize) -> Option<Vec<usize>> {
        self.words.get(codeword).map(|&node| node::string(&self.nodes, node as usize))
    }

    /// The words, in the order of their codewords.
    pub fn words(&self) -> impl ExactSizeIterator<Item = Vec<usize>> {
        self.words.iter().map(|&node| node::string(&self.nodes, node as usize))
    }

    /// The parse tree, in [level order](Node).
    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    /// The codeword of the node with index `node`, if it is a word.
    pub fn codeword(&self, node: usize) -> Option<usize> {
        self.nodes.get(node)?.is_word().then(|| self.codewords[node] as usize)
    }

    /// For each word, the probability that a memoryless `source` begins with it.
    pub fn probabilities(&self, source: &Distribution) -> Result<Vec<f64>, Error> {
        if source.alphabet_size() != self.alphabet {
            return Err(Error::AlphabetMismatch {
                expected: self.alphabet,
                found: source.alphabet_size(),
            });
        }
        Ok(self.fold_words(1.0, |p, symbol| p * source.probabilities()[symbol]))
    }

    /// The mean number of symbols in a word, E\[L\], for a prefix-free dictionary that parses all that `source` emits.
    ///
    /// Without the prefix condition a word says something about the next; `varfix-analysis` allows for that.
    pub fn expected_length(&self, source: &Distribution) -> Result<f64, Error> {
        let probabilities = self.probabilities(source)?;
        if let Some((prefix, word)) = self.prefix_pair() {
            return Err(Error::NotPrefixFree { prefix, word });
        }
        if let Some(gap) = self.first_gap(|symbol| source.probabilities()[symbol] > 0.0) {
            return Err(Error::Unencodable { symbol: gap[gap.len() - 1], position: gap.len() - 1 });
        }
        let lengths = self.fold_words(0u32, |length, _| length + 1);
        Ok(probabilities.iter().zip(lengths).map(|(p, length)| p * f64::from(length)).sum())
    }

    /// Bits per source symbol: the bits in a codeword over the [expected length](Self::expected_length).
    pub fn rate(&self, source: &Distribution) -> Result<f64, Error> {
        Ok(f64::from(self.digits) * varfix_models::log2(self.radix as f64)
            / self.expected_length(source)?)
    }

    /// Folds the symbols of every word, in time linear in the nodes.
    fn fold_words<T: Copy>(&self, start: T, step: impl Fn(T, usize) -> T) -> Vec<T> {
        let mut values = Vec::with_capacity(self.nodes.len());
        values.push(start);
        for node in &self.nodes[1..] {
            values.push(step(values[node.parent as usize], node.symbol()));
        }
        self.words.iter().map(|&node| values[node as usize]).collect()
    }

    /// The codewords of `message`.
    pub fn encode(&self, message: &[usize]) -> Result<Vec<usize>, Error> {
        let mut codewords = Vec::new();
        let mut start = 0;
        while start < message.len() {
            let (mut node, mut end, mut longest) = (0, start, None);
            while let Some(child) =
                message.get(end).and_then(|&symbol| node::child(&self.nodes, node, symbol))
            {
                (node, end) = (child, end + 1);
                if self.nodes[node].is_word() {
                    longest = Some((node, end));
                }
            }
            (node, start) = match message.get(end) {
                None => (node::completion(&self.nodes, node), end),
                Some(&symbol) => longest.ok_or(Error::Unencodable { symbol, position: end })?,
            };
            codewords.push(self.codewords[node] as usize);
        }
        Ok(codewords)
    }

    /// The message of `len` symbols that `codewords` stand for. It must end in the last word.
    pub fn decode(&self, codewords: &[usize], len: usize) -> Result<Vec<usize>, Error> {
        let mut message = Vec::new();
        for &codeword in codewords {
            if message.len() >= len {
                return Err(Error::TrailingData);
            }
            message.extend(self.word(codeword).ok_or(Error::UnassignedCodeword)?);
        }
        if message.len() < len {
            return Err(Error::Truncated);
        }
        message.truncate(len);
        Ok(message)
    }
}
