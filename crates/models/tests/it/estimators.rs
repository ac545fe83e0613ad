use std::collections::BTreeMap;

use proptest::prelude::*;
use varfix_models::estimator::{Ctw, Estimator, Fixed, Kt, Markov};
use varfix_models::{Error, MarkovSource, StateMachine};

use crate::markov::rows;
use crate::{assert_close, seeded};

/// A context tree: its leaves, newest symbol first, and the bits that describe it.
type Tree = (Vec<Vec<usize>>, f64);

/// Every complete tree up to `depth`. A node above that depth takes a bit to say if it is a leaf.
fn all_trees(alphabet_size: usize, depth: usize) -> Vec<Tree> {
    if depth == 0 {
        return vec![(vec![vec![]], 0.0)];
    }
    let subtrees = all_trees(alphabet_size, depth - 1);
    let mut trees: Vec<Tree> = vec![(vec![], 1.0)];
    for symbol in 0..alphabet_size {
        let graft = |(leaves, bits): &Tree, (below, more): &Tree| {
            let below = below.iter().map(|leaf| [&[symbol], &leaf[..]].concat());
            (leaves.iter().cloned().chain(below).collect(), bits + more)
        };
        trees = trees.iter().flat_map(|tree| subtrees.iter().map(|sub| graft(tree, sub))).collect();
    }
    trees.push((vec![vec![]], 1.0));
    trees
}

/// The code length of `message` with a KT estimate at each leaf.
fn tree_bits(leaves: &[Vec<usize>], alphabet_size: usize, message: &[usize]) -> f64 {
    let mut counts = BTreeMap::new();
    let mut bits = 0.0;
    for (time, &symbol) in message.iter().enumerate() {
        let past = || message[..time].iter().rev().chain(std::iter::repeat(&0));
        let leaf = leaves.iter().find(|leaf| leaf.iter().zip(past()).all(|(a, b)| a == b)).unwrap();
        let counts = counts.entry(leaf).or_insert_with(|| vec![0.5; alphabet_size]);
        bits -= f64::log2(counts[symbol] / counts.iter().sum::<f64>());
        counts[symbol] += 1.0;
    }
    bits
}

fn assert_is_the_mixture(alphabet_size: usize, depth: usize, message: &[usize]) {
    let cost = |(leaves, bits): &Tree| bits + tree_bits(leaves, alphabet_size, message);
    let costs: Vec<f64> = all_trees(alphabet_size, depth).iter().map(cost).collect();
    let least = costs.iter().copied().fold(f64::INFINITY, f64::min);
    let mixture = least - costs.iter().map(|cost| (least - cost).exp2()).sum::<f64>().log2();
    let bits = Ctw::new(alphabet_size, depth).unwrap().code_length(message).unwrap();
    assert_close(&[bits], &[mixture], 1e-7);
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn ctw_is_the_mixture_over_all_trees(
        (alphabet_size, depth) in prop::sample::select(vec![(1, 2), (2, 0), (2, 1), (2, 3), (2, 4), (3, 2), (4, 2)]),
        draws in prop::collection::vec(0..12usize, 0..60),
    ) {
        let message: Vec<_> = draws.iter().map(|draw| draw % alphabet_size).collect();
        assert_is_the_mixture(alphabet_size, depth, &message);
    }

    /// Theorem 2 of Willems, Shtarkov and Tjalkens, which holds for every single sequence.
    #[test]
    fn ctw_meets_its_redundancy_bound(ones: [u8; 3], seed: u64, len in 1..3000usize, depth in 2..8usize) {
        // The tree with leaves 0, 01 and 11 (oldest first) has five nodes.
        let counts = [0, 1, 0, 2].map(|leaf| [40, u64::from(ones[leaf])]);
        let source = MarkovSource::chain(2, rows(&counts)).unwrap();
        let message: Vec<_> = source.sample(seed).take(len).collect();
        let known = Markov::new(source).code_length(&message).unwrap();
        let weighted = Ctw::new(2, depth).unwrap().code_length(&message).unwrap();
        let per_leaf = len as f64 / 3.0;
        let gamma = if per_leaf < 1.0 { per_leaf } else { per_leaf.log2() / 2.0 + 1.0 };
        prop_assert!(weighted - known <= 3.0 * gamma + 5.0);
    }

    #[test]
    fn kt_per_state_is_the_full_tree(message in prop::collection::vec(0..3usize, 0..200)) {
        let leaves: Vec<_> = (0..9).map(|leaf| vec![leaf / 3, leaf % 3]).collect();
        let bits = Kt::per_state(StateMachine::order(3, 2).unwrap()).code_length(&message).unwrap();
        assert_close(&[bits], &[tree_bits(&leaves, 3, &message)], 1e-9);
    }
}

