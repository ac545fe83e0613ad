use proptest::prelude::*;
use varfix_markov_vf::{Error, IndexRangeCoder, SplitRule};
use varfix_models::estimator::{Ctw, Estimator, Fixed, Kt, Markov};
use varfix_models::{Distribution, MarkovSource};

use crate::{arbitrary_source, assert_near, rows, seeded, sticky};

const RULES: [SplitRule; 2] = [SplitRule::Printed, SplitRule::Rounded];

fn coder(bits: u32) -> IndexRangeCoder {
    IndexRangeCoder::new(bits).unwrap()
}

fn fixed(counts: &[u64]) -> Fixed {
    Fixed::new(Distribution::from_counts(counts).unwrap())
}

#[track_caller]
fn round_trip<E: Estimator + Clone>(
    coder: IndexRangeCoder,
    model: &E,
    message: &[usize],
) -> Vec<u8> {
    let packed = coder.encode(&mut model.clone(), message).unwrap();
    let mut restored = vec![usize::MAX; message.len()];
    coder.decode(&mut model.clone(), &packed, &mut restored).unwrap();
    assert_eq!(restored, message);
    packed
}

/// The leaves of the binary coding tree from left to right, each with the probabilities of its
/// symbols, by the formulas as they are written.
fn explicit_tree<E: Estimator + Clone>(
    model: &E,
    bits: u32,
    rule: SplitRule,
) -> Vec<(Vec<usize>, Vec<f64>)> {
    let mut leaves = Vec::new();
    let mut pending = vec![(model.clone(), f64::from(1 << bits), vec![], vec![])];
    while let Some((model, range, word, steps)) = pending.pop() {
        if range == 1.0 {
            leaves.push((word, steps));
            continue;
        }
        let mut p = [0.0; 2];
        model.predict(&mut p);
        let floor = |a: f64, add: f64| (a * p[0] + add + 1e-11).floor();
        let zeros = match rule {
            SplitRule::Printed => floor(range - 1.0, 0.0).max(1.0),
            _ => floor(range, 0.5).clamp(1.0, range - 1.0),
        };
        for (symbol, range) in [(1, range - zeros), (0, zeros)] {
            let mut model = model.clone();
            model.update(symbol).unwrap();
            pending.push((
                model,
                range,
                [&word[..], &[symbol]].concat(),
                [&steps[..], &[p[symbol]]].concat(),
            ));
        }
    }
    leaves
}

fn check_against_the_tree<E: Estimator + Clone>(model: &E) {
    for (bits, rule) in (1..=8).flat_map(|bits| RULES.map(|rule| (bits, rule))) {
        let leaves = explicit_tree(model, bits, rule);
        assert_eq!(leaves.len(), 1 << bits);
        for (codeword, (word, steps)) in (0..).zip(leaves) {
            let longer = [&word[..], &[0]].concat();
            let parsed = coder(bits).with_rule(rule).parse(&mut model.clone(), &longer).unwrap();
            assert_eq!(parsed[0], (codeword, word.len()));

            // Inequality (2): M p(x) <= 2 + the sum of the probabilities of x's proper suffixes.
            // It assumes that a step keeps r p - 1 indices. The printed rule can keep p fewer.
            let suffixes: Vec<f64> =
                (0..steps.len()).map(|j| steps[j..].iter().product()).collect();
            let slack: f64 = if rule == SplitRule::Printed { suffixes.iter().sum() } else { 0.0 };
            let bound = 2.0 + suffixes[1..].iter().sum::<f64>() + slack;
            assert!(f64::from(1 << bits) * suffixes[0] <= bound + 1e-9, "{rule:?} {word:?}");
        }
    }
}

#[test]
fn codewords_are_the_leaves_of_the_explicit_tree_and_meet_inequality_2() {
    [[7, 3], [1, 1], [1, 9], [99, 1]]
        .iter()
        .for_each(|counts| check_against_the_tree(&fixed(counts)));
    check_against_the_tree(&Markov::new(sticky()));
    check_against_the_tree(&Kt::new(2).unwrap());
    check_against_the_tree(&Ctw::new(2, 3).unwrap());
}

