use proptest::prelude::*;
use varfix_analysis::{Error, ForestRate, index_range_forest};
use varfix_markov_vf::{IndexRangeCoder, PerState, SplitRule, Universal};
use varfix_models::estimator::{Fixed, Kt};
use varfix_models::{MarkovSource, StateMachine};
use varfix_tunstall::{Dictionary, Forest, Plural, Size};

use crate::{chains, close, counts, distributions, memoryless, seeded, sticky};

fn forest_of(symbols: usize, words: &[&[usize]]) -> Forest<'static> {
    Forest::from_dictionary(&Dictionary::from_words(symbols, words).unwrap()).unwrap()
}

/// Codes a long sample, and compares the share of every word and state with the exact one.
fn agrees_with_simulation(forest: &Forest, source: &MarkovSource) {
    let exact = ForestRate::of(forest, source).unwrap();
    let message: Vec<usize> = source.sample(5).take(100_000).collect();
    let codewords = forest.encode_symbols(&message).unwrap();
    close(message.len() as f64 / codewords.len() as f64 / exact.expected_length(), 1.0, 0.02);

    let words: Vec<Vec<_>> = forest.trees().map(|tree| tree.words().collect()).collect();
    let (mut word_gaps, mut state_gaps) =
        (exact.word_shares().to_vec(), exact.state_shares().to_vec());
    let (mut tree, mut state) = (0, source.start());
    for &codeword in &codewords {
        word_gaps[tree][codeword] -= 1.0 / codewords.len() as f64;
        state_gaps[state] -= 1.0 / codewords.len() as f64;
        let (word, next) = &words[tree][codeword];
        (tree, state) = (*next, source.machine().walk(state, word).unwrap());
    }
    word_gaps.iter().flatten().chain(&state_gaps).for_each(|&gap| close(gap, 0.0, 0.015));
}

#[test]
fn trees_per_state_have_the_worked_rates() {
    for (bits, rate) in [(2, 0.8035), (4, 0.635), (8, 0.597), (12, 0.587)] {
        let code = PerState::tunstall(&sticky(), bits).unwrap();
        let exact = ForestRate::of(code.forest(), &sticky()).unwrap();
        close(exact.rate(), rate, 0.002);
        close(exact.rate(), code.rate().unwrap(), 1e-12);
        if bits == 8 {
            close(exact.state_shares()[0], 0.43, 0.01);
        }
    }
}

#[test]
fn a_word_ends_in_b_more_often_than_b_occurs() {
    let source = MarkovSource::chain(1, vec![counts(&[7, 3]); 2]).unwrap();
    let forest = forest_of(2, &[&[0, 0, 0], &[0, 0, 1], &[0, 1], &[1]]);
    close(ForestRate::of(&forest, &source).unwrap().state_shares()[1], 0.657, 1e-12);
}

#[test]
fn universal_dictionaries_have_the_worked_rates() {
    for (bits, rates) in [(9, [1.0458, 0.9634, 0.7116]), (16, [1.0483, 0.9419, 0.6149])] {
        let machine = StateMachine::order(2, 0).unwrap();
        let forest = Universal::new(machine, 1 << bits).unwrap().forest().unwrap();
        for (p, rate) in [5, 7, 9].into_iter().zip(rates) {
            let exact = ForestRate::of(&forest, &memoryless(&[p, 10 - p])).unwrap();
            close(exact.ideal_rate(), rate, 1e-4);
        }
    }
}

#[test]
fn the_dictionary_free_coder_has_the_worked_rates() {
    let table = [
        (70, [0.9347, 0.8919, 0.9069, 0.8865]),
        (90, [0.5652, 0.4962, 0.5127, 0.4837]),
        (99, [0.1269, 0.0918, 0.0991, 0.0883]),
    ];
    let (printed, rounded) = (SplitRule::Printed, SplitRule::default());
    for (p, rates) in table {
        let source = memoryless(&[p, 100 - p]);
        let columns = [(8, printed), (8, rounded), (16, printed), (16, rounded)];
        for ((bits, rule), rate) in columns.into_iter().zip(rates) {
            let coder = IndexRangeCoder::new(bits).unwrap().with_rule(rule);
            let known = |_| Ok(Fixed::new(source.letters(0).clone()));
            let forest = index_range_forest(&coder, source.machine(), known).unwrap();
            close(ForestRate::of(&forest, &source).unwrap().rate(), rate, 0.003);
        }
    }
}

