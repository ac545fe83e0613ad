//! The loops of the encoder and the decoder: the same walk down the symbol tree for each byte.

use super::Error;
use super::codewords::{WordReader, WordWriter};
use super::contexts::{BUCKET, Contexts, Keys, LEVELS};
use super::tree::{Link, SymbolTree};
use super::weighting::Weighting;

/// A pass over a block, to be compiled once for each way of weighting.
pub(super) trait Pass {
    fn run(self, weighting: impl Weighting) -> Result<(), Error>;
}

pub(super) struct Model<'a> {
    contexts: Contexts<'a>,
    tree: &'a SymbolTree,
    /// The number of the group that starts at each inner node.
    groups: [u8; 256],
}

/// The encoder's or the decoder's part in a walk.
trait Side {
    /// Gets ready for the decision at `node`, which is in `slot` of its bucket.
    fn prepare(
        &mut self,
        model: &Model<'_>,
        keys: &Keys,
        node: u8,
        slot: usize,
    ) -> Result<(), Error>;

    /// Codes the decision at `node`, given the probability of a 0.
    fn decide(&mut self, node: u8, probability: u32) -> bool;
}

impl<'a> Model<'a> {
    pub(super) fn new(contexts: Contexts<'a>, tree: &'a SymbolTree) -> Self {
        Self { contexts, tree, groups: tree.groups(LEVELS) }
    }

    /// Codes one byte in the contexts of `keys`, and learns from it.
    #[inline(always)]
    fn walk(
        &mut self,
        weighting: impl Weighting,
        keys: &Keys,
        side: &mut impl Side,
    ) -> Result<u8, Error> {
        let mut link = self.tree.root();
        loop {
            let path = match link {
                Link::Inner(top) => self.contexts.find(keys, self.groups[usize::from(top)]),
                Link::Leaf(byte) => return Ok(byte),
            };
            let mut slot = 1;
            while let Link::Inner(node) = link
                && slot < BUCKET
            {
                side.prepare(self, keys, node, slot)?;
                let nodes = self.contexts.load(&path, slot);
                let (bit, nodes) =
                    weighting.step(nodes, |probability| side.decide(node, probability));
                self.contexts.store(&path, slot, nodes);
                (link, slot) = (self.tree.child(node, bit), 2 * slot + usize::from(bit));
            }
        }
    }

    /// The second group on the way to `byte`, or the first if there is only that.
    fn second_group(&self, byte: u8) -> u8 {
        let descend = |link, _| match link {
            Link::Inner(node) => self.tree.child(node, byte >= node),
            leaf => leaf,
        };
        match (0..LEVELS).fold(self.tree.root(), descend) {
            Link::Inner(top) => self.groups[usize::from(top)],
            Link::Leaf(_) => 0,
        }
    }
}

pub(super) struct Encode<'a, 'b> {
    pub(super) model: Model<'a>,
    pub(super) input: &'a [u8],
    pub(super) words: &'a mut WordWriter<'b>,
}

impl Pass for Encode<'_, '_> {
    #[inline(always)]
    fn run(self, weighting: impl Weighting) -> Result<(), Error> {
        let Self { mut model, input, words } = self;
        let second_groups: [u8; 256] = core::array::from_fn(|byte| model.second_group(byte as u8));
        let mut history = 0;
        let mut upcoming = model.contexts.keys(history);
        for (position, &byte) in input.iter().enumerate() {
            // The next byte's lines arrive while this one is coded.
            let keys = upcoming;
            history = history << 8 | u64::from(byte);
            upcoming = model.contexts.keys(history);
            if let Some(&next) = input.get(position + 1) {
                model.contexts.prefetch(&upcoming, 0);
                model.contexts.prefetch(&upcoming, second_groups[usize::from(next)]);
            }
            model.walk(weighting, &keys, &mut Writing { words, byte })?;
        }
        Ok(())
    }
}

struct Writing<'a, 'b> {
    words: &'a mut WordWriter<'b>,
    byte: u8,
}

impl Side for Writing<'_, '_> {
    #[inline(always)]
    fn prepare(&mut self, _: &Model<'_>, _: &Keys, _: u8, _: usize) -> Result<(), Error> {
        self.words.make_room()
    }

    #[inline(always)]
    fn decide(&mut self, node: u8, probability: u32) -> bool {
        self.words.put(self.byte >= node, probability);
        self.byte >= node
    }
}

pub(super) struct Decode<'a, 'b> {
    pub(super) model: Model<'a>,
    pub(super) words: &'a mut WordReader<'b>,
    pub(super) output: &'a mut [u8],
}

impl Pass for Decode<'_, '_> {
    #[inline(always)]
    fn run(self, weighting: impl Weighting) -> Result<(), Error> {
        let Self { mut model, words, output } = self;
        let mut side = Reading { words, history: 0 };
        for byte in output {
            let keys = model.contexts.keys(side.history);
            model.contexts.prefetch(&keys, 0);
            *byte = model.walk(weighting, &keys, &mut side)?;
            side.history = side.history << 8 | u64::from(*byte);
        }
        Ok(())
    }
}

struct Reading<'a, 'b> {
    words: &'a mut WordReader<'b>,
    history: u64,
}

impl Side for Reading<'_, '_> {
    /// A decoder cannot look ahead, so it fetches for both outcomes of the decision.
    #[inline(always)]
    fn prepare(
        &mut self,
        model: &Model<'_>,
        keys: &Keys,
        node: u8,
        slot: usize,
    ) -> Result<(), Error> {
        for bit in [false, true] {
            match model.tree.child(node, bit) {
                Link::Inner(top) if 2 * slot >= BUCKET => {
                    model.contexts.prefetch(keys, model.groups[usize::from(top)])
                }
                Link::Leaf(byte) => model
                    .contexts
                    .prefetch(&model.contexts.keys(self.history << 8 | u64::from(byte)), 0),
                Link::Inner(_) => {}
            }
        }
        self.words.refill()
    }

    #[inline(always)]
    fn decide(&mut self, _: u8, probability: u32) -> bool {
        self.words.get(probability)
    }
}
