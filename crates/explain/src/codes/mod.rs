//! The textbook codes behind one face, for requests and for the trees of a survey.

mod alphabet;
mod dictionaries;
mod parsing;
mod prefix;
mod source;

use anyhow::Result;
use serde_json::Value;
use varfix::analysis::{Performance, Propagation};

pub(crate) use self::alphabet::Alphabet;
pub(crate) use self::dictionaries::{dictionary_free, markov, plural, tunstall, universal};
pub(crate) use self::prefix::Prefix;
pub use self::source::Source;

const BITS_PER_SYMBOL: &str = "bits per symbol";

/// One number about a code.
#[derive(Clone)]
pub(crate) struct Figure {
    /// Its name in JSON.
    pub(crate) key: &'static str,
    /// Its name in a table; empty if it has no line there.
    pub(crate) label: &'static str,
    pub(crate) value: Value,
    /// What a table shows, if not the value.
    pub(crate) shown: Option<String>,
    pub(crate) unit: &'static str,
}

impl Figure {
    pub(crate) fn new(
        key: &'static str,
        label: &'static str,
        value: impl Into<Value>,
        unit: &'static str,
    ) -> Self {
        Self { key, label, value: value.into(), shown: None, unit }
    }

    pub(crate) fn shown_as(self, text: String) -> Self {
        Self { shown: Some(text), ..self }
    }
}

/// Source symbols and the digits that stand for them.
pub(crate) struct Word {
    pub(crate) source: Vec<usize>,
    pub(crate) digits: Vec<u8>,
    /// Its share of all words in the long run.
    pub(crate) probability: f64,
    pub(crate) tree: usize,
    pub(crate) next: usize,
}

/// A code, built for a source.
pub(crate) trait Code {
    fn figures(&self) -> &[Figure];
    fn radix(&self) -> usize;
    /// Whether it is fixed-to-variable.
    fn is_prefix_code(&self) -> bool;
    /// Empty unless there are several trees.
    fn tree_names(&self) -> &[String];
    fn word_count(&self) -> usize;
    /// The total length of the side of its words that varies.
    fn spelled_len(&self) -> u64;
    /// The words. Of two in one tree, one that begins the other comes first.
    fn words(&self) -> Box<dyn Iterator<Item = Word> + '_>;
    /// The words of `message`. The last is completed if the message ends within it.
    fn encode(&self, message: &[usize], alphabet: &Alphabet) -> Result<Vec<Word>>;
    /// Every word of `digits` in full.
    fn decode(&self, digits: &[u8]) -> Result<Vec<usize>>;
    fn propagation(&self, message: &[usize], flips: usize) -> Result<Propagation>;

    fn spell(&self, digits: &[u8]) -> String {
        let word = varfix::huffman::Word::new(digits, self.radix());
        word.expect("a code's digits are in its radix").to_string()
    }
}

/// The figures that every code starts with.
fn headline(source: &Source, rate: f64) -> Result<Vec<Figure>> {
    let model = &source.model;
    let performance = Performance::new(model.entropy_rate()?, rate);
    let mut figures = vec![
        Figure::new("entropy", "entropy", performance.entropy() + 0.0, BITS_PER_SYMBOL),
        Figure::new("rate", "rate", rate, BITS_PER_SYMBOL),
        Figure::new("redundancy", "redundancy", performance.redundancy(), BITS_PER_SYMBOL),
        Figure::new("efficiency", "efficiency", performance.efficiency() + 0.0, ""),
    ];
    if model.states() > 1 {
        figures.extend([
            Figure::new(
                "order0_entropy",
                "order-0 entropy",
                source.letters()?.entropy(),
                BITS_PER_SYMBOL,
            ),
            Figure::new(
                "stationary",
                "time in each state",
                shares(&source.states, &model.stationary()?),
                "",
            ),
        ]);
    }
    Ok(figures)
}

/// The shares that are not 0, by name.
fn shares(names: &[String], shares: &[f64]) -> Value {
    names.iter().cloned().zip(shares.iter().copied()).filter(|&(_, share)| share > 0.0).collect()
}
