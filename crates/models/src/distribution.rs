use alloc::vec::Vec;

use crate::entropy::entropy;
use crate::{Error, Histogram};

/// A memoryless source: a probability for each of the symbols `0..alphabet_size`.
///
/// Probabilities are finite, not negative, and sum to 1. Built from counts it keeps them, so that codes can be
/// constructed in exact arithmetic.
///
/// ```
/// use varfix_models::Distribution;
///
/// let source = Distribution::from_counts(&[2, 4, 2, 1, 1])?;
/// assert_eq!(source.probabilities()[1], 0.4);
/// assert!((source.entropy() - 2.1219).abs() < 5e-5);
/// # Ok::<(), varfix_models::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(try_from = "Stored", into = "Stored"))]
pub struct Distribution {
    probabilities: Vec<f64>,
    counts: Option<Vec<u64>>,
}

impl Distribution {
    /// Relative frequencies. The counts may sum to more than a `u64` holds.
    pub fn from_counts(counts: &[u64]) -> Result<Self, Error> {
        let total: u128 = counts.iter().map(|&count| u128::from(count)).sum();
        if total == 0 {
            return Err(if counts.is_empty() { Error::NoSymbols } else { Error::AllZero });
        }
        let probabilities = counts.iter().map(|&count| count as f64 / total as f64).collect();
        Ok(Self { probabilities, counts: Some(counts.to_vec()) })
    }

    /// The relative frequencies of the 256 byte values.
    pub fn from_histogram(histogram: &Histogram) -> Result<Self, Error> {
        Self::from_counts(histogram.counts())
    }

    /// Probabilities that sum to 1 within 10^-9. They are kept as they are given.
    pub fn from_probabilities(probabilities: &[f64]) -> Result<Self, Error> {
        largest_weight(probabilities)?;
        let sum: f64 = probabilities.iter().sum();
        if (sum - 1.0).abs() > 1e-9 {
            return Err(Error::NotNormalised { sum });
        }
        Ok(Self {
            probabilities: probabilities.iter().map(|p| p.abs().min(1.0)).collect(),
            counts: None,
        })
    }

    /// Weights on any scale, divided by their sum. A positive weight keeps a positive probability.
    pub fn from_weights(weights: &[f64]) -> Result<Self, Error> {
        // Scaling by a power of two is exact, and keeps the sum finite.
        let scale =
            if largest_weight(weights)? > 1e200 { 1.0 / (1u128 << 100) as f64 } else { 1.0 };
        let sum: f64 = weights.iter().map(|weight| weight * scale).sum();
        let share = |&weight: &f64| {
            if weight > 0.0 { (weight * scale / sum).max(f64::MIN_POSITIVE) } else { 0.0 }
        };
        Ok(Self { probabilities: weights.iter().map(share).collect(), counts: None })
    }

    /// The number of symbols, those of probability zero included.
    pub fn alphabet_size(&self) -> usize {
        self.probabilities.len()
    }

    /// The probability of each symbol.
    pub fn probabilities(&self) -> &[f64] {
        &self.probabilities
    }

    /// The counts, if it was built from counts.
    pub fn counts(&self) -> Option<&[u64]> {
        self.counts.as_deref()
    }

    /// The entropy in bits per symbol.
    pub fn entropy(&self) -> f64 {
        entropy(self.probabilities.iter().copied())
    }
}

/// Validates the weights on the way.
fn largest_weight(weights: &[f64]) -> Result<f64, Error> {
    if let Some(symbol) = weights.iter().position(|weight| !(0.0..f64::INFINITY).contains(weight)) {
        return Err(Error::InvalidWeight { symbol, weight: weights[symbol] });
    }
    let largest = weights.iter().copied().reduce(f64::max).ok_or(Error::NoSymbols)?;
    if largest == 0.0 { Err(Error::AllZero) } else { Ok(largest) }
}

#[cfg(feature = "serde")]
#[derive(serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
enum Stored {
    Counts(Vec<u64>),
    Probabilities(Vec<f64>),
}

#[cfg(feature = "serde")]
impl From<Distribution> for Stored {
    fn from(source: Distribution) -> Self {
        source.counts.map_or(Self::Probabilities(source.probabilities), Self::Counts)
    }
}

#[cfg(feature = "serde")]
impl TryFrom<Stored> for Distribution {
    type Error = Error;

    fn try_from(stored: Stored) -> Result<Self, Error> {
        match stored {
            Stored::Counts(counts) => Self::from_counts(&counts),
            Stored::Probabilities(probabilities) => Self::from_probabilities(&probabilities),
        }
    }
}
