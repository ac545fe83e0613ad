//! Every back end against the format written out a bit at a time, and the hazards of block coders.

use std::boxed::Box;
use std::vec;
use std::vec::Vec;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use varfix_models::Histogram;

use super::*;

fn backends() -> [Backend; 2] {
    [Backend::PORTABLE, Backend::detect()]
}

fn noise(mut state: u64) -> impl FnMut() -> usize {
    move || {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (state >> 33) as usize
    }
}

/// Bytes from `alphabet` values, where a higher `skew` favours fewer of them.
fn sample(len: usize, alphabet: usize, skew: usize, seed: u64) -> Vec<u8> {
    let mut next = noise(seed);
    (0..len)
        .map(|_| ((0..=skew).fold(alphabet, |range, _| next() % range + 1) * 37) as u8)
        .collect()
}

/// The payload by the definition of the format, sharing no code with the coder.
fn plain_payload(lengths: &[u8; 256], input: &[u8]) -> Vec<u8> {
    // Each group as (depth, width, symbols), in canonical order.
    let mut groups = Vec::new();
    for length in 1..=15 {
        let mut symbols: Vec<u8> =
            (0..=255).filter(|&s| lengths[usize::from(s)] == length).collect();
        while !symbols.is_empty() {
            let width = symbols.len().ilog2();
            groups.push((
                u32::from(length) - width,
                width,
                symbols.drain(..1 << width).collect::<Vec<_>>(),
            ));
        }
    }
    groups.sort();
    if groups.len() == 1 && groups[0].1 == 0 {
        return Vec::new();
    }
    // Each symbol's path to its group, then its index in the group.
    let mut words = vec![(Vec::new(), 0, 0); 256];
    let mut kraft = 0u32;
    for (depth, width, symbols) in groups {
        let path: Vec<u32> = (0..depth).map(|i| kraft >> (14 - i) & 1).collect();
        kraft += 1 << (15 - depth);
        (0..)
            .zip(symbols)
            .for_each(|(index, symbol)| words[usize::from(symbol)] = (path.clone(), index, width));
    }
    let mut payload = Vec::new();
    for run in input.chunks(1 << 15) {
        // Paths sort in pre-order.
        let mut nodes = std::collections::BTreeMap::<&[u32], Vec<u32>>::new();
        for (path, index, width) in run.iter().map(|&symbol| &words[usize::from(symbol)]) {
            (0..path.len()).for_each(|i| nodes.entry(&path[..i]).or_default().push(path[i]));
            nodes.entry(path).or_default().extend((0..*width).map(|i| index >> i & 1));
        }
        for byte in nodes.values().flat_map(|bits| bits.chunks(8)) {
            payload.push(byte.iter().rev().fold(0, |byte, &bit| byte << 1 | bit as u8));
        }
    }
    payload
}

struct Coders(Vec<(Box<Encoder>, Box<Decoder>)>);

impl Coders {
    fn new() -> Self {
        // Boxed, as unoptimised code copies them from frame to frame of the stack.
        let pair = |backend| {
            (Box::new(Encoder::with_backend(backend)), Box::new(Decoder::with_backend(backend)))
        };
        Self(backends().map(pair).into())
    }

    /// Codes with exact and with roomy slices that start `offset` bytes into their buffers.
    fn check(&mut self, table: &Table, input: &[u8], offset: usize) {
        let expected = plain_payload(table.lengths(), input);
        assert!(expected.len() <= table.encode_bound(input.len()));
        let source = [&vec![0; offset], input].concat();
        for (encoder, decoder) in &mut self.0 {
            for room in [0, 100] {
                let end = offset + expected.len();
                let mut packed = vec![0xa5; end + room + 64];
                assert_eq!(
                    encoder.encode(table, &source[offset..], &mut packed[offset..end + room]),
                    Ok(expected.len())
                );
                assert!(packed[offset..end] == expected);
                assert!(
                    packed[..offset].iter().chain(&packed[end + room..]).all(|&byte| byte == 0xa5)
                );

                let mut back = vec![0xa5; source.len() + 64];
                decoder
                    .decode(table, &packed[offset..end], &mut back[offset..source.len()])
                    .unwrap();
                assert!(back[offset..source.len()] == *input);
                assert!(
                    back[..offset].iter().chain(&back[source.len()..]).all(|&byte| byte == 0xa5)
                );
            }
            if let Some(short) = expected.len().checked_sub(1) {
                assert_eq!(
                    encoder.encode(table, input, &mut vec![0; short]),
                    Err(Error::OutputTooSmall)
                );
            }
        }
    }
}

