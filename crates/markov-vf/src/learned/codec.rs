//! What the two codecs share: tables, contexts, and the public types around them.

use alloc::sync::Arc;

use varfix_tunstall::Forest;

use super::format::{self, Reader};
use super::train::Trainer;
use super::{Effort, Error, Kind};

/// The longest block, in bytes.
pub const MAX_BLOCK_LEN: usize = 1 << 24;

/// The block length from which `compress` gains little more. Blocks that share a table can be as short as 128 KiB.
pub const PREFERRED_BLOCK_LEN: usize = 2 << 20;

/// The most bytes that `compress` or `encode` writes for a block of `len` bytes.
pub const fn compress_bound(len: usize) -> usize {
    let len = if len < MAX_BLOCK_LEN { len } else { MAX_BLOCK_LEN };
    // A byte takes at most an escape and a word, of 16 bits each. Each segment adds a count and padding.
    4 * len + len / 256 + 4 + format::bound(len)
}

fn check_len(len: usize) -> Result<(), Error> {
    if len > MAX_BLOCK_LEN {
        Err(Error::BlockTooLong { len, limit: MAX_BLOCK_LEN })
    } else {
        Ok(())
    }
}

/// Copies `bytes` to the start of `output` and returns their number.
fn put(bytes: &[u8], output: &mut [u8]) -> Result<usize, Error> {
    output.get_mut(..bytes.len()).ok_or(Error::OutputTooSmall)?.copy_from_slice(bytes);
    Ok(bytes.len())
}

/// A table, ready to decode with.
#[derive(Clone)]
pub(super) struct Dictionary {
    /// The stored form, by which an encoder knows the table that it has loaded.
    pub(super) bytes: Arc<[u8]>,
    pub(super) forest: Forest<'static>,
    pub(super) decoder: varfix_tunstall::Decoder,
}

impl Dictionary {
    pub(super) fn train<S: AsRef<[u8]>>(samples: &[S], kind: Kind, effort: Effort) -> Self {
        Compressor::default().train(samples, kind, effort)
    }

    pub(super) fn read(input: &[u8], kind: Kind) -> Result<Self, Error> {
        let mut reader = Reader::default();
        let (forest, len) = reader.read(input, kind)?;
        let decoder = varfix_tunstall::Decoder::new(&forest).map_err(Error::of)?;
        Ok(Self { bytes: input[..len].into(), forest: forest.into_owned(), decoder })
    }

    pub(super) fn write(&self, output: &mut [u8]) -> Result<usize, Error> {
        put(&self.bytes, output)
    }

    pub(super) fn decode(&self, input: &[u8], output: &mut [u8]) -> Result<(), Error> {
        check_len(output.len())?;
        self.decoder.decode(input, output).map_err(Error::of)
    }
}

impl PartialEq for Dictionary {
    fn eq(&self, other: &Self) -> bool {
        self.bytes == other.bytes
    }
}

impl Eq for Dictionary {}

impl core::fmt::Debug for Dictionary {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Dictionary")
            .field("bits", &self.forest.bits())
            .field("trees", &self.forest.tree_count())
            .field("words", &self.forest.word_nodes().len())
            .finish()
    }
}

/// The engine's encoder, loaded with the table that was used last.
#[derive(Clone, Debug, Default)]
pub(super) struct Engine {
    encoder: Option<varfix_tunstall::Encoder>,
    /// `None` for a table that is held, and so is in no `Dictionary`.
    loaded: Option<Arc<[u8]>>,
}

impl Engine {
    fn load(&mut self, forest: &Forest<'_>) -> Result<&mut varfix_tunstall::Encoder, Error> {
        self.loaded = None;
        let encoder = match self.encoder.take() {
            Some(mut encoder) => encoder.load(forest).map(|()| encoder),
            None => varfix_tunstall::Encoder::new(forest),
        };
        Ok(self.encoder.insert(encoder.map_err(Error::of)?))
    }

