//! The chain of states at word boundaries.
//!
//! Each word is two steps. From a *boundary* the first symbol leads to an *opening*, and from there
//! the rest of the word leads to the next boundary. What a match ruled out matters only in the first
//! step, so each subtree is walked once for each source state, and not once for each boundary.

use alloc::collections::BTreeMap;
use alloc::vec;
use alloc::vec::Vec;

use varfix_models::MarkovSource;
use varfix_tunstall::{Forest, Tree};

use super::solve::{Row, merged};
use crate::Error;
use crate::error::Work;

/// What the steps that allocate count for, so that the limit on work also bounds memory.
const STATE_COST: usize = 32;

/// All that matters between two words.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Boundary {
    tree: usize,
    pub(super) state: usize,
    /// Sorted symbols that the source could emit, but that would have extended the last word.
    ruled_out: Vec<usize>,
}

/// A word whose first symbol is known, or an escape.
pub(super) struct Opening {
    pub(super) tree: usize,
    /// The words that it can become.
    pub(super) words: Vec<Word>,
}

pub(super) struct Word {
    pub(super) codeword: u32,
    pub(super) len: u32,
    pub(super) probability: f64,
}

/// The states that can be reached. Boundary 0 is the start.
#[derive(Default)]
pub(super) struct Chain {
    pub(super) boundaries: Vec<Boundary>,
    pub(super) openings: Vec<Opening>,
    /// A row for each boundary.
    pub(super) to_openings: Vec<Row>,
    /// A row for each opening.
    pub(super) to_boundaries: Vec<Row>,
}

impl Chain {
    pub(super) fn explore(forest: &Forest, source: &MarkovSource) -> Result<Self, Error> {
        let mut explorer = Explorer {
            source,
            trees: forest.trees().map(Indexed::new).collect(),
            possible: (0..source.states()).map(|s| source.transitions(s).count()).collect(),
            chain: Self::default(),
            boundaries: BTreeMap::new(),
            openings: BTreeMap::new(),
            work: Work::default(),
        };
        explorer.boundary(Boundary { tree: 0, state: source.start(), ruled_out: Vec::new() })?;
        while let Some(next) = explorer.chain.boundaries.get(explorer.chain.to_openings.len()) {
            let row = explorer.first_symbols(next.clone())?;
            explorer.chain.to_openings.push(row);
        }
        Ok(explorer.chain)
    }
}

/// A tree whose children and codewords are found without searching.
struct Indexed<'a> {
    tree: Tree<'a>,
    /// The children of node n are `families[n]..families[n + 1]`.
    families: Vec<u32>,
    codewords: Vec<u32>,
}

impl<'a> Indexed<'a> {
    fn new(tree: Tree<'a>) -> Self {
        let mut families = vec![0; tree.nodes().len() + 1];
        families[0] = 1;
        tree.nodes().iter().filter_map(|node| node.parent()).for_each(|n| families[n + 1] += 1);
        (1..families.len()).for_each(|n| families[n] += families[n - 1]);
        let number = |words: &mut u32, node: &varfix_tunstall::Node| {
            let codeword = *words;
            *words += u32::from(node.next_tree().is_some());
            Some(codeword)
        };
        Self { tree, families, codewords: tree.nodes().iter().scan(0, number).collect() }
    }
}

struct Explorer<'a> {
    source: &'a MarkovSource,
    trees: Vec<Indexed<'a>>,
    /// The number of symbols that each state can emit.
    possible: Vec<usize>,
    chain: Chain,
    /// The number of each boundary, and the probability of the symbols that it has not ruled out.
    boundaries: BTreeMap<Boundary, (usize, f64)>,
    /// By tree, node and source state.
    openings: BTreeMap<[usize; 3], usize>,
    work: Work,
}

