//! Each construction against brute force or its definition.

use proptest::collection::vec;
use proptest::prelude::*;
use varfix_huffman::{
    Error, ExtendedCode, PrefixCode, SideInfo, Word, WordOrder, huffman_lengths_in_place,
};

use crate::{cost, counts, seeded, weights};

fn satisfies_kraft(lengths: &[usize], radix: usize) -> bool {
    let depth = lengths.iter().copied().max().unwrap_or(0);
    let leaves = |len: usize| (radix as u128).pow((depth - len) as u32);
    lengths.iter().filter(|&&len| len > 0).map(|&len| leaves(len)).sum::<u128>() <= leaves(0)
}

/// The cost, then the second moment: at equal cost the latter orders codes by variance.
fn moments(counts: &[u64], lengths: &[usize]) -> (u128, u128) {
    (cost(counts, lengths), cost(counts, &lengths.iter().map(|len| len * len).collect::<Vec<_>>()))
}

/// The least moments of any prefix code. A heavier symbol never needs a longer word, so it is
/// enough to try every ascending list of lengths.
fn brute_force(counts: &[u64], radix: usize, max_len: usize) -> Option<(u128, u128)> {
    let mut ranked = counts.to_vec();
    ranked.sort_by(|a, b| b.cmp(a));
    let mut lists = vec![vec![]];
    for _ in counts {
        let longer = |list: Vec<usize>| {
            (*list.last().unwrap_or(&1)..=max_len).map(move |len| [&list[..], &[len]].concat())
        };
        lists = lists
            .into_iter()
            .flat_map(longer)
            .filter(|list| satisfies_kraft(list, radix))
            .collect();
    }
    lists.iter().map(|lengths| moments(&ranked, lengths)).min()
}

/// Counts with many ties, or spread over several powers of two.
fn some_counts(max_symbols: usize) -> impl Strategy<Value = Vec<u64>> {
    let spread = (0..9u32, 1..4u64).prop_map(|(shift, factor)| factor << shift);
    prop_oneof![vec(1..6u64, 1..=max_symbols), vec(spread, 1..=max_symbols)]
}

fn is_prefix_free(code: &PrefixCode) -> bool {
    code.words()
        .all(|(a, x)| code.words().all(|(b, y)| a == b || !x.digits().starts_with(y.digits())))
}

