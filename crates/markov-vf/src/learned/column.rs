//! Columns of strings, each of which can be read, added and compared without touching the others.
//!
//! This is the job that FSST does in databases. Every string is parsed by itself with one [`phrase::Table`](Table), and
//! the codewords lie back to back.
//!
//! ```
//! use varfix_markov_vf::column::Column;
//!
//! let streets: Vec<_> = (0..3000).map(|number| format!("{} Harbour View Road", number % 700)).collect();
//! let mut column = Column::train(&streets)?;
//! assert!(column.packed().len() < streets.concat().len() / 3);
//!
//! let mut buffer = [0; 64];
//! assert_eq!(column.get(1234, &mut buffer)?, b"534 Harbour View Road");
//!
//! // Bytes that training never saw are fine.
//! let added = column.push("1 Østergade")?;
//! assert_eq!(column.to_vec(added)?, "1 Østergade".as_bytes());
//!
//! // Neither of these decodes a string.
//! assert_eq!(column.compressed(5)?, column.compressed(705)?);
//! assert!(column.find("699 Harbour View Road").eq([699, 1399, 2099, 2799]));
//! # Ok::<(), varfix_markov_vf::column::Error>(())
//! ```

mod stored;

use alloc::vec;
use alloc::vec::Vec;
use core::hash::{Hash, Hasher};
use core::ops::Range;

use varfix_bitio::packed_len;

pub use super::Error;
use super::codec::Engine;
use super::phrase::{MAX_WORD_LEN, Table, string_bound};

/// The most codewords in a column, and the most strings.
pub const MAX_CODEWORDS: usize = if usize::BITS > 32 { u32::MAX as usize } else { usize::MAX / 64 };

/// Zeros after the codewords, so that the last can be read and written as wide as the others.
const SLACK: usize = 8;

/// A list of byte strings, compressed one by one. See the [module](self) for an example.
///
/// Beside its table and codewords it takes 4 bytes for each string.
#[derive(Clone, Debug)]
pub struct Column {
    table: Table,
    /// The codewords, then [`SLACK`].
    packed: Vec<u8>,
    /// The codeword at which each string starts, and at which the last ends.
    offsets: Vec<u32>,
    /// Empty until a string is added.
    engine: Engine,
}

impl Column {
    /// An empty column that compresses with `table`.
    pub fn new(table: Table) -> Self {
        Self { table, packed: vec![0; SLACK], offsets: vec![0], engine: Engine::default() }
    }

    /// The column of `strings`, with a table trained on them.
    pub fn train<S: AsRef<[u8]>>(strings: &[S]) -> Result<Self, Error> {
        let mut column = Self::new(Table::train(strings));
        strings.iter().try_for_each(|string| column.push(string).map(drop))?;
        column.shrink_to_fit();
        Ok(column)
    }

    /// Adds a string of any bytes and returns its index. After an error the column is as it was.
    pub fn push(&mut self, string: impl AsRef<[u8]>) -> Result<usize, Error> {
        let (index, start, bits) = (self.len(), self.codeword_count(), self.bits());
        let codewords =
            self.engine.with(&self.table.0)?.codewords(string.as_ref()).map_err(Error::of)?;
        let end = start.saturating_add(codewords.len());
        Error::at_most("codewords", end, MAX_CODEWORDS)?;
        Error::at_most("strings", index.saturating_add(1), MAX_CODEWORDS)?;
        self.packed.resize(packed_len(end, bits) + SLACK, 0);
        for (place, &codeword) in (start..).zip(codewords) {
            let bit = place * bits as usize;
            let bytes = (u32::from(codeword) << (bit % 8)).to_le_bytes();
            self.packed[bit / 8..][..3].iter_mut().zip(bytes).for_each(|(byte, new)| *byte |= new);
        }
        self.offsets.push(end as u32);
        Ok(index)
    }

    /// Frees spare room, and the tables that only [`push`](Self::push) needs. It builds them again when called.
    pub fn shrink_to_fit(&mut self) {
        self.packed.shrink_to_fit();
        self.offsets.shrink_to_fit();
        self.engine = Engine::default();
    }

    /// The number of strings.
    #[inline]
    pub fn len(&self) -> usize {
        self.offsets.len() - 1
    }

    /// Whether there are no strings.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The table.
    pub fn table(&self) -> &Table {
        &self.table
    }

    /// The codewords of all the strings.
    pub fn packed(&self) -> &[u8] {
        &self.packed[..self.packed.len() - SLACK]
    }

