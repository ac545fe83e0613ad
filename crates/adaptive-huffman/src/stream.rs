//! Streams of bytes of unknown length, through `std::io`.

use std::io::{self, ErrorKind, Read, Write};
use std::vec::Vec;

use varfix_bitio::{BitReader, BitWriter, MsbFirst};

use crate::header::{self, MAX_HEADER_LEN};
use crate::{Decoder, Encoder, Error, Variant};

/// Two marks join the bytes in the alphabet. After either, zeros fill the byte.
const END: usize = 256;
const FLUSH: usize = 257;
const ALPHABET_SIZE: usize = 258;

/// The bytes that are coded, held back or fetched at a time.
const CHUNK: usize = 8 * 1024;

/// A word of under 48 bits and a literal of 9.
const MAX_SYMBOL_BYTES: usize = 7;

/// Compresses what is written to it, in one pass.
///
/// [`finish`](Self::finish) writes the end mark; a stream that is only dropped reads as cut short.
/// After [`flush`](Write::flush), a [`Reader`] can return everything written so far.
///
/// ```
/// use std::io::{Read, Write};
/// use varfix_adaptive_huffman::{Reader, Variant, Writer};
///
/// let mut writer = Writer::with_variant(Vec::new(), Variant::vitter())?;
/// writer.write_all(b"ping")?;
/// writer.flush()?;
///
/// let mut message = [0; 4];
/// Reader::new(&writer.get_ref()[..]).read_exact(&mut message)?;
/// assert_eq!(&message, b"ping");
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug)]
#[must_use = "a stream ends only on `finish`"]
pub struct Writer<W> {
    inner: W,
    encoder: Encoder,
    output: Backlog,
    /// Whether bytes were written since the last mark.
    unmarked: bool,
}

/// Coded bits that the inner writer has yet to take.
#[derive(Debug, Default)]
struct Backlog {
    bytes: Vec<u8>,
    /// The bits in use in the last byte, or 0 if it is whole.
    partial: u32,
}

impl Backlog {
    /// Appends what `write` writes, which is at most `room` bytes.
    fn append(
        &mut self,
        room: usize,
        write: impl FnOnce(&mut BitWriter<'_, MsbFirst>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let start = self.whole_bytes();
        let carry = self.bytes.get(start).map_or(0, |&byte| u64::from(byte) >> (8 - self.partial));
        self.bytes.resize(start + 1 + room, 0);
        let mut writer = BitWriter::new(&mut self.bytes[start..]);
        writer.write(carry, self.partial).map_err(Error::from_bits)?;
        write(&mut writer)?;
        self.partial = (writer.position() % 8) as u32;
        let len = writer.finish().map_err(Error::from_bits)?;
        self.bytes.truncate(start + len);
        Ok(())
    }

    fn whole_bytes(&self) -> usize {
        self.bytes.len() - usize::from(self.partial > 0)
    }

    /// Unlike `write_all`, this keeps track of what was taken, so that a failure can be retried.
    fn send(&mut self, inner: &mut impl Write) -> io::Result<()> {
        while self.whole_bytes() > 0 {
            match inner.write(&self.bytes[..self.whole_bytes()]) {
                Ok(0) => return Err(ErrorKind::WriteZero.into()),
                Ok(taken) => drop(self.bytes.drain(..taken)),
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }
}

impl<W: Write> Writer<W> {
    /// Starts a stream with the default [`Variant`].
    pub fn new(inner: W) -> Self {
        Self::with_variant(inner, Variant::default()).expect("the default variant is valid")
    }

    /// Starts a stream with any variant whose period is at least 16 and whose forgetting limit is
    /// at least 512.
    pub fn with_variant(inner: W, variant: Variant) -> Result<Self, Error> {
        header::check(variant)?;
        let mut output = Backlog::default();
        output.append(MAX_HEADER_LEN, |writer| header::write(variant, writer))?;
        Ok(Self { inner, encoder: Encoder::new(ALPHABET_SIZE, variant)?, output, unmarked: false })
    }

    /// The inner writer.
    pub fn get_ref(&self) -> &W {
        &self.inner
    }

    /// Writes the end mark, flushes, and returns the inner writer.
    pub fn finish(mut self) -> io::Result<W> {
        self.mark(END)?;
        self.flush()?;
        Ok(self.inner)
    }

    fn mark(&mut self, mark: usize) -> Result<(), Error> {
        self.output.append(MAX_SYMBOL_BYTES, |writer| self.encoder.encode(mark, writer))?;
        (self.output.partial, self.unmarked) = (0, false);
        Ok(())
    }
}

impl<W: Write> Write for Writer<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        // Sending comes first, so that an error means that none of `bytes` was taken.
        if self.output.bytes.len() >= CHUNK {
            self.output.send(&mut self.inner)?;
        }
        let bytes = &bytes[..bytes.len().min(CHUNK)];
        self.output.append(MAX_SYMBOL_BYTES * bytes.len(), |writer| {
            self.encoder.encode_all(bytes, writer)
        })?;
        self.unmarked |= !bytes.is_empty();
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        if self.unmarked {
            self.mark(FLUSH)?;
        }
        self.output.send(&mut self.inner)?;
        self.inner.flush()
    }
}

/// Decompresses what a [`Writer`] wrote, with whichever variant.
///
/// It asks the inner reader for more only when it has nothing to return, and stops at the end
/// mark. Bad input gives an I/O error that wraps an [`Error`].
///
/// ```
/// use std::io::{Write, read_to_string};
/// use varfix_adaptive_huffman::{Reader, Writer};
///
/// let mut writer = Writer::new(Vec::new());
/// writer.write_all(b"abracadabra")?;
/// let packed = writer.finish()?;
///
/// let mut reader = Reader::new(&packed[..]);
/// assert_eq!(read_to_string(&mut reader)?, "abracadabra");
/// reader.finish()?;
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug)]
pub struct Reader<R> {
    inner: R,
    /// `None` until the header has arrived.
    decoder: Option<Decoder>,
    input: Vec<u8>,
    /// The bits of `input` that are decoded.
    position: usize,
    /// How the stream ended, once it has.
    outcome: Option<Result<(), Error>>,
}

