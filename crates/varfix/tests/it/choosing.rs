//! Which codec a block gets when the user does not say.

use varfix::{Codec, Options, compress_with, inspect};

use crate::*;

fn codecs(packed: &[u8]) -> Vec<Codec> {
    inspect(packed).unwrap().codecs().iter().map(|usage| usage.codec()).collect()
}

#[test]
fn fast_picks_the_smallest_order_0_codec() {
    for (input, expected) in [
        (sparse(300_000), Codec::Layered),
        (skewed(300_000), Codec::Huffman),
        (sparse(256), Codec::Tunstall),
    ] {
        let packed = compress_with(&input, &Options::new().fast());
        assert_eq!(codecs(&packed), [expected]);
        for codec in [Codec::Huffman, Codec::Layered, Codec::Tunstall] {
            assert!(
                packed.len()
                    <= compress_with(&input, &Options::new().codec(codec)).len() * 1001 / 1000
            );
        }
        assert!((packed.len() as f64) < 1.03 * entropy_bytes(&input) + 70.0);
        assert!(decompress(&packed).unwrap() == input);
    }
}

#[test]
fn blocks_end_where_the_content_changes() {
    let parts = [sparse(200_000), random(100_000), skewed(300_000), sparse(250_000)];
    let apart: usize =
        parts.iter().map(|part| compress_with(part, &Options::new().fast()).len()).sum();
    let packed = compress_with(&parts.concat(), &Options::new().fast());
    assert!(packed.len() < apart + apart / 10, "{} against {apart}", packed.len());
    assert!(decompress(&packed).unwrap() == parts.concat());
}

#[test]
fn the_default_learns_only_where_that_pays() {
    let fast = |input: &[u8]| compress_with(input, &Options::new().fast());
    for input in [sparse(1_300_000), skewed(300_000), random(100_000), text(200)] {
        assert!(varfix::compress(&input) == fast(&input));
    }
    let input = text(300_000);
    let packed = varfix::compress(&input);
    assert_eq!(codecs(&packed), [Codec::Markov]);
    assert!(packed.len() < fast(&input).len() * 9 / 10);
}

#[test]
fn a_change_of_kind_costs_little_and_no_dictionary_outlives_its_stretch() {
    let shouted: Vec<u8> = text(400_000).iter().map(u8::to_ascii_uppercase).collect();
    let parts = [text(500_000), random(200_000), shouted, sparse(400_000), text(300_000)];
    let apart: usize = parts.iter().map(|part| varfix::compress(part).len()).sum();
    let (input, packed) = (parts.concat(), varfix::compress(&parts.concat()));
    assert!(packed.len() < apart + apart / 12, "{} against {apart}", packed.len());
    assert!(decompress(&packed).unwrap() == input);
}

#[test]
fn a_damaged_dictionary_loses_only_its_own_blocks() {
    let input = [text(100_000), skewed(100_000)].concat();
    let mut packed = compress_with(&input, &blocks_of(20_000));
    let (table, kind) = records(&packed)[0].clone();
    assert_eq!(kind, 2);
    packed[table.end - 1] ^= 1;

    let mut saved = Vec::new();
    let recovery = varfix::recover(&packed[..], &mut saved, &Options::new()).unwrap();
    assert_eq!(
        recovery.losses().iter().map(|loss| (loss.start(), loss.end())).collect::<Vec<_>>(),
        [(0, Some(100_000))]
    );
    assert!(saved[100_000..] == input[100_000..]);
}
