//! Inputs that make the encoders search.

use crate::samples;

/// Each of `len` bytes, with its name.
pub(super) fn all(len: usize) -> Vec<(&'static str, Vec<u8>)> {
    let random = samples::laplacian(1.0, len);
    let letters = |count: u8| random.iter().map(|byte| b'a' + byte % count).collect::<Vec<_>>();

    let (mut fibonacci, mut before) = (b"ab".to_vec(), 1);
    while fibonacci.len() < len {
        let so_far = fibonacci.len();
        fibonacci.extend_from_within(..before);
        before = so_far;
    }
    fibonacci.truncate(len);

    // Matches overlap everywhere, and stay too short to be taken without a search.
    let broken = |period: usize| {
        let byte = |i: usize| if i.is_multiple_of(239) { random[i] } else { random[i % period] };
        (0..len).map(byte).collect::<Vec<_>>()
    };
    let pieces = random
        .chunks(2)
        .flat_map(|pair| &random[usize::from(pair[0]) * 4..][..100 + usize::from(pair[1] / 2)]);
    let ranked = random
        .chunks(2)
        .flat_map(|pair| &random[usize::from(pair[0]) * 256 + usize::from(pair[1])..][..8]);
    vec![
        ("two letters at random", letters(2)),
        ("four letters at random", letters(4)),
        ("a Fibonacci string", fibonacci),
        ("a run, broken every 239 bytes", broken(1)),
        ("a short period, broken every 239 bytes", broken(7)),
        ("overlapping pieces of 100 to 227 bytes", pieces.copied().take(len).collect()),
        ("65,536 numbers at random", ranked.copied().take(len).collect()),
        ("skewed bytes", samples::laplacian(0.1, len)),
        ("sparse bytes", samples::laplacian(0.01, len)),
        ("text", samples::text(len)),
    ]
}
