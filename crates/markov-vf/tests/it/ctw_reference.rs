//! A decoder for valid blocks that follows docs/formats/ctw.md and shares no code with the crate.

use std::collections::HashMap;

#[derive(Clone, Copy, Default)]
struct Node {
    c: [u32; 2],
    b: i32,
}

#[derive(Clone, Copy, Default)]
struct Bucket {
    check: u32,
    nodes: [Node; 8],
}

struct Bits<'a>(&'a [u8], usize);

impl Bits<'_> {
    fn read(&mut self, width: usize) -> u64 {
        self.1 += width;
        (self.1 - width..self.1)
            .fold(0, |value, i| 2 * value + u64::from(self.0[i / 8] >> (7 - i % 8) & 1))
    }
}

/// The leaves, and the inner nodes that start groups. A node is named by its path, after a 1.
fn read_tree(bits: &mut Bits<'_>) -> (HashMap<u64, u8>, Vec<u64>) {
    let (mut leaves, mut groups, mut pending, mut last) = (HashMap::new(), vec![], vec![1u64], -1);
    while let Some(path) = pending.pop() {
        if bits.read(1) == 1 {
            groups.extend((path.ilog2() % 3 == 0).then_some(path));
            pending.extend([2 * path + 1, 2 * path]);
        } else {
            let zeros = (0..9).position(|_| bits.read(1) == 1).unwrap();
            last += (1 << zeros) + bits.read(zeros) as i64;
            leaves.insert(path, last as u8);
        }
    }
    groups.sort();
    (leaves, groups)
}

/// Predicts, has `decode` give the bit, and learns.
fn decide(nodes: &mut [Node; 8], decode: impl FnOnce(u128) -> usize) -> usize {
    let own = nodes
        .map(|Node { c, .. }| (c[0] as f32 + 3.0 / 32.0) / ((c[0] + c[1]) as f32 + 3.0 / 16.0));
    let odds = nodes.map(|Node { b, .. }| f32::from_bits((0x3F00_0000 + b * 4096) as u32));
    let mut rest = odds.map(|odds| 1.0 / (odds + 1.0));
    rest[7] = 0.0;
    let mut sum: Vec<f32> = (0..8).map(|d| (1.0 - rest[d]) * own[d]).collect();
    for (d, e) in
        [0, 2, 4, 6, 0, 1, 4, 5, 0, 1, 2, 3].into_iter().zip([1, 3, 5, 7, 2, 2, 6, 6, 4, 4, 4, 4])
    {
        sum[d] += rest[d] * sum[e];
        rest[d] *= rest[e];
    }
    let bit = decode((sum[0] * (1 << 30) as f32) as u128);
    for (d, Node { c, b }) in nodes.iter_mut().enumerate() {
        let r = odds[d] * (bit as f32 - own[d]).abs() / (bit as f32 - sum[(d + 1).min(7)]).abs();
        *b = ((r.to_bits() as i32 - 0x3F00_0000 + 2048) >> 12).clamp(-20480, 14336);
        *b -= *b >> 6;
        if c[bit] == 127 {
            *c = c.map(|count| count / 2);
        }
        c[bit] += 1;
    }
    bit
}

/// The line and the bucket for the context of the last `k` bytes.
fn choose(table: &mut [[Bucket; 2]], past: &[u8], k: usize, group: usize) -> (usize, usize) {
    let x =
        past[past.len().saturating_sub(k)..].iter().fold(0, |x, &byte| x << 8 | u64::from(byte));
    let h = x.wrapping_mul(0x9E37_79B9_7F4A_7C15).wrapping_add(k as u64 + 1);
    let h = (h ^ (h >> 32)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    let line = (((h >> 32) * (table.len() as u64 - 255)) >> 32) as usize + group;
    let way = table[line].iter().position(|bucket| bucket.check == h as u32).unwrap_or_else(|| {
        let [first, second] = table[line].map(|bucket| bucket.nodes[1].c[0] + bucket.nodes[1].c[1]);
        let way = usize::from(second < first);
        table[line][way] = Bucket { check: h as u32, ..Bucket::default() };
        way
    });
    (line, way)
}

pub(crate) fn decode(block: &[u8], n: usize) -> Vec<u8> {
    if block[0] == 0 {
        return block[1..].to_vec();
    }
    let mut bits = Bits(block, 8);
    let (leaves, groups) = read_tree(&mut bits);
    let lines = (8 * n + 256).min(n + (1 << 18) + 256).min((1 << (block[0] - 6)) - 1);
    let mut table = vec![[Bucket::default(); 2]; lines];
    if let Some(&byte) = leaves.get(&1) {
        return vec![byte; n];
    }
    let (mut range, mut offset) = (1u128, 0);
    let mut halves = [n / 2, n - n / 2].map(|len| (len, Vec::new(), 1));
    for turn in 0.. {
        if halves[0].1.len() + halves[1].1.len() == n {
            break;
        }
        let (len, output, path) = &mut halves[turn % 2];
        if output.len() == *len {
            continue;
        }
        let group = groups.binary_search(path).unwrap();
        let buckets = [0, 1, 2, 3, 4, 5, 6, 8].map(|k| choose(&mut table, output, k, group));
        let mut slot = 1;
        while slot < 8 && !leaves.contains_key(path) {
            let mut nodes = buckets.map(|(line, way)| table[line][way].nodes[slot]);
            let bit = decide(&mut nodes, |p| {
                if range == 1 {
                    (offset, range) = (bits.read(62).into(), 1 << 62);
                }
                let z = ((range * p + (1 << 29)) >> 30).clamp(1, range - 1);
                let bit = offset >= z;
                (range, offset) = if bit { (range - z, offset - z) } else { (z, offset) };
                bit.into()
            });
            for ((line, way), node) in buckets.into_iter().zip(nodes) {
                table[line][way].nodes[slot] = node;
            }
            (*path, slot) = (2 * *path + bit as u64, 2 * slot + bit);
        }
        if let Some(&byte) = leaves.get(path) {
            output.push(byte);
            *path = 1;
        }
    }
    assert_eq!((offset, bits.1.div_ceil(8)), (0, block.len()));
    halves.into_iter().flat_map(|(_, output, _)| output).collect()
}
