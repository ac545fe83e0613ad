use std::collections::HashMap;

use proptest::prelude::*;
use varfix_analysis::*;
use varfix_huffman::PrefixCode;

use crate::{close, counts, seeded, sticky};

#[test]
fn two_huffman_codes_differ_only_in_variance() {
    let source = counts(&[2, 4, 2, 1, 1]);
    let deep = PrefixCode::parse(&["01", "1", "000", "0010", "0011"], 2).unwrap();
    for (code, variance) in [(PrefixCode::huffman(&source).unwrap(), 0.16), (deep, 1.36)] {
        let performance = Performance::of_prefix_code(&code, &source).unwrap();
        close(performance.rate(), 2.2, 1e-12);
        close(performance.efficiency(), 2.1219 / 2.2, 1e-4);
        close(length_variance(&code, &source).unwrap(), variance, 1e-12);
    }
}

#[test]
fn entropies_of_a_long_sample_approach_those_of_its_source() {
    let bytes = sticky().sample(3).bytes(300_000).unwrap();
    for (order, expected) in [0.7219, 0.5694, 0.5694].into_iter().enumerate() {
        close(conditional_entropy(&sticky(), order).unwrap(), expected, 1e-4);
        let sample = SampleEntropy::of([&bytes], order).unwrap();
        close(sample.bits(), expected, 0.006);
        assert!(sample.is_reliable());
    }
    close(block_entropy(&sticky(), 3).unwrap(), 0.7219 + 2.0 * 0.5694, 2e-4);
}

#[test]
fn noise_too_short_for_its_order_is_flagged() {
    let noise = counts(&[1; 256]).sample(1).bytes(100_000).unwrap();
    let reliable = [0, 1, 2].map(|k| SampleEntropy::of([&noise], k).unwrap().is_reliable());
    assert_eq!(reliable, [true, false, false]);
    assert!(!SampleEntropy::of([b""], 0).unwrap().is_reliable());
    assert_eq!(SampleEntropy::of([b"ab", b"cd"], 1).unwrap().symbols(), 2);
    assert!(matches!(SampleEntropy::of([b""], 8), Err(Error::OverLimit { limit: 7, .. })));
}

#[test]
fn kraft_sums_are_exact_at_any_depth() {
    let comb = |extra: &[usize]| KraftSum::new((1..=5000).chain(extra.to_vec()), 2).unwrap();
    assert!(comb(&[]).cmp_one().is_lt());
    assert!(comb(&[5000]).cmp_one().is_eq());
    assert_eq!(comb(&[5000, usize::MAX]).to_string(), format!("1 + 1/2^{}", usize::MAX));
    assert_eq!(KraftSum::new([1; 10], 10).unwrap().to_string(), "1");
    assert_eq!(KraftSum::new([0, 0, 1], 2).unwrap().to_string(), "1/2");
    assert_eq!(KraftSum::new([1], 1), Err(Error::InvalidRadix { radix: 1 }));
}

#[test]
fn textbook_codes_are_told_apart() {
    let string = |words: &[&str]| sardinas_patterson(words).unwrap().map(|a| a.string().to_vec());
    assert_eq!(string(&["0", "01", "11", "101"]).unwrap(), b"0101");
    assert_eq!(string(&["0", "01", "11"]), None);
    assert_eq!(string(&["1", "0", "1"]).unwrap(), b"1");
    assert_eq!(sardinas_patterson(&["0", ""]), Err(Error::EmptyWord { index: 1 }));
}

#[test]
fn a_search_without_end_in_sight_names_its_limit() {
    let long = "0".repeat(100_000) + "1";
    assert_eq!(sardinas_patterson(&["0", &long]), Err(Error::TooMuchWork));
}

/// The length of the shortest ambiguous string, if it is at most `limit`.
fn shortest_ambiguity(words: &[Vec<u8>], limit: usize) -> Option<usize> {
    let mut by_len = vec![HashMap::<Vec<u8>, u32>::new(); limit + 1];
    by_len[0].insert(vec![], 1);
    (0..=limit).find(|&len| {
        let strings = std::mem::take(&mut by_len[len]);
        for (string, word) in strings.keys().flat_map(|s| words.iter().map(move |w| (s, w))) {
            if let Some(longer) = by_len.get_mut(len + word.len()) {
                *longer.entry([&string[..], word].concat()).or_default() += 1;
            }
        }
        strings.values().any(|&parses| parses > 1)
    })
}

proptest! {
    #![proptest_config(seeded(600))]

    #[test]
    fn kraft_sums_match_integer_arithmetic(
        lengths in prop::collection::vec(1..5usize, 0..40),
        radix in 2..8usize,
    ) {
        let scale = (radix as u128).pow(4);
        let scaled: u128 = lengths.iter().map(|&len| (radix as u128).pow(4 - len as u32)).sum();
        let sum = KraftSum::new(lengths.iter().copied(), radix).unwrap();
        let (numerator, denominator) = sum.fraction().unwrap();
        prop_assert_eq!(numerator * scale, scaled * denominator);
        prop_assert_eq!(sum.cmp_one(), scaled.cmp(&scale));
        close(sum.to_f64(), scaled as f64 / scale as f64, 1e-12);
    }

    #[test]
    fn sardinas_patterson_matches_brute_force(
        words in prop::collection::vec(prop::collection::vec(0..2u8, 1..6), 1..6),
    ) {
        let found = sardinas_patterson(&words).unwrap();
        let len = found.as_ref().map(|ambiguity| ambiguity.string().len());
        prop_assert_eq!(len.filter(|&len| len <= 12), shortest_ambiguity(&words, 12));
        if let Some(ambiguity) = found {
            prop_assert_ne!(ambiguity.parses()[0][0], ambiguity.parses()[1][0]);
            for parse in ambiguity.parses() {
                let spelled: Vec<u8> = parse.iter().flat_map(|&word| words[word].clone()).collect();
                prop_assert_eq!(spelled, ambiguity.string());
            }
        } else {
            // McMillan's theorem.
            prop_assert!(KraftSum::new(words.iter().map(Vec::len), 2).unwrap().cmp_one().is_le());
        }
    }
}
