//! The forest: what every variable-to-fixed builder makes and every coder here runs.

#[cfg(feature = "alloc")]
mod build;
mod plain;
mod validate;

use core::ops::Range;

use crate::Error;
use crate::node::{self, Node};

#[cfg(feature = "alloc")]
type List<'a, T> = alloc::borrow::Cow<'a, [T]>;
#[cfg(feature = "alloc")]
const fn borrow<T: Clone>(slice: &[T]) -> List<'_, T> {
    List::Borrowed(slice)
}

#[cfg(not(feature = "alloc"))]
type List<'a, T> = &'a [T];
#[cfg(not(feature = "alloc"))]
const fn borrow<T>(slice: &[T]) -> List<'_, T> {
    slice
}

fn slice<'s, T: Clone>(list: &'s List<'_, T>) -> &'s [T] {
    list
}

/// Parse trees whose words each name the tree that parses next.
///
/// - Parsing starts in tree 0 and follows the message down as far as it goes. The node reached must be a word: the
///   parser never backs up.
/// - A root that is a word is an [escape](Node::escape): it spells nothing and passes the symbol to another tree.
/// - The words of a tree are numbered in [level order](Node): by length, then by symbols. An escape is codeword 0.
///
/// Every forest is validated when it is made. Its own coding methods are the plain ones, and those over bytes need no
/// allocator. `Encoder` and `Decoder` use the same formats at speed.
///
/// ```
/// use varfix_tunstall::{Forest, Node};
///
/// // The words b, aa and ab, in flash memory.
/// static FOREST: Forest = Forest::from_static(
///     256,
///     2,
///     &[Node::root(), Node::inner(0, 97), Node::word(0, 98, 0), Node::word(1, 97, 0), Node::word(1, 98, 0)],
///     &[2, 3, 4],
///     &[[5, 3]],
/// );
/// let (mut packed, mut message) = ([0; 8], [0; 7]);
/// let size = FOREST.encode(b"aababba", &mut packed)?;
/// assert_eq!(packed[..size], [0x05, 0x00, 0x21, 0x01]);
/// FOREST.decode(&packed[..size], &mut message)?;
/// assert_eq!(&message, b"aababba");
/// # Ok::<(), varfix_tunstall::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Forest<'a> {
    alphabet: usize,
    bits: u32,
    nodes: List<'a, Node>,
    words: List<'a, u32>,
    ends: List<'a, [u32; 2]>,
}

impl<'a> Forest<'a> {
    /// Borrows the three lists that [`nodes`](Self::nodes), [`word_nodes`](Self::word_nodes) and
    /// [`tree_ends`](Self::tree_ends) give, and validates them.
    pub const fn from_parts(
        alphabet_size: usize,
        bits: u32,
        nodes: &'a [Node],
        word_nodes: &'a [u32],
        tree_ends: &'a [[u32; 2]],
    ) -> Result<Self, Error> {
        match validate::forest(alphabet_size, bits, nodes, word_nodes, tree_ends) {
            Ok(()) => Ok(Self::borrowed(alphabet_size, bits, nodes, word_nodes, tree_ends)),
            Err(error) => Err(error),
        }
    }

    /// [`from_parts`](Self::from_parts) for a `static` or `const`, where an invalid forest stops the compilation.
    ///
    /// Above some 200,000 nodes the item needs `#[allow(long_running_const_eval)]`.
    ///
    /// # Panics
    /// If `from_parts` would give an error.
    pub const fn from_static(
        alphabet_size: usize,
        bits: u32,
        nodes: &'a [Node],
        word_nodes: &'a [u32],
        tree_ends: &'a [[u32; 2]],
    ) -> Self {
        let valid = validate::forest(alphabet_size, bits, nodes, word_nodes, tree_ends).is_ok();
        assert!(valid, "invalid forest: Forest::from_parts names the cause");
        Self::borrowed(alphabet_size, bits, nodes, word_nodes, tree_ends)
    }

    const fn borrowed(
        alphabet: usize,
        bits: u32,
        nodes: &'a [Node],
        words: &'a [u32],
        ends: &'a [[u32; 2]],
    ) -> Self {
        Self { alphabet, bits, nodes: borrow(nodes), words: borrow(words), ends: borrow(ends) }
    }

