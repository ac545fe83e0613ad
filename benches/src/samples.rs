//! Generated data, the same on every run.

use varfix::models::{Distribution, Sampler};

fn sampler(weights: impl Iterator<Item = f64>, seed: u64) -> Sampler {
    Distribution::from_weights(&weights.collect::<Vec<_>>()).unwrap().sample(seed)
}

/// Prediction residuals modulo 256: the probability of k is proportional to `decay` to the power of |k|.
pub fn laplacian(decay: f64, len: usize) -> Vec<u8> {
    sampler((0..256).map(|byte: i32| decay.powi(byte.min(256 - byte))), 1).bytes(len).unwrap()
}

/// Lines of made-up words, whose letters and whose frequencies follow Zipf's law.
pub fn text(len: usize) -> Vec<u8> {
    let zipf = |count: u32, seed| sampler((1..=count).map(|rank| 1.0 / f64::from(rank + 1)), seed);
    let mut letters = zipf(26, 2).map(|rank| b"etaoinshrdlcumwfgypbvkjxqz"[rank]);
    let words: Vec<Vec<u8>> =
        (0..3000).map(|rank| letters.by_ref().take(2 + rank % 8).collect()).collect();
    let spaced = zipf(3000, 3).zip(1..).flat_map(|(rank, count): (usize, u64)| {
        words[rank].iter().copied().chain([if count % 9 == 0 { b'\n' } else { b' ' }])
    });
    spaced.take(len).collect()
}

/// A sample of each kind, by name: about 1, 4 and 8 bits of entropy a byte, and text.
pub fn all(len: usize) -> [(&'static str, Vec<u8>); 4] {
    [
        ("skewed", laplacian(0.1, len)),
        ("moderate", laplacian(0.7, len)),
        ("random", laplacian(1.0, len)),
        ("text", text(len)),
    ]
}
