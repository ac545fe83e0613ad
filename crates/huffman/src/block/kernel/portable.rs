//! The kernels in plain Rust, a byte at a time and without branches on the data.

use super::{Bitmap, Progress};

#[inline(always)]
pub(super) fn count(bytes: &[u8], len: usize) -> usize {
    let (words, _) = bytes[..len / 8].as_chunks::<8>();
    let whole: usize =
        words.iter().map(|word| u64::from_le_bytes(*word).count_ones() as usize).sum();
    let last = first_word(&bytes[8 * words.len()..]) & ((1 << (len % 64)) - 1);
    whole + last.count_ones() as usize
}

/// The first 8 bytes, or all that there are.
#[inline(always)]
fn first_word(bytes: &[u8]) -> u64 {
    match bytes.first_chunk() {
        Some(word) => u64::from_le_bytes(*word),
        None => bytes.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte)),
    }
}

/// Calls `step` with each byte of the bitmap from `from` on, to make the 8 symbols that it stands for.
#[inline(always)]
fn expand(bitmap: Bitmap, from: usize, output: &mut [u8], mut step: impl FnMut(u8) -> [u8; 8]) {
    let (whole, last) = output[from..bitmap.len].as_chunks_mut::<8>();
    whole
        .iter_mut()
        .zip(&bitmap.bytes[from / 8..])
        .for_each(|(symbols, &bits)| *symbols = step(bits));
    if !last.is_empty() {
        last.copy_from_slice(&step(bitmap.bytes[bitmap.len / 8])[..last.len()]);
    }
}

/// For each byte of a bitmap, where each symbol comes from: 0 to 7 in the zeros, 8 to 15 in the ones. Then the ones' count.
static SOURCES: [([u8; 8], u8); 256] = {
    let mut table = [([0; 8], 0); 256];
    let mut i = 0;
    while i < 256 * 8 {
        let (bits, lane) = (i / 8, i % 8);
        let (sources, ones) = &mut table[bits];
        sources[lane] = if bits >> lane & 1 == 1 { 8 + *ones } else { lane as u8 - *ones };
        *ones += (bits >> lane & 1) as u8;
        i += 1;
    }
    table
};

pub(super) fn merge(bitmap: Bitmap, from: Progress, zeros: &[u8], ones: &[u8], output: &mut [u8]) {
    let (mut zeros, mut ones) = (&zeros[from.done - from.ones..], &ones[from.ones..]);
    let mut window = [0; 256];
    expand(bitmap, from.done, output, |bits| {
        let (sources, taken) = &SOURCES[usize::from(bits)];
        window[..8].copy_from_slice(&zeros[..8]);
        window[8..16].copy_from_slice(&ones[..8]);
        (zeros, ones) = (&zeros[8 - usize::from(*taken)..], &ones[usize::from(*taken)..]);
        sources.map(|source| window[usize::from(source)])
    });
}

pub(super) fn merge_with_leaf(
    bitmap: Bitmap,
    from: Progress,
    leaf: u8,
    ones: &[u8],
    output: &mut [u8],
) {
    let mut ones = &ones[from.ones..];
    let mut window = [leaf; 256];
    expand(bitmap, from.done, output, |bits| {
        let (sources, taken) = &SOURCES[usize::from(bits)];
        window[8..16].copy_from_slice(&ones[..8]);
        ones = &ones[usize::from(*taken)..];
        sources.map(|source| window[usize::from(source)])
    });
}

pub(super) fn unpack(fields: &[u8], width: usize, symbols: &[u8], output: &mut [u8]) {
    let symbols = &symbols[..1 << width];
    for (i, eight) in output.chunks_mut(8).enumerate() {
        let mut word = first_word(&fields[i * width..]);
        for symbol in eight {
            *symbol = symbols[word as usize & (symbols.len() - 1)];
            word >>= width;
        }
    }
}

pub(super) fn translate(input: &[u8], table: &[u8; 256], output: &mut [u8]) -> u8 {
    let output = &mut output[..input.len()];
    output.iter_mut().zip(input).for_each(|(rank, &symbol)| *rank = table[usize::from(symbol)]);
    output.iter().copied().fold(0, u8::max)
}

pub(super) fn partition(
    list: &mut [u8],
    from: Progress,
    pivot: u8,
    zeros: &mut [u8],
    bitmap: &mut [u8],
) -> usize {
    let mut ones = from.ones;
    for start in (from.done..list.len()).step_by(8) {
        let mut bits = 0;
        for i in start..list.len().min(start + 8) {
            // Writing to both lists and advancing only one needs no branch.
            let rank = list[i];
            (list[ones], zeros[i - ones]) = (rank, rank);
            ones += usize::from(rank >= pivot);
            bits |= u8::from(rank >= pivot) << (i - start);
        }
        bitmap[start / 8] = bits;
    }
    ones
}

pub(super) fn pack(list: &[u8], lowest: u8, width: usize, fields: &mut [u8]) {
    for (i, eight) in list.chunks(8).enumerate() {
        let word = eight
            .iter()
            .rev()
            .fold(0, |word, &rank| word << width | u64::from(rank - lowest))
            .to_le_bytes();
        let free = &mut fields[i * width..];
        match free.first_chunk_mut() {
            Some(slot) => *slot = word,
            None => free.iter_mut().zip(word).for_each(|(slot, byte)| *slot = byte),
        }
    }
}
