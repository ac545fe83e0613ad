//! Tables that live outside the frame.

use std::io::{Cursor, Read};

use twox_hash::XxHash3_64;
use varfix::{
    Codec, Error, Options, SeekReader, Table, compress_with, decompress_with, inspect, recover,
};

use crate::*;

fn vft(codec: u8, claimed_len: u64, stored: &[u8]) -> Vec<u8> {
    let body = [&[codec][..], &claimed_len.to_le_bytes(), stored].concat();
    [&b"\xf5VFT\x01"[..], &XxHash3_64::oneshot(&body).to_le_bytes(), &body].concat()
}

#[test]
fn a_table_codes_what_it_has_and_has_not_seen() {
    let input = [text(20_000), b"abc".to_vec(), random(3000), text(3000)].concat();
    for &codec in Table::CODECS {
        for sample in [b"aab".to_vec(), text(20_000)] {
            let table = Table::train(codec, &[&sample]).unwrap();
            assert_eq!(Table::from_vft(&table.to_vft()).unwrap(), table);
            assert_eq!(Table::train(codec, &[&sample]).unwrap().id(), table.id());

            let options = blocks_of(2000).table(table.clone());
            let packed = compress_with(&input, &options);
            assert!(packed.len() < input.len() * 3 / 4, "{codec}");
            assert_eq!(inspect(&packed[..]).unwrap().table_ids().collect::<Vec<_>>(), [table.id()]);
            assert_eq!(decompress_with(&packed, input.len(), &options).unwrap(), input);

            let (mut sought, mut saved) = (Vec::new(), Vec::new());
            SeekReader::with_options(Cursor::new(&packed), &options)
                .unwrap()
                .read_to_end(&mut sought)
                .unwrap();
            assert!(recover(&packed[..], &mut saved, &options).unwrap().first_error().is_none());
            assert!(sought == input && saved == input);
        }
    }
}

#[test]
fn a_missing_or_wrong_table_is_named_by_every_reader() {
    let [table, other] =
        [text(5000), skewed(5000)].map(|sample| Table::train(Codec::Huffman, &[sample]).unwrap());
    let packed = compress_with(&text(5000), &Options::new().table(table.clone()));
    let errors = |options: &Options| {
        let mut seeker = SeekReader::with_options(Cursor::new(&packed), options).unwrap();
        [
            decompress_with(&packed, 5000, options).unwrap_err(),
            seeker.read(&mut [0]).unwrap_err().into(),
            recover(&packed[..], Vec::new(), options).unwrap_err(),
        ]
    };
    for error in errors(&Options::new()) {
        assert!(matches!(error, Error::TableNeeded { id, .. } if id == table.id()));
    }
    for error in errors(&Options::new().table(other.clone())) {
        assert!(
            matches!(error, Error::WrongTable { needed, given, .. } if (needed, given) == (table.id(), other.id()))
        );
    }
}

#[test]
fn the_file_follows_its_description() {
    // Rice parameter 3, then the lone symbol `z`.
    let stored = (u16::from(b'z') << 2 | 3).to_le_bytes();
    let table =
        Table::from(varfix::huffman::block::Table::from_histogram(&Histogram::of(b"z")).unwrap());
    assert_eq!(table.to_vft(), vft(1, 2, &stored));
    assert_eq!(table.id(), XxHash3_64::oneshot_with_seed(1, &stored));
}

#[test]
fn damaged_files_are_refused() {
    let file = Table::train(Codec::Tunstall, &[skewed(1000)]).unwrap().to_vft();
    for at in 0..file.len() {
        assert!(Table::from_vft(&file[..at]).is_err());
        for bit in 0..8 {
            let mut damaged = file.clone();
            damaged[at] ^= 1 << bit;
            assert!(Table::from_vft(&damaged).is_err());
        }
    }
    assert!(matches!(Table::from_vft(&varfix::compress(b"a frame")), Err(Error::NotATable)));
    assert!(matches!(Table::from_vft(&vft(1, 1 << 60, b"")), Err(Error::TableTooLong { .. })));
    assert!(matches!(Table::from_vft(&vft(99, 0, b"")), Err(Error::UnknownCodec { .. })));
}

#[test]
fn hostile_files_with_good_checksums_are_refused_or_work() {
    let (mut next, input) = (noise(7), text(300));
    for &codec in Table::CODECS {
        let stored = Table::train(codec, &[text(3000)]).unwrap().to_vft()[22..].to_vec();
        for _ in 0..200 {
            let mut mutated = stored.clone();
            mutated[next() % stored.len()] ^= 1 << (next() % 8);
            if let Ok(table) = Table::from_vft(&vft(codec as u8, mutated.len() as u64, &mutated)) {
                let options = Options::new().table(table);
                assert_eq!(
                    decompress_with(&compress_with(&input, &options), 300, &options).unwrap(),
                    input
                );
            }
        }
    }
}

#[test]
fn training_needs_data_and_a_codec_with_tables() {
    assert!(matches!(Table::train(Codec::Huffman, &[b""]), Err(Error::NoSamples)));
    assert!(matches!(Table::train(Codec::Ctw, &[b"data"]), Err(Error::NotTrainable { .. })));
}

#[test]
fn recovery_needs_neither_the_record_of_a_table_nor_every_table() {
    let [table, other] =
        [text(5000), skewed(5000)].map(|sample| Table::train(Codec::Huffman, &[sample]).unwrap());
    let options = Options::new().table(table);
    let mut packed = compress_with(&text(5000), &options);
    let id = records(&packed)[0].0.end - 1;
    packed[id] ^= 1;
    packed.extend(compress_with(&skewed(1000), &Options::new().table(other)));

    let mut saved = Vec::new();
    let recovery = recover(&packed[..], &mut saved, &options).unwrap();
    assert!(saved == [text(5000), vec![0; 1000]].concat());
    assert!(matches!(recovery.first_error(), Some(Error::WrongTable { .. })));
    assert_eq!(
        recovery.losses().iter().map(|loss| (loss.start(), loss.end())).collect::<Vec<_>>(),
        [(5000, Some(6000))]
    );
}
