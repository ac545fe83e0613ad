//! Levels 1 to 3: each hash remembers one place, and the first good match is taken.

use super::matches::{Cursor, Match, entry, hash, step};
use crate::kernel::{Window, prefetch};

/// A table whose length is a power of two, for the first `LEN` bytes at each place.
pub(super) struct Slots<'a, const LEN: u32> {
    entries: &'a mut [u32],
}

impl<'a, const LEN: u32> Slots<'a, LEN> {
    #[inline(always)]
    pub(super) fn new(entries: &'a mut [u32]) -> Self {
        assert!(!entries.is_empty());
        Self { entries }
    }

    #[inline(always)]
    fn index(&self, hash: u64) -> usize {
        (hash >> 44) as usize & (self.entries.len() - 1)
    }

    /// Enters `at`, where `word` is. Returns the offset of the place that it replaces, if that may have the same bytes.
    #[inline(always)]
    fn swap(&mut self, at: usize, word: u64) -> Option<usize> {
        let hash = hash(word, LEN);
        let (new, index) = (entry(at, hash), self.index(hash));
        let old = core::mem::replace(&mut self.entries[index], new);
        (old as u8 == new as u8).then_some(at - (old >> 8) as usize)
    }

    #[inline(always)]
    fn prefetch(&self, word: u64) {
        prefetch(self.entries, self.index(hash(word, LEN)));
    }
}

/// Fills `matches`, unless the input ends first, and returns their number.
#[inline(always)]
pub(super) fn single<const LEN: u32>(
    input: Window,
    mut slots: Slots<LEN>,
    saved: &mut Cursor,
    matches: &mut [Match],
) -> usize {
    let (mut cursor, last, mut count) = (*saved, input.end().saturating_sub(2), 0);
    'all: for slot in matches {
        let (mut at, [repeat, other]) = (cursor.at, cursor.repeats);
        let (start, len, offset) = 'found: {
            if at < last && input.word(at) as u32 == input.word(at - other) as u32 {
                slots.swap(at, input.word(at));
                break 'found (at, input.common(at, other), other);
            }
            loop {
                if at >= last {
                    break 'all;
                }
                let second = input.word(at + 1);
                let (here, next) = (slots.swap(at, input.word(at)), slots.swap(at + 1, second));
                if let Some(offset) = here
                    && let len @ 4.. = input.common(at, offset)
                {
                    if second as u32 == input.word(at + 1 - repeat) as u32
                        && let again = input.common(at + 1, repeat)
                        && again + 3 > len
                    {
                        break 'found (at + 1, again, repeat);
                    }
                    break 'found (at, len, offset);
                }
                if second as u32 == input.word(at + 1 - repeat) as u32 {
                    break 'found (at + 1, input.common(at + 1, repeat), repeat);
                }
                if let Some(offset) = next
                    && let len @ 4.. = input.common(at + 1, offset)
                {
                    break 'found (at + 1, len, offset);
                }
                at += 2 * step(at - cursor.anchor, second);
            }
        };
        (*slot, count) = (cursor.take(input, start, len, offset), count + 1);
        if cursor.at < last {
            slots.swap(at + 2, input.word(at + 2));
            slots.swap(cursor.at - 2, input.word(cursor.at - 2));
        }
    }
    *saved = cursor;
    count
}

/// The same with two tables. A match of 8 bytes is preferred to a short one, even if it starts a byte later.
#[inline(always)]
pub(super) fn double(
    input: Window,
    mut long: Slots<8>,
    mut short: Slots<5>,
    saved: &mut Cursor,
    matches: &mut [Match],
) -> usize {
    let (mut cursor, last, mut count) = (*saved, input.end().saturating_sub(2), 0);
    'all: for slot in matches {
        let (mut at, [repeat, other]) = (cursor.at, cursor.repeats);
        let (start, len, offset) = loop {
            if at >= last {
                break 'all;
            }
            let (first, second) = (input.word(at), input.word(at + 1));
            let (far, near) = (long.swap(at, first), short.swap(at, first));
            long.prefetch(second);
            let again = if at == cursor.anchor && first as u32 == input.word(at - other) as u32 {
                Some((at, other))
            } else {
                (second as u32 == input.word(at + 1 - repeat) as u32).then_some((at + 1, repeat))
            };
            if let Some((start, repeat)) = again {
                let len = input.common(start, repeat);
                if let Some(offset) = far
                    && let longer = input.common(at, offset)
                    && longer > len + 3
                {
                    break (at, longer, offset);
                }
                break (start, len, repeat);
            }
            let (len, offset) = if let Some(offset) = far
                && let len @ 6.. = input.common(at, offset)
            {
                (len, offset)
            } else if let Some(offset) = near
                && let len @ 5.. = input.common(at, offset)
            {
                (len, offset)
            } else {
                at += step(at - cursor.anchor, first);
                continue;
            };
            if let Some(later) = long.swap(at + 1, second)
                && let longer = input.common(at + 1, later)
                && longer > len
            {
                break (at + 1, longer, later);
            }
            break (at, len, offset);
        };
        (*slot, count) = (cursor.take(input, start, len, offset), count + 1);
        if cursor.at < last {
            long.swap(at + 2, input.word(at + 2));
            short.swap(at + 2, input.word(at + 2));
            long.swap(cursor.at - 2, input.word(cursor.at - 2));
            short.swap(cursor.at - 1, input.word(cursor.at - 1));
        }
    }
    *saved = cursor;
    count
}
