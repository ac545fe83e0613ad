use proptest::prelude::*;
use varfix_analysis::bounds::{self, Parametric, Renewal, Tunstall};
use varfix_analysis::{Error, ForestRate, index_range_forest};
use varfix_huffman::PrefixCode;
use varfix_markov_vf::{IndexRangeCoder, SplitRule, Universal};
use varfix_models::estimator::{Ctw, Estimator, Fixed, Markov};
use varfix_models::{Distribution, StateMachine};
use varfix_tunstall::{Dictionary, Size};

use crate::{chains, close, counts, distributions, memoryless, seeded, sticky};

const SLACK: f64 = 1.0 + 1e-9;

#[test]
fn tunstall_estimates_have_the_worked_values() {
    let source = counts(&[7, 2, 1]);
    let renewal = Renewal::new(&source).unwrap();
    let table =
        [(8, 6.6554, 1.9806), (12, 10.1179, 1.5997), (16, 13.5760, 1.4599), (20, 17.0339, 1.3872)];
    for (bits, length, bound) in table {
        let words = (1 << bits) - 1;
        close(renewal.expected_length(renewal.last_split(words as f64)), length, 1e-4);
        close(Tunstall::new(&source, words).unwrap().max_rate().unwrap(), bound, 1e-4);
    }
    let dictionary = Dictionary::tunstall(&source, Size::Bits(16)).unwrap();
    close(renewal.rate(16.0).unwrap(), dictionary.rate(&source).unwrap(), 2e-4);
    close(renewal.words(Tunstall::last_split(&dictionary, &source).unwrap()) / 65535.0, 1.0, 0.05);
}

#[test]
fn bounds_know_their_conditions() {
    assert_eq!(Renewal::new(&counts(&[3, 0])), Err(Error::CertainSource));
    assert_eq!(Tunstall::new(&counts(&[1; 3]), 2), Err(Error::TooFewWords { words: 2, least: 3 }));
    assert_eq!(bounds::block(&sticky(), 0, 2), Err(Error::NoSymbols));
    let ternary = Parametric::new(&memoryless(&[1, 1, 0])).unwrap();
    assert_eq!((ternary.universal(16.0, 0.1), ternary.index_range(60.0)), (None, None));
    assert_eq!(ternary.converse(16.0, 0.5), Some(1.125));
    assert_eq!(Parametric::new(&sticky()).unwrap().index_range(8.0), None);
    assert_eq!(bounds::index_range_known(0.0, 8.0), None);
    // 15 − log 16 − (½ log 15 + 1) − 1 bits of each word are of use.
    let coin = Parametric::new(&memoryless(&[1, 1])).unwrap();
    close(coin.index_range(15.0).unwrap(), 15.0 / (9.0 - 15f64.log2() / 2.0), 1e-12);
}

/// The words of a known binary source for which inequality (2) fails.
fn words_over_the_bound(source: &Distribution, bits: u32, rule: SplitRule) -> usize {
    let coder = IndexRangeCoder::new(bits).unwrap().with_rule(rule);
    let machine = StateMachine::order(2, 0).unwrap();
    let forest = index_range_forest(&coder, &machine, |_| Ok(Fixed::new(source.clone()))).unwrap();
    let over = |(word, _): &(Vec<usize>, usize)| {
        let steps: Vec<f64> = word.iter().map(|&symbol| source.probabilities()[symbol]).collect();
        f64::from(1 << bits) * steps.iter().product::<f64>()
            > bounds::index_range_word(&steps) * SLACK
    };
    forest.tree(0).unwrap().words().filter(over).count()
}

