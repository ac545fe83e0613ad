//! The block codec against a slow decoder that follows docs/formats/tunstall.md line by line.

use proptest::prelude::*;
use varfix_bitio::{BitReader, BitVecWriter, LsbFirst, pack, packed_len};
use varfix_tunstall::block::{Decoder, Encoder, Error, Table, compress_bound};

use crate::block::samples;
use crate::support::{Random, seeded};

#[derive(Clone, Debug)]
struct Fields {
    bits: u32,
    width: usize,
    runs: bool,
    escape: bool,
    /// `start` and `known` of each tree.
    trees: Vec<(usize, i64)>,
    /// Value and level.
    listed: Vec<(i64, i64)>,
}

impl Fields {
    fn read(input: &[u8]) -> (Self, usize) {
        let mut reader = BitReader::<LsbFirst>::new(input);
        let [bits, trees, width, runs, escape, count] =
            [4, 4, 1, 1, 1, 8].map(|size| reader.read(size).unwrap());
        let mut gamma = || reader.read_gamma().unwrap() as i64;
        let mut fields = Self {
            bits: bits as u32,
            width: 8 << width,
            runs: runs == 1,
            escape: escape == 1,
            trees: vec![(0, 0)],
            listed: vec![],
        };
        for t in 0..trees as usize {
            fields
                .trees
                .push((fields.trees[t].0 + gamma() as usize, fields.trees[t].1 + gamma() - 1));
        }
        for _ in 0..=count {
            let ((value, level), gap, d) =
                (*fields.listed.last().unwrap_or(&(-1, 0)), gamma(), gamma());
            fields.listed.push((value + gap, level + if d % 2 == 1 { d / 2 } else { -d / 2 }));
        }
        (fields, reader.position().div_ceil(8) as usize)
    }

    fn write(&self) -> Vec<u8> {
        let mut writer = BitVecWriter::<LsbFirst>::new();
        let values = [
            self.bits as usize,
            self.trees.len() - 1,
            self.width / 16,
            self.runs.into(),
            self.escape.into(),
            self.listed.len() - 1,
        ];
        values
            .into_iter()
            .zip([4, 4, 1, 1, 1, 8])
            .for_each(|(value, size)| writer.write(value as u64, size).unwrap());
        let mut gammas: Vec<_> = self
            .trees
            .windows(2)
            .flat_map(|t| [(t[1].0 - t[0].0) as i64, t[1].1 - t[0].1 + 1])
            .collect();
        for (&(value, level), last) in self.listed.iter().zip([(-1, 0)].iter().chain(&self.listed))
        {
            let d = level - last.1;
            gammas.extend([value - last.0, if d < 0 { -2 * d } else { 2 * d + 1 }]);
        }
        gammas.into_iter().for_each(|value| writer.write_gamma(value as u64).unwrap());
        writer.finish()
    }

