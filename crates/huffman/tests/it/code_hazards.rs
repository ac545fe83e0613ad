//! Inputs on which other prefix coders have failed.

use varfix_huffman::{
    Codebook, CodebookError, Error, ExtendedCode, MAX_ALPHABET_SIZE, MAX_WORD_LEN, PrefixCode,
    SideInfo, huffman_lengths_in_place,
};
use varfix_models::Distribution;

use crate::{cost, counts, fibonacci, listing, weights};

type Construction = fn(&Distribution) -> Result<PrefixCode, Error>;

const CONSTRUCTIONS: [Construction; 5] = [
    PrefixCode::huffman,
    PrefixCode::shannon_fano,
    |source| PrefixCode::dary_huffman(source, 3),
    |source| PrefixCode::length_limited(source, 3),
    |source| PrefixCode::shannon(source, 2),
];

#[test]
fn a_one_symbol_code_is_usable() {
    for construction in CONSTRUCTIONS {
        let code = construction(&counts(&[0, 9])).unwrap();
        assert_eq!(code.encode(&[1; 4]).unwrap(), [0; 4]);
        assert_eq!(code.decode(&[0; 4]).unwrap(), [1; 4]);
        assert_eq!(code.decode(&[]).unwrap(), [0; 0]);
    }
}

#[test]
fn equal_weights_in_any_order_give_the_same_code() {
    for order in ["abcd", "dcba", "cadb"] {
        let book =
            Codebook::from_counts(order.chars().map(|c| (c, 1)), PrefixCode::huffman).unwrap();
        assert_eq!(book.symbols(), ['a', 'b', 'c', 'd']);
        assert_eq!(listing(book.code()), "10 11 00 01");
    }
}

#[test]
fn a_zero_weight_gets_no_word_and_is_named() {
    for construction in CONSTRUCTIONS {
        let code = construction(&counts(&[5, 0, 2])).unwrap();
        assert_eq!(code.word(1), None);
        assert_eq!(code.encode(&[0, 1]), Err(Error::Unencodable { symbol: 1 }));
        assert_eq!(code.mean_length(&counts(&[1, 1, 1])), Err(Error::Unencodable { symbol: 1 }));
    }
    let pairs = [("cat", 5), ("emu", 0), ("owl", 2)].map(|(name, count)| (name.to_owned(), count));
    let error =
        Codebook::from_counts(pairs, PrefixCode::huffman).unwrap().encode(["emu"]).unwrap_err();
    assert_eq!(error.to_string(), "symbol \"emu\" has no word in this code");
}

#[test]
fn weights_near_the_top_of_u64_do_not_overflow() {
    let top = u64::MAX;
    for construction in CONSTRUCTIONS {
        assert_eq!(construction(&counts(&[top; 5])), construction(&counts(&[1; 5])));
    }
    let skewed = counts(&[top, top - 1, top / 4, 1, 1]);
    assert_eq!(PrefixCode::length_limited(&skewed, 3).unwrap().lengths(), [2, 2, 2, 3, 3]);
    assert_eq!(huffman_lengths_in_place(&mut [1, top]), Err(Error::WeightOverflow));
}

#[test]
fn invalid_weights_are_refused() {
    for bad in [[f64::NAN, 1.0], [-1.0, 2.0], [0.0, 0.0]] {
        let built = Codebook::from_weights("ab".chars().zip(bad), PrefixCode::huffman);
        assert!(matches!(built, Err(CodebookError::Weights(_))));
    }
    assert_eq!(
        Codebook::from_counts([(7, 1), (7, 2)], PrefixCode::huffman),
        Err(CodebookError::Duplicate(7))
    );
    assert_eq!(huffman_lengths_in_place(&mut [1, 3, 2]), Err(Error::UnsortedWeights { index: 2 }));
}

/// The least cost within `max_len`, by dynamic programming over the levels of the tree.
fn least_limited_cost(descending: &[u64], max_len: usize) -> u128 {
    let n = descending.len();
    // Indexed by the symbols placed and the free nodes at the current level.
    let mut best = vec![vec![None; n + 1]; n + 1];
    best[0][1] = Some(0);
    let mut least = u128::MAX;
    for _ in 0..max_len {
        let mut next = vec![vec![None::<u128>; n + 1]; n + 1];
        for (placed, row) in best.iter().enumerate() {
            let unplaced: u128 = descending[placed..].iter().map(|&count| u128::from(count)).sum();
            for (free, cost) in
                row.iter().enumerate().filter_map(|(free, &cost)| Some((free, cost? + unplaced)))
            {
                for leaves in 0..=(2 * free).min(n - placed) {
                    let slot = &mut next[placed + leaves][(2 * free - leaves).min(n)];
                    *slot = Some(slot.map_or(cost, |known| known.min(cost)));
                }
            }
        }
        least = next[n].iter().flatten().copied().fold(least, u128::min);
        best = next;
    }
    least
}

