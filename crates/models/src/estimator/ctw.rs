//! Context-tree weighting (Willems, Shtarkov and Tjalkens, 1995).
//!
//! A node's weighted probability is Pw = ½ Pe + ½ ∏ Pw(children), where Pe is its KT estimate.
//! Those shrink without end, so a node keeps only the odds β = Pe / ∏ Pw(children). Its prediction
//! is then its own estimate and that of the child on the context's path, mixed β to 1.

use alloc::vec;
use alloc::vec::Vec;

use super::Estimator;
use super::kt::estimates;
use crate::Error;
use crate::machine::check_symbol;

/// Context-tree weighting: the mixture of [`Kt`](super::Kt) estimators over every context tree up
/// to a depth, at a cost linear in that depth.
///
/// The symbols before the first count as 0. Contexts are stored as they occur, until nodes times
/// symbols reach [`MAX_COUNTS`](Self::MAX_COUNTS); after that, new contexts learn nothing.
///
/// ```
/// use varfix_models::estimator::{Ctw, Estimator, Kt};
///
/// let message = [0, 0, 1].repeat(100);
/// assert!(Ctw::new(2, 4)?.code_length(&message)? < 25.0);
/// assert!(Kt::new(2)?.code_length(&message)? > 275.0);
/// # Ok::<(), varfix_models::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(try_from = "Unchecked"))]
pub struct Ctw {
    alphabet_size: usize,
    /// The last symbols, newest first.
    context: Vec<usize>,
    /// One per node. Node 0 is the root.
    odds: Vec<Odds>,
    /// Indexed by `node * alphabet_size + symbol`.
    counts: Vec<u64>,
    /// Indexed as `counts`; 0 for a context not yet seen.
    children: Vec<u32>,
}

impl Ctw {
    /// The greatest depth.
    pub const MAX_DEPTH: usize = 64;
    /// The limit on nodes times symbols, which holds the tree to 160 MiB on two or more symbols.
    pub const MAX_COUNTS: usize = 1 << 23;

    /// An estimator with contexts of up to `depth` symbols.
    ///
    /// # Errors
    /// If there is no symbol, the depth passes its limit, or one context would not fit.
    pub fn new(alphabet_size: usize, depth: usize) -> Result<Self, Error> {
        if alphabet_size == 0 {
            return Err(Error::NoSymbols);
        }
        if depth > Self::MAX_DEPTH {
            return Err(Error::DepthTooLarge { depth, limit: Self::MAX_DEPTH });
        }
        if alphabet_size.saturating_mul(depth + 1) > Self::MAX_COUNTS {
            return Err(Error::TooManyTransitions {
                states: depth + 1,
                alphabet_size,
                limit: Self::MAX_COUNTS,
            });
        }
        let mut tree = Self {
            alphabet_size,
            context: vec![0; depth],
            odds: Vec::new(),
            counts: Vec::new(),
            children: Vec::new(),
        };
        tree.add_node();
        Ok(tree)
    }

    fn add_node(&mut self) {
        self.odds.push(Odds::EVEN);
        self.counts.resize(self.odds.len() * self.alphabet_size, 0);
        self.children.resize(self.counts.len(), 0);
    }

    /// The stored nodes of the current context, from the root down.
    fn path(&self) -> Vec<usize> {
        let mut path = Vec::with_capacity(self.context.len() + 1);
        path.push(0);
        for &symbol in &self.context {
            match self.children[path[path.len() - 1] * self.alphabet_size + symbol] {
                0 => break,
                child => path.push(child as usize),
            }
        }
        path
    }

    fn estimates(&self, node: usize) -> impl Iterator<Item = f64> + '_ {
        estimates(&self.counts[node * self.alphabet_size..][..self.alphabet_size])
    }

    /// The weight of a node's own estimate. At full depth there is nothing else.
    fn weight(&self, node: usize, depth: usize) -> f64 {
        if depth == self.context.len() { 1.0 } else { self.odds[node].weight() }
    }
}

impl Estimator for Ctw {
    fn alphabet_size(&self) -> usize {
        self.alphabet_size
    }

