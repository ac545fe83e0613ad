use proptest::prelude::*;
use varfix_models::{Distribution, Error, MarkovSource, StateMachine};

use crate::{assert_close, seeded};

pub(crate) fn rows<R: AsRef<[u64]>>(counts: &[R]) -> Vec<Distribution> {
    counts.iter().map(|row| Distribution::from_counts(row.as_ref()).unwrap()).collect()
}

fn sticky() -> MarkovSource {
    MarkovSource::chain(1, rows(&[[9, 1], [4, 6]])).unwrap()
}

#[test]
fn worked_binary_chain() {
    let source = sticky();
    assert_close(&source.stationary().unwrap(), &[0.8, 0.2], 1e-15);
    let order_zero = source.block_probabilities(1).unwrap().entropy();
    assert_close(&[source.entropy_rate().unwrap(), order_zero], &[0.5694, 0.7219], 5e-5);
    // A block of a first-order chain is one letter in the steady state, then the rest at the rate.
    let block = source.block_probabilities(10).unwrap().entropy();
    assert_close(&[block], &[order_zero + 9.0 * source.entropy_rate().unwrap()], 1e-12);
}

#[test]
fn a_periodic_source_averages_over_its_period() {
    let machine = StateMachine::new(3, 2, |state, _| (state + 1) % 3).unwrap();
    let source = MarkovSource::new(machine, rows(&[[1, 1], [1, 0], [0, 1]])).unwrap();
    assert_close(&[source.entropy_rate().unwrap()], &[1.0 / 3.0], 1e-15);
}

#[test]
fn a_reducible_source_depends_on_its_start() {
    let machine = StateMachine::from_rows(&[[1, 2], [1, 1], [2, 2]]).unwrap();
    let source = MarkovSource::new(machine, rows(&[[1, 3], [1, 1], [1, 0]])).unwrap();
    let rate = |start| source.clone().with_start(start).unwrap().entropy_rate().unwrap();
    assert_close(&[rate(0), rate(1), rate(2)], &[0.25, 1.0, 0.0], 1e-15);
}

#[test]
fn a_high_order_chain_without_memory_has_product_shares() {
    let source = MarkovSource::chain(13, rows(&vec![[7, 3]; 1 << 13])).unwrap();
    let share = |ones: u32| 0.3f64.powi(ones as i32) * 0.7f64.powi(13 - ones as i32);
    let expected: Vec<_> = (0..1u32 << 13).map(|state| share(state.count_ones())).collect();
    assert_close(&source.stationary().unwrap(), &expected, 1e-13);
}

#[test]
fn estimation_recovers_the_source_of_a_sample() {
    let source = MarkovSource::chain(1, rows(&[[1, 0, 3], [5, 4, 1], [1, 8, 1]])).unwrap();
    let sample = source.sample(7).bytes(200_000).unwrap();
    let estimate = MarkovSource::estimate(source.machine().clone(), sample, 0.0).unwrap();
    for state in 0..3 {
        assert_close(
            estimate.letters(state).probabilities(),
            source.letters(state).probabilities(),
            0.01,
        );
    }
    assert_eq!(estimate.probability(0, &[1]), Ok(0.0));
}

#[test]
fn estimation_fills_the_states_that_the_sample_never_leaves() {
    let estimate = |prior| {
        MarkovSource::estimate(StateMachine::order(3, 1).unwrap(), [0usize, 0, 0, 1], prior)
    };
    assert_eq!(estimate(0.0).unwrap().letters(1).probabilities(), [0.75, 0.25, 0.0]);
    assert_close(
        estimate(1.0).unwrap().letters(0).probabilities(),
        &[4.0 / 7.0, 2.0 / 7.0, 1.0 / 7.0],
        1e-15,
    );
    assert_eq!(estimate(-1.0), Err(Error::InvalidPrior { prior: -1.0 }));
}

