use alloc::collections::BTreeMap;
use alloc::{vec, vec::Vec};

use crate::node::{self, Node};
use crate::{Error, MAX_NODES, MAX_TREES};

/// A parse tree under construction, grown node by node in any order.
///
/// Nodes are numbered as they are added, from [`ROOT`](Self::ROOT). A leaf is a word followed by tree 0, and any other
/// node is not a word, unless [`set_word`](Self::set_word) says otherwise. Finish with
/// [`Dictionary::from_tree`](crate::Dictionary::from_tree) or [`Forest::from_trees`](crate::Forest::from_trees).
///
/// ```
/// use varfix_tunstall::{Dictionary, ParseTree};
///
/// let mut tree = ParseTree::new(2)?;
/// let a = tree.insert(ParseTree::ROOT, 0)?;
/// tree.insert(ParseTree::ROOT, 1)?;
/// tree.insert(a, 0)?;
/// tree.set_word(a, 0)?;
/// assert_eq!(Dictionary::from_tree(&tree)?.words().collect::<Vec<_>>(), [&[0][..], &[0, 0], &[1]]);
/// # Ok::<(), varfix_tunstall::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct ParseTree {
    alphabet: usize,
    nodes: Vec<Node>,
    edges: BTreeMap<(u32, u16), u32>,
}

impl ParseTree {
    /// The node of the empty string.
    pub const ROOT: usize = 0;

    /// A root alone, over the symbols `0..alphabet_size`.
    pub fn new(alphabet_size: usize) -> Result<Self, Error> {
        Error::check_alphabet(alphabet_size)?;
        Ok(Self { alphabet: alphabet_size, nodes: vec![Node::root()], edges: BTreeMap::new() })
    }

    /// The number of symbols in the alphabet.
    pub fn alphabet_size(&self) -> usize {
        self.alphabet
    }

    /// The number of nodes, with the root.
    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }

    /// The child of `parent` by `symbol`, if it has one.
    pub fn child(&self, parent: usize, symbol: usize) -> Option<usize> {
        let edge = (parent.try_into().ok()?, symbol.try_into().ok()?);
        self.edges.get(&edge).map(|&child| child as usize)
    }

    /// The child of `parent` by `symbol`, added if it is new.
    pub fn insert(&mut self, parent: usize, symbol: usize) -> Result<usize, Error> {
        if parent >= self.nodes.len() {
            return Err(Error::NoSuchNode { node: parent });
        }
        if symbol >= self.alphabet {
            return Err(Error::SymbolOutOfRange { symbol, alphabet_size: self.alphabet });
        }
        if let Some(child) = self.child(parent, symbol) {
            return Ok(child);
        }
        let child = self.nodes.len();
        Error::at_most("nodes", child + 1, MAX_NODES)?;
        self.nodes.push(Node::inner(parent as u32, symbol as u16));
        self.edges.insert((parent as u32, symbol as u16), child as u32);
        Ok(child)
    }

    /// Makes `node` a word, after which `next_tree` parses. On the root this makes an [escape](Node::escape).
    pub fn set_word(&mut self, node: usize, next_tree: usize) -> Result<(), Error> {
        Error::at_most("tree number", next_tree, MAX_TREES - 1)?;
        self.nodes.get_mut(node).ok_or(Error::NoSuchNode { node })?.next = next_tree as u16;
        Ok(())
    }

    pub(crate) fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    /// The tree in level order, with its leaves made words.
    pub(crate) fn finish(&self) -> Vec<Node> {
        let mut nodes = self.nodes.clone();
        mark_leaves(&mut nodes);
        node::level_order(&nodes).0
    }
}

/// Makes a word of each leaf that is not one yet.
pub(crate) fn mark_leaves(nodes: &mut [Node]) {
    let mut leaf = vec![true; nodes.len()];
    nodes[1..].iter().for_each(|node| leaf[node.parent as usize] = false);
    for (node, _) in
        nodes.iter_mut().zip(leaf).skip(1).filter(|(node, leaf)| *leaf && !node.is_word())
    {
        node.next = 0;
    }
}
