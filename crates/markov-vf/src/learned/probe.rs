//! Estimates what training would gain, without training.
//!
//! Both steps compare the data with a control that has the same bytes in another order, so neither needs a model of
//! what memoryless data looks like.

use alloc::vec;
use alloc::vec::Vec;

use varfix_models::{Histogram, log2};

use super::format::MAX_WORD_LEN;

/// Shorter input cannot pay for a table.
const MIN_LEN: usize = 512;
/// The first step looks at one position in this many, up to a limit.
const SPACING: usize = 32;
const MAX_LOOKS: usize = 4096;
const SLOTS: usize = 2048;
/// The second step parses a few pieces, and then more unless the memory is weak.
const PIECE: usize = 1024;
const FIRST_PIECES: usize = 6;
const WEAK_MEMORY: f64 = 0.94;
const MAX_PIECES: usize = 60;
const GOLDEN: u64 = 0x9e37_79b9_7f4a_7c15;

/// About how many bytes [`Encoder::compress`](crate::markov::Encoder::compress) would write for `input`, or `None` if
/// that shows no memory, so that an order-0 code would do as well.
///
/// `None` takes a look at 8,192 positions at most, and no allocation. An estimate takes a parse of at most 66 KiB. It
/// is the same on every platform, and is meant for choosing a codec: expect an error of a tenth, and more on data that
/// shrinks below a quarter.
///
/// ```
/// use varfix_markov_vf::markov::estimate;
///
/// let text = b"the rain in Spain stays mainly in the plain. ".repeat(200);
/// assert!(estimate(&text).unwrap() < text.len() / 3);
///
/// let source = varfix_models::Distribution::from_counts(&[5, 3, 1, 1])?;
/// assert_eq!(estimate(&source.sample(1).bytes(10_000)?), None);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn estimate(input: &[u8]) -> Option<usize> {
    (input.len() >= MIN_LEN && has_memory(input)).then(|| size(input))
}

/// Whether short strings of `input` repeat clearly more or less often than strings spliced from three places.
fn has_memory(input: &[u8]) -> bool {
    // Multiples of the golden ratio spread evenly, with each far from the last, and fall in step with no record size.
    let word = |look: usize| {
        let at = (u128::from((look as u64).wrapping_mul(GOLDEN)) * (input.len() - 8) as u128) >> 64;
        input[at as usize..].first_chunk().map_or(0, |&word| u64::from_le_bytes(word))
    };

    // The likelier two bytes are to be equal, the longer a string must be for a repeat to mean something.
    let equal: usize = (0..8)
        .map(|pair| {
            let difference = word(2 * pair) ^ word(2 * pair + 1);
            difference.to_le_bytes().iter().filter(|&&byte| byte == 0).count()
        })
        .sum();
    let (len, shorter) = match equal {
        0..16 => (3, 2),
        16..32 => (5, 3),
        _ => (8, 4),
    };
    // Long input leaves time for a second test, which finds weaker memory.
    match input.len() / SPACING {
        looks @ ..MAX_LOOKS => repeats_differ(word, looks.min(MAX_LOOKS / 2), len),
        looks => {
            [len, shorter].iter().any(|&len| repeats_differ(word, (looks / 2).min(MAX_LOOKS), len))
        }
    }
}

/// Compares the repeats among the first `len` bytes of `looks` words with those among spliced words.
fn repeats_differ(word: impl Fn(usize) -> u64, looks: usize, len: u32) -> bool {
    let (mut seen, mut repeats) = ([[0u16; SLOTS]; 2], [0usize; 2]);
    let mut earlier = [word(looks), word(looks + 1)];
    let mask = u64::MAX >> (64 - 8 * len);
    for look in 0..looks {
        const THIRD: u64 = 0x00ff_0000_ff00_00ff;
        let real = word(look);
        let control = real & THIRD | earlier[0] & THIRD << 8 | earlier[1] & THIRD << 16;
        earlier = [real, earlier[0]];
        for ((string, seen), repeats) in
            [real, control].into_iter().zip(&mut seen).zip(&mut repeats)
        {
            let hash = (string & mask).wrapping_mul(GOLDEN);
            let (slot, mark) = ((hash >> (64 - SLOTS.ilog2())) as usize, (hash >> 36) as u16 | 1);
            *repeats += usize::from(core::mem::replace(&mut seen[slot], mark) == mark);
        }
    }
    let (excess, both) = (repeats[0].abs_diff(repeats[1]), repeats[0] + repeats[1]);
    // Three standard deviations, by a bound on the variance.
    excess * excess > 9 * both.min(2 * looks - both)
}

/// Scales the order-0 size by the gain of a Lempel-Ziv parse.
fn size(input: &[u8]) -> usize {
    let (mut entropy, mut ratio) = measure(input, FIRST_PIECES);
    if ratio < WEAK_MEMORY && input.len() > FIRST_PIECES * PIECE {
        (entropy, ratio) = measure(input, (input.len() / (4 * PIECE)).clamp(16, MAX_PIECES));
    }
    // The constants are a fit to text, code, tables and images. The terms in the length are the table, and the last
    // term is what the limit on a word's length costs when the entropy is low.
    let len = input.len() as f64;
    let share = 1.25 * ratio - 0.2 + 500.0 / len + 6.0 / input.len().isqrt() as f64;
    let rate = entropy * share + 0.4 / (1.0 + entropy * entropy);
    (rate.max(8.0 / MAX_WORD_LEN as f64) * len / 8.0) as usize
}

/// The entropy of some `pieces` of `input`, and the cost of their parse over that of the same bytes shuffled.
fn measure(input: &[u8], pieces: usize) -> (f64, f64) {
    let pieces = pieces.min(input.len().div_ceil(PIECE));
    let mut sample = Vec::with_capacity(pieces * PIECE);
    input
        .chunks(input.len().div_ceil(pieces))
        .for_each(|part| sample.extend(&part[..part.len().min(PIECE)]));
    let entropy = Histogram::of(&sample).entropy();

    let mut slots = vec![0; 4 * sample.len().next_power_of_two()];
    let real = parse_cost(&sample, &mut slots);
    let mut state = GOLDEN;
    for index in 1..sample.len() {
        state = state.wrapping_mul(GOLDEN).wrapping_add(1);
        sample.swap(index, (((state >> 32) * (index as u64 + 1)) >> 32) as usize);
    }
    slots.fill(0);
    (entropy, real / parse_cost(&sample, &mut slots))
}

/// The cost in bits of Welch's parse of `sample`. A string is known by its hash alone.
fn parse_cost(sample: &[u8], slots: &mut [u16]) -> f64 {
    let step =
        |hash: u64, byte: u8| (hash.rotate_left(20) ^ (u64::from(byte) + 1)).wrapping_mul(GOLDEN);
    let (mut hash, mut phrases, shift) = (0, 2u32, 64 - slots.len().ilog2());
    for &byte in sample {
        let longer = step(hash, byte);
        let mark = (longer >> 24) as u16 | 1;
        let known = core::mem::replace(&mut slots[(longer >> shift) as usize], mark) == mark;
        hash = core::hint::select_unpredictable(known, longer, step(0, byte));
        phrases += u32::from(!known);
    }
    f64::from(phrases) * log2(phrases.into())
}
