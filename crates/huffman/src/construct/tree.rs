//! A code tree under construction.

use alloc::{vec, vec::Vec};

use crate::{Error, PrefixCode};

/// Nodes below `alphabet_size` are the leaves of those symbols; inner nodes follow as they are added.
pub(super) struct Tree {
    alphabet_size: usize,
    children: Vec<usize>,
    /// Inner node `i` has the children `bounds[i]..bounds[i + 1]`.
    bounds: Vec<usize>,
    pub(super) root: usize,
}

impl Tree {
    pub(super) fn new(alphabet_size: usize) -> Self {
        Self { alphabet_size, children: Vec::new(), bounds: vec![0], root: alphabet_size }
    }

    /// Adds an inner node whose branches 0, 1, .. lead to `children`, and returns its number.
    pub(super) fn join(&mut self, children: impl IntoIterator<Item = usize>) -> usize {
        self.children.extend(children);
        self.bounds.push(self.children.len());
        self.alphabet_size + self.bounds.len() - 2
    }

    pub(super) fn lengths(&self) -> Vec<usize> {
        let mut lengths = vec![0; self.alphabet_size];
        self.walk(|symbol, word| lengths[symbol] = word.len());
        lengths
    }

    pub(super) fn into_code(self, radix: usize) -> Result<PrefixCode, Error> {
        let mut code = PrefixCode::with_room(&self.lengths(), radix)?;
        self.walk(|symbol, word| code.push(symbol, word));
        Ok(code)
    }

    /// Visits each leaf with the path to it, in lexicographic order.
    fn walk(&self, mut visit: impl FnMut(usize, &[u8])) {
        let branches = |node: usize| {
            let inner = node - self.alphabet_size;
            self.children[self.bounds[inner]..self.bounds[inner + 1]].iter().enumerate()
        };
        let mut path = Vec::new();
        let mut stack = vec![branches(self.root)];
        while let Some(top) = stack.last_mut() {
            let Some((digit, &child)) = top.next() else {
                stack.pop();
                continue;
            };
            path.truncate(stack.len() - 1);
            path.push(digit as u8);
            if child < self.alphabet_size {
                visit(child, &path);
            } else {
                stack.push(branches(child));
            }
        }
    }
}