impl<R: Read> Reader<R> {
    /// Starts at the beginning of a stream.
    pub fn new(inner: R) -> Self {
        Self { inner, decoder: None, input: Vec::new(), position: 0, outcome: None }
    }

    /// Checks that the stream has been read to its end mark and that the inner reader ends there
    /// too, and returns the inner reader.
    pub fn finish(mut self) -> io::Result<R> {
        if self.read(&mut [0])? > 0 || self.position / 8 < self.input.len() || self.fetch()? > 0 {
            return Err(Error::TrailingData.into());
        }
        Ok(self.inner)
    }

    /// The inner reader, and the bytes taken from it but not decoded. After the end mark, those
    /// are the start of whatever follows the stream.
    pub fn into_parts(mut self) -> (R, Vec<u8>) {
        (self.inner, self.input.split_off(self.position.div_ceil(8)))
    }

    /// Decodes into `output` until that is full or the end mark comes, adding the bytes to `len`.
    fn decode(&mut self, output: &mut [u8], len: &mut usize) -> Result<(), Error> {
        let start = self.position / 8;
        let mut reader = BitReader::new(&self.input[start..]);
        reader.consume(self.position as u32 % 8).map_err(Error::from_bits)?;
        let decoder = match &mut self.decoder {
            Some(decoder) => decoder,
            none => none.insert(Decoder::new(ALPHABET_SIZE, header::read(&mut reader)?)?),
        };
        let mut symbols = || {
            while *len < output.len() {
                let symbol = decoder.decode(&mut reader)?;
                if let Ok(byte) = u8::try_from(symbol) {
                    output[*len] = byte;
                    *len += 1;
                    continue;
                }
                header::skip_padding(&mut reader)?;
                if symbol == END {
                    self.outcome = Some(Ok(()));
                    break;
                }
            }
            Ok(())
        };
        let result = symbols();
        self.position = 8 * start + reader.position() as usize;
        result
    }

    /// Reads once from the inner reader, and returns the number of new bytes.
    fn fetch(&mut self) -> io::Result<usize> {
        self.input.drain(..self.position / 8);
        self.position %= 8;
        let mut chunk = [0; CHUNK];
        loop {
            match self.inner.read(&mut chunk) {
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                result => {
                    return result.inspect(|&len| self.input.extend_from_slice(&chunk[..len]));
                }
            }
        }
    }
}

impl<R: Read> Read for Reader<R> {
    fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
        let mut len = 0;
        while len == 0 && !output.is_empty() {
            if let Some(outcome) = self.outcome {
                return Ok(outcome.map(|()| 0)?);
            }
            match self.decode(output, &mut len) {
                // This one is not final: a file that is still being written may grow.
                Err(Error::Truncated) if len == 0 && self.fetch()? == 0 => {
                    return Err(Error::Truncated.into());
                }
                Ok(()) | Err(Error::Truncated) => {}
                Err(error) => self.outcome = Some(Err(error)),
            }
        }
        Ok(len)
    }
}
