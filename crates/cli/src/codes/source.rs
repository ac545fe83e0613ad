//! A source with names for its symbols and states.

use std::collections::BTreeSet;

use anyhow::{Result, ensure};
use varfix::models::{Distribution, Histogram, MarkovSource, StateMachine};

use super::Alphabet;
use crate::console::Usage;
use crate::table::{MAX_STATES, Table};

pub(crate) struct Source {
    pub(crate) alphabet: Alphabet,
    pub(crate) states: Vec<String>,
    /// It starts in state 0.
    pub(crate) model: MarkovSource,
}

impl From<Table> for Source {
    fn from(table: Table) -> Self {
        Self { alphabet: Alphabet::new(table.symbols), states: table.states, model: table.source }
    }
}

impl Source {
    /// The chain of `order` that counting the characters of `text` gives.
    pub(crate) fn of_text(text: &str, order: usize) -> Result<Self> {
        let letters: Vec<char> = text.chars().collect::<BTreeSet<_>>().into_iter().collect();
        let alphabet = Alphabet::new(letters.iter().map(char::to_string).collect());
        Self::counted(alphabet, text.chars().map(|c| letters.partition_point(|&l| l < c)), order)
    }

    /// The same for bytes.
    pub(crate) fn of_bytes(bytes: &[u8], order: usize) -> Result<Self> {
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
    ) -> Result<Self> {
        let size = alphabet.names().len();
        ensure!(size > 0, "there are no symbols to count");
        if order == 0 || size == 1 {
            let mut counts = vec![0; size];
            symbols.for_each(|symbol| counts[symbol] += 1);
            let model = MarkovSource::memoryless(&Distribution::from_counts(&counts)?)?;
            return Ok(Self { alphabet, states: vec![String::new()], model });
        }
        let count = u32::try_from(order).ok().and_then(|order| size.checked_pow(order));
        let count = count.filter(|&count| count <= MAX_STATES).ok_or_else(|| {
            Usage(format!(
                "order {order} needs {size}^{order} states, over the limit of {MAX_STATES}"
            ))
        })?;
        let context = |state: usize| {
            let places = (0..order as u32).rev();
            alphabet.spell(&places.map(|place| state / size.pow(place) % size).collect::<Vec<_>>())
        };
        let states = (0..count).map(context).collect();
        let model = MarkovSource::estimate(StateMachine::order(size, order)?, symbols, 0.0)?;
        Ok(Self { alphabet, states, model })
    }

    /// The distribution of one symbol in the long run, with its counts if the source has no memory.
    pub(crate) fn letters(&self) -> Result<Distribution> {
        Ok(match self.model.states() {
            1 => self.model.letters(0).clone(),
            _ => self.model.block_probabilities(1)?,
        })
    }
}
