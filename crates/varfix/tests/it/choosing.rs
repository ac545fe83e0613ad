//! Which codec a block gets when the user does not say.

use varfix::{Codec, Options, compress_with, inspect};

use crate::*;

fn codecs(packed: &[u8]) -> Vec<Codec> {
    inspect(packed).unwrap().codecs().iter().map(|usage| usage.codec()).collect()
}

/// Memoryless, at about half a bit a byte.
fn sparse(len: usize) -> Vec<u8> {
    random(len).into_iter().map(|byte| u8::from(byte < 28)).collect()
}

#[test]
fn fast_picks_the_smaller_of_huffman_and_tunstall() {
    for (input, expected) in [(sparse(300_000), Codec::Tunstall), (skewed(300_000), Codec::Huffman)]
    {
        let packed = compress_with(&input, &Options::new().fast());
        assert_eq!(codecs(&packed), [expected]);
        assert!((packed.len() as f64) < 1.08 * entropy_bytes(&input));
        assert!(decompress(&packed).unwrap() == input);
    }
}

#[test]
fn blocks_end_where_the_content_changes() {
    let parts = [sparse(200_000), random(100_000), skewed(300_000), sparse(250_000)];
    let apart: usize =
        parts.iter().map(|part| compress_with(part, &Options::new().fast()).len()).sum();
    let packed = compress_with(&parts.concat(), &Options::new().fast());
    assert!(packed.len() < apart + apart / 10, "{} against {apart}", packed.len());
    assert!(decompress(&packed).unwrap() == parts.concat());
}
