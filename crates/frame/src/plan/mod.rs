//! Turns a span of the input into records. Spans are cut at fixed offsets and coded apart, so the bytes written
//! depend on neither the number of threads nor the sizes of writes. Nothing here is part of the format.

mod records;
mod stretches;

use std::io;
use std::ops::Range;

use varfix_huffman::block as huffman;
use varfix_markov_vf::markov;
use varfix_models::Histogram;
use varfix_tunstall::block as tunstall;

use self::records::Records;
use self::stretches::{Cells, Cut};
use crate::contexts::Encoders;
use crate::options::Choice;
use crate::pipeline::Job;
use crate::{Codec, Options, Table};

/// The length of the spans that `options` calls for: whole blocks, and few enough for one page of the index.
pub(super) fn span_len(options: &Options) -> usize {
    let cell_len = options.block_len.unwrap_or(stretches::CELL_LEN);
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
const MAX_BLOCKS: usize = 1024;

fn short_span(block_len: usize) -> usize {
    block_len * ((1 << 20) / block_len).clamp(1, MAX_BLOCKS)
}

#[derive(Default)]
pub(super) struct Span {
    pub(super) options: Options,
    pub(super) offset: u64,
    pub(super) input: Vec<u8>,
    pub(super) records: Records,
    pub(super) failure: Option<io::Error>,
}

impl Job for Span {
    type Context = (Encoders, Cells);

    fn run(&mut self, (encoders, cells): &mut Self::Context) {
        self.records.start(self.offset);
        let mut plan = Plan {
            encoders,
            records: &mut self.records,
            failure: &mut self.failure,
            block_len: self.options.block_len,
        };
        let input = &self.input[..];
        match &self.options.choice {
            Choice::Default => {
                let parts = plan.parts(input, cells);
                let mut rest = &parts[..];
                for stretch in cells.join(parts.iter().cloned(), Cut::Dictionary) {
                    let within;
                    (within, rest) =
                        rest.split_at(rest.partition_point(|part| part.end <= stretch.end));
                    plan.best_of_both(input, cells, stretch, within);
                }
            }
            Choice::Codec(codec @ (Codec::Markov | Codec::Phrase)) => {
                let parts = plan.parts(input, cells);
                for stretch in cells.join(parts.into_iter(), Cut::Dictionary) {
                    let (mark, stretch) = (plan.records.mark(), &input[cells.bytes(&stretch)]);
                    if !plan.learned(*codec, stretch, stretch.len()) {
                        plan.records.rewind(mark);
                        plan.own_tables(Codec::Stored, stretch);
                    }
                }
            }
            Choice::Codec(codec) => plan.own_tables(*codec, input),
            Choice::Table(table) => {
                plan.records.table_id(table);
                plan.with_table(table, input, Codec::Huffman);
            }
            Choice::Fast => {
                for part in plan.parts(input, cells) {
                    plan.memoryless(input, cells, part);
                }
            }
        }
    }
}

struct Plan<'a> {
    encoders: &'a mut Encoders,
    records: &'a mut Records,
    failure: &'a mut Option<io::Error>,
    /// The user's choice. Cells then have this length too.
    block_len: Option<usize>,
}

impl Plan<'_> {
    fn block_len(&self, codec: Codec) -> usize {
        self.block_len.unwrap_or(codec.default_block_len())
    }

    /// Counts the input and divides it for order-0 codes. The cuts are the same in a long span as in short ones, so
    /// the default is never larger than the fast mode.
    fn parts(&self, input: &[u8], cells: &mut Cells) -> Vec<Range<usize>> {
        let cell_len = self.block_len.unwrap_or(stretches::CELL_LEN);
        cells.count(input, cell_len);
        let step = short_span(cell_len) / cell_len;
        let short_spans =
            (0..cells.len()).step_by(step).map(|start| start..cells.len().min(start + step));
        short_spans
            .flat_map(|span| cells.join(span.map(|cell| cell..cell + 1), Cut::Block))
            .collect()
    }

    fn own_tables(&mut self, codec: Codec, input: &[u8]) {
        for block in input.chunks(self.block_len(codec)) {
            self.records.block(block, codec, |output| {
                self.encoders.compress(codec, block, output).unwrap_or_else(|error| {
                    *self.failure = Some(error);
                    None
                })
            });
        }
    }

    /// Codes a stretch, made of `parts`, with a learned dictionary if that saves a tenth, and otherwise without.
    fn best_of_both(
        &mut self,
        input: &[u8],
        cells: &Cells,
        stretch: Range<usize>,
        parts: &[Range<usize>],
    ) {
        let (mark, bytes) = (self.records.mark(), &input[cells.bytes(&stretch)]);
        let without = |plan: &mut Self| {
            parts.iter().for_each(|part| plan.memoryless(input, cells, part.clone()))
        };
        // Order-0 coding takes little time beside training, and gives the exact size to beat.
        without(self);
        let size = self.records.size_since(mark);
        // The estimate may be off by the tenth that is asked for.
        if markov::estimate(bytes).is_some_and(|estimate| estimate < size) {
            self.records.rewind(mark);
            if !self.learned(Codec::Markov, bytes, size - size / 10) {
                self.records.rewind(mark);
                without(self);
            }
        }
    }

    /// Trains a dictionary on `input` and codes it. Returns whether all that takes fewer than `limit` bytes.
    fn learned(&mut self, codec: Codec, input: &[u8], limit: usize) -> bool {
        let mark = self.records.mark();
        let table = match codec {
            Codec::Phrase => Table::from(self.encoders.phrase().train(&[input])),
            _ => Table::from(self.encoders.markov().train(&[input])),
        };
        self.records.table(&table);
        self.with_table(&table, input, Codec::Stored);
        self.records.size_since(mark) < limit
    }

    /// Codes blocks with the table in force, or with `fallback` where that does not shrink them.
    fn with_table(&mut self, table: &Table, input: &[u8], fallback: Codec) {
        for block in input.chunks(self.block_len(table.codec())) {
            if !self.records.shared_block(block, table.codec(), |output| {
                self.encoders.encode(table, block, output)
            }) {
                self.own_tables(fallback, block);
            }
        }
    }

    /// Codes a stretch of cells with Huffman or Tunstall codes, whichever the counts say is smaller.
    fn memoryless(&mut self, input: &[u8], cells: &Cells, stretch: Range<usize>) {
        for long in cells.blocks(stretch, self.block_len(Codec::Tunstall)) {
            let (block, histogram) = (&input[cells.bytes(&long)], cells.histogram(&long));
            if prefers_tunstall(&histogram) {
                let encoder = self.encoders.tunstall();
                self.records.block(block, Codec::Tunstall, |output| {
                    encoder.compress_with_histogram(&histogram, block, output).ok()
                });
                continue;
            }
            for short in cells.blocks(long, self.block_len(Codec::Huffman)) {
                let (block, encoder) = (&input[cells.bytes(&short)], self.encoders.huffman());
                self.records.block(block, Codec::Huffman, |output| {
                    encoder.compress_with_histogram(&cells.histogram(&short), block, output).ok()
                });
            }
        }
    }
}

fn prefers_tunstall(histogram: &Histogram) -> bool {
    let Some(huffman) =
        huffman::Table::from_histogram(histogram).ok().and_then(|table| table.cost(histogram))
    else {
        return false;
    };
    // Huffman's size is exact. Tunstall's is an estimate, so it has to win clearly.
    let (huffman, tunstall) =
        (huffman + histogram.distinct() as u64 / 2, tunstall::estimate(histogram) as u64);
    tunstall + tunstall / 64 < huffman
}
