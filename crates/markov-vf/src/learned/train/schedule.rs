//! How long training goes on, and how it spends its rounds.

use crate::learned::Effort;

#[derive(Clone, Copy, Debug)]
pub(super) struct Schedule {
    /// The most bytes in the sample.
    pub(super) sample: usize,
    /// The rounds after seeding, and the one after which the length of words is limited.
    pub(super) rounds: usize,
    pub(super) limit_after: usize,
    /// Whether words gain many bytes within a round. Otherwise they gain one, and each node's saving is measured.
    pub(super) is_eager: bool,
    /// The share of a node's count that comes from earlier rounds. Without it the parse of regular data never settles.
    pub(super) inertia: f32,
    /// The words are cut to a narrower entry of the decoder if under one byte in this many overflows it.
    pub(super) overflow: u64,
}

impl Schedule {
    const FAST: Self = Self {
        sample: 1 << 20,
        rounds: 4,
        limit_after: 3,
        is_eager: true,
        inertia: 0.6,
        overflow: 25,
    };
    const BEST: Self = Self {
        sample: 4 << 20,
        rounds: 24,
        limit_after: 12,
        is_eager: false,
        inertia: 0.5,
        overflow: 200,
    };
    /// For comparing shapes. With fewer rounds the larger ones would be underrated.
    pub(super) const TRIAL: Self = Self { rounds: 8, limit_after: 7, ..Self::FAST };

    pub(super) fn of(effort: Effort) -> Self {
        match effort {
            Effort::Fast => Self::FAST,
            Effort::Best => Self::BEST,
        }
    }
}
