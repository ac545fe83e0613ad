use crate::{Codec, Error, MAX_BLOCK_LEN, MAX_THREADS, Table};

/// Settings for writing and reading frames. Readers use only the threads and the table.
///
/// Of [`codec`](Self::codec), [`fast`](Self::fast) and [`table`](Self::table), the last one called holds.
///
/// ```
/// use varfix_frame::{Codec, Options};
///
/// let options = Options::new().codec(Codec::Huffman).block_len(4096)?.threads(2)?;
/// let packed = varfix_frame::compress_with(&[7; 10_000], &options);
/// assert_eq!(varfix_frame::inspect(&packed[..])?.blocks(), 3);
/// # Ok::<(), varfix_frame::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Options {
    pub(crate) choice: Choice,
    pub(crate) block_len: Option<usize>,
    pub(crate) threads: usize,
}

/// How blocks get their codec.
#[derive(Clone, Debug)]
pub(crate) enum Choice {
    Default,
    Fast,
    Codec(Codec),
    Table(Table),
}

impl Default for Options {
    fn default() -> Self {
        Self::new()
    }
}

impl Options {
    /// One thread, and a learned dictionary where that saves a tenth; elsewhere as [`fast`](Self::fast).
    pub fn new() -> Self {
        Self { choice: Choice::Default, block_len: None, threads: 1 }
    }

    /// Uses this codec for every block that it shrinks.
    pub fn codec(self, codec: Codec) -> Self {
        Self { choice: Choice::Codec(codec), ..self }
    }

    /// Uses plain or layered Huffman codes or Tunstall codes, whichever suits each block, and learns no dictionary.
    pub fn fast(self) -> Self {
        Self { choice: Choice::Fast, ..self }
    }

    /// Writes with this table, and lets readers open what was written with it.
    pub fn table(self, table: Table) -> Self {
        Self { choice: Choice::Table(table), ..self }
    }

    pub(crate) fn supplied_table(&self) -> Option<&Table> {
        if let Choice::Table(table) = &self.choice { Some(table) } else { None }
    }

    /// Cuts the input into blocks of this many bytes, from 1 to [`MAX_BLOCK_LEN`].
    ///
    /// By default the length suits the codec, and blocks also end where the content changes kind.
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

    /// Lowers the number of [`threads`](Self::threads) to `limit`, or to 1.
    pub fn limit_threads(self, limit: usize) -> Self {
        Self { threads: self.threads.min(limit).max(1), ..self }
    }
}
