//! Turns a span of the input into records. Spans are cut at fixed offsets and coded apart, so the bytes written
//! depend on neither the number of threads nor the sizes of writes. Nothing here is part of the format.

mod records;
mod stretches;

use std::ops::Range;

use varfix_huffman::block as huffman;
use varfix_models::Histogram;
use varfix_tunstall::block as tunstall;

use self::records::Records;
use self::stretches::{Cells, Cut};
use super::codec::Encoders;
use super::options::Choice;
use super::pipeline::Job;
use super::{Codec, Options, Table};

/// The length of the spans that `options` calls for: whole blocks, and few enough for one page of the index.
pub(super) fn span_len(options: &Options) -> usize {
    let (wanted, block_len) = match &options.choice {
        Choice::Fast => (1 << 20, stretches::CELL_LEN),
        Choice::Codec(codec) => (1 << 20, codec.default_block_len()),
        Choice::Table(table) => (1 << 20, table.codec().default_block_len()),
    };
    let block_len = options.block_len.unwrap_or(block_len);
    block_len * (wanted / block_len).clamp(1, 1024)
}

#[derive(Default)]
pub(super) struct Span {
    pub(super) options: Options,
    pub(super) offset: u64,
    pub(super) input: Vec<u8>,
    pub(super) records: Records,
}

impl Job for Span {
    type Context = (Encoders, Cells);

    fn run(&mut self, (encoders, cells): &mut Self::Context) {
        self.records.start(self.offset);
        let mut plan =
            Plan { encoders, records: &mut self.records, block_len: self.options.block_len };
        let input = &self.input[..];
        match &self.options.choice {
            Choice::Codec(codec) => {
                for block in input.chunks(plan.block_len(*codec)) {
                    plan.records.block(block, *codec, |output| {
                        plan.encoders.compress(*codec, block, output)
                    });
                }
            }
            Choice::Table(table) => {
                plan.records.table_id(table);
                plan.with_table(table, input);
            }
            Choice::Fast => {
                cells.count(input, plan.block_len);
                for stretch in cells.stretches(0..cells.len(), Cut::Block) {
                    plan.memoryless(input, cells, stretch);
                }
            }
        }
    }
}

struct Plan<'a> {
    encoders: &'a mut Encoders,
    records: &'a mut Records,
    /// The user's choice. Cells then have this length too.
    block_len: Option<usize>,
}

impl Plan<'_> {
    fn block_len(&self, codec: Codec) -> usize {
        self.block_len.unwrap_or(codec.default_block_len())
    }

    /// Codes blocks with the table in force. One that it does not suit gets a Huffman code of its own.
    fn with_table(&mut self, table: &Table, input: &[u8]) {
        for block in input.chunks(self.block_len(table.codec())) {
            if !self.records.shared_block(block, table.codec(), |output| {
                self.encoders.encode(table, block, output)
            }) {
                self.records.block(block, Codec::Huffman, |output| {
                    self.encoders.compress(Codec::Huffman, block, output)
                });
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
                    let histogram = cells.histogram(&short);
                    let table = huffman::Table::from_histogram(&histogram).ok()?;
                    let header = table.write(output).ok()?;
                    // Incompressible blocks are common enough not to encode them in vain.
                    table
                        .cost(&histogram)
                        .filter(|&cost| cost <= (output.len() - header) as u64)?;
                    Some(header + encoder.encode(&table, block, &mut output[header..]).ok()?)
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
