//! Which codec a block gets when the user does not say.

use varfix::{Codec, Level, Options, compress_with, inspect};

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
fn a_level_takes_repeats_only_where_they_pay() {
    let fast = |input: &[u8]| compress_with(input, &Options::new().fast());
    assert!(varfix::compress(&sparse(1_300_000)) == fast(&sparse(1_300_000)));
    for options in [1, 3, 5, 7].map(|level| Options::new().level(Level::new(level).unwrap())) {
        for input in [sparse(40_000), skewed(100_000), random(100_000), text(40)] {
            let (packed, fast) = (compress_with(&input, &options), fast(&input));
            assert!(
                packed == fast,
                "{options:?}: {} of {}, not {}",
                packed.len(),
                input.len(),
                fast.len()
            );
        }
        let input = text(50_000);
        let packed = compress_with(&input, &options);
        assert_eq!(codecs(&packed), [Codec::Lz]);
        assert!(packed.len() < fast(&input).len() * 2 / 3);
        assert!(decompress(&packed).unwrap() == input);
    }
}

#[test]
fn best_takes_the_smaller_of_ctw_and_level_9_for_each_stretch() {
    let (input, options) = ([text(20_000), random(2000).repeat(10)].concat(), blocks_of(20_000));
    let packed = compress_with(&input, &options.clone().best());
    assert_eq!(codecs(&packed), [Codec::Ctw, Codec::Lz]);
    for other in [options.clone().level(Level::BEST), options.codec(Codec::Ctw)] {
        assert!(packed.len() < compress_with(&input, &other).len());
    }
    assert!(decompress(&packed).unwrap() == input);
}

#[test]
fn a_change_of_kind_costs_little_and_no_dictionary_outlives_its_stretch() {
    let shouted: Vec<u8> = text(400_000).iter().map(u8::to_ascii_uppercase).collect();
    let parts = [text(500_000), random(200_000), shouted, sparse(400_000), text(300_000)];
    for options in [Options::new(), Options::new().codec(Codec::Markov)] {
        let apart: usize = parts.iter().map(|part| compress_with(part, &options).len()).sum();
        let packed = compress_with(&parts.concat(), &options);
        assert!(packed.len() < apart + apart / 12, "{} against {apart}", packed.len());
        assert!(decompress(&packed).unwrap() == parts.concat());
    }
}

#[test]
fn a_damaged_dictionary_loses_only_its_own_blocks() {
    let input = [text(100_000), skewed(100_000)].concat();
    let mut packed = compress_with(&input, &blocks_of(20_000).codec(Codec::Markov));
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

#[test]
fn a_level_does_not_outlive_the_choice_that_replaced_it() {
    let (data, lz) = (text(20_000), |options: Options| options.codec(Codec::Lz));
    let [usual, best] = [3, 9]
        .map(|level| compress_with(&data, &lz(Options::new().level(Level::new(level).unwrap()))));
    assert!(usual != best);
    let table = varfix::Table::train(Codec::Huffman, &[&data]).unwrap();
    let ninth = Options::new().level(Level::BEST);
    for options in [Options::new().best(), ninth.clone().fast(), ninth.table(table)] {
        assert!(compress_with(&data, &lz(options)) == usual);
    }
}
