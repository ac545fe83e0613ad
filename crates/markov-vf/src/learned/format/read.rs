use alloc::vec::Vec;
use core::hint::select_unpredictable;

use varfix_bitio::{BitReader, MsbFirst};
use varfix_tunstall::{Forest, Node};

use super::code::{Code, HAS_CHILDREN, IS_LAST, MAX_LEN};
use super::{
    CODES, ELDEST, HEADER_LEN, MAX_BITS, MAX_CODEWORDS, MAX_TABLE_LEN, MAX_TREES, MAX_WORD_LEN,
    MIN_BITS, OF_ROOT, YOUNGER, read_bits, tree_bits,
};
use crate::learned::{Error, Kind};

type Lookup = [u16; 1 << MAX_LEN];

/// Memory that reading reuses.
#[derive(Clone, Debug, Default)]
pub(in crate::learned) struct Reader {
    code: Code,
    lookups: Vec<Lookup>,
    /// The nodes of the tree in hand that have children.
    parents: Vec<u32>,
    nodes: Vec<Node>,
    words: Vec<u32>,
    ends: Vec<[u32; 2]>,
}

impl Reader {
    /// Reads the table that starts `input`. Returns its forest and its size.
    pub(in crate::learned) fn read(
        &mut self,
        input: &[u8],
        kind: Kind,
    ) -> Result<(Forest<'_>, usize), Error> {
        let input = &input[..input.len().min(MAX_TABLE_LEN)];
        let (&[bits, trees], body) =
            input.split_first_chunk::<HEADER_LEN>().ok_or(Error::Truncated)?;
        let (bits, trees) = (u32::from(bits), usize::from(trees));
        if !(MIN_BITS..=MAX_BITS).contains(&bits) {
            return Err(Error::InvalidTable { field: "codeword width" });
        }
        if trees == 0 {
            return Err(Error::InvalidTable { field: "number of trees" });
        }
        Error::at_most("trees", trees, if kind == Kind::Phrase { 1 } else { MAX_TREES })?;
        Error::at_most("codewords", trees << bits, MAX_CODEWORDS)?;

        let mut reader = BitReader::<MsbFirst>::new(body);
        let next_trees = read_next_trees(&mut reader, trees)?;
        self.parents.resize(self.parents.len().max((1 << bits) + 2), 0);
        self.nodes.resize(self.nodes.len().max((trees << bits) + 1), Node::root());
        let mut tail = 1;
        for (byte, &next) in (0..).zip(&next_trees) {
            self.nodes[usize::from(byte) + 1] = Node::word(0, byte, next.into());
            self.parents[tail] = u32::from(byte) + 1;
            tail += read_bits(&mut reader, 1)? as usize;
        }
        let mut grown = [false; MAX_TREES];
        for grown in &mut grown[1..trees] {
            *grown = read_bits(&mut reader, 1)? == 1;
        }
        self.lookups.resize(CODES, [0; _]);
        self.lookups.iter_mut().try_for_each(|lookup| self.code.read(&mut reader, lookup))?;
        if reader.align() != 0 {
            return Err(Error::NonZeroPadding);
        }

        let mut tokens = Tokens {
            bytes: body,
            position: reader.position() as usize,
            lookups: self.lookups.first_chunk().expect("one for each code"),
            next_trees: &next_trees,
        };
        self.words.clear();
        self.ends.clear();
        let mut end = 0;
        for (index, &grown) in grown[..trees].iter().enumerate() {
            // Only the root of tree 0 is not a word.
            let first_word = usize::from(index == 0);
            let nodes = &mut self.nodes[end..][..first_word + (1 << bits)];
            let parents = &mut self.parents[..];
            let mut tree = match index {
                0 => Growth { nodes, parents, len: 257, head: 1, tail },
                _ => Growth { nodes, parents, len: 1, head: 0, tail: grown.into() },
            };
            tree.nodes[0] = if index == 0 { Node::root() } else { Node::escape(0) };
            if index > 0 && grown {
                tokens.read::<true>(&mut tree)?;
            }
            tokens.read::<false>(&mut tree)?;
            // In level order the last node is a deepest.
            let depth =
                core::iter::successors(Some(tree.len - 1), |&node| tree.nodes[node].parent())
                    .count()
                    - 1;
            Error::at_most("bytes in a word", depth, MAX_WORD_LEN)?;
            end += tree.len;
            self.words.extend(first_word as u32..tree.len as u32);
            self.ends.push([end as u32, self.words.len() as u32]);
        }

        let (len, spare) = (tokens.position.div_ceil(8), tokens.position.wrapping_neg() % 8);
        if body.get(len - 1).ok_or(Error::Truncated)? & ((1 << spare) - 1) != 0 {
            return Err(Error::NonZeroPadding);
        }
        Ok((
            Forest::from_parts(256, bits, &self.nodes[..end], &self.words, &self.ends)
                .map_err(Error::of)?,
            HEADER_LEN + len,
        ))
    }
}

