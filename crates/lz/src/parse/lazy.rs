//! Levels 4 to 6: a match is taken only if none that starts just after it is worth more.

use super::finder::{Finder, MAX_SEARCHED};
use super::matches::{Cursor, Match, step};
use crate::kernel::Window;

/// About the bits of a literal, of a match without its offset, and of a repeated offset.
const LITERAL: i32 = 5;
const MATCH: i32 = 8;
const REPEAT: i32 = 1;
/// What a later match must be worth more, for each place.
const WAIT: i32 = 2;

#[derive(Clone, Copy)]
struct Offer {
    /// About the bits that it saves.
    worth: i32,
    start: usize,
    len: usize,
    offset: usize,
}

#[inline(always)]
fn best_at<const N: usize>(
    finder: &mut Finder,
    ladder: [(usize, u32); N],
    input: Window,
    start: usize,
    repeats: [usize; 2],
) -> Offer {
    let mut best = Offer { worth: 0, start, len: 3, offset: 0 };
    let offer = |len: usize, offset, bits: i32| Offer {
        worth: LITERAL * len as i32 - MATCH - bits,
        start,
        len,
        offset,
    };
    for offset in repeats {
        if input.word(start) as u32 == input.word(start - offset) as u32 {
            let offer = offer(input.common(start, offset), offset, REPEAT);
            best = if offer.worth > best.worth { offer } else { best };
        }
    }
    finder.find(
        ladder,
        input,
        start,
        best.len,
        #[inline(always)]
        |len, offset| {
            let offer = offer(len, offset, 2 + offset.ilog2() as i32);
            best = if offer.worth > best.worth { offer } else { best };
        },
    );
    best
}

/// Fills `matches`, unless the input ends first, and returns their number. It looks up to `patience` places ahead.
#[inline(always)]
pub(super) fn parse<const N: usize>(
    finder: &mut Finder,
    ladder: [(usize, u32); N],
    patience: usize,
    input: Window,
    cursor: &mut Cursor,
    matches: &mut [Match],
) -> usize {
    for (count, slot) in matches.iter_mut().enumerate() {
        let (mut at, mut held) = (cursor.at, None::<Offer>);
        while at < input.end()
            && held.is_none_or(|held| at <= held.start + patience && held.len < MAX_SEARCHED)
        {
            let offer = best_at(finder, ladder, input, at, cursor.repeats);
            let bar = held.map_or(0, |held| held.worth + (at - held.start) as i32 * WAIT);
            held = Some(offer).filter(|offer| offer.worth > bar).or(held);
            at += 1;
            if held.is_none() {
                at += step(at - cursor.anchor, input.word(at - 1)) - 1;
                finder.skip_to(at);
            }
        }
        let Some(Offer { start, len, offset, .. }) = held else { return count };
        *slot = cursor.take(input, start, len, offset);
        finder.skim_to(ladder, input, cursor.at.min(input.end()));
    }
    matches.len()
}
