//! Whole buffers in, whole buffers out.

use crate::{Compressor, Decompressor, Error, Options, compress_bound};

/// Compresses `input` into one frame, with the default options.
///
/// ```
/// assert!(varfix_frame::compress(&[0; 100_000]).len() < 100);
/// ```
pub fn compress(input: &[u8]) -> Vec<u8> {
    compress_with(input, &Options::new())
}

/// Compresses `input` into one frame.
///
/// ```
/// use varfix_frame::{Codec, Options};
///
/// let packed = varfix_frame::compress_with(b"as it is", &Options::new().codec(Codec::Stored));
/// assert_eq!(varfix_frame::decompress(&packed, 8)?, b"as it is");
/// # Ok::<(), varfix_frame::Error>(())
/// ```
pub fn compress_with(input: &[u8], options: &Options) -> Vec<u8> {
    // Pages of zeros that are never written cost nothing.
    let mut output = vec![0; compress_bound(input.len(), options)];
    let len = Compressor::with_options(options).compress_into(input, &mut output);
    output.truncate(len.expect("within the bound, only a lack of memory fails"));
    output.shrink_to_fit();
    output
}

/// Decompresses one or more frames, and refuses to produce more than `limit` bytes.
///
/// ```
/// use varfix_frame::Error;
///
/// let packed = varfix_frame::compress(&[0; 1001]);
/// assert!(matches!(varfix_frame::decompress(&packed, 1000), Err(Error::OutputTooLong { limit: 1000, .. })));
/// ```
pub fn decompress(input: &[u8], limit: usize) -> Result<Vec<u8>, Error> {
    decompress_with(input, limit, &Options::new())
}

/// Like [`decompress`], with options.
///
/// ```
/// let options = varfix_frame::Options::new().threads(2)?;
/// assert_eq!(varfix_frame::decompress_with(&varfix_frame::compress(b"abc"), 3, &options)?, b"abc");
/// # Ok::<(), varfix_frame::Error>(())
/// ```
pub fn decompress_with(input: &[u8], limit: usize, options: &Options) -> Result<Vec<u8>, Error> {
    Decompressor::with_options(options).decompress_to_vec(input, limit)
}
