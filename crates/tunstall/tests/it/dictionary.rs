use proptest::prelude::*;
use varfix_models::Distribution;
use varfix_tunstall::{Dictionary, Error, Forest, MAX_WORDS, Size};

use crate::support::{Random, assert_near, letters, seeded, source, words};

#[test]
fn textbook_dictionaries() {
    for (weights, bits, list, length, rate) in [
        (&[0.7, 0.3][..], 2, "aaa aab ab b", 2.19, 0.9132),
        (&[0.7, 0.3], 3, "aaaaa aaaab aaab aab aba abb ba bb", 3.2831, 0.9138),
        (&[0.7, 0.2, 0.1], 3, "aaa aab aac ab ac b c", 2.19, 1.3699),
    ] {
        let source = source(weights);
        let code = Dictionary::tunstall(&source, Size::Bits(bits)).unwrap();
        assert_eq!(code.words().collect::<Vec<_>>(), words(list));
        assert_near(code.expected_length(&source).unwrap(), length, 1e-4);
        assert_near(code.rate(&source).unwrap(), rate, 1e-4);
        assert_eq!((code.unparsable(), code.prefix_pair()), (None, None));
    }
    let source = source(&[0.7, 0.3]);
    let p = Dictionary::tunstall(&source, Size::Bits(2)).unwrap().probabilities(&source).unwrap();
    assert_near(p[1] + p[2] + p[3], 0.657, 1e-12);
}

#[test]
fn growing_to_a_million_words() {
    let source = source(&[0.7, 0.2, 0.1]);
    for (bits, length, rate) in
        [(8, 6.6493, 1.2031), (12, 10.1187, 1.1859), (16, 13.5751, 1.1786), (20, 17.0333, 1.1742)]
    {
        let code = Dictionary::tunstall(&source, Size::Bits(bits)).unwrap();
        assert_eq!(code.word_count(), (1 << bits) - 1);
        let found = code.expected_length(&source).unwrap();
        assert_near(found, length, 1e-4);
        assert_near(f64::from(bits) / found, rate, 1e-4);
    }
}

#[test]
fn ternary_codewords() {
    let source = source(&[0.7, 0.2, 0.1]);
    let code = Dictionary::tunstall(&source, Size::Digits { radix: 3, digits: 2 }).unwrap();
    assert_eq!(code.word_count(), 9);
    assert_eq!(code.codeword_digits(7).collect::<Vec<_>>(), [2, 1]);
    assert_near(code.rate(&source).unwrap(), 2.0 * 3f64.log2() / 2.533, 1e-12);
}

/// The greatest E[L] over every way of making `splits` more splits among `leaves`.
fn brute_force(p: &[f64], leaves: &[f64], splits: usize) -> f64 {
    let Some((&leaf, rest)) = leaves.split_first().filter(|_| splits > 0) else { return 0.0 };
    let grown: Vec<_> = rest.iter().copied().chain(p.iter().map(|q| leaf * q)).collect();
    (leaf + brute_force(p, &grown, splits - 1)).max(brute_force(p, rest, splits))
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn no_tree_beats_tunstall(counts in prop::collection::vec(1..100u64, 2..5), splits in 1..7usize) {
        let source = Distribution::from_counts(&counts).unwrap();
        let code = Dictionary::tunstall(&source, Size::Words(splits * (counts.len() - 1) + 1)).unwrap();
        let best = brute_force(source.probabilities(), &[1.0], splits);
        assert_near(code.expected_length(&source).unwrap(), best, 1e-12);
    }

    #[test]
    fn a_threshold_gives_a_tunstall_tree(counts in prop::collection::vec(1..100u64, 2..6), threshold in 0.002..1.0) {
        let source = Distribution::from_counts(&counts).unwrap();
        let code = Dictionary::threshold(&source, threshold).unwrap();
        prop_assert!(code.probabilities(&source).unwrap().iter().all(|&p| p <= threshold));
        let tunstall = Dictionary::tunstall(&source, Size::Words(code.word_count())).unwrap();
        assert_near(code.expected_length(&source).unwrap(), tunstall.expected_length(&source).unwrap(), 1e-9);
    }

    #[test]
    fn checks_and_parsing_agree_with_a_search_of_the_list(
        list in prop::collection::btree_set(prop::collection::vec(0..2usize, 1..4), 1..8),
        message in prop::collection::vec(0..2usize, 0..20),
    ) {
        let list: Vec<_> = list.into_iter().rev().collect();
        let code = Dictionary::from_words(2, &list).unwrap();
        prop_assert_eq!(&code.words().collect::<Vec<_>>(), &list);
        let longest = |text: &[usize]| {
            (0..list.len()).filter(|&i| text.starts_with(&list[i])).max_by_key(|&i| list[i].len())
        };
        let valid = (0..8).all(|n| longest(&[n & 1, n >> 1 & 1, n >> 2]).is_some());
        prop_assert_eq!(code.unparsable().is_none(), valid);
        if let Some(gap) = code.unparsable() {
            prop_assert!(list.iter().all(|word| !gap.starts_with(word) && !word.starts_with(&gap)));
        }
        match code.prefix_pair() {
            Some((prefix, word)) => prop_assert!(prefix != word && list[word].starts_with(&list[prefix])),
            None => prop_assert!(list.iter().all(|a| list.iter().filter(|b| b.starts_with(a)).count() == 1)),
        }
        if valid {
            let codewords = code.encode(&message).unwrap();
            prop_assert_eq!(&code.decode(&codewords, message.len()).unwrap(), &message);
            let mut rest = &message[..];
            for &codeword in codewords.iter().take(codewords.len().saturating_sub(1)) {
                prop_assert_eq!(Some(codeword), longest(rest));
                rest = &rest[list[codeword].len()..];
            }
        }
    }
}

