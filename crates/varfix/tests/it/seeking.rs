use std::cell::Cell;
use std::io::{self, Cursor, Read, Seek, SeekFrom};

use varfix::{Codec, Error, SeekReader, compress, compress_with};

use crate::*;

#[test]
fn any_range_across_pages_and_frames() {
    let parts = [text(100_000), vec![], skewed(70_000), text(300_000)];
    let packed = [
        compress_with(&parts[0], &blocks_of(10)),
        compress(&[]),
        compress(&parts[2]),
        compress(&parts[3]),
    ];
    assert_eq!(
        records(&packed[0]).iter().filter(|(_, kind)| *kind == 4).count(),
        2,
        "pages before the last"
    );
    let input = parts.concat();
    let mut reader = SeekReader::new(Cursor::new(packed.concat())).unwrap();
    assert_eq!(reader.len(), input.len() as u64);

    let mut next = noise(5);
    for start in [0, 40_959, 40_960, 99_999, 100_000, input.len()]
        .into_iter()
        .chain((0..100).map(|_| next() % input.len()))
    {
        let mut back = Vec::new();
        reader.seek(SeekFrom::Start(start as u64)).unwrap();
        reader.by_ref().take(500).read_to_end(&mut back).unwrap();
        assert_eq!(back, input[start..input.len().min(start + 500)]);
    }
    assert!(reader.seek(SeekFrom::End(-1 - input.len() as i64)).is_err());
    reader.seek(SeekFrom::End(5)).unwrap();
    assert_eq!(reader.read(&mut [0]).unwrap(), 0);
}

struct Metered<'a>(Cursor<Vec<u8>>, &'a Cell<usize>);

impl Read for Metered<'_> {
    fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
        self.0.read(output).inspect(|len| self.1.set(self.1.get() + len))
    }
}

impl Seek for Metered<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.0.seek(to)
    }
}

#[test]
fn only_the_block_asked_for_is_read() {
    let (input, read) = (random(1_000_000), Cell::new(0));
    let packed = compress_with(&input, &blocks_of(10_000).codec(Codec::Huffman));
    let (mut reader, mut back) =
        (SeekReader::new(Metered(Cursor::new(packed), &read)).unwrap(), [0; 10_000]);
    reader.seek(SeekFrom::Start(500_000)).unwrap();
    reader.read_exact(&mut back).unwrap();
    assert_eq!(back, input[500_000..510_000]);
    assert!(read.get() < 11_000, "{} bytes read", read.get());
}

#[test]
fn a_file_cut_after_a_page_of_the_index_is_refused() {
    let packed = compress_with(&text(50_000), &blocks_of(10));
    let (page, _) = records(&packed).into_iter().find(|(_, kind)| *kind == 4).unwrap();
    assert!(matches!(
        SeekReader::new(Cursor::new(&packed[..page.end])),
        Err(Error::MissingIndex { .. })
    ));
    assert!(matches!(decompress(&packed[..page.end]), Err(Error::Truncated { .. })));
}

#[test]
fn a_range_that_covers_a_frame_checks_its_digest() {
    // The second has several pages, and the third a table.
    for (options, len, foreign) in [
        (blocks_of(100).codec(Codec::Stored), 400, 0),
        (blocks_of(100).codec(Codec::Stored), 400, 3),
        (blocks_of(1), 9000, 5000),
        (blocks_of(100).table(varfix::Table::train(Codec::Huffman, &[[0]]).unwrap()), 400, 2),
    ] {
        let original = random(len + 1);
        let [packed, other] =
            [&original[..len], &original[1..]].map(|input| compress_with(input, &options));
        let (range, mut spliced) = (records(&packed)[foreign].0.clone(), packed.clone());
        spliced.splice(range, other[records(&other)[foreign].0.clone()].iter().copied());
        for (frame, is_sound) in [(packed, true), (spliced, false)] {
            let file = [compress(b"before"), frame, compress(b"after")].concat();
            let mut reader = SeekReader::with_options(Cursor::new(file), &options).unwrap();
            for _ in 0..2 {
                reader.seek(SeekFrom::Start(6)).unwrap();
                match reader.read_exact(&mut vec![0; len]).map_err(Error::from) {
                    Ok(()) => assert!(is_sound),
                    Err(error) => assert!(
                        !is_sound && matches!(error, Error::IndexMismatch { .. }),
                        "{error}"
                    ),
                }
            }
        }
    }
}
