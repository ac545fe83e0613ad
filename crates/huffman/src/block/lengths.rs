//! Optimal length-limited code lengths for bytes, without allocating.

/// The longest codeword that the encoder chooses. Longer ones save little and add nodes that every run pays for.
pub(super) const LIMIT: usize = 12;

/// The length of each symbol's codeword, or 0 if it does not occur. A lone symbol gets length 1.
pub(super) fn optimal(counts: &[u64; 256]) -> [u8; 256] {
    // Leave room below a count for its symbol and above it for sums. No real histogram is large enough to be scaled.
    let largest = counts.iter().fold(0, |bits, count| bits | count);
    let scale = 16u32.saturating_sub(largest.leading_zeros());

    // Of two equal counts the higher symbol sorts first, and so never gets the shorter codeword.
    let mut keys = [0; 257];
    let mut n = 0;
    for (symbol, &count) in counts.iter().enumerate() {
        keys[n] = (count >> scale).max(1) << 8 | (255 - symbol) as u64;
        n += usize::from(count > 0);
    }
    let keys = &mut keys[..n];
    keys.sort_unstable();

    let mut weights = [INFINITE; 258];
    weights.iter_mut().zip(&*keys).for_each(|(weight, key)| *weight = key >> 8);
    let at_least = huffman(&weights, n).unwrap_or_else(|| package_merge(&weights, n));

    let mut lengths = [0; 256];
    let mut longer = 0;
    for length in (1..=LIMIT).rev() {
        keys[longer..at_least[length]]
            .iter()
            .for_each(|&key| lengths[usize::from(!key as u8)] = length as u8);
        longer = at_least[length];
    }
    lengths
}

/// Ends a sorted list, so that merging needs no test for the end. Two of them can be added.
const INFINITE: u64 = u64::MAX / 2;

/// For each length, how many codewords are at least that long. They go to the lightest symbols.
type AtLeast = [usize; LIMIT + 1];

/// Huffman's algorithm on `n` ascending weights, with two queues. `None` if the tree is deeper than [`LIMIT`].
fn huffman(weights: &[u64; 258], n: usize) -> Option<AtLeast> {
    let mut at_least = [0; LIMIT + 1];
    if n < 2 {
        at_least[1] = n;
        return Some(at_least);
    }
    let mut sums = [INFINITE; 256];
    // How many inner nodes had been given a parent before each one was made.
    let mut adopted = [0u8; 256];
    let (mut leaf, mut inner) = (0, 0);
    for made in 0..n - 1 {
        adopted[made] = inner as u8;
        let mut sum = 0;
        for _ in 0..2 {
            let take_leaf = weights[leaf] <= sums[inner];
            sum += weights[leaf].min(sums[inner]);
            leaf += usize::from(take_leaf);
            inner += usize::from(!take_leaf);
        }
        sums[made] = sum;
    }
    // Inner nodes are made deepest first. If `first` is the first one at some depth, those before `adopted[first]` are
    // at least two levels down from it.
    let mut first = n - 2;
    let mut leaves = n;
    for count in &mut at_least[1..] {
        *count = leaves;
        if first == 0 {
            return Some(at_least);
        }
        leaves = 2 * first - usize::from(adopted[first]);
        first = adopted[first].into();
    }
    None
}

/// Larmore and Hirschberg's package-merge on `n` ascending weights.
fn package_merge(weights: &[u64; 258], n: usize) -> AtLeast {
    // `leaves[level][i]`: how many of the first `2 * i` items in that level's list are leaves, not packages.
    let mut leaves = [[0u16; 256]; LIMIT + 1];
    let mut buffers = [[INFINITE; 258]; 2];
    let [mut packages, mut next] = buffers.each_mut();
    for level in (1..=LIMIT).rev() {
        // The lists converge from their light ends, so the first pairs are as on the level below.
        let mut settled = 0;
        // `next` still holds the packages that the level below merged.
        let same =
            packages[..n - 1].iter().zip(&*next).take_while(|(now, before)| now == before).count();
        if let [this, below, ..] = &mut leaves[level..] {
            while settled < n - 1 && 2 * (settled + 1) - usize::from(below[settled + 1]) < same {
                settled += 1;
            }
            this[..=settled].copy_from_slice(&below[..=settled]);
            next[..settled].copy_from_slice(&packages[..settled]);
        }
        let mut leaf = usize::from(leaves[level][settled]);
        let mut package = 2 * settled - leaf;
        for i in settled..n - 1 {
            let mut sum = 0;
            for _ in 0..2 {
                let take_leaf = weights[leaf] <= packages[package];
                sum += weights[leaf].min(packages[package]);
                leaf += usize::from(take_leaf & (leaf < n));
                package += usize::from(!take_leaf);
            }
            next[i] = sum.min(INFINITE);
            leaves[level][i + 1] = leaf as u16;
        }
        core::mem::swap(&mut packages, &mut next);
    }
    // The cheapest 2n - 2 items of the top list are the answer; each package among them takes two from the next list.
    let mut at_least = [0; LIMIT + 1];
    let mut pairs = n - 1;
    for level in 1..=LIMIT {
        at_least[level] = leaves[level][pairs].into();
        pairs = 2 * pairs - at_least[level];
    }
    at_least
}
