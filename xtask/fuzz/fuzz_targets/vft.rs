//! Table files with a good checksum and a damaged table. Any that opens must work.
#![no_main]

use std::sync::LazyLock;

use twox_hash::XxHash3_64;
use varfix::markov_vf::column::Column;
use varfix::{Options, Table};
use varfix_fuzz::{Damage, Message, damage};

static FILES: LazyLock<Vec<Vec<u8>>> = LazyLock::new(|| {
    let samples = [&b"aab"[..], include_bytes!("vft.rs")];
    Table::CODECS
        .iter()
        .flat_map(|&codec| samples.map(|sample| Table::train(codec, &[sample]).unwrap().to_vft()))
        .collect()
});

libfuzzer_sys::fuzz_target!(|input: (u8, bool, Vec<Damage<'_>>, Message<'_>)| {
    let (which, resealed, changes, message) = input;
    let mut file = FILES[usize::from(which) % FILES.len()].clone();
    damage(&mut file, &changes);
    if resealed && file.len() >= 22 {
        let len = file.len() as u64 - 22;
        file[14..22].copy_from_slice(&len.to_le_bytes());
        let checksum = XxHash3_64::oneshot(&file[13..]);
        file[5..13].copy_from_slice(&checksum.to_le_bytes());
    }
    let Ok(table) = Table::from_vft(&file) else { return };
    let original = message.bytes(3000);
    if let Some(table) = table.as_phrase() {
        let mut column = Column::new(table.clone());
        for string in original.chunks(50) {
            let index = column.push(string).unwrap();
            assert_eq!(column.to_vec(index).unwrap(), string);
        }
        let mut stored = column.to_bytes();
        stored.reverse();
        damage(&mut stored, &changes);
        stored.reverse();
        if let Ok((column, _)) = Column::read(&stored) {
            (0..column.len().min(100)).for_each(|index| drop(column.to_vec(index)));
        }
    }
    let options = Options::new().table(table);
    assert!(
        varfix::decompress_with(&varfix::compress_with(&original, &options), 3000, &options)
            .unwrap()
            == original
    );
});
