//! The stored form of a column: its table, the number of strings, the codewords in each, then the codewords.

use alloc::vec::Vec;

use varfix_bitio::{BitReader, BitVecWriter, LsbFirst, packed_len};

use super::{Column, Error, MAX_CODEWORDS, SLACK, Table};

impl Column {
    /// The stored form, with the table.
    ///
    /// ```
    /// use varfix_markov_vf::column::Column;
    ///
    /// let stored = Column::train(&["Lyon", "Lille", "Laon"])?.to_bytes();
    /// let (column, size) = Column::read(&stored)?;
    /// assert_eq!((column.to_vec(1)?, size), (b"Lille".to_vec(), stored.len()));
    /// # Ok::<(), varfix_markov_vf::column::Error>(())
    /// ```
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut writer = BitVecWriter::<LsbFirst>::new();
        let counts = self.offsets.windows(2).map(|pair| u64::from(pair[1] - pair[0]));
        for number in [self.len() as u64].into_iter().chain(counts) {
            writer.write_gamma(number + 1).expect("it is not zero");
        }
        [self.table.as_bytes(), &writer.finish(), self.packed()].concat()
    }

    /// Reads the column that starts `input`, and returns it with its size. Every codeword is validated.
    pub fn read(input: &[u8]) -> Result<(Self, usize), Error> {
        let (table, table_len) = Table::read(input)?;
        let mut column = Self::new(table);
        let mut reader = BitReader::<LsbFirst>::new(&input[table_len..]);
        // Each string takes a bit at least, so the offsets cannot outgrow the input by much.
        for _ in 0..read_number(&mut reader, "strings", 0)? {
            let end = read_number(&mut reader, "codewords", column.codeword_count())?;
            column.offsets.push(end as u32);
        }
        if reader.align() != 0 {
            return Err(Error::InvalidPadding);
        }
        let start = table_len + (reader.position() / 8) as usize;
        let size = packed_len(column.codeword_count(), column.bits());
        column.packed = [input[start..].get(..size).ok_or(Error::Truncated)?, &[0; SLACK]].concat();
        column.validate()?;
        Ok((column, start + size))
    }

    /// Equal strings must have equal codewords, so no word may be followed by a byte that would have extended it.
    fn validate(&self) -> Result<(), Error> {
        let tree = self.table.forest().tree(0).expect("a forest has a tree");
        // For each node, its first byte and the set of its children's last.
        let mut nodes = alloc::vec![(0, [0u64; 4]); tree.nodes().len()];
        for (index, node) in tree.nodes().iter().enumerate().skip(1) {
            let (parent, byte) = (node.parent().unwrap_or(0), node.symbol());
            nodes[index].0 = if parent == 0 { byte } else { nodes[parent].0 };
            nodes[parent].1[byte / 64] |= 1 << (byte % 64);
        }
        let mut reader = BitReader::<LsbFirst>::new(self.packed());
        for (index, pair) in self.offsets.windows(2).enumerate() {
            let mut barred = &[0; 4];
            for _ in pair[0]..pair[1] {
                let codeword = reader.read(self.bits()).map_err(|_| Error::Truncated)?;
                let (first, children) =
                    &nodes[tree.word_node(codeword as usize).ok_or(Error::UnassignedCodeword)?];
                if barred[first / 64] >> (first % 64) & 1 == 1 {
                    return Err(Error::NotCanonical { index });
                }
                barred = children;
            }
        }
        if reader.align() == 0 { Ok(()) } else { Err(Error::InvalidPadding) }
    }
}

/// Reads a count of `what` and adds it to the `earlier` ones.
fn read_number(
    reader: &mut BitReader<'_, LsbFirst>,
    what: &'static str,
    earlier: usize,
) -> Result<usize, Error> {
    let value = match reader.read_gamma() {
        Ok(number) => (number - 1).saturating_add(earlier as u64),
        Err(varfix_bitio::Error::UnexpectedEnd) => return Err(Error::Truncated),
        Err(_) => u64::MAX,
    };
    let limit = MAX_CODEWORDS as u64;
    if value > limit { Err(Error::OverLimit { what, value, limit }) } else { Ok(value as usize) }
}

#[cfg(feature = "serde")]
impl serde::Serialize for Column {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.to_bytes().serialize(serializer)
    }
}

#[cfg(feature = "serde")]
impl<'de> serde::Deserialize<'de> for Column {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        crate::learned::codec::deserialize(deserializer, Self::read)
    }
}
