use proptest::prelude::*;
use varfix_markov_vf::ctw::{Decoder, Encoder, Error, MAX_BLOCK_LEN, compress_bound};
use varfix_models::{Distribution, MarkovSource};

use crate::{ctw_reference, rows, seeded};

fn compress(encoder: &mut Encoder, input: &[u8]) -> Vec<u8> {
    let mut packed = vec![0xAA; compress_bound(input.len())];
    let len = encoder.compress(input, &mut packed).unwrap();
    packed.truncate(len);
    packed
}

fn decompress(packed: &[u8], len: usize) -> Result<Vec<u8>, Error> {
    let mut output = vec![0xAA; len];
    Decoder::new().decompress(packed, &mut output).map(|()| output)
}

/// Compresses, and checks the block with the crate's decoder and the reference.
#[track_caller]
fn round_trip(encoder: &mut Encoder, input: &[u8]) -> Vec<u8> {
    let packed = compress(encoder, input);
    assert!(decompress(&packed, input.len()).unwrap() == input);
    assert!(ctw_reference::decode(&packed, input.len()) == input);
    packed
}

/// A chain of order 2 on 12 symbols.
fn source() -> MarkovSource {
    let row = |state: u64| {
        (0..12).map(|symbol| 1 << ((state * state + state / 12 + 5 * symbol) % 12)).collect()
    };
    MarkovSource::chain(2, rows(&(0..144).map(row).collect::<Vec<Vec<u64>>>())).unwrap()
}

fn text(len: usize) -> Vec<u8> {
    source().sample(1).bytes(len).unwrap()
}

fn noise(len: usize) -> Vec<u8> {
    Distribution::from_counts(&[1; 256]).unwrap().sample(2).bytes(len).unwrap()
}

#[test]
fn the_documented_example_never_changes() {
    let packed = round_trip(&mut Encoder::new(), &b"abracadabra".repeat(8));
    assert_eq!(packed, b"\x10\x80\xC5\xAD\x0E\x55\x6B\xB8\x74\xF9\xB7\x04\xF4");
}

#[test]
fn the_rate_nears_the_entropy_of_a_chain() {
    let rate = 8.0 * round_trip(&mut Encoder::new(), &text(100_000)).len() as f64 / 100_000.0;
    let entropy = source().entropy_rate().unwrap();
    assert!(entropy < rate && rate < 1.1 * entropy, "{rate} against {entropy}");
}

#[test]
fn empty_one_symbol_and_every_byte_round_trip() {
    let every: Vec<u8> = (0..=255).collect();
    for input in [&b""[..], b"z", b"zzzz", &every, &every.repeat(8)] {
        round_trip(&mut Encoder::new(), input);
    }
    let zeros = vec![0; MAX_BLOCK_LEN];
    let packed = compress(&mut Encoder::new(), &zeros);
    assert!(packed.len() == 2 && decompress(&packed, MAX_BLOCK_LEN).unwrap() == zeros);
}

#[test]
fn fibonacci_counts_make_a_deep_tree_that_round_trips() {
    let counts = std::iter::successors(Some((1, 1)), |&(a, b)| Some((b, a + b)));
    let input: Vec<u8> =
        (0..20).zip(counts).flat_map(|(byte, (count, _))| vec![byte; count]).collect();
    round_trip(&mut Encoder::new(), &input);
}

#[test]
fn an_incompressible_block_between_skewed_ones_leaves_no_trace() {
    let (mut encoder, mut decoder) = (Encoder::new(), Decoder::new());
    for input in [text(3000), noise(5000), text(3000), text(500), text(9000)] {
        let packed = compress(&mut encoder, &input);
        assert_eq!(packed, compress(&mut Encoder::new(), &input));
        let mut output = vec![0; input.len()];
        decoder.decompress(&packed, &mut output).unwrap();
        assert_eq!(output, input);
    }
    assert_eq!(compress(&mut encoder, &noise(5000)).len(), 5001);
}

#[test]
fn a_small_model_costs_size_and_bounds_the_decoder() {
    let input = text(20_000);
    let small = round_trip(&mut Encoder::with_memory_log(16).unwrap(), &input);
    let large = compress(&mut Encoder::new(), &input);
    assert!(small.len() > large.len());

    let mut decoder = Decoder::with_memory_log(16).unwrap();
    assert_eq!(decoder.decompress(&small, &mut vec![0; 20_000]), Ok(()));
    let refusal = Error::MemoryOutOfRange { memory_log: 24, least: 16, limit: 16 };
    assert_eq!(decoder.decompress(&large, &mut vec![0; 20_000]), Err(refusal));
}