impl Explorer<'_> {
    fn boundary(&mut self, boundary: Boundary) -> Result<(usize, f64), Error> {
        if let Some(&known) = self.boundaries.get(&boundary) {
            return Ok(known);
        }
        self.work.spend(STATE_COST + self.source.alphabet_size())?;
        let left = allowed(self.source, &boundary).map(|(_, p, _)| p).sum();
        let new = (self.chain.boundaries.len(), left);
        self.chain.boundaries.push(boundary.clone());
        self.boundaries.insert(boundary, new);
        Ok(new)
    }

    fn first_symbols(&mut self, boundary: Boundary) -> Result<Row, Error> {
        // Each symbol takes two searches, and a step to store.
        self.work.spend(3 * self.possible[boundary.state])?;
        let (_, left) = self.boundaries[&boundary];
        let tree = self.trees[boundary.tree].tree;
        let mut ruled_out = boundary.ruled_out.clone();
        let (mut row, mut escaping) = (Row::new(), 0.0);
        for (symbol, p, state) in allowed(self.source, &boundary) {
            match tree.child(0, symbol) {
                Some(node) => {
                    row.push((self.opening(boundary.tree, node, state)?, p / left));
                    ruled_out.push(symbol);
                }
                None if tree.codeword(0).is_some() => escaping += p / left,
                None => return Err(Error::Unparsable { tree: boundary.tree, node: 0, symbol }),
            }
        }
        if let Some(next) = tree.nodes()[0].next_tree().filter(|_| escaping > 0.0) {
            ruled_out.sort_unstable();
            let (after, _) = self.boundary(Boundary { tree: next, ruled_out, ..boundary })?;
            let escape = Word { codeword: 0, len: 0, probability: 1.0 };
            row.push((self.push(boundary.tree, vec![escape], vec![(after, 1.0)]), escaping));
        }
        Ok(row)
    }

    /// The number of the opening at `node`, whose subtree is walked if it is new.
    fn opening(&mut self, tree: usize, node: usize, state: usize) -> Result<usize, Error> {
        if let Some(&known) = self.openings.get(&[tree, node, state]) {
            return Ok(known);
        }
        self.work.spend(STATE_COST)?;
        let (source, nodes) = (self.source, self.trees[tree].tree.nodes());
        let (mut words, mut row) = (Vec::new(), Row::new());
        let mut pending = vec![(node, state, 1, 1.0)];
        while let Some((node, state, len, probability)) = pending.pop() {
            let letters = source.letters(state).probabilities();
            let Indexed { families, codewords, .. } = &self.trees[tree];
            let children = families[node] as usize..families[node + 1] as usize;
            self.work.spend(2 + children.len())?;
            let before = pending.len();
            for child in children.filter(|&child| letters[nodes[child].symbol()] > 0.0) {
                let symbol = nodes[child].symbol();
                let next = source.machine().next(state, symbol);
                pending.push((child, next, len + 1, probability * letters[symbol]));
            }
            if pending.len() - before == self.possible[state] {
                continue;
            }
            let ruled_out = pending[before..].iter().map(|&(n, ..)| nodes[n].symbol()).collect();
            let next_tree = nodes[node].next_tree();
            let after = Boundary { tree: next_tree.unwrap_or(tree), state, ruled_out };
            if next_tree.is_none() {
                let symbol = allowed(source, &after).next().map_or(0, |(symbol, ..)| symbol);
                return Err(Error::Unparsable { tree, node, symbol });
            }
            let codeword = codewords[node];
            let (after, stop) = self.boundary(after)?;
            words.push(Word { codeword, len, probability: probability * stop });
            row.push((after, probability * stop));
        }
        let number = self.push(tree, words, merged(row));
        self.openings.insert([tree, node, state], number);
        Ok(number)
    }

    fn push(&mut self, tree: usize, words: Vec<Word>, row: Row) -> usize {
        self.chain.openings.push(Opening { tree, words });
        self.chain.to_boundaries.push(row);
        self.chain.openings.len() - 1
    }
}

/// The symbols that can follow a boundary, as (symbol, unconditional probability, next state).
fn allowed<'a>(
    source: &'a MarkovSource,
    boundary: &'a Boundary,
) -> impl Iterator<Item = (usize, f64, usize)> + 'a {
    let open =
        |(symbol, ..): &(usize, f64, usize)| boundary.ruled_out.binary_search(symbol).is_err();
    source.transitions(boundary.state).filter(open)
}
