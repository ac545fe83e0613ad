use crate::contexts::mask;
use crate::record::{Header, Kind, checksum};
use crate::{Codec, Table, room};

/// The records of a span: headers, and their payloads end to end.
#[derive(Default)]
pub(crate) struct Records {
    headers: Vec<Header>,
    payloads: Vec<u8>,
    used: usize,
    offset: u64,
}

/// A point that the records can be cut back to.
#[derive(Clone, Copy)]
pub(super) struct Mark {
    headers: usize,
    used: usize,
    offset: u64,
}

impl Records {
    pub(super) fn start(&mut self, offset: u64) {
        self.headers.clear();
        (self.used, self.offset) = (0, offset);
    }

    pub(super) fn mark(&self) -> Mark {
        Mark { headers: self.headers.len(), used: self.used, offset: self.offset }
    }

    pub(super) fn rewind(&mut self, mark: Mark) {
        self.headers.truncate(mark.headers);
        (self.used, self.offset) = (mark.used, mark.offset);
    }

    /// The bytes that the records after `mark` take, with about what their headers and index entries do.
    pub(super) fn size_since(&self, mark: Mark) -> usize {
        self.used - mark.used + (self.headers.len() - mark.headers) * (Header::MIN_LEN + 8)
    }

    fn free(&mut self, len: usize) -> &mut [u8] {
        &mut room(&mut self.payloads, self.used + len)[self.used..]
    }

    fn push(&mut self, kind: Kind, codec: Codec, len: usize, payload_len: usize, checksum: u64) {
        let (codec, offset) = (codec as u8, self.offset);
        self.headers.push(Header {
            kind,
            flushed: false,
            codec,
            offset,
            len,
            payload_len,
            checksum,
        });
        self.used += payload_len;
        self.offset += len as u64;
    }

    /// Adds a block if `encode` can write it in fewer bytes than it has.
    fn shrunk(
        &mut self,
        kind: Kind,
        input: &[u8],
        codec: Codec,
        encode: impl FnOnce(&mut [u8]) -> Option<usize>,
    ) -> bool {
        let Some(payload_len) = encode(self.free(input.len() - 1)) else { return false };
        self.push(kind, codec, input.len(), payload_len, checksum(input, self.offset));
        true
    }

    /// Adds a block as `encode` writes it, or stores it if that does not make it shorter.
    pub(super) fn block(
        &mut self,
        input: &[u8],
        codec: Codec,
        encode: impl FnOnce(&mut [u8]) -> Option<usize>,
    ) {
        if !self.shrunk(Kind::Block, input, codec, encode) {
            let checksum = checksum(input, self.offset);
            mask(input, checksum, self.free(input.len()));
            self.push(Kind::Block, Codec::Stored, input.len(), input.len(), checksum);
        }
    }

    /// Adds a block that uses the table in force, if that makes it shorter.
    pub(super) fn shared_block(
        &mut self,
        input: &[u8],
        codec: Codec,
        encode: impl FnOnce(&mut [u8]) -> Option<usize>,
    ) -> bool {
        self.shrunk(Kind::SharedBlock, input, codec, encode)
    }

    /// Puts a table in force.
    pub(super) fn table(&mut self, table: &Table) {
        self.without_content(Kind::Table, table.codec(), table.stored());
    }

    /// Puts in force a table that the reader must have already.
    pub(super) fn table_id(&mut self, table: &Table) {
        self.without_content(Kind::TableId, table.codec(), &table.id().to_le_bytes());
    }

    fn without_content(&mut self, kind: Kind, codec: Codec, payload: &[u8]) {
        self.free(payload.len()).copy_from_slice(payload);
        self.push(kind, codec, 0, payload.len(), checksum(payload, self.offset));
    }

    pub(crate) fn mark_flushed(&mut self) {
        if let Some(last) = self.headers.last_mut() {
            last.flushed = true;
        }
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (&Header, &[u8])> {
        let mut rest = &self.payloads[..];
        self.headers
            .iter()
            .map_while(move |header| Some((header, rest.split_off(..header.payload_len)?)))
    }
}
