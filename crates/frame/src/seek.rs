use std::fmt;
use std::io::{self, BufRead, Read, Seek, SeekFrom};
use std::ops::Range;

use crate::contexts::Decoders;
use crate::index::{self, Entry, TRAILER_LEN};
use crate::record::Record;
use crate::record::{Header, Kind, PREAMBLE, check_preamble};
use crate::scanner::read_up_to;
use crate::shared::Shared;
use crate::{Error, MAX_BLOCK_LEN, Options, read_buffered, room};

/// Random access to the original bytes of a file of one or more frames.
///
/// Opening reads the index. After that only the blocks that are asked for are read, each checked against its checksum.
/// Unlike a [`Reader`](crate::Reader) it cannot notice a sound block that was put in from another file.
///
/// It keeps one block, one page of the index, and a few words for every other page.
///
/// ```
/// use std::io::{Cursor, Read, Seek, SeekFrom};
///
/// let mut reader = varfix_frame::SeekReader::new(Cursor::new(varfix_frame::compress(b"needle in a haystack")))?;
/// assert_eq!(reader.len(), 20);
/// reader.seek(SeekFrom::End(-8))?;
/// let mut word = String::new();
/// reader.read_to_string(&mut word)?;
/// assert_eq!(word, "haystack");
/// # Ok::<(), varfix_frame::Error>(())
/// ```
pub struct SeekReader<R> {
    file: File<R>,
    options: Options,
    decoders: Decoders,
    /// The table last used, and where its record starts.
    shared: Option<(u64, Shared)>,
    pages: Vec<PageSummary>,
    /// The number of the page in use, and its records.
    page: Option<(usize, Vec<Place>)>,
    content: Vec<u8>,
    /// The part of the original that `content` holds.
    held: Range<u64>,
    position: u64,
}

struct PageSummary {
    /// Where its record ends in the file.
    end: u64,
    /// Where its blocks end in the whole original.
    content_end: u64,
}

/// A record, as the index describes it.
#[derive(Clone, Copy)]
struct Place {
    at: u64,
    /// In its frame's original.
    offset: u64,
    entry: Entry,
}

struct Page {
    header: Header,
    places: Vec<Place>,
    /// Where its first record starts, in the file and in its frame's original.
    start: (u64, u64),
}

struct File<R> {
    input: R,
    buffer: Vec<u8>,
}

impl<R: Read + Seek> File<R> {
    /// Up to `len` bytes from `at` on.
    fn read(&mut self, at: u64, len: usize) -> Result<&[u8], Error> {
        self.input.seek(SeekFrom::Start(at))?;
        let len = read_up_to(&mut self.input, room(&mut self.buffer, len))?;
        Ok(&self.buffer[..len])
    }

    /// The record at `at` and its payload, if it is `len` bytes long.
    fn record(&mut self, at: u64, len: u32) -> Result<(Record, &[u8]), Error> {
        if len as usize > MAX_BLOCK_LEN + Header::MAX_LEN {
            return Err(Error::BlockTooLong { len: len.into(), limit: MAX_BLOCK_LEN });
        }
        let bytes = self.read(at, len as usize)?;
        let (header, header_len) = Header::parse(bytes, at)?;
        if header_len + header.payload_len != bytes.len() {
            return Err(Error::DamagedHeader { at });
        }
        Ok((Record { header, at }, &bytes[header_len..]))
    }

    /// The page of the index whose record ends at `end`.
    fn page(&mut self, end: u64) -> Result<Page, Error> {
        let missing = || Error::MissingIndex { at: end };
        let trailer =
            self.read(end.checked_sub(TRAILER_LEN as u64).ok_or_else(missing)?, TRAILER_LEN)?;
        let len = u32::from_le_bytes(trailer.try_into().map_err(|_| missing())?);
        let at = end.checked_sub(len.into()).ok_or_else(missing)?;
        let (header, payload) = match self.record(at, len) {
            Ok((Record { header, .. }, payload)) if header.kind.is_index() => (header, payload),
            Err(Error::Io(error)) => return Err(Error::Io(error)),
            _ => return Err(missing()),
        };
        header.verify(payload, at)?;

        let mut start = (at, header.offset);
        let place = |&entry: &Entry| {
            start = (
                start.0.checked_sub(entry.record_len.into())?,
                start.1.checked_sub(entry.len.into())?,
            );
            Some(Place { at: start.0, offset: start.1, entry })
        };
        let places =
            index::parse(payload).and_then(|entries| entries.iter().rev().map(place).collect());
        let mut places: Vec<Place> = places.ok_or(Error::IndexMismatch { at })?;
        places.reverse();
        Ok(Page { header, places, start })
    }

