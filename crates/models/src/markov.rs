//! Sources with memory.

use alloc::vec;
use alloc::vec::Vec;

use crate::long_run::merge_by_state;
use crate::machine::{check_row, check_state, check_symbol, power_within};
use crate::{Distribution, Error, StateMachine, long_run_distribution};

/// A Markov source: in each state it draws a symbol from that state's distribution, and the state
/// and symbol together decide the next state. It starts in state 0 unless told otherwise.
///
/// ```
/// use varfix_models::{Distribution, MarkovSource};
///
/// let after_zero = Distribution::from_probabilities(&[0.9, 0.1])?;
/// let after_one = Distribution::from_probabilities(&[0.4, 0.6])?;
/// let source = MarkovSource::chain(1, vec![after_zero, after_one])?;
/// assert!((source.stationary()?[0] - 0.8).abs() < 1e-12);
/// assert!((source.entropy_rate()? - 0.5694).abs() < 1e-4);
/// # Ok::<(), varfix_models::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(try_from = "Unchecked"))]
pub struct MarkovSource {
    machine: StateMachine,
    letters: Vec<Distribution>,
    start: usize,
}

impl MarkovSource {
    /// The most blocks that [`block_probabilities`](Self::block_probabilities) lists.
    pub const MAX_BLOCKS: usize = 1 << 22;
    /// The limit on the work of [`block_probabilities`](Self::block_probabilities), in symbols
    /// tried after each pair of a prefix and a state that it can end in.
    pub const MAX_BLOCK_STEPS: usize = 1 << 28;
    /// The longest block. Only a one-symbol alphabet can reach it.
    pub const MAX_BLOCK_LEN: usize = 64;

    /// A source from its next-state function and the letter probabilities of each state.
    ///
    /// # Errors
    /// Unless there is one distribution per state, each over the machine's alphabet.
    pub fn new(machine: StateMachine, letters: Vec<Distribution>) -> Result<Self, Error> {
        if letters.len() != machine.states() {
            return Err(Error::RowCount { rows: letters.len(), states: machine.states() });
        }
        for (state, row) in letters.iter().enumerate() {
            check_row(state, row.alphabet_size(), machine.alphabet_size())?;
        }
        Ok(Self { machine, letters, start: 0 })
    }

    /// A chain of the given order, with states numbered as in [`StateMachine::order`].
    ///
    /// # Errors
    /// As [`StateMachine::order`] and [`new`](Self::new).
    pub fn chain(order: usize, letters: Vec<Distribution>) -> Result<Self, Error> {
        let alphabet_size = letters.first().ok_or(Error::NoStates)?.alphabet_size();
        Self::new(StateMachine::order(alphabet_size, order)?, letters)
    }

    /// A source with one state.
    ///
    /// # Errors
    /// If the alphabet passes [`StateMachine::MAX_TRANSITIONS`].
    pub fn memoryless(letters: &Distribution) -> Result<Self, Error> {
        Self::chain(0, vec![letters.clone()])
    }

    /// Estimates the letter probabilities by running `machine` over `symbols` from state 0.
    ///
    /// `prior` is added to every count. With 0 the estimate is the one of maximum likelihood, and
    /// what the sample lacks is impossible; 0.5 is the Krichevsky-Trofimov estimate. A state that
    /// the sample never leaves takes the frequencies of the whole sample.
    ///
    /// ```
    /// use varfix_models::{MarkovSource, StateMachine};
    ///
    /// let source = MarkovSource::estimate(StateMachine::order(256, 1)?, *b"abracadabra", 0.0)?;
    /// assert_eq!(source.letters(b'a'.into()).probabilities()[usize::from(b'b')], 0.5);
    /// # Ok::<(), varfix_models::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a symbol is out of range, `prior` is negative or not finite, or there is neither a
    /// symbol nor a prior.
    pub fn estimate<S: Into<usize>>(
        machine: StateMachine,
        symbols: impl IntoIterator<Item = S>,
        prior: f64,
    ) -> Result<Self, Error> {
        if !(prior.is_finite() && prior >= 0.0) {
            return Err(Error::InvalidPrior { prior });
        }
        let alphabet_size = machine.alphabet_size();
        let mut counts = vec![0u64; machine.states() * alphabet_size];
        let mut overall = vec![0u64; alphabet_size];
        let mut state = 0;
        for symbol in symbols {
            let symbol = check_symbol(symbol.into(), alphabet_size)?;
            counts[state * alphabet_size + symbol] += 1;
            overall[symbol] += 1;
            state = machine.next(state, symbol);
        }
        let letters = counts.chunks(alphabet_size).map(|row| {
            let row = if row.iter().any(|&count| count > 0) { row } else { &overall };
            let weights: Vec<f64> = row.iter().map(|&count| count as f64 + prior).collect();
            Distribution::from_weights(&weights)
        });
        Self::new(machine, letters.collect::<Result<_, _>>()?)
    }

    /// The same source, starting in `state`.
    ///
    /// # Errors
    /// If there is no such state.
    pub fn with_start(self, state: usize) -> Result<Self, Error> {
        Ok(Self { start: check_state(state, self.states())?, ..self })
    }

    /// Moves the start past `symbol`.
    pub(crate) fn advance(&mut self, symbol: usize) -> Result<(), Error> {
        self.start = self.machine.walk(self.start, &[symbol])?;
        Ok(())
    }

    /// The state before the first symbol.
    pub fn start(&self) -> usize {
        self.start
    }

    /// The next-state function.
    pub fn machine(&self) -> &StateMachine {
        &self.machine
    }

