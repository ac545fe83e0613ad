use std::io::{self, ErrorKind, Write};
use std::vec::Vec;

use varfix_bitio::{BitWriter, MsbFirst};

use super::{ALPHABET_SIZE, CHUNK, END, FLUSH, retry};
use crate::header::{self, MAX_HEADER_LEN};
use crate::{Encoder, Error, Variant};

/// A word of under 48 bits and a literal of 9.
const MAX_SYMBOL_BYTES: usize = 7;

/// Compresses what is written to it, in one pass.
///
/// [`finish`](Self::finish) writes the end mark. The first write sends the start of the header, so a stream that is
/// then only dropped reads as cut short. After [`flush`](Write::flush), a [`Reader`](crate::Reader) can return
/// everything written so far. After an error from the inner writer nothing is lost, and the call can be made again.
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
    /// Whether there has been a write.
    started: bool,
    ended: bool,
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
            match retry(|| inner.write(&self.bytes[..self.whole_bytes()]))? {
                0 => return Err(ErrorKind::WriteZero.into()),
                taken => drop(self.bytes.drain(..taken)),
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
        Ok(Self {
            inner,
            encoder: Encoder::new(ALPHABET_SIZE, variant)?,
            output,
            unmarked: false,
            started: false,
            ended: false,
        })
    }

    /// The inner writer.
    pub fn get_ref(&self) -> &W {
        &self.inner
    }

    /// Writes the end mark, flushes, and returns the inner writer.
    pub fn finish(mut self) -> io::Result<W> {
        self.try_finish()?;
        Ok(self.inner)
    }

    /// Like [`finish`](Self::finish), but it can be called again after an error. No write may follow.
    ///
    /// ```
    /// let mut writer = varfix_adaptive_huffman::Writer::new(Vec::new());
    /// writer.try_finish()?;
    /// varfix_adaptive_huffman::Reader::new(&writer.get_ref()[..]).finish()?;
    /// # Ok::<(), std::io::Error>(())
    /// ```
    pub fn try_finish(&mut self) -> io::Result<()> {
        if !core::mem::replace(&mut self.ended, true) {
            self.mark(END)?;
        }
        self.flush()
    }

    /// A writer that finishes when it is dropped, for code that takes a `Box<dyn Write>`.
    pub fn auto_finish(self) -> AutoFinish<W> {
        AutoFinish { writer: self, failed: false }
    }

    fn mark(&mut self, mark: usize) -> Result<(), Error> {
        self.output.append(MAX_SYMBOL_BYTES, |writer| self.encoder.encode(mark, writer))?;
        (self.output.partial, self.unmarked) = (0, false);
        Ok(())
    }
}

impl<W: Write> Write for Writer<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.ended {
            return Err(Error::Finished.into());
        }
        if !core::mem::replace(&mut self.started, true) {
            // What fails to go now stays in the backlog, and fails again when it is due.
            let _ = self.output.send(&mut self.inner);
        }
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
        retry(|| self.inner.flush())
    }
}

/// A [`Writer`] that finishes its stream when it is dropped.
///
/// An error at that point cannot be reported, and leaves the stream cut short. So does a drop during a panic, or after
/// the inner writer has failed.
///
/// ```
/// use std::io::{Write, read_to_string};
/// use varfix_adaptive_huffman::{Reader, Writer};
///
/// let mut packed = Vec::new();
/// let mut log: Box<dyn Write> = Box::new(Writer::new(&mut packed).auto_finish());
/// log.write_all(b"done")?;
/// drop(log);
/// assert_eq!(read_to_string(Reader::new(&packed[..]))?, "done");
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug)]
pub struct AutoFinish<W: Write> {
    writer: Writer<W>,
    failed: bool,
}

impl<W: Write> AutoFinish<W> {
    fn watch<T>(&mut self, result: io::Result<T>) -> io::Result<T> {
        result.inspect_err(|error| {
            self.failed |= !matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::TimedOut)
        })
    }
}

impl<W: Write> Write for AutoFinish<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let result = self.writer.write(bytes);
        self.watch(result)
    }

    fn flush(&mut self) -> io::Result<()> {
        let result = self.writer.flush();
        self.watch(result)
    }
}

impl<W: Write> Drop for AutoFinish<W> {
    fn drop(&mut self) {
        if !self.failed && !std::thread::panicking() {
            let _ = self.writer.try_finish();
        }
    }
}
