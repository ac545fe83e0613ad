//! Trees that find the source's state from its output: the subset construction.

use alloc::collections::BTreeMap;
use alloc::vec;
use alloc::vec::Vec;

use varfix_tunstall::{Forest, MAX_NODES, MAX_TREES, Node};

use super::grow::Budget;
use super::{Belief, Reachable, Tracker};
use crate::Error;

/// What is known of the state after a symbol.
enum After {
    State(usize),
    /// The index of a set of several states.
    Set(usize),
}

/// `forest`, which has a tree for each state, behind a tree for each set of states that the source
/// may be in. Tree 0 is for the set of all.
pub(super) fn prepend(
    source: &Reachable,
    forest: &Forest<'static>,
) -> Result<Forest<'static>, Error> {
    let states = source.states.len();
    if states == 1 {
        return Ok(forest.clone());
    }
    let mut tracker = Tracker::new(source);
    let mut sets: Vec<Belief> = vec![(0..states).map(|state| (state, 0.0)).collect()];
    let members = |set: &Belief| set.iter().map(|&(state, _)| state as u32).collect::<Vec<_>>();
    let mut known = BTreeMap::from([(members(&sets[0]), 0)]);
    let mut trees: Vec<Vec<(usize, After)>> = Vec::new();
    let mut node_count = forest.nodes().len();
    while let Some(set) = sets.get_mut(trees.len()).map(core::mem::take) {
        let successors = tracker.successors(&set)?;
        Budget::new(forest.bits(), 1, successors.len())?;
        node_count += 1 + successors.len();
        let words = successors.into_iter().map(|(symbol, set)| match set[..] {
            [(state, _)] => (symbol, After::State(state)),
            _ => {
                let index = *known.entry(members(&set)).or_insert_with(|| {
                    sets.push(set);
                    sets.len() - 1
                });
                (symbol, After::Set(index))
            }
        });
        trees.push(words.collect());
        crate::error::at_most("trees", sets.len() + states, MAX_TREES)?;
        crate::error::at_most("nodes", node_count, MAX_NODES)?;
    }
    if !trees.iter().flatten().any(|(_, after)| matches!(after, After::State(_))) {
        return Err(Error::HiddenState);
    }

    let mut nodes = Vec::with_capacity(node_count);
    for words in &trees {
        nodes.push(Node::root());
        nodes.extend(words.iter().map(|(symbol, after)| {
            let next = match *after {
                After::State(state) => trees.len() + state,
                After::Set(index) => index,
            };
            Node::word(0, *symbol as u16, next as u16)
        }));
    }
    nodes.extend(forest.nodes().iter().map(|&node| match (node.parent(), node.next_tree()) {
        (Some(parent), Some(next)) => {
            Node::word(parent as u32, node.symbol() as u16, (trees.len() + next) as u16)
        }
        _ => node,
    }));
    Ok(Forest::from_nodes(source.alphabet_size, forest.bits(), nodes)?)
}
