//! Every back end must write the same bytes, and read any bytes alike.
#![no_main]

use varfix::huffman::block::{Backend, Decoder, Encoder, Table};
use varfix::huffman::layered;
use varfix::lz;
use varfix::models::Histogram;
use varfix_fuzz::{Damage, Message, damage};

libfuzzer_sys::fuzz_target!(|input: (u8, &[u8], Vec<Damage<'_>>, Message<'_>)| {
    let (slack, magnitudes, changes, message) = input;
    let original = message.bytes(40_000);
    // A table made for other data sends long lists down deep branches.
    let counts = std::array::from_fn(|symbol| {
        magnitudes.get(symbol).map_or(0, |magnitude| 1 << (magnitude % 24))
    });
    let table = match slack % 3 {
        0 => Table::from_histogram(&Histogram::of(&original)),
        1 => Table::from_histogram(&Histogram::from_counts(counts).unwrap()),
        _ => Ok(Table::covering(&Histogram::from_counts(counts).unwrap())),
    };
    let Ok(table) = table else { return };
    let all: Vec<Backend> = Backend::available().collect();
    let backends = [Backend::PORTABLE, all[original.len() % all.len()]];

    macro_rules! compare {
        ($codec:ident) => {{
            let [plain, vector] = backends.map(|backend| {
                let mut packed = vec![0; $codec::compress_bound(original.len())];
                let len = $codec::Encoder::with_backend(backend).compress(&original, &mut packed);
                packed.truncate(len.unwrap());
                let (sound, mut back) = (packed.clone(), vec![0; original.len()]);
                damage(&mut packed, &changes);
                let result = $codec::Decoder::with_backend(backend).decompress(&packed, &mut back);
                (sound, result.map(|()| back))
            });
            assert!(plain == vector);
        }};
    }
    if slack % 2 == 0 {
        compare!(layered)
    } else {
        compare!(lz)
    }

    let room = table.cost(&Histogram::of(&original)).unwrap_or(0) as usize + usize::from(slack);
    let [plain, vector] = backends.map(|backend| {
        let mut packed = vec![0; room];
        Encoder::with_backend(backend)
            .encode(&table, &original, &mut packed)
            .map(|len| packed[..len].to_vec())
    });
    assert!(plain == vector);
    let Ok(mut packed) = plain else { return };

    damage(&mut packed, &changes);
    let [plain, vector] = backends.map(|backend| {
        let mut back = vec![0; original.len()];
        Decoder::with_backend(backend).decode(&table, &packed, &mut back).map(|()| back)
    });
    assert!(plain == vector && (!changes.is_empty() || plain == Ok(original)));
});
