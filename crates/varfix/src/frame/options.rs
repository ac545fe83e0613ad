use super::{Codec, Error, MAX_BLOCK_LEN, MAX_THREADS};

/// Settings for writing and reading frames. Readers ignore the choice of codec and the block length.
///
/// ```
/// use varfix::{Codec, Options};
///
/// let options = Options::new().codec(Codec::Huffman).block_len(4096)?.threads(2)?;
/// let packed = varfix::compress_with(&[7; 10_000], &options);
/// assert_eq!(varfix::inspect(&packed[..])?.blocks(), 3);
/// # Ok::<(), varfix::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Options {
    pub(super) codec: Codec,
    pub(super) block_len: Option<usize>,
    pub(super) threads: usize,
}

impl Default for Options {
    fn default() -> Self {
        Self::new()
    }
}

impl Options {
    /// The default choice of codec, on one thread.
    pub fn new() -> Self {
        Self { codec: Codec::Huffman, block_len: None, threads: 1 }
    }

    /// Uses this codec for every block that it shrinks.
    pub fn codec(self, codec: Codec) -> Self {
        Self { codec, ..self }
    }

    /// Puts at most this many original bytes in a block, from 1 to [`MAX_BLOCK_LEN`]. By default each codec has its own.
    pub fn block_len(self, len: usize) -> Result<Self, Error> {
        match len {
            0 => Err(Error::ZeroBlockLen),
            1..=MAX_BLOCK_LEN => Ok(Self { block_len: Some(len), ..self }),
            _ => Err(Error::BlockTooLong { len: len as u64, limit: MAX_BLOCK_LEN }),
        }
    }

    /// Codes blocks on this many threads, up to [`MAX_THREADS`]; 0 means one per core. The bytes are the same.
    ///
    /// Without the `rayon` feature all work is done on the caller's thread.
    pub fn threads(self, threads: usize) -> Result<Self, Error> {
        let threads = match threads {
            0 => {
                std::thread::available_parallelism().map_or(1, |cores| cores.get().min(MAX_THREADS))
            }
            1..=MAX_THREADS => threads,
            _ => return Err(Error::TooManyThreads { threads, limit: MAX_THREADS }),
        };
        Ok(Self { threads, ..self })
    }
}