#[test]
fn a_short_block_does_not_pay_for_the_full_table() {
    let mut packed = compress(&mut Encoder::new(), &text(90));
    assert_eq!(packed[0], 16);
    // Nor can it claim to.
    packed[0] = 27;
    let mut decoder = Decoder::new();
    decoder.decompress(&packed, &mut [0; 90]).unwrap();
    assert!(format!("{decoder:?}").contains("bytes: 62528"), "{decoder:?}");
}

#[test]
fn memory_settings_are_bounded() {
    for memory_log in [1, 15, 28, 255] {
        let refusal = Error::MemoryOutOfRange { memory_log, least: 16, limit: 27 };
        assert_eq!(decompress(&[memory_log, 0x40], 1), Err(refusal));
        assert_eq!(Encoder::with_memory_log(memory_log).unwrap_err(), refusal);
    }
}

#[test]
fn a_stream_with_a_byte_more_or_less_is_refused() {
    for input in [text(300), noise(300), vec![7; 300]] {
        let packed = compress(&mut Encoder::new(), &input);
        assert_eq!(decompress(&[&packed[..], &[0xFF]].concat(), 300), Err(Error::TrailingData));
        for len in 0..packed.len() {
            assert_eq!(decompress(&packed[..len], 300), Err(Error::Truncated));
        }
    }
}

#[test]
fn an_output_of_the_exact_size_is_enough() {
    for input in [vec![b'a'; 65], text(650), noise(65)] {
        let packed = round_trip(&mut Encoder::new(), &input);
        let mut output = vec![0; packed.len()];
        assert_eq!(Encoder::new().compress(&input, &mut output), Ok(packed.len()));
        assert_eq!(output, packed);
        assert_eq!(Encoder::new().compress(&input, &mut output[1..]), Err(Error::OutputTooSmall));
    }
}

#[test]
fn a_block_one_byte_over_the_limit_names_it() {
    let error = Error::BlockTooLong { len: MAX_BLOCK_LEN + 1, limit: MAX_BLOCK_LEN };
    assert_eq!(Encoder::new().compress(&vec![0; MAX_BLOCK_LEN + 1], &mut [0; 9]), Err(error));
    assert_eq!(decompress(&[16, 0x40], MAX_BLOCK_LEN + 1), Err(error));
}

#[test]
fn malformed_trees_and_endings_name_their_cause() {
    assert_eq!(
        decompress(&[16, 255, 255, 255, 255, 255, 255, 255], 1),
        Err(Error::TreeTooDeep { limit: 48 })
    );
    // One leaf: 255, then 256.
    assert_eq!(decompress(&[16, 0, 0x40, 0], 1), Ok(vec![255]));
    assert_eq!(decompress(&[16, 0, 0x40, 0x40], 1), Err(Error::SymbolOutOfRange));
    assert_eq!(decompress(&[16, 0x41], 1), Err(Error::TrailingData));
    // The leaves 0 and 1, and a codeword that is not the lowest for its one decision.
    assert_eq!(decompress(&[16, 0b1010_1000, 0, 0, 0, 0, 0, 0, 0, 0], 1), Ok(vec![0]));
    assert_eq!(
        decompress(&[16, 0b1010_1000, 0, 0, 0, 1, 0, 0, 0, 0], 1),
        Err(Error::UnassignedCodeword)
    );
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn any_block_round_trips(
        words in prop::collection::vec(prop::collection::vec(any::<u8>(), 1..30), 1..12),
        picks in prop::collection::vec(any::<prop::sample::Index>(), 0..100),
        memory_log in 16..19u8,
    ) {
        let input: Vec<u8> = picks.iter().flat_map(|pick| pick.get(&words).clone()).collect();
        round_trip(&mut Encoder::with_memory_log(memory_log).unwrap(), &input);
    }

    #[test]
    fn a_damaged_block_is_refused_or_is_valid(at: prop::sample::Index, flip in 1..=255u8, len in 150..250usize) {
        let mut packed = compress(&mut Encoder::new(), &text(200));
        let at = at.index(packed.len().min(8 + usize::from(flip)));
        packed[at] ^= flip;
        if let Ok(output) = decompress(&packed, len) {
            prop_assert_eq!(output, ctw_reference::decode(&packed, len));
        }
    }
}
