//! What makes a forest valid, checked in one pass with no allocation, at run time or compile time.
//!
//! Level order does most of the work: it rules out cycles and twin children by comparing neighbours.

use crate::node::{NO_PARENT, NO_WORD, Node};
use crate::{Error, MAX_BITS, MAX_ESCAPES, MAX_NODES, MAX_TREES};

/// The `?` operator, which `const fn` lacks.
macro_rules! check {
    ($result:expr) => {
        if let Err(error) = $result {
            return Err(error);
        }
    };
}

pub(super) const fn forest(
    alphabet: usize,
    bits: u32,
    nodes: &[Node],
    words: &[u32],
    ends: &[[u32; 2]],
) -> Result<(), Error> {
    check!(Error::check_alphabet(alphabet));
    check!(Error::at_least("codeword bits", bits as usize, 1));
    check!(Error::at_most("codeword bits", bits as usize, MAX_BITS as usize));
    check!(Error::at_least("trees", ends.len(), 1));
    check!(Error::at_most("trees", ends.len(), MAX_TREES));
    check!(Error::at_most("nodes", nodes.len(), MAX_NODES));

    let (mut index, mut node_start, mut word_start) = (0, 0, 0);
    while index < ends.len() {
        let (node_end, word_end) = (ends[index][0] as usize, ends[index][1] as usize);
        if node_end <= node_start
            || node_end > nodes.len()
            || word_end < word_start
            || word_end > words.len()
        {
            return Err(Error::InconsistentParts);
        }
        let own_nodes = nodes.split_at(node_end).0.split_at(node_start).1;
        let own_words = words.split_at(word_end).0.split_at(word_start).1;
        check!(tree(alphabet, ends.len(), own_nodes, own_words, node_start));
        check!(Error::enough_codewords(1 << bits, own_words.len(), 2));
        (index, node_start, word_start) = (index + 1, node_end, word_end);
    }
    if node_start != nodes.len() || word_start != words.len() {
        return Err(Error::InconsistentParts);
    }
    escapes(nodes, ends)
}

/// Checks one tree, whose root is node `offset` of the forest.
const fn tree(
    alphabet: usize,
    trees: usize,
    nodes: &[Node],
    words: &[u32],
    offset: usize,
) -> Result<(), Error> {
    let (node_count, word_count) = (nodes.len(), words.len());
    if nodes[0].parent != NO_PARENT || nodes[0].symbol != 0 {
        return Err(Error::NodeOutOfOrder { node: offset });
    }
    if is_valid_and_all_words(alphabet, trees, nodes, words) {
        return Ok(());
    }
    // `child` only moves forward, to the first node whose parent is not before the one in hand.
    let (mut index, mut word, mut child, mut least_key) = (0, 0, 1, 0);
    let mut dead_end = None;
    while index < node_count {
        let Node { parent, symbol, next } = nodes[index];
        if index > 0 {
            let key = (parent as u64) << 16 | symbol as u64;
            if parent as usize >= index || key < least_key {
                return Err(Error::NodeOutOfOrder { node: offset + index });
            }
            least_key = key + 1;
        }
        if symbol as usize >= alphabet {
            return Err(Error::SymbolOutOfRange {
                symbol: symbol as usize,
                alphabet_size: alphabet,
            });
        }
        if next == NO_WORD {
            while child < node_count && (nodes[child].parent as usize) < index {
                child += 1;
            }
            if child == node_count || nodes[child].parent as usize != index {
                // Reported last, since the search is right only if the later nodes are in order.
                dead_end = Some(offset + index);
            }
        } else if next as usize >= trees {
            return Err(Error::NoSuchTree { tree: next as usize, trees });
        } else if word < word_count && words[word] as usize == index {
            word += 1;
        } else {
            return Err(Error::InconsistentParts);
        }
        index += 1;
    }
    match dead_end {
        Some(node) => Err(Error::DeadEnd { node }),
        None if word < word_count => Err(Error::InconsistentParts),
        None => Ok(()),
    }
}

/// The common case, in which every node after the root is a word, in loops with no branch.
const fn is_valid_and_all_words(
    alphabet: usize,
    trees: usize,
    nodes: &[Node],
    words: &[u32],
) -> bool {
    let first_word = !nodes[0].is_word() as usize;
    if nodes.len() < 2 || words.len() + first_word != nodes.len() {
        return false;
    }
    // The differences are all negative if the tree is valid.
    let (alphabet, trees) = (alphabet as i32, trees as i32);
    let mut signs = if first_word == 1 { -1 } else { nodes[0].next as i32 - trees };
    let (mut index, mut last_key) = (1, -1);
    while index < nodes.len() {
        let Node { parent, symbol, next } = nodes[index];
        let key = (parent as i64) << 16 | symbol as i64;
        let order = (last_key - key) & (parent as i64 - index as i64);
        signs &= (order >> 32) as i32 & (symbol as i32 - alphabet) & (next as i32 - trees);
        (index, last_key) = (index + 1, key);
    }
    let (mut word, mut stray) = (0, 0);
    while word < words.len() {
        stray |= words[word] ^ (word + first_word) as u32;
        word += 1;
    }
    signs < 0 && stray == 0
}

/// Escapes spell nothing, so a loop of them would never end.
const fn escapes(nodes: &[Node], ends: &[[u32; 2]]) -> Result<(), Error> {
    let mut first = 0;
    while first < ends.len() {
        let (mut tree, mut taken) = (first, 0);
        while let Some(next) =
            nodes[if tree == 0 { 0 } else { ends[tree - 1][0] as usize }].next_tree()
        {
            if taken == MAX_ESCAPES {
                return Err(Error::EscapeChain { tree: first });
            }
            (tree, taken) = (next, taken + 1);
        }
        first += 1;
    }
    Ok(())
}