    /// The number of symbols in the alphabet.
    pub fn alphabet_size(&self) -> usize {
        self.alphabet
    }

    /// The width of a codeword.
    pub fn bits(&self) -> u32 {
        self.bits
    }

    /// The nodes of all trees, tree after tree.
    pub fn nodes(&self) -> &[Node] {
        slice(&self.nodes)
    }

    /// For each word of each tree, in order, the index of its node within that tree.
    pub fn word_nodes(&self) -> &[u32] {
        slice(&self.words)
    }

    /// For each tree, where its part of [`nodes`](Self::nodes) and of [`word_nodes`](Self::word_nodes) ends.
    pub fn tree_ends(&self) -> &[[u32; 2]] {
        slice(&self.ends)
    }

    /// The number of trees.
    pub fn tree_count(&self) -> usize {
        self.ends.len()
    }

    /// Tree `index`, if there is one.
    pub fn tree(&self, index: usize) -> Option<Tree<'_>> {
        (index < self.tree_count()).then(|| self.tree_at(index))
    }

    /// The trees in order.
    pub fn trees(&self) -> impl ExactSizeIterator<Item = Tree<'_>> {
        (0..self.tree_count()).map(|index| self.tree_at(index))
    }

    pub(crate) fn tree_at(&self, index: usize) -> Tree<'_> {
        let start = index.checked_sub(1).map_or([0, 0], |before| self.ends[before]);
        let part = |list: usize| start[list] as usize..self.ends[index][list] as usize;
        Tree { nodes: &self.nodes[part(0)], words: &self.words[part(1)] }
    }

    /// Bytes can be coded only if every symbol is one.
    pub(crate) fn check_bytes(&self) -> Result<(), Error> {
        Error::at_most("symbols in an alphabet of bytes", self.alphabet, 256)
    }
}

/// One tree of a [`Forest`]. Nodes are named by their index in [`nodes`](Self::nodes).
///
/// ```
/// use varfix_tunstall::{Forest, Node};
///
/// let nodes = [Node::root(), Node::word(0, 0, 0), Node::word(0, 1, 0), Node::word(1, 0, 0)];
/// let forest = Forest::from_parts(2, 2, &nodes, &[1, 2, 3], &[[4, 3]])?;
/// let tree = forest.tree(0).unwrap();
/// assert_eq!((tree.children(0), tree.child(1, 0), tree.codeword(3)), (1..3, Some(3), Some(2)));
/// # Ok::<(), varfix_tunstall::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Tree<'a> {
    pub(crate) nodes: &'a [Node],
    pub(crate) words: &'a [u32],
}

impl<'a> Tree<'a> {
    /// The nodes in [level order](Node), so that a parent comes before its children.
    pub fn nodes(self) -> &'a [Node] {
        self.nodes
    }

    /// The children of `node`, sorted by symbol.
    pub fn children(self, node: usize) -> Range<usize> {
        node::children(self.nodes, node.min(self.nodes.len()))
    }

    /// The child of `node` by `symbol`.
    pub fn child(self, node: usize, symbol: usize) -> Option<usize> {
        node::child(self.nodes, node, symbol)
    }

    /// The number of words, with the escape.
    pub fn word_count(self) -> usize {
        self.words.len()
    }

    /// The codeword of `node`, if it is a word.
    pub fn codeword(self, node: usize) -> Option<usize> {
        self.words.binary_search(&node.try_into().ok()?).ok()
    }

    /// The node of `codeword`, if it is assigned.
    pub fn word_node(self, codeword: usize) -> Option<usize> {
        self.words.get(codeword).map(|&node| node as usize)
    }

    /// Each word with the tree that it names, in the order of their codewords.
    #[cfg(feature = "alloc")]
    pub fn words(self) -> impl ExactSizeIterator<Item = (alloc::vec::Vec<usize>, usize)> {
        self.words.iter().map(move |&i| {
            (node::string(self.nodes, i as usize), self.nodes[i as usize].next.into())
        })
    }
}
