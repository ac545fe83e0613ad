//! String columns, against a plain list of the strings.

use std::hash::{BuildHasher, RandomState};

use proptest::prelude::*;
use varfix_markov_vf::column::{Column, Error};
use varfix_markov_vf::phrase::Table;

use super::learned::{noise, text};
use super::seeded;

fn lines(len: usize) -> Vec<Vec<u8>> {
    text(1, len).split(|&byte| byte == b'e').map(<[u8]>::to_vec).collect()
}

#[track_caller]
fn assert_holds(column: &Column, strings: &[Vec<u8>]) {
    assert_eq!(column.len(), strings.len());
    let mut roomy = vec![0; column.len_bound(0..strings.len()).unwrap() + 256];
    for (index, string) in strings.iter().enumerate() {
        assert_eq!(column.get(index, &mut roomy).unwrap(), string);
        assert_eq!(column.get(index, &mut vec![0; string.len()]).unwrap(), string);
        assert_eq!(column.to_vec(index).unwrap(), *string);
    }
    for range in [0..strings.len(), strings.len() / 3..strings.len() / 2] {
        let expected = strings[range.clone()].concat();
        assert!(column.get_range(range.clone(), &mut roomy).unwrap() == expected);
        assert!(column.get_range(range, &mut roomy[..expected.len()]).unwrap() == expected);
    }
}

#[test]
fn strings_shrink_and_come_back_at_every_width() {
    for len in [3000, 10_000, 30_000, 100_000] {
        let strings = lines(len);
        let column = Column::train(&strings).unwrap();
        assert_holds(&column, &strings);
        assert!(column.packed().len() < len / 2);
    }
}

#[test]
fn strings_with_unseen_bytes_can_be_added_later() {
    let mut strings = lines(5000);
    let mut column = Column::read(&Column::train(&strings).unwrap().to_bytes()).unwrap().0;
    for string in [noise(1), vec![], noise(70_000), (0..=255).collect()] {
        assert_eq!(column.push(&string), Ok(strings.len()));
        strings.push(string);
    }
    assert_holds(&column, &strings);
}

#[test]
fn bad_indices_and_small_buffers_are_errors() {
    let column = Column::train(&["one", "two"]).unwrap();
    assert_eq!(column.get(2, &mut [0; 9]), Err(Error::NoSuchString { index: 2, len: 2 }));
    assert_eq!(column.to_vec(usize::MAX), Err(Error::NoSuchString { index: usize::MAX, len: 2 }));
    assert_eq!(column.get_range(1..4, &mut [0; 9]), Err(Error::NoSuchString { index: 3, len: 2 }));
    assert_eq!(column.get(1, &mut [0; 2]), Err(Error::OutputTooSmall));
    assert_holds(&Column::train::<&str>(&[]).unwrap(), &[]);
}

#[test]
fn a_damaged_column_is_refused() {
    let stored = Column::train(&lines(1000)).unwrap().to_bytes();
    for len in 0..stored.len() {
        assert_eq!(Column::read(&stored[..len]), Err(Error::Truncated));
    }

    // One string of two 9-bit codewords.
    let table = Table::train(&["ab"; 100]);
    let read = |rest: &[u8]| {
        Column::read(&[table.as_bytes(), rest].concat()).map(|(column, _)| column.to_vec(0))
    };
    let pair = |first: u32, second: u32| {
        [&[0b110_010], &(first | second << 9).to_le_bytes()[..3]].concat()
    };
    assert_eq!(read(&pair(98, 97)), Ok(Ok(b"ba".to_vec())));
    assert_eq!(read(&pair(97, 98)), Err(Error::NotCanonical { index: 0 }));
    assert_eq!(read(&pair(97, 511)), Err(Error::UnassignedCodeword));
    assert_eq!(read(&pair(98, 97 + 512)), Err(Error::InvalidPadding));
    assert!(matches!(
        read(&[0, 0, 0, 0, 0, 1, 0, 0, 0, 0, 0]),
        Err(Error::OverLimit { what: "strings", .. })
    ));
}

#[cfg(feature = "serde")]
#[test]
fn deserialising_validates() {
    let column = Column::train(&lines(1000)).unwrap();
    let json = serde_json::to_string(&column).unwrap();
    assert_eq!(serde_json::from_str::<Column>(&json).unwrap(), column);
    assert!(serde_json::from_str::<Column>(&json.replace(']', ",0]")).is_err());
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn compressed_forms_are_equal_exactly_if_the_strings_are(
        pool in prop::collection::vec(prop::collection::vec(0..3u8, 0..70), 1..12),
        picks in prop::collection::vec((0..12usize, 0..3usize), 1..40),
    ) {
        let pick = |&(index, cut): &(usize, usize)| {
            let string = &pool[index % pool.len()];
            string[..string.len().saturating_sub(cut)].to_vec()
        };
        let strings: Vec<Vec<u8>> = picks.iter().map(pick).collect();
        let (column, hasher) = (Column::train(&strings).unwrap(), RandomState::new());
        assert_holds(&column, &strings);
        let stored = column.to_bytes();
        prop_assert_eq!(Column::read(&stored), Ok((column.clone(), stored.len())));
        for (index, string) in strings.iter().enumerate() {
            let equal: Vec<usize> = (0..strings.len()).filter(|&other| strings[other] == *string).collect();
            prop_assert_eq!(&column.find(string).collect::<Vec<_>>(), &equal);
            for other in 0..strings.len() {
                let [a, b] = [index, other].map(|index| column.compressed(index).unwrap());
                prop_assert_eq!(a == b, equal.contains(&other));
                prop_assert_eq!(hasher.hash_one(a) == hasher.hash_one(b), a == b);
            }
        }
    }
}
