use std::io::{self, BufWriter, Write};
use std::{fmt, mem};

use crate::index::Page;
use crate::pipeline::Pipeline;
use crate::plan::{Span, span_len};
use crate::record::{Kind, PREAMBLE};
use crate::{Error, Options};

/// Compresses what is written to it into one frame. Its memory does not grow with the input.
///
/// The frame is whole only after [`finish`](Self::finish). A writer that is just dropped leaves a frame that readers
/// report as truncated, so that a failed producer cannot pass for a complete one. After an error it refuses to go on.
///
/// [`flush`](Write::flush) ends the block early, and a [`Reader`](crate::Reader) then has everything written so far.
///
/// ```
/// use std::io::Write;
///
/// let mut writer = varfix_frame::Writer::new(Vec::new());
/// writer.write_all(b"hello, ")?;
/// writer.write_all(b"world")?;
/// let packed = writer.finish()?;
/// assert_eq!(packed, varfix_frame::compress(b"hello, world"));
/// # Ok::<(), varfix_frame::Error>(())
/// ```
#[must_use = "the frame is incomplete until `finish` is called"]
pub struct Writer<W: Write> {
    /// Gathers headers and short payloads. Long payloads bypass it.
    output: BufWriter<W>,
    options: Options,
    filling: Span,
    /// A span whose buffers can be used again.
    spare: Option<Span>,
    pipeline: Pipeline<Span>,
    page: Page,
    /// The original bytes handed to the pipeline.
    submitted: u64,
    /// The original bytes whose records are written; `None` before the preamble.
    written: Option<u64>,
    poisoned: bool,
}

impl<W: Write> Writer<W> {
    /// A writer with the default options.
    pub fn new(output: W) -> Self {
        Self::with_options(output, &Options::new())
    }

    /// A writer with the given options.
    pub fn with_options(output: W, options: &Options) -> Self {
        Self {
            output: BufWriter::with_capacity(16 << 10, output),
            options: options.clone(),
            filling: Span::default(),
            spare: None,
            pipeline: Pipeline::new(options.threads),
            page: Page::default(),
            submitted: 0,
            written: None,
            poisoned: false,
        }
    }

    /// The underlying writer.
    pub fn get_ref(&self) -> &W {
        self.output.get_ref()
    }

    /// Writes the last blocks and the end mark, flushes, and returns the underlying writer.
    pub fn finish(mut self) -> Result<W, Error> {
        self.guarded(|this| {
            this.drain(false)?;
            let offset = this.begin()?;
            this.output.write_all(&this.page.finish(Kind::End, offset))?;
            this.output.flush()
        })?;
        Ok(self.output.into_parts().0)
    }

    /// After a failed write part of a record may be out, and nothing that follows could be read.
    fn guarded(&mut self, step: impl FnOnce(&mut Self) -> io::Result<()>) -> io::Result<()> {
        if mem::replace(&mut self.poisoned, true) {
            return Err(Error::Poisoned.into());
        }
        step(self)?;
        self.poisoned = false;
        Ok(())
    }

    /// Writes the preamble if it is not out yet, and returns the offset of the next record.
    fn begin(&mut self) -> io::Result<u64> {
        if self.written.is_none() {
            self.output.write_all(&PREAMBLE)?;
        }
        Ok(*self.written.get_or_insert(0))
    }

    fn submit(&mut self, last: bool) -> io::Result<()> {
        let mut span = mem::take(&mut self.filling);
        (span.options, span.offset) = (self.options.clone(), self.submitted);
        self.submitted += span.input.len() as u64;
        self.pipeline.submit(span, last);
        if !last && self.pipeline.is_full() {
            self.emit(false)?;
            self.filling = self.spare.take().unwrap_or_default();
        }
        Ok(())
    }

    /// Writes the oldest span, if there is one.
    fn emit(&mut self, flushing: bool) -> io::Result<bool> {
        let Some(mut span) = self.pipeline.next() else { return Ok(false) };
        if let Some(error) = span.failure.take() {
            return Err(error);
        }
        let (start, end) = (self.begin()?, span.offset + span.input.len() as u64);
        if self.page.is_full() {
            self.output.write_all(&self.page.finish(Kind::Index, start))?;
        }
        if flushing && end == self.submitted {
            span.records.mark_flushed();
        }
        let mut header_bytes = Vec::new();
        for (header, payload) in span.records.iter() {
            header_bytes.clear();
            header.write(&mut header_bytes);
            self.output.write_all(&header_bytes)?;
            self.output.write_all(payload)?;
            self.page.add(header, header_bytes.len() + payload.len());
        }
        self.written = Some(end);
        span.input.clear();
        self.spare = Some(span);
        Ok(true)
    }

    fn drain(&mut self, flushing: bool) -> io::Result<()> {
        if !self.filling.input.is_empty() {
            self.submit(true)?;
            while self.emit(flushing)? {}
            self.filling = self.spare.take().unwrap_or_default();
        }
        Ok(())
    }
}

impl<W: Write> Write for Writer<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let span_len = span_len(&self.options);
        // A full span waits for the next byte, so that a flush always has a block to mark.
        let full = self.filling.input.len() == span_len && !bytes.is_empty();
        self.guarded(|this| if full { this.submit(false) } else { Ok(()) })?;
        let input = &mut self.filling.input;
        if full {
            input.reserve_exact(span_len);
        }
        let taken = bytes.len().min(span_len - input.len());
        input.extend_from_slice(&bytes[..taken]);
        Ok(taken)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.guarded(|this| {
            this.drain(true)?;
            this.output.flush()
        })
    }
}

impl<W: Write> fmt::Debug for Writer<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Writer").field("options", &self.options).finish_non_exhaustive()
    }
}
