//! Saves what can be saved from a damaged stream, by searching it for records that pass their checks.

use std::io::{self, Read, Write};

use super::codec::Decoders;
use super::record::{Header, Kind, PREAMBLE, check_preamble};
use super::scanner::Record;
use super::shared::Shared;
use super::{Error, Options, room};

/// A header can claim any offset, so zeros for lost bytes are limited to this, plus 64 for each byte of input read.
const FILL_ALLOWANCE: u64 = 256 << 20;

/// A part of the original that could not be saved.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Loss {
    start: u64,
    end: Option<u64>,
    filled: bool,
}

impl Loss {
    /// Where it starts in the original. After a loss of unknown length, positions count that loss as empty.
    pub fn start(&self) -> u64 {
        self.start
    }

    /// Where it ends. `None` if a frame's end mark is gone, so that any number of bytes, or none, may be lost.
    pub fn end(&self) -> Option<u64> {
        self.end
    }

    /// Whether zeros were written in its place. They are, unless its length is unknown or beyond belief: over
    /// 256 MiB in all, plus 64 bytes for each byte of input.
    pub fn is_filled(&self) -> bool {
        self.filled
    }
}

/// What [`recover`] found.
#[derive(Debug, Default)]
pub struct Recovery {
    saved: u64,
    losses: Vec<Loss>,
    first_error: Option<Error>,
}

impl Recovery {
    /// The number of original bytes saved.
    pub fn saved(&self) -> u64 {
        self.saved
    }

    /// The parts lost, in order.
    pub fn losses(&self) -> &[Loss] {
        &self.losses
    }

    /// The first damage met, or `None` if there was none. Damage to an index loses no bytes.
    pub fn first_error(&self) -> Option<&Error> {
        self.first_error.as_ref()
    }
}

/// Writes every undamaged block of `input` to `output`, with zeros for lost ones so that the rest keep their offsets.
///
/// It fails only if reading or writing does, if the input has no trace of a frame, or if it needs a [`Table`](crate::Table)
/// that `options` lacks. It needs no seeking. A block is lost too if the dictionary that it shares is.
///
/// ```
/// let options = varfix::Options::new().block_len(4)?;
/// let mut packed = varfix::compress_with(b"lostkept", &options);
/// packed[10] ^= 1;
///
/// let mut saved = Vec::new();
/// let recovery = varfix::recover(&packed[..], &mut saved, &options)?;
/// assert_eq!(saved, b"\0\0\0\0kept");
/// assert_eq!((recovery.losses()[0].start(), recovery.losses()[0].end()), (0, Some(4)));
/// # Ok::<(), varfix::Error>(())
/// ```
pub fn recover(input: impl Read, output: impl Write, options: &Options) -> Result<Recovery, Error> {
    let mut window = Window { input, bytes: Vec::new(), start: 0, at: 0, ended: false };
    let mut salvage = Salvage {
        output,
        report: Recovery::default(),
        position: 0,
        frame: None,
        stray: false,
        filled: 0,
    };
    let (mut decoders, mut content) = (Decoders::default(), Vec::new());
    let (mut shared, mut seen_frame) = (None, false);
    // Records may overlap in a crafted file. Retrying inside a failed one is rationed, which keeps the time linear.
    let mut wasted = 0;

    check_preamble(window.peek(PREAMBLE.len())?, 0).unwrap_or_else(|error| salvage.note(error));
    while !window.peek(1)?.is_empty() {
        let at = window.at;
        if window.peek(PREAMBLE.len())? == PREAMBLE {
            salvage.begin_frame(at);
            seen_frame = true;
            window.advance(PREAMBLE.len());
            continue;
        }
        let (header, header_len) = match Header::parse(window.peek(Header::MAX_LEN)?, at) {
            Ok(parsed) => parsed,
            Err(error) => {
                salvage.note(if salvage.frame.is_some() {
                    error
                } else {
                    Error::TrailingData { at }
                });
                salvage.stray |= salvage.frame.is_none();
                window.advance(1);
                continue;
            }
        };
        let record_len = header_len + header.payload_len;
        let result = match window.peek(record_len)?.get(header_len..record_len) {
            None => Err(Error::Truncated { at }),
            Some(payload) if header.kind.has_content() => decoders.block(
                &Record { header, at },
                payload,
                shared.as_ref(),
                room(&mut content, header.len),
            ),
            Some(payload) if header.kind.is_table() => {
                Shared::new(&Record { header, at }, payload, options)
                    .map(|table| shared = Some(table))
            }
            Some(payload) => header.verify(payload, at),
        };
        match result {
            Ok(()) => {
                seen_frame = true;
                salvage.save(&Record { header, at }, &content[..header.len])?;
                window.advance(record_len);
            }
            Err(error @ (Error::Io(_) | Error::TableNeeded { .. } | Error::WrongTable { .. })) => {
                return Err(error);
            }
            Err(error) => {
                salvage.note(error);
                // Bytes may be missing from the payload, so the next record may start inside its stated length.
                let present = window.peek(record_len)?.len();
                wasted += present as u64;
                window.advance(if wasted <= 4 * at + (64 << 20) { header_len } else { present });
            }
        }
    }
    salvage.end_frame(window.at);
    salvage.output.flush()?;
    match salvage.report.first_error {
        Some(error) if !seen_frame => Err(error),
        _ => Ok(salvage.report),
    }
}