/// Shannon-Fano lengths by trying every split of descending counts.
fn fano_lengths(ranked: &[u64]) -> Vec<usize> {
    let sum = |half: &[u64]| half.iter().sum::<u64>();
    match (1..ranked.len()).min_by_key(|&at| sum(&ranked[..at]).abs_diff(sum(&ranked[at..]))) {
        None => vec![0],
        Some(at) => [&ranked[..at], &ranked[at..]]
            .into_iter()
            .flat_map(fano_lengths)
            .map(|len| len + 1)
            .collect(),
    }
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn huffman_has_the_least_mean_and_then_the_least_variance(weights in some_counts(7), radix in 2..5usize) {
        let code = PrefixCode::dary_huffman(&counts(&weights), radix)?;
        prop_assert!(is_prefix_free(&code));
        prop_assert_eq!(Some(moments(&weights, &code.lengths())), brute_force(&weights, radix, weights.len()));
    }

    #[test]
    fn package_merge_is_optimal(weights in some_counts(10), radix in 2..5usize, max_len in 1..6usize) {
        let built = PrefixCode::dary_length_limited(&counts(&weights), radix, max_len);
        prop_assert!(built.as_ref().map_or(0, PrefixCode::max_len) <= max_len);
        let best = brute_force(&weights, radix, max_len).map(|(cost, _)| cost);
        prop_assert_eq!(built.ok().map(|code| cost(&weights, &code.lengths())), best);
    }

    #[test]
    fn lengths_in_place_are_those_of_the_tree(mut weights in some_counts(60)) {
        weights.sort();
        let expected = PrefixCode::huffman(&counts(&weights))?.lengths();
        huffman_lengths_in_place(&mut weights)?;
        let mut expected: Vec<u64> = expected.into_iter().map(|len| len as u64).collect();
        expected.sort_by(|a, b| b.cmp(a));
        prop_assert_eq!(weights, expected);
    }

    #[test]
    fn probabilities_give_the_code_of_the_exact_counts(exact in some_counts(30), radix in 2..5usize) {
        let rounded = weights(&exact.iter().map(|&count| count as f64 * 0.1).collect::<Vec<_>>());
        let exact = counts(&exact);
        prop_assert_eq!(PrefixCode::dary_huffman(&rounded, radix), PrefixCode::dary_huffman(&exact, radix));
        prop_assert_eq!(PrefixCode::length_limited(&rounded, 5), PrefixCode::length_limited(&exact, 5));
        prop_assert_eq!(PrefixCode::shannon(&rounded, radix), PrefixCode::shannon(&exact, radix));
        prop_assert_eq!(PrefixCode::shannon_fano(&rounded), PrefixCode::shannon_fano(&exact));
    }

    #[test]
    fn shannon_lengths_are_the_least_that_cover_each_probability(weights in some_counts(30), radix in 2..6u64) {
        let total: u64 = weights.iter().sum();
        let least = |count: &u64| (1..).find(|&len| count * radix.pow(len as u32) >= total).unwrap();
        let code = PrefixCode::shannon(&counts(&weights), radix as usize)?;
        prop_assert_eq!(code.lengths(), weights.iter().map(least).collect::<Vec<usize>>());
    }

    #[test]
    fn shannon_fano_takes_the_most_even_splits(mut weights in some_counts(30)) {
        weights.push(1);
        weights.sort_by(|a, b| b.cmp(a));
        let code = PrefixCode::shannon_fano(&counts(&weights))?;
        prop_assert!(is_prefix_free(&code));
        prop_assert_eq!(code.lengths(), fano_lengths(&weights));
    }

    #[test]
    fn lengths_give_a_code_exactly_when_kraft_allows(lengths in vec(0..5usize, 0..14), radix in 2..5usize) {
        let built = PrefixCode::from_lengths(&lengths, radix);
        prop_assert_eq!(built.is_ok(), satisfies_kraft(&lengths, radix));
        for code in built.iter().flat_map(|code| [code.clone(), code.canonical(WordOrder::Reverse)]) {
            prop_assert!(is_prefix_free(&code));
            prop_assert_eq!(&code.lengths(), &lengths);
            let message: Vec<usize> = code.words().map(|(symbol, _)| symbol).collect();
            prop_assert_eq!(code.decode(&code.encode(&message)?)?, message);
        }
    }

    #[test]
    fn side_information_carries_the_code(mut weights in some_counts(40), radix in 2..6usize) {
        weights.push(0);
        let code = PrefixCode::dary_huffman(&counts(&weights), radix)?;
        for (form, code) in [(SideInfo::Lengths, code.canonical(WordOrder::Lexicographic)), (SideInfo::Words, code)] {
            let bytes = code.write_side_info(form)?;
            let read = |bytes| PrefixCode::read_side_info(form, weights.len(), radix, bytes);
            prop_assert_eq!(bytes.len() as u64, code.side_info_bits(form)?.div_ceil(8));
            prop_assert_eq!(read(&bytes)?, (code, bytes.len()));
            prop_assert_eq!(read(&bytes[..bytes.len() - 1]), Err(Error::Truncated));
        }
    }

    #[test]
    fn extended_codes_carry_messages_of_any_length(message in vec(1..4usize, 0..20), block_len in 1..5usize) {
        // Symbol 0 never occurs, so zeros cannot complete the last block.
        let code = ExtendedCode::huffman(&counts(&[0, 7, 2, 1]), block_len)?;
        let digits = code.encode(&message)?;
        prop_assert_eq!(code.decode(&digits, message.len() + block_len), Err(Error::Truncated));
        prop_assert_eq!(code.decode(&digits, message.len())?, message);
    }

    #[test]
    fn words_print_and_parse_in_every_radix(bytes in vec(any::<u8>(), 0..9), radix in 2..=256usize) {
        let digits: Vec<u8> = bytes.into_iter().map(|byte| (usize::from(byte) % radix) as u8).collect();
        prop_assert_eq!(Word::parse(&Word::new(&digits, radix)?.to_string(), radix)?, digits);
    }
}

#[test]
fn shannon_code_survives_probabilities_that_round_to_powers_of_two() {
    let code = PrefixCode::shannon(&weights(&[0.5, 0.5, 1e-20]), 2).unwrap();
    assert_eq!(code.lengths(), [2, 2, 67]);
}

#[test]
fn a_large_alphabet_is_within_a_bit_of_its_entropy() {
    let source = counts(&(1..=200_000).map(|rank| 1_000_000_000 / rank).collect::<Vec<_>>());
    let mean = |code: Result<PrefixCode, _>| code.unwrap().mean_length(&source).unwrap();
    let (free, limited) =
        (mean(PrefixCode::huffman(&source)), mean(PrefixCode::length_limited(&source, 20)));
    assert!(source.entropy() < free && free < limited && limited < source.entropy() + 1.0);
}