    /// The number of states.
    pub fn states(&self) -> usize {
        self.letters.len()
    }

    /// The number of symbols.
    pub fn alphabet_size(&self) -> usize {
        self.machine.alphabet_size()
    }

    /// The distribution of the next symbol in `state`.
    ///
    /// # Panics
    /// If there is no such state.
    pub fn letters(&self, state: usize) -> &Distribution {
        &self.letters[state]
    }

    /// The symbols that can occur in `state`, as (symbol, probability, next state).
    ///
    /// # Panics
    /// If there is no such state.
    pub fn transitions(&self, state: usize) -> impl Iterator<Item = (usize, f64, usize)> + '_ {
        let letters = self.letters[state].probabilities().iter().enumerate();
        letters
            .filter(|&(_, &p)| p > 0.0)
            .map(move |(symbol, &p)| (symbol, p, self.machine.next(state, symbol)))
    }

    /// The probability that the source, in `state`, goes on with `word`.
    ///
    /// # Errors
    /// If the state or a symbol is out of range.
    pub fn probability(&self, state: usize, word: &[usize]) -> Result<f64, Error> {
        let mut state = check_state(state, self.states())?;
        let mut probability = 1.0;
        for &symbol in word {
            check_symbol(symbol, self.alphabet_size())?;
            probability *= self.letters[state].probabilities()[symbol];
            state = self.machine.next(state, symbol);
        }
        Ok(probability)
    }

    /// The share of time spent in each state in the long run. A reducible source has several
    /// stationary distributions; this is the one it reaches from its start.
    ///
    /// # Errors
    /// As [`long_run_distribution`].
    pub fn stationary(&self) -> Result<Vec<f64>, Error> {
        let steps = (0..self.states())
            .flat_map(|from| self.transitions(from).map(move |(_, p, to)| (from, to, p)));
        long_run_distribution(self.states(), steps, self.start)
    }

    /// The entropy rate in bits per symbol: the entropies of the states, weighted by
    /// [`stationary`](Self::stationary).
    ///
    /// # Errors
    /// As [`long_run_distribution`].
    pub fn entropy_rate(&self) -> Result<f64, Error> {
        let shares = self.stationary()?;
        Ok(shares.iter().zip(&self.letters).map(|(share, row)| share * row.entropy()).sum())
    }

    /// The distribution of `len` consecutive symbols in the steady state. A block's index is its
    /// symbols as a number in base [`alphabet_size`](Self::alphabet_size), first symbol highest.
    ///
    /// ```
    /// use varfix_models::{Distribution, MarkovSource};
    ///
    /// let rows = vec![Distribution::from_counts(&[9, 1])?, Distribution::from_counts(&[4, 6])?];
    /// let pairs = MarkovSource::chain(1, rows)?.block_probabilities(2)?;
    /// assert!((pairs.probabilities()[0b11] - 0.2 * 0.6).abs() < 1e-12);
    /// # Ok::<(), varfix_models::Error>(())
    /// ```
    ///
    /// # Errors
    /// If one of the three limits on blocks is passed, and as [`long_run_distribution`].
    pub fn block_probabilities(&self, len: usize) -> Result<Distribution, Error> {
        let alphabet_size = self.alphabet_size();
        let blocks = power_within(alphabet_size, len, Self::MAX_BLOCKS)
            .ok_or(Error::TooManyBlocks { alphabet_size, len, limit: Self::MAX_BLOCKS })?;
        if len > Self::MAX_BLOCK_LEN {
            return Err(Error::BlockTooLong { len, limit: Self::MAX_BLOCK_LEN });
        }
        // Each prefix carries its probability jointly with the state it ends in. Paths that meet
        // in a state merge, so a chain of order k has one path left after k symbols.
        let start: Vec<_> =
            self.stationary()?.into_iter().enumerate().filter(|&(_, p)| p > 0.0).collect();
        let mut pending = vec![(0, 0, start)];
        let mut weights = vec![0.0; blocks];
        let mut steps = 0;
        while let Some((depth, index, paths)) = pending.pop() {
            if depth == len {
                weights[index] = paths.iter().map(|&(_, p)| p).sum();
                continue;
            }
            steps += paths.len() * alphabet_size;
            if steps > Self::MAX_BLOCK_STEPS {
                return Err(Error::TooManyBlockSteps {
                    len,
                    states: self.states(),
                    limit: Self::MAX_BLOCK_STEPS,
                });
            }
            for symbol in 0..alphabet_size {
                let extended = self.extend(&paths, symbol);
                if !extended.is_empty() {
                    pending.push((depth + 1, index * alphabet_size + symbol, extended));
                }
            }
        }
        Distribution::from_weights(&weights)
    }

    /// Moves each (state, probability) on by `symbol`, and merges those that meet.
    fn extend(&self, paths: &[(usize, f64)], symbol: usize) -> Vec<(usize, f64)> {
        let step = |&(state, p): &(usize, f64)| {
            (self.machine.next(state, symbol), p * self.letters[state].probabilities()[symbol])
        };
        let mut paths: Vec<_> = paths.iter().map(step).filter(|&(_, p)| p > 0.0).collect();
        merge_by_state(&mut paths);
        paths
    }
}

#[cfg(feature = "serde")]
#[derive(serde::Deserialize)]
struct Unchecked {
    machine: StateMachine,
    letters: Vec<Distribution>,
    start: usize,
}

#[cfg(feature = "serde")]
impl TryFrom<Unchecked> for MarkovSource {
    type Error = Error;

    fn try_from(source: Unchecked) -> Result<Self, Error> {
        Self::new(source.machine, source.letters)?.with_start(source.start)
    }
}
