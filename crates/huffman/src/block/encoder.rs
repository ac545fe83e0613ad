use varfix_models::Histogram;

use super::kernel::{Backend, MARGIN};
use super::tree::{MAX_NODES, Node, Tree};
use super::{Error, RUN_LEN, Scratch, Table, check_block_len};

/// A reusable context for encoding blocks.
///
/// ```
/// use varfix_huffman::block::{Encoder, Error, Table};
/// use varfix_models::Histogram;
///
/// let table = Table::from_histogram(&Histogram::of(b"ab"))?;
/// let (mut encoder, mut packed) = (Encoder::new(), [0; 8]);
/// assert_eq!(encoder.encode(&table, b"abbaabba", &mut packed), Ok(1));
/// assert_eq!(encoder.encode(&table, b"abc", &mut packed), Err(Error::Unencodable { symbol: b'c' }));
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Encoder {
    backend: Backend,
    scratch: [Scratch; 2],
}

impl Default for Encoder {
    fn default() -> Self {
        Self::new()
    }
}

impl Encoder {
    /// A context with the fastest back end for this CPU.
    pub fn new() -> Self {
        Self::with_backend(Backend::detect())
    }

    /// A context with the given back end.
    pub const fn with_backend(backend: Backend) -> Self {
        Self { backend, scratch: [Scratch::EMPTY; 2] }
    }

    /// Writes the best table for `input`, then `input` coded with it, and returns the number of bytes.
    ///
    /// An output of [`compress_bound`](super::compress_bound) bytes is always enough. No input gives no bytes.
    pub fn compress(&mut self, input: &[u8], output: &mut [u8]) -> Result<usize, Error> {
        check_block_len(input.len())?;
        self.compress_with_histogram(&Histogram::of(input), input, output)
    }

    /// [`compress`](Self::compress), for a caller that has counted `input` already.
    ///
    /// Another histogram never spoils the block: at worst a byte that it lacks gives [`Error::Unencodable`].
    pub fn compress_with_histogram(
        &mut self,
        histogram: &Histogram,
        input: &[u8],
        output: &mut [u8],
    ) -> Result<usize, Error> {
        check_block_len(input.len())?;
        let Some(&first) = input.first() else { return Ok(0) };
        let table =
            Table::from_histogram(histogram).map_err(|_| Error::Unencodable { symbol: first })?;
        let header = table.write(output)?;
        // Incompressible blocks are common enough not to encode them in vain.
        let room = (output.len() - header) as u64;
        if room < input.len() as u64
            && histogram.total() == input.len() as u64
            && table.cost(histogram) > Some(room)
        {
            return Err(Error::OutputTooSmall);
        }
        Ok(header + self.encode(&table, input, &mut output[header..])?)
    }

    /// Writes `input` coded with `table`, without the table, and returns the number of bytes.
    ///
    /// An output of [`Table::encode_bound`] bytes is always enough.
    pub fn encode(
        &mut self,
        table: &Table,
        input: &[u8],
        output: &mut [u8],
    ) -> Result<usize, Error> {
        check_block_len(input.len())?;
        let ranks = Ranks::new(table.tree());
        let mut walk =
            Walk { backend: self.backend, tree: table.tree(), ranks: &ranks, output, written: 0 };
        let [Scratch(list), Scratch(spare)] = &mut self.scratch;
        for run in input.chunks(RUN_LEN) {
            if self.backend.translate(run, &ranks.of_symbol, list) > ranks.last {
                let absent = run.iter().find(|&&symbol| table.lengths()[usize::from(symbol)] == 0);
                return Err(Error::Unencodable { symbol: absent.copied().unwrap_or_default() });
            }
            walk.write(0, run.len(), list, spare)?;
        }
        Ok(walk.written)
    }
}

/// The leaves numbered from left to right, so that one comparison tells which child a symbol goes to.
struct Ranks {
    /// 255 for a symbol with no codeword, which is then above `last`.
    of_symbol: [u8; 256],
    /// The lowest rank below each node.
    of_node: [u8; MAX_NODES],
    last: u8,
}

impl Ranks {
    fn new(tree: &Tree) -> Self {
        let (mut of_symbol, mut of_node) = ([u8::MAX; 256], [0; MAX_NODES]);
        let mut next = 0u8;
        for (index, &node) in tree.nodes().iter().enumerate() {
            if let Node::Group { width, start } = node {
                of_node[index] = next;
                for &symbol in &tree.symbols(start)[..1 << width] {
                    of_symbol[usize::from(symbol)] = next;
                    next = next.wrapping_add(1);
                }
            }
        }
        for (index, &node) in tree.nodes().iter().enumerate().rev() {
            if let Node::Split { zero } = node {
                of_node[index] = of_node[usize::from(zero)];
            }
        }
        Self { of_symbol, of_node, last: next.wrapping_sub(1) }
    }
}

struct Walk<'a> {
    backend: Backend,
    tree: &'a Tree,
    ranks: &'a Ranks,
    output: &'a mut [u8],
    written: usize,
}

impl Walk<'_> {
    /// Writes a node and all below it, given the `len` ranks that pass through it at the start of `list`.
    ///
    /// The rest of `list` and all of `spare` are free. The recursion is no deeper than the longest codeword.
    fn write(
        &mut self,
        node: usize,
        len: usize,
        list: &mut [u8],
        spare: &mut [u8],
    ) -> Result<(), Error> {
        if len == 0 {
            return Ok(());
        }
        // Kernels work in whole vectors. The lowest rank makes the zero bits that pad the last byte.
        let (backend, lowest) = (self.backend, self.ranks.of_node[node]);
        list[len..len + MARGIN].fill(lowest);
        match self.tree.nodes()[node] {
            Node::Group { width, .. } => {
                backend.pack(list, len, lowest, width, self.claim(len * usize::from(width))?)
            }
            Node::Split { zero } => {
                let zero = usize::from(zero);
                let pivot = self.ranks.of_node[zero + 1];
                let ones = if let Node::Group { width: 0, .. } = self.tree.nodes()[zero] {
                    backend.partition::<false>(list, len, pivot, spare, self.claim(len)?)
                } else {
                    let ones = backend.partition::<true>(list, len, pivot, spare, self.claim(len)?);
                    self.write(zero, len - ones, spare, &mut list[ones..])?;
                    ones
                };
                self.write(zero + 1, ones, list, spare)?;
            }
        }
        Ok(())
    }

    /// Reserves whole bytes for `bits` bits. Returns the output from their start to its end, as kernels write ahead.
    fn claim(&mut self, bits: usize) -> Result<&mut [u8], Error> {
        let free = &mut self.output[self.written..];
        if free.len() < bits.div_ceil(8) {
            return Err(Error::OutputTooSmall);
        }
        self.written += bits.div_ceil(8);
        Ok(free)
    }
}
