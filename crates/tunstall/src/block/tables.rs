//! Turns a grown forest into the engine's tables, without going through a list of nodes.

use alloc::vec::Vec;

use super::growth::Growth;
use super::recipe::Recipe;
use crate::engine::decoder::{Entries, Fill, Layout, WordTable};
use crate::engine::encoder::{Automaton, LEAF, Slots};

pub(super) fn build_words(recipe: &Recipe, growth: &Growth, table: &mut WordTable) {
    let shape = recipe.shape;
    let models = growth.branches.iter().map(|branch| branch.suffixes).max().unwrap_or(1);
    let longest =
        1 + growth.suffixes[..models].iter().fold(0, |longest, suffix| suffix.len.max(longest));
    let layout =
        Layout::new(shape.bits, shape.all_trees(), shape.width.min(longest.into()), models)
            .expect("the format's limits are within the engine's");
    table.rebuild(
        layout.with_runs(recipe.ranking.bytes[0], longest),
        Words { recipe, growth, models },
    );
}

struct Words<'a> {
    recipe: &'a Recipe,
    growth: &'a Growth,
    /// The suffixes in use.
    models: usize,
}

impl Fill for Words<'_> {
    fn fill<const W: usize, const LINKED: bool>(
        self,
        layout: Layout,
        mut entries: Entries<'_, W, LINKED>,
    ) {
        let Self { recipe, growth: Growth { suffixes, branches, .. }, models } = self;
        let (bytes, next_trees) = (&recipe.ranking.bytes, recipe.next_trees());

        // Each suffix is spelt once, after a blank for the first byte.
        let (empty, first_model) = (layout.empty_entry(), layout.empty_entry() + 1);
        entries.extend(first_model, empty, 0, 0);
        for (index, suffix) in suffixes[..models].iter().enumerate().skip(1) {
            entries.extend(
                first_model + index,
                first_model + usize::from(suffix.parent),
                bytes[usize::from(suffix.rank)],
                0,
            );
        }

        for branch in branches {
            let (first, byte) = (
                layout.first_entry(branch.tree) + branch.first_codeword,
                bytes[usize::from(branch.rank)],
            );
            let suffixes = &suffixes[..branch.suffixes];
            if usize::from(suffixes[suffixes.len() - 1].word) + 1 == suffixes.len() {
                // No suffix has handed its codeword on, so suffixes and words go one for one.
                entries.respell(first, first_model..first_model + suffixes.len(), byte);
                for suffix in suffixes[1..].iter().filter(|_| LINKED) {
                    entries.link(
                        first + usize::from(suffix.parent),
                        next_trees[usize::from(suffix.rank) + 1].into(),
                    );
                }
                continue;
            }
            for (model, suffix) in (first_model..).zip(suffixes) {
                entries.respell(first + usize::from(suffix.word), model..model + 1, byte);
                let children = usize::from(suffix.rank) + 1;
                if model > first_model && children != recipe.ranking.count {
                    let parent = suffixes[usize::from(suffix.parent)].word;
                    entries.link(first + usize::from(parent), next_trees[children].into());
                }
            }
        }

        if recipe.shape.escape {
            let literals = recipe.shape.trees;
            (0..literals).for_each(|tree| entries.link(layout.first_entry(tree), literals));
            (0..=u8::MAX).for_each(|byte| {
                entries.extend(layout.first_entry(literals) + usize::from(byte), empty, byte, 0)
            });
        }
    }
}

/// Builds the encoder's table. `scratch` is only memory to reuse.
pub(super) fn build_automaton(
    recipe: &Recipe,
    growth: &Growth,
    scratch: &mut Vec<u32>,
    automaton: &mut Automaton,
) {
    let (shape, ranking) = (recipe.shape, &recipe.ranking);
    // A class is a rank. Without an escape, the bytes that are not listed share one that starts no word.
    let mut classes = [0; 256];
    for (rank, &byte) in ranking.bytes.iter().enumerate() {
        classes[usize::from(byte)] =
            if shape.escape { rank } else { rank.min(ranking.count) } as u8;
    }
    let built = automaton.rebuild(shape.bits, shape.all_trees(), classes, |slots| {
        add_branches(recipe, growth, scratch, slots)?;
        if shape.escape {
            for (byte, &class) in classes.iter().enumerate() {
                slots.set_first(shape.trees, class, slots.state(LEAF, Some(0), byte));
            }
            (0..shape.trees).for_each(|tree| slots.set_escape(tree, shape.trees));
        }
        Some(())
    });
    built.expect("the format's limits are within the engine's");
}

/// The children of a node are the first few ranks, so families lie back to back in the double array.
fn add_branches(
    recipe: &Recipe,
    growth: &Growth,
    scratch: &mut Vec<u32>,
    slots: &mut Slots,
) -> Option<()> {
    let next_trees = recipe.next_trees();
    let complete = if recipe.shape.escape { usize::MAX } else { recipe.ranking.count };
    let mut free = slots.len();
    slots.grow_to(free + growth.branches.iter().map(|branch| branch.suffixes).sum::<usize>())?;
    for branch in &growth.branches {
        let suffixes = &growth.suffixes[..branch.suffixes];
        // Each element is first the number of children, then the base.
        scratch.clear();
        scratch.resize(suffixes.len(), 0);
        suffixes[1..]
            .iter()
            .for_each(|suffix| scratch[usize::from(suffix.parent)] = u32::from(suffix.rank) + 1);
        for (index, suffix) in suffixes.iter().enumerate() {
            let children = scratch[index] as usize;
            let base = core::hint::select_unpredictable(children == 0, LEAF, free);
            (scratch[index], free) = (base as u32, free + children);
            let next_tree = (children != complete).then_some(next_trees[children].into());
            let state =
                slots.state(base, next_tree, branch.first_codeword + usize::from(suffix.word));
            match index {
                0 => slots.set_first(branch.tree, branch.rank, state),
                _ => slots.set_child(
                    scratch[usize::from(suffix.parent)] as usize,
                    suffix.rank,
                    state,
                ),
            }
        }
    }
    Some(())
}
