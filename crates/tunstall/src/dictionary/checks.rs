//! Properties of a dictionary. Each check returns a counter-example.

use alloc::{vec, vec::Vec};

use super::Dictionary;
use crate::node;

impl Dictionary {
    /// A shortest string that neither begins with a word nor begins one, or `None` if the dictionary is *valid*: able
    /// to parse every message.
    ///
    /// ```
    /// let code = varfix_tunstall::Dictionary::from_words(2, [&[0, 0, 0][..], &[0, 1, 0], &[0, 1], &[1]])?;
    /// assert_eq!(code.unparsable(), Some(vec![0, 0, 1]));
    /// assert_eq!(code.prefix_pair(), Some((2, 1)));
    /// # Ok::<(), varfix_tunstall::Error>(())
    /// ```
    pub fn unparsable(&self) -> Option<Vec<usize>> {
        self.first_gap(|_| true)
    }

    /// The codewords of a word and of a longer one that it begins, or `None` if the dictionary is *prefix-free*.
    pub fn prefix_pair(&self) -> Option<(usize, usize)> {
        let child =
            (1..self.nodes.len()).find(|&i| self.nodes[self.nodes[i].parent as usize].is_word())?;
        Some((
            self.codeword(self.nodes[child].parent as usize)?,
            self.codeword(node::completion(&self.nodes, child))?,
        ))
    }

    /// A shortest unparsable string over the symbols that are `possible`.
    pub(super) fn first_gap(&self, possible: impl Fn(usize) -> bool) -> Option<Vec<usize>> {
        let symbols: Vec<usize> = (0..self.alphabet).filter(|&symbol| possible(symbol)).collect();
        // Whether a message can reach the node without passing a word.
        let mut open = vec![false; self.nodes.len()];
        for (i, node) in self.nodes.iter().enumerate() {
            open[i] = !node.is_word()
                && node.parent().is_none_or(|parent| open[parent] && possible(node.symbol()));
            if !open[i] {
                continue;
            }
            let mut family = self.nodes[node::children(&self.nodes, i)].iter();
            if let Some(&missing) =
                symbols.iter().find(|&&symbol| !family.any(|child| child.symbol() == symbol))
            {
                let mut string = node::string(&self.nodes, i);
                string.push(missing);
                return Some(string);
            }
        }
        None
    }

    /// Whether a match can pass a word and then fail at a node that is not one.
    pub(crate) fn needs_lookahead(&self) -> bool {
        let mut used = vec![false; self.alphabet];
        self.nodes[1..].iter().for_each(|node| used[node.symbol()] = true);
        let symbols = used.iter().filter(|&&used| used).count();
        let mut past_word = vec![false; self.nodes.len()];
        self.nodes.iter().enumerate().skip(1).any(|(i, node)| {
            past_word[i] = node.is_word() || past_word[node.parent as usize];
            past_word[i] && !node.is_word() && node::children(&self.nodes, i).len() < symbols
        })
    }
}
