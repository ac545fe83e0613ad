//! The trainer, which `markov` and `phrase` share, and the columns that it builds.
#![no_main]

use varfix::markov_vf::column::Column;
use varfix::markov_vf::markov::{Decoder, Encoder, compress_bound};
use varfix_fuzz::Message;

libfuzzer_sys::fuzz_target!(|input: (bool, u8, Message<'_>)| {
    let (is_column, separator, original) = (input.0, input.1, input.2.bytes(6000));
    if is_column {
        let strings: Vec<&[u8]> = original.split(|&byte| byte == separator).collect();
        let (column, _) = Column::read(&Column::train(&strings).unwrap().to_bytes()).unwrap();
        assert!((0..strings.len()).all(|index| column.to_vec(index).unwrap() == strings[index]));
    } else {
        let (mut packed, mut back) =
            (vec![0; compress_bound(original.len())], vec![0; original.len()]);
        let len = Encoder::new().compress(&original, &mut packed).unwrap();
        Decoder::new().decompress(&packed[..len], &mut back).unwrap();
        assert!(back == original);
    }
});
