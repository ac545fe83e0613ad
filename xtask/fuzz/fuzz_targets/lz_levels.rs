//! Every level of `lz` round-trips, in one context.
#![no_main]

use varfix::lz::{Decoder, Encoder, Level, compress_bound};
use varfix_fuzz::Message;

libfuzzer_sys::fuzz_target!(|blocks: [(u8, Message<'_>); 2]| {
    let (mut encoder, mut decoder) = (Encoder::new(), Decoder::new());
    for (level, message) in blocks {
        let original = message.bytes(20_000).into_boxed_slice();
        encoder.set_level(Level::new(u32::from(level) % 9 + 1).unwrap());
        let (mut packed, mut back) =
            (vec![0; compress_bound(original.len())], vec![0; original.len()]);
        let len = encoder.compress(&original, &mut packed).unwrap();
        decoder.decompress(&packed[..len], &mut back).unwrap();
        assert!(*back == *original);
    }
});
