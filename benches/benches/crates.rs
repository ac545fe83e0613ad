//! Criterion benchmarks of every crate: building a code, encoding and decoding, at four sizes.

use std::hint::black_box;
use std::time::Duration;

use criterion::{BenchmarkId, Criterion, SamplingMode, Throughput};
use varfix::analysis::SampleEntropy;
use varfix::bitio::{self, LsbFirst};
use varfix::huffman::bitstream::{DecodeTable, EncodeTable, Layout};
use varfix::huffman::{self, PrefixCode};
use varfix::markov_vf::column::Column;
use varfix::markov_vf::{markov, phrase};
use varfix::models::{Distribution, Histogram};
use varfix::tunstall::{self, Dictionary, Size};
use varfix_benches::{coders, samples};

const SIZES: [(&str, usize); 4] =
    [("256B", 256), ("4KiB", 4 << 10), ("128KiB", 128 << 10), ("4MiB", 4 << 20)];

struct Suite {
    criterion: Criterion,
    text: Vec<u8>,
}

impl Suite {
    /// Times what `prepare` returns for a sample of each size. Preparation is skipped for filtered-out benchmarks.
    fn add<F: FnMut() -> T, T>(&mut self, group: &str, name: &str, prepare: impl Fn(Vec<u8>) -> F) {
        let mut group = self.criterion.benchmark_group(group);
        group.sampling_mode(SamplingMode::Flat);
        for (label, len) in SIZES {
            let mut routine = None;
            group.throughput(Throughput::Bytes(len as u64));
            group.bench_function(BenchmarkId::new(name, label), |bencher| {
                bencher.iter(routine.get_or_insert_with(|| prepare(self.text[..len].to_vec())));
            });
        }
    }
}

fn source(data: &[u8]) -> Distribution {
    Distribution::from_histogram(&Histogram::of(data)).unwrap()
}

fn foundations(suite: &mut Suite) {
    suite.add("bitio", "pack", |data| {
        let values: Vec<u32> = data.iter().map(|&byte| byte.into()).collect();
        let mut packed = vec![0; 2 * data.len()];
        move || bitio::pack::<LsbFirst>(&values, 12, black_box(&mut packed)).unwrap()
    });
    suite.add("bitio", "unpack", |data| {
        let mut values = vec![0; 8 * data.len() / 12];
        move || bitio::unpack::<LsbFirst>(&data, 12, black_box(&mut values)).unwrap()
    });
    suite.add("models", "histogram", |data| move || Histogram::of(black_box(&data)));
    suite.add("analysis", "order-2-entropy", |data| move || SampleEntropy::of([&data], 2).unwrap());
}

fn prefix_codes(suite: &mut Suite) {
    suite.add("huffman", "build", |data| {
        move || huffman::block::Table::from_histogram(&Histogram::of(&data))
    });
    suite.add("huffman-bitstream", "build", |data| move || PrefixCode::huffman(&source(&data)));
    let encoding = |data: Vec<u8>| {
        let table =
            EncodeTable::<LsbFirst>::new(&PrefixCode::huffman(&source(&data)).unwrap()).unwrap();
        move |packed: &mut [u8]| table.encoder().encode(&data, packed).unwrap()
    };
    suite.add("huffman-bitstream", "encode", |data| {
        let (mut packed, encode) = (vec![0; data.len()], encoding(data));
        move || encode(black_box(&mut packed))
    });
    suite.add("huffman-bitstream", "decode", |data| {
        let code = PrefixCode::huffman(&source(&data)).unwrap();
        let table = DecodeTable::<LsbFirst>::new(&code, Layout::Bulk).unwrap();
        let (mut packed, mut back) = (vec![0; data.len()], vec![0u8; data.len()]);
        let len = encoding(data)(&mut packed);
        move || table.decoder().decode(&packed[..len], black_box(&mut back)).unwrap()
    });
}

fn variable_to_fixed(suite: &mut Suite) {
    suite.add("tunstall", "build", |data| {
        move || tunstall::block::Table::covering(&Histogram::of(&data))
    });
    // Here the size is the number of words.
    suite.add("tunstall-dictionary", "build", |data| {
        let source = source(&data);
        move || Dictionary::tunstall(&source, Size::Words(data.len())).unwrap()
    });
    suite.add("markov", "build", |data| move || markov::Table::train(&[&data]));
    suite.add("phrase", "build", |data| move || phrase::Table::train(&[&data]));
    let column = |data: &[u8]| {
        Column::train(&data.split(|&byte| byte == b'\n').collect::<Vec<_>>()).unwrap()
    };
    suite.add("column", "build", |data| move || column(&data));
    suite.add("column", "decode", |mut data| {
        let column = column(&data);
        move || column.get_range(0..column.len(), black_box(&mut data)).unwrap().len()
    });
}

/// Each size is one block, with its table.
fn block_codecs(suite: &mut Suite) {
    for entry in coders::ours().into_iter().filter(|entry| entry.by_default) {
        suite.add(entry.name, "encode", |data| {
            let (mut coder, mut packed) =
                ((entry.new)(), vec![0; varfix_benches::coder::output_len(data.len())]);
            move || coder.compress(&data, black_box(&mut packed))
        });
        suite.add(entry.name, "decode", |mut data| {
            let (mut coder, mut packed) =
                ((entry.new)(), vec![0; varfix_benches::coder::output_len(data.len())]);
            let len = coder.compress(&data, &mut packed);
            move || coder.decompress(&packed[..len], data.len(), black_box(&mut data))
        });
    }
}

fn frame(suite: &mut Suite) {
    suite.add("frame", "encode", |data| move || varfix::compress(&data));
    suite.add("frame", "decode", |data| {
        let packed = varfix::compress(&data);
        move || varfix::decompress(&packed, data.len()).unwrap()
    });
}

fn main() {
    let criterion = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(100))
        .measurement_time(Duration::from_millis(500))
        .configure_from_args();
    let mut suite = Suite { criterion, text: samples::text(4 << 20) };
    for add in [foundations, prefix_codes, variable_to_fixed, block_codecs, frame] {
        add(&mut suite);
    }
    suite.criterion.final_summary();
}