fn table_of(input: &[u8]) -> Table {
    Table::from_histogram(&Histogram::of(input)).unwrap()
}

fn table_with(first_lengths: &[u8]) -> Result<Table, Error> {
    let mut lengths = [0; 256];
    lengths[..first_lengths.len()].copy_from_slice(first_lengths);
    Table::from_lengths(&lengths)
}

fn compress(input: &[u8]) -> Vec<u8> {
    let mut packed = vec![0; compress_bound(input.len())];
    let len = Encoder::new().compress(input, &mut packed).unwrap();
    packed[..len].to_vec()
}

/// What every back end agrees that `packed` decodes to.
fn decompress(packed: &[u8], len: usize) -> Result<Vec<u8>, Error> {
    let [plain, fast] = backends().map(|backend| {
        let mut back = vec![0; len];
        Decoder::with_backend(backend).decompress(packed, &mut back).map(|()| back)
    });
    assert_eq!(plain, fast);
    plain
}

/// The least cost of a code of at most `LIMIT` bits, by trying every number of leaves on every level.
fn least_cost(counts: &[u64]) -> u64 {
    let mut counts = counts.to_vec();
    counts.sort_by(|a, b| b.cmp(a));
    let n = counts.len();
    // By (symbols placed, nodes open on this level).
    let mut costs = std::collections::BTreeMap::from([((0, 1), 0)]);
    let mut best = u64::MAX;
    for _ in 0..lengths::LIMIT {
        for ((placed, open), cost) in std::mem::take(&mut costs) {
            let cost = cost + counts[placed..].iter().sum::<u64>();
            if placed + 2 * open >= n {
                best = best.min(cost);
                continue;
            }
            for leaves in 0..2 * open {
                let entry = costs.entry((placed + leaves, 2 * open - leaves)).or_insert(cost);
                *entry = cost.min(*entry);
            }
        }
    }
    best
}

#[test]
fn the_vector_back_end_is_the_one_under_test() {
    #[cfg(target_arch = "aarch64")]
    assert_eq!(Backend::detect().name(), "neon");
    #[cfg(all(target_arch = "x86_64", feature = "std"))]
    assert_eq!(Backend::detect().name() == "avx2", std::is_x86_feature_detected!("avx2"));
    assert_eq!(Backend::PORTABLE.name(), "portable");
}

#[test]
fn every_short_length_at_every_alignment() {
    let mut coders = Coders::new();
    let input = sample(300, 40, 1, 1);
    let table = table_of(&input);
    for len in 0..=input.len() {
        let offsets = if len % 50 == 1 { 0..64 } else { len % 64..len % 64 + 1 };
        offsets.for_each(|offset| coders.check(&table, &input[..len], offset));
    }
}

#[test]
fn every_group_width_at_every_short_length() {
    let mut coders = Coders::new();
    for width in 1..=8 {
        let symbols: Vec<u8> = (1..=1usize << width).map(|i| (i * 37) as u8).collect();
        let (table, input) = (table_of(&symbols), sample(200, symbols.len(), 0, 2));
        (0..=input.len()).for_each(|len| coders.check(&table, &input[..len], len % 32));
    }
}

#[test]
fn lengths_around_the_end_of_a_run() {
    let mut coders = Coders::new();
    let input = sample(2 * RUN_LEN + 1, 256, 2, 3);
    for len in [RUN_LEN - 1, RUN_LEN, RUN_LEN + 1, RUN_LEN + 63, 2 * RUN_LEN + 1] {
        coders.check(&table_of(&input), &input[..len], 1);
    }
}

#[test]
fn the_longest_word_many_times_running() {
    let mut coders = Coders::new();
    let table = table_with(&[1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 15]).unwrap();
    for lead in 0..8 {
        coders.check(&table, &[vec![0; lead], vec![15; 8]].concat(), 0);
    }
    coders.check(&table, &vec![14; RUN_LEN], 0);
}

