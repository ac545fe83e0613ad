//! Estimators for a source that is known.

use super::Estimator;
use crate::machine::check_symbol;
use crate::{Distribution, Error, MarkovSource};

/// Predicts the same distribution every time.
///
/// ```
/// use varfix_models::{Distribution, estimator::{Estimator, Fixed}};
///
/// let mut model = Fixed::new(Distribution::from_counts(&[2, 1, 1])?);
/// assert_eq!(model.code_length(&[0, 2, 0])?, 4.0);
/// # Ok::<(), varfix_models::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Fixed {
    letters: Distribution,
}

impl Fixed {
    /// An estimator that always predicts `letters`.
    pub fn new(letters: Distribution) -> Self {
        Self { letters }
    }
}

impl Estimator for Fixed {
    fn alphabet_size(&self) -> usize {
        self.letters.alphabet_size()
    }

    fn predict(&self, probabilities: &mut [f64]) {
        probabilities.copy_from_slice(self.letters.probabilities());
    }

    fn update(&mut self, symbol: usize) -> Result<(), Error> {
        check_symbol(symbol, self.alphabet_size()).map(drop)
    }
}

/// Follows the state of a known source, and predicts that state's letter probabilities.
///
/// ```
/// use varfix_models::{Distribution, MarkovSource, estimator::{Estimator, Markov}};
///
/// // No two ones in a row.
/// let rows = vec![Distribution::from_counts(&[1, 1])?, Distribution::from_counts(&[1, 0])?];
/// let mut model = Markov::new(MarkovSource::chain(1, rows)?);
/// assert_eq!(model.code_length(&[1, 0, 1, 0])?, 2.0);
/// # Ok::<(), varfix_models::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Markov {
    /// Its start is the current state.
    source: MarkovSource,
}

impl Markov {
    /// An estimator in the start state of `source`.
    pub fn new(source: MarkovSource) -> Self {
        Self { source }
    }
}

impl Estimator for Markov {
    fn alphabet_size(&self) -> usize {
        self.source.alphabet_size()
    }

    fn predict(&self, probabilities: &mut [f64]) {
        probabilities.copy_from_slice(self.source.letters(self.source.start()).probabilities());
    }

    fn update(&mut self, symbol: usize) -> Result<(), Error> {
        self.source.advance(symbol)
    }
}
