use proptest::prelude::*;
use varfix_models::{Error, long_run_distribution};

use crate::{assert_close, seeded};

/// The row of `start` in a high power of (I + P) / 2, by repeated squaring.
fn by_squaring(states: usize, steps: &[(usize, usize, f64)], start: usize) -> Vec<f64> {
    let mut matrix = vec![vec![0.0; states]; states];
    steps.iter().for_each(|&(from, to, weight)| matrix[from][to] += weight);
    (0..states)
        .for_each(|state| matrix[state][state] += matrix[state].iter().sum::<f64>().max(1.0));
    for _ in 0..40 {
        for row in &mut matrix {
            let total: f64 = row.iter().sum();
            row.iter_mut().for_each(|p| *p /= total);
        }
        let entry =
            |row: &[f64], to: usize| (0..states).map(|via| row[via] * matrix[via][to]).sum();
        matrix = matrix.iter().map(|row| (0..states).map(|to| entry(row, to)).collect()).collect();
    }
    matrix.swap_remove(start)
}

/// A walk on a line that steps up with weight `up` and down with weight 1.
fn walk(states: usize, up: f64) -> impl Iterator<Item = (usize, usize, f64)> {
    (0..states).flat_map(move |s| [(s, (s + 1).min(states - 1), up), (s, s.saturating_sub(1), 1.0)])
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn sparse_chains_agree_with_matrix_powers(
        steps in prop::collection::vec((0..8usize, 0..8usize, 1.0..9.0), 0..20),
        start in 0..8usize,
    ) {
        let shares = long_run_distribution(8, steps.clone(), start).unwrap();
        assert_close(&shares, &by_squaring(8, &steps, start), 1e-10);
    }
}

#[test]
fn weak_couplings_keep_their_accuracy() {
    let steps = [(0, 0, 1.0), (0, 1, 1e-200), (1, 1, 1.0), (1, 0, 3e-200)];
    assert_close(&long_run_distribution(2, steps, 0).unwrap(), &[0.75, 0.25], 1e-15);
}

#[test]
fn shares_may_span_more_than_the_range_of_a_float() {
    let rising = long_run_distribution(1000, walk(1000, 9.0), 0).unwrap();
    assert_close(&rising[998..], &[8.0 / 81.0, 8.0 / 9.0], 1e-12);
    let falling = long_run_distribution(1000, walk(1000, 1.0 / 9.0), 999).unwrap();
    assert_close(&falling[..2], &[8.0 / 9.0, 8.0 / 81.0], 1e-12);
}

#[test]
fn a_slow_chain_of_many_states_is_solved_exactly() {
    // A gambler with 300 of 1,200 coins wins them all a quarter of the time.
    let steps = walk(1201, 1.0).filter(|&(from, ..)| from % 1200 != 0);
    let shares = long_run_distribution(1201, steps, 300).unwrap();
    assert_close(&[shares[0], shares[1200]], &[0.75, 0.25], 1e-10);
}

#[test]
fn the_longest_path_and_cycle_do_not_overflow_the_stack() {
    let states = 1 << 16;
    let path = (1..states).map(|state| (state - 1, state, 1.0));
    assert_eq!(long_run_distribution(states, path.clone(), 0).unwrap()[states - 1], 1.0);
    let cycle = long_run_distribution(states, path.chain([(states - 1, 0, 1.0)]), 0).unwrap();
    assert_close(&cycle, &vec![1.0 / states as f64; states], 1e-15);
}

#[test]
fn invalid_chains_are_refused() {
    let solve = |states, step, start| long_run_distribution(states, [step], start).unwrap_err();
    assert_eq!(solve(2, (0, 2, 1.0), 0), Error::StateOutOfRange { state: 2, states: 2 });
    assert_eq!(solve(2, (0, 1, 1.0), 3), Error::StateOutOfRange { state: 3, states: 2 });
    assert_eq!(solve(2, (0, 1, -1.0), 0), Error::InvalidStep { from: 0, to: 1, weight: -1.0 });
    assert!(matches!(solve(2, (0, 1, f64::NAN), 0), Error::InvalidStep { .. }));
    assert!(matches!(solve(usize::MAX, (0, 1, 1.0), 0), Error::TooManyStates { .. }));
}