#[test]
fn samples_follow_splitmix64() {
    // The top bytes of the generator's first three outputs for seed 0.
    let uniform = Distribution::from_counts(&[1; 256]).unwrap();
    assert_eq!(uniform.sample(0).bytes(3).unwrap(), [0xE2, 0x6E, 0x06]);
    assert_ne!(uniform.sample(1).bytes(3), uniform.sample(0).bytes(3));
}

#[test]
fn alphabets_above_a_byte_work() {
    let mut counts = vec![0; 65536];
    [0, 256, 511, 65535].iter().for_each(|&symbol| counts[symbol] = 1);
    let source = MarkovSource::memoryless(&Distribution::from_counts(&counts).unwrap()).unwrap();
    assert_eq!(source.entropy_rate(), Ok(2.0));
    let seen: std::collections::BTreeSet<_> = source.sample(3).take(100).collect();
    assert!(seen.into_iter().eq([0, 256, 511, 65535]));
    assert_eq!(source.sample(3).bytes(1), Err(Error::NotBytes { alphabet_size: 65536 }));
}

#[test]
fn invalid_sources_are_refused() {
    assert_eq!(
        StateMachine::from_rows(&[[0, 1]]),
        Err(Error::StateOutOfRange { state: 1, states: 1 })
    );
    assert_eq!(StateMachine::order(0, 2), Err(Error::NoSymbols));
    assert_eq!(MarkovSource::chain(1, vec![]), Err(Error::NoStates));
    assert_eq!(
        MarkovSource::chain(1, rows(&[[1, 1]])),
        Err(Error::RowCount { rows: 1, states: 2 })
    );
    let ragged = MarkovSource::chain(1, rows(&[&[1, 1][..], &[1]]));
    assert_eq!(ragged, Err(Error::RowLength { state: 1, len: 1, alphabet_size: 2 }));
    assert_eq!(
        sticky().probability(0, &[2]),
        Err(Error::SymbolOutOfRange { symbol: 2, alphabet_size: 2 })
    );
}

#[test]
fn sizes_over_a_limit_name_it() {
    let message = StateMachine::order(256, 3).unwrap_err().to_string();
    assert_eq!(message, "order 3 needs 256^3 states, over the limit of 65536");
    assert!(matches!(StateMachine::order(usize::MAX, 0), Err(Error::TooManyTransitions { .. })));
    assert!(matches!(sticky().block_probabilities(23), Err(Error::TooManyBlocks { .. })));
    let constant = MarkovSource::chain(0, rows(&[[1]])).unwrap();
    assert!(matches!(constant.block_probabilities(usize::MAX), Err(Error::BlockTooLong { .. })));
}

#[cfg(feature = "serde")]
#[test]
fn deserialising_validates() {
    let json = serde_json::to_string(&sticky()).unwrap();
    assert_eq!(serde_json::from_str::<MarkovSource>(&json).unwrap(), sticky());
    for (good, bad) in [("\"start\":0", "\"start\":2"), ("[[0,1]", "[[0,2]"), ("[9,1]", "[9]")] {
        assert!(serde_json::from_str::<MarkovSource>(&json.replace(good, bad)).is_err(), "{bad}");
    }
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn block_probabilities_are_sums_over_states(next: [[u8; 3]; 4], counts: [[u8; 3]; 4]) {
        let machine = StateMachine::new(4, 3, |state, symbol| usize::from(next[state][symbol] % 4)).unwrap();
        let counts = counts.map(|[a, b, c]| [u64::from(a % 3), u64::from(b % 3), u64::from(c) + 1]);
        let source = MarkovSource::new(machine, rows(&counts)).unwrap();
        let shares = source.stationary().unwrap();
        let expected: Vec<f64> = (0..27)
            .map(|block| [block / 9, block / 3 % 3, block % 3])
            .map(|word| (0..4).map(|s| shares[s] * source.probability(s, &word).unwrap()).sum())
            .collect();
        assert_close(source.block_probabilities(3).unwrap().probabilities(), &expected, 1e-12);
    }
}
