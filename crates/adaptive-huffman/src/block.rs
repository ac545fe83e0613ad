//! Adaptive Huffman coding of blocks of bytes.
//!
//! Each block names its variant and adapts from scratch, so any decoder reads any block.
//!
//! ```
//! use varfix_adaptive_huffman::block::{Decoder, Encoder, compress_bound};
//!
//! let input = b"abracadabra".repeat(100);
//! let mut packed = vec![0; compress_bound(input.len())];
//! let len = Encoder::new().compress(&input, &mut packed)?;
//! assert!(len < input.len() / 2);
//!
//! let mut output = vec![0; input.len()];
//! Decoder::new().decompress(&packed[..len], &mut output)?;
//! assert_eq!(output, input);
//! # Ok::<(), varfix_adaptive_huffman::Error>(())
//! ```

use varfix_bitio::{BitReader, BitWriter};

pub use crate::Error;
use crate::Variant;
use crate::header::{self, MAX_HEADER_LEN};

/// The most bytes in one block.
pub const MAX_BLOCK_LEN: usize = 1 << 24;

/// The block length from which the codec gains little more in size or speed.
pub const PREFERRED_BLOCK_LEN: usize = 1 << 20;

const BYTE_VALUES: usize = 256;

/// An output size that suffices for any block of `len` bytes, with any variant.
///
/// It is far above the usual size, since a code that has learned one source spends long words on
/// another.
pub const fn compress_bound(len: usize) -> usize {
    // A word of 40 bits takes weights that sum to more than a block holds. A literal is sent once.
    len.saturating_mul(5).saturating_add(MAX_HEADER_LEN + BYTE_VALUES)
}

/// Compresses blocks, reusing its memory.
#[derive(Clone, Debug)]
pub struct Encoder {
    variant: Variant,
    coder: crate::Encoder,
}

impl Encoder {
    /// An encoder with the default [`Variant`].
    pub fn new() -> Self {
        Self::with_variant(Variant::default()).expect("the default variant is valid")
    }

    /// An encoder with any variant whose period is at least 16 and whose forgetting limit is at
    /// least 512.
    ///
    /// ```
    /// use varfix_adaptive_huffman::{Variant, block::Encoder};
    ///
    /// assert_eq!(Encoder::with_variant(Variant::vitter())?.compress(b"zzzz", &mut [0; 8])?, 3);
    /// # Ok::<(), varfix_adaptive_huffman::Error>(())
    /// ```
    pub fn with_variant(variant: Variant) -> Result<Self, Error> {
        header::check(variant)?;
        Ok(Self { variant, coder: crate::Encoder::new(BYTE_VALUES, variant)? })
    }

    /// Compresses `input` and returns the number of bytes written. Up to 8 more may change.
    pub fn compress(&mut self, input: &[u8], output: &mut [u8]) -> Result<usize, Error> {
        check_len(input.len())?;
        let mut writer = BitWriter::new(output);
        header::write(self.variant, &mut writer)?;
        self.coder.reset(BYTE_VALUES, self.variant)?;
        self.coder.encode_all(input, &mut writer)?;
        writer.finish().map_err(Error::from_bits)
    }
}

impl Default for Encoder {
    fn default() -> Self {
        Self::new()
    }
}

/// Decompresses blocks of any variant, reusing its memory.
#[derive(Clone, Debug)]
pub struct Decoder {
    coder: crate::Decoder,
}

impl Decoder {
    /// A decoder.
    pub fn new() -> Self {
        Self {
            coder: crate::Decoder::new(1, Variant::full_tree()).expect("one symbol is an alphabet"),
        }
    }

    /// Decompresses exactly what [`Encoder::compress`] wrote, into an output of exactly the
    /// original length.
    pub fn decompress(&mut self, input: &[u8], output: &mut [u8]) -> Result<(), Error> {
        check_len(output.len())?;
        let mut reader = BitReader::new(input);
        self.coder.reset(BYTE_VALUES, header::read(&mut reader)?)?;
        self.coder.decode_exact(&mut reader, output)?;
        if reader.bits_left() >= 8 {
            return Err(Error::TrailingData);
        }
        header::skip_padding(&mut reader)
    }
}

impl Default for Decoder {
    fn default() -> Self {
        Self::new()
    }
}

fn check_len(len: usize) -> Result<(), Error> {
    if len <= MAX_BLOCK_LEN {
        Ok(())
    } else {
        Err(Error::BlockTooLong { len, limit: MAX_BLOCK_LEN })
    }
}