    /// Walks the pages back from the end of the file to its start.
    fn pages(&mut self) -> Result<Vec<PageSummary>, Error> {
        check_preamble(self.read(0, PREAMBLE.len())?, 0)?;
        let mut end = self.input.seek(SeekFrom::End(0))?;
        let mut lengths = Vec::new();
        // Where the page must end in its frame's original, or 0 if it must end a frame.
        let mut expected = 0;
        while end > 0 || expected > 0 {
            let Page { header, start: (at, offset), .. } = self.page(end)?;
            if (header.kind == Kind::End) != (expected == 0)
                || (expected > 0 && header.offset != expected)
            {
                return Err(Error::MissingIndex { at: end });
            }
            lengths.push((end, header.offset - offset));
            (end, expected) = (at, offset);
            if offset == 0 {
                end = at.checked_sub(PREAMBLE.len() as u64).ok_or(Error::IndexMismatch { at })?;
                check_preamble(self.read(end, PREAMBLE.len())?, end)?;
            }
        }
        let mut content_end = 0u64;
        let summary = |(end, len): (u64, u64)| {
            content_end = content_end.checked_add(len).ok_or(Error::IndexMismatch { at: end })?;
            Ok(PageSummary { end, content_end })
        };
        lengths.into_iter().rev().map(summary).collect()
    }
}

impl<R: Read + Seek> SeekReader<R> {
    /// Reads the index of `input`, which must hold nothing but frames from its first byte to its last.
    pub fn new(input: R) -> Result<Self, Error> {
        Self::with_options(input, &Options::new())
    }

    /// Like [`new`](Self::new), with options. It always decodes on the caller's thread.
    pub fn with_options(input: R, options: &Options) -> Result<Self, Error> {
        let mut file = File { input, buffer: Vec::new() };
        let pages = file.pages()?;
        Ok(Self {
            file,
            options: options.clone(),
            decoders: Decoders::default(),
            shared: None,
            pages,
            page: None,
            content: Vec::new(),
            held: 0..0,
            position: 0,
        })
    }

    /// The length of the original.
    pub fn len(&self) -> u64 {
        self.pages.last().map_or(0, |page| page.content_end)
    }

    /// Whether the original is empty.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Returns the underlying reader.
    pub fn into_inner(self) -> R {
        self.file.input
    }

    /// Reads the table at `table` if the block at `block` needs it, and says whether it does.
    fn load_table(&mut self, table: Option<Place>, block: Place) -> Result<bool, Error> {
        let Some(table) = table else { return Ok(false) };
        if self.shared.as_ref().is_none_or(|(at, _)| *at != table.at) {
            if Header::parse(self.file.read(block.at, Header::MAX_LEN)?, block.at)?.0.kind
                != Kind::SharedBlock
            {
                return Ok(false);
            }
            let (record, payload) = self.file.record(table.at, table.entry.record_len)?;
            if !record.header.kind.is_table() {
                return Ok(false);
            }
            self.shared = Some((table.at, Shared::new(&record, payload, &self.options)?));
        }
        Ok(true)
    }

    /// Decodes the block that holds `position`, which is within the original.
    fn load(&mut self) -> Result<(), Error> {
        self.held = 0..0;
        let number = self.pages.partition_point(|page| page.content_end <= self.position);
        let PageSummary { end, content_end } = self.pages[number];
        let places = match &mut self.page {
            Some((held, places)) if *held == number => places,
            other => &other.insert((number, self.file.page(end)?.places)).1,
        };
        let mismatch = || Error::IndexMismatch { at: end };
        let place_end = |place: &Place| place.offset + u64::from(place.entry.len);
        let offset =
            places.last().and_then(|last| place_end(last).checked_sub(content_end - self.position));
        let offset = offset.ok_or_else(mismatch)?;
        let (before, &place) =
            match places.split_at(places.partition_point(|place| place_end(place) <= offset)) {
                (before, [place, ..]) => (before, place),
                _ => return Err(mismatch()),
            };
        let table = before.iter().rfind(|place| place.entry.len == 0).copied();
        let shared = self.load_table(table, place)?;

        let (record, payload) = self.file.record(place.at, place.entry.record_len)?;
        let header = record.header;
        if header.offset != place.offset {
            return Err(Error::OutOfPlace {
                at: place.at,
                expected: place.offset,
                found: header.offset,
            });
        }
        let start =
            offset.checked_sub(place.offset).and_then(|into| self.position.checked_sub(into));
        let start =
            start.filter(|_| header.len == place.entry.len as usize).ok_or_else(mismatch)?;
        let shared = self.shared.as_ref().filter(|_| shared).map(|(_, shared)| shared);
        self.decoders.block(&record, payload, shared, room(&mut self.content, header.len))?;
        self.held = start..start + header.len as u64;
        Ok(())
    }
}

impl<R: Read + Seek> BufRead for SeekReader<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.position >= self.len() {
            return Ok(&[]);
        }
        if !self.held.contains(&self.position) {
            self.load()?;
        }
        Ok(&self.content[(self.position - self.held.start) as usize
            ..(self.held.end - self.held.start) as usize])
    }

    fn consume(&mut self, amount: usize) {
        self.position = self.position.saturating_add(amount as u64);
    }
}

impl<R: Read + Seek> Read for SeekReader<R> {
    fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
        read_buffered(self, output)
    }
}

impl<R: Read + Seek> Seek for SeekReader<R> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::End(distance) => self.len().checked_add_signed(distance),
            SeekFrom::Current(distance) => self.position.checked_add_signed(distance),
        };
        let invalid = || {
            io::Error::new(
                io::ErrorKind::InvalidInput,
                "seek to a negative or overflowing position",
            )
        };
        self.position = position.ok_or_else(invalid)?;
        Ok(self.position)
    }
}

impl<R> fmt::Debug for SeekReader<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SeekReader").field("position", &self.position).finish_non_exhaustive()
    }
}
