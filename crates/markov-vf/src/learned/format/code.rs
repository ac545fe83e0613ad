//! The prefix codes in which a table's nodes are stored.

use alloc::vec::Vec;

use varfix_bitio::{BitReader, BitWriter, MsbFirst};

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

    /// Reads a code. Each string of [`MAX_LEN`] bits gets, in `table`, its token above the length of its word, or 0.
    pub(super) fn read(
        &mut self,
        reader: &mut BitReader<'_, MsbFirst>,
        table: &mut [u16; FULL],
    ) -> Result<(), Error> {
        const INVALID: Error = Error::InvalidTable { field: "code lengths" };
        self.lengths.clear();
        let mut next = 0u64;
        for _ in 1..super::read_gamma(reader)? {
            let token = next.saturating_add(super::read_gamma(reader)? - 1);
            let len = super::read_bits(reader, LEN_BITS)? as u32;
            if token >= TOKENS as u64 || !(1..=MAX_LEN).contains(&len) {
                return Err(INVALID);
            }
            self.lengths.push((len as u8, token as u16));
            next = token + 1;
        }
        let mut starts = self.starts();
        table.get_mut(starts[starts.len() - 1]..).ok_or(INVALID)?.fill(0);
        for &(len, token) in &self.lengths {
            let start = &mut starts[usize::from(len)];
            table[*start..][..FULL >> len].fill(token << 6 | u16::from(len));
            *start += FULL >> len;
        }
        Ok(())
    }
}