#[test]
fn a_deep_tree_of_groups_fits_the_scratch() {
    // Each level has a group and a list that needs aligning.
    let lengths: Vec<u8> = (2..=15).flat_map(|length| [length; 2]).chain([15; 2]).collect();
    let input: Vec<u8> = (0..26).step_by(2).chain(std::iter::repeat(29)).take(RUN_LEN).collect();
    Coders::new().check(&table_with(&lengths).unwrap(), &input, 0);
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 100, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default()
    })]

    #[test]
    fn back_ends_write_the_format(len in 1..3000usize, alphabet in 1..=256usize, skew in 0..5usize, seed: u64) {
        let input = sample(len, alphabet, skew, seed);
        Coders::new().check(&table_of(&input), &input, seed as usize % 64);
        prop_assert_eq!(decompress(&compress(&input), len), Ok(input));
    }

    #[test]
    fn lengths_are_optimal(magnitudes in prop::collection::vec((0..30u32, 1..8u64), 2..=256)) {
        let mut counts = [0; 256];
        counts.iter_mut().zip(&magnitudes).for_each(|(count, (shift, digits))| *count = digits << shift);
        let table = Table::from_histogram(&Histogram::from_counts(counts).unwrap()).unwrap();
        let cost: u64 = counts.iter().zip(table.lengths()).map(|(&count, &length)| count * u64::from(length)).sum();
        if magnitudes.len() < 50 {
            prop_assert_eq!(cost, least_cost(&counts[..magnitudes.len()]));
        }
        let source = varfix_models::Distribution::from_counts(&counts).unwrap();
        let plain = crate::PrefixCode::length_limited(&source, lengths::LIMIT).unwrap().lengths();
        prop_assert_eq!(cost, counts.iter().zip(plain).map(|(&count, length)| count * length as u64).sum::<u64>());
    }

    #[test]
    fn any_complete_code_survives_the_header(symbols in 2..=256usize, seed: u64) {
        let mut next = noise(seed);
        let mut leaves = vec![1, 1];
        while leaves.len() < symbols {
            let leaf = next() % leaves.len();
            if leaves[leaf] < MAX_CODE_LEN {
                leaves[leaf] += 1;
                leaves.push(leaves[leaf]);
            }
        }
        leaves.resize(256, 0);
        (1..256).for_each(|i| leaves.swap(i, next() % (i + 1)));
        let table = table_with(&leaves).unwrap();
        let mut bytes = [0; MAX_TABLE_LEN];
        let len = table.write(&mut bytes).unwrap();
        prop_assert_eq!(Table::read(&bytes), Ok((table.clone(), len)));
        let input: Vec<u8> = (0..=255).filter(|&symbol| leaves[usize::from(symbol)] > 0).collect();
        Coders::new().check(&table, &input, 0);
    }

    #[test]
    fn back_ends_agree_on_damage(len in 1..2000usize, alphabet in 1..=256usize, seed: u64) {
        let (packed, mut next) = (compress(&sample(len, alphabet, 1, seed)), noise(seed));
        for _ in 0..20 {
            let mut damaged = packed.clone();
            damaged[next() % packed.len()] ^= 1 << (next() % 8);
            let _ = decompress(&damaged, len);
            prop_assert!(decompress(&packed[..next() % packed.len()], len).is_err());
        }
    }
}

#[test]
fn empty_lone_and_uniform_inputs() {
    for input in [&b""[..], b"z", b"zzzz", &[b'a'; 65], &(0..=255).collect::<Vec<u8>>()] {
        assert_eq!(decompress(&compress(input), input.len()).unwrap(), input);
    }
    assert_eq!(compress(&vec![7; 100_000]).len(), 2);
    assert_eq!(Table::from_histogram(&Histogram::new()), Err(Error::NoSymbols));
}

#[test]
fn equal_weights_give_one_code_in_any_order() {
    assert_eq!(table_of(b"abcd"), table_of(b"dbca"));
    assert_eq!(table_of(b"cab").lengths()[97..100], [1, 2, 2]);
}