#[test]
fn longest_match_beats_tunstall_with_four_words() {
    let source = source(&[0.7, 0.2, 0.1]);
    let code = Dictionary::from_words(3, words("a aa b c")).unwrap();
    let message = Random::new(1).symbols(&source, 300_000);
    assert_near(300_000.0 / code.encode(&message).unwrap().len() as f64, 1.7 / 1.21, 0.004);
    assert_eq!(code.expected_length(&source), Err(Error::NotPrefixFree { prefix: 0, word: 1 }));
    assert_near(
        Dictionary::tunstall(&source, Size::Bits(2)).unwrap().expected_length(&source).unwrap(),
        1.0,
        1e-12,
    );
}

#[test]
fn bad_lists_are_refused() {
    assert_eq!(
        Dictionary::from_words(2, words("a b a")),
        Err(Error::DuplicateWord { first: 0, second: 2 })
    );
    assert_eq!(Dictionary::from_words(2, words("a  b")), Err(Error::EmptyWord { index: 1 }));
    assert_eq!(
        Dictionary::from_words(2, words("c")),
        Err(Error::SymbolOutOfRange { symbol: 2, alphabet_size: 2 })
    );
    let invalid = Dictionary::from_words(2, words("aaa aba ab b")).unwrap();
    assert_eq!(
        invalid.encode(&letters("aaabaab")),
        Err(Error::Unencodable { symbol: 1, position: 6 })
    );
    let backs_up = Dictionary::from_words(2, words("a aaa b")).unwrap();
    assert_eq!(backs_up.encode(&letters("aab")), Ok(vec![0, 0, 2]));
    assert_eq!(Forest::from_dictionary(&backs_up), Err(Error::NeedsLookahead { tree: 0 }));
}

#[test]
fn a_message_may_end_in_mid_word() {
    let code = Dictionary::from_words(2, words("aaa aab ab b")).unwrap();
    assert_eq!(code.encode(&letters("ba")), Ok(vec![3, 0]));
    assert_eq!(code.decode(&[3, 0], 2), Ok(letters("ba")));
    assert_eq!(code.decode(&[3, 0], 1), Err(Error::TrailingData));
    assert_eq!(code.decode(&[3, 0], usize::MAX), Err(Error::Truncated));
    assert_eq!(code.decode(&[4], 1), Err(Error::UnassignedCodeword));
}

#[test]
fn impossible_sizes_say_what_would_work() {
    let five = source(&[1.0; 5]);
    let message = |size| Dictionary::tunstall(&five, size).unwrap_err().to_string();
    assert_eq!(message(Size::Bits(2)), "4 codewords are too few for 5 words: use at least 3 bits");
    assert_eq!(message(Size::Words(4)), "words: 4 is too small; the least that works is 5");
    assert_eq!(message(Size::Bits(64)), "codeword bits: 64 is over the limit of 22");
    assert_eq!(
        message(Size::Digits { radix: 1, digits: 9 }),
        "radix: 1 is too small; the least that works is 2"
    );
    assert!(message(Size::Words(usize::MAX)).ends_with(&MAX_WORDS.to_string()));
    assert_eq!(Dictionary::threshold(&five, f64::NAN), Err(Error::InvalidThreshold));
    assert!(matches!(Dictionary::threshold(&five, 1e-300), Err(Error::OverLimit { .. })));
}

