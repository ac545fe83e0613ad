use crate::shared::Shared;
use std::io::{self, BufRead, Read};
use std::sync::Arc;
use std::{fmt, mem};

use crate::contexts::Decoders;
use crate::pipeline::{Job, Pipeline};
use crate::record::Kind;
use crate::record::Record;
use crate::scanner::Scanner;
use crate::{Error, Options, read_buffered, room};

/// Consecutive blocks that one thread decodes.
#[derive(Default)]
struct Batch {
    records: Vec<Record>,
    payloads: Vec<u8>,
    shared: Option<Arc<Shared>>,
    content: Vec<u8>,
    /// The length of the content that passed its checksums.
    valid: usize,
    /// What comes after that content.
    error: Option<Error>,
}

impl Job for Batch {
    type Context = Decoders;

    fn run(&mut self, decoders: &mut Decoders) {
        let mut start = 0;
        for record in &self.records {
            let payload = &self.payloads[start..start + record.header.payload_len];
            let output = &mut room(&mut self.content, self.valid + record.header.len)[self.valid..];
            if let Err(error) = decoders.block(record, payload, self.shared.as_deref(), output) {
                self.error = Some(error);
                return;
            }
            start += payload.len();
            self.valid += output.len();
        }
    }
}

/// Decompresses one or more frames, back to back, from a stream. Its memory does not grow with the input.
///
/// It hands out only bytes whose checksum has passed. An error comes after all the good bytes before it; from then on
/// the reader refuses to go on.
///
/// ```
/// use std::io::Read;
///
/// let packed = [varfix_frame::compress(b"one, "), varfix_frame::compress(b"two")].concat();
/// let mut text = String::new();
/// varfix_frame::Reader::new(&packed[..]).read_to_string(&mut text)?;
/// assert_eq!(text, "one, two");
/// # Ok::<(), std::io::Error>(())
/// ```
pub struct Reader<R> {
    scanner: Scanner<R>,
    options: Options,
    shared: Option<Arc<Shared>>,
    pipeline: Pipeline<Batch>,
    /// How much content to gather in a batch.
    batch_len: usize,
    current: Batch,
    consumed: usize,
    state: State,
    /// The most content allowed, and the content scanned so far.
    limit: u64,
    scanned: u64,
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    Scanning,
    /// More input may be long in coming, so what has been read is handed on first.
    Paused,
    Ended,
    Poisoned,
}

impl<R: Read> Reader<R> {
    /// A reader with the default options.
    pub fn new(input: R) -> Self {
        Self::with_options(input, &Options::new())
    }

    /// A reader with the given options.
    pub fn with_options(input: R, options: &Options) -> Self {
        Self::with_limit(input, options, u64::MAX)
    }

    pub(crate) fn with_limit(input: R, options: &Options, limit: u64) -> Self {
        Self {
            scanner: Scanner::new(input),
            options: options.clone(),
            shared: None,
            pipeline: Pipeline::new(options.threads),
            // Alone, one block at a time stays in cache. Threads need enough work to pay for waking them.
            batch_len: if options.threads > 1 { 1 << 20 } else { 1 },
            current: Batch::default(),
            consumed: 0,
            state: State::Scanning,
            limit,
            scanned: 0,
        }
    }

    /// The underlying reader.
    pub fn get_ref(&self) -> &R {
        self.scanner.get_ref()
    }

    /// Returns the underlying reader, which may have been read beyond the bytes handed out.
    pub fn into_inner(self) -> R {
        self.scanner.into_inner()
    }

    /// Reads blocks into `batch`, and returns the state that follows.
    fn gather(&mut self, batch: &mut Batch) -> Result<State, Error> {
        let (mut payloads_len, mut len) = (0, 0);
        batch.shared = self.shared.clone();
        while len.max(payloads_len) < self.batch_len && batch.records.len() < 4096 {
            let Some(record) = self.scanner.next(&mut batch.payloads, payloads_len)? else {
                return Ok(State::Ended);
            };
            let header = record.header;
            if header.kind.has_content() {
                self.scanned += header.len as u64;
                if self.scanned > self.limit {
                    return Err(Error::OutputTooLong { limit: self.limit });
                }
                (payloads_len, len) = (payloads_len + header.payload_len, len + header.len);
                batch.records.push(record);
            } else {
                let payload = &batch.payloads[payloads_len..][..header.payload_len];
                let table =
                    header.kind.is_table().then(|| Shared::new(&record, payload, &self.options));
                self.shared = table.transpose()?.map(Arc::new);
            }
            if header.flushed || header.kind == Kind::End {
                return Ok(State::Paused);
            }
            // A batch has one table, which also bounds the memory that built tables take.
            if !header.kind.has_content() {
                break;
            }
        }
        Ok(State::Scanning)
    }

    /// Makes the next batch current, or returns false at the end.
    fn advance(&mut self) -> bool {
        let mut spare = mem::take(&mut self.current);
        self.consumed = 0;
        loop {
            while self.state == State::Scanning && !self.pipeline.is_full() {
                let mut batch = mem::take(&mut spare);
                batch.records.clear();
                batch.valid = 0;
                self.state = self.gather(&mut batch).unwrap_or_else(|error| {
                    batch.error = Some(error);
                    State::Ended
                });
                self.pipeline.submit(batch, self.state != State::Scanning);
            }
            if let Some(batch) = self.pipeline.next() {
                self.current = batch;
                return true;
            }
            if self.state != State::Paused {
                return false;
            }
            self.state = State::Scanning;
        }
    }
}

impl<R: Read> BufRead for Reader<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        while self.consumed == self.current.valid {
            if self.state == State::Poisoned {
                return Err(Error::Poisoned.into());
            }
            if let Some(error) = self.current.error.take() {
                self.state = State::Poisoned;
                return Err(error.into());
            }
            if !self.advance() {
                break;
            }
        }
        Ok(&self.current.content[self.consumed..self.current.valid])
    }

    fn consume(&mut self, amount: usize) {
        self.consumed = self.current.valid.min(self.consumed.saturating_add(amount));
    }
}

impl<R: Read> Read for Reader<R> {
    fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
        read_buffered(self, output)
    }
}

impl<R> fmt::Debug for Reader<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Reader").field("scanned", &self.scanned).finish_non_exhaustive()
    }
}