#[test]
fn ctw_stays_exact_when_its_odds_leave_the_range_of_a_float() {
    // Memory wins by 1,500 bits, and then loses all of that.
    let message =
        [[0, 1].repeat(750), vec![0; 750], vec![1; 750], [0, 0, 1, 1].repeat(50)].concat();
    assert_is_the_mixture(2, 1, &message);
}

#[test]
fn a_full_context_tree_still_predicts_a_distribution() {
    let alphabet_size = Ctw::MAX_COUNTS / 8;
    let mut model = Ctw::new(alphabet_size, 3).unwrap();
    (1..6).for_each(|symbol| model.update(symbol).unwrap());
    let mut probabilities = vec![0.0; alphabet_size];
    model.predict(&mut probabilities);
    assert_close(&[probabilities.iter().sum()], &[1.0], 1e-9);
    assert!(probabilities[5] > probabilities[6]);
}

#[test]
fn forgetting_keeps_only_the_context() {
    let models: [Box<dyn Estimator>; 2] = [
        Box::new(Ctw::new(2, 1).unwrap()),
        Box::new(Kt::per_state(StateMachine::order(2, 1).unwrap())),
    ];
    // After a 1, the message 1 1 stays in one context: 1/2 * 3/4.
    for mut model in models {
        model.code_length(&[0, 0, 0, 1, 0, 1]).unwrap();
        model.forget();
        assert_close(&[model.code_length(&[1, 1]).unwrap()], &[-0.375f64.log2()], 1e-12);
    }
}

#[test]
fn invalid_input_is_refused() {
    let letters = rows(&[[5, 0, 2]]).remove(0);
    assert_eq!(Fixed::new(letters.clone()).code_length(&[1]), Ok(f64::INFINITY));
    let models: [Box<dyn Estimator>; 4] = [
        Box::new(Markov::new(MarkovSource::memoryless(&letters).unwrap())),
        Box::new(Fixed::new(letters)),
        Box::new(Kt::new(3).unwrap()),
        Box::new(Ctw::new(3, 2).unwrap()),
    ];
    for mut model in models {
        assert_eq!(model.update(3), Err(Error::SymbolOutOfRange { symbol: 3, alphabet_size: 3 }));
    }
    assert_eq!(Ctw::new(2, 65), Err(Error::DepthTooLarge { depth: 65, limit: 64 }));
    assert!(matches!(Ctw::new(usize::MAX, 1), Err(Error::TooManyTransitions { .. })));
}

#[cfg(feature = "serde")]
#[test]
fn deserialising_validates() {
    let mut model = Ctw::new(2, 1).unwrap();
    model.update(1).unwrap();
    let json = serde_json::to_string(&model).unwrap();
    assert_eq!(serde_json::from_str::<Ctw>(&json).unwrap(), model);
    for (good, bad) in [
        ("\"children\":[1", "\"children\":[2"),
        ("\"context\":[1", "\"context\":[2"),
        ("1.0", "0.0"),
    ] {
        assert!(serde_json::from_str::<Ctw>(&json.replace(good, bad)).is_err(), "{bad}");
    }
    let json = serde_json::to_string(&Kt::new(2).unwrap()).unwrap();
    assert_eq!(serde_json::from_str::<Kt>(&json).unwrap(), Kt::new(2).unwrap());
    assert!(serde_json::from_str::<Kt>(&json.replace("\"counts\":[0,", "\"counts\":[")).is_err());
}
