use super::kernel::{Backend, Bitmap, LEAD};
use super::tree::{Node, Tree};
use super::{Error, RUN_LEN, Scratch, Table, check_block_len};

/// A reusable context for decoding blocks. It is safe on any input.
///
/// ```
/// use varfix_huffman::block::{Decoder, Encoder, Error};
///
/// let mut packed = [0; 64];
/// let len = Encoder::new().compress(b"abracadabra", &mut packed)?;
///
/// let (mut decoder, mut back) = (Decoder::new(), [0; 11]);
/// assert_eq!(decoder.decompress(&packed[..len - 1], &mut back), Err(Error::Truncated));
/// decoder.decompress(&packed[..len], &mut back)?;
/// assert_eq!(&back, b"abracadabra");
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Decoder {
    backend: Backend,
    scratch: [Scratch; 2],
}

impl Default for Decoder {
    fn default() -> Self {
        Self::new()
    }
}

impl Decoder {
    /// A context with the fastest back end for this CPU.
    pub fn new() -> Self {
        Self::with_backend(Backend::detect())
    }

    /// A context with the given back end.
    pub const fn with_backend(backend: Backend) -> Self {
        Self { backend, scratch: [Scratch::EMPTY; 2] }
    }

    /// Undoes [`Encoder::compress`](super::Encoder::compress). `output` must have the length of the original.
    pub fn decompress(&mut self, input: &[u8], output: &mut [u8]) -> Result<(), Error> {
        check_block_len(output.len())?;
        if output.is_empty() {
            return expect_end(input);
        }
        let (table, used) = Table::read(input)?;
        self.decode(&table, &input[used..], output)
    }

    /// Undoes [`Encoder::encode`](super::Encoder::encode). `output` must have the length of the original.
    pub fn decode(&mut self, table: &Table, input: &[u8], output: &mut [u8]) -> Result<(), Error> {
        check_block_len(output.len())?;
        let mut walk = Walk { backend: self.backend, tree: table.tree(), input };
        let [Scratch(lists), Scratch(spare)] = &mut self.scratch;
        for run in output.chunks_mut(RUN_LEN) {
            let root = walk.read(0, run.len(), lists, spare)?;
            walk.emit(root, lists, run);
        }
        expect_end(walk.input)
    }
}

fn expect_end(rest: &[u8]) -> Result<(), Error> {
    if rest.is_empty() { Ok(()) } else { Err(Error::TrailingData) }
}

/// A node whose children are decoded, so that one kernel call gives its own symbols.
enum Ready<'a> {
    Group { fields: &'a [u8], width: u8, start: u8, len: usize },
    Merge { bitmap: Bitmap<'a>, ones_at: usize },
    MergeWithLeaf { bitmap: Bitmap<'a>, leaf: u8 },
}

struct Walk<'a> {
    backend: Backend,
    tree: &'a Tree,
    input: &'a [u8],
}

impl<'a> Walk<'a> {
    /// Reads a node through which `len` symbols pass, and decodes its children into `lists`, after [`LEAD`] bytes.
    ///
    /// The two buffers swap roles at each level. Both are free from `LEAD` to their ends, so kernels may overshoot.
    /// The recursion is no deeper than the longest codeword.
    #[inline(always)]
    fn read(
        &mut self,
        node: usize,
        len: usize,
        lists: &mut [u8],
        spare: &mut [u8],
    ) -> Result<Ready<'a>, Error> {
        let zero = match self.tree.nodes()[node] {
            Node::Group { width, start } => {
                return Ok(Ready::Group {
                    fields: self.take(len * usize::from(width))?,
                    width,
                    start,
                    len,
                });
            }
            Node::Split { zero } => usize::from(zero),
        };
        let bitmap = self.backend.count(self.take(len)?, len);
        if let Node::Group { width: 0, start } = self.tree.nodes()[zero] {
            self.child(zero + 1, bitmap.ones(), lists, spare)?;
            return Ok(Ready::MergeWithLeaf { bitmap, leaf: self.tree.symbols(start)[0] });
        }
        let ones_at = bitmap.zeros().next_multiple_of(LEAD);
        self.child(zero, bitmap.zeros(), lists, spare)?;
        self.child(zero + 1, bitmap.ones(), &mut lists[ones_at..], spare)?;
        Ok(Ready::Merge { bitmap, ones_at })
    }

    fn child(
        &mut self,
        node: usize,
        len: usize,
        list: &mut [u8],
        spare: &mut [u8],
    ) -> Result<(), Error> {
        if len > 0 {
            let ready = self.read(node, len, spare, list)?;
            self.emit(ready, spare, &mut list[LEAD..]);
        }
        Ok(())
    }

    #[inline(always)]
    fn emit(&self, ready: Ready, lists: &[u8], output: &mut [u8]) {
        match ready {
            Ready::Group { fields, width, start, len } => {
                self.backend.unpack(fields, width, self.tree.symbols(start), len, output);
            }
            Ready::Merge { bitmap, ones_at } => {
                self.backend.merge(bitmap, lists, &lists[ones_at..], output)
            }
            Ready::MergeWithLeaf { bitmap, leaf } => {
                self.backend.merge_with_leaf(bitmap, leaf, lists, output)
            }
        }
    }

    /// Passes over `bits` bits and their padding. Returns the input from their start to its end, as kernels read ahead.
    #[inline(always)]
    fn take(&mut self, bits: usize) -> Result<&'a [u8], Error> {
        let start = self.input;
        let (taken, rest) = start.split_at_checked(bits.div_ceil(8)).ok_or(Error::Truncated)?;
        if taken.last().is_some_and(|&last| u32::from(last) >> 1 >> ((bits - 1) % 8) != 0) {
            return Err(Error::InvalidPadding);
        }
        self.input = rest;
        Ok(start)
    }
}
