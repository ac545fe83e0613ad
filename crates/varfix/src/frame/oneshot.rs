//! Whole buffers in, whole buffers out.

use std::io::{self, BufRead, Write};

use super::{Error, Options, Reader, Writer};

/// Compresses `input` into one frame, with the default options.
///
/// ```
/// assert!(varfix::compress(&[0; 100_000]).len() < 100);
/// ```
pub fn compress(input: &[u8]) -> Vec<u8> {
    compress_with(input, &Options::new())
}

/// Compresses `input` into one frame.
///
/// ```
/// use varfix::{Codec, Options};
///
/// let packed = varfix::compress_with(b"as it is", &Options::new().codec(Codec::Stored));
/// assert_eq!(varfix::decompress(&packed, 8)?, b"as it is");
/// # Ok::<(), varfix::Error>(())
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
/// use varfix::Error;
///
/// let packed = varfix::compress(&[0; 1001]);
/// assert!(matches!(varfix::decompress(&packed, 1000), Err(Error::OutputTooLong { limit: 1000, .. })));
/// ```
pub fn decompress(input: &[u8], limit: usize) -> Result<Vec<u8>, Error> {
    decompress_with(input, limit, &Options::new())
}

/// Like [`decompress`], with options.
///
/// ```
/// let options = varfix::Options::new().threads(2)?;
/// assert_eq!(varfix::decompress_with(&varfix::compress(b"abc"), 3, &options)?, b"abc");
/// # Ok::<(), varfix::Error>(())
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