    fn predict(&self, probabilities: &mut [f64]) {
        // A subtree that has seen nothing predicts uniformly.
        probabilities.fill(1.0 / self.alphabet_size as f64);
        for (depth, &node) in self.path().iter().enumerate().rev() {
            let weight = self.weight(node, depth);
            for (p, own) in probabilities.iter_mut().zip(self.estimates(node)) {
                *p = weight * own + (1.0 - weight) * *p;
            }
        }
    }

    fn update(&mut self, symbol: usize) -> Result<(), Error> {
        check_symbol(symbol, self.alphabet_size)?;
        let mut path = self.path();
        while path.len() <= self.context.len()
            && self.counts.len() + self.alphabet_size <= Self::MAX_COUNTS
        {
            let (depth, child) = (path.len() - 1, self.odds.len());
            self.children[path[depth] * self.alphabet_size + self.context[depth]] = child as u32;
            self.add_node();
            path.push(child);
        }

        let mut deeper = 1.0 / self.alphabet_size as f64;
        for (depth, &node) in path.iter().enumerate().rev() {
            let own = self.estimates(node).nth(symbol).unwrap_or_default();
            let weight = self.weight(node, depth);
            self.odds[node].multiply(own / deeper);
            deeper = weight * own + (1.0 - weight) * deeper;
            let count = &mut self.counts[node * self.alphabet_size + symbol];
            *count = count.saturating_add(1);
        }
        self.context.insert(0, symbol);
        self.context.pop();
        Ok(())
    }

    fn forget(&mut self) {
        self.odds.clear();
        self.counts.clear();
        self.children.clear();
        self.add_node();
    }
}

/// The number `value * STEP^scale`. Odds leave the range of `f64` within a few thousand symbols,
/// and clamping them would no longer give the exact mixture.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
struct Odds {
    /// At least 1 if `scale` is positive, and at most 1 if it is negative.
    value: f64,
    scale: i64,
}

impl Odds {
    const EVEN: Self = Self { value: 1.0, scale: 0 };
    /// 2^256, so that scaling is exact.
    const STEP: f64 = f64::from_bits((1023 + 256) << 52);

    fn multiply(&mut self, factor: f64) {
        self.value *= factor;
        if self.value > Self::STEP || (self.scale < 0 && self.value > 1.0) {
            *self = Self { value: self.value / Self::STEP, scale: self.scale.saturating_add(1) };
        } else if self.value < 1.0 / Self::STEP || (self.scale > 0 && self.value < 1.0) {
            *self = Self { value: self.value * Self::STEP, scale: self.scale.saturating_sub(1) };
        }
    }

    /// β / (β + 1).
    fn weight(self) -> f64 {
        match self.scale {
            ..0 => 0.0,
            0 => self.value / (self.value + 1.0),
            1.. => 1.0,
        }
    }
}

#[cfg(feature = "serde")]
#[derive(serde::Deserialize)]
struct Unchecked {
    alphabet_size: usize,
    context: Vec<usize>,
    odds: Vec<Odds>,
    counts: Vec<u64>,
    children: Vec<u32>,
}

#[cfg(feature = "serde")]
impl TryFrom<Unchecked> for Ctw {
    type Error = Error;

    fn try_from(tree: Unchecked) -> Result<Self, Error> {
        let Unchecked { alphabet_size, context, odds, counts, children } = tree;
        Self::new(alphabet_size, context.len())?;
        context.iter().try_for_each(|&symbol| check_symbol(symbol, alphabet_size).map(drop))?;
        let follows_parent = |(cell, &child): (usize, &u32)| {
            child == 0 || (cell / alphabet_size + 1..odds.len()).contains(&(child as usize))
        };
        let consistent = (1..=Self::MAX_COUNTS).contains(&counts.len())
            && odds.len().checked_mul(alphabet_size) == Some(counts.len())
            && children.len() == counts.len()
            && children.iter().enumerate().all(follows_parent)
            && odds.iter().all(|odds| (1.0 / Odds::STEP..=Odds::STEP).contains(&odds.value));
        if !consistent {
            return Err(Error::InconsistentEstimator);
        }
        Ok(Self { alphabet_size, context, odds, counts, children })
    }
}
