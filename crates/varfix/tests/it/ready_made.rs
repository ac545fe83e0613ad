//! The ready-made tables against their standards and their sources.

use std::io::Read;

use varfix::bitio::{BitVecWriter, LsbFirst};
use varfix::models::Distribution;
use varfix::tables::*;

#[test]
fn flate2_inflates_a_block_in_the_fixed_code() {
    let mut bits = BitVecWriter::<LsbFirst>::new();
    // The last block, of type 1: every byte, then a match of length 3 at distance 2, then the end mark.
    bits.write(0b011, 3).unwrap();
    (0..256)
        .chain([257])
        .for_each(|symbol| DEFLATE_LITERAL_ENCODER.write(symbol, &mut bits).unwrap());
    DEFLATE_DISTANCE_ENCODER.write(1, &mut bits).unwrap();
    DEFLATE_LITERAL_ENCODER.write(256, &mut bits).unwrap();

    let mut inflated = Vec::new();
    flate2::read::DeflateDecoder::new(&bits.finish()[..]).read_to_end(&mut inflated).unwrap();
    assert_eq!(inflated, (0..=255).chain([254, 255, 254]).collect::<Vec<u8>>());
}

#[test]
fn english_letters_have_the_textbook_lengths() {
    for (letter, bits) in [(b' ', 2), (b'e', 4), (b'q', 9), (b'z', 10)] {
        assert_eq!(ENGLISH_ENCODER.bit_len(&[letter]), Ok(bits));
    }
    let (mut packed, mut back) = ([0; 16], [0u8; 11]);
    let len = ENGLISH_ENCODER.encode(b"hello world", &mut packed).unwrap();
    ENGLISH_DECODER.decode(&packed[..len], &mut back).unwrap();
    assert_eq!(&back, b"hello world");
}

#[test]
fn each_forest_is_near_the_entropy_of_its_source_and_takes_any_byte() {
    let laplacian =
        |decay: f64| (0..256).map(|byte: i32| decay.powi(byte.min(256 - byte))).collect::<Vec<_>>();
    let bitmap = |one_in: f64| {
        (0..=255u8).map(|byte| (one_in - 1.0).powi(byte.count_zeros() as i32)).collect()
    };
    let forests = [
        (&LAPLACIAN_1, laplacian(0.106)),
        (&LAPLACIAN_2, laplacian(0.292)),
        (&LAPLACIAN_3, laplacian(0.52)),
        (&LAPLACIAN_4, laplacian(0.714)),
        (&LAPLACIAN_5, laplacian(0.844)),
        (&BITMAP_16, bitmap(16.0)),
        (&BITMAP_32, bitmap(32.0)),
        (&BITMAP_64, bitmap(64.0)),
        (&BITMAP_128, bitmap(128.0)),
    ];
    for (forest, weights) in forests {
        let source = Distribution::from_weights(&weights).unwrap();
        let input = [source.sample(1).bytes(200_000).unwrap(), (0..=255).collect()].concat();
        let (mut packed, mut back) =
            (vec![0; forest.encode_bound(input.len())], vec![0; input.len()]);
        let len = forest.encode(&input, &mut packed).unwrap();
        forest.decode(&packed[..len], &mut back).unwrap();
        assert!(back == input);
        let efficiency = crate::entropy_bytes(&input) / len as f64;
        assert!(efficiency > 0.87, "{efficiency} at an entropy of {}", source.entropy());
    }
}
