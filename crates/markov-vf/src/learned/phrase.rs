//! A codec for blocks and short messages, whose learned dictionary is one tree.
//!
//! A codeword stands for the same word wherever it is, so decoding can start at any of them, and is a copy for each.
//!
//! ```
//! use varfix_markov_vf::phrase;
//!
//! let urls: Vec<_> = (0..500).map(|id| format!("https://example.org/items/{id}")).collect();
//! let table = phrase::Table::train(&urls);
//!
//! // A message needs no frame, and no length beside it.
//! let (mut packed, mut restored) = ([0; 64], [0; 64]);
//! let size = phrase::Encoder::new().encode_string(&table, b"https://example.org/items/7781", &mut packed)?;
//! assert!(size < 12);
//! let len = phrase::Decoder::new().decode_string(&table, &packed[..size], &mut restored)?;
//! assert_eq!(&restored[..len], b"https://example.org/items/7781");
//! # Ok::<(), phrase::Error>(())
//! ```

super::codec::public_types!(phrase, super::Kind::Phrase);

/// The most bytes that [`Encoder::encode_string`] writes for a message of `len` bytes.
pub const fn string_bound(len: usize) -> usize {
    len.saturating_mul(2)
}

impl Encoder {
    /// Writes a message as codewords alone and returns its size. Equal messages give equal bytes.
    pub fn encode_string(
        &mut self,
        table: &Table,
        input: &[u8],
        output: &mut [u8],
    ) -> Result<usize, Error> {
        self.0.engine.with(&table.0)?.encode_string(input, output).map_err(Error::of)
    }
}

impl Decoder {
    /// Restores exactly what [`Encoder::encode_string`] wrote to the start of `output`, and returns its length.
    ///
    /// That is at most [`MAX_WORD_LEN`] times the length of `input`. The rest of `output` may be overwritten. A message
    /// has no checksum: with another table, or after damage, it may decode to other bytes.
    #[inline]
    pub fn decode_string(
        &mut self,
        table: &Table,
        input: &[u8],
        output: &mut [u8],
    ) -> Result<usize, Error> {
        table.0.decoder.decode_string(input, output).map_err(Error::of)
    }
}
