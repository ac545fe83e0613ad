//! A source with names for its symbols and states.

use std::collections::BTreeSet;

use anyhow::Result;
use varfix::models::{Distribution, Histogram, MarkovSource, StateMachine};

use super::Alphabet;
use crate::Error;
use crate::table::{self, MAX_STATES, Table};

/// A memoryless or Markov source, with names for its symbols and states.
///
/// ```
/// use varfix_explain::Source;
///
/// let source = Source::from_table(b"letter;share\na;0,7\nb;0,3\n")?;
/// assert_eq!(source.symbols(), ["a", "b"]);
/// assert_eq!(source.model().letters(0).entropy(), Source::from_list("a=7,b=3")?.model().letters(0).entropy());
/// # Ok::<(), varfix_explain::Error>(())
/// ```
pub struct Source {
    pub(crate) alphabet: Alphabet,
    pub(crate) states: Vec<String>,
    /// It starts in state 0.
    pub(crate) model: MarkovSource,
    notes: Vec<String>,
}

impl Source {
    /// The longest table, in bytes.
    pub const MAX_TABLE_LEN: usize = table::MAX_BYTES;

    /// Reads a table of weights or of transitions, in CSV, TSV, JSON or TOML.
    pub fn from_table(bytes: &[u8]) -> Result<Self, Error> {
        table::read(bytes).map(Self::named).map_err(Error::input)
    }

    /// Reads `a=0.7,b=0.3`, or weights alone.
    pub fn from_list(list: &str) -> Result<Self, Error> {
        table::read_list(list).map(Self::named).map_err(Error::input)
    }

    fn named(Table { symbols, states, source, notes }: Table) -> Self {
        Self { alphabet: Alphabet::new(symbols), states, model: source, notes }
    }

    /// The chain of `order` that counting the characters of `text` gives.
    pub fn from_text(text: &str, order: usize) -> Result<Self, Error> {
        let letters: Vec<char> = text.chars().collect::<BTreeSet<_>>().into_iter().collect();
        let alphabet = Alphabet::new(letters.iter().map(char::to_string).collect());
        Self::counted(alphabet, text.chars().map(|c| letters.partition_point(|&l| l < c)), order)
    }

    /// The same for bytes.
    pub fn from_bytes(bytes: &[u8], order: usize) -> Result<Self, Error> {
        let histogram = Histogram::of(bytes);
        let seen: Vec<u8> = (0..=255).filter(|&b| histogram.counts()[usize::from(b)] > 0).collect();
        let numbers: [usize; 256] =
            std::array::from_fn(|byte| seen.partition_point(|&b| usize::from(b) < byte));
        let symbols = bytes.iter().map(|&byte| numbers[usize::from(byte)]);
        Self::counted(Alphabet::of_bytes(&seen), symbols, order)
    }

    fn counted(
        alphabet: Alphabet,
        symbols: impl Iterator<Item = usize>,
        order: usize,
    ) -> Result<Self, Error> {
        let size = alphabet.names().len();
        if size == 0 {
            return Err(Error::input("there are no symbols to count"));
        }
        if order == 0 || size == 1 {
            let mut counts = vec![0; size];
            symbols.for_each(|symbol| counts[symbol] += 1);
            let model = Distribution::from_counts(&counts)
                .and_then(|letters| MarkovSource::memoryless(&letters))
                .map_err(Error::input)?;
            return Ok(Self { alphabet, states: vec![String::new()], model, notes: Vec::new() });
        }
        let count = u32::try_from(order).ok().and_then(|order| size.checked_pow(order));
        let count = count.filter(|&count| count <= MAX_STATES).ok_or_else(|| {
            Error::Request(format!(
                "order {order} needs {size}^{order} states, over the limit of {MAX_STATES}"
            ))
        })?;
        let context = |state: usize| {
            let places = (0..order as u32).rev();
            alphabet.spell(&places.map(|place| state / size.pow(place) % size).collect::<Vec<_>>())
        };
        let states = (0..count).map(context).collect();
        let model = StateMachine::order(size, order)
            .and_then(|machine| MarkovSource::estimate(machine, symbols, 0.0))
            .map_err(Error::input)?;
        Ok(Self { alphabet, states, model, notes: Vec::new() })
    }

    /// The names of the symbols, in the order in which the model numbers them.
    pub fn symbols(&self) -> &[String] {
        self.alphabet.names()
    }

    /// The names of the states, of which the first is the start.
    pub fn states(&self) -> &[String] {
        &self.states
    }

    /// The probabilities. A memoryless source has one state.
    pub fn model(&self) -> &MarkovSource {
        &self.model
    }

    /// What was assumed or changed in reading it, for the user to see.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// The distribution of one symbol in the long run, with its counts if the source has no memory.
    pub(crate) fn letters(&self) -> Result<Distribution> {
        Ok(match self.model.states() {
            1 => self.model.letters(0).clone(),
            _ => self.model.block_probabilities(1)?,
        })
    }
}

impl std::fmt::Debug for Source {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Source")
            .field("symbols", &self.symbols())
            .field("states", &self.states)
            .finish_non_exhaustive()
    }
}