    /// Decodes string `index` to the start of `buffer` and returns that part.
    ///
    /// The rest of `buffer` may be overwritten. It is fastest with 256 bytes to spare.
    #[inline]
    pub fn get<'a>(&self, index: usize, buffer: &'a mut [u8]) -> Result<&'a [u8], Error> {
        self.spell(self.codewords_of(index)?, buffer)
    }

    /// Decodes the strings `range` back to back, with nothing between them, as [`get`](Self::get) does for one.
    pub fn get_range<'a>(
        &self,
        range: Range<usize>,
        buffer: &'a mut [u8],
    ) -> Result<&'a [u8], Error> {
        self.spell(self.codewords_in(range)?, buffer)
    }

    /// A length that the strings `range` do not exceed together, found without decoding them.
    pub fn len_bound(&self, range: Range<usize>) -> Result<usize, Error> {
        Ok(self.codewords_in(range)?.len() * MAX_WORD_LEN)
    }

    /// String `index` in a vector of its own.
    pub fn to_vec(&self, index: usize) -> Result<Vec<u8>, Error> {
        let mut buffer = vec![0; self.codewords_of(index)?.len() * MAX_WORD_LEN];
        Ok(self.get(index, &mut buffer)?.to_vec())
    }

    /// String `index` in compressed form, to compare or to hash.
    pub fn compressed(&self, index: usize) -> Result<Compressed<'_>, Error> {
        Ok(self.slice(self.codewords_of(index)?))
    }

    /// The indices of the strings that equal `string`, in order. It is compressed once, and nothing is decoded.
    pub fn find(&self, string: impl AsRef<[u8]>) -> impl Iterator<Item = usize> {
        let mut packed = vec![0; string_bound(string.as_ref().len()) + SLACK];
        let size = self.table.forest().encode_string(string.as_ref(), &mut packed);
        let count = size.expect("a table encodes any bytes") * 8 / self.bits() as usize;
        (0..self.len()).filter(move |&index| {
            let own = self.slice(self.offsets[index] as usize..self.offsets[index + 1] as usize);
            own == Compressed { packed: &packed, start: 0, len: count * self.bits() as usize }
        })
    }

    fn bits(&self) -> u32 {
        self.table.forest().bits()
    }

    fn codeword_count(&self) -> usize {
        self.offsets[self.len()] as usize
    }

    #[inline]
    fn codewords_of(&self, index: usize) -> Result<Range<usize>, Error> {
        match self.offsets.get(index..) {
            Some(&[start, end, ..]) => Ok(start as usize..end as usize),
            _ => Err(Error::NoSuchString { index, len: self.len() }),
        }
    }

    fn codewords_in(&self, strings: Range<usize>) -> Result<Range<usize>, Error> {
        if strings.is_empty() {
            return Ok(0..0);
        }
        let end = self.codewords_of(strings.end - 1)?.end;
        Ok(self.offsets[strings.start] as usize..end)
    }

    fn slice(&self, codewords: Range<usize>) -> Compressed<'_> {
        let bits = self.bits() as usize;
        Compressed {
            packed: &self.packed,
            start: codewords.start * bits,
            len: codewords.len() * bits,
        }
    }

    #[inline]
    fn spell<'a>(&self, codewords: Range<usize>, buffer: &'a mut [u8]) -> Result<&'a [u8], Error> {
        let len = self
            .table
            .0
            .decoder
            .decode_range(&self.packed, codewords, buffer)
            .map_err(Error::of)?;
        Ok(&buffer[..len])
    }
}

impl PartialEq for Column {
    /// Columns are equal if they have the same table and the same strings.
    fn eq(&self, other: &Self) -> bool {
        (&self.table, &self.offsets, &self.packed) == (&other.table, &other.offsets, &other.packed)
    }
}

impl Eq for Column {}

/// The codewords of a string. Among columns with the same table, two are equal exactly if the strings are.
///
/// ```
/// use std::collections::HashSet;
///
/// let column = varfix_markov_vf::column::Column::train(&["red", "green", "red", "", "blue"])?;
/// let distinct: Result<HashSet<_>, _> = (0..column.len()).map(|index| column.compressed(index)).collect();
/// assert_eq!(distinct?.len(), 4);
/// # Ok::<(), varfix_markov_vf::column::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Compressed<'a> {
    /// Goes on for [`SLACK`] bytes after the string.
    packed: &'a [u8],
    /// In bits.
    start: usize,
    len: usize,
}

impl Compressed<'_> {
    /// The bits, 56 at a time.
    fn chunks(self) -> impl Iterator<Item = u64> {
        (0..self.len).step_by(56).map(move |done| {
            let bit = self.start + done;
            let word = self.packed[bit / 8..].first_chunk().expect("there is slack");
            u64::from_le_bytes(*word) >> (bit % 8) & ((1 << (self.len - done).min(56)) - 1)
        })
    }
}

impl PartialEq for Compressed<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.len == other.len && self.chunks().eq(other.chunks())
    }
}

impl Eq for Compressed<'_> {}

impl Hash for Compressed<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_usize(self.len);
        self.chunks().for_each(|chunk| state.write_u64(chunk));
    }
}

impl core::fmt::Debug for Compressed<'_> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        write!(f, "{} bits ", self.len)?;
        f.debug_list().entries(self.chunks()).finish()
    }
}
