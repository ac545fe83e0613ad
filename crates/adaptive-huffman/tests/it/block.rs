//! The block codec, and inputs on which other codecs have failed.

use proptest::prelude::*;
use varfix_adaptive_huffman::block::{Decoder, Encoder, MAX_BLOCK_LEN, compress_bound};
use varfix_adaptive_huffman::{Error, Variant};

use crate::{noise, seeded, skewed, variants};

fn compress(encoder: &mut Encoder, input: &[u8]) -> Vec<u8> {
    let mut packed = vec![0; compress_bound(input.len())];
    let len = encoder.compress(input, &mut packed).unwrap();
    packed.truncate(len);
    packed
}

fn decompress(packed: &[u8], len: usize) -> Result<Vec<u8>, Error> {
    let mut output = vec![0; len];
    Decoder::new().decompress(packed, &mut output).map(|()| output)
}

fn encoders() -> impl Iterator<Item = Encoder> {
    variants().map(|variant| Encoder::with_variant(variant).unwrap())
}

fn round_trip(input: &[u8]) {
    for mut encoder in encoders() {
        assert_eq!(decompress(&compress(&mut encoder, input), input.len()).unwrap(), input);
    }
}

#[test]
fn empty_one_symbol_and_every_byte_once() {
    [&b""[..], b"z", b"zzzz", &Vec::from_iter(0..=255)].into_iter().for_each(round_trip);
}

#[test]
fn the_longest_word_eight_times_at_each_bit_offset() {
    // Counts that double make the deepest code that a short block can.
    let lesson: Vec<u8> = (0..13).flat_map(|byte| vec![byte; 1 << byte]).collect();
    for offset in 0..8 {
        round_trip(&[&lesson[..], &vec![12; offset], &[200; 8], &[201, 202, 203]].concat());
    }
}

#[test]
fn a_byte_more_or_less_is_the_same_error_in_every_variant() {
    let input = skewed(5000, 0);
    for mut encoder in encoders() {
        let packed = compress(&mut encoder, &input);
        assert_eq!(decompress(&[&packed[..], &[0xff]].concat(), 5000), Err(Error::TrailingData));
        assert_eq!(decompress(&packed[..packed.len() - 1], 5000), Err(Error::Truncated));
    }
}

#[test]
fn padding_never_decodes_as_more_symbols() {
    let packed = compress(&mut Encoder::with_variant(Variant::vitter()).unwrap(), b"bb");
    assert_eq!(packed, [3, b'b', 0b1000_0000]);
    assert_eq!(decompress(&packed, 2).unwrap(), b"bb");
    assert_eq!(decompress(&[3, b'b', 0b1100_0000], 2), Err(Error::InvalidPadding));
}

#[test]
fn nothing_of_a_stored_block_is_reused() {
    let (input, mut decoder, mut output) = (skewed(6000, 9), Decoder::new(), vec![0; 6000]);
    for mut encoder in encoders() {
        let first = compress(&mut encoder, &input);
        assert_eq!(encoder.compress(&noise(6000), &mut output), Err(Error::OutputTooSmall));
        assert_eq!(compress(&mut encoder, &input), first);
        assert!(decoder.decompress(&first[..first.len() / 2], &mut output).is_err());
        decoder.decompress(&first, &mut output).unwrap();
        assert_eq!(output, input);
    }
}

#[test]
fn outputs_of_exactly_the_right_size_suffice() {
    round_trip(&[b'a'; 65]);
    for mut encoder in encoders() {
        let mut exact = compress(&mut encoder, &[b'a'; 65]);
        assert_eq!(encoder.compress(&[b'a'; 65], &mut exact), Ok(exact.len()));
        assert_eq!(encoder.compress(&[b'a'; 65], &mut exact[1..]), Err(Error::OutputTooSmall));
    }
}

#[test]
fn a_block_one_byte_over_the_limit_names_the_limit() {
    let mut block = vec![0; MAX_BLOCK_LEN + 1];
    let error = Error::BlockTooLong { len: block.len(), limit: MAX_BLOCK_LEN };
    assert_eq!(Encoder::new().compress(&block, &mut []), Err(error));
    assert_eq!(Decoder::new().decompress(&[], &mut block), Err(error));
    assert!(error.to_string().contains("16777216"));
}

#[test]
fn bad_headers_are_named() {
    assert_eq!(decompress(&[4], 1), Err(Error::UnknownAlgorithm { id: 4 }));
    assert_eq!(decompress(&[0; 20], 1), Err(Error::HeaderOverflow));
    let too_eager = Error::InvalidParameter { name: "period", value: 1, min: 16, max: 1 << 30 };
    assert_eq!(decompress(&[0, 0b1100_0000], 1), Err(too_eager));
    assert_eq!(Encoder::with_variant(Variant::rebuild(1)).err(), Some(too_eager));
}

/// Stored blocks must decode for ever, so every tie-break is pinned.
#[test]
fn the_format_is_stable() {
    let input = [skewed(3000, 0), noise(1000), skewed(3000, 100)].concat();
    let digest = |packed: Vec<u8>| {
        packed.iter().fold(0u32, |sum, &byte| sum.wrapping_mul(31).wrapping_add(byte.into()))
    };
    let digests: Vec<u32> =
        encoders().take(10).map(|mut encoder| digest(compress(&mut encoder, &input))).collect();
    let pinned = [
        2871116139, 965039894, 67655660, 2456968252, 3521684678, 909316281, 3031047857, 2275671862,
        594933323, 868996173,
    ];
    assert_eq!(digests, pinned);
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn damage_is_refused_or_is_the_block_of_other_bytes(at in 0..999usize, flip in 1..=255u8) {
        for mut encoder in encoders() {
            let mut packed = compress(&mut encoder, &skewed(900, 0));
            // The header stays, so that the same encoder can check the result.
            let body = packed.len() - 16;
            packed[16 + at % body] ^= flip;
            if let Ok(other) = decompress(&packed, 900) {
                prop_assert_eq!(compress(&mut encoder, &other), packed);
            }
        }
    }
}
