use std::collections::BTreeSet;

use proptest::prelude::*;
use varfix_markov_vf::{Error, Universal};
use varfix_models::{MarkovSource, StateMachine};
use varfix_tunstall::Dictionary;

use crate::{assert_near, assert_round_trip, expected_length, rows, seeded, sticky};

fn universal(alphabet_size: usize, order: usize, words: usize) -> Universal {
    Universal::new(StateMachine::order(alphabet_size, order).unwrap(), words).unwrap()
}

/// The definition, in integers: each matrix's threshold dictionary, then the union less prefixes.
fn by_definition(
    machine: &StateMachine,
    max_words: u128,
    m: u128,
    start: usize,
) -> BTreeSet<Vec<usize>> {
    let (states, symbols) = (machine.states(), machine.alphabet_size());
    let mut union = BTreeSet::new();
    for index in 0..m.pow((states * symbols) as u32) {
        let entries: Vec<u128> =
            (0..(states * symbols) as u32).map(|place| index / m.pow(place) % m + 1).collect();
        if entries.chunks(symbols).any(|column| column.iter().sum::<u128>() != m + 1) {
            continue;
        }
        let least = entries.iter().min().unwrap();
        let mut pending = vec![(vec![], 1)];
        while let Some((word, numerator)) = pending.pop() {
            let threshold =
                m.pow((states * (symbols - 1)) as u32) * (m + 1).pow(word.len() as u32 + 1);
            if !word.is_empty() && numerator * max_words * least <= threshold {
                union.insert(word);
                continue;
            }
            let column = &entries[machine.walk(start, &word).unwrap() * symbols..];
            pending.extend(
                (0..symbols)
                    .map(|symbol| ([&word[..], &[symbol]].concat(), numerator * column[symbol])),
            );
        }
    }
    let is_prefix = |word: &Vec<usize>| {
        union.range(word.clone()..).nth(1).is_some_and(|next| next.starts_with(word))
    };
    union.iter().filter(|word| !is_prefix(word)).cloned().collect()
}

#[test]
fn worked_binary_dictionaries() {
    for (bits, m, words, rates) in
        [(9, 3, 190, [1.0458, 0.9634, 0.7116]), (16, 4, 23_186, [1.0483, 0.9419, 0.6149])]
    {
        let code = universal(2, 0, 1 << bits);
        let forest = code.forest().unwrap();
        assert_eq!((code.resolution(), forest.word_nodes().len()), (m, words));
        for (zeros, rate) in [5, 7, 9].into_iter().zip(rates) {
            let source = MarkovSource::chain(0, rows(&[[zeros, 10 - zeros]])).unwrap();
            assert_near((words as f64).log2() / expected_length(&forest, &source), rate, 5e-5);
        }
    }
}

#[test]
fn a_tree_per_state_gains_from_memory() {
    let [memoryless, first_order] = [0, 1].map(|order| {
        let forest = universal(2, order, 1 << 16).forest().unwrap();
        f64::from(forest.bits()) / expected_length(&forest, &sticky())
    });
    assert!(sticky().entropy_rate().unwrap() < first_order && first_order < memoryless);
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn dictionaries_follow_the_definition_and_keep_its_promises(
        (states, symbols) in prop::sample::select(vec![(1, 2), (2, 2), (3, 2), (1, 3), (2, 3), (1, 4)]),
        next: [[u8; 4]; 3],
        finer in 0..4usize,
        max_words in prop_oneof![4..3000usize, (2..13u32).prop_map(|bits| 1 << bits), (1..9usize).prop_map(|n| 360 * n)],
    ) {
        let machine = StateMachine::new(states, symbols, |s, x| usize::from(next[s][x]) % states).unwrap();
        let m = symbols - 1 + finer;
        let code = Universal::new(machine.clone(), max_words).unwrap().with_resolution(m).unwrap();
        for (state, tree) in code.forest().unwrap().trees().enumerate() {
            prop_assert!(tree.words().all(|(word, next)| machine.walk(state, &word) == Ok(next)));
            let words: BTreeSet<_> = tree.words().map(|(word, _)| word).collect();
            let dictionary = Dictionary::from_words(symbols, &words).unwrap();
            prop_assert!(words.len() <= max_words);
            prop_assert_eq!((dictionary.unparsable(), dictionary.prefix_pair()), (None, None));
            prop_assert_eq!(words, by_definition(&machine, max_words as u128, m as u128, state));
        }
    }
}

#[test]
fn the_resolution_is_at_least_what_the_alphabet_needs() {
    let code = universal(300, 0, 4096);
    assert_eq!((code.resolution(), code.grid_size()), (299, Ok(1)));
    assert_round_trip(&code.forest().unwrap(), &[299, 0, 256]);
    assert_eq!(code.with_resolution(298), Err(Error::EmptyGrid { resolution: 298, least: 299 }));
    let error = Error::TooFewWords { words: 4, least: 5 };
    assert_eq!(Universal::new(StateMachine::order(5, 0).unwrap(), 4), Err(error));
}

#[test]
fn a_one_symbol_code_is_usable() {
    assert_round_trip(&universal(1, 0, 1024).forest().unwrap(), &[0; 4]);
}

#[test]
fn a_grid_too_large_is_refused_with_its_size() {
    let message = |code: Universal| code.forest().unwrap_err().to_string();
    assert_eq!(
        message(universal(2, 4, 512)),
        "a grid of 43046721 matrices exceeds the limit of 1048576"
    );
    assert_eq!(
        message(universal(2, 10, 1 << 16)),
        "a grid of about 2^2048 matrices exceeds the limit of 1048576"
    );
    assert!(matches!(
        universal(256, 1, 512).with_resolution(usize::MAX),
        Err(Error::GridTooLarge { .. })
    ));
}
