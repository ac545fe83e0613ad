//! The automaton that parses bytes, one step a byte with no branch.
//!
//! Bytes are first mapped to *classes*, the likelier ones low. A state is a node of the forest, held in one word, and
//! each step loads two candidates for the next:
//!
//! - the node's child, at `base + class` of a double array (Aoe, 1989). The children of all nodes are interleaved
//!   there. No two nodes share a base, so a slot that is marked with the class belongs to this node;
//! - the node that starts a new word, at `row + class`, where `row` is that of the tree which follows this word.
//!
//! The state's codeword is stored at every step, and the output advances only if the second candidate is taken. An
//! escape is codeword 0, so storing zeros after the codeword and advancing further writes escapes too.
#![allow(unsafe_code)]

use alloc::vec::Vec;
use core::hint::select_unpredictable;

use crate::MAX_ESCAPES;

/// Rows start at multiples of this.
pub(super) const ROW_ALIGN: usize = 1 << 5;
/// Rows lie below this.
pub(super) const MAX_ROW: usize = ROW_ALIGN << 13;
/// Bases lie below this.
pub(super) const MAX_BASE: usize = 1 << 19;

/// A state in a slot. From the top: base (19 bits), row (13), codeword (16), advance (8), class (8).
///
/// The advance is zero in the double array and only there, so the low 16 bits of no other slot equal a class.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct State(u64);

impl State {
    /// A slot of the double array that holds no node.
    pub(super) const VACANT: Self = Self(1 << 8);

    pub(super) fn new(base: usize, row: usize, codeword: usize) -> Self {
        debug_assert!(
            base < MAX_BASE
                && row < MAX_ROW
                && row.is_multiple_of(ROW_ALIGN)
                && codeword >> 16 == 0
        );
        Self((base as u64) << 45 | ((row / ROW_ALIGN) as u64) << 32 | (codeword as u64) << 16)
    }

    /// The state marked as the child by `class`.
    pub(super) fn in_class(self, class: u8) -> Self {
        Self(self.0 | u64::from(class))
    }

    /// The state reached after one more codeword is written.
    pub(super) fn after_codeword(self) -> Self {
        Self(self.0 + (1 << 8))
    }

    fn base(self) -> usize {
        (self.0 >> 45) as usize
    }

    pub(super) fn row(self) -> usize {
        (self.0 >> 32) as usize % (MAX_ROW / ROW_ALIGN) * ROW_ALIGN
    }

    pub(super) fn codeword(self) -> u16 {
        (self.0 >> 16) as u16
    }

    /// Four codewords as they lie in memory: this one, then escapes.
    fn codeword_and_zeros(self) -> u64 {
        u64::from(self.codeword()) << if cfg!(target_endian = "big") { 48 } else { 0 }
    }

    fn advance(self) -> usize {
        usize::from((self.0 >> 8) as u8)
    }
}

/// Invariant: each state in `slots` [`fits`](Self::fits).
#[derive(Clone, Debug)]
pub(super) struct Machine {
    classes: [u8; 256],
    slots: Vec<State>,
}

impl Default for Machine {
    fn default() -> Self {
        Self { classes: [0; 256], slots: Vec::new() }
    }
}

/// The codewords that a lane needs room for to parse `len` bytes.
pub(super) const fn room_for(len: usize) -> usize {
    len * (1 + MAX_ESCAPES) + size_of::<u64>() / size_of::<u16>()
}

impl Machine {
    /// Takes `slots`, padded so that no step can leave them.
    pub(super) fn new(classes: [u8; 256], mut slots: Vec<State>) -> Self {
        let (mut reach, mut advances) = (0, 0);
        for state in &slots {
            reach = reach.max(state.base().max(state.row()) as i32);
            advances |= state.advance();
        }
        assert!(advances <= 1 + MAX_ESCAPES);
        slots.resize(slots.len().max(reach as usize + 256), State::VACANT);
        Self { classes, slots }
    }

    /// Gives up the slots, for their memory.
    pub(super) fn take_slots(&mut self) -> Vec<State> {
        core::mem::take(&mut self.slots)
    }

    fn fits(&self, state: State) -> bool {
        state.base().max(state.row()) + 256 <= self.slots.len()
    }

    /// Steps each of `states` through its input, all of one length, and writes the codewords of the words that end.
    /// Returns how many each lane wrote.
    #[inline(never)]
    pub(super) fn run<const N: usize>(
        &self,
        states: &mut [State; N],
        inputs: [&[u8]; N],
        outputs: [&mut [u16]; N],
    ) -> [usize; N] {
        let len = inputs[0].len();
        assert!((0..N).all(|l| self.fits(states[l])
            && inputs[l].len() == len
            && outputs[l].len() >= room_for(len)));
        let starts = outputs.map(<[u16]>::as_mut_ptr);
        let (mut outputs, mut current) = (starts, *states);
        #[expect(clippy::needless_range_loop, reason = "the index is into every lane")]
        for i in 0..len {
            // All loads come before all stores, since a load may have to wait for the address of an earlier store.
            let next: [_; N] = core::array::from_fn(|l| {
                let class = self.classes[usize::from(inputs[l][i])];
                // SAFETY: the state fits, as checked above at first and by the invariant after.
                let (child, fresh) = unsafe {
                    let column = self.slots.as_ptr().add(class.into());
                    (
                        column.add(current[l].base()).read_volatile(),
                        column.add(current[l].row()).read_volatile(),
                    )
                };
                State(select_unpredictable(child.0 as u16 == u16::from(class), child.0, fresh.0))
            });
            for l in 0..N {
                // SAFETY: `new` saw that no step advances by more than `room_for` allows, which adds one store.
                unsafe {
                    outputs[l].cast::<u64>().write_unaligned(current[l].codeword_and_zeros());
                    outputs[l] = outputs[l].add(next[l].advance());
                }
            }
            current = next;
        }
        *states = current;
        core::array::from_fn(|l| (outputs[l].addr() - starts[l].addr()) / size_of::<u16>())
    }
}
