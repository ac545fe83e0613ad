//! Decodes from generated tables in flash. It defines no allocator, so it would not link if anything needed one.
#![no_std]
#![no_main]

mod kernel;

mod tables {
    #[cfg(feature = "tunstall")]
    pub mod events;
    #[cfg(feature = "huffman")]
    pub mod letters;
}

use core::hint::black_box;

/// The canonical words are a = 0, b = 10, c = 110, d = 1110 and e = 1111.
#[cfg(feature = "huffman")]
fn huffman() -> bool {
    let (packed, mut message) = ([0b0101_1011, 0b1011_1101], [0u8; 6]);
    black_box(&tables::letters::LETTERS_DECODER).decode(black_box(&packed), &mut message).is_ok()
        && message == *b"abcdea"
}

#[cfg(feature = "tunstall")]
fn tunstall() -> bool {
    const MESSAGE: [u8; 24] = *b"aaabaaaacaabaaaaaabaacaa";
    let (packed, mut message) = ([4, 0, 192, 244, 59, 217], [0; MESSAGE.len()]);
    black_box(&tables::events::EVENTS).decode(black_box(&packed), &mut message).is_ok()
        && message == MESSAGE
}

/// Whether every message came out right.
fn decode_all() -> bool {
    let checks: &[fn() -> bool] = &[
        #[cfg(feature = "huffman")]
        huffman,
        #[cfg(feature = "tunstall")]
        tunstall,
    ];
    checks.iter().all(|check| check())
}
