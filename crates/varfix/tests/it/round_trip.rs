use varfix::{Codec, Error, MAX_BLOCK_LEN, Options, compress, compress_with, inspect};

use crate::*;

#[test]
fn every_codec_on_the_smallest_inputs() {
    for &codec in Codec::ALL {
        for input in
            [&b""[..], b"z", b"zzzz", &[b'a'; 65], &(0..=255).collect::<Vec<u8>>(), &text(3000)]
        {
            assert_eq!(
                decompress(&compress_with(input, &Options::new().codec(codec))).unwrap(),
                input,
                "{codec}"
            );
        }
    }
}

#[test]
fn every_codec_shrinks_text_under_its_own_name() {
    let input = text(60_000);
    for &codec in &Codec::ALL[1..] {
        let packed = compress_with(&input, &Options::new().codec(codec));
        assert!((packed.len() as f64) < 1.15 * entropy_bytes(&input), "{codec}");
        let info = inspect(&packed[..]).unwrap();
        assert_eq!(info.codecs().iter().map(|usage| usage.codec()).collect::<Vec<_>>(), [codec]);
        assert_eq!(decompress(&packed).unwrap(), input);
    }
}

#[test]
fn an_incompressible_block_between_skewed_ones_is_stored() {
    let input = [skewed(20_000), random(20_000), skewed(20_000)].concat();
    for &codec in &Codec::ALL[1..] {
        let packed = compress_with(&input, &blocks_of(20_000).codec(codec));
        let info = inspect(&packed[..]).unwrap();
        assert_eq!(
            (info.codecs()[0].codec(), info.codecs()[0].original_len()),
            (Codec::Stored, 20_000),
            "{codec}"
        );
        assert_eq!(decompress(&packed).unwrap(), input);
    }
}

#[test]
fn concatenated_frames_decode_as_their_concatenation() {
    let parts = [text(5000), vec![], skewed(3000), vec![]];
    let packed: Vec<u8> = parts.iter().flat_map(|part| compress(part)).collect();
    assert_eq!(decompress(&packed).unwrap(), parts.concat());
    assert_eq!(inspect(&packed[..]).unwrap().frames(), 4);
}

#[test]
fn the_output_limit_is_exact_and_spans_frames() {
    let packed = [compress(&[1; 600]), compress(&[2; 400])].concat();
    assert_eq!(varfix::decompress(&packed, 1000).unwrap().len(), 1000);
    assert!(matches!(
        varfix::decompress(&packed, 999),
        Err(Error::OutputTooLong { limit: 999, .. })
    ));
}

#[test]
fn the_longest_block_works_and_one_byte_more_names_the_limit() {
    let input = vec![3; MAX_BLOCK_LEN];
    let packed = compress_with(&input, &blocks_of(MAX_BLOCK_LEN).codec(Codec::Stored));
    assert_eq!(inspect(&packed[..]).unwrap().blocks(), 1);
    assert!(decompress(&packed).unwrap() == input);
    let message = Options::new().block_len(MAX_BLOCK_LEN + 1).unwrap_err().to_string();
    assert_eq!(message, "a block of 16777217 bytes is over the limit of 16777216");
    assert!(matches!(Options::new().block_len(0), Err(Error::ZeroBlockLen)));
    assert!(matches!(Options::new().threads(257), Err(Error::TooManyThreads { .. })));
}

#[test]
fn threads_change_no_byte() {
    let input = [text(1_500_000), random(700_000), skewed(2_300_001)].concat();
    for options in [Options::new(), blocks_of(1000).codec(Codec::Huffman)] {
        let packed = compress_with(&input, &options);
        let threaded = options.threads(3).unwrap();
        assert!(compress_with(&input, &threaded) == packed);
        assert!(varfix::decompress_with(&packed, input.len(), &threaded).unwrap() == input);
    }
}
