//! Learns a forest from data: parse with the forest so far, keep the strings that save most, and repeat.

mod cluster;
mod gains;
mod grow;
mod parser;
mod plan;
mod sample;

use alloc::vec::Vec;
use core::ops::Range;

use self::cluster::Clusterer;
use self::gains::Gains;
use self::grow::Draft;
use self::parser::Parser;
use self::plan::Shape;
use self::sample::Sample;
use super::format::{Edge, MAX_WORD_LEN, Writer};
use super::{Effort, Kind};

/// The symbols that the first rounds parse, and those in which the savings of pairs are measured.
const SMALL_WINDOW: usize = 1 << 14;
const PAIRS_WINDOW: usize = 1 << 15;
/// The share of a node's count that comes from earlier rounds. Without it the parse of regular data never settles.
const INERTIA: f32 = 0.5;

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
    /// The part of the sample to parse.
    window: Range<usize>,
    /// How much longer it is than the last.
    growth: f32,
    measure: Measure,
}

impl Round {
    /// Moves on to the next `size` symbols of a sample of `len`.
    fn advance(&mut self, size: usize, len: usize) {
        let start = if self.window.end == len { 0 } else { self.window.end.min(len - size) };
        self.growth = size as f32 / self.window.len().max(1) as f32;
        self.window = start..start + size;
    }
}

/// Memory that training reuses.
#[derive(Clone, Debug, Default)]
pub(super) struct Trainer {
    sample: Sample,
    clusterer: Clusterer,
    draft: Draft,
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
        self.sample.draw(messages, if effort == Effort::Best { 4 << 20 } else { 1 << 20 });
        if kind == Kind::Markov {
            self.clusterer.count(&self.sample);
        }
        let mut shape = Shape::choose(kind, self.sample.total, &mut self.clusterer);
        if effort == Effort::Best {
            let mut least = self.trial(shape);
            for rival in shape.rivals(kind, self.sample.total) {
                // The first choice decodes faster, so a rival must be clearly smaller.
                let size = self.trial(rival);
                if size + size / 100 < least {
                    (shape, least) = (rival, size);
                }
            }
        }
        self.grow(shape, effort);
        self.store(shape)
    }

    /// The bits that all the data would take with a table of `shape`, the table included.
    fn trial(&mut self, shape: Shape) -> u64 {
        self.grow(shape, Effort::Fast);
        let table = 8 * self.store(shape).len() as u64;
        let Self { sample, draft, parser, .. } = self;
        parser.link(draft, sample);
        parser.count(&sample.symbols);
        let bits = parser.unlink(draft, [0.0, 1.0]) * u64::from(shape.bits);
        table + (bits as f64 * sample.total as f64 / sample.len.max(1) as f64) as u64
    }

    fn grow(&mut self, shape: Shape, effort: Effort) {
        let next_trees =
            if shape.trees > 1 { self.clusterer.run(shape.context_trees()).0 } else { [0; 256] };
        self.draft.reset(&self.sample, shape.trees, next_trees);
        self.gains.reset(usize::from(self.sample.end()) + 1);
        let len = self.sample.symbols.len();
        if len == 0 {
            return;
        }

        // Words gain one byte a round, so cheap rounds come first, for as long as the longest are in demand.
        let mut round = Round {
            bits: shape.bits,
            max_len: MAX_WORD_LEN as u8,
            window: 0..0,
            growth: 1.0,
            measure: Measure::Nothing,
        };
        let small = len.min(SMALL_WINDOW);
        for depth in 0..MAX_WORD_LEN as u8 {
            round.advance(small, len);
            round.measure = if depth % 3 == 2 { Measure::Pairs } else { Measure::Nothing };
            self.run(&round);
            if self.draft.bytes_beyond(depth) * 100 < small as u64 {
                break;
            }
        }

        let rounds = match effort {
            Effort::Best => 24,
            _ if len == small => 3,
            _ => 8,
        };
        for done in 1..=rounds {
            let (size, measure) = match effort {
                Effort::Best => (len * (2 * done).min(rounds) / rounds, Measure::Nodes),
                _ => (len * (done + 2).pow(2) / (rounds + 2).pow(2), Measure::Pairs),
            };
            round.advance(size.max(small), len);
            round.measure = measure;
            self.run(&round);
            if done == rounds / 2 {
                round.max_len = self.word_limit(shape, round.window.len(), effort);
            }
        }
    }

    /// The narrowest entry of the decoder that few bytes overflow, out of the `parsed` of the last round.
    fn word_limit(&self, shape: Shape, parsed: usize, effort: Effort) -> u8 {
        let lengths = if shape.trees == 1 { [7, 15] } else { [8, 16] };
        let share =
            if effort == Effort::Best { 200 } else { if shape.trees == 1 { 25 } else { 50 } };
        let fits = |&len: &u8| self.draft.bytes_beyond(len) * share < parsed as u64;
        // One tree with longer words would lose the decoder's fastest loop.
        let longest =
            if shape.trees == 1 && effort == Effort::Fast { 15 } else { MAX_WORD_LEN as u8 };
        lengths.into_iter().find(fits).unwrap_or(longest)
    }

    fn run(&mut self, round: &Round) {
        let Self { sample, draft, parser, gains, .. } = self;
        let window = &sample.symbols[round.window.clone()];
        parser.link(draft, sample);
        match round.measure {
            Measure::Nothing => {}
            Measure::Pairs => {
                gains.measure(parser, &window[..window.len().min(PAIRS_WINDOW)], false)
            }
            Measure::Nodes => gains.measure(parser, window, true),
        }
        parser.count(window);
        parser.unlink(draft, [INERTIA * round.growth, 1.0 - INERTIA]);
        draft.select(sample, parser, gains, round.bits, round.max_len);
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
