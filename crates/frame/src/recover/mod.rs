//! Saves what can be saved from a damaged stream, by searching it for records that pass their checks.

mod audit;
mod report;
mod salvage;
mod window;

use std::io::{Read, Write};

pub use self::report::{Loss, Recovery};
use self::salvage::Salvage;
use self::window::Window;
use crate::contexts::Decoders;
use crate::record::Record;
use crate::record::{Header, Kind, PREAMBLE, check_preamble};
use crate::shared::Shared;
use crate::{Error, Options, room};

/// Writes every undamaged block of `input` to `output`, with zeros for lost ones so that the rest keep their offsets.
///
/// A block is lost too if the dictionary that it shares is. It needs no seeking. It fails only if reading or writing
/// does, if the input has no trace of a frame, or if nothing can be saved for want of a [`Table`](crate::Table).
///
/// ```
/// let options = varfix_frame::Options::new().block_len(4)?;
/// let mut packed = varfix_frame::compress_with(b"lostkept", &options);
/// packed[10] ^= 1;
///
/// let mut saved = Vec::new();
/// let recovery = varfix_frame::recover(&packed[..], &mut saved, &options)?;
/// assert_eq!(saved, b"\0\0\0\0kept");
/// assert_eq!((recovery.losses()[0].start(), recovery.losses()[0].end()), (0, Some(4)));
/// # Ok::<(), varfix_frame::Error>(())
/// ```
pub fn recover(input: impl Read, output: impl Write, options: &Options) -> Result<Recovery, Error> {
    let (mut window, mut salvage) = (Window::new(input), Salvage::new(output));
    let mut checker =
        Checker { options, decoders: Decoders::default(), shared: None, content: Vec::new() };
    let (mut seen_frame, mut wanted_table) = (false, None);
    // Records may overlap in a crafted file. Retrying inside a failed one is rationed, which keeps the time linear.
    let mut wasted = 0;

    check_preamble(window.peek(PREAMBLE.len())?, 0).unwrap_or_else(|error| salvage.note(error));
    while !window.peek(1)?.is_empty() {
        let at = window.at;
        if window.peek(PREAMBLE.len())? == PREAMBLE {
            salvage.begin_frame(at, at + PREAMBLE.len() as u64);
            seen_frame = true;
            window.advance(PREAMBLE.len());
            continue;
        }
        let (header, header_len) = match Header::parse(window.peek(Header::MAX_LEN)?, at) {
            Ok(parsed) => parsed,
            Err(error) => {
                salvage.skip(error, at);
                window.advance(1);
                continue;
            }
        };
        let (record, record_len) = (Record { header, at }, header_len + header.payload_len);
        let bytes = window.peek(record_len)?;
        let present = bytes.len();
        let payload = bytes.get(header_len..record_len).ok_or(Error::Truncated { at });
        match payload.and_then(|payload| checker.check(&record, payload)) {
            Ok(content) => {
                seen_frame = true;
                salvage.save(&record, bytes, content)?;
                window.advance(record_len);
            }
            Err(error @ Error::Io(_)) => return Err(error),
            Err(error @ (Error::TableNeeded { .. } | Error::WrongTable { .. })) => {
                wanted_table.get_or_insert(error);
                salvage.save(&record, bytes, &[])?;
                window.advance(record_len);
            }
            Err(error) => {
                salvage.skip(error, at);
                // Bytes may be missing from the payload, so the next record may start inside its stated length.
                wasted += present as u64;
                window.advance(if wasted <= 4 * at + (64 << 20) { header_len } else { present });
            }
        }
    }
    let mut report = salvage.finish(window.at)?;
    let hopeless = !seen_frame || (wanted_table.is_some() && report.saved == 0);
    // The blocks of a missing table fail too, but it is the cause to name.
    match wanted_table.or(report.first_error.take()) {
        Some(error) if hopeless => Err(error),
        first_error => Ok(Recovery { first_error, ..report }),
    }
}

struct Checker<'a> {
    options: &'a Options,
    decoders: Decoders,
    shared: Option<Shared<'static>>,
    content: Vec<u8>,
}

impl Checker<'_> {
    /// The original bytes in a record, if it is sound.
    fn check(&mut self, record: &Record, payload: &[u8]) -> Result<&[u8], Error> {
        let Record { header, at } = *record;
        let content = room(&mut self.content, header.len);
        if header.kind.is_table() {
            self.shared = None;
            let shared = Shared::new(record, payload, self.options)?;
            // Built now, so that a bad one fails once and not for each of its blocks.
            self.decoders.prepare(&shared)?;
            self.shared = Some(shared.into_owned());
        } else if header.kind.is_index() {
            header.verify(payload, at)?;
        } else if let Err(error) =
            self.decoders.block(record, payload, self.shared.as_ref(), content)
        {
            // The record that named the user's table may be the damaged one. The checksum will tell.
            let untried = header.kind == Kind::SharedBlock
                && !matches!(self.shared, Some(Shared::Supplied(_)));
            let Some(table) = self.options.supplied_table().filter(|_| untried) else {
                return Err(error);
            };
            self.decoders
                .block(record, payload, Some(&Shared::Supplied(table.clone())), content)
                .map_err(|_| error)?;
        }
        Ok(content)
    }
}
