//! A block codec for bytes: the index-range coder, driven by context-tree weighting.
//!
//! - It gives the smallest output of the varfix codecs and is by far the slowest, both ways.
//! - The model starts afresh in each block, so use large ones: see [`PREFERRED_BLOCK_LEN`].
//! - The model's memory grows with the block, up to a setting that the block carries. A context
//!   keeps that memory for its next call.
//! - There is no checksum. A damaged block gives an error or wrong bytes, never a panic.
//!
//! ```
//! use varfix_markov_vf::ctw::{Decoder, Encoder, compress_bound};
//!
//! let text = b"to be or not to be, ".repeat(100);
//! let mut packed = vec![0; compress_bound(text.len())];
//! // At most 2^20 bytes of model.
//! let len = Encoder::with_memory_log(20)?.compress(&text, &mut packed)?;
//!
//! let mut restored = vec![0; text.len()];
//! Decoder::new().decompress(&packed[..len], &mut restored)?;
//! assert_eq!(restored, text);
//! # Ok::<(), varfix_markov_vf::ctw::Error>(())
//! ```

mod codewords;
mod contexts;
mod error;
mod kernel;
mod model;
mod tree;
mod weighting;

pub use error::Error;
use varfix_bitio::{BitReader, BitWriter, MsbFirst};
use varfix_models::Histogram;

use codewords::{WordReader, WordWriter};
use contexts::Memory;
use model::{Pass, Reading, Writing};
use tree::SymbolTree;

/// The longest block.
pub const MAX_BLOCK_LEN: usize = 1 << 24;
/// The block length to cut a long input into. It is about the one that fills the largest model.
pub const PREFERRED_BLOCK_LEN: usize = 1 << 21;
/// The lowest memory setting: a model of 64 KiB.
pub const MIN_MEMORY_LOG: u8 = 16;
/// The highest memory setting, and the default: a model of up to 128 MiB.
pub const MAX_MEMORY_LOG: u8 = 27;

/// The first byte of a block that holds its bytes as they are. Otherwise it is the memory setting.
const STORED: u8 = 0;

/// An output of this size always holds the compressed form of `len` bytes.
pub const fn compress_bound(len: usize) -> usize {
    len.saturating_add(1)
}

/// A reusable context for compressing. The [module](self) has an example.
#[derive(Debug)]
pub struct Encoder {
    memory_log: u8,
    memory: Memory,
}

impl Encoder {
    /// An encoder with the highest memory setting. It allocates nothing yet.
    pub fn new() -> Self {
        Self { memory_log: MAX_MEMORY_LOG, memory: Memory::default() }
    }

    /// An encoder whose model, and so the decoder's, takes at most 2^`memory_log` bytes.
    ///
    /// # Errors
    /// Unless the setting is from [`MIN_MEMORY_LOG`] to [`MAX_MEMORY_LOG`].
    pub fn with_memory_log(memory_log: u8) -> Result<Self, Error> {
        check_memory(memory_log, MAX_MEMORY_LOG)?;
        Ok(Self { memory_log, ..Self::new() })
    }

    /// Compresses one block and returns the number of bytes written.
    ///
    /// # Errors
    /// If the block is too long, the output is too small, or the model cannot be allocated.
    pub fn compress(&mut self, input: &[u8], output: &mut [u8]) -> Result<usize, Error> {
        check_len(input.len())?;
        let (first, body) = output.split_first_mut().ok_or(Error::OutputTooSmall)?;
        // Coding gives up as soon as it is no shorter than storing.
        let room = body.len().min(input.len().saturating_sub(1));
        // A short block claims no more than it uses, so that a decoder with a low limit takes it.
        let memory_log =
            contexts::ample_memory_log(input.len()).clamp(MIN_MEMORY_LOG, self.memory_log);
        match self.code(input, memory_log, &mut body[..room]) {
            Ok(len) => {
                *first = memory_log;
                Ok(1 + len)
            }
            Err(Error::OutputTooSmall) if body.len() >= input.len() => {
                *first = STORED;
                body[..input.len()].copy_from_slice(input);
                Ok(1 + input.len())
            }
            Err(error) => Err(error),
        }
    }

    fn code(&mut self, input: &[u8], memory_log: u8, output: &mut [u8]) -> Result<usize, Error> {
        let tree = SymbolTree::balanced(&Histogram::of(input));
        let mut bits = BitWriter::<MsbFirst>::new(output);
        tree.write(&mut bits)?;
        let mut words = WordWriter::new(bits);
        if tree.only_symbol().is_none() {
            let contexts = self.memory.contexts(input.len(), memory_log)?;
            let side = Writing { input, words: &mut words };
            kernel::weighting::run(Pass { contexts, tree: &tree, len: input.len(), side })?;
        }
        words.finish()
    }
}

impl Default for Encoder {
    fn default() -> Self {
        Self::new()
    }
}

/// A reusable context for decompressing. The [module](self) has an example.
#[derive(Debug)]
pub struct Decoder {
    memory_limit: u8,
    memory: Memory,
}

impl Decoder {
    /// A decoder for every valid block. It allocates nothing yet.
    pub fn new() -> Self {
        Self { memory_limit: MAX_MEMORY_LOG, memory: Memory::default() }
    }

    /// A decoder that refuses blocks whose memory setting is above `memory_log`.
    ///
    /// # Errors
    /// Unless the setting is from [`MIN_MEMORY_LOG`] to [`MAX_MEMORY_LOG`].
    pub fn with_memory_log(memory_log: u8) -> Result<Self, Error> {
        check_memory(memory_log, MAX_MEMORY_LOG)?;
        Ok(Self { memory_limit: memory_log, ..Self::new() })
    }

    /// Decompresses one block. `output` has exactly the original length, and `input` is exactly
    /// what [`Encoder::compress`] wrote.
    ///
    /// # Errors
    /// If the block is too long or malformed, asks for too much memory, or the model cannot be
    /// allocated.
    pub fn decompress(&mut self, input: &[u8], output: &mut [u8]) -> Result<(), Error> {
        check_len(output.len())?;
        let (&first, body) = input.split_first().ok_or(Error::Truncated)?;
        if first == STORED {
            output.copy_from_slice(body.get(..output.len()).ok_or(Error::Truncated)?);
            return if body.len() > output.len() { Err(Error::TrailingData) } else { Ok(()) };
        }
        check_memory(first, self.memory_limit)?;
        let mut bits = BitReader::<MsbFirst>::new(body);
        let tree = SymbolTree::read(&mut bits)?;
        let mut words = WordReader::new(bits);
        if let Some(symbol) = tree.only_symbol() {
            output.fill(symbol);
        } else {
            let contexts = self.memory.contexts(output.len(), first)?;
            let (len, side) = (output.len(), Reading { words: &mut words, output });
            kernel::weighting::run(Pass { contexts, tree: &tree, len, side })?;
        }
        words.finish()
    }
}

impl Default for Decoder {
    fn default() -> Self {
        Self::new()
    }
}

fn check_len(len: usize) -> Result<(), Error> {
    if len > MAX_BLOCK_LEN {
        Err(Error::BlockTooLong { len, limit: MAX_BLOCK_LEN })
    } else {
        Ok(())
    }
}

fn check_memory(memory_log: u8, limit: u8) -> Result<(), Error> {
    if (MIN_MEMORY_LOG..=limit).contains(&memory_log) {
        Ok(())
    } else {
        Err(Error::MemoryOutOfRange { memory_log, least: MIN_MEMORY_LOG, limit })
    }
}
