use alloc::vec::Vec;
use core::hint::select_unpredictable;

use varfix_tunstall::{Forest, Node};

use super::code::{Code, Entry, Lookup, MAX_LEN};
use super::cursor::Cursor;
use super::{
    CODES, ELDEST, HEADER_LEN, MAX_BITS, MAX_CODEWORDS, MAX_TABLE_LEN, MAX_TREES, MAX_WORD_LEN,
    MIN_BITS, OF_ROOT, YOUNGER, tree_bits,
};
use crate::learned::{Error, Kind};

/// A tree has no more nodes with children than this.
const QUEUE: usize = 1 << MAX_BITS;

/// Memory that reading reuses.
#[derive(Clone, Debug, Default)]
pub(in crate::learned) struct Reader {
    code: Code,
    lookups: Vec<Lookup>,
    /// The nodes of the tree in hand that have children.
    parents: Vec<u16>,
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

        let mut cursor = Cursor { bytes: body, position: 0 };
        let next_trees = read_next_trees(&mut cursor, trees)?;
        self.parents.resize(QUEUE, 0);
        self.nodes.resize(self.nodes.len().max((trees << bits) + 1), Node::root());
        let mut tail = 1;
        for (byte, &next) in (0..).zip(&next_trees) {
            self.nodes[usize::from(byte) + 1] = Node::word(0, byte, next.into());
            self.parents[tail] = byte + 1;
            tail += cursor.bits(1);
        }
        let mut grown = [false; MAX_TREES];
        for grown in &mut grown[1..trees] {
            *grown = cursor.bits(1) == 1;
        }
        self.lookups.resize(CODES, [Entry::UNASSIGNED; _]);
        self.lookups.iter_mut().try_for_each(|lookup| self.code.read(&mut cursor, lookup))?;
        cursor.align()?;

        let mut tokens = Tokens {
            cursor,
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
            let parents = self.parents.first_chunk_mut().expect("it has been resized");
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

        tokens.cursor.align()?;
        let forest = Forest::from_parts(256, bits, &self.nodes[..end], &self.words, &self.ends);
        Ok((forest.map_err(Error::of)?, HEADER_LEN + tokens.cursor.position / 8))
    }
}

fn read_next_trees(cursor: &mut Cursor<'_>, trees: usize) -> Result<[u8; 256], Error> {
    let (mut next_trees, mut tree) = ([0; 256], 0);
    if trees > 1 {
        for next in &mut next_trees {
            if cursor.bits(1) == 1 {
                tree = cursor.bits(tree_bits(trees));
            }
            if tree >= trees {
                return Err(cursor.fault("next tree"));
            }
            *next = tree as u8;
        }
    }
    Ok(next_trees)
}

/// A tree with `len` nodes so far, of which `parents[head..tail]` await their children.
struct Growth<'a> {
    nodes: &'a mut [Node],
    parents: &'a mut [u16; QUEUE],
    len: usize,
    head: usize,
    tail: usize,
}

/// The tokens of a table.
struct Tokens<'a> {
    cursor: Cursor<'a>,
    lookups: &'a [Lookup; CODES],
    next_trees: &'a [u8; 256],
}

impl Tokens<'_> {
    /// Reads the children of the root, or else all the families that `tree` awaits.
    #[inline(never)]
    fn read<const ROOT: bool>(&mut self, tree: &mut Growth<'_>) -> Result<(), Error> {
        let (mut len, mut head, mut tail) = (tree.len, tree.head, tree.tail);
        let (nodes, parents, next_trees) = (&mut *tree.nodes, &mut *tree.parents, *self.next_trees);
        let (mut lookup, mut least) = (&self.lookups[if ROOT { OF_ROOT } else { ELDEST }], 0);
        let (eldest, younger) = (&self.lookups[ELDEST], &self.lookups[YOUNGER]);
        let fault = loop {
            // A marker below the bits that five tokens can take rises by as many as they took.
            let mut window = self.cursor.window() | 1;
            let mut stop = None;
            for _ in 0..5 {
                if head == if ROOT { 1 } else { tail } {
                    stop = Some(None);
                    break;
                }
                let entry = &lookup[(window >> (64 - MAX_LEN)) as usize];
                window <<= entry.len;
                let byte = least + usize::from(entry.gap);
                if entry.len == 0 || byte > 255 || len >= nodes.len() {
                    stop = Some(Some((entry.len, byte)));
                    break;
                }
                let parent = if ROOT { 0 } else { parents[head % QUEUE].into() };
                nodes[len] = Node::word(parent, byte as u16, next_trees[byte].into());
                parents[tail % QUEUE] = len as u16;
                len += 1;
                head += usize::from(entry.is_last);
                tail += usize::from(entry.has_children);
                least = select_unpredictable(entry.is_last, 0, byte + 1);
                if !ROOT {
                    lookup = select_unpredictable(entry.is_last, eldest, younger);
                }
            }
            self.cursor.position += window.trailing_zeros() as usize;
            if let Some(fault) = stop {
                break fault;
            }
        };
        (tree.len, tree.head, tree.tail) = (len, head, tail);
        match fault {
            None if self.cursor.position > 8 * self.cursor.bytes.len() => Err(Error::Truncated),
            None => Ok(()),
            Some((0, _)) => Err(self.cursor.fault("token")),
            Some((_, 256..)) => Err(self.cursor.fault("byte")),
            Some(_) => Err(self.cursor.fault("number of words")),
        }
    }
}