#[test]
fn the_printed_rule_breaks_inequality_2() {
    assert!(words_over_the_bound(&counts(&[6, 4]), 2, SplitRule::Printed) > 0);
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn prefix_codes_obey_shannon_and_gallager(source in distributions(2..40), radix in 2..6usize) {
        let range = bounds::shannon(&source, radix).unwrap();
        for code in [PrefixCode::shannon(&source, radix), PrefixCode::dary_huffman(&source, radix)] {
            prop_assert!(range.contains(&(code.unwrap().mean_length(&source).unwrap() * SLACK)));
        }
        let mean = PrefixCode::huffman(&source).unwrap().mean_length(&source).unwrap();
        prop_assert!(mean < bounds::huffman(&source));
    }

    #[test]
    fn block_codes_come_within_one_nth(source in chains(3), len in 1..6usize, radix in 2..4usize) {
        let blocks = source.block_probabilities(len).unwrap();
        let mean = PrefixCode::dary_huffman(&blocks, radix).unwrap().mean_length(&blocks).unwrap();
        let range = bounds::block(&source, len, radix).unwrap();
        prop_assert!(range.contains(&(mean / len as f64 * SLACK)));
        prop_assert!(range.start * (radix as f64).log2() * SLACK >= source.entropy_rate().unwrap());
    }

    #[test]
    fn tunstall_obeys_1_to_5(source in distributions(2..8), bits in 3..12u32) {
        let dictionary = Dictionary::tunstall(&source, Size::Bits(bits)).unwrap();
        let bounds = Tunstall::new(&source, dictionary.word_count()).unwrap();
        let q = Tunstall::last_split(&dictionary, &source).unwrap();
        let range = bounds.word_probabilities(q);
        let words = dictionary.probabilities(&source).unwrap();
        for &p in &words {
            prop_assert!(*range.start() <= p * SLACK && p <= range.end() * SLACK);
            prop_assert!(p <= bounds.max_word_probability() * SLACK);
        }
        let word_entropy = Distribution::from_weights(&words).unwrap().entropy();
        let length = dictionary.expected_length(&source).unwrap();
        close(word_entropy, length * source.entropy(), 1e-9);
        prop_assert!(word_entropy * SLACK >= bounds.min_word_entropy());
        prop_assert!(length * SLACK >= bounds.min_expected_length());
        let tighter = bounds.max_rate_given(q).unwrap_or(f64::MAX);
        prop_assert!(f64::from(bits) / length <= tighter * SLACK);
        prop_assert!(tighter <= bounds.max_rate().unwrap_or(f64::MAX) * SLACK);
    }

    #[test]
    fn the_rounded_rule_obeys_inequality_2(source in distributions(2..3), bits in 1..9u32) {
        prop_assert_eq!(words_over_the_bound(&source, bits, SplitRule::default()), 0);
    }
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn universal_trees_fit_and_respect_the_entropy(source in chains(2), bits in 4..14u32) {
        let forest = Universal::new(source.machine().clone(), 1 << bits).unwrap().forest().unwrap();
        prop_assert!(forest.trees().all(|tree| tree.word_count() <= 1 << bits));
        let rate = ForestRate::of(&forest, &source).unwrap().ideal_rate();
        prop_assert!(rate * SLACK >= source.entropy_rate().unwrap());
    }

    #[test]
    fn the_dictionary_free_coder_obeys_its_bound_on_a_known_source(source in chains(2), bits in 8..12u32) {
        let known = |state| source.clone().with_start(state).map(Markov::new);
        let coder = IndexRangeCoder::new(bits).unwrap();
        let forest = index_range_forest(&coder, source.machine(), known).unwrap();
        let bound = bounds::index_range_known(source.entropy_rate().unwrap(), bits.into()).unwrap();
        prop_assert!(ForestRate::of(&forest, &source).unwrap().rate() <= bound);
    }

    #[test]
    fn the_dictionary_free_coder_obeys_its_bound_with_ctw(letters in distributions(2..3), source in chains(2)) {
        let coder = IndexRangeCoder::new(13).unwrap().with_forgetting(true);
        let after = |symbol| {
            let mut estimator = Ctw::new(2, 1)?;
            estimator.update(symbol)?;
            estimator.forget();
            Ok(estimator)
        };
        let forest = index_range_forest(&coder, source.machine(), after).unwrap();
        let plain = memoryless(letters.counts().unwrap());
        let bound = Parametric::new(&plain).unwrap().index_range(13.0).unwrap_or(f64::MAX);
        prop_assert!(ForestRate::of(&forest, &plain).unwrap().rate() <= bound);

        // With two states the bound says something only for trees too large to build.
        let coder = IndexRangeCoder::new(32).unwrap().with_forgetting(true);
        let message: Vec<usize> = source.sample(1).take(50_000).collect();
        let words = coder.parse(&mut Ctw::new(2, 1).unwrap(), &message).unwrap().len();
        let bound = Parametric::new(&source).unwrap().index_range(32.0).unwrap();
        prop_assert!(32.0 * words as f64 / 50_000.0 <= bound);
    }
}
