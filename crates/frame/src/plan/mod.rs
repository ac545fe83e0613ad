//! Turns a span of the input into records. Spans are cut at fixed offsets and coded apart, so the bytes written
//! depend on neither the number of threads nor the sizes of writes. Nothing here is part of the format.

mod records;
mod stretches;

use std::io;
use std::ops::Range;

use varfix_markov_vf::markov;
use varfix_tunstall::block as tunstall;

pub(crate) use self::records::Coded;
use self::records::{Mark, Records};
use self::stretches::{Cells, Cut, Joiner};
use crate::contexts::Encoders;
use crate::options::Choice;
use crate::record::{Header, Kind};
use crate::{Codec, Options};

/// The length of the spans that `options` calls for: whole blocks, and few enough for one page of the index.
pub(crate) fn span_len(options: &Options) -> usize {
    let cell_len = cell_len(options);
    let whole_blocks =
        |codec: Codec| short_span(options.block_len.unwrap_or(codec.default_block_len()));
    match &options.choice {
        Choice::Fast => short_span(cell_len),
        // A dictionary pays off over more data than a block holds.
        Choice::Default | Choice::Codec(Codec::Markov | Codec::Phrase) => {
            let short = short_span(cell_len);
            short * (LONG_SPAN.min(MAX_BLOCKS * cell_len) / short).max(1)
        }
        Choice::Codec(codec) => whole_blocks(*codec),
        Choice::Table(table) => whole_blocks(table.codec()),
    }
}

/// With three of these and their records in flight, two threads stay under 64 MiB.
const LONG_SPAN: usize = markov::PREFERRED_BLOCK_LEN;
/// Where the content does not change, a Huffman table serves this much.
const EVEN_BLOCK_LEN: usize = 256 << 10;
const MAX_BLOCKS: usize = 1024;

fn short_span(block_len: usize) -> usize {
    block_len * ((1 << 20) / block_len).clamp(1, MAX_BLOCKS)
}

/// No block but the last of a span is shorter than a cell.
fn cell_len(options: &Options) -> usize {
    options.block_len.unwrap_or(stretches::CELL_LEN)
}

/// The most bytes in the records of `len` bytes: all blocks stored, after the id of a table.
///
/// A table that is carried goes in only if it makes its blocks smaller than that.
pub(crate) fn bound(len: usize, options: &Options) -> usize {
    len + (len.div_ceil(cell_len(options)) + 1) * Header::MAX_WRITTEN_LEN + size_of::<u64>()
}

/// The most records of `len` bytes: a table for each block.
pub(crate) fn most_records(len: usize, options: &Options) -> usize {
    2 * len.div_ceil(cell_len(options))
}

/// What one thread reuses from span to span.
#[derive(Default)]
pub(crate) struct Planner {
    encoders: Encoders,
    cells: Cells,
    /// Cut for order-0 codes, and for dictionaries.
    parts: Vec<Range<usize>>,
    stretches: Vec<Range<usize>>,
    joiner: Joiner,
    /// Another way to code a stretch, until it is known to be smaller.
    trial: Coded,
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
        if let Choice::Fast | Choice::Default | Choice::Codec(Codec::Markov | Codec::Phrase) =
            options.choice
        {
            self.cut(options, input);
        }
        let Self { encoders, cells, parts, stretches, trial, .. } = self;
        let mut plan = Plan { options, encoders, records, failure: None };
        match &options.choice {
            Choice::Default => {
                let mut parts = parts.iter().peekable();
                for stretch in &*stretches {
                    let (mark, bytes) = (plan.records.mark(), &input[cells.bytes(stretch)]);
                    // Order-0 coding takes little time beside training, and gives the exact size to beat.
                    while let Some(part) = parts.next_if(|part| part.end <= stretch.end) {
                        plan.memoryless(input, cells, part.clone(), trial);
                    }
                    // A dictionary has to save a tenth, which is also what the estimate may be off by.
                    let size = plan.records.size_since(mark);
                    if plan
                        .encoders
                        .markov()
                        .estimate(bytes)
                        .is_some_and(|estimate| estimate < size)
                    {
                        plan.learned(Codec::Markov, bytes, mark, size - size / 10, trial);
                    }
                }
            }
            Choice::Codec(codec @ (Codec::Markov | Codec::Phrase)) => {
                for stretch in &*stretches {
                    let (mark, bytes) = (plan.records.mark(), &input[cells.bytes(stretch)]);
                    if !plan.learned(*codec, bytes, mark, bytes.len(), trial) {
                        plan.own_tables(Codec::Stored, bytes);
                    }
                }
            }
            Choice::Codec(codec) => plan.own_tables(*codec, input),
            Choice::Table(table) => {
                plan.records.table(Kind::TableId, table.codec(), &table.id().to_le_bytes());
                plan.with_table(table.codec(), input, Codec::Huffman, |encoders, block, output| {
                    encoders.encode(table, block, output)
                });
            }
            Choice::Fast => {
                parts.iter().for_each(|part| plan.memoryless(input, cells, part.clone(), trial))
            }
        }
        plan.failure.map_or(Ok(plan.records.len()), Err)
    }

    /// Counts the input and divides it. The parts are the same in a long span as in short ones, so the default is never
    /// larger than the fast mode.
    fn cut(&mut self, options: &Options, input: &[u8]) {
        let Self { cells, parts, stretches, joiner, .. } = self;
        cells.count(input, cell_len(options));
        parts.clear();
        stretches.clear();
        let step = short_span(cell_len(options)) / cell_len(options);
        for start in (0..cells.len()).step_by(step) {
            let span = start..cells.len().min(start + step);
            parts.extend(joiner.join(cells, span.map(|cell| cell..cell + 1), Cut::Block));
        }
        if !matches!(options.choice, Choice::Fast) {
            stretches.extend(joiner.join(cells, parts.iter().cloned(), Cut::Dictionary));
        }
    }
}

