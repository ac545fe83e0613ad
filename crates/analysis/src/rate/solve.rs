//! The long-run distribution of a chain that alternates between boundaries and openings.

use alloc::vec;
use alloc::vec::Vec;

use varfix_models::long_run_distribution;

use crate::Error;
use crate::error::Work;

/// The steps out of a state, as (next state, probability).
pub(super) type Row = Vec<(usize, f64)>;

pub(super) struct Shares {
    pub(super) boundaries: Vec<f64>,
    /// Each with the number of its closed class, which means nothing if the share is 0.
    pub(super) openings: Vec<(usize, f64)>,
    pub(super) classes: usize,
}

/// The shares from boundary 0. Either side may be thousands of times the other, so the chain is
/// solved on the smaller.
pub(super) fn shares(to_openings: &[Row], to_boundaries: &[Row]) -> Result<Shares, Error> {
    let (boundaries, openings) = (to_openings.len(), to_boundaries.len());
    let (boundary_shares, opening_shares);
    if boundaries <= openings {
        boundary_shares = solve(to_openings, to_boundaries, &[(0, 1.0)])?;
        opening_shares = advance(&boundary_shares, to_openings, openings);
    } else {
        opening_shares = solve(to_boundaries, to_openings, &to_openings[0])?;
        boundary_shares = advance(&opening_shares, to_boundaries, boundaries);
    }

    // A closed class is all that one of its states leads to.
    let (mut class_of, mut seen) = (vec![None; openings], vec![false; boundaries]);
    let mut classes = 0;
    for first in 0..openings {
        if opening_shares[first] == 0.0 || class_of[first].is_some() {
            continue;
        }
        class_of[first] = Some(classes);
        let mut pending = vec![first];
        while let Some(opening) = pending.pop() {
            for &(boundary, _) in &to_boundaries[opening] {
                if core::mem::replace(&mut seen[boundary], true) {
                    continue;
                }
                for &(next, _) in &to_openings[boundary] {
                    if class_of[next].is_none() {
                        class_of[next] = Some(classes);
                        pending.push(next);
                    }
                }
            }
        }
        classes += 1;
    }
    let openings = class_of.iter().map(|class| class.unwrap_or(0)).zip(opening_shares).collect();
    Ok(Shares { boundaries: boundary_shares, openings, classes })
}

/// The long-run shares of the chain that takes a step `out` and a step `back`.
fn solve(out: &[Row], back: &[Row], start: &[(usize, f64)]) -> Result<Vec<f64>, Error> {
    let (states, mut work) = (out.len(), Work::default());
    // One more state stands for the start, which may be a mixture.
    let mut steps: Vec<_> = start.iter().map(|&(to, p)| (states, to, p)).collect();
    let (mut sums, mut reached) = (vec![0.0; states], Vec::new());
    for (from, row) in out.iter().enumerate() {
        for &(middle, p) in row {
            work.spend(back[middle].len())?;
            for &(to, q) in &back[middle] {
                if sums[to] == 0.0 {
                    reached.push(to);
                }
                sums[to] += p * q;
            }
        }
        work.spend(8 * reached.len())?;
        steps.extend(reached.drain(..).map(|to| (from, to, core::mem::take(&mut sums[to]))));
    }
    let mut shares = long_run_distribution(states + 1, steps, states)?;
    shares.pop();
    Ok(shares)
}

fn advance(shares: &[f64], rows: &[Row], states: usize) -> Vec<f64> {
    let mut next = vec![0.0; states];
    for (share, row) in shares.iter().zip(rows) {
        row.iter().for_each(|&(to, p)| next[to] += share * p);
    }
    next
}

/// The row with one step to each state.
pub(super) fn merged(mut row: Row) -> Row {
    row.sort_by_key(|&(to, _)| to);
    let total = |steps: &[(usize, f64)]| (steps[0].0, steps.iter().map(|&(_, p)| p).sum());
    row.chunk_by(|a, b| a.0 == b.0).map(total).collect()
}
