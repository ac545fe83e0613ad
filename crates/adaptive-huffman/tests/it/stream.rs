//! The `Write` and `Read` adapters, on awkward pipes.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::io::{self, ErrorKind, Read, Write};

use varfix_adaptive_huffman::{Error, Reader, Variant, Writer};

use crate::{noise, skewed, variants};

/// A pipe that moves one byte a call, interrupts every other call, and never waits.
#[derive(Default)]
struct Pipe(RefCell<(VecDeque<u8>, bool)>);

impl Pipe {
    fn turn<T>(&self, act: impl FnOnce(&mut VecDeque<u8>) -> io::Result<T>) -> io::Result<T> {
        let (bytes, interrupt) = &mut *self.0.borrow_mut();
        *interrupt = !*interrupt;
        if *interrupt { Err(ErrorKind::Interrupted.into()) } else { act(bytes) }
    }
}

impl Write for &Pipe {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.turn(|queue| queue.write(&bytes[..1]))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Read for &Pipe {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        self.turn(|queue| {
            if queue.is_empty() {
                Err(ErrorKind::WouldBlock.into())
            } else {
                queue.read(&mut bytes[..1])
            }
        })
    }
}

fn compress(variant: Variant, input: &[u8]) -> Vec<u8> {
    let mut writer = Writer::with_variant(Vec::new(), variant).unwrap();
    writer.write_all(input).unwrap();
    writer.finish().unwrap()
}

fn decompress(packed: &[u8]) -> Result<Vec<u8>, Error> {
    let (mut reader, mut output) = (Reader::new(packed), Vec::new());
    let read = reader.read_to_end(&mut output).and_then(|_| reader.finish());
    read.map(|_| output).map_err(|error| error.downcast().unwrap())
}

#[test]
fn empty_one_symbol_and_every_byte_once() {
    for input in [&b""[..], b"z", b"zzzz", &Vec::from_iter(0..=255)] {
        variants()
            .for_each(|variant| assert_eq!(decompress(&compress(variant, input)).unwrap(), input));
    }
}

#[test]
fn single_bytes_interruptions_and_short_writes_change_nothing() {
    let input = [skewed(9000, 40), noise(9000)].concat();
    for variant in variants() {
        let pipe = Pipe::default();
        let mut writer = Writer::with_variant(&pipe, variant).unwrap();
        input.chunks(1).for_each(|byte| writer.write_all(byte).unwrap());
        writer.finish().unwrap();
        let packed = compress(variant, &input);
        assert_eq!(pipe.0.borrow().0, packed);
        assert_eq!(decompress(&packed).unwrap(), input);

        let mut output = Vec::new();
        Reader::new(&pipe).read_to_end(&mut output).unwrap();
        assert_eq!(output, input);
    }
}

#[test]
fn after_a_flush_the_reader_has_everything_without_waiting() {
    for variant in variants() {
        let pipe = Pipe::default();
        let (mut writer, mut reader) =
            (Writer::with_variant(&pipe, variant).unwrap(), Reader::new(&pipe));
        let mut received = [0; 9];
        for byte in skewed(700, 0) {
            writer.write_all(&[byte]).unwrap();
            writer.flush().unwrap();
            assert_eq!((reader.read(&mut received).unwrap(), received[0]), (1, byte));
            assert_eq!(reader.read(&mut received).unwrap_err().kind(), ErrorKind::WouldBlock);
            writer.flush().unwrap();
            assert!(pipe.0.borrow().0.is_empty(), "a second flush writes nothing");
        }
        writer.finish().unwrap();
        assert_eq!(reader.read(&mut received).unwrap(), 0);
    }
}

#[test]
fn a_stream_that_is_cut_or_extended_is_an_error() {
    for variant in variants() {
        let packed = compress(variant, b"abracadabra");
        (0..packed.len())
            .for_each(|len| assert_eq!(decompress(&packed[..len]), Err(Error::Truncated)));
        assert_eq!(decompress(&[&packed[..], &[0xff]].concat()), Err(Error::TrailingData));
    }
}

#[test]
fn what_follows_the_end_mark_is_handed_back() {
    let packed = [compress(Variant::vitter(), b"body"), b"trailer".to_vec()].concat();
    let mut reader = Reader::new(&packed[..]);
    assert_eq!(io::read_to_string(&mut reader).unwrap(), "body");
    assert_eq!(reader.into_parts().1, b"trailer");
}

#[test]
fn bytes_before_damage_are_returned_and_the_error_persists() {
    // The literal `a`, the NYT word, and the literal `a` again.
    let mut reader = Reader::new(&[3, 0b0011_0000, 0b1000_1100, 0b0010_0000][..]);
    assert_eq!(reader.read(&mut [0; 9]).unwrap(), 1);
    for _ in 0..2 {
        let error = reader.read(&mut [0; 9]).unwrap_err().downcast::<Error>().unwrap();
        assert_eq!(error, Error::InvalidLiteral { symbol: 97 });
    }
}

#[test]
fn a_full_inner_writer_is_an_error() {
    let mut room = [0; 4];
    let mut writer = Writer::new(&mut room[..]);
    writer.write_all(b"abracadabra").unwrap();
    assert_eq!(writer.finish().unwrap_err().kind(), ErrorKind::WriteZero);
}
