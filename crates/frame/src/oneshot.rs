//! Whole buffers in, whole buffers out.

use std::io::{self, BufRead, Write};

use crate::{Error, Options, Reader, Writer};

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
    let mut writer = Writer::with_options(Vec::new(), options);
    writer
        .write_all(input)
        .map_err(Error::from)
        .and_then(|()| writer.finish())
        .expect("only a lack of memory fails a write to a vector")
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
    let mut reader = Reader::with_limit(input, options, limit as u64);
    let mut output = Vec::new();
    loop {
        let bytes = reader.fill_buf()?;
        let len = bytes.len();
        if len == 0 {
            return Ok(output);
        }
        if output.capacity() - output.len() < len {
            // Double, but never past the limit.
            output
                .try_reserve_exact(len.max(output.len()).min(limit - output.len()))
                .map_err(io::Error::from)?;
        }
        output.extend_from_slice(bytes);
        reader.consume(len);
    }
}
