//! Code lengths as bytes: runs of absent and present symbols, and Rice codes of the change from length to length.
//!
//! On short blocks this takes as long as the coding, so it has bit queues of its own that check their bounds only once.

use super::tree::Lengths;
use super::{Error, MAX_CODE_LEN};

/// In place of a Rice parameter: the code has one symbol.
const LONE_SYMBOL: u32 = 3;
/// The first length is coded as a change from this.
const FIRST_GUESS: u8 = 8;
/// A Kraft sum of 1, in units of the longest codeword.
pub(super) const KRAFT_ONE: u32 = 1 << MAX_CODE_LEN;

/// With Rice parameter 2 a length takes at most 10 bits, and runs add at most 2 bits a symbol and 3 to start.
pub(super) const MAX_LEN: usize = (2 + 3 + 256 * 12usize).div_ceil(8);

/// Changes 0, -1, 1, -2, ... become 0, 1, 2, 3, ...
fn zigzag(from: u8, to: u8) -> u8 {
    let change = to as i8 - from as i8;
    ((change << 1) ^ (change >> 7)) as u8
}

pub(super) fn write(lengths: &Lengths, output: &mut [u8]) -> Result<usize, Error> {
    let mut bytes = [0; 512 + 8];
    let len =
        write_fields(lengths, Writer { bytes: &mut bytes, position: 0, queue: 0 }).div_ceil(8);
    output.get_mut(..len).ok_or(Error::OutputTooSmall)?.copy_from_slice(&bytes[..len]);
    Ok(len)
}

/// Returns the number of bits.
fn write_fields(lengths: &Lengths, mut writer: Writer) -> usize {
    let (present, lengths) = lengths.listed();
    let count = present.len();
    if count == 1 {
        writer.put(u64::from(present[0]) << 2 | u64::from(LONE_SYMBOL), 10);
        return writer.position;
    }
    let mut listed = [FIRST_GUESS; 257];
    listed[1..=count].copy_from_slice(lengths);
    let mut changes: [u8; 256] = core::array::from_fn(|i| zigzag(listed[i], listed[i + 1]));
    changes[count..].fill(0);
    let cost = |&rice: &u32| {
        changes.iter().map(|&change| u16::from(change >> rice)).sum::<u16>()
            + (count as u32 * rice) as u16
    };
    let rice = (0..LONE_SYMBOL).min_by_key(cost).unwrap_or(0);
    writer.put(rice.into(), 2);

    let (mut next_symbol, mut changes) = (0, &changes[..]);
    for run in present.chunk_by(|&a, &b| b - a == 1) {
        let (gap, len) = (gamma(u32::from(run[0]) + 1 - next_symbol), gamma(run.len() as u32));
        writer.put(gap.0 | len.0 << gap.1, gap.1 + len.1);
        next_symbol = u32::from(run[0]) + run.len() as u32 + 1;
        for &change in changes.split_off(..run.len()).unwrap_or_default() {
            let (zeros, low) = (u32::from(change >> rice), u64::from(change) & ((1 << rice) - 1));
            writer.put((low << 1 | 1) << zeros, zeros + 1 + rice);
        }
    }
    writer.position
}

/// Elias's gamma code, and its length.
fn gamma(value: u32) -> (u64, u32) {
    let zeros = (value | 1).ilog2();
    (u64::from((value ^ 1 << zeros) << 1 | 1) << zeros, 2 * zeros + 1)
}

struct Writer<'a> {
    bytes: &'a mut [u8; 512 + 8],
    position: usize,
    /// The bits of the byte that is being filled.
    queue: u64,
}

impl Writer<'_> {
    /// At most 56 bits.
    #[inline(always)]
    fn put(&mut self, bits: u64, len: u32) {
        let used = self.position % 8;
        self.queue |= bits << used;
        self.bytes[self.position / 8 % 512..][..8].copy_from_slice(&self.queue.to_le_bytes());
        self.queue >>= (used + len as usize) & !7;
        self.position += len as usize;
    }
}

/// Reads into `lengths`, which is empty, and returns the bytes used.
#[inline(always)]
pub(super) fn read(input: &[u8], lengths: &mut Lengths) -> Result<usize, Error> {
    let mut reader = Reader { input, queue: 0, ready: 0, loaded: 0 };
    let result = read_fields(&mut reader, lengths);
    let position = reader.loaded - reader.ready as usize;
    // Past its end the input reads as zeros, which soon make some error.
    let last = *input.get((position - 1) / 8).ok_or(Error::Truncated)?;
    result?;
    if u32::from(last) >> 1 >> ((position - 1) % 8) == 0 {
        Ok(position.div_ceil(8))
    } else {
        Err(Error::InvalidPadding)
    }
}

#[inline(always)]
fn read_fields(reader: &mut Reader, lengths: &mut Lengths) -> Result<(), Error> {
    reader.refill();
    let rice = reader.take(2);
    if rice == LONE_SYMBOL {
        lengths.push(reader.take(8) as u8, 1);
        return Ok(());
    }
    let (mut next_symbol, mut previous, mut kraft) = (0, FIRST_GUESS, 0);
    // The list needs no end mark: it is over when the code is complete.
    while kraft < KRAFT_ONE {
        reader.refill();
        let start = next_symbol + reader.run() - 1;
        let end = start + reader.run();
        if end > 256 {
            return Err(Error::Incomplete);
        }
        for symbol in start..end {
            // No valid change has 29 zeros, so stopping there gives an invalid length.
            if reader.ready < 32 {
                reader.refill();
            }
            let change = (reader.zeros(29) << rice | reader.take(rice)) as u8;
            previous = previous.wrapping_add((change >> 1) ^ (change & 1).wrapping_neg());
            if !(1..=MAX_CODE_LEN).contains(&previous) {
                return Err(Error::InvalidCodeLength { symbol: symbol as u8 });
            }
            lengths.push(symbol as u8, previous);
            kraft += KRAFT_ONE >> previous;
        }
        next_symbol = end + 1;
    }
    if kraft > KRAFT_ONE { Err(Error::OverSubscribed) } else { Ok(()) }
}

struct Reader<'a> {
    input: &'a [u8],
    queue: u64,
    ready: u32,
    /// The position after the bits that are ready.
    loaded: usize,
}

impl Reader<'_> {
    /// Makes at least 57 bits ready.
    #[inline(always)]
    fn refill(&mut self) {
        let position = self.loaded - self.ready as usize;
        let rest = self.input.get(position / 8..).unwrap_or_default();
        let word = match rest.first_chunk() {
            Some(word) => u64::from_le_bytes(*word),
            None => rest.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte)),
        };
        (self.queue, self.ready, self.loaded) =
            (word >> (position % 8), 64 - position as u32 % 8, position / 8 * 8 + 64);
    }

    #[inline(always)]
    fn take(&mut self, len: u32) -> u32 {
        let bits = self.queue as u32 & ((1 << len) - 1);
        (self.queue, self.ready) = (self.queue >> len, self.ready - len);
        bits
    }

    /// Passes up to `most` zeros and the bit after them.
    #[inline(always)]
    fn zeros(&mut self, most: u32) -> u32 {
        let zeros = (self.queue | 1 << most).trailing_zeros();
        (self.queue, self.ready) = (self.queue >> 1 >> zeros, self.ready - 1 - zeros);
        zeros
    }

    /// A gamma code of at most 9 significant bits. Anything longer runs off the alphabet.
    #[inline(always)]
    fn run(&mut self) -> u32 {
        let zeros = self.zeros(9);
        1 << zeros | self.take(zeros)
    }
}
