//! The contexts that code from slice to slice, against the streams.

use std::io::{Cursor, Read, Write};

use varfix::{
    Codec, Compressor, Decompressor, Error, Options, Reader, SeekReader, Table, Writer, compress,
    compress_bound, compress_with, original_len,
};

use crate::*;

fn streamed(input: &[u8], options: &Options) -> Vec<u8> {
    let mut writer = Writer::with_options(Vec::new(), options);
    input.chunks(10_000).for_each(|piece| writer.write_all(piece).unwrap());
    writer.finish().unwrap()
}

fn settings() -> Vec<Options> {
    let table = Table::train(Codec::Tunstall, &[skewed(1000)]).unwrap();
    let codecs = Codec::ALL.iter().map(|&codec| Options::new().codec(codec));
    codecs.chain([Options::new(), Options::new().fast(), Options::new().table(table)]).collect()
}

#[test]
fn warm_contexts_write_what_the_stream_does_and_allocate_nothing() {
    let inputs = [
        [text(40_000), random(17_000), sparse(40_000)].concat(),
        random(200),
        text(20_000),
        vec![],
    ];
    for options in settings() {
        let (mut compressor, mut decompressor) =
            (Compressor::with_options(&options), Decompressor::with_options(&options));
        for input in &inputs {
            let (mut packed, mut back) =
                (vec![0; compress_bound(input.len(), &options)], vec![0; input.len()]);
            let mut round_trip = || {
                let len = compressor.compress_into(input, &mut packed).unwrap();
                assert_eq!(original_len(&packed[..len]).unwrap(), input.len() as u64);
                assert_eq!(
                    decompressor.decompress_into(&packed[..len], &mut back).unwrap(),
                    input.len()
                );
                len
            };
            let len = round_trip();
            assert_eq!(kernel::allocated_by(|| assert_eq!(round_trip(), len)), 0, "{options:?}");
            assert!(packed[..len] == streamed(input, &options) && back == *input, "{options:?}");
        }
    }
}

#[test]
fn threads_and_the_room_in_the_output_change_no_byte() {
    let long = [skewed(1_500_000), random(700_000), text(300_000), sparse(2_000_000)].concat();
    for (input, options) in [
        (&long[..], Options::new()),
        (&long[..], Options::new().fast()),
        (&long[..90_000], blocks_of(9)),
    ] {
        let expected = streamed(input, &options);
        for threads in [1, 3] {
            let options = options.clone().threads(threads).unwrap();
            let (mut compressor, mut packed) =
                (Compressor::with_options(&options), vec![0; expected.len()]);
            for short in [expected.len() - 1, expected.len() / 3, 2] {
                let result = compressor.compress_into(input, &mut packed[..short]);
                assert!(matches!(result, Err(Error::OutputTooLong { .. })));
            }
            assert_eq!(compressor.compress_into(input, &mut packed).unwrap(), expected.len());
            assert!(packed == expected);

            let (mut decompressor, mut back) =
                (Decompressor::with_options(&options), vec![7; input.len() + 9]);
            let result = decompressor.decompress_into(&packed, &mut back[..input.len() - 1]);
            assert!(matches!(result, Err(Error::OutputTooLong { .. })));
            assert_eq!(decompressor.decompress_into(&packed, &mut back).unwrap(), input.len());
            assert!(back == [input, &[7; 9]].concat());
        }
    }
}

#[test]
fn the_bound_holds_for_bytes_that_nothing_shrinks() {
    for options in settings() {
        for (block_len, len) in [(1, 0), (1, 1), (1, 5000), (130, 131), (4000, 9000)] {
            let options = options.clone().block_len(block_len).unwrap();
            assert!(streamed(&random(len), &options).len() <= compress_bound(len, &options));
        }
    }
    assert_eq!(compress_bound(usize::MAX, &Options::new()), usize::MAX);
}

#[test]
fn a_table_is_not_kept_from_the_last_input() {
    let (first, mut decompressor) = (text(30_000), Decompressor::new());
    for input in [first.clone(), first.to_ascii_uppercase()] {
        let (packed, mut back) =
            (compress_with(&input, &Options::new().codec(Codec::Markov)), vec![0; input.len()]);
        assert_eq!(records(&packed)[0].1, 2);
        decompressor.decompress_into(&packed, &mut back).unwrap();
        assert!(back == input);
    }
}

#[test]
fn threads_report_the_first_damage() {
    let input = skewed(3_000_000);
    let mut packed = compress_with(&input, &blocks_of(100_000).codec(Codec::Stored));
    let parts = records(&packed);
    for block in [5, 6, 20] {
        packed[parts[block].0.end - 1] ^= 1;
    }
    packed.pop();
    let options = Options::new().threads(4).unwrap();
    let result = varfix::decompress_with(&packed, usize::MAX, &options);
    assert!(
        matches!(result, Err(Error::ChecksumMismatch { at, .. }) if at == parts[5].0.start as u64)
    );
}

#[test]
fn the_original_length_covers_joined_frames_and_needs_the_index() {
    let packed =
        [compress_with(&text(50_000), &blocks_of(10)), compress(b""), compress(b"abc")].concat();
    assert_eq!(original_len(&packed).unwrap(), 50_003);
    assert!(matches!(original_len(&packed[..packed.len() - 1]), Err(Error::MissingIndex { .. })));
    assert!(matches!(original_len(b"plain"), Err(Error::NotVarfix)));
}

#[test]
fn the_output_grows_past_what_an_index_is_trusted_for() {
    let packed =
        compress_with(&vec![9; 16 << 20], &blocks_of(16 << 20).codec(Codec::Huffman)).repeat(5);
    let back = varfix::decompress(&packed, usize::MAX).unwrap();
    assert!(back.capacity() == 80 << 20 && back == vec![9; 80 << 20]);
    assert!(matches!(
        varfix::decompress(&packed, (80 << 20) - 1),
        Err(Error::OutputTooLong { .. })
    ));
}

#[test]
fn streams_use_the_callers_buffer_when_it_has_room() {
    let (input, mut back) = (sparse(1 << 20), vec![0; 1 << 20]);
    let packed = compress_with(&input, &blocks_of(1 << 20).codec(Codec::Huffman));
    let readers: [Box<dyn Read>; 2] = [
        Box::new(Reader::new(&packed[..])),
        Box::new(SeekReader::new(Cursor::new(&packed)).unwrap()),
    ];
    for mut reader in readers {
        back.fill(0);
        assert!(kernel::allocated_by(|| reader.read_exact(&mut back).unwrap()) < 1 << 19);
        assert!(back == input);
    }
}