fn read_next_trees(reader: &mut BitReader<'_, MsbFirst>, trees: usize) -> Result<[u8; 256], Error> {
    let (mut next_trees, mut tree) = ([0; 256], 0);
    if trees > 1 {
        for next in &mut next_trees {
            if read_bits(reader, 1)? == 1 {
                tree = read_bits(reader, tree_bits(trees))? as u8;
            }
            if usize::from(tree) >= trees {
                return Err(Error::InvalidTable { field: "next tree" });
            }
            *next = tree;
        }
    }
    Ok(next_trees)
}

/// A tree with `len` nodes so far, of which `parents[head..tail]` await their children.
struct Growth<'a> {
    nodes: &'a mut [Node],
    parents: &'a mut [u32],
    len: usize,
    head: usize,
    tail: usize,
}

/// The tokens of a table, from bit `position`. Bits after the end read as zeros.
struct Tokens<'a> {
    bytes: &'a [u8],
    position: usize,
    lookups: &'a [Lookup; CODES],
    next_trees: &'a [u8; 256],
}

impl Tokens<'_> {
    /// The next 57 bits or more, at the top.
    #[inline(always)]
    fn window(&self, position: usize) -> u64 {
        let rest = self.bytes.get(position / 8..).unwrap_or_default();
        let word = match rest.first_chunk() {
            Some(&word) => word,
            None => core::array::from_fn(|index| rest.get(index).copied().unwrap_or(0)),
        };
        u64::from_be_bytes(word) << (position % 8)
    }

    /// Reads the children of the root, or else all the families that `tree` awaits.
    #[inline(never)]
    fn read<const ROOT: bool>(&mut self, tree: &mut Growth<'_>) -> Result<(), Error> {
        let (mut len, mut head, mut tail, mut position) =
            (tree.len, tree.head, tree.tail, self.position);
        let (nodes, parents) = (&mut *tree.nodes, &mut *tree.parents);
        let (mut lookup, mut least) = (&self.lookups[if ROOT { OF_ROOT } else { ELDEST }], 0);
        let fault = |position: usize, field| {
            let cut = position + MAX_LEN as usize > 8 * self.bytes.len();
            if cut { Error::Truncated } else { Error::InvalidTable { field } }
        };
        'all: loop {
            let mut window = self.window(position);
            for _ in 0..5 {
                if head == if ROOT { 1 } else { tail } {
                    break 'all;
                }
                let entry = lookup[(window >> (64 - MAX_LEN)) as usize];
                let (token, width) = (entry >> 6, entry % 64);
                let byte = least + usize::from(token as u8);
                if entry == 0 {
                    return Err(fault(position, "token"));
                }
                let (Some(&next), Some(node)) = (self.next_trees.get(byte), nodes.get_mut(len))
                else {
                    return Err(fault(
                        position,
                        if byte > 255 { "byte" } else { "number of words" },
                    ));
                };
                *node = Node::word(if ROOT { 0 } else { parents[head] }, byte as u16, next.into());
                parents[tail] = len as u32;
                let last = token >= IS_LAST;
                (len, head, tail) = (
                    len + 1,
                    head + usize::from(last),
                    tail + usize::from(token & HAS_CHILDREN != 0),
                );
                least = select_unpredictable(last, 0, byte + 1);
                if !ROOT {
                    lookup =
                        select_unpredictable(last, &self.lookups[ELDEST], &self.lookups[YOUNGER]);
                }
                (window, position) = (window << width, position + usize::from(width));
            }
        }
        (tree.len, tree.head, tree.tail, self.position) = (len, head, tail, position);
        Ok(())
    }
}
