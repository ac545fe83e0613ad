//! The stored table, against a reader that follows `docs/formats/learned.md` bit by bit.

use std::collections::{BTreeMap, VecDeque};

use proptest::prelude::*;
use varfix_markov_vf::markov::{self, Error, Table};
use varfix_markov_vf::phrase;

use super::learned::{noise, text};
use super::seeded;

type Word = (Vec<usize>, usize);

struct Bits<'a>(&'a [u8], usize);

impl Bits<'_> {
    fn number(&mut self, width: usize) -> usize {
        self.1 += width;
        (self.1 - width..self.1)
            .fold(0, |value, at| 2 * value + usize::from(self.0[at / 8] >> (7 - at % 8) & 1))
    }

    fn gamma(&mut self) -> usize {
        let zeros = (0..).take_while(|_| self.number(1) == 0).count();
        1 << zeros | self.number(zeros)
    }

    /// A map from (length, word) to token.
    fn code(&mut self) -> BTreeMap<(usize, usize), usize> {
        let (mut lengths, mut next) = (Vec::new(), 0);
        for _ in 1..self.gamma() {
            next += self.gamma();
            lengths.push((self.number(4), next - 1));
        }
        lengths.sort();
        let mut sum = 0usize;
        let assign = |(len, token): (usize, usize)| {
            sum += 2048 >> len;
            ((len, sum / (2048 >> len) - 1), token)
        };
        lengths.into_iter().map(assign).collect()
    }

    fn token(&mut self, code: &BTreeMap<(usize, usize), usize>) -> usize {
        let mut word = (0, 0);
        while !code.contains_key(&word) {
            word = (word.0 + 1, 2 * word.1 + self.number(1));
        }
        code[&word]
    }
}

/// The words of each tree with the trees that they name, and the size of the table.
fn read(stored: &[u8]) -> (Vec<Vec<Word>>, usize) {
    let (mut bits, trees, mut tree) = (Bits(stored, 16), usize::from(stored[1]), 0);
    let mut next_tree = |_| {
        if trees > 1 && bits.number(1) == 1 {
            tree = bits.number(trees.next_power_of_two().ilog2() as usize);
        }
        tree
    };
    let next: Vec<usize> = (0..256).map(&mut next_tree).collect();
    let branches: Vec<usize> = (0..256).filter(|_| bits.number(1) == 1).collect();
    let grown: Vec<bool> = (0..trees).map(|tree| tree > 0 && bits.number(1) == 1).collect();
    let codes = [bits.code(), bits.code(), bits.code()];
    bits.1 = bits.1.next_multiple_of(8);

    let mut forest = Vec::new();
    for (tree, grown) in grown.into_iter().enumerate() {
        let (mut words, mut waiting): (Vec<_>, VecDeque<_>) = match tree {
            0 => (
                (0..256).map(|byte| (vec![byte], next[byte])).collect(),
                branches.iter().map(|&byte| vec![byte]).collect(),
            ),
            _ => (vec![(vec![], 0)], grown.then(Vec::new).into_iter().collect()),
        };
        while let Some(parent) = waiting.pop_front() {
            let mut least = 0;
            loop {
                let token =
                    bits.token(&codes[if parent.is_empty() { 2 } else { usize::from(least > 0) }]);
                let byte = least + token % 256;
                let word = [&parent[..], &[byte]].concat();
                waiting.extend((token & 256 != 0).then(|| word.clone()));
                words.push((word, next[byte]));
                least = byte + 1;
                if token >= 512 {
                    break;
                }
            }
        }
        forest.push(words);
    }
    (forest, bits.1.div_ceil(8))
}

#[track_caller]
fn assert_as_specified(table: &Table) {
    let words = table.forest().trees().map(|tree| tree.words().collect()).collect();
    assert!(read(table.as_bytes()) == (words, table.as_bytes().len()));
}

/// Packs a string of binary digits after the two bytes of the header.
fn stored(bits: u8, trees: u8, digits: &str) -> Vec<u8> {
    let digits: Vec<u8> =
        digits.bytes().filter(u8::is_ascii_digit).map(|digit| digit - b'0').collect();
    let byte =
        |digits: &[u8]| digits.iter().fold(0, |byte, digit| 2 * byte + digit) << (8 - digits.len());
    [bits, trees].into_iter().chain(digits.chunks(8).map(byte)).collect()
}

