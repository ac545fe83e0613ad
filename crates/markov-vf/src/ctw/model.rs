//! The walk over a block that the encoder and the decoder share.
//!
//! A decoder cannot know which contexts it needs until it needs them, and each is a cache miss. So
//! the two halves of a block take turns, a group of decisions at a time, in one model and one
//! stream of words. The lines for one half arrive while the other is coded.

use core::ops::Range;

use super::Error;
use super::codewords::{WordReader, WordWriter};
use super::contexts::{BUCKET, Contexts, Keys, LEVELS};
use super::tree::{Link, SymbolTree};
use super::weighting::Weighting;

/// What the encoder and the decoder do differently.
pub(super) trait Side {
    /// Starts a new word if the last has ended.
    fn prepare(&mut self) -> Result<(), Error>;

    /// Codes the decision at `node` for the byte at `position`, given the probability of a 0.
    fn decide(&mut self, position: usize, node: u8, probability: u32) -> bool;

    /// Takes the byte that the decisions led to.
    fn finish_byte(&mut self, position: usize, byte: u8);
}

pub(super) struct Writing<'a, 'b> {
    pub(super) input: &'a [u8],
    pub(super) words: &'a mut WordWriter<'b>,
}

impl Side for Writing<'_, '_> {
    #[inline(always)]
    fn prepare(&mut self) -> Result<(), Error> {
        self.words.make_room()
    }

    #[inline(always)]
    fn decide(&mut self, position: usize, node: u8, probability: u32) -> bool {
        let bit = self.input[position] >= node;
        self.words.put(bit, probability);
        bit
    }

    #[inline(always)]
    fn finish_byte(&mut self, _: usize, _: u8) {}
}

pub(super) struct Reading<'a, 'b> {
    pub(super) words: &'a mut WordReader<'b>,
    pub(super) output: &'a mut [u8],
}

impl Side for Reading<'_, '_> {
    #[inline(always)]
    fn prepare(&mut self) -> Result<(), Error> {
        self.words.refill()
    }

    #[inline(always)]
    fn decide(&mut self, _: usize, _: u8, probability: u32) -> bool {
        self.words.get(probability)
    }

    #[inline(always)]
    fn finish_byte(&mut self, position: usize, byte: u8) {
        self.output[position] = byte;
    }
}

/// One half of the block, between two turns.
struct Half {
    /// The positions of the bytes still to code.
    left: Range<usize>,
    /// Its last eight bytes, newest lowest.
    history: u64,
    keys: Keys,
    /// The inner node that starts its next group.
    top: u8,
}

/// A block of `len` bytes to be coded.
pub(super) struct Pass<'a, S> {
    pub(super) contexts: Contexts<'a>,
    pub(super) tree: &'a SymbolTree,
    pub(super) len: usize,
    pub(super) side: S,
}

impl<S: Side> Pass<'_, S> {
    #[inline(always)]
    pub(super) fn run(self, weighting: impl Weighting) -> Result<(), Error> {
        let Self { mut contexts, tree, len, mut side } = self;
        let Link::Inner(root) = tree.root() else { return Ok(()) };
        let groups = tree.groups(LEVELS);
        let mut halves = [0..len / 2, len / 2..len].map(|left| Half {
            left,
            history: 0,
            keys: contexts.keys(0),
            top: root,
        });
        while halves.iter().any(|half| !half.left.is_empty()) {
            for half in halves.iter_mut().filter(|half| !half.left.is_empty()) {
                let path = contexts.find(&half.keys, groups[usize::from(half.top)]);
                let (mut node, mut slot) = (half.top, 1);
                half.top = loop {
                    side.prepare()?;
                    let decide = |probability| side.decide(half.left.start, node, probability);
                    let (bit, nodes) = weighting.step(contexts.load(&path, slot), decide);
                    contexts.store(&path, slot, nodes);
                    slot = 2 * slot + usize::from(bit);
                    match tree.child(node, bit) {
                        Link::Inner(child) if slot < BUCKET => node = child,
                        Link::Inner(child) => break child,
                        Link::Leaf(byte) => {
                            side.finish_byte(half.left.start, byte);
                            half.left.start += 1;
                            half.history = half.history << 8 | u64::from(byte);
                            half.keys = contexts.keys(half.history);
                            break root;
                        }
                    }
                };
                contexts.prefetch(&half.keys, groups[usize::from(half.top)]);
            }
        }
        Ok(())
    }
}
