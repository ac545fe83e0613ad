use proptest::test_runner::{Config, RngSeed};
use varfix_models::Distribution;
use varfix_tunstall::{Forest, ParseTree};

pub(crate) fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1967), failure_persistence: None, ..Config::default() }
}

pub(crate) fn source(weights: &[f64]) -> Distribution {
    Distribution::from_weights(weights).unwrap()
}

/// `a` is symbol 0, `b` is 1, and so on.
pub(crate) fn letters(text: &str) -> Vec<usize> {
    text.bytes().map(|letter| usize::from(letter - b'a')).collect()
}

pub(crate) fn words(text: &str) -> Vec<Vec<usize>> {
    text.split(' ').map(letters).collect()
}

#[track_caller]
pub(crate) fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "{found} is not {expected}");
}

/// A xorshift generator.
pub(crate) struct Random(u64);

impl Random {
    pub(crate) fn new(seed: u64) -> Self {
        Self(seed.wrapping_mul(0x9e37_79b9_7f4a_7c15) | 1)
    }

    pub(crate) fn below(&mut self, bound: usize) -> usize {
        self.0 ^= self.0 << 13;
        self.0 ^= self.0 >> 7;
        self.0 ^= self.0 << 17;
        (((self.0 >> 32) * bound as u64) >> 32) as usize
    }

    pub(crate) fn symbols(&mut self, source: &Distribution, len: usize) -> Vec<usize> {
        let mut bounds = source.probabilities().to_vec();
        (1..bounds.len()).for_each(|i| bounds[i] += bounds[i - 1]);
        let mut draw = || self.below(1 << 30) as f64 / f64::from(1 << 30);
        (0..len).map(|_| draw()).map(|x| bounds.partition_point(|&bound| bound <= x)).collect()
    }

    pub(crate) fn bytes(&mut self, source: &Distribution, len: usize) -> Vec<u8> {
        self.symbols(source, len).into_iter().map(|symbol| symbol as u8).collect()
    }

    /// A forest of no particular design that can parse any message: sparse children, unassigned codewords, inner
    /// nodes that are not words, and escapes one and two deep.
    pub(crate) fn forest(
        &mut self,
        alphabet: usize,
        bits: u32,
        trees: usize,
        max_len: usize,
    ) -> Forest<'static> {
        let limit = (1usize << bits).min(600);
        let grown: Vec<_> = (0..trees)
            .map(|index| {
                let mut tree = ParseTree::new(alphabet).unwrap();
                let escapes = index + 1 < trees && self.below(3) > 0;
                let mut open = Vec::new();
                if escapes {
                    tree.set_word(0, (trees - 1 - self.below(2)).max(index + 1)).unwrap();
                    open.push((0, 0));
                }
                let mut pending = if escapes { vec![] } else { vec![(0, 0, None)] };
                for _ in 0..=self.below(2 * limit) {
                    while let Some((parent, len, only)) = pending.pop() {
                        for symbol in only.map_or(0..alphabet, |symbol| symbol..symbol + 1) {
                            let child = tree.insert(parent, symbol).unwrap();
                            if tree.node_count() == child + 1
                                && open.last().is_none_or(|last| last.0 != child)
                            {
                                open.push((child, len + 1));
                            }
                        }
                    }
                    let pick =
                        if self.below(2) == 0 { open.len() - 1 } else { self.below(open.len()) };
                    let (node, len) = open[pick];
                    if len < max_len
                        && node != 0
                        && open.len() + alphabet <= limit
                        && self.below(8) == 0
                    {
                        open.remove(pick);
                        pending.push((node, len, None));
                    } else if len < max_len && open.len() < limit {
                        let bound = 1 + self.below(alphabet);
                        pending.push((node, len, Some(self.below(bound))));
                    }
                }
                open.extend(
                    pending.iter().filter(|split| split.2.is_none()).map(|split| (split.0, 0)),
                );
                for &(node, _) in open.iter().filter(|word| word.0 != 0) {
                    tree.set_word(node, self.below(trees)).unwrap();
                }
                tree
            })
            .collect();
        Forest::from_trees(bits, &grown).unwrap()
    }
}
