//! The worked examples of the textbooks.

use varfix_huffman::{Codebook, ExtendedCode, PrefixCode, SideInfo, WordOrder};

use crate::{listing, weights};

#[track_caller]
fn assert_rounds_to(value: f64, expected: f64) {
    assert!((value - expected).abs() < 5e-5, "{value} is not {expected}");
}

#[test]
fn huffman_with_minimum_variance() {
    let source = weights(&[0.2, 0.4, 0.2, 0.1, 0.1]);
    let code = PrefixCode::huffman(&source).unwrap();
    assert_eq!(listing(&code), "10 00 11 010 011");
    assert_rounds_to(code.mean_length(&source).unwrap(), 2.2);
    let spread = source.probabilities().iter().zip(code.lengths());
    assert_rounds_to(spread.map(|(p, len)| p * (len as f64 - 2.2).powi(2)).sum(), 0.16);
}

#[test]
fn huffman_with_a_tie_that_rounding_hides() {
    let source = weights(&[0.5, 0.2, 0.15, 0.1, 0.05]);
    let code = PrefixCode::huffman(&source).unwrap();
    assert_eq!(listing(&code), "0 11 100 1010 1011");
    assert_rounds_to(code.mean_length(&source).unwrap(), 1.95);
}

#[test]
fn shannon_fano_tables() {
    let examples: [(&[f64], _, _); 2] = [
        (&[0.25, 0.2, 0.15, 0.15, 0.1, 0.1, 0.05], "11 10 011 010 001 0001 0000", 2.7),
        (&[0.25, 0.25, 0.125, 0.125, 0.125, 0.125], "11 10 011 010 001 000", 2.5),
    ];
    for (probabilities, words, mean) in examples {
        let code = PrefixCode::shannon_fano(&weights(probabilities)).unwrap();
        assert_eq!(listing(&code), words);
        assert_rounds_to(code.mean_length(&weights(probabilities)).unwrap(), mean);
    }
}

/// The letters a to z and the space, in parts per 10,000 (MacKay 2003).
#[test]
fn english_letters() {
    let parts = [
        575, 128, 263, 285, 913, 173, 133, 313, 599, 6, 84, 335, 235, 596, 689, 192, 8, 508, 567,
        706, 334, 69, 119, 73, 164, 7, 1928,
    ];
    let source = crate::counts(&parts);
    let code = PrefixCode::huffman(&source).unwrap();
    assert_eq!(crate::cost(&parts, &code.lengths()), 41_462);
    assert_rounds_to(code.mean_length(&source).unwrap(), 4.1454);
}

#[test]
fn bill_beats_ben() {
    let text: Vec<char> = "BILL BEATS BEN.".chars().collect();
    let book = Codebook::from_sample(text.iter().copied()).unwrap();
    let digits = book.encode(&text).unwrap();
    assert_eq!(digits.len(), 48);
    assert_eq!(book.decode(&digits).unwrap(), text);
}

#[test]
fn longer_blocks_are_not_always_better() {
    let source = weights(&[0.7, 0.3]);
    for (block_len, rate) in (1..).zip([1.0, 0.905, 0.9087, 0.8918, 0.8890]) {
        let code = ExtendedCode::huffman(&source, block_len).unwrap();
        let blocks = ExtendedCode::extend(&source, block_len).unwrap();
        assert_rounds_to(code.rate(&blocks).unwrap(), rate);
    }
}

#[test]
fn canonical_codes_and_their_side_information() {
    let code = PrefixCode::parse(&["1", "00", "011", "010"], 2).unwrap();
    assert_eq!(listing(&code.canonical(WordOrder::Lexicographic)), "0 10 110 111");
    assert_eq!(listing(&code.canonical(WordOrder::Reverse)), "1 01 001 000");
    assert_eq!(code.side_info_bits(SideInfo::Lengths), Ok(8));
    assert_eq!(code.side_info_bits(SideInfo::Words), Ok(17));
    // 01 1, 10 00, 11 011, 11 010
    assert_eq!(code.write_side_info(SideInfo::Words).unwrap(), [0b0111_0001, 0b1011_1101, 0]);
    assert_eq!(code.write_side_info(SideInfo::Lengths), Err(varfix_huffman::Error::NotCanonical));
}
