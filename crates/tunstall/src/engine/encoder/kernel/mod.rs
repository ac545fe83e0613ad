//! The automaton that parses bytes, one step a byte with no branch.
//!
//! Bytes are first mapped to *classes*, the likelier ones low. A state is a node of the forest, held in one word, and
//! each step loads two candidates for the next:
//!
//! - the node's child, at `base + class` of a double array (Aoe, 1989). The children of all nodes are interleaved
//!   there. No two nodes share a base, so a slot that is marked with the class belongs to this node;
//! - the node that starts a new word, at `row + class`, where `row` is that of the tree which follows this word.
//!
//! A word ends where the second candidate is taken. The walk only leaves a trail of states, and a second pass picks
//! the codewords out of it. That way no address of a store depends on the parse, and the second pass can use SIMD.
#![allow(unsafe_code)]

mod gather;

use alloc::vec::Vec;
use core::hint::select_unpredictable;

pub(super) use self::gather::room_for;
use crate::stream::GROUP;

/// The steps in a trail: few enough to leave the cache to the slots.
const TRAIL: usize = 248;
/// Rows start at multiples of this.
pub(super) const ROW_ALIGN: usize = 1 << 5;
/// Rows lie below this.
pub(super) const MAX_ROW: usize = ROW_ALIGN << 13;
/// Bases lie below this.
pub(super) const MAX_BASE: usize = 1 << 19;

/// A state in a slot. From the top: base (19 bits), row (13), codeword (16), advance (8), class (8).
///
/// The advance counts the codewords written on the way to the state. It is zero in the double array and only there,
/// so the low 16 bits of no other slot equal a class.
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
}

/// Invariant: each state in `slots` [`fits`](Self::fits), and each class is below 256.
#[derive(Clone, Debug)]
pub(super) struct Machine {
    classes: [u32; 256],
    slots: Vec<State>,
    /// For each lane, the low halves of its states.
    trails: [[u32; TRAIL + 1]; GROUP],
}

impl Default for Machine {
    fn default() -> Self {
        Self { classes: [0; 256], slots: Vec::new(), trails: [[0; TRAIL + 1]; GROUP] }
    }
}

impl Machine {
    /// Takes `slots`, padded so that no step can leave them.
    pub(super) fn load(&mut self, classes: &[u8; 256], mut slots: Vec<State>) {
        let reach =
            slots.iter().fold(0, |reach, state| reach.max(state.base().max(state.row()) as i32));
        slots.resize(slots.len().max(reach as usize + 256), State::VACANT);
        (self.classes, self.slots) = (classes.map(u32::from), slots);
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
    pub(super) fn run<const N: usize>(
        &mut self,
        states: &mut [State; N],
        inputs: [&[u8]; N],
        outputs: [&mut [u16]; N],
    ) -> [usize; N] {
        let (len, mut counts) = (inputs[0].len(), [0; N]);
        for start in (0..len).step_by(TRAIL) {
            let steps = TRAIL.min(len - start);
            self.walk(states, inputs.map(|input| &input[start..start + steps]));
            for l in 0..N {
                counts[l] +=
                    gather::gather(&self.trails[l][..=steps], &mut outputs[l][counts[l]..]);
            }
        }
        counts
    }

    #[inline(never)]
    #[expect(clippy::needless_range_loop, reason = "the indices are into several arrays")]
    fn walk<const N: usize>(&mut self, states: &mut [State; N], inputs: [&[u8]; N]) {
        let len = inputs[0].len();
        assert!(len <= TRAIL && (0..N).all(|l| self.fits(states[l]) && inputs[l].len() == len));
        let (slots, mut current) = (self.slots.as_ptr(), *states);
        for i in 0..len {
            for l in 0..N {
                let (state, class) = (current[l], self.classes[usize::from(inputs[l][i])]);
                self.trails[l][i] = state.0 as u32;
                // Volatile, or the compiler chooses an address and loads again, which doubles the latency.
                // SAFETY: the state fits, as checked above at first and by the invariant after.
                let (child, fresh) = unsafe {
                    let column = slots.add(class as usize);
                    (
                        column.add(state.base()).read_volatile(),
                        column.add(state.row()).read_volatile(),
                    )
                };
                current[l] =
                    State(select_unpredictable(child.0 as u16 == class as u16, child.0, fresh.0));
            }
        }
        (0..N).for_each(|l| self.trails[l][len] = current[l].0 as u32);
        *states = current;
    }
}