    /// For each tree, each word with its next tree.
    fn forest(&self) -> Vec<Vec<(Vec<u8>, usize)>> {
        let mut ranked = self.listed.clone();
        ranked.sort_by_key(|&(value, level)| (level, value));
        let (k, byte) = (ranked.len(), |r: usize| ranked[r].0 as u8);
        let cost = |q: i64| q + q * q / 8;
        let c: Vec<_> = ranked.iter().map(|&(_, level)| cost(level)).collect();
        let log = |x: i64| 64 * i64::from(x.ilog2()) + 64 * x / (1 << x.ilog2()) - 64;
        let tree = |j| self.trees.iter().rposition(|&(start, _)| start <= j).unwrap();
        let gain: Vec<_> =
            (0..k).map(|r| log((c[r] - cost(self.trees[tree(r)].1)).max(0) + 64)).collect();
        let key: Vec<_> =
            (0..k).map(|r| (0..=r).map(|i| c[i] - gain[i] + gain[0]).max().unwrap()).collect();
        let single = self.trees.len() == 1 && !self.escape;
        let longest = if self.runs { 255 } else { self.width - usize::from(single) };

        let mut stacks = vec![vec![]; 2048];
        let offer = |stacks: &mut Vec<Vec<_>>, s: &Suffix, r: usize, now: i64| {
            let open =
                r < k && s.bytes.len() != longest - 1 && (r == 0 || s.bytes.len() < self.width - 1);
            if open && let Some(stack) = stacks.get_mut((s.cost + key[r]).max(now) as usize) {
                stack.push((s.clone(), r));
            }
        };
        // Each step lists the suffixes that it adds, with the slot of the parent and the rank.
        let mut steps = vec![vec![(Suffix::default(), None)]];
        offer(&mut stacks, &Suffix::default(), 0, 0);
        let mut steps_by = vec![];
        for now in 0..2048 {
            while steps.len() < 1 << self.bits
                && let Some((s, r)) = stacks[now as usize].pop()
            {
                let mut add = |r: usize, slot| {
                    let child = Suffix {
                        bytes: [&s.bytes[..], &[byte(r)]].concat(),
                        cost: s.cost + c[r],
                        slot,
                    };
                    offer(&mut stacks, &child, 0, now);
                    (child, Some((s.slot, r)))
                };
                let mut step = vec![add(r, steps.len())];
                if !self.escape && r + 2 == k && s.bytes.len() < self.width - 1 {
                    step.push(add(k - 1, s.slot));
                } else {
                    offer(&mut stacks, &s, r + 1, now);
                }
                steps.push(step);
            }
            steps_by.push(steps.len());
        }
        let n = |x: i64| {
            if x >= 0 { steps_by[x as usize] } else { usize::from(!self.escape || x >= -192) }
        };

        let low = |t: usize| {
            self.trees
                .get(t)
                .map_or(i64::MAX, |&(start, _)| if t == 0 { 0 } else { key[start - 1] })
        };
        let mut forest = vec![];
        for (t, &(start, _)) in self.trees.iter().enumerate() {
            let f: Vec<_> =
                (start..k).map(|r| c[r] - log(key[r].min(low(t + 1)) - low(t) + 8)).collect();
            let least = *f.iter().min().unwrap();
            let sum = |threshold| f.iter().map(|f| n(threshold - (f - least))).sum::<usize>();
            let budget = (1 << self.bits) - usize::from(self.escape);
            let threshold =
                (-193..2048).take_while(|&threshold| sum(threshold) <= budget).last().unwrap();
            let mut unused = if threshold < 2047 { budget - sum(threshold) } else { 0 };
            let mut words = if self.escape { vec![(vec![], self.trees.len())] } else { vec![] };
            for (r, f) in (start..).zip(&f) {
                let mut count = n(threshold - (f - least));
                while unused > 0 && count < n(threshold + 1 - (f - least)) {
                    (count, unused) = (count + 1, unused - 1);
                }
                let mut slots = vec![(vec![], 0); count];
                for (suffix, origin) in steps[..count].iter().flatten() {
                    origin.inspect(|&(parent, rank)| slots[parent].1 = tree(rank + 1));
                    slots[suffix.slot] = ([&[byte(r)], &suffix.bytes[..]].concat(), 0);
                }
                words.extend(slots);
            }
            forest.push(words);
        }
        forest.extend(self.escape.then(|| (0..=255).map(|byte| (vec![byte], 0)).collect()));
        forest
    }

    fn decode(&self, payload: &[u8], len: usize) -> Vec<u8> {
        if self.listed.len() == 1 && !self.escape {
            assert!(payload.is_empty());
            return vec![self.listed[0].0 as u8; len];
        }
        let (forest, segments) =
            (self.forest(), if len < 1024 { 1 } else { 4 * len.div_ceil(65_536) });
        let (mut reader, mut output) = (BitReader::<LsbFirst>::new(payload), vec![]);
        let counts: Vec<_> = (0..segments).map(|_| reader.read(16).unwrap()).collect();
        for (index, count) in counts.into_iter().enumerate() {
            let (end, mut tree) =
                (output.len() + len / segments + usize::from(index < len % segments), 0);
            for _ in 0..count {
                let (word, next) = &forest[tree][reader.read(self.bits).unwrap() as usize];
                output.extend(word);
                tree = *next;
            }
            output.truncate(end);
            assert_eq!(reader.align(), 0);
        }
        assert_eq!(reader.bits_left(), 0);
        output
    }
}

#[derive(Clone, Default)]
struct Suffix {
    bytes: Vec<u8>,
    cost: i64,
    slot: usize,
}