struct Plan<'a, 'b> {
    options: &'a Options,
    encoders: &'a mut Encoders,
    records: Records<'b>,
    failure: Option<io::Error>,
}

impl Plan<'_, '_> {
    fn block_len(&self, codec: Codec) -> usize {
        self.options.block_len.unwrap_or(codec.default_block_len())
    }

    fn own_tables(&mut self, codec: Codec, input: &[u8]) {
        for block in input.chunks(self.block_len(codec)) {
            self.records.block(block, codec, |output| {
                self.encoders.compress(codec, block, output).unwrap_or_else(|error| {
                    self.failure = Some(error);
                    None
                })
            });
        }
    }

    /// Trains a dictionary on `input` and codes it. If that takes fewer than `limit` bytes it replaces the records
    /// after `mark`; returns whether it did.
    fn learned(
        &mut self,
        codec: Codec,
        input: &[u8],
        mark: Mark,
        limit: usize,
        trial: &mut Coded,
    ) -> bool {
        let table = match codec {
            Codec::Phrase => self.encoders.phrase().train_and_hold(&[input]),
            _ => self.encoders.markov().train_and_hold(&[input]),
        };
        let mut records = trial.start(mark.offset, table.len() + bound(input.len(), self.options));
        let start = records.mark();
        records.table(Kind::Table, codec, table);
        let mut plan =
            Plan { options: self.options, encoders: self.encoders, records, failure: None };
        plan.with_table(codec, input, Codec::Stored, |encoders, block, output| match codec {
            Codec::Phrase => encoders.phrase().encode_held(block, output).ok(),
            _ => encoders.markov().encode_held(block, output).ok(),
        });
        let pays = plan.records.size_since(start) < limit;
        if pays {
            self.records.replace_since(mark, &plan.records);
        }
        pays
    }

    /// Codes blocks by `encode`, with the table in force, or with `fallback` where that does not shrink them.
    fn with_table(
        &mut self,
        codec: Codec,
        input: &[u8],
        fallback: Codec,
        encode: impl Fn(&mut Encoders, &[u8], &mut [u8]) -> Option<usize>,
    ) {
        for block in input.chunks(self.block_len(codec)) {
            if !self.records.shrunk(Kind::SharedBlock, block, codec, |output| {
                encode(self.encoders, block, output)
            }) {
                self.own_tables(fallback, block);
            }
        }
    }

    /// Codes a stretch of cells with order-0 codes.
    fn memoryless(
        &mut self,
        input: &[u8],
        cells: &Cells,
        stretch: Range<usize>,
        trial: &mut Coded,
    ) {
        for long in cells.blocks(stretch, self.block_len(Codec::Layered)) {
            let (mark, block) = (self.records.mark(), &input[cells.bytes(&long)]);
            let entropy = cells.bits(&long) / 8.0;
            // A byte that is common enough to get a layer leaves under 7 bits.
            if entropy < 0.875 * block.len() as f32
                && self.encoders.layered().estimate(block).is_some()
            {
                self.own_tables(Codec::Layered, block);
            } else {
                for short in
                    cells.blocks(long.clone(), self.options.block_len.unwrap_or(EVEN_BLOCK_LEN))
                {
                    let block = &input[cells.bytes(&short)];
                    self.records.block(block, Codec::Huffman, |output| {
                        self.encoders.huffman().compress(block, output).ok()
                    });
                }
            }

            // Tunstall's code is slower, and is smaller only on a short block or a small alphabet. The entropy and
            // then its own estimate rule out the rest.
            let size = self.records.size_since(mark);
            if entropy < 0.5 * block.len() as f32
                && 1.02 * entropy < size as f32
                && tunstall::estimate(&cells.histogram(&long)) + size / 100 + Header::MIN_LEN < size
            {
                let mut records = trial.start(mark.offset, bound(block.len(), self.options));
                let start = records.mark();
                records.block(block, Codec::Tunstall, |output| {
                    self.encoders.tunstall().compress(block, output).ok()
                });
                if records.size_since(start) < size {
                    self.records.replace_since(mark, &records);
                }
            }
        }
    }
}
