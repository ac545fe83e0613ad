use std::io::{self, Read};
use std::vec::Vec;

use varfix_bitio::BitReader;

use super::{ALPHABET_SIZE, CHUNK, END, retry};
use crate::{Decoder, Error, header};

/// Decompresses what a [`Writer`](crate::Writer) wrote, with whichever variant.
///
/// It asks the inner reader for more only when it has nothing to return, and goes on where it stopped after an error
/// from there. Bad input gives an I/O error that wraps an [`Error`].
///
/// It stops at the first end mark, and does not look at what follows. Call [`finish`](Self::finish) to make sure that
/// nothing does, or use [`joined`](Self::joined) for a file that streams were added to.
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
    joined: bool,
}

impl<R: Read> Reader<R> {
    /// Starts at the beginning of a stream.
    pub fn new(inner: R) -> Self {
        Self { inner, decoder: None, input: Vec::new(), position: 0, outcome: None, joined: false }
    }

    /// Reads one or more streams, back to back, to the end of the inner reader.
    ///
    /// ```
    /// use std::io::{Write, read_to_string};
    /// use varfix_adaptive_huffman::{Reader, Writer};
    ///
    /// let mut file = Vec::new();
    /// for line in ["one, ", "two"] {
    ///     Writer::new(&mut file).auto_finish().write_all(line.as_bytes())?;
    /// }
    /// assert_eq!(read_to_string(Reader::new(&file[..]))?, "one, ");
    /// assert_eq!(read_to_string(Reader::joined(&file[..]))?, "one, two");
    /// # Ok::<(), std::io::Error>(())
    /// ```
    pub fn joined(inner: R) -> Self {
        Self { joined: true, ..Self::new(inner) }
    }

    /// Whether any input is left after an end mark.
    fn has_more(&mut self) -> io::Result<bool> {
        Ok(self.position / 8 < self.input.len() || self.fetch()? > 0)
    }

    /// Checks that the stream has been read to its end mark and that the inner reader ends there
    /// too, and returns the inner reader.
    pub fn finish(mut self) -> io::Result<R> {
        if self.read(&mut [0])? > 0 || self.has_more()? {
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
        let len = retry(|| self.inner.read(&mut chunk))?;
        self.input.extend_from_slice(&chunk[..len]);
        Ok(len)
    }
}

impl<R: Read> Read for Reader<R> {
    fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
        let mut len = 0;
        while len == 0 && !output.is_empty() {
            if self.joined && self.outcome == Some(Ok(())) && self.has_more()? {
                (self.decoder, self.outcome) = (None, None);
            }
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
