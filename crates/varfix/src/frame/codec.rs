//! The codecs by id, and their contexts.

use std::fmt;

use varfix_adaptive_huffman::block as adaptive;
use varfix_huffman::block as huffman;
use varfix_markov_vf::ctw;

use super::Error;
use super::scanner::Record;

/// A way to code a block.
///
/// ```
/// assert_eq!(varfix::Codec::from_name("huffman"), Some(varfix::Codec::Huffman));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Codec {
    /// No compression. Any block that would grow is stored.
    Stored = 0,
    /// A Huffman code for each block.
    Huffman = 1,
    /// A Huffman code that adapts as it goes, with no table.
    Adaptive = 3,
    /// Context-tree weighting: the smallest output, and by far the slowest. It takes up to 128 MiB a thread.
    Ctw = 6,
}

impl Codec {
    /// Every codec.
    pub const ALL: &[Self] = &[Self::Stored, Self::Huffman, Self::Adaptive, Self::Ctw];

    /// Its name on the command line.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Stored => "stored",
            Self::Huffman => "huffman",
            Self::Adaptive => "adaptive",
            Self::Ctw => "ctw",
        }
    }

    /// The codec with this [`name`](Self::name).
    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|codec| codec.name() == name)
    }

    pub(super) fn from_id(id: u8) -> Result<Self, Error> {
        Self::ALL.iter().copied().find(|&codec| codec as u8 == id).ok_or(Error::UnknownCodec { id })
    }

    pub(super) fn default_block_len(self) -> usize {
        match self {
            Self::Stored | Self::Huffman => 128 << 10,
            Self::Adaptive => 1 << 20,
            Self::Ctw => ctw::BLOCK_LEN,
        }
    }
}

impl fmt::Display for Codec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// Stored bytes are XORed with their checksum, so that a frame stored inside a frame cannot be mistaken for the outer
/// one's records by someone who searches for them.
pub(super) fn mask(input: &[u8], checksum: u64, output: &mut [u8]) {
    let ((words, tail), (output_words, output_tail)) =
        (input.as_chunks::<8>(), output.as_chunks_mut::<8>());
    for (output, word) in output_words.iter_mut().zip(words) {
        *output = (u64::from_le_bytes(*word) ^ checksum).to_le_bytes();
    }
    for ((output, byte), key) in output_tail.iter_mut().zip(tail).zip(checksum.to_le_bytes()) {
        *output = byte ^ key;
    }
}

/// Each context is made when first needed.
#[derive(Default)]
pub(super) struct Encoders {
    huffman: Option<Box<huffman::Encoder>>,
    adaptive: Option<Box<adaptive::Encoder>>,
    ctw: Option<ctw::Encoder>,
}

impl Encoders {
    /// Codes a block with its own table. `None` if it does not fit.
    pub(super) fn compress(
        &mut self,
        codec: Codec,
        input: &[u8],
        output: &mut [u8],
    ) -> Option<usize> {
        match codec {
            Codec::Stored => None,
            Codec::Huffman => self.huffman.get_or_insert_default().compress(input, output).ok(),
            Codec::Adaptive => self.adaptive.get_or_insert_default().compress(input, output).ok(),
            Codec::Ctw => self.ctw.get_or_insert_default().compress(input, output).ok(),
        }
    }
}

/// Each context is made when first needed.
#[derive(Default)]
pub(super) struct Decoders {
    huffman: Option<Box<huffman::Decoder>>,
    adaptive: Option<Box<adaptive::Decoder>>,
    ctw: Option<ctw::Decoder>,
}

type Cause = Box<dyn std::error::Error + Send + Sync>;

impl Decoders {
    /// Decodes a block into an `output` of its length, and checks it.
    pub(super) fn decode(
        &mut self,
        record: &Record,
        payload: &[u8],
        output: &mut [u8],
    ) -> Result<(), Error> {
        let Record { header, at } = *record;
        let codec = Codec::from_id(header.codec)?;
        let result: Result<(), Cause> = match codec {
            Codec::Stored if payload.len() != output.len() => {
                return Err(Error::DamagedHeader { at });
            }
            Codec::Stored => {
                mask(payload, header.checksum, output);
                Ok(())
            }
            Codec::Huffman => self
                .huffman
                .get_or_insert_default()
                .decompress(payload, output)
                .map_err(Cause::from),
            Codec::Adaptive => self
                .adaptive
                .get_or_insert_default()
                .decompress(payload, output)
                .map_err(Cause::from),
            Codec::Ctw => {
                self.ctw.get_or_insert_default().decompress(payload, output).map_err(Cause::from)
            }
        };
        result.map_err(|cause| Error::DamagedBlock { at, codec, cause })?;
        header.verify(output, at)
    }
}
