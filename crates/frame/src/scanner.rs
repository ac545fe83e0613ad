//! Reads records in order and checks everything about them but their content.

use std::io::{BufReader, ErrorKind, Read};

use crate::index::{MAX_ENTRIES, Page};
use crate::record::{Header, Kind, PREAMBLE, Record, check_preamble};
use crate::{Error, room};

#[derive(Debug)]
pub(crate) struct Scanner<R> {
    input: BufReader<R>,
    at: u64,
    /// Inside a frame: the offset in its original, and its page so far.
    frame: Option<(u64, Page)>,
}

impl<R: Read> Scanner<R> {
    pub(crate) fn new(input: R) -> Self {
        // Enough for headers. Long payloads bypass it.
        Self { input: BufReader::with_capacity(4096, input), at: 0, frame: None }
    }

    pub(crate) fn position(&self) -> u64 {
        self.at
    }

    pub(crate) fn get_ref(&self) -> &R {
        self.input.get_ref()
    }

    pub(crate) fn into_inner(self) -> R {
        self.input.into_inner()
    }

    /// Reads the next record, with its payload into `buffer` from `start` on. `None` at the end of the last frame.
    pub(crate) fn next(
        &mut self,
        buffer: &mut Vec<u8>,
        start: usize,
    ) -> Result<Option<Record>, Error> {
        if self.frame.is_none() {
            let mut preamble = PREAMBLE;
            let len = read_up_to(&mut self.input, &mut preamble)?;
            if len == 0 && self.at > 0 {
                return Ok(None);
            }
            check_preamble(&preamble[..len], self.at)?;
            self.at += len as u64;
        }
        let (offset, page) = self.frame.get_or_insert_default();
        let at = self.at;

        let mut bytes = [0; Header::MAX_LEN];
        let mut len = read_up_to(&mut self.input, &mut bytes[..1])?;
        let stated_len = Header::len_from(bytes[0]).unwrap_or(1);
        len += read_up_to(&mut self.input, &mut bytes[1..stated_len])?;
        let (header, header_len) = Header::parse(&bytes[..len], at)?;
        if header.offset != *offset {
            return Err(Error::OutOfPlace { at, expected: *offset, found: header.offset });
        }
        let payload = &mut room(buffer, start + header.payload_len)[start..];
        if read_up_to(&mut self.input, payload)? < payload.len() {
            return Err(Error::Truncated { at });
        }
        self.at += (header_len + payload.len()) as u64;
        *offset += header.len as u64;

        if header.kind.is_index() {
            let empty = header.kind == Kind::Index && *offset == 0;
            if empty || page.finish(header.kind, *offset) != [&bytes[..len], payload].concat() {
                return Err(Error::IndexMismatch { at });
            }
        } else if page.count() == MAX_ENTRIES {
            return Err(Error::MissingIndex { at });
        } else {
            page.add(&header, header_len + payload.len());
        }
        if header.kind == Kind::End {
            self.frame = None;
        }
        Ok(Some(Record { header, at }))
    }
}

/// Fills `buffer` unless the input ends first, and returns the number of bytes read.
pub(crate) fn read_up_to(input: &mut impl Read, buffer: &mut [u8]) -> Result<usize, Error> {
    let mut len = 0;
    while len < buffer.len() {
        match input.read(&mut buffer[len..]) {
            Ok(0) => break,
            Ok(read) => len += read,
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) => return Err(Error::Io(error)),
        }
    }
    Ok(len)
}
