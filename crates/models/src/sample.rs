//! Seeded sampling.

use alloc::vec::Vec;

use crate::{Distribution, Error, MarkovSource};

/// An endless, repeatable stream of symbols from [`Distribution::sample`] or
/// [`MarkovSource::sample`]. A seed gives the same stream on every platform. The generator is
/// SplitMix64, which is not cryptographic.
///
/// ```
/// let letters = varfix_models::Distribution::from_counts(&[7, 0, 3])?;
/// let symbols: Vec<usize> = letters.sample(1).take(1000).collect();
/// assert!(!symbols.contains(&1));
///
/// let bytes = letters.sample(1).bytes(1000)?;
/// assert!(bytes.iter().map(|&byte| usize::from(byte)).eq(symbols));
/// # Ok::<(), varfix_models::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Sampler {
    rows: Vec<Vec<Outcome>>,
    alphabet_size: usize,
    state: usize,
    seed: u64,
}

#[derive(Clone, Debug)]
struct Outcome {
    /// The highest draw that gives this outcome or an earlier one.
    last_draw: u64,
    symbol: usize,
    next: usize,
}

impl Distribution {
    /// Independent draws from this distribution. See [`Sampler`].
    pub fn sample(&self, seed: u64) -> Sampler {
        let rows = alloc::vec![outcomes(self, |_| 0)];
        Sampler { rows, alphabet_size: self.alphabet_size(), state: 0, seed }
    }
}

impl MarkovSource {
    /// The output of this source from its start state. See [`Sampler`].
    pub fn sample(&self, seed: u64) -> Sampler {
        let row =
            |state| outcomes(self.letters(state), |symbol| self.machine().next(state, symbol));
        let rows = (0..self.states()).map(row).collect();
        Sampler { rows, alphabet_size: self.alphabet_size(), state: self.start(), seed }
    }
}

fn outcomes(letters: &Distribution, next: impl Fn(usize) -> usize) -> Vec<Outcome> {
    let mut below = 0.0;
    let possible = letters.probabilities().iter().enumerate().filter(|&(_, &p)| p > 0.0);
    let outcomes = possible.map(|(symbol, p)| {
        below += p;
        Outcome { last_draw: (below * u64::MAX as f64) as u64, symbol, next: next(symbol) }
    });
    outcomes.collect()
}

impl Sampler {
    /// The next `len` symbols as bytes.
    ///
    /// # Errors
    /// If the alphabet has more than 256 symbols.
    pub fn bytes(&mut self, len: usize) -> Result<Vec<u8>, Error> {
        if self.alphabet_size > 256 {
            return Err(Error::NotBytes { alphabet_size: self.alphabet_size });
        }
        Ok((0..len).map(|_| self.draw() as u8).collect())
    }

    fn draw(&mut self) -> usize {
        self.seed = self.seed.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mut draw = self.seed;
        draw = (draw ^ (draw >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        draw = (draw ^ (draw >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
        draw ^= draw >> 31;

        // The last outcome also takes what rounding left over.
        let row = &self.rows[self.state];
        let outcome =
            &row[row[..row.len() - 1].partition_point(|outcome| outcome.last_draw < draw)];
        self.state = outcome.next;
        outcome.symbol
    }
}

impl Iterator for Sampler {
    type Item = usize;

    fn next(&mut self) -> Option<usize> {
        Some(self.draw())
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (usize::MAX, None)
    }
}
