use proptest::prelude::*;
use varfix_models::Histogram;
use varfix_tunstall::block::{
    Decoder, Encoder, Error, MAX_BLOCK_LEN, Table, compress_bound, estimate,
};

use crate::support::{Random, seeded, source};

fn compress(encoder: &mut Encoder, input: &[u8]) -> Vec<u8> {
    let mut block = vec![0; compress_bound(input.len())];
    let size = encoder.compress(input, &mut block).unwrap();
    block.truncate(size);
    block
}

fn decompress(decoder: &mut Decoder, block: &[u8], len: usize) -> Result<Vec<u8>, Error> {
    let mut output = vec![0xa5; len + 300];
    let result = decoder.decompress(block, &mut output[..len]);
    assert!(output.drain(len..).all(|byte| byte == 0xa5));
    result.map(|()| output)
}

fn round_trip(input: &[u8]) -> Vec<u8> {
    let block = compress(&mut Encoder::new(), input);
    assert_eq!(decompress(&mut Decoder::new(), &block, input.len()).unwrap(), input);
    block
}

fn laplacian(ratio: f64, len: usize) -> Vec<u8> {
    Random::new(6)
        .bytes(&source(&(-128..128).map(|k: i32| ratio.powi(k.abs())).collect::<Vec<_>>()), len)
}

/// Samples from flat to all but constant, over few bytes or many.
pub(crate) fn samples(lengths: impl Strategy<Value = usize>) -> impl Strategy<Value = Vec<u8>> {
    let weights = prop_oneof![1..6usize, 1..=256usize]
        .prop_flat_map(|count| prop::collection::vec(0.01..1.0f64, count));
    (weights, 0..12i32, 0..16i32, lengths, any::<u64>()).prop_map(
        |(mut weights, power, spike, len, seed)| {
            weights.iter_mut().for_each(|weight| *weight = weight.powi(power));
            weights[0] *= 2f64.powi(spike);
            let bytes = Random::new(seed).bytes(&source(&weights), len);
            bytes.into_iter().map(|byte| byte.wrapping_mul(77) ^ seed as u8).collect()
        },
    )
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn blocks_round_trip_and_damage_is_harmless(
        input in samples(prop_oneof![1..50usize, 1..5000usize, 60_000..70_000usize]), seed: u64,
    ) {
        let block = round_trip(&input);
        prop_assert_eq!(Encoder::new().compress(&input, &mut vec![0; block.len()]), Ok(block.len()));
        prop_assert_eq!(Encoder::new().compress(&input, &mut vec![0; block.len() - 1]), Err(Error::OutputTooSmall));
        let (mut random, mut decoder) = (Random::new(seed), Decoder::new());
        let (longer, shorter) = ([&block[..], &[0xff]].concat(), &block[..random.below(block.len())]);
        prop_assert_eq!(decompress(&mut decoder, &longer, input.len()), Err(Error::TrailingData));
        prop_assert_eq!(decompress(&mut decoder, shorter, input.len()), Err(Error::Truncated));
        for reach in [2, 3, 8, 40, 400, usize::MAX] {
            let mut damaged = block.clone();
            damaged[random.below(block.len().min(reach))] ^= 1 << random.below(8);
            let _ = decompress(&mut decoder, &damaged, input.len());
        }
        prop_assert_eq!(decompress(&mut decoder, &block, input.len()).unwrap(), input);
    }

    #[test]
    fn a_table_serves_other_data(sample in samples(1..3000usize), other in samples(0..3000usize)) {
        let table = Table::covering(&Histogram::of(&sample)).unwrap();
        let mut stored = [0xff; varfix_tunstall::block::MAX_TABLE_LEN];
        let size = table.write(&mut stored).unwrap();
        let (read, read_size) = Table::read(&stored).unwrap();
        prop_assert_eq!((&read, read_size), (&table, size));
        let mut encoder = Encoder::new();
        for input in [&other, &sample] {
            let (mut packed, mut output) = (vec![0; compress_bound(input.len())], vec![0; input.len()]);
            let size = encoder.encode(&table, input, &mut packed).unwrap();
            Decoder::new().decode(&read, &packed[..size], &mut output).unwrap();
            prop_assert_eq!(&output, input);
            compress(&mut encoder, &other);
        }
    }
}