/// One tree, in which only `a` has children. Eldest children are `a`, last, with children (1) or without (0).
fn chain(bits: u8, tokens: &str) -> Vec<u8> {
    let codes = "011  0000000001001100010 0001  00000000100000000 0001  1  1  0000000";
    stored(bits, 1, &format!("{}1{} {codes} {tokens}", "0".repeat(97), "0".repeat(158)))
}

#[test]
fn trained_tables_are_as_specified() {
    for data in [text(1, 100), text(1, 30_000), text(1, 400_000), noise(30_000)] {
        assert_as_specified(&Table::train(&[&data]));
        assert_as_specified(&Table::read(phrase::Table::train(&[&data]).as_bytes()).unwrap().0);
    }
}

#[test]
fn the_example_of_the_specification() {
    let bytes = chain(9, "10");
    assert_eq!(bytes[34..], [0x60, 0x09, 0x88, 0x40, 0x20, 0x03, 0x80, 0x80]);
    let (table, len) = phrase::Table::read(&bytes).unwrap();
    let mut message = [0; 6];
    assert_eq!(
        phrase::Decoder::new().decode_string(&table, &[0x01, 0xc5, 0x00, 0x04], &mut message),
        Ok(6)
    );
    assert_eq!((&message, len), (b"aaabaa", 42));
    let unassigned = phrase::Decoder::new().decode_string(&table, &[0x02, 0x01], &mut message);
    assert_eq!(unassigned, Err(Error::UnassignedCodeword));
}

#[test]
fn limits_are_named() {
    let over = |what, value, limit| Some(Error::OverLimit { what, value, limit });
    assert_eq!(Table::read(&[8, 129]).err(), over("trees", 129, 128));
    assert_eq!(phrase::Table::read(&[8, 2]).err(), over("trees", 2, 1));
    assert_eq!(Table::read(&[16, 2]).err(), over("codewords", 1 << 17, 1 << 16));
    assert_as_specified(&Table::read(&chain(9, &format!("{}0", "1".repeat(30)))).unwrap().0);
    assert_eq!(
        Table::read(&chain(9, &format!("{}0", "1".repeat(31)))).err(),
        over("bytes in a word", 33, 32)
    );
}

#[test]
fn each_fault_is_named() {
    let invalid = |field| Some(Error::InvalidTable { field });
    let all = "1".repeat(256);
    for (bytes, error) in [
        (vec![7, 1], invalid("codeword width")),
        (vec![17, 1], invalid("codeword width")),
        (vec![8, 0], invalid("number of trees")),
        (stored(8, 3, "1 11"), invalid("next tree")),
        (chain(8, "0 0000000000000000"), invalid("number of words")),
        (chain(9, "10 1"), Some(Error::InvalidPadding)),
        (chain(9, "11111111"), Some(Error::Truncated)),
        // Lengths 1 1 1 are over-subscribed.
        (stored(9, 1, &format!("{all} 00100 10001 10001 10001 1 1")), invalid("code lengths")),
        // With lengths 2 2, the word 11 is unassigned.
        (stored(9, 1, &format!("{all} 011 10010 10010 1 1 0 {all}")), invalid("token")),
        // Children with a gap of 0 that never end.
        (
            stored(10, 1, &format!("{all} 010 10001 010 10001 1 {}", "0".repeat(400))),
            invalid("byte"),
        ),
    ] {
        assert_eq!(Table::read(&bytes).err(), error, "{bytes:?}");
    }
}

proptest! {
    #![proptest_config(seeded(30))]

    #[test]
    fn damage_is_refused_or_read_as_specified(seed in 0..1000u64, flips in prop::collection::vec(any::<usize>(), 100)) {
        let data = text(seed, 3000);
        let mut packed = vec![0; markov::compress_bound(data.len())];
        let len = markov::Encoder::new().compress(&data, &mut packed).unwrap();
        let (mut decoder, mut output, mut plain) = (markov::Decoder::new(), data.clone(), data);
        for flip in flips {
            let mut damaged = packed[..len].to_vec();
            damaged[flip / 8 % len] ^= 1 << (flip % 8);
            let result = decoder.decompress(&damaged, &mut output);
            match Table::read(&damaged) {
                Err(error) => prop_assert_eq!(result, Err(error)),
                Ok((table, size)) => {
                    assert_as_specified(&table);
                    prop_assert_eq!(table.forest().decode(&damaged[size..], &mut plain).is_ok(), result.is_ok());
                    prop_assert!(result.is_err() || output == plain);
                }
            }
        }
    }
}