#[test]
fn sixty_fibonacci_weights() {
    let mut weights = fibonacci(60);
    weights.reverse();
    let code = PrefixCode::huffman(&counts(&weights)).unwrap();
    assert_eq!(code.lengths(), (1..=59).chain([59]).collect::<Vec<_>>());
    for max_len in [6, 15, 32] {
        let limited = PrefixCode::length_limited(&counts(&weights), max_len).unwrap();
        assert_eq!(limited.max_len(), max_len);
        assert_eq!(cost(&weights, &limited.lengths()), least_limited_cost(&weights, max_len));
    }
}

#[test]
fn a_thousand_halving_probabilities_need_no_recursion() {
    let source = weights(&(1..=1000).map(|depth| 0.5f64.powi(depth)).collect::<Vec<_>>());
    assert_eq!(PrefixCode::huffman(&source).unwrap().max_len(), 999);
    assert_eq!(PrefixCode::shannon_fano(&source).unwrap().max_len(), 999);
}

#[test]
fn too_tight_a_limit_gives_the_least_that_works() {
    let refused = PrefixCode::length_limited(&counts(&[1; 5]), 2);
    assert_eq!(refused, Err(Error::LengthLimitTooSmall { limit: 2, needed: 3 }));
}

#[test]
fn an_existing_code_is_imported_and_listed() {
    let book = Codebook::parse([('c', "00"), ('a', "1"), ('b', "01")], 2).unwrap();
    let rows: Vec<_> = book.words().map(|(symbol, word)| format!("{symbol}{word:>3}")).collect();
    assert_eq!(rows, ["a  1", "b 01", "c 00"]);
    assert_eq!(
        Codebook::parse([('a', "01"), ('b', "0")], 2),
        Err(CodebookError::NotPrefixFree('b', 'a'))
    );
    assert_eq!(
        PrefixCode::parse(&["2"], 2),
        Err(Error::InvalidCharacter { character: '2', radix: 2 })
    );
}

#[cfg(feature = "serde")]
#[test]
fn an_existing_code_is_saved_and_validated_on_loading() {
    use serde_json::{from_str, to_string};

    let saved = r#"{"radix":2,"words":[["a","1"],["b","01"],["c","00"]]}"#;
    let book: Codebook<char> = from_str(saved).unwrap();
    assert_eq!(book.decode(&[0, 1, 1]).unwrap(), ['b', 'a']);
    assert_eq!(to_string(&book).unwrap(), saved);
    assert!(from_str::<Codebook<char>>(&saved.replace("00", "10")).is_err());
    assert!(from_str::<PrefixCode>(r#"{"radix":2,"words":["0","01"]}"#).is_err());

    let extended = ExtendedCode::huffman(&counts(&[3, 0, 1]), 2).unwrap();
    let saved = to_string(&extended).unwrap();
    assert_eq!(from_str::<ExtendedCode>(&saved).unwrap(), extended);
    assert!(
        from_str::<ExtendedCode>(&saved.replace("\"block_len\":2", "\"block_len\":3")).is_err()
    );
}

#[test]
fn unassigned_and_unfinished_words_are_told_apart() {
    let code = PrefixCode::from_lengths(&[2, 2], 2).unwrap();
    assert_eq!(code.decode(&[1]), Err(Error::UnassignedCodeword));
    assert_eq!(code.decode(&[0, 1, 0]), Err(Error::Truncated));
    assert_eq!(code.decode(&[0, 2]), Err(Error::InvalidDigit { digit: 2, radix: 2 }));
    assert_eq!(PrefixCode::from_lengths(&[1, 1, 1], 2), Err(Error::OverSubscribed { len: 1 }));
}

#[test]
fn sizes_over_a_limit_are_refused_before_allocating() {
    let (len, limit) = (usize::MAX, MAX_WORD_LEN);
    assert_eq!(
        PrefixCode::from_lengths(&[1, len], 2),
        Err(Error::WordTooLong { symbol: 1, len, limit })
    );
    assert!(matches!(
        PrefixCode::from_lengths(&vec![limit; 1 << 18], 2),
        Err(Error::CodeTooLarge { .. })
    ));
    assert_eq!(PrefixCode::dary_huffman(&counts(&[1]), 1), Err(Error::InvalidRadix { radix: 1 }));
    let symbols = MAX_ALPHABET_SIZE + 1;
    assert_eq!(
        PrefixCode::read_side_info(SideInfo::Words, symbols, 2, &[]),
        Err(Error::TooManySymbols { symbols })
    );
    let blocks = |block_len| ExtendedCode::huffman(&counts(&[1; 256]), block_len);
    assert_eq!(blocks(9), Err(Error::TooManyBlocks { alphabet_size: 256, block_len: 9 }));
    assert_eq!(blocks(0), Err(Error::InvalidBlockLen { block_len: 0 }));
}