#[test]
fn one_symbol_code_is_usable() {
    let source = source(&[0.0, 1.0]);
    for code in [Dictionary::tunstall(&source, Size::Bits(4)), Dictionary::threshold(&source, 0.1)]
    {
        let code = code.unwrap();
        assert_eq!(code.decode(&code.encode(&[1; 4]).unwrap(), 4), Ok(vec![1; 4]));
        assert_eq!(code.encode(&[]), Ok(vec![]));
    }
}

#[test]
fn equal_weights_give_one_code() {
    let code = Dictionary::tunstall(&source(&[1.0; 4]), Size::Words(10)).unwrap();
    assert_eq!(code.words().collect::<Vec<_>>(), words("aa ab ac ad ba bb bc bd c d"));
}

#[test]
fn zero_weight_symbol_gets_no_word() {
    let source = source(&[5.0, 0.0, 2.0]);
    let code = Dictionary::tunstall(&source, Size::Bits(2)).unwrap();
    assert_eq!(code.words().collect::<Vec<_>>(), words("aaa aac ac c"));
    assert_eq!(code.encode(&[0, 1]), Err(Error::Unencodable { symbol: 1, position: 1 }));
    assert_near(code.expected_length(&source).unwrap(), 1.0 + 5.0 / 7.0 + 25.0 / 49.0, 1e-12);
}

#[test]
fn weights_near_the_maximum_do_not_overflow() {
    let source = Distribution::from_counts(&[u64::MAX / 2, u64::MAX / 2]).unwrap();
    assert_near(
        Dictionary::tunstall(&source, Size::Bits(4)).unwrap().rate(&source).unwrap(),
        1.0,
        1e-12,
    );
}

#[test]
fn symbols_above_a_byte() {
    let message = [0, 256, 511, 65535, 65535, 0];
    let mut weights = vec![0.0; 65536];
    message.iter().for_each(|&symbol| weights[symbol] += 1.0);
    let code = Dictionary::tunstall(&source(&weights), Size::Bits(6)).unwrap();
    assert_eq!(code.decode(&code.encode(&message).unwrap(), 6).unwrap(), message);
    let forest = Forest::from_dictionary(&code).unwrap();
    assert_eq!(
        forest.decode_symbols(&forest.encode_symbols(&message).unwrap(), 6).unwrap(),
        message
    );
    assert!(matches!(forest.decode(&[], &mut []), Err(Error::OverLimit { limit: 256, .. })));
    assert_eq!(
        Dictionary::tunstall(&source(&vec![1.0; 65536]), Size::Bits(17)).unwrap().word_count(),
        131_071
    );
}

#[test]
fn a_tree_65535_deep() {
    let source = source(&[0.999_999, 0.000_001]);
    let code = Dictionary::tunstall(&source, Size::Bits(16)).unwrap();
    assert_eq!((code.word(0).unwrap().len(), code.nodes().len()), (65_535, 131_071));
    assert_near(
        code.expected_length(&source).unwrap(),
        (1.0 - 0.999_999f64.powi(65_535)) * 1e6,
        1e-2,
    );
    let mut message = vec![0; 100_000];
    message[70_000] = 1;
    assert_eq!(code.decode(&code.encode(&message).unwrap(), message.len()).unwrap(), message);
}

#[cfg(feature = "serde")]
#[test]
fn an_existing_code_can_be_imported_saved_and_used() {
    let code = Dictionary::from_words(2, words("b ab aa")).unwrap();
    let saved = serde_json::to_string(&code).unwrap();
    let loaded: Dictionary = serde_json::from_str(&saved).unwrap();
    assert_eq!(loaded, code);
    assert_eq!(loaded.encode(&letters("aabab")), Ok(vec![2, 0, 1]));
    for (from, to) in
        [("[2,4,3]", "[2,4,4]"), ("\"parent\":1", "\"parent\":9"), ("len\":2", "len\":1")]
    {
        assert!(serde_json::from_str::<Dictionary>(&saved.replace(from, to)).is_err(), "{to}");
    }
}