#[test]
fn a_symbol_of_weight_zero_is_named() {
    for (backend, absent) in
        backends().into_iter().flat_map(|backend| [(backend, 1), (backend, 0x82)])
    {
        for table in [table_of(&[0, 0, 0, 0, 0, 2, 2]), table_of(&[0]), table_of(&[0, 200])] {
            for at in [0, 40, 99] {
                let mut input = [0; 100];
                input[at] = absent;
                let result = Encoder::with_backend(backend).encode(&table, &input, &mut [0; 100]);
                assert_eq!(result, Err(Error::Unencodable { symbol: absent }));
            }
        }
    }
}

#[test]
fn alphabets_of_any_width_at_any_place() {
    let mut coders = Coders::new();
    for (first, width) in (0..=255u8)
        .step_by(23)
        .flat_map(|first| [2, 17, 33, 60, 100, 129].map(|width| (first, width)))
    {
        let mut input: Vec<u8> =
            (0..width).chain(0..width).chain([0; 64]).map(|i| first.wrapping_add(i)).collect();
        let table = table_of(&input);
        coders.check(&table, &input, 0);
        for absent in (width..=255).step_by(7).map(|i| first.wrapping_add(i)) {
            input[1] = absent;
            for (encoder, _) in &mut coders.0 {
                assert_eq!(
                    encoder.encode(&table, &input, &mut [0; 500]),
                    Err(Error::Unencodable { symbol: absent })
                );
            }
        }
    }
}

#[test]
fn huge_and_fibonacci_weights() {
    let mut counts = [1; 256];
    counts[9] = u64::MAX - 255;
    let histogram = Histogram::from_counts(counts).unwrap();
    assert_eq!(Table::from_histogram(&histogram).unwrap().lengths()[9], 1);
    assert_eq!(Table::covering(&histogram).lengths()[9], 1);

    (2..256).for_each(|i| counts[i] = if i < 60 { counts[i - 1] + counts[i - 2] } else { 0 });
    let histogram = Histogram::from_counts(counts).unwrap();
    assert_eq!(
        Table::from_histogram(&histogram).unwrap().cost(&histogram),
        Some(least_cost(&counts[..60]).div_ceil(8))
    );
}

#[test]
fn padding_never_decodes_as_symbols() {
    let (table, mut back) = (table_of(b"ab"), [0; 1]);
    assert_eq!(Decoder::new().decode(&table, &[0b01], &mut back), Ok(()));
    assert_eq!(&back, b"b");
    assert_eq!(Decoder::new().decode(&table, &[0b11], &mut back), Err(Error::InvalidPadding));
}

#[test]
fn an_extra_or_missing_byte_is_the_same_error_everywhere() {
    let packed = compress(&sample(1000, 50, 1, 4));
    assert_eq!(decompress(&[&packed[..], &[0xff]].concat(), 1000), Err(Error::TrailingData));
    assert_eq!(decompress(&packed[..packed.len() - 1], 1000), Err(Error::Truncated));
}

#[test]
fn code_lengths_are_validated() {
    assert!(table_with(&[0, 0, 1]).is_ok() && table_with(&[1, 1]).is_ok());
    assert_eq!(table_with(&[1, 1, 1]), Err(Error::OverSubscribed));
    assert_eq!(table_with(&[2, 2]), Err(Error::Incomplete));
    assert_eq!(table_with(&[1, 16]), Err(Error::InvalidCodeLength { symbol: 1 }));
}

#[test]
fn a_block_over_the_limit_names_it() {
    let mut block = vec![0; MAX_BLOCK_LEN + 1];
    let error = Error::BlockTooLong { len: MAX_BLOCK_LEN + 1, limit: MAX_BLOCK_LEN };
    assert_eq!(Encoder::new().compress(&block, &mut []), Err(error));
    assert_eq!(Decoder::new().decompress(&[], &mut block), Err(error));
}

#[cfg(feature = "serde")]
#[test]
fn deserialising_validates() {
    let table = table_of(b"abracadabra");
    let json = serde_json::to_string(&table).unwrap();
    assert_eq!(serde_json::from_str::<Table>(&json).unwrap(), table);
    assert!(serde_json::from_str::<Table>(&json.replacen('0', "1", 1)).is_err());
}

#[test]
fn the_example_in_the_format_description() {
    assert!(compress(b"abac").ends_with(&[0x0a, 0x02]));
}
