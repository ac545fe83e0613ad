//! Each operation of each back end against its definition, at every short length and alignment.

use std::vec;
use std::vec::Vec;

use super::*;
use crate::block::tests::noise;

/// The lowest bit first.
fn bytes_of(bits: impl Iterator<Item = bool>) -> Vec<u8> {
    let bits: Vec<bool> = bits.collect();
    bits.chunks(8)
        .map(|bits| bits.iter().rev().fold(0, |byte, &bit| byte << 1 | u8::from(bit)))
        .collect()
}

fn with_margins(list: &[u8]) -> Vec<u8> {
    [&[0x5a; LEAD], list, &[0xa5; MARGIN]].concat()
}

#[derive(Clone, Copy)]
struct Case<'a> {
    input: &'a [u8],
    pivot: u8,
    /// Spare bytes after each slice that needs none.
    room: usize,
}

impl Case<'_> {
    fn sieves_and_merges<K: Kernel>(&self, ops: Ops<K>) {
        let (Self { input, pivot, room }, len) = (*self, self.input.len());
        let (ones, zeros): (Vec<u8>, Vec<u8>) = input.iter().partition(|&&byte| byte >= pivot);
        let (mut list, mut low) = ([input, &[0xa5; MARGIN]].concat(), vec![0; len + MARGIN]);
        let (mut bits, mut back) = (vec![0xa5; len.div_ceil(8) + room], vec![0; len + room]);
        assert_eq!(ops.partition::<true>(&mut list, len, pivot, &mut low, &mut bits), ones.len());
        assert!(list.starts_with(&ones) && low.starts_with(&zeros));
        assert!(bits.starts_with(&bytes_of(input.iter().map(|&byte| byte >= pivot))));
        bits[len.div_ceil(8)..].fill(0xff);
        ops.merge(ops.count(&bits, len), &with_margins(&zeros), &with_margins(&ones), &mut back);
        assert!(back.starts_with(input));

        let others: Vec<u8> = input.iter().copied().filter(|&byte| byte != pivot).collect();
        assert_eq!(ops.extract(input, pivot, &mut list, &mut bits), others.len());
        assert!(
            list.starts_with(&others)
                && bits.starts_with(&bytes_of(input.iter().map(|&byte| byte != pivot)))
        );
        back.fill(0);
        ops.merge_with_leaf(ops.count(&bits, len), pivot, &with_margins(&others), &mut back);
        assert!(back.starts_with(input));
    }

    fn fields<K: Kernel>(&self, ops: Ops<K>) {
        let (len, width, symbols) = (
            self.input.len(),
            self.pivot % 7 + 1,
            core::array::from_fn::<u8, 128, _>(|i| (i * 37) as u8),
        );
        let indices: Vec<u8> = self.input.iter().map(|byte| byte % (1 << width)).collect();
        let expected = bytes_of(
            indices.iter().flat_map(|index| (0..width).map(move |bit| index >> bit & 1 == 1)),
        );
        let mut list: Vec<u8> =
            indices.iter().map(|index| index + 100).chain([0; MARGIN]).collect();
        let (mut fields, mut back) =
            (vec![0xa5; expected.len() + self.room], vec![0; len + self.room]);
        ops.pack(&mut list, len, 100, width, &mut fields);
        assert!(fields.starts_with(&expected));
        ops.unpack(&fields, width, &symbols, len, &mut back);
        assert!(
            back.iter().zip(indices).all(|(&symbol, index)| symbol == symbols[usize::from(index)])
        );
    }

    fn scans<K: Kernel>(&self, ops: Ops<K>) {
        let (steps, set) = (
            self.input.as_chunks::<STEP>().0,
            core::array::from_fn(|byte| byte % 131 != usize::from(self.pivot)),
        );
        let lanes = |bytes: &[u8; STEP]| {
            (0..STEP).map(|lane| u64::from(!set[usize::from(bytes[lane])]) << lane).sum()
        };
        let all = steps.iter().enumerate().map(|(step, bytes)| Miss { step, lanes: lanes(bytes) });
        let words = steps.as_flattened().as_chunks().0.iter().map(|word| u64::from_le_bytes(*word));
        let mut misses = vec![Miss::default(); steps.len()];
        let (count, sum) = ops.scan(steps, &set, &mut misses);
        assert!(all.filter(|miss| miss.lanes != 0).eq(misses[..count].iter().copied()));
        assert_eq!(sum, words.fold(0, u64::wrapping_add));
    }
}

impl Job for &Case<'_> {
    type Output = ();

    fn run<K: Kernel>(self, ops: Ops<K>) {
        self.sieves_and_merges(ops);
        self.fields(ops);
        self.scans(ops);
    }
}

#[test]
fn every_operation_does_what_it_is_defined_to() {
    let mut next = noise(1);
    for len in (0..=330).chain([5000]) {
        let pivot = (next() % 255 + 1) as u8;
        let density = next() % 9;
        let bytes: Vec<u8> = (0..len + 64)
            .map(|_| if next() % 8 < density { pivot } else { next() as u8 })
            .collect();
        for room in [0, 1 + len % 90] {
            let case = Case { input: &bytes[len % 64..][..len], pivot, room };
            Backend::available().for_each(|backend| backend.run(&case));
        }
    }
}

#[test]
fn the_vector_back_ends_are_among_those_under_test() {
    let has = |name| Backend::available().any(|backend| backend.name() == name);
    assert!(has("portable") && has("a model of avx512"));
    assert_eq!(has("neon"), cfg!(target_arch = "aarch64"));
    assert_eq!(has("simd128"), cfg!(target_feature = "simd128"));
    #[cfg(all(target_arch = "x86_64", feature = "std"))]
    {
        use std::is_x86_feature_detected as cpu_has;
        assert_eq!(
            ["ssse3", "avx2", "avx512"].map(has),
            [cpu_has!("ssse3"), cpu_has!("avx2"), cpu_has!("avx512vbmi2")]
        );
    }
}
