//! Sequential estimators: models that predict each symbol from those before it.
//!
//! | Estimator | Knows | Learns |
//! | --- | --- | --- |
//! | [`Fixed`] | a distribution | nothing |
//! | [`Markov`] | a Markov source | nothing |
//! | [`Kt`] | a next-state function | the letter probabilities |
//! | [`Ctw`] | a bound on the memory | the context tree and its letter probabilities |
//!
//! They use only correctly rounded arithmetic, so an encoder and a decoder on different platforms
//! make the same predictions.

mod ctw;
mod known;
mod kt;

use alloc::vec;

pub use ctw::Ctw;
pub use known::{Fixed, Markov};
pub use kt::Kt;

use crate::machine::check_symbol;
use crate::{Error, log2};

/// A model that predicts the next symbol. Implement it to drive a coder with your own.
///
/// Predictions must depend only on the calls made so far, or a decoder cannot repeat them.
///
/// ```
/// use varfix_models::{Error, estimator::Estimator};
///
/// /// Expects the last bit again.
/// struct Sticky(usize);
///
/// impl Estimator for Sticky {
///     fn alphabet_size(&self) -> usize {
///         2
///     }
///     fn predict(&self, probabilities: &mut [f64]) {
///         probabilities.fill(0.125);
///         probabilities[self.0] = 0.875;
///     }
///     fn update(&mut self, symbol: usize) -> Result<(), Error> {
///         self.0 = symbol;
///         Ok(())
///     }
/// }
///
/// assert_eq!(Sticky(0).code_length(&[1, 0])?, 6.0);
/// # Ok::<(), Error>(())
/// ```
pub trait Estimator {
    /// The number of symbols, which never changes.
    fn alphabet_size(&self) -> usize;

    /// Writes the probability of each symbol coming next. The caller passes a slice of
    /// [`alphabet_size`](Self::alphabet_size) entries.
    fn predict(&self, probabilities: &mut [f64]);

    /// Takes note of the symbol that came.
    ///
    /// # Errors
    /// If the symbol is outside the alphabet.
    fn update(&mut self, symbol: usize) -> Result<(), Error>;

    /// Drops what has been learned, and keeps the current state or context. The default does
    /// nothing, which suits a model that does not learn.
    fn forget(&mut self) {}

    /// Runs over `symbols` and returns their ideal code length in bits: minus the logarithm of
    /// their probability, infinite if that is 0.
    ///
    /// # Errors
    /// If a symbol is outside the alphabet.
    fn code_length(&mut self, symbols: &[usize]) -> Result<f64, Error> {
        let mut probabilities = vec![0.0; self.alphabet_size()];
        let mut bits = 0.0;
        for &symbol in symbols {
            self.predict(&mut probabilities);
            let p = probabilities[check_symbol(symbol, probabilities.len())?];
            bits += if p > 0.0 { -log2(p) } else { f64::INFINITY };
            self.update(symbol)?;
        }
        Ok(bits)
    }
}
