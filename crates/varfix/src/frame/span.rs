//! Turns a span of the input into records. Spans are cut at fixed offsets and coded apart, so the bytes written
//! depend on neither the number of threads nor the sizes of writes.

use super::codec::{Encoders, mask};
use super::pipeline::Job;
use super::record::{Header, Kind, checksum};
use super::{Codec, Options, room};

/// The length of the spans that `options` calls for: whole blocks, and few enough for one page of the index.
pub(super) fn span_len(options: &Options) -> usize {
    let block_len = block_len(options);
    block_len * ((1 << 20) / block_len).clamp(1, 1024)
}

fn block_len(options: &Options) -> usize {
    options.block_len.unwrap_or(options.codec.default_block_len())
}

#[derive(Default)]
pub(super) struct Span {
    pub(super) options: Options,
    pub(super) offset: u64,
    pub(super) input: Vec<u8>,
    pub(super) records: Records,
}

impl Job for Span {
    type Context = Encoders;

    fn run(&mut self, encoders: &mut Encoders) {
        self.records.start(self.offset);
        for block in self.input.chunks(block_len(&self.options)) {
            let codec = self.options.codec;
            self.records.block(block, codec, |output| encoders.compress(codec, block, output));
        }
    }
}

/// Headers, and their payloads end to end.
#[derive(Default)]
pub(super) struct Records {
    headers: Vec<Header>,
    payloads: Vec<u8>,
    used: usize,
    offset: u64,
}

impl Records {
    fn start(&mut self, offset: u64) {
        self.headers.clear();
        (self.used, self.offset) = (0, offset);
    }

    /// Adds a block as `encode` writes it, or stores it if that does not make it shorter.
    fn block(
        &mut self,
        input: &[u8],
        codec: Codec,
        encode: impl FnOnce(&mut [u8]) -> Option<usize>,
    ) {
        let (len, checksum) = (input.len(), checksum(input, self.offset));
        let output = &mut room(&mut self.payloads, self.used + len)[self.used..];
        let (codec, payload_len) = match encode(&mut output[..len - 1]) {
            Some(payload_len) => (codec, payload_len),
            None => {
                mask(input, checksum, output);
                (Codec::Stored, len)
            }
        };
        let (kind, codec, offset) = (Kind::Block, codec as u8, self.offset);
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

    pub(super) fn mark_flushed(&mut self) {
        if let Some(last) = self.headers.last_mut() {
            last.flushed = true;
        }
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = (&Header, &[u8])> {
        let mut rest = &self.payloads[..];
        self.headers
            .iter()
            .map_while(move |header| Some((header, rest.split_off(..header.payload_len)?)))
    }
}
