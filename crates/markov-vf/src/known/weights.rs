//! Weighing words by the state they end in.
//!
//! Choosing a tree in each state is a Markov decision process whose reward is the word's length,
//! and this is its policy iteration. Let v(s) be the symbols that later words gain from a start in
//! s. Splitting a word of probability p that ends in s then gains p (1 + E\[v(next)\] − v(s)) symbols,
//! where Tunstall's algorithm counts only p.

use alloc::collections::BTreeMap;
use alloc::vec;
use alloc::vec::Vec;

use varfix_models::long_run_distribution;

use super::Reachable;
use super::grow::{Budget, Grown, grow};
use crate::Error;

/// Rounds of value iteration. Words are long, so their chain mixes in far fewer.
const VALUE_ROUNDS: usize = 64;
/// How many further splits are credited to the split that makes them possible.
const LOOKAHEAD: usize = 16;

/// Where a string leaves the source, and how likely it is.
#[derive(Clone, Copy)]
pub(super) struct End {
    pub(super) state: usize,
    probability: f64,
}

/// The tree of `state`. A word's priority is its probability times the weight of its end state.
pub(super) fn state_tree(
    source: &Reachable,
    state: usize,
    budget: Budget,
    weights: &[f64],
) -> Result<Vec<Grown<End>>, Error> {
    grow(End { state, probability: 1.0 }, budget, |&End { state, probability }| {
        Ok(source.steps[state].iter().map(move |step| {
            let end = End { state: step.next, probability: probability * step.probability };
            (step.symbol, end.probability * weights[end.state], end)
        }))
    })
}

/// The chain of states at word boundaries.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct WordChain {
    /// The mean length of a word from each state.
    lengths: Vec<f64>,
    /// For each state, where its words end, as (state, probability).
    ends: Vec<Vec<(usize, f64)>>,
}

impl WordChain {
    pub(super) fn of(source: &Reachable, budget: Budget, weights: &[f64]) -> Result<Self, Error> {
        let mut chain = Self::default();
        for state in 0..source.states.len() {
            chain.push(&state_tree(source, state, budget, weights)?);
        }
        Ok(chain)
    }

    /// Adds the next state's tree. Its mean depth is the sum of its inner nodes' probabilities.
    pub(super) fn push(&mut self, tree: &[Grown<End>]) {
        let (mut length, mut ends) = (0.0, BTreeMap::new());
        for node in tree {
            match node.split {
                Some(_) => length += node.about.probability,
                None => *ends.entry(node.about.state).or_default() += node.about.probability,
            }
        }
        self.lengths.push(length);
        self.ends.push(ends.into_iter().collect());
    }

    pub(super) fn starts(&self) -> Result<Vec<f64>, Error> {
        let steps = self
            .ends
            .iter()
            .enumerate()
            .flat_map(|(from, ends)| ends.iter().map(move |&(to, p)| (from, to, p)));
        Ok(long_run_distribution(self.ends.len(), steps, 0)?)
    }

    pub(super) fn expected_length(&self) -> Result<f64, Error> {
        Ok(self.starts()?.iter().zip(&self.lengths).map(|(share, length)| share * length).sum())
    }

    /// v, up to a constant. Half steps let a periodic chain settle.
    fn values(&self) -> Vec<f64> {
        let mut values = vec![0.0; self.lengths.len()];
        for _ in 0..VALUE_ROUNDS {
            let step = |state: usize| {
                let later: f64 = self.ends[state].iter().map(|&(end, p)| p * values[end]).sum();
                (values[state] + self.lengths[state] + later) / 2.0
            };
            values = (0..values.len()).map(step).collect();
        }
        values
    }

    /// For each state, the symbols gained per codeword by splitting a certain word that ends there.
    pub(super) fn weights(&self, source: &Reachable, budget: Budget) -> Result<Vec<f64>, Error> {
        let values = self.values();
        let gains: Vec<f64> = (source.steps.iter().zip(&values))
            .map(|(steps, value)| {
                1.0 + steps.iter().map(|step| step.probability * values[step.next]).sum::<f64>()
                    - value
            })
            .collect();
        let cost = |state: usize| source.steps[state].len() - 1;
        let per_codeword = |gain: f64, cost: usize| match cost {
            0 => f64::MAX,
            _ => gain.max(f64::MIN_POSITIVE) / cost as f64,
        };
        let alone: Vec<f64> = gains
            .iter()
            .enumerate()
            .map(|(state, &gain)| per_codeword(gain, cost(state)))
            .collect();

        // A poor split may open the way to good ones, so take the best ratio of any first few.
        let with_later_splits = |state: usize| {
            let words = budget.words.min(1 + LOOKAHEAD * cost(state));
            let tree = state_tree(source, state, Budget { words, ..budget }, &alone)?;
            let mut splits: Vec<_> =
                tree.iter().filter_map(|node| Some((node.split?, node.about))).collect();
            splits.sort_unstable_by_key(|&(order, _)| order);
            let (mut gain, mut spent, mut best) = (0.0, 0, 0.0f64);
            for (_, end) in splits {
                gain += end.probability * gains[end.state];
                spent += cost(end.state);
                best = best.max(per_codeword(gain, spent));
            }
            Ok(best)
        };
        (0..values.len()).map(with_later_splits).collect()
    }
}