#[test]
fn the_printed_rule_needs_the_slack_in_inequality_2() {
    // Of 4 indices at p = .6 the word 0 gets one, though M p = 2.4 is over 2.
    let shares = coder(2).with_rule(SplitRule::Printed).split(4, &[0.6, 0.4]);
    assert_eq!(shares, Ok(Some(vec![1, 3])));
}

#[test]
fn worked_rates_with_a_known_source() {
    let table = [
        (0.7, [0.9347, 0.8919, 0.9069, 0.8865]),
        (0.9, [0.5652, 0.4962, 0.5127, 0.4837]),
        (0.99, [0.1269, 0.0918, 0.0991, 0.0883]),
    ];
    for (p, rates) in table {
        for (column, rule) in RULES.into_iter().enumerate() {
            // The mean length of a word that has so many indices left.
            let mut lengths = vec![0.0; 2];
            for range in 2..=1 << 16 {
                let shares =
                    coder(16).with_rule(rule).split(range, &[p, 1.0 - p]).unwrap().unwrap();
                lengths.push(
                    1.0 + p * lengths[shares[0] as usize] + (1.0 - p) * lengths[shares[1] as usize],
                );
            }
            assert_near(8.0 / lengths[1 << 8], rates[column], 5e-5);
            assert_near(16.0 / lengths[1 << 16], rates[2 + column], 5e-5);
        }
    }
}

#[test]
fn ctw_meets_the_stated_rate_bound() {
    let gamma = |z: f64| if z < 1.0 { z } else { z.log2() / 2.0 + 1.0 };
    for source in [sticky(), MarkovSource::chain(0, rows(&[[7, 3]])).unwrap()] {
        let (entropy, k) = (source.entropy_rate().unwrap(), source.states() as f64);
        let message: Vec<_> = source.sample(9).take(40_000).collect();
        for (bits, rule) in [24, 40, 62].into_iter().flat_map(|bits| RULES.map(|rule| (bits, rule)))
        {
            let coder = coder(bits).with_rule(rule).with_forgetting(true);
            let rate = |coder: IndexRangeCoder| {
                let words = coder.parse(&mut Ctw::new(2, 3).unwrap(), &message).unwrap();
                f64::from(bits) * words.len() as f64 / message.len() as f64
            };
            let log_m = f64::from(bits);
            let lost =
                (log_m / entropy + 1.0).log2() + k * gamma(log_m / (entropy * k)) + 2.0 * k - 1.0;
            let (learning, forgetting) = (rate(coder.with_forgetting(false)), rate(coder));
            assert!(entropy < learning && learning < forgetting, "{bits} {rule:?}");
            assert!(forgetting <= entropy * log_m / (log_m - lost), "{bits} {rule:?}");
        }
    }
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn any_output_round_trips(
        next: [[u8; 3]; 3], counts: [[u8; 3]; 3], seed: u64, len in 0..200usize,
        bits in 2..=62u32, rule in 0..2usize, forgetting: bool,
    ) {
        let source = arbitrary_source(next, counts);
        let message: Vec<_> = source.sample(seed).take(len).collect();
        let coder = coder(bits).with_rule(RULES[rule]).with_forgetting(forgetting);
        round_trip(coder, &Kt::per_state(source.machine().clone()), &message);
        round_trip(coder, &Ctw::new(3, 2).unwrap(), &message);
        round_trip(coder, &Markov::new(source), &message);
    }

    #[test]
    fn whatever_decodes_is_what_the_encoder_writes(input in prop::collection::vec(any::<u8>(), 0..3), bits in 2..9u32) {
        for len in 0..20 {
            let mut message = vec![0; len];
            if coder(bits).decode(&mut Kt::new(3).unwrap(), &input, &mut message).is_ok() {
                prop_assert_eq!(&coder(bits).encode(&mut Kt::new(3).unwrap(), &message).unwrap(), &input);
            }
        }
    }
}

