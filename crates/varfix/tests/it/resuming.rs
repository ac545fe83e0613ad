//! Streams that are not ready, or fail, at every call in turn; and what a dropped writer leaves.

use std::io::{self, Cursor, ErrorKind, Read, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};

use varfix::{Codec, Error, Options, Reader, SeekReader, Writer, compress};

use crate::*;

const NOT_READY: [ErrorKind; 3] =
    [ErrorKind::WouldBlock, ErrorKind::TimedOut, ErrorKind::Interrupted];

/// Moves at most `step` bytes a call, and fails the calls for which `fails` holds.
struct Flaky<T, F> {
    inner: T,
    step: usize,
    calls: usize,
    kind: ErrorKind,
    fails: F,
}

fn flaky<T, F: Fn(usize) -> bool>(inner: T, step: usize, kind: ErrorKind, fails: F) -> Flaky<T, F> {
    Flaky { inner, step, calls: 0, kind, fails }
}

impl<T, F: Fn(usize) -> bool> Flaky<T, F> {
    fn turn(&mut self) -> io::Result<&mut T> {
        self.calls += 1;
        if (self.fails)(self.calls) { Err(self.kind.into()) } else { Ok(&mut self.inner) }
    }
}

impl<T: Read, F: Fn(usize) -> bool> Read for Flaky<T, F> {
    fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
        let len = output.len().min(self.step);
        self.turn()?.read(&mut output[..len])
    }
}

impl<T: Write, F: Fn(usize) -> bool> Write for Flaky<T, F> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let len = bytes.len().min(self.step);
        self.turn()?.write(&bytes[..len])
    }

    fn flush(&mut self) -> io::Result<()> {
        self.turn().map(drop)
    }
}

fn again<T>(mut call: impl FnMut() -> io::Result<T>) -> T {
    loop {
        match call() {
            Err(error) if NOT_READY.contains(&error.kind()) => {}
            result => return result.unwrap(),
        }
    }
}

/// Writes each piece, with a flush after the first, and finishes.
fn write_patiently<W: Write>(writer: &mut Writer<W>, pieces: &[&[u8]]) {
    for (index, mut rest) in pieces.iter().copied().enumerate() {
        while !rest.is_empty() {
            rest = &rest[again(|| writer.write(rest))..];
        }
        if index == 0 {
            again(|| writer.flush());
        }
    }
    again(|| writer.try_finish());
}

fn read_patiently(mut reader: impl Read, step: usize) -> Vec<u8> {
    let (mut back, mut buffer) = (Vec::new(), vec![0; step]);
    while let len @ 1.. = again(|| reader.read(&mut buffer)) {
        back.extend(&buffer[..len]);
    }
    back
}

/// Runs `attempt` with each single call failing, then with every other one. It returns the calls that it made.
fn at_every_call(attempt: impl Fn(ErrorKind, &dyn Fn(usize) -> bool) -> usize) {
    let calls = attempt(ErrorKind::Other, &|_| false);
    assert!(calls > 10);
    for failing in 1..=calls {
        assert!(attempt(NOT_READY[failing % 3], &|call| call == failing) > failing);
    }
    for kind in NOT_READY {
        attempt(kind, &|call| call % 2 == 1);
    }
}

#[test]
fn a_writer_resumes_after_any_call() {
    // Spans of 16 KiB, so that some are gathered, some are coded where they stand and some end a page.
    let input = [random(40_000), skewed(60_000)].concat();
    let pieces = [&input[..16_384], &input[16_384..16_400], &input[16_400..]];
    for threads in [1, 2] {
        let options = blocks_of(16).codec(Codec::Stored).threads(threads).unwrap();
        let mut steady = Writer::with_options(Vec::new(), &options);
        write_patiently(&mut steady, &pieces);
        assert!(decompress(steady.get_ref()).unwrap() == input);
        at_every_call(|kind, fails| {
            let mut writer = Writer::with_options(flaky(Vec::new(), 15_000, kind, fails), &options);
            write_patiently(&mut writer, &pieces);
            assert!(writer.get_ref().inner == *steady.get_ref());
            writer.get_ref().calls
        });
    }
}

#[test]
fn a_reader_resumes_after_any_call() {
    let parts = [text(1500), Vec::new(), skewed(200)];
    let options = [blocks_of(500).codec(Codec::Phrase), Options::new(), blocks_of(50)];
    let packed: Vec<u8> = parts
        .iter()
        .zip(&options)
        .flat_map(|(part, options)| varfix::compress_with(part, options))
        .collect();
    for (threads, step) in [(1, 100), (1, 5000), (2, 100)] {
        let options = Options::new().threads(threads).unwrap();
        at_every_call(|kind, fails| {
            let mut input = flaky(&packed[..], 7, kind, fails);
            assert!(
                read_patiently(Reader::with_options(&mut input, &options), step) == parts.concat()
            );
            input.calls
        });
    }
}

