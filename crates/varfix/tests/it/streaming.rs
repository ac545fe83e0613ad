use std::io::{self, ErrorKind, Read, Write};

use varfix::{Error, Options, Reader, Writer, compress_with};

use crate::*;

/// Moves one byte at a time, and is interrupted before each.
struct Reluctant<T>(T, bool);

impl<T> Reluctant<T> {
    fn turn(&mut self) -> io::Result<&mut T> {
        self.1 = !self.1;
        if self.1 { Err(ErrorKind::Interrupted.into()) } else { Ok(&mut self.0) }
    }
}

impl Read for Reluctant<&[u8]> {
    fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
        self.turn()?.take(1).read(output)
    }
}

impl Write for Reluctant<Vec<u8>> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.turn()?.write(&bytes[..bytes.len().min(1)])
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn bytewise_interrupted_and_short_io_changes_nothing() {
    let (input, options) = (text(30_000), blocks_of(7));
    let mut writer = Writer::with_options(Reluctant(Vec::new(), false), &options);
    input.chunks(1).for_each(|byte| writer.write_all(byte).unwrap());
    let packed = writer.finish().unwrap().0;
    assert!(packed == compress_with(&input, &options));

    let (mut reader, mut byte, mut back) =
        (Reader::new(Reluctant(&packed[..], false)), [0], Vec::new());
    while reader.read(&mut byte).unwrap() == 1 {
        back.push(byte[0]);
    }
    assert!(back == input);
}

/// Stands for a pipe whose writer has more to say, but not yet.
struct Silence;

impl Read for Silence {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        panic!("the reader waited for more input");
    }
}

#[test]
fn after_a_flush_the_reader_does_not_wait() {
    // 2048 bytes fill two spans exactly.
    for (threads, len) in [(1, 1), (2, 1), (1, 2048), (2, 2048), (2, 5000)] {
        let (input, options) = (text(len), blocks_of(1).threads(threads).unwrap());
        let mut writer = Writer::with_options(Vec::new(), &options);
        writer.write_all(&input).unwrap();
        writer.flush().unwrap();

        let mut back = vec![0; len];
        Reader::with_options(writer.get_ref().as_slice().chain(Silence), &options)
            .read_exact(&mut back)
            .unwrap();
        assert_eq!(back, input);

        writer.flush().unwrap();
        writer.write_all(b"more").unwrap();
        assert_eq!(decompress(&writer.finish().unwrap()).unwrap(), [&input[..], b"more"].concat());
    }
}

#[test]
fn an_unfinished_frame_is_truncated() {
    let mut packed = Vec::new();
    let mut writer = Writer::new(&mut packed);
    writer.write_all(b"half").and_then(|()| writer.flush()).unwrap();
    drop(writer);
    assert!(matches!(decompress(&packed), Err(Error::Truncated { .. })));
}

#[test]
fn a_failed_write_is_reported_and_never_forgotten() {
    let mut disk = [0; 100];
    let mut writer = Writer::new(&mut disk[..]);
    writer.write_all(&random(1000)).unwrap();
    assert_eq!(writer.flush().unwrap_err().kind(), ErrorKind::WriteZero);
    assert!(matches!(writer.finish(), Err(Error::Poisoned)));
}

#[test]
fn good_bytes_come_before_the_error_and_the_error_is_never_an_end() {
    let input = skewed(3_000_000);
    let mut packed = compress_with(&input, &blocks_of(100_000).codec(varfix::Codec::Huffman));
    let damaged = records(&packed)[25].0.end - 100;
    packed[damaged] ^= 4;
    for threads in [1, 3] {
        let (mut reader, mut back) =
            (Reader::with_options(&packed[..], &Options::new().threads(threads).unwrap()), vec![]);
        assert_eq!(reader.read_to_end(&mut back).unwrap_err().kind(), ErrorKind::InvalidData);
        assert!(back == input[..2_500_000]);
        assert!(reader.read(&mut [0]).is_err());
    }
}

#[test]
fn adapters_can_move_between_threads() {
    fn check<T: Send + Sync>() {}
    check::<(Reader<&[u8]>, Writer<Vec<u8>>, varfix::SeekReader<std::fs::File>, Error, Options)>();
}
