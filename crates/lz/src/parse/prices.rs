//! What each literal, length and offset is expected to cost, learned from the matches so far.

use varfix_models::{Histogram, log2};

use super::matches::Match;
use crate::format::{LONG, MIN_MATCH, REPEATS, Split};

/// Prices are in this many parts of a bit.
pub(super) const BIT: u32 = 32;
/// A stream's counts are halved when they sum to more.
const MEMORY: u32 = 4000;
/// Offsets are priced as the usual mode splits them.
const SPLIT: Split = Split::ALL[1];

/// One stream's counts, and the prices that they gave when last looked at.
#[derive(Clone, Debug)]
pub(super) struct Stream {
    counts: [u32; 256],
    pub(super) prices: [u32; 256],
}

impl Default for Stream {
    fn default() -> Self {
        Self { counts: [0; 256], prices: [0; 256] }
    }
}

impl Stream {
    fn refresh(&mut self) {
        // Old counts fade, so that prices follow the content.
        if self.counts.iter().sum::<u32>() > MEMORY {
            self.counts.iter_mut().for_each(|count| *count /= 2);
        }
        let weights = self.counts.map(|count| 4 * count + 1);
        let all = log2(weights.iter().sum::<u32>().into());
        self.prices = weights.map(|weight| ((all - log2(weight.into())) * f64::from(BIT)) as u32);
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Prices {
    pub(super) literals: Stream,
    runs: Stream,
    pub(super) lens: Stream,
    classes: Stream,
    /// The matches that have been counted, and how many there will be at the next refresh.
    counted: usize,
    due: usize,
}

impl Prices {
    /// Starts from the bytes at the start of `input`, and from what is usual: short runs, short matches, any offset.
    pub(super) fn start(&mut self, input: &[u8]) {
        let sample = &input[..input.len().min(16 << 10)];
        let (histogram, scale) = (Histogram::of(sample), sample.len() as u64 / 512 + 1);
        self.literals.counts = histogram.counts().map(|count| count.div_ceil(scale) as u32);
        self.runs.counts = core::array::from_fn(|run| 32 / (run as u32 + 1).pow(2));
        self.lens.counts = core::array::from_fn(|len| 24 / (len as u32 + 3));
        self.classes.counts =
            core::array::from_fn(
                |class| if class < 2 { 6 } else { u32::from(class < REPEATS + 64) },
            );
        (self.counted, self.due) = (0, 0);
        self.refresh();
    }

    fn refresh(&mut self) {
        [&mut self.literals, &mut self.runs, &mut self.lens, &mut self.classes]
            .into_iter()
            .for_each(Stream::refresh);
        self.due = self.counted + (self.counted / 2).clamp(32, 512);
    }

    /// Counts a match and the literals before it. `repeat` is its class, if it repeats an offset.
    pub(super) fn count(&mut self, literals: &[u8], found: Match, repeat: Option<usize>) {
        // A long run would drown the rest.
        literals.iter().take(4096).for_each(|&byte| self.literals.counts[usize::from(byte)] += 1);
        self.runs.counts[literals.len().min(LONG.into())] += 1;
        self.lens.counts[(found.len as usize - MIN_MATCH).min(LONG.into())] += 1;
        self.classes.counts[repeat.unwrap_or(SPLIT.apart(found.offset).0 as usize)] += 1;
        self.counted += 1;
        if self.counted >= self.due {
            self.refresh();
        }
    }

    #[inline(always)]
    pub(super) fn run(&self, run: u32) -> u32 {
        self.runs.prices[run.min(LONG.into()) as usize]
    }

    #[inline(always)]
    pub(super) fn repeat(&self, class: usize) -> u32 {
        self.classes.prices[class]
    }

    #[inline(always)]
    pub(super) fn offset(&self, offset: u32) -> u32 {
        let (class, _, bits) = SPLIT.apart(offset);
        self.classes.prices[class as usize % 256] + bits * BIT
    }
}