#[test]
fn a_reader_resumes_while_its_threads_work() {
    let (input, options) = (skewed(5_000_000), Options::new().fast().threads(2).unwrap());
    let packed = varfix::compress_with(&input, &options);
    let source = flaky(&packed[..], 30_000, ErrorKind::WouldBlock, |call| call % 3 == 0);
    assert!(read_patiently(Reader::with_options(source, &options), 1 << 20) == input);
}

#[test]
fn a_stream_that_is_never_ready_does_not_fill_the_memory() {
    let mut writer = Writer::with_options(
        flaky(io::sink(), 1, ErrorKind::WouldBlock, |_| true),
        &Options::new().fast(),
    );
    let input = random(6 << 20);
    let taken = writer.write(&input).unwrap();
    assert!(taken <= 2 << 20);
    assert_eq!(writer.write(&input[taken..]).unwrap_err().kind(), ErrorKind::WouldBlock);
}

#[test]
fn a_single_frame_leaves_what_follows() {
    let (input, options) = (text(3000), blocks_of(700).threads(2).unwrap());
    let frame = varfix::compress_with(&input, &options);
    for after in [&b""[..], b"x", &frame] {
        let file = [&frame, after].concat();
        let mut source = flaky(&file[..], 9, ErrorKind::WouldBlock, |call| call % 4 == 0);
        assert!(read_patiently(Reader::single_frame(&mut source, &options), 999) == input);
        assert_eq!((source.inner, varfix::frame_len(&file).unwrap()), (after, frame.len()));
    }
    assert!(matches!(varfix::frame_len(&frame[..frame.len() - 1]), Err(Error::Truncated { .. })));
    assert!(matches!(varfix::frame_len(&[]), Err(Error::Empty)));
}

fn is_truncated(file: &[u8]) -> bool {
    matches!(decompress(file), Err(Error::Truncated { .. }))
        && SeekReader::new(Cursor::new(file)).is_err()
}

#[test]
fn a_dropped_writer_never_leaves_a_file_that_reads_as_complete() {
    for (len, threads) in [(0, 1), (10, 1), (3000, 1), (3000, 2)] {
        let mut file = compress(b"earlier");
        let mut writer = Writer::with_options(&mut file, &blocks_of(1).threads(threads).unwrap());
        writer.write_all(&text(len)).unwrap();
        drop(writer);
        assert!(is_truncated(&file), "{len} bytes");
    }
}

#[test]
fn a_failed_finish_leaves_no_end_mark() {
    for kind in [ErrorKind::WouldBlock, ErrorKind::StorageFull] {
        // The frame takes four calls of 20 bytes.
        for failing in 1..=4 {
            let mut file = compress(b"earlier");
            let mut writer = Writer::new(flaky(&mut file, 20, kind, |call| call == failing));
            writer.write_all(&random(20)).unwrap();
            assert!(writer.finish().is_err());
            assert!(is_truncated(&file), "{kind} at call {failing}");
        }
    }
}

#[test]
fn a_finished_writer_takes_no_more() {
    let mut writer = Writer::new(Vec::new());
    writer.write_all(b"all").and_then(|()| writer.try_finish()).unwrap();
    assert!(matches!(writer.write(b"more").map_err(Error::from), Err(Error::Finished)));
    writer.flush().unwrap();
    assert_eq!(writer.finish().unwrap(), compress(b"all"));
}

#[test]
fn finishing_on_drop_does_not_hide_a_panic() {
    let mut file = Vec::new();
    let produce = AssertUnwindSafe(|| {
        let mut writer = Writer::new(&mut file).auto_finish();
        writer.write_all(b"half").unwrap();
        panic!("the producer failed");
    });
    assert!(catch_unwind(produce).is_err() && is_truncated(&file));
}

#[test]
fn the_adaptive_streams_resume_after_any_call_and_can_be_joined() {
    use varfix::adaptive_huffman::{Reader, Variant, Writer};

    let input = text(300);
    at_every_call(|kind, fails| {
        let mut output = flaky(Vec::new(), 40, kind, fails);
        for (part, variant) in
            input.chunks(100).zip([Variant::vitter(), Variant::default(), Variant::full_tree()])
        {
            let mut writer = Writer::with_variant(&mut output, variant).unwrap();
            assert_eq!(again(|| writer.write(part)), part.len());
            again(|| writer.try_finish());
            assert!(writer.write(b"more").is_err());
        }
        let mut source = Flaky { calls: output.calls, ..flaky(&output.inner[..], 5, kind, fails) };
        assert_eq!(read_patiently(Reader::joined(&mut source), 33), input);
        source.calls
    });

    let mut file = Writer::new(Vec::new()).finish().unwrap();
    Writer::new(&mut file).write_all(b"dropped").unwrap();
    assert_eq!(
        io::read_to_string(Reader::joined(&file[..])).unwrap_err().kind(),
        ErrorKind::UnexpectedEof
    );

    let mut output = flaky(Vec::new(), 40, ErrorKind::StorageFull, |call| call == 2);
    let mut writer = Writer::new(&mut output).auto_finish();
    assert!(writer.write_all(b"lost").and_then(|()| writer.flush()).is_err());
    drop(writer);
    assert!(io::read_to_string(Reader::new(&output.inner[..])).is_err());
}
