//! Learns a forest from data: parse with the forest so far, keep the strings that save most, and repeat.

mod cluster;
mod draft;
mod gains;
mod grow;
mod parser;
mod plan;
mod sample;
mod schedule;

use alloc::vec::Vec;
use core::ops::Range;

use self::cluster::Clusterer;
use self::draft::{Draft, Phrase};
use self::gains::Gains;
use self::grow::Selector;
use self::parser::{Growth, Parser};
use self::plan::Shape;
use self::sample::Sample;
use self::schedule::Schedule;
use super::format::{Edge, MAX_WORD_LEN, Writer};
use super::{Effort, Kind};

/// The symbols that the first rounds parse, and those in which the savings of pairs are measured.
const SMALL_WINDOW: usize = 24 << 10;
const PAIRS_WINDOW: usize = 18 << 10;
/// The least that the last round parses.
const LAST_WINDOW: usize = 32 << 10;
/// An earlier draft is preferred if the last takes this many times its codewords.
const SETBACK: f32 = 1.05;

/// For what a round measures savings anew.
#[derive(Clone, Copy, Debug)]
enum Measure {
    Nothing,
    Pairs,
    Nodes,
}

/// The settings of a round.
#[derive(Clone, Debug)]
struct Round {
    bits: u32,
    max_len: u8,
    /// How often a child must be missed to join during the round, if it may.
    patience: Option<u16>,
    /// The part of the sample to parse.
    window: Range<usize>,
    /// How much longer it is than the last.
    stretch: f32,
    /// As in the schedule.
    inertia: f32,
    measure: Measure,
}

impl Round {
    /// Moves on to the next `size` symbols of a sample of `len`.
    fn advance(&mut self, size: usize, len: usize) {
        let start = if self.window.end == len { 0 } else { self.window.end.min(len - size) };
        self.stretch = size as f32 / self.window.len().max(1) as f32;
        self.window = start..start + size;
    }
}

/// Memory that training reuses.
#[derive(Clone, Debug, Default)]
pub(super) struct Trainer {
    sample: Sample,
    clusterer: Clusterer,
    draft: Draft,
    selector: Selector,
    /// The nodes before this round, and before the round that took the fewest codewords.
    latest: Vec<Phrase>,
    best: Vec<Phrase>,
    parser: Parser,
    gains: Gains,
    edges: Vec<Edge>,
    writer: Writer,
}

impl Trainer {
    /// Learns a table from `messages` and returns it in stored form.
    pub(super) fn train<M: AsRef<[u8]>>(
        &mut self,
        messages: &[M],
        kind: Kind,
        effort: Effort,
    ) -> &[u8] {
        let schedule = Schedule::of(effort);
        self.sample.draw(messages, schedule.sample);
        let mut shape = Shape::choose(kind, &self.sample, &mut self.clusterer);
        if effort == Effort::Best {
            let mut least = self.trial(kind, shape);
            for rival in shape.rivals(kind, self.sample.total) {
                // The first choice decodes faster, so a rival must be clearly smaller.
                let size = self.trial(kind, rival);
                if size + size / 100 < least {
                    (shape, least) = (rival, size);
                }
            }
        }
        self.grow(kind, shape, schedule);
        self.store(shape)
    }

    /// The bits that all the data would take with a table of `shape`, the table included.
    fn trial(&mut self, kind: Kind, shape: Shape) -> u64 {
        self.grow(kind, shape, Schedule::TRIAL);
        let table = 8 * self.store(shape).len() as u64;
        let bits = self.codewords(0..self.sample.symbols.len()) * u64::from(shape.bits);
        table + (bits as f64 * self.sample.total as f64 / self.sample.len.max(1) as f64) as u64
    }

    /// How many codewords the draft takes for `window`.
    fn codewords(&mut self, window: Range<usize>) -> u64 {
        let Self { sample, draft, parser, .. } = self;
        let len = draft.phrases.len();
        parser.link(draft, sample, Growth::NONE);
        parser.count(&sample.symbols[window], draft, Growth::NONE);
        let codewords = parser.unlink(draft, [1.0, 0.0], u32::MAX);
        draft.phrases.truncate(len);
        codewords
    }