#[test]
fn sizes_are_near_the_entropy_and_the_estimate() {
    for (ratio, least) in
        [(0.06, 0.93), (0.1, 0.95), (0.3, 0.98), (0.6, 0.94), (0.8, 0.93), (0.9, 0.91)]
    {
        let input = laplacian(ratio, 1 << 19);
        let (histogram, size) = (Histogram::of(&input), round_trip(&input).len() as f64);
        let efficiency = histogram.entropy() * input.len() as f64 / 8.0 / size;
        assert!((least..1.0).contains(&efficiency), "{ratio}: {efficiency}");
        assert!((estimate(&histogram) as f64 / size - 1.0).abs() < 0.03, "{ratio}");
    }
}

#[test]
fn empty_one_symbol_and_every_byte_once() {
    assert_eq!((round_trip(b"").len(), estimate(&Histogram::new())), (0, 0));
    assert_eq!(round_trip(b"z"), round_trip(b"zzzz"));
    round_trip(&(0..=255).collect::<Vec<_>>());
    assert!(Table::covering(&Histogram::new()).is_err());
}

#[test]
fn one_stray_byte_among_few_or_many() {
    for common in [1, 2, 3, 4, 5, 40] {
        let mut weights = vec![1.0; common];
        weights[0] = 4.0 * common as f64;
        let mut input = Random::new(7).bytes(&source(&weights), 200_000);
        input[99_999] = 200;
        round_trip(&input);
    }
}

#[test]
fn nothing_is_written_past_65_bytes() {
    round_trip(&[b'a'; 65]);
    round_trip(&[&b"b"[..], &[b'a'; 64]].concat());
}

#[test]
fn skewed_then_incompressible_then_skewed_again() {
    let (mut encoder, mut decoder) = (Encoder::new(), Decoder::new());
    let (skewed, noise) = (laplacian(0.1, 20_000), laplacian(1.0, 20_000));
    for input in [&skewed, &noise, &skewed] {
        assert_eq!(encoder.compress(&noise, &mut [0; 19_999]), Err(Error::OutputTooSmall));
        let block = compress(&mut encoder, input);
        assert_eq!(block, round_trip(input));
        assert_eq!(&decompress(&mut decoder, &block, input.len()).unwrap(), input);
    }
}

#[test]
fn a_table_trained_on_aab_encodes_abc() {
    for sample in [&b"aab"[..], b"a", b"abdefghijklmnop"] {
        let table = Table::covering(&Histogram::of(sample)).unwrap();
        let (mut packed, mut output) = ([0; 16], [0; 3]);
        let size = Encoder::new().encode(&table, b"abc", &mut packed).unwrap();
        Decoder::new().decode(&table, &packed[..size], &mut output).unwrap();
        assert_eq!(&output, b"abc");
    }
}

#[test]
fn a_histogram_that_lacks_a_byte_is_an_error() {
    for (counted, symbol, position) in [(&b""[..], 97, 0), (b"a", 98, 1), (b"ab", 99, 2)] {
        let result =
            Encoder::new().compress_with_histogram(&Histogram::of(counted), b"abc", &mut [0; 99]);
        assert_eq!(result, Err(Error::Unencodable { symbol, position }));
    }
}

#[test]
fn counts_near_the_maximum_do_not_overflow() {
    for top in [[u64::MAX - 2, 1, 1], [u64::MAX / 3; 3], [u64::MAX, 0, 0]] {
        let histogram =
            Histogram::from_counts(std::array::from_fn(|byte| *top.get(byte).unwrap_or(&0)))
                .unwrap();
        let (table, mut packed, mut output) =
            (Table::covering(&histogram).unwrap(), [0; 32], [0; 4]);
        let size = Encoder::new().encode(&table, &[0, 1, 2, 3], &mut packed).unwrap();
        Decoder::new().decode(&table, &packed[..size], &mut output).unwrap();
        assert_eq!(output, [0, 1, 2, 3]);
        assert!(estimate(&histogram) > 0);
    }
}

#[test]
fn a_block_one_byte_over_the_limit() {
    let mut input = vec![0; MAX_BLOCK_LEN + 1];
    let message = "a block of 16777217 bytes is over the limit of 16777216";
    assert_eq!(Encoder::new().compress(&input, &mut []).unwrap_err().to_string(), message);
    assert_eq!(Decoder::new().decompress(&[], &mut input).unwrap_err().to_string(), message);
    input[9] = 1;
    assert!(round_trip(&input[1..]).len() < MAX_BLOCK_LEN / 200);
}

#[cfg(feature = "serde")]
#[test]
fn saved_tables_are_validated() {
    let table = Table::covering(&Histogram::of(b"aaaaabc")).unwrap();
    let saved = serde_json::to_string(&table).unwrap();
    assert_eq!(serde_json::from_str::<Table>(&saved).unwrap(), table);
    assert!(serde_json::from_str::<Table>(&saved.replace(']', ",0]")).is_err());
}
