//! Files that released versions wrote. They must open for ever, so none is ever changed or removed.
//!
//! To add some, list them here and run `cargo test -p varfix --test it write_missing -- --ignored`.

use std::collections::BTreeSet;
use std::io::{Cursor, Read, Write};
use std::path::PathBuf;

use varfix::{Codec, Options, SeekReader, Table, Writer, compress_with, decompress_with, inspect};

use crate::*;

fn path(name: &str) -> PathBuf {
    [env!("CARGO_MANIFEST_DIR"), "tests/golden/v1", name].iter().collect()
}

fn read(name: &str) -> Vec<u8> {
    std::fs::read(path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
}

/// Several kinds of content, every byte value, and a run.
fn mixture() -> Vec<u8> {
    [text(40_000), skewed(12_000), sparse(20_000), (0..=255).collect(), vec![7; 3000]].concat()
}

fn message() -> Vec<u8> {
    [text(2000), (0..=255).collect()].concat()
}

/// Blocks of 16,000 bytes for each mode of `lz`: no matches, a few long ones, many, and aligned ones.
fn lz_modes() -> Vec<u8> {
    let (pool, mut next) = (random(2400), noise(4));
    let aligned = (0..2000).flat_map(|_| &pool[next() % 300 * 8..][..8]).copied().collect();
    [skewed(16_000), random(1000).repeat(16), text(16_000), aligned].concat()
}

/// Each file's name, its original, and how it was written.
fn frames() -> Vec<(String, Vec<u8>, Options)> {
    let case = |name: &str, input, options| (format!("{name}.vfx"), input, options);
    let mut cases: Vec<_> = Codec::ALL[1..]
        .iter()
        .map(|&codec| case(codec.name(), mixture(), Options::new().codec(codec)))
        .collect();
    cases.extend([
        case("stored", message(), Options::new().codec(Codec::Stored)),
        case("empty", Vec::new(), Options::new()),
        case(
            "default",
            [text(40_000), random(17_000), sparse(50_000), vec![0; 40_000]].concat(),
            Options::new(),
        ),
        // A long block affords wider codewords and more trees.
        case("tunstall-long", sparse(1 << 20), Options::new().codec(Codec::Tunstall)),
        // Bitmaps of bitmaps.
        case(
            "layered-deep",
            sparse(1 << 18).chunks(2).map(|pair| pair[0] & pair[1]).collect(),
            Options::new().codec(Codec::Layered),
        ),
        case("lz-modes", lz_modes(), blocks_of(16_000).codec(Codec::Lz)),
        case("index-pages", skewed(4200), blocks_of(1).fast()),
    ]);
    cases
}

/// A flushed frame, then another.
fn joined() -> Vec<u8> {
    let mut writer = Writer::new(Vec::new());
    writer
        .write_all(b"flushed, ")
        .and_then(|()| writer.flush())
        .and_then(|()| writer.write_all(b"finished, "))
        .unwrap();
    [writer.finish().unwrap(), varfix::compress(b"joined")].concat()
}

fn expect(name: &str, original: &[u8], options: &Options) {
    let (packed, mut sought) = (read(name), Vec::new());
    assert!(decompress_with(&packed, original.len(), options).unwrap() == original, "{name}");
    SeekReader::with_options(Cursor::new(packed), options)
        .unwrap()
        .read_to_end(&mut sought)
        .unwrap();
    assert!(sought == original, "{name}");
}

#[test]
fn released_frames_open() {
    let mut covered = BTreeSet::new();
    for (name, original, _) in frames() {
        expect(&name, &original, &Options::new());
        covered
            .extend(inspect(&read(&name)[..]).unwrap().codecs().iter().map(|usage| usage.codec()));
    }
    assert!(covered.iter().eq(Codec::ALL));
    let frame = read("lz-modes.vfx");
    let mode = |at: usize| frame[at + usize::from(frame[at] & 0x7f)];
    assert!(records(&frame)[..4].iter().map(|(record, _)| mode(record.start)).eq(0..4));
    expect("joined.vfx", b"flushed, finished, joined", &Options::new());
}

#[test]
fn released_tables_open_and_so_does_what_they_compressed() {
    for codec in Table::CODECS {
        let (file, frame) = (read(&format!("{codec}.vft")), format!("{codec}-table.vfx"));
        let table = Table::from_vft(&file).unwrap();
        assert_eq!((table.codec(), table.to_vft()), (*codec, file));
        assert_eq!(records(&read(&frame))[1].1, 1, "the block uses the table");
        expect(&frame, &message(), &Options::new().table(table));
    }
}

#[test]
fn a_released_message_with_no_frame_opens() {
    let (table, mut back) = (Table::from_vft(&read("phrase.vft")).unwrap(), [0; 4000]);
    let mut decoder = varfix::markov_vf::phrase::Decoder::new();
    let len = decoder
        .decode_string(table.as_phrase().unwrap(), &read("phrase.message"), &mut back)
        .unwrap();
    assert_eq!(back[..len], message());
}

#[test]
#[ignore = "writes to the source tree"]
fn write_missing_files() {
    let write = |name: &str, bytes: &[u8]| {
        if !path(name).exists() {
            std::fs::write(path(name), bytes).unwrap();
        }
    };
    for (name, original, options) in frames() {
        write(&name, &compress_with(&original, &options));
    }
    write("joined.vfx", &joined());
    for &codec in Table::CODECS {
        write(&format!("{codec}.vft"), &Table::train(codec, &[text(30_000)]).unwrap().to_vft());
        let table = Table::from_vft(&read(&format!("{codec}.vft"))).unwrap();
        if let Some(table) = table.as_phrase() {
            let mut packed = [0; 8000];
            let len = varfix::markov_vf::phrase::Encoder::new()
                .encode_string(table, &message(), &mut packed)
                .unwrap();
            write("phrase.message", &packed[..len]);
        }
        write(
            &format!("{codec}-table.vfx"),
            &compress_with(&message(), &Options::new().table(table)),
        );
    }
    released_frames_open();
}
