//! The node list that dictionaries and forests share, and the walks over it.

use core::ops::Range;

/// The parent of a root.
pub(crate) const NO_PARENT: u32 = u32::MAX;
/// The next tree of a node that is not a word.
pub(crate) const NO_WORD: u16 = u16::MAX;

/// A node of a parse tree: the string of its parent and one more symbol.
///
/// A tree is a list of nodes in *level order*: the root, which is node 0 and the empty string, then the others sorted
/// by parent and then by symbol. A node that is a *word* has a codeword and names the tree that parses next.
///
/// ```
/// use varfix_tunstall::Node;
///
/// // The words 1, 00 and 01, all followed by tree 0.
/// let tree = [Node::root(), Node::inner(0, 0), Node::word(0, 1, 0), Node::word(1, 0, 0), Node::word(1, 1, 0)];
/// assert_eq!((tree[4].parent(), tree[4].symbol(), tree[4].next_tree()), (Some(1), 1, Some(0)));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Node {
    pub(crate) parent: u32,
    pub(crate) symbol: u16,
    pub(crate) next: u16,
}

impl Node {
    /// A root with no escape.
    pub const fn root() -> Self {
        Self::escape(NO_WORD)
    }

    /// A root that is itself a word, the empty one. It hands symbols that start no other word to `next_tree`.
    pub const fn escape(next_tree: u16) -> Self {
        Self { parent: NO_PARENT, symbol: 0, next: next_tree }
    }

    /// A node that only leads to words. `parent` counts from the root of the same tree.
    pub const fn inner(parent: u32, symbol: u16) -> Self {
        Self::word(parent, symbol, NO_WORD)
    }

    /// A word, after which `next_tree` parses; that is below [`MAX_TREES`](crate::MAX_TREES). It may have children.
    pub const fn word(parent: u32, symbol: u16, next_tree: u16) -> Self {
        Self { parent, symbol, next: next_tree }
    }

    /// The index of the parent in the same tree, or `None` for the root.
    pub const fn parent(self) -> Option<usize> {
        if self.parent == NO_PARENT { None } else { Some(self.parent as usize) }
    }

    /// The last symbol of the node's string; 0 for the root.
    pub const fn symbol(self) -> usize {
        self.symbol as usize
    }

    /// The tree that parses after this word, or `None` if the node is not a word.
    pub const fn next_tree(self) -> Option<usize> {
        if self.next == NO_WORD { None } else { Some(self.next as usize) }
    }

    pub(crate) const fn is_word(self) -> bool {
        self.next != NO_WORD
    }
}

/// The children of `node` in a tree in level order.
pub(crate) fn children(tree: &[Node], node: usize) -> Range<usize> {
    let before = |parent| 1 + tree[1..].partition_point(|n| (n.parent as usize) < parent);
    before(node)..before(node + 1)
}

pub(crate) fn child(tree: &[Node], node: usize, symbol: usize) -> Option<usize> {
    let found =
        tree[1..].binary_search_by_key(&(node, symbol), |n| (n.parent as usize, n.symbol()));
    found.ok().map(|index| index + 1)
}

/// The symbols of `node`, last first.
pub(crate) fn backwards(tree: &[Node], mut node: usize) -> impl Iterator<Item = usize> + Clone {
    core::iter::from_fn(move || {
        let symbol = tree[node].symbol();
        node = tree[node].parent()?;
        Some(symbol)
    })
}

#[cfg(feature = "alloc")]
pub(crate) fn string(tree: &[Node], node: usize) -> alloc::vec::Vec<usize> {
    let mut string: alloc::vec::Vec<_> = backwards(tree, node).collect();
    string.reverse();
    string
}

/// The word that ends a message which stops at `node`: the first on the path of eldest children.
pub(crate) fn completion(tree: &[Node], mut node: usize) -> usize {
    while !tree[node].is_word() {
        node = children(tree, node).start;
    }
    node
}

/// Puts a tree whose parents precede their children in level order. Also gives each node's old index.
#[cfg(feature = "alloc")]
pub(crate) fn level_order(tree: &[Node]) -> (alloc::vec::Vec<Node>, alloc::vec::Vec<u32>) {
    use alloc::{vec, vec::Vec};

    // A counting sort by parent, after which the children of `n` are `by_parent[bounds[n]..bounds[n + 1]]`.
    let mut bounds = vec![0u32; tree.len() + 2];
    tree[1..].iter().for_each(|node| bounds[node.parent as usize + 2] += 1);
    (1..bounds.len()).for_each(|i| bounds[i] += bounds[i - 1]);
    let mut by_parent = vec![0u32; tree.len() - 1];
    for (index, node) in tree.iter().enumerate().skip(1) {
        let cursor = &mut bounds[node.parent as usize + 1];
        by_parent[*cursor as usize] = index as u32;
        *cursor += 1;
    }

    let (mut sorted, mut old) = (Vec::with_capacity(tree.len()), Vec::with_capacity(tree.len()));
    sorted.push(tree[0]);
    old.push(0);
    for parent in 0..tree.len() {
        let node = old[parent] as usize;
        let family = &mut by_parent[bounds[node] as usize..bounds[node + 1] as usize];
        family.sort_unstable_by_key(|&child| tree[child as usize].symbol);
        sorted.extend(
            family.iter().map(|&child| Node { parent: parent as u32, ..tree[child as usize] }),
        );
        old.extend_from_slice(family);
    }
    (sorted, old)
}
