//! Tests of the public API.

mod column;
mod ctw;
mod ctw_reference;
mod index_range;
mod known;
mod learned;
mod learned_format;
mod universal;

use proptest::test_runner::{Config, RngSeed};
use varfix_models::{Distribution, MarkovSource, StateMachine, long_run_distribution};
use varfix_tunstall::Forest;

fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(5), failure_persistence: None, ..Config::default() }
}

#[track_caller]
fn assert_near(actual: f64, expected: f64, tolerance: f64) {
    assert!((actual - expected).abs() <= tolerance, "{actual}, not {expected}");
}

fn rows<R: AsRef<[u64]>>(counts: &[R]) -> Vec<Distribution> {
    counts.iter().map(|row| Distribution::from_counts(row.as_ref()).unwrap()).collect()
}

/// The binary chain with P(0|0) = .9 and P(0|1) = .4.
fn sticky() -> MarkovSource {
    MarkovSource::chain(1, rows(&[[9, 1], [4, 6]])).unwrap()
}

/// A source of three states and symbols, often periodic or reducible, with some letters impossible.
fn arbitrary_source(next: [[u8; 3]; 3], counts: [[u8; 3]; 3]) -> MarkovSource {
    let machine = StateMachine::new(3, 3, |state, symbol| usize::from(next[state][symbol] % 3));
    let weight = |count: u8| u64::from(count % 4).pow(4);
    let counts =
        counts.map(|[a, b, c]| [weight(a), weight(b), weight(c).max((a % 4 + b % 4 == 0).into())]);
    MarkovSource::new(machine.unwrap(), rows(&counts)).unwrap()
}

/// E(L) for a prefix-free forest, from its list of words and the chain of (tree, source state).
fn expected_length(forest: &Forest<'_>, source: &MarkovSource) -> f64 {
    let states = source.states();
    let (mut steps, mut lengths) = (Vec::new(), vec![0.0; forest.tree_count() * states]);
    for (index, tree) in forest.trees().enumerate() {
        for (word, next) in tree.words() {
            for state in 0..states {
                let (from, p) = (index * states + state, source.probability(state, &word).unwrap());
                steps.push((from, next * states + source.machine().walk(state, &word).unwrap(), p));
                lengths[from] += p * word.len() as f64;
            }
        }
    }
    let shares = long_run_distribution(lengths.len(), steps, source.start()).unwrap();
    shares.iter().zip(lengths).map(|(share, length)| share * length).sum()
}

#[track_caller]
fn assert_round_trip(forest: &Forest<'_>, message: &[usize]) {
    let codewords = forest.encode_symbols(message).unwrap();
    assert_eq!(forest.decode_symbols(&codewords, message.len()).unwrap(), message);
}
