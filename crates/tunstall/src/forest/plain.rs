//! The plain coder, which walks the nodes. It defines what the tuned one must do.

use core::ops::Range;

use varfix_bitio::{BitWriter, LsbFirst};

use super::Forest;
use crate::stream::{self, COUNT_SIZE, Codewords};
use crate::{Error, node};

impl Forest<'_> {
    /// Parses `message`, given with its positions, and passes each codeword to `emit`. Returns whether the message
    /// ended with a word; if not, the word is completed.
    pub(crate) fn parse(
        &self,
        message: impl Iterator<Item = (usize, usize)>,
        mut emit: impl FnMut(usize) -> Result<(), Error>,
    ) -> Result<bool, Error> {
        let (mut tree, mut node) = (self.tree_at(0), 0);
        for (position, symbol) in message {
            node = loop {
                if let Some(child) = tree.child(node, symbol) {
                    break child;
                }
                emit(tree.codeword(node).ok_or(Error::Unencodable { symbol, position })?)?;
                (tree, node) = (self.tree_at(tree.nodes[node].next.into()), 0);
            };
        }
        if node == 0 {
            return Ok(true);
        }
        let last = node::completion(tree.nodes, node);
        tree.codeword(last).map_or(Ok(()), emit)?;
        Ok(last == node)
    }

    /// Passes `put` the length of each word of `codewords` and its symbols, last first.
    fn spell(
        &self,
        codewords: impl Iterator<Item = usize>,
        mut put: impl FnMut(usize, &mut dyn Iterator<Item = usize>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let mut tree = self.tree_at(0);
        for codeword in codewords {
            let word = tree.word_node(codeword).ok_or(Error::UnassignedCodeword)?;
            let mut symbols = node::backwards(tree.nodes, word);
            put(symbols.clone().count(), &mut symbols)?;
            tree = self.tree_at(tree.nodes[word].next.into());
        }
        Ok(())
    }

    /// The codewords of `message`, over any alphabet. If it ends within a word, the word is completed.
    #[cfg(feature = "alloc")]
    pub fn encode_symbols(&self, message: &[usize]) -> Result<alloc::vec::Vec<usize>, Error> {
        let mut codewords = alloc::vec::Vec::new();
        self.parse(message.iter().copied().enumerate(), |codeword| {
            codewords.push(codeword);
            Ok(())
        })?;
        Ok(codewords)
    }

    /// The message of `len` symbols that `codewords` stand for. It must end in the last word.
    #[cfg(feature = "alloc")]
    pub fn decode_symbols(
        &self,
        codewords: &[usize],
        len: usize,
    ) -> Result<alloc::vec::Vec<usize>, Error> {
        let mut message = alloc::vec::Vec::new();
        self.spell(codewords.iter().copied(), |_, symbols| {
            let start = message.len();
            if start >= len {
                return Err(Error::TrailingData);
            }
            message.extend(symbols);
            message[start..].reverse();
            Ok(())
        })?;
        if message.len() < len {
            return Err(Error::Truncated);
        }
        message.truncate(len);
        Ok(message)
    }

    /// The most bytes that [`encode`](Self::encode) or [`encode_string`](Self::encode_string) write for `len` bytes.
    pub fn encode_bound(&self, len: usize) -> usize {
        let escape = |&tree: &usize| self.tree_at(tree).nodes[0].next_tree();
        let codewords =
            (0..self.tree_count()).map(|tree| core::iter::successors(Some(tree), escape).count());
        stream::bound(len, codewords.fold(1, usize::max), self.bits)
    }

    /// Encodes a block of bytes and returns its size. The decoder must be told `input.len()`.
    pub fn encode(&self, input: &[u8], output: &mut [u8]) -> Result<usize, Error> {
        self.check_bytes()?;
        let segments = stream::segments(input.len());
        let mut size = segments.len() * COUNT_SIZE;
        for (index, segment) in segments.enumerate() {
            let room = output.get_mut(size..).ok_or(Error::OutputTooSmall)?;
            let (count, _) = self.pack(input, segment, room)?;
            output[index * COUNT_SIZE..][..COUNT_SIZE]
                .copy_from_slice(&(count as u16).to_le_bytes());
            size += varfix_bitio::packed_len(count, self.bits);
        }
        Ok(size)
    }

    /// Packs the codewords of `input[range]`. Returns their number, and whether the last was not completed.
    fn pack(
        &self,
        input: &[u8],
        range: Range<usize>,
        output: &mut [u8],
    ) -> Result<(usize, bool), Error> {
        let (mut writer, mut count) = (BitWriter::<LsbFirst>::new(output), 0);
        let exact =
            self.parse(range.map(|position| (position, input[position].into())), |codeword| {
                count += 1;
                writer.write(codeword as u64, self.bits).map_err(|_| Error::OutputTooSmall)
            })?;
        writer.finish().map_err(|_| Error::OutputTooSmall)?;
        Ok((count, exact))
    }

    /// Decodes a block. `input` is exactly what was written, and `output` has exactly the original length.
    pub fn decode(&self, input: &[u8], output: &mut [u8]) -> Result<(), Error> {
        self.check_bytes()?;
        for (segment, codewords) in stream::read_block(input, self.bits, output.len())? {
            let (output, mut at) = (&mut output[segment], 0);
            self.spell(codewords, |len, symbols| {
                let room = output
                    .get_mut(at..)
                    .filter(|room| !room.is_empty())
                    .ok_or(Error::LengthMismatch)?;
                let kept = len.min(room.len());
                fill_backwards(&mut room[..kept], symbols.skip(len - kept));
                at += len;
                Ok(())
            })?;
            if at < output.len() {
                return Err(Error::LengthMismatch);
            }
        }
        Ok(())
    }

    /// Encodes a string as codewords alone, so that it decodes without its length, and returns its size.
    ///
    /// Equal strings give equal bytes. Codewords must have at least 8 bits, and the string must end with a word, as
    /// it always does if every node but the roots is one.
    ///
    /// ```
    /// use varfix_tunstall::{Forest, Node};
    ///
    /// let nodes = [Node::root(), Node::word(0, 97, 0), Node::word(0, 98, 0), Node::word(1, 98, 0)];
    /// let forest = Forest::from_parts(256, 8, &nodes, &[1, 2, 3], &[[4, 3]])?;
    /// let (mut packed, mut string) = ([0; 8], [0; 16]);
    /// assert_eq!(forest.encode_string(b"ababa", &mut packed)?, 3);
    /// assert_eq!(forest.decode_string(&packed[..3], &mut string)?, 5);
    /// # Ok::<(), varfix_tunstall::Error>(())
    /// ```
    pub fn encode_string(&self, input: &[u8], output: &mut [u8]) -> Result<usize, Error> {
        self.check_bytes()?;
        stream::check_string_bits(self.bits)?;
        match self.pack(input, 0..input.len(), output)? {
            (count, true) => stream::readable(varfix_bitio::packed_len(count, self.bits)),
            (_, false) => Err(Error::EndsInMidWord),
        }
    }

    /// Decodes what [`encode_string`](Self::encode_string) wrote to the start of `output`, and returns its length.
    ///
    /// On a 32-bit target an input of 512 MiB or more is [`Error::OverLimit`], as is writing one.
    pub fn decode_string(&self, input: &[u8], output: &mut [u8]) -> Result<usize, Error> {
        self.check_bytes()?;
        self.spell_whole(Codewords::of_string(input, self.bits)?, output)
    }

    /// Writes every word in full and returns their length.
    pub(crate) fn spell_whole(
        &self,
        codewords: Codewords<'_>,
        output: &mut [u8],
    ) -> Result<usize, Error> {
        let mut at = 0;
        self.spell(codewords, |len, symbols| {
            fill_backwards(output.get_mut(at..at + len).ok_or(Error::OutputTooSmall)?, symbols);
            at += len;
            Ok(())
        })?;
        Ok(at)
    }
}

fn fill_backwards(output: &mut [u8], symbols: impl Iterator<Item = usize>) {
    output.iter_mut().rev().zip(symbols).for_each(|(byte, symbol)| *byte = symbol as u8);
}