#[test]
fn the_implied_forest_parses_as_the_coder_does() {
    let source = memoryless(&[6, 3, 1]);
    let coder = IndexRangeCoder::new(7).unwrap().with_forgetting(true);
    let forest = index_range_forest(&coder, source.machine(), |_| Kt::new(3)).unwrap();
    let words: Vec<_> = forest.tree(0).unwrap().words().collect();
    let message: Vec<usize> = source.sample(2).take(5000).collect();
    let parsed = coder.parse(&mut Kt::new(3).unwrap(), &message).unwrap();
    let codewords = forest.encode_symbols(&message).unwrap();
    assert_eq!(parsed.len(), codewords.len());
    for (&(_, len), codeword) in parsed[..parsed.len() - 1].iter().zip(codewords) {
        assert_eq!(words[codeword].0.len(), len);
    }
}

#[test]
fn a_reducible_source_is_rated_class_by_class() {
    // The first symbol decides for ever between a fair coin and nothing but zeros.
    let machine = StateMachine::from_rows(&[[1, 2], [1, 1], [2, 2]]).unwrap();
    let letters = vec![counts(&[1, 3]), counts(&[1, 1]), counts(&[1, 0])];
    let source = MarkovSource::new(machine, letters).unwrap();
    let forest = forest_of(2, &[&[0, 0, 0], &[0, 0, 1], &[0, 1], &[1]]);
    let exact = ForestRate::of(&forest, &source).unwrap();
    assert_eq!(exact.classes().len(), 2);
    close(exact.expected_length(), 0.25 * 1.75 + 0.75 * 3.0, 1e-12);
    close(exact.rate(), 0.25 * 2.0 / 1.75 + 0.75 * 2.0 / 3.0, 1e-12);
    close(exact.state_shares()[0], 0.0, 0.0);
}

#[test]
fn words_of_even_length_never_start_in_the_odd_state() {
    let machine = StateMachine::from_rows(&[[1, 1], [0, 0]]).unwrap();
    let source = MarkovSource::new(machine, vec![counts(&[1, 1]); 2]).unwrap();
    let forest = forest_of(2, &[&[0, 0], &[0, 1], &[1, 0], &[1, 1]]);
    assert_eq!(ForestRate::of(&forest, &source).unwrap().state_shares(), [1.0, 0.0]);
}

#[test]
fn only_what_the_source_can_emit_has_to_parse() {
    let forest = forest_of(2, &[&[0, 0], &[1]]);
    let error = ForestRate::of(&forest, &memoryless(&[1, 1])).unwrap_err();
    assert_eq!(error, Error::Unparsable { tree: 0, node: 1, symbol: 1 });
    assert_eq!(ForestRate::of(&forest, &memoryless(&[1, 0])).unwrap().expected_length(), 2.0);
    let error = ForestRate::of(&forest, &memoryless(&[1, 1, 1])).unwrap_err();
    assert_eq!(error, Error::AlphabetMismatch { code: 2, source: 3 });
}

#[test]
fn a_tree_65535_deep_needs_no_stack() {
    let source = memoryless(&[999_999, 1]);
    let dictionary = Dictionary::tunstall(source.letters(0), Size::Bits(16)).unwrap();
    let exact = ForestRate::of(&Forest::from_dictionary(&dictionary).unwrap(), &source).unwrap();
    close(exact.expected_length(), (1.0 - 0.999999f64.powi(65535)) * 1e6, 1e-3);
}

#[test]
fn escapes_cost_a_codeword_each() {
    let forest = Plural::new(3).escape(true).build(&counts(&[70, 25, 4, 1, 0])).unwrap();
    agrees_with_simulation(&forest, &memoryless(&[5, 2, 1, 1, 1]));
}

#[test]
fn a_dictionary_with_more_boundaries_than_openings() {
    let words: [&[usize]; 9] =
        [&[0], &[1], &[2], &[0, 1], &[1, 0], &[1, 2], &[2, 2], &[0, 1, 0], &[0, 1, 1]];
    agrees_with_simulation(&forest_of(3, &words), &memoryless(&[5, 3, 2]));
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn plural_forests_on_sources_they_were_not_built_for(
        letters in distributions(4..5),
        source in chains(4),
        bits in 2..7u32,
        trees in 1..5usize,
        escape: bool,
    ) {
        let forest = Plural::new(bits).trees(trees).escape(escape).build(&letters).unwrap();
        agrees_with_simulation(&forest, &source);
    }

    #[test]
    fn trees_per_state_on_another_source(built_for in chains(3), source in chains(3), bits in 2..7u32) {
        agrees_with_simulation(PerState::weighted(&built_for, bits).unwrap().forest(), &source);
    }
}