#[test]
fn empty_and_one_symbol_messages_round_trip() {
    assert!(round_trip(coder(8), &fixed(&[1, 1]), &[]).is_empty());
    assert_eq!(round_trip(coder(8), &fixed(&[1]), &[0; 1000]), [0]);
    round_trip(coder(8), &Kt::new(256).unwrap(), &(0..256).collect::<Vec<_>>());
}

#[test]
fn alphabets_above_a_byte_work() {
    round_trip(coder(62), &Kt::new(65536).unwrap(), &[0, 256, 511, 65535]);
}

#[test]
fn extreme_probabilities_round_trip() {
    let model = fixed(&[u64::MAX, 1, u64::MAX]);
    round_trip(coder(62), &model, &[1, 1, 0, 2, 1, 2]);
    round_trip(coder(62), &fixed(&[u64::MAX, 1]), &[0, 0, 1, 1, 0]);
}

#[test]
fn the_last_of_one_to_five_12_bit_words_is_kept() {
    for words in 1..=5usize {
        let packed = round_trip(coder(12), &fixed(&[1, 1]), &vec![1; 12 * words]);
        assert_eq!(packed.len(), (12 * words).div_ceil(8));
    }
}

#[test]
fn a_zero_weight_symbol_is_named() {
    for symbol in [1, 3, usize::MAX] {
        let result = coder(8).encode(&mut fixed(&[5, 0, 2]), &[2, symbol]);
        assert_eq!(result, Err(Error::ImpossibleSymbol { symbol, position: 1 }));
    }
}

#[test]
fn a_stream_with_a_byte_more_or_less_is_refused() {
    let message: Vec<_> = sticky().sample(1).take(100).collect();
    let packed = round_trip(coder(12), &Markov::new(sticky()), &message);
    let decode = |input: &[u8]| coder(12).decode(&mut Markov::new(sticky()), input, &mut [0; 100]);
    assert_eq!(decode(&[&packed[..], &[0xFF]].concat()), Err(Error::TrailingData));
    assert_eq!(decode(&packed[..packed.len() - 1]), Err(Error::Truncated));
}

#[test]
fn an_unassigned_codeword_is_an_error() {
    // The shares of 4 indices are 2, 1 and 1. Two are too few for a second symbol.
    let result = coder(2).decode(&mut fixed(&[2, 1, 1]), &[0b0100_0000], &mut [0; 2]);
    assert_eq!(result, Err(Error::UnassignedCodeword { position: 1 }));
}

#[test]
fn invalid_settings_and_predictions_are_refused() {
    assert_eq!(IndexRangeCoder::new(63), Err(Error::BitsOutOfRange { bits: 63, limit: 62 }));
    assert_eq!(IndexRangeCoder::new(0), Err(Error::BitsOutOfRange { bits: 0, limit: 62 }));
    assert_eq!(
        coder(2).encode(&mut fixed(&[1; 5]), &[0]),
        Err(Error::TooFewBits { bits: 2, least: 3 })
    );
    assert_eq!(coder(8).split(9, &[0.0, 0.0]), Err(Error::EmptyPrediction));
    for bad in [f64::NAN, -0.5, f64::INFINITY] {
        assert!(matches!(
            coder(8).split(9, &[0.5, bad]),
            Err(Error::InvalidPrediction { symbol: 1, .. })
        ));
    }
}

#[cfg(feature = "serde")]
#[test]
fn deserialising_validates() {
    let coder = coder(62).with_rule(SplitRule::Printed).with_forgetting(true);
    let json = serde_json::to_string(&coder).unwrap();
    assert_eq!(serde_json::from_str::<IndexRangeCoder>(&json).unwrap(), coder);
    assert!(serde_json::from_str::<IndexRangeCoder>(&json.replace("62", "63")).is_err());
}
