//! Tests of the adaptive coders, through the public API.
#![cfg(feature = "alloc")]

mod block;
mod plain;
#[cfg(feature = "std")]
mod stream;
mod symbols;

use proptest::test_runner::{Config, RngSeed};
use varfix_adaptive_huffman::Variant;

fn seeded() -> Config {
    Config {
        cases: 64,
        rng_seed: RngSeed::Fixed(4),
        failure_persistence: None,
        ..Config::default()
    }
}

/// Each algorithm, without forgetting and with it.
fn variants() -> impl Iterator<Item = Variant> {
    let algorithms = [
        Variant::rebuild(16),
        Variant::rebuild_doubling(3, 2500),
        Variant::full_tree(),
        Variant::not_yet_transmitted(),
        Variant::vitter(),
    ];
    algorithms
        .into_iter()
        .flat_map(|variant| [variant, variant.forgetting(600, 3)])
        .chain([Variant::default()])
}

/// Uniform bytes from a linear congruential generator.
fn noise(len: usize) -> Vec<u8> {
    let states = std::iter::successors(Some(1u64), |x| {
        Some(x.wrapping_mul(6364136223846793005).wrapping_add(1))
    });
    states.take(len).map(|state| (state >> 56) as u8).collect()
}

/// Bytes from `base` up, each half as likely as the one before.
fn skewed(len: usize, base: u8) -> Vec<u8> {
    noise(len).into_iter().map(|byte| base + byte.leading_zeros() as u8).collect()
}
