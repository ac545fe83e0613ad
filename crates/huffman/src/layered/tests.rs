//! Against the format written out plainly, the entropy, and the plain block.

use std::vec;
use std::vec::Vec;

use varfix_models::{Distribution, Histogram};

use super::*;
use crate::block::tests::noise;
use crate::block::{self, Table};

fn sample(weights: &[f64], len: usize) -> Vec<u8> {
    Distribution::from_weights(weights).unwrap().sample(len as u64).bytes(len).unwrap()
}

/// Sources with a lopsided root, a lopsided node further down, runs, and none of those.
fn inputs(len: usize) -> [Vec<u8>; 7] {
    let runs = sample(&[5.0, 1.0, 1.0], len.div_ceil(11))
        .into_iter()
        .flat_map(|byte| [byte; 11])
        .take(len)
        .collect();
    let steep: Vec<f64> = (0..14).map(|rank| 0.2f64.powi(rank)).collect();
    [
        sample(&[9.0, 1.0], len),
        sample(&[0.5, 0.45, 0.05], len),
        sample(&steep, len),
        runs,
        sample(&[1.0; 40], len),
        sample(&[1.0; 256], len),
        vec![3; len],
    ]
}

fn compress(encoder: &mut Encoder, input: &[u8]) -> Vec<u8> {
    let mut packed = vec![0; compress_bound(input.len())];
    let len = encoder.compress(input, &mut packed).unwrap();
    packed[..len].to_vec()
}

/// A part, by the definition of the format.
fn plain_part(input: &mut &[u8], len: usize) -> Vec<u8> {
    if len == 0 {
        return Vec::new();
    }
    let mut next = || *input.split_off_first().unwrap();
    match next() {
        1 => input.split_off(..len).unwrap().to_vec(),
        2 => {
            let (symbol, bitmap) = (next(), plain_part(input, len.div_ceil(8)));
            let bits = (0..len).map(|i| bitmap[i / 8] >> (i % 8) & 1 == 1);
            let mut others = plain_part(input, bits.clone().filter(|&bit| bit).count()).into_iter();
            bits.map(|bit| if bit { others.next().unwrap() } else { symbol }).collect()
        }
        mode => {
            let (listed, used) = Table::read(input).unwrap();
            let mut order: Vec<u8> = (0..=255).collect();
            order.sort_by_key(|byte| if mode == 3 { byte.count_ones() } else { 0 });
            let mut lengths = [0; 256];
            order
                .iter()
                .zip(listed.lengths())
                .for_each(|(&byte, &length)| lengths[usize::from(byte)] = length);

            // The payload ends at the first length that is not too short.
            let (table, rest, mut output) =
                (Table::from_lengths(&lengths).unwrap(), &input[used..], vec![0; len]);
            let mut decoder = std::boxed::Box::new(block::Decoder::new());
            let ends: Vec<usize> = (0..=rest.len()).collect();
            let end = ends.partition_point(|&end| {
                decoder.decode(&table, &rest[..end], &mut output) == Err(Error::Truncated)
            });
            decoder.decode(&table, &rest[..end], &mut output).unwrap();
            *input = &rest[end..];
            output
        }
    }
}

fn decompress(packed: &[u8], len: usize) -> Result<Vec<u8>, Error> {
    let mut results = Backend::available().map(|backend| {
        let mut back = vec![0; len];
        Decoder::with_backend(backend).decompress(packed, &mut back).map(|()| back)
    });
    let first = results.next().unwrap();
    results.for_each(|result| assert!(result == first));
    first
}

#[test]
fn every_back_end_writes_and_reads_the_format() {
    let mut encoders: Vec<Encoder> = Backend::available().map(Encoder::with_backend).collect();
    for input in [0, 1, 2, 63, 200, 513, 4096, 4097, 40_001].into_iter().flat_map(inputs) {
        let packed = compress(&mut encoders[0], &input);
        assert!(encoders.iter_mut().all(|encoder| compress(encoder, &input) == packed));
        let mut rest = &packed[..];
        assert!(plain_part(&mut rest, input.len()) == input && rest.is_empty());
        assert!(decompress(&packed, input.len()).unwrap() == input);
    }
}

#[test]
fn it_costs_at_most_a_byte_more_than_a_plain_block_in_any_output_that_holds_it() {
    let (mut encoder, mut plain, mut next) = (Encoder::new(), block::Encoder::new(), noise(1));
    for round in 0..200 {
        // Near a half and a quarter, splitting and not splitting are closest.
        let top = [0.25, 0.33, 0.5, 0.57][round % 4] + (next() % 60) as f64 / 1000.0;
        let others = 1 + next() % 30;
        let weights: Vec<f64> =
            [top].into_iter().chain((0..others).map(|_| (1.0 - top) / others as f64)).collect();
        let input = sample(&weights, 1 + next() % if round % 10 == 0 { 70_000 } else { 6000 });
        let packed = compress(&mut encoder, &input);
        assert!(
            packed.len() <= 1 + plain.compress(&input, &mut vec![0; 80_000]).unwrap(),
            "{weights:?}"
        );

        let mut exact = vec![0; packed.len()];
        assert!(encoder.compress(&input, &mut exact) == Ok(packed.len()) && exact == packed);
        assert_eq!(encoder.compress(&input, &mut exact[1..]), Err(Error::OutputTooSmall));
    }
}

#[test]
fn coin_flips_come_close_to_their_entropy() {
    let mut encoder = Encoder::new();
    for (p, efficiency) in [0.5, 0.585, 0.7, 0.8, 0.9, 0.94, 0.985, 0.99]
        .map(|p| (p, 0.98))
        .into_iter()
        .chain([(0.999, 0.9)])
    {
        let input = sample(&[p, 1.0 - p], 1 << 20);
        let entropy = Histogram::of(&input).entropy() * input.len() as f64 / 8.0;
        let len = compress(&mut encoder, &input).len();
        assert!(entropy >= efficiency * len as f64, "{p}: {len} bytes for {entropy}");
    }
}

#[test]
fn back_ends_agree_on_damage() {
    let (mut encoder, mut next) = (Encoder::new(), noise(2));
    for input in inputs(1500) {
        let packed = compress(&mut encoder, &input);
        for _ in 0..30 {
            let mut damaged = packed.clone();
            damaged[next() % packed.len().min(60)] ^= 1 << (next() % 8);
            let _ = decompress(&damaged, input.len());
            assert!(decompress(&packed[..next() % packed.len()], input.len()).is_err());
        }
        assert_eq!(
            decompress(&[&packed[..], &[0]].concat(), input.len()),
            Err(Error::TrailingData)
        );
    }
}

#[test]
fn depth_modes_and_padding_are_checked() {
    // Each layer has a stored bitmap of one 1.
    let nested = |depth| [[SPLIT, b'a', STORED, 1].repeat(depth), vec![STORED, b'b']].concat();
    assert_eq!(decompress(&nested(8), 1).unwrap(), b"b");
    assert_eq!(decompress(&nested(9), 1), Err(Error::TooDeep { limit: 8 }));
    assert_eq!(decompress(&[SPLIT; 1000], 1000), Err(Error::TooDeep { limit: 8 }));
    assert_eq!(decompress(&[4], 1), Err(Error::UnknownMode { mode: 4 }));
    assert_eq!(decompress(&[SPLIT, b'a', STORED, 2, STORED, b'b'], 1), Err(Error::InvalidPadding));
}

#[test]
fn the_example_in_the_format_description() {
    assert_eq!(decompress(b"\x02a\x01\x10\x02\x01bc", 10).unwrap(), b"aaaabaaaac");
}
