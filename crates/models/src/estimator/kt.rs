//! The Krichevsky-Trofimov estimator.

use alloc::vec;
use alloc::vec::Vec;

use super::Estimator;
use crate::machine::check_symbol;
use crate::{Error, StateMachine};

/// The Krichevsky-Trofimov estimator: a symbol seen c times in n has probability
/// (c + ½) / (n + K/2) in an alphabet of K. Each state of a machine counts for itself.
///
/// ```
/// use varfix_models::estimator::{Estimator, Kt};
///
/// // 1/2 * 1/4 * 1/2
/// assert_eq!(Kt::new(2)?.code_length(&[0, 1, 1])?, 4.0);
/// # Ok::<(), varfix_models::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(try_from = "Unchecked"))]
pub struct Kt {
    machine: StateMachine,
    state: usize,
    /// Indexed by `state * alphabet_size + symbol`.
    counts: Vec<u64>,
}

impl Kt {
    /// An estimator for a memoryless source.
    ///
    /// # Errors
    /// As [`StateMachine::order`].
    pub fn new(alphabet_size: usize) -> Result<Self, Error> {
        StateMachine::order(alphabet_size, 0).map(Self::per_state)
    }

    /// An estimator for a source with this next-state function, starting in state 0.
    pub fn per_state(machine: StateMachine) -> Self {
        Self { counts: vec![0; machine.states() * machine.alphabet_size()], machine, state: 0 }
    }
}

/// The estimate of each symbol, given all their counts.
pub(super) fn estimates(counts: &[u64]) -> impl Iterator<Item = f64> + '_ {
    let total: f64 = counts.iter().map(|&count| count as f64 + 0.5).sum();
    counts.iter().map(move |&count| (count as f64 + 0.5) / total)
}

impl Estimator for Kt {
    fn alphabet_size(&self) -> usize {
        self.machine.alphabet_size()
    }

    fn predict(&self, probabilities: &mut [f64]) {
        let counts = &self.counts[self.state * self.alphabet_size()..][..self.alphabet_size()];
        probabilities.iter_mut().zip(estimates(counts)).for_each(|(p, estimate)| *p = estimate);
    }

    fn update(&mut self, symbol: usize) -> Result<(), Error> {
        let cell = self.state * self.alphabet_size() + check_symbol(symbol, self.alphabet_size())?;
        self.counts[cell] = self.counts[cell].saturating_add(1);
        self.state = self.machine.next(self.state, symbol);
        Ok(())
    }

    fn forget(&mut self) {
        self.counts.fill(0);
    }
}

#[cfg(feature = "serde")]
#[derive(serde::Deserialize)]
struct Unchecked {
    machine: StateMachine,
    state: usize,
    counts: Vec<u64>,
}

#[cfg(feature = "serde")]
impl TryFrom<Unchecked> for Kt {
    type Error = Error;

    fn try_from(Unchecked { machine, state, counts }: Unchecked) -> Result<Self, Error> {
        crate::machine::check_state(state, machine.states())?;
        if counts.len() != machine.states() * machine.alphabet_size() {
            return Err(Error::InconsistentEstimator);
        }
        Ok(Self { machine, state, counts })
    }
}
