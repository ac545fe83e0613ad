//! Accidents: flipped bits, lost bytes, blocks in the wrong place.

use std::io::{Cursor, Read};

use varfix::{Codec, Error, Options, SeekReader, compress, compress_with, recover};

use crate::*;

fn read_by_index(packed: &[u8]) -> Result<Vec<u8>, Error> {
    let mut back = Vec::new();
    SeekReader::new(Cursor::new(packed))?.read_to_end(&mut back)?;
    Ok(back)
}

/// The bytes written and the ranges reported.
fn salvage(packed: &[u8]) -> (Vec<u8>, Vec<(u64, Option<u64>)>) {
    let mut saved = Vec::new();
    let recovery = recover(packed, &mut saved, &Options::new()).unwrap();
    assert!(recovery.first_error().is_some());
    (saved, recovery.losses().iter().map(|loss| (loss.start(), loss.end())).collect())
}

#[test]
fn any_flipped_bit_gives_an_error_or_the_original() {
    let input = [b"ab".repeat(150), skewed(300), random(20)].concat();
    for &codec in Codec::ALL {
        let packed = compress_with(&input, &blocks_of(300).codec(codec));
        for bit in 0..8 * packed.len() {
            let mut damaged = packed.clone();
            damaged[bit / 8] ^= 1 << (bit % 8);
            for result in [decompress(&damaged), read_by_index(&damaged)] {
                assert!(
                    result.is_err() || result.is_ok_and(|back| back == input),
                    "{codec}, bit {bit}"
                );
            }
        }
    }
}

#[test]
fn any_truncation_is_named() {
    for &codec in Codec::ALL {
        let packed = compress_with(&skewed(700), &blocks_of(300).codec(codec));
        for len in 1..packed.len() {
            assert!(
                matches!(decompress(&packed[..len]), Err(Error::Truncated { .. })),
                "{codec}, {len} bytes"
            );
            assert!(read_by_index(&packed[..len]).is_err());
        }
    }
    assert!(matches!(decompress(&[]), Err(Error::Empty)));
}

#[test]
fn foreign_and_trailing_bytes_are_named() {
    assert!(matches!(decompress(b"\x1f\x8b\x08 gzip"), Err(Error::NotVarfix)));
    assert!(matches!(read_by_index(b"x"), Err(Error::NotVarfix)));
    assert!(matches!(
        recover(&b"plain text"[..], Vec::new(), &Options::new()),
        Err(Error::NotVarfix)
    ));
    assert!(matches!(
        decompress(&[&compress(b"a")[..], b"\xff"].concat()),
        Err(Error::TrailingData { .. })
    ));
}

#[test]
fn swapped_repeated_dropped_and_foreign_blocks_are_caught() {
    let options = blocks_of(100).codec(Codec::Stored);
    let (packed, other) =
        (compress_with(&random(400), &options), compress_with(&skewed(400), &options));
    let parts = records(&packed);
    let rebuild = |order: &[usize]| -> Vec<u8> {
        packed[..5]
            .iter()
            .chain(order.iter().flat_map(|&i| &packed[parts[i].0.clone()]))
            .copied()
            .collect()
    };
    assert_eq!(rebuild(&[0, 1, 2, 3, 4]), packed);
    for order in
        [&[0, 1, 3, 2, 4][..], &[0, 1, 1, 2, 3, 4], &[0, 1, 3, 4], &[0, 1, 2, 4], &[1, 2, 3, 4]]
    {
        assert!(matches!(decompress(&rebuild(order)), Err(Error::OutOfPlace { .. })));
        assert!(read_by_index(&rebuild(order)).is_err());
    }
    let mut spliced = packed.clone();
    spliced[parts[2].0.clone()].copy_from_slice(&other[parts[2].0.clone()]);
    assert!(matches!(decompress(&spliced), Err(Error::IndexMismatch { .. })));
    let recovery = recover(&spliced[..], Vec::new(), &Options::new()).unwrap();
    assert!(matches!(recovery.first_error(), Some(Error::IndexMismatch { .. })));
}

#[test]
fn recovery_loses_only_the_block_that_is_hit() {
    let input = skewed(1200);
    let packed = compress_with(&input, &blocks_of(300).codec(Codec::Huffman));
    let parts = records(&packed);
    for at in 0..packed.len() {
        let (mut flipped, mut shortened) = (packed.clone(), packed.clone());
        flipped[at] ^= 0x10;
        shortened.remove(at);
        let (mut expected, mut losses) = (input.clone(), vec![]);
        match parts.iter().position(|(range, _)| range.contains(&at)) {
            None => {}
            Some(4) => losses.push((1200, None)),
            Some(block) => {
                expected[300 * block..][..300].fill(0);
                losses.push((300 * block as u64, Some(300 * (block as u64 + 1))));
            }
        }
        assert_eq!(salvage(&flipped), (expected.clone(), losses.clone()), "byte {at} flipped");
        assert_eq!(salvage(&shortened), (expected, losses), "byte {at} removed");
    }
}

#[test]
fn recovery_goes_on_to_the_next_frame() {
    let (first, second) = (compress_with(b"keptlost", &blocks_of(4)), compress(b"next"));
    let cut = &first[..records(&first)[1].0.end - 1];
    assert_eq!(salvage(&[cut, &second].concat()), (b"keptnext".to_vec(), vec![(4, None)]));
    assert_eq!(
        salvage(&[&first[..], &[0; 60], &second].concat()),
        (b"keptlostnext".to_vec(), vec![(8, None)])
    );
}

#[test]
fn recovery_does_not_mistake_a_stored_frame_for_its_own() {
    let inner = compress_with(&random(500), &blocks_of(50));
    let mut packed = compress_with(&inner, &Options::new().codec(Codec::Stored));
    packed[6] ^= 1;
    assert_eq!(salvage(&packed), (vec![0; inner.len()], vec![(0, Some(inner.len() as u64))]));
}

#[test]
fn recovery_owns_up_when_damage_hides_the_join_of_two_frames() {
    for codec in [Codec::Stored, Codec::Huffman] {
        let [first, second] = [skewed(4000), text(4000)]
            .map(|input| compress_with(&input, &blocks_of(1000).codec(codec)));
        for (kept, resumed) in [(2, 2), (1, 3)] {
            let mut packed = [&first[..], &second].concat();
            packed[records(&first)[kept].0.start..first.len() + records(&second)[resumed].0.start]
                .fill(0);
            assert_eq!(salvage(&packed).1.last(), Some(&(1000 * resumed as u64, None)), "{codec}");
        }
    }
}

#[test]
fn recovery_sees_past_a_lost_page_of_the_index() {
    let input = text(50_000);
    let mut packed = compress_with(&input, &blocks_of(10));
    assert!(recover(&packed[..], Vec::new(), &Options::new()).unwrap().first_error().is_none());
    let (page, _) = records(&packed).into_iter().find(|(_, kind)| *kind == 4).unwrap();
    packed[page.end - 20] ^= 1;
    assert_eq!(salvage(&packed), (input, vec![]));
}
