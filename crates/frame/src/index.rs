//! The index. It is written in pages, each after the records that it lists, so that no one has to hold all of it.

use crate::record::{Header, Kind, checksum, read_varint, write_varint};

/// The writer ends a page once it lists this many records.
const FULL: usize = 4096;
/// The most records that a page may list.
pub(crate) const MAX_ENTRIES: usize = 1 << 14;
/// A page ends with its record's length, so that it can be found from its end.
pub(crate) const TRAILER_LEN: usize = 4;
const DIGEST_LEN: usize = 8;

/// The page being gathered. The reader gathers one too, and compares it with what it finds.
#[derive(Debug, Default)]
pub(crate) struct Page {
    entries: Vec<u8>,
    count: usize,
    /// Chains the checksums from the start of the frame, which exposes a sound block taken from another file.
    digest: u64,
}

impl Page {
    pub(crate) fn add(&mut self, header: &Header, record_len: usize) {
        write_varint(record_len as u64, &mut self.entries);
        write_varint(header.len as u64, &mut self.entries);
        self.count += 1;
        self.digest = checksum(&header.checksum.to_le_bytes(), self.digest);
    }

    pub(crate) fn count(&self) -> usize {
        self.count
    }

    pub(crate) fn is_full(&self) -> bool {
        self.count >= FULL
    }

    /// The record for this page, at `offset` in the original. A new page begins.
    pub(crate) fn finish(&mut self, kind: Kind, offset: u64) -> Vec<u8> {
        let mut payload = std::mem::take(&mut self.entries);
        self.count = 0;
        payload.extend(self.digest.to_le_bytes());
        let payload_len = payload.len() + TRAILER_LEN;
        let mut header =
            Header { kind, flushed: false, codec: 0, offset, len: 0, payload_len, checksum: 0 };

        // The checksum covers the trailer, which depends on the header's length.
        let mut record = Vec::new();
        header.write(&mut record);
        payload.extend(((record.len() + payload_len) as u32).to_le_bytes());
        header.checksum = checksum(&payload, offset);
        record.clear();
        header.write(&mut record);
        record.extend(payload);
        record
    }
}

/// A record's length in the file, and the length of the original bytes that it holds.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Entry {
    pub(crate) record_len: u32,
    pub(crate) len: u32,
}

/// The entries in a page's payload.
pub(crate) fn parse(payload: &[u8]) -> Option<Vec<Entry>> {
    let mut rest = &payload[..payload.len().checked_sub(DIGEST_LEN + TRAILER_LEN)?];
    let mut entries = Vec::new();
    while !rest.is_empty() && entries.len() < MAX_ENTRIES {
        let mut number = || u32::try_from(read_varint(&mut rest)?).ok();
        entries.push(Entry { record_len: number()?, len: number()? });
    }
    rest.is_empty().then_some(entries)
}