    fn grow(&mut self, kind: Kind, shape: Shape, schedule: Schedule) {
        let Schedule { rounds, limit_after, is_eager, inertia, .. } = schedule;
        let next_trees = shape.next_trees(&self.sample, &mut self.clusterer);
        self.draft.reset(&self.sample, shape.trees, next_trees);
        self.gains.reset(usize::from(self.sample.end()) + 1);
        let len = self.sample.symbols.len();
        if len == 0 {
            return;
        }
        // One tree with longer words would lose the decoder's fastest loop.
        let max_len = if kind == Kind::Phrase && is_eager { 15 } else { MAX_WORD_LEN as u8 };
        let mut round = Round {
            bits: shape.bits,
            max_len,
            window: 0..0,
            patience: None,
            stretch: 1.0,
            inertia,
            measure: Measure::Nothing,
        };

        let small = len.min((len / 6).clamp(SMALL_WINDOW / 3, SMALL_WINDOW));
        self.seed(&mut round, small, is_eager);

        // The counts of ever longer windows settle which of the rarer words to keep.
        let mut fewest = f32::INFINITY;
        for done in 1..=rounds {
            let (size, measure) = match (is_eager, done % 2) {
                (false, _) => (len * (2 * done).min(rounds) / rounds, Measure::Nodes),
                (true, 1) => (len * (done + 1) / 16, Measure::Pairs),
                (true, _) => (len * (done + 1) / 16, Measure::Nothing),
            };
            round.advance(size.max(len.min(LAST_WINDOW * done / rounds)).max(small), len);
            round.measure = measure;
            // The last round only weighs what there is.
            let grows = done < rounds && is_eager;
            round.patience = grows.then(|| 2 + (size / (11 * (shape.trees << shape.bits))) as u16);
            self.latest.clone_from(&self.draft.phrases);
            let rate = self.run(&round) as f32 / round.window.len() as f32;
            if rate < fewest {
                fewest = rate;
                self.best.clone_from(&self.latest);
            }
            if done == limit_after {
                round.max_len = self.word_limit(shape, &round, schedule.overflow);
            }
        }

        // On very regular data a small change of words can throw the whole parse, so the last draft may be a bad one.
        round.advance(small, len);
        let last = self.codewords(round.window.clone());
        if last as f32 > SETBACK * fewest * small as f32 {
            // Copied and not swapped, so that each buffer keeps the room that it needs.
            self.latest.clone_from(&self.draft.phrases);
            self.draft.phrases.clone_from(&self.best);
            if (last as f32) < SETBACK * self.codewords(round.window) as f32 {
                self.draft.phrases.clone_from(&self.latest);
            }
        }
    }

    /// Grows words from nothing, in rounds of about `small` symbols.
    fn seed(&mut self, round: &mut Round, small: usize, is_eager: bool) {
        let len = self.sample.symbols.len();
        if !is_eager {
            // Words that gain one byte a round are the better chosen. That goes on while the longest are in demand.
            for depth in 0..round.max_len {
                round.advance(small, len);
                self.run(round);
                if 100 * self.draft.bytes_beyond(depth) < small as u64 {
                    break;
                }
            }
        } else {
            // The first round gives each tree its first bytes, and the others grow words as they parse.
            if self.draft.trees > 1 {
                round.advance((small * 2).div_ceil(5), len);
                self.run(round);
            }
            round.patience = Some(3);
            for _ in 0..3 {
                round.advance(len.min(small * 5 / 3), len);
                self.run(round);
            }
        }
    }

    /// The narrowest entry of the decoder that few bytes of the last `round` overflowed.
    fn word_limit(&self, shape: Shape, round: &Round, overflow: u64) -> u8 {
        let lengths = if shape.trees == 1 { [7, 15] } else { [8, 16] };
        let fits = |&len: &u8| self.draft.bytes_beyond(len) * overflow < round.window.len() as u64;
        lengths.into_iter().find(fits).unwrap_or(round.max_len)
    }

    /// Improves the draft, and returns how many codewords it took before.
    fn run(&mut self, round: &Round) -> u64 {
        let Self { sample, draft, selector, parser, gains, .. } = self;
        let window = &sample.symbols[round.window.clone()];
        let words = draft.trees << round.bits;
        let growth = round.patience.map_or(Growth::NONE, |patience| Growth {
            patience,
            room: words * 3 / 2,
            max_len: round.max_len,
        });
        parser.link(draft, sample, growth);
        match round.measure {
            Measure::Nothing => {}
            Measure::Pairs => gains.measure(
                parser,
                &window[..window
                    .len()
                    .min((sample.symbols.len() / 11).clamp(PAIRS_WINDOW / 3, PAIRS_WINDOW))],
                false,
            ),
            Measure::Nodes => gains.measure(parser, window, true),
        }
        parser.count(window, draft, growth);
        // A child that is rarer than this has no chance, unless it is found to save very much.
        let least = if matches!(round.measure, Measure::Nodes) {
            2
        } else {
            (window.len() / (5 * words)).max(2) as u32
        };
        let codewords =
            parser.unlink(draft, [round.inertia * round.stretch, 1.0 - round.inertia], least);
        selector.select(draft, sample, parser, gains, round.bits, round.max_len);
        codewords
    }

    fn store(&mut self, shape: Shape) -> &[u8] {
        let Self { sample, draft, edges, .. } = self;
        edges.clear();
        for (node, phrase) in (0..).zip(&draft.phrases).skip(draft.first_word()) {
            edges.push(Edge {
                parent: phrase.parent,
                byte: sample.bytes[usize::from(phrase.class)],
                node,
            });
        }
        self.writer.write(shape.bits, draft.trees, &draft.next_trees, edges)
    }
}