/// The input with as much look-ahead as is asked for.
struct Window<R> {
    input: R,
    bytes: Vec<u8>,
    start: usize,
    /// The position in the input of `bytes[start]`.
    at: u64,
    ended: bool,
}

impl<R: Read> Window<R> {
    /// The next `len` bytes, or all that are left.
    fn peek(&mut self, len: usize) -> Result<&[u8], Error> {
        if self.bytes.len() - self.start < len && !self.ended {
            self.bytes.drain(..self.start);
            self.start = 0;
            // Reading twice as much pays for the move above.
            let wanted = (2 * len).max(64 << 10) - self.bytes.len();
            self.ended =
                self.input.by_ref().take(wanted as u64).read_to_end(&mut self.bytes)? < wanted;
        }
        Ok(&self.bytes[self.start..self.bytes.len().min(self.start + len)])
    }

    fn advance(&mut self, len: usize) {
        self.start += len;
        self.at += len as u64;
    }
}

/// Puts sound records in their places.
struct Salvage<W> {
    output: W,
    report: Recovery,
    /// In the whole original.
    position: u64,
    /// Inside a frame: the offset in its original.
    frame: Option<u64>,
    /// Unreadable bytes followed the last end mark, and may have been a whole frame.
    stray: bool,
    filled: u64,
}

impl<W: Write> Salvage<W> {
    fn note(&mut self, error: Error) {
        self.report.first_error.get_or_insert(error);
    }

    /// Accounts for a frame that lacks its end mark.
    fn end_frame(&mut self, at: u64) {
        if self.frame.take().is_some() | std::mem::take(&mut self.stray) {
            self.note(Error::Truncated { at });
            let loss = Loss { start: self.position, end: None, filled: false };
            if self.report.losses.last() != Some(&loss) {
                self.report.losses.push(loss);
            }
        }
    }

    fn begin_frame(&mut self, at: u64) {
        self.end_frame(at);
        self.frame = Some(0);
    }

    fn save(&mut self, &Record { header, at }: &Record, content: &[u8]) -> Result<(), Error> {
        let expected = self.frame.unwrap_or(0);
        if self.frame != Some(header.offset) {
            self.note(Error::OutOfPlace { at, expected, found: header.offset });
        }
        // An offset that goes back belongs to a new frame whose start is lost.
        if header.offset < expected {
            self.begin_frame(at);
        }
        let gap = header.offset - self.frame.unwrap_or(0);
        if gap > 0 {
            let filled =
                gap <= (FILL_ALLOWANCE + at.saturating_mul(64)).saturating_sub(self.filled);
            if filled {
                self.filled += io::copy(&mut io::repeat(0).take(gap), &mut self.output)?;
            }
            let start = self.position;
            self.position = start.saturating_add(gap);
            self.report.losses.push(Loss { start, end: Some(self.position), filled });
        }
        self.stray = false;
        self.output.write_all(content)?;
        self.report.saved += content.len() as u64;
        self.position = self.position.saturating_add(content.len() as u64);
        self.frame = (header.kind != Kind::End).then_some(header.offset + content.len() as u64);
        Ok(())
    }
}
