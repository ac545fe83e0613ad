//! Turns a span of the input into records. Spans are cut at fixed offsets and coded apart, so the bytes written
//! depend on neither the number of threads nor the sizes of writes. Nothing here is part of the format.

mod coding;
mod records;
mod spans;
mod stretches;

use std::io;

use self::coding::{Coding, TRIALS};
pub(crate) use self::records::Coded;
use self::records::Records;
pub(crate) use self::spans::{bound, most_records, span_len};
use self::stretches::Cutter;
use crate::Options;
use crate::contexts::Encoders;

/// What one thread reuses from span to span.
#[derive(Default)]
pub(crate) struct Planner {
    encoders: Encoders,
    cutter: Cutter,
    /// Other ways to code a stretch, until they are known to be smaller.
    trials: [Coded; TRIALS],
}

impl Planner {
    /// Codes the span `input`, which is at `offset` in the original.
    pub(crate) fn code(
        &mut self,
        options: &Options,
        offset: u64,
        input: &[u8],
        coded: &mut Coded,
    ) -> io::Result<()> {
        self.run(options, input, coded.start(offset, bound(input.len(), options))).map(drop)
    }

    /// The same, but the records go to `output`, which has [`bound`] bytes. Returns their length.
    pub(crate) fn code_into(
        &mut self,
        options: &Options,
        offset: u64,
        input: &[u8],
        coded: &mut Coded,
        output: &mut [u8],
    ) -> io::Result<usize> {
        self.run(options, input, coded.start_in(offset, output))
    }

    fn run(&mut self, options: &Options, input: &[u8], records: Records) -> io::Result<usize> {
        let (Self { encoders, cutter, trials }, mut failure) = (self, None);
        let mut coding = Coding { options, encoders, trials, failure: &mut failure, records };
        coding.span(input, cutter);
        let len = coding.records.len();
        failure.map_or(Ok(len), Err)
    }
}
