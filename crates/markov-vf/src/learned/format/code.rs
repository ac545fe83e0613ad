//! The prefix codes in which a table's nodes are stored.

use alloc::vec::Vec;

use varfix_bitio::{BitWriter, MsbFirst};

use super::cursor::Cursor;
use crate::learned::Error;

/// The longest word of a code.
pub(super) const MAX_LEN: u32 = 11;
/// The number of tokens: a gap of 8 bits, and above it the two flags.
pub(super) const TOKENS: usize = 1 << 10;
pub(super) const HAS_CHILDREN: u16 = 1 << 8;
pub(super) const IS_LAST: u16 = 1 << 9;

const LEN_BITS: u32 = 4;
/// The Kraft sum of a complete code.
const FULL: usize = 1 << MAX_LEN;

/// The word for each token. Words are assigned in order of length, then of token.
#[derive(Clone, Debug, Default)]
pub(super) struct Code {
    /// The tokens in use, each after its length.
    lengths: Vec<(u8, u16)>,
    words: Vec<(u16, u8)>,
}

impl Code {
    /// Starts from Shannon's lengths and moves them until the Kraft sum is 1, which comes close to Huffman's.
    pub(super) fn fit(&mut self, counts: &[u32; TOKENS]) {
        let total: u32 = counts.iter().sum();
        let shannon =
            |count: u32| total.div_ceil(count).next_power_of_two().ilog2().clamp(1, MAX_LEN) as u8;
        self.lengths.clear();
        self.lengths.extend(
            (0..).zip(counts).filter(|&(_, &n)| n > 0).map(|(token, &n)| (shannon(n), token)),
        );
        let yield_of = |entry: &&mut (u8, u16)| counts[usize::from(entry.1)] << entry.0;
        let mut used: usize = self.lengths.iter().map(|&(len, _)| FULL >> len).sum();
        while used > FULL {
            let short = self.lengths.iter_mut().filter(|(len, _)| u32::from(*len) < MAX_LEN);
            let (len, _) =
                short.min_by_key(yield_of).expect("all the tokens fit at the longest length");
            *len += 1;
            used -= FULL >> *len;
        }
        while let Some((len, _)) = self
            .lengths
            .iter_mut()
            .filter(|(len, _)| *len > 1 && used + (FULL >> *len) <= FULL)
            .max_by_key(yield_of)
        {
            used += FULL >> *len;
            *len -= 1;
        }

        self.words.resize(TOKENS, (0, 0));
        let mut starts = self.starts();
        for &(len, token) in &self.lengths {
            let start = &mut starts[usize::from(len)];
            self.words[usize::from(token)] = ((*start / (FULL >> len)) as u16, len);
            *start += FULL >> len;
        }
    }

    /// Where the words of each length begin among the strings of [`MAX_LEN`] bits, and last where they end.
    fn starts(&self) -> [usize; MAX_LEN as usize + 2] {
        let mut starts = [0; MAX_LEN as usize + 2];
        self.lengths.iter().for_each(|&(len, _)| starts[usize::from(len) + 1] += FULL >> len);
        (1..starts.len()).for_each(|len| starts[len] += starts[len - 1]);
        starts
    }

    pub(super) fn write_token(
        &self,
        token: u16,
        writer: &mut BitWriter<'_, MsbFirst>,
    ) -> Result<(), varfix_bitio::Error> {
        let (word, len) = self.words[usize::from(token)];
        writer.write(word.into(), len.into())
    }

    pub(super) fn write(
        &self,
        writer: &mut BitWriter<'_, MsbFirst>,
    ) -> Result<(), varfix_bitio::Error> {
        writer.write_gamma(self.lengths.len() as u64 + 1)?;
        let mut next = 0;
        for &(len, token) in &self.lengths {
            writer.write_gamma(u64::from(token - next) + 1)?;
            writer.write(len.into(), LEN_BITS)?;
            next = token + 1;
        }
        Ok(())
    }

    /// Reads a code into `lookup`.
    pub(super) fn read(&mut self, from: &mut Cursor<'_>, lookup: &mut Lookup) -> Result<(), Error> {
        self.lengths.clear();
        let (mut cursor, mut next) = (*from, 0);
        for _ in 0..cursor.gamma() {
            let token = next + cursor.gamma();
            let len = cursor.bits(LEN_BITS) as u32;
            if token >= TOKENS || !(1..=MAX_LEN).contains(&len) {
                return Err(cursor.fault("code lengths"));
            }
            self.lengths.push((len as u8, token as u16));
            next = token + 1;
        }
        *from = cursor;
        let mut starts = self.starts();
        let unassigned = lookup.get_mut(starts[starts.len() - 1]..);
        unassigned.ok_or_else(|| cursor.fault("code lengths"))?.fill(Entry::UNASSIGNED);
        for &(len, token) in &self.lengths {
            let start = &mut starts[usize::from(len)];
            lookup[*start..][..FULL >> len].fill(Entry::new(token, len));
            *start += FULL >> len;
        }
        Ok(())
    }
}

/// What each string of [`MAX_LEN`] bits starts with.
pub(super) type Lookup = [Entry; FULL];

/// A token and the length of its word, as bytes that are each one load away.
#[derive(Clone, Copy, Debug)]
#[repr(align(4))]
pub(super) struct Entry {
    pub(super) len: u8,
    pub(super) gap: u8,
    pub(super) has_children: bool,
    pub(super) is_last: bool,
}

impl Entry {
    pub(super) const UNASSIGNED: Self = Self::new(0, 0);

    const fn new(token: u16, len: u8) -> Self {
        Self {
            len,
            gap: token as u8,
            has_children: token & HAS_CHILDREN != 0,
            is_last: token & IS_LAST != 0,
        }
    }
}