    /// The encoder for `table`.
    #[inline]
    pub(super) fn with(
        &mut self,
        table: &Dictionary,
    ) -> Result<&mut varfix_tunstall::Encoder, Error> {
        if !self.loaded.as_ref().is_some_and(|loaded| Arc::ptr_eq(loaded, &table.bytes)) {
            self.load(&table.forest)?;
            self.loaded = Some(Arc::clone(&table.bytes));
        }
        Ok(self.encoder.as_mut().expect("a table is loaded"))
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Compressor {
    trainer: Trainer,
    reader: Reader,
    pub(super) engine: Engine,
}

impl Compressor {
    pub(super) fn train<S: AsRef<[u8]>>(
        &mut self,
        samples: &[S],
        kind: Kind,
        effort: Effort,
    ) -> Dictionary {
        Dictionary::read(self.trainer.train(samples, kind, effort), kind)
            .expect("training keeps to the limits")
    }

    pub(super) fn train_and_hold<S: AsRef<[u8]>>(&mut self, samples: &[S], kind: Kind) -> &[u8] {
        let table = self.trainer.train(samples, kind, Effort::Fast);
        let loaded =
            self.reader.read(table, kind).and_then(|(forest, _)| self.engine.load(&forest));
        loaded.expect("training keeps to the limits");
        table
    }

    pub(super) fn encode_held(&mut self, input: &[u8], output: &mut [u8]) -> Result<usize, Error> {
        check_len(input.len())?;
        let Engine { encoder: Some(encoder), loaded: None } = &mut self.engine else {
            return Err(Error::NoTableHeld);
        };
        encoder.encode(input, output).map_err(Error::of)
    }

    pub(super) fn compress(
        &mut self,
        kind: Kind,
        input: &[u8],
        output: &mut [u8],
    ) -> Result<usize, Error> {
        check_len(input.len())?;
        if input.is_empty() {
            return Ok(0);
        }
        let len = put(self.train_and_hold(&[input], kind), output)?;
        Ok(len + self.encode_held(input, &mut output[len..])?)
    }

    pub(super) fn encode(
        &mut self,
        table: &Dictionary,
        input: &[u8],
        output: &mut [u8],
    ) -> Result<usize, Error> {
        check_len(input.len())?;
        self.engine.with(table)?.encode(input, output).map_err(Error::of)
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Decompressor {
    reader: Reader,
    decoder: Option<varfix_tunstall::Decoder>,
}

impl Decompressor {
    pub(super) fn decompress(
        &mut self,
        kind: Kind,
        input: &[u8],
        output: &mut [u8],
    ) -> Result<(), Error> {
        check_len(output.len())?;
        if output.is_empty() {
            return if input.is_empty() { Ok(()) } else { Err(Error::TrailingData) };
        }
        let len = self.read_and_hold(kind, input)?;
        self.decode_held(&input[len..], output)
    }

    pub(super) fn read_and_hold(&mut self, kind: Kind, input: &[u8]) -> Result<usize, Error> {
        let decoder = self.decoder.take();
        let (forest, len) = self.reader.read(input, kind)?;
        let decoder = match decoder {
            Some(mut decoder) => decoder.load(&forest).map(|()| decoder),
            None => varfix_tunstall::Decoder::new(&forest),
        };
        self.decoder = Some(decoder.map_err(Error::of)?);
        Ok(len)
    }

    pub(super) fn decode_held(&self, input: &[u8], output: &mut [u8]) -> Result<(), Error> {
        check_len(output.len())?;
        self.decoder.as_ref().ok_or(Error::NoTableHeld)?.decode(input, output).map_err(Error::of)
    }
}

/// Defines a codec's `Table`, `Encoder` and `Decoder`. They are distinct types so that tables cannot be mixed up.
macro_rules! public_types {
    ($module:ident, $kind:expr) => {
        pub use super::codec::{MAX_BLOCK_LEN, PREFERRED_BLOCK_LEN, compress_bound};
        pub use super::format::{MAX_TABLE_LEN, MAX_WORD_LEN};
        pub use super::{Effort, Error};

        /// A learned dictionary that serves many blocks, on any number of threads. It can encode any bytes.
        ///
        /// It holds what decoding needs. An [`Encoder`] builds its own part when it first meets the table.
        ///
        /// ```
        #[doc = concat!("use varfix_markov_vf::", stringify!($module), "::{Decoder, Encoder, Table, compress_bound};")]
        ///
        /// let stored = Table::train(&["to be or not to be, ".repeat(200)]).as_bytes().to_vec();
        /// let (table, _) = Table::read(&stored)?;
        ///
        /// let block = b"not to be or to be? Zounds!";
        /// let mut packed = vec![0; compress_bound(block.len())];
        /// let size = Encoder::new().encode(&table, block, &mut packed)?;
        /// let mut restored = [0; 27];
        /// Decoder::new().decode(&table, &packed[..size], &mut restored)?;
        /// assert_eq!(&restored, block);
        /// # Ok::<(), Box<dyn std::error::Error>>(())
        /// ```
        #[derive(Clone, Debug, PartialEq, Eq)]
        pub struct Table(pub(super) super::codec::Dictionary);

        impl Table {
            /// Learns from `samples` with [`Effort::Fast`].
            ///
            /// No word is learned across two samples. The dictionary is sized to pay for itself on as much data as
            /// they hold. The same samples give the same table on every platform.
            pub fn train<S: AsRef<[u8]>>(samples: &[S]) -> Self {
                Self::train_with(samples, Effort::Fast)
            }

            /// Learns from `samples`, as [`train`](Self::train) does, with the given effort.
            pub fn train_with<S: AsRef<[u8]>>(samples: &[S], effort: Effort) -> Self {
                Self(super::codec::Dictionary::train(samples, $kind, effort))
            }

            /// Reads and validates the table that starts `input`, and returns it with its size.
            pub fn read(input: &[u8]) -> Result<(Self, usize), Error> {
                let table = Self(super::codec::Dictionary::read(input, $kind)?);
                let len = table.as_bytes().len();
                Ok((table, len))
            }

            /// Writes the stored form and returns its size, which is at most [`MAX_TABLE_LEN`].
            pub fn write(&self, output: &mut [u8]) -> Result<usize, Error> {
                self.0.write(output)
            }

            /// The stored form.
            pub fn as_bytes(&self) -> &[u8] {
                &self.0.bytes
            }

            /// The forest. Its own methods write and read the same bytes as this module's do with the table, so a
            /// `static` copy of it decodes with no allocator.
            pub fn forest(&self) -> &varfix_tunstall::Forest<'static> {
                &self.0.forest
            }
        }

        #[cfg(feature = "serde")]
        impl serde::Serialize for Table {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                self.as_bytes().serialize(serializer)
            }
        }

        #[cfg(feature = "serde")]
        impl<'de> serde::Deserialize<'de> for Table {
            fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                super::codec::deserialize(deserializer, Self::read)
            }
        }

        /// Compresses blocks, and reuses its memory. See the [module](self) and [`Table`] for examples.
        #[derive(Clone, Debug, Default)]
        pub struct Encoder(super::codec::Compressor);

        impl Encoder {
            /// A context that has allocated nothing yet.
            pub fn new() -> Self {
                Self::default()
            }

            /// [`Table::train`] in this context's memory, for a caller that trains again and again.
            pub fn train<S: AsRef<[u8]>>(&mut self, samples: &[S]) -> Table {
                Table(self.0.train(samples, $kind, Effort::Fast))
            }

            /// Like [`train`](Self::train), but it returns only the stored form, and so allocates nothing when warm.
            ///
            /// The context holds the table for [`encode_held`](Self::encode_held) until it uses another.
            ///
            /// ```
            #[doc = concat!("use varfix_markov_vf::", stringify!($module), "::{Decoder, Encoder};")]
            ///
            /// let (mut encoder, mut decoder) = (Encoder::new(), Decoder::new());
            /// decoder.read_and_hold(encoder.train_and_hold(&["to be or not to be, ".repeat(200)]))?;
            ///
            /// let (mut packed, mut restored) = ([0; 64], [0; 9]);
            /// let size = encoder.encode_held(b"not to be", &mut packed)?;
            /// decoder.decode_held(&packed[..size], &mut restored)?;
            /// assert_eq!(&restored, b"not to be");
            /// # Ok::<(), Box<dyn std::error::Error>>(())
            /// ```
            ///
            /// It is for the frame, and no part of the API.
            #[doc(hidden)]
            pub fn train_and_hold<S: AsRef<[u8]>>(&mut self, samples: &[S]) -> &[u8] {
                self.0.train_and_hold(samples, $kind)
            }

            /// [`encode`](Self::encode) with the table that the context holds.
            ///
            /// It is for the frame, and no part of the API.
            #[doc(hidden)]
            pub fn encode_held(&mut self, input: &[u8], output: &mut [u8]) -> Result<usize, Error> {
                self.0.encode_held(input, output)
            }

            /// Trains a table on `input`, writes it and then the block, and returns their size.
            pub fn compress(&mut self, input: &[u8], output: &mut [u8]) -> Result<usize, Error> {
                self.0.compress($kind, input, output)
            }

            /// Writes a block without its table and returns its size.
            ///
            /// Changing to another table takes about as long as encoding 10 bytes for each of its words.
            pub fn encode(&mut self, table: &Table, input: &[u8], output: &mut [u8]) -> Result<usize, Error> {
                self.0.encode(&table.0, input, output)
            }
        }

        /// Decompresses blocks, and reuses its memory. See the [module](self) and [`Table`] for examples.
        #[derive(Clone, Debug, Default)]
        pub struct Decoder(super::codec::Decompressor);

        impl Decoder {
            /// A context that has allocated nothing yet.
            pub fn new() -> Self {
                Self::default()
            }

            /// Restores a block. `input` is exactly what [`Encoder::compress`] wrote, and `output` has exactly the
            /// original length.
            pub fn decompress(&mut self, input: &[u8], output: &mut [u8]) -> Result<(), Error> {
                self.0.decompress($kind, input, output)
            }

            /// Like [`Table::read`], but it returns only the size, and so allocates nothing when warm.
            ///
            /// The context holds the table for [`decode_held`](Self::decode_held) until it reads another.
            ///
            /// It is for the frame, and no part of the API.
            #[doc(hidden)]
            pub fn read_and_hold(&mut self, input: &[u8]) -> Result<usize, Error> {
                self.0.read_and_hold($kind, input)
            }

            /// [`decode`](Self::decode) with the table that the context holds.
            ///
            /// It is for the frame, and no part of the API.
            #[doc(hidden)]
            pub fn decode_held(&mut self, input: &[u8], output: &mut [u8]) -> Result<(), Error> {
                self.0.decode_held(input, output)
            }

            /// Restores a block. `input` is exactly what [`Encoder::encode`] wrote with `table`, and `output` has
            /// exactly the original length.
            pub fn decode(&mut self, table: &Table, input: &[u8], output: &mut [u8]) -> Result<(), Error> {
                table.0.decode(input, output)
            }
        }
    };
}
pub(super) use public_types;

/// Deserialises a value from its stored form, all of which `read` must take.
#[cfg(feature = "serde")]
pub(super) fn deserialize<'de, D: serde::Deserializer<'de>, T>(
    deserializer: D,
    read: impl Fn(&[u8]) -> Result<(T, usize), Error>,
) -> Result<T, D::Error> {
    let bytes: alloc::vec::Vec<u8> = serde::Deserialize::deserialize(deserializer)?;
    let whole =
        |(value, len)| if len == bytes.len() { Ok(value) } else { Err(Error::TrailingData) };
    read(&bytes).and_then(whole).map_err(serde::de::Error::custom)
}