/// Any table that the format allows, whether or not its levels could be probabilities.
fn any_table(random: &mut Random) -> Fields {
    let bits = 1 + random.below(12) as u32;
    let escape = bits >= 8 && random.below(2) == 0;
    let (most, top, floor) =
        ([3, 6, 40, 256][random.below(4)], [3, 30, 60, 120][random.below(4)], random.below(2));
    let mut values: Vec<i64> = (0..256).collect();
    let count = (usize::from(!escape) + 1 + random.below(2 * most)).min(most).min(1 << bits);
    (count..256).for_each(|_| _ = values.remove(random.below(values.len())));
    let listed = values
        .into_iter()
        .map(|value| (value, (top - random.below(top >> floor)) as i64))
        .collect();
    let mut trees = vec![(0, 0)];
    for _ in 0..random.below(16.min(16_384 >> bits)) {
        let (start, known) = trees[trees.len() - 1];
        trees.push((start + 1 + random.below(3), known + random.below(9) as i64));
    }
    trees.retain(|&(start, _)| start < count);
    let runs = (escape || trees.len() > 1) && random.below(2) == 0;
    Fields { bits, width: 8 << random.below(2), runs, escape, trees, listed }
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn compressed_blocks_follow_the_specification(
        input in samples(prop_oneof![4 => 1..3000usize, 1 => 65_000..70_000usize]),
    ) {
        let mut block = vec![0; compress_bound(input.len())];
        let end = Encoder::new().compress(&input, &mut block).unwrap();
        let (fields, size) = Fields::read(&block);
        prop_assert_eq!(fields.decode(&block[size..end], input.len()), input);
    }

    #[test]
    fn every_table_grows_the_specified_forest(seed: u64) {
        let mut random = Random::new(seed);
        let fields = any_table(&mut random);
        let (table, _) = Table::read(&fields.write()).unwrap();
        let forest = fields.forest();
        let (mut all, mut decoder) = (vec![], Decoder::new());
        for _ in 0..20 {
            let (mut codewords, mut message, mut tree) = (vec![], Vec::<u8>::new(), 0);
            while message.len() < 700 {
                let codeword = random.below(forest[tree].len());
                codewords.push(codeword as u32);
                message.extend(&forest[tree][codeword].0);
                tree = forest[tree][codeword].1;
            }
            let mut block = (codewords.len() as u16).to_le_bytes().to_vec();
            block.resize(2 + packed_len(codewords.len(), fields.bits), 0);
            pack::<LsbFirst>(&codewords, fields.bits, &mut block[2..]).unwrap();
            let mut output = vec![0; message.len()];
            decoder.decode(&table, &block, &mut output).unwrap();
            prop_assert_eq!(&output, &message);
            all.extend(message);
        }

        let (mut packed, mut output) = (vec![0; compress_bound(all.len())], vec![0; all.len()]);
        let size = Encoder::new().encode(&table, &all, &mut packed).unwrap();
        decoder.decode(&table, &packed[..size], &mut output).unwrap();
        prop_assert_eq!(&output, &all);
        prop_assert_eq!(fields.decode(&packed[..size], all.len()), all);
    }
}

#[test]
fn each_fault_of_a_table_is_named() {
    let sound = Fields {
        bits: 4,
        width: 8,
        runs: false,
        escape: false,
        trees: vec![(0, 0)],
        listed: vec![(1, 9), (2, 20), (3, 30)],
    };
    let five_trees = (0..5).map(|start| (start, 0)).collect();
    for (fields, field) in [
        (Fields { bits: 1, ..sound.clone() }, "codeword width"),
        (Fields { bits: 13, ..sound.clone() }, "codeword width"),
        (Fields { escape: true, ..sound.clone() }, "codeword width"),
        (Fields { bits: 12, trees: five_trees, ..sound.clone() }, "number of trees"),
        (Fields { runs: true, ..sound.clone() }, "flag for runs"),
        (Fields { trees: vec![(0, 0), (3, 0)], ..sound.clone() }, "tree start"),
        (Fields { trees: vec![(0, 0), (1, 121)], ..sound.clone() }, "level"),
        (Fields { listed: vec![(256, 1)], ..sound.clone() }, "byte value"),
        (Fields { listed: vec![(0, 0)], ..sound.clone() }, "level"),
        (Fields { listed: vec![(0, 1 << 40)], ..sound.clone() }, "level"),
    ] {
        assert_eq!(Table::read(&fields.write()), Err(Error::InvalidTable { field }));
    }
}

#[test]
fn the_documented_example_decodes() {
    let block = [0x18, 0x0b, 0x08, 0x2a, 0xa0, 0x88, 0x09, 0x5c, 0x00, 0x01, 0x00, 0x9f];
    let mut output = [0; 16];
    Decoder::new().decompress(&block, &mut output).unwrap();
    assert_eq!(&output, b"aaaaaaaaaaaabaaa");
}
