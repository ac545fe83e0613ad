//! What a spec says about the data, and the views of it that the builders need.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::ops::Range;
use std::path::{Path, PathBuf};

use toml::Spanned;
use varfix_models::{Distribution, Histogram, MarkovSource, StateMachine};

use crate::error::{At, Fault};
use crate::syntax::{BySymbol, State, Syntax, span};

/// The most bytes in all the samples of a spec.
const MAX_SAMPLES_LEN: u64 = 256 << 20;
/// The most states times symbols in a model.
const MAX_TRANSITIONS: usize = 1 << 20;
/// The length of the sample that stands for a model where a builder learns from data.
const DRAWN_LEN: usize = 2 << 20;

#[derive(Debug)]
pub(crate) struct Source {
    pub(crate) kind: Kind,
    pub(crate) span: Range<usize>,
}

#[derive(Debug)]
pub(crate) enum Kind {
    Weights(Distribution),
    Lengths(Vec<usize>),
    Model(MarkovSource),
    Samples(Vec<Vec<u8>>),
}

impl Source {
    /// Adds the files that it reads to `inputs`.
    pub(crate) fn new(
        syntax: &Syntax,
        directory: &Path,
        inputs: &mut Vec<PathBuf>,
    ) -> Result<Self, Fault> {
        const KEYS: &str =
            "`weights`, `lengths`, `laplacian`, `bit_density`, `samples` or `[[state]]`";
        let Syntax { weights, lengths, laplacian, bit_density, samples, state, .. } = syntax;
        let given = [
            span(weights),
            span(lengths),
            span(laplacian),
            span(bit_density),
            span(samples),
            span(state),
        ];
        let mut given: Vec<_> = given.into_iter().flatten().collect();
        given.sort_by_key(|span| span.start);
        if let Some(second) = given.get(1) {
            return Err(Fault::new(
                second.clone(),
                format!("there must be only one source: {KEYS}"),
            ));
        }
        let kind = if let Some(weights) = weights {
            Kind::Weights(distribution(weights, 0)?)
        } else if let Some(lengths) = lengths {
            Kind::Lengths(dense(&lengths.get_ref().entries()?, 0))
        } else if let Some(decay) = laplacian {
            bytes_by(decay, |decay, byte| power(decay, byte.min(256 - byte)))?
        } else if let Some(density) = bit_density {
            bytes_by(density, |p, byte| {
                power(p, byte.count_ones()) * power(1.0 - p, 8 - byte.count_ones())
            })?
        } else if let Some(paths) = samples {
            Kind::Samples(read_samples(paths, directory, inputs)?)
        } else if let Some(states) = state {
            Kind::Model(model(states)?)
        } else {
            return Err(Fault::new(
                syntax.codec.span(),
                format!("there is no source: give {KEYS}"),
            ));
        };
        Ok(Self { kind, span: given.swap_remove(0) })
    }

    /// The probability of each symbol by itself. Bytes that samples lack get a small one, so that they can be coded.
    pub(crate) fn distribution(&self) -> Result<Distribution, Fault> {
        match &self.kind {
            Kind::Weights(distribution) => Ok(distribution.clone()),
            Kind::Lengths(lengths) => {
                let weight = |&length: &usize| {
                    if length == 0 { 0.0 } else { power(0.5, length.min(1000) as u32) }
                };
                Distribution::from_weights(&lengths.iter().map(weight).collect::<Vec<_>>())
            }
            Kind::Model(model) => model.block_probabilities(1).and_then(|long_run| {
                // A symbol of a state that the source leaves for good has no share in the long run, but needs a word.
                let mut weights = long_run.probabilities().to_vec();
                for (symbol, ..) in (0..model.states()).flat_map(|state| model.transitions(state)) {
                    weights[symbol] = weights[symbol].max(1e-12);
                }
                Distribution::from_weights(&weights)
            }),
            Kind::Samples(samples) => {
                let mut histogram = Histogram::new();
                samples.iter().for_each(|sample| histogram.add(sample));
                Distribution::from_counts(&histogram.counts().map(|count| (count << 8).max(1)))
            }
        }
        .at(self.span.clone())
    }

    /// [`distribution`](Self::distribution) as counts of bytes.
    pub(crate) fn histogram(&self) -> Result<Histogram, Fault> {
        let distribution = self.distribution()?;
        let mut counts = [0; 256];
        for (symbol, p) in
            distribution.probabilities().iter().enumerate().filter(|(_, p)| **p > 0.0)
        {
            let count = counts
                .get_mut(symbol)
                .ok_or_else(|| format!("symbol {symbol} is no byte, and this table is for bytes"));
            *count.at(self.span.clone())? = (p * f64::from(1 << 24)).ceil() as u64;
        }
        Histogram::from_counts(counts).at(self.span.clone())
    }

    /// The samples, or one drawn from the source with a fixed seed.
    pub(crate) fn samples(&self) -> Result<Cow<'_, [Vec<u8>]>, Fault> {
        let mut sampler = match &self.kind {
            Kind::Samples(samples) => return Ok(samples.into()),
            Kind::Model(model) => model.sample(0),
            _ => self.distribution()?.sample(0),
        };
        Ok(vec![sampler.bytes(DRAWN_LEN).at(self.span.clone())?].into())
    }
}

/// By repeated multiplication, which unlike `powi` rounds alike everywhere.
fn power(base: f64, exponent: u32) -> f64 {
    (0..exponent).fold(1.0, |product, _| product * base)
}

/// A family of sources of bytes with one parameter. Every byte stays possible.
fn bytes_by(parameter: &Spanned<f64>, weight: impl Fn(f64, u32) -> f64) -> Result<Kind, Fault> {
    let value = *parameter.get_ref();
    if !(value > 0.0 && value < 1.0) {
        return Err(Fault::new(parameter.span(), format!("{value} is not between 0 and 1")));
    }
    let weights: Vec<f64> = (0..256).map(|byte| weight(value, byte).max(1e-30)).collect();
    Distribution::from_weights(&weights).map(Kind::Weights).at(parameter.span())
}

fn dense<T: Copy + Default>(entries: &BTreeMap<usize, &Spanned<T>>, least_len: usize) -> Vec<T> {
    let len = entries.last_key_value().map_or(0, |(symbol, _)| symbol + 1).max(least_len);
    (0..len)
        .map(|symbol| entries.get(&symbol).map(|value| *value.get_ref()).unwrap_or_default())
        .collect()
}

fn distribution(weights: &Spanned<BySymbol<f64>>, least_len: usize) -> Result<Distribution, Fault> {
    let entries = weights.get_ref().entries()?;
    let values = dense(&entries, least_len);
    // Whole numbers are kept as counts, for which the builders break ties exactly.
    let whole = values.iter().all(|&value| value as u64 as f64 == value && value < 2e15);
    let counts = || values.iter().map(|&value| value as u64).collect::<Vec<_>>();
    let result = if whole {
        Distribution::from_counts(&counts())
    } else {
        Distribution::from_weights(&values)
    };
    result.map_err(|error| match error {
        varfix_models::Error::InvalidWeight { symbol, .. } => {
            Fault::new(entries[&symbol].span(), error)
        }
        _ => Fault::new(weights.span(), error),
    })
}

fn read_samples(
    paths: &Spanned<Vec<Spanned<String>>>,
    directory: &Path,
    inputs: &mut Vec<PathBuf>,
) -> Result<Vec<Vec<u8>>, Fault> {
    let (mut samples, mut total) = (Vec::new(), 0);
    for name in paths.get_ref() {
        let path = directory.join(name.get_ref());
        let sample = crate::read_at_most(&path, MAX_SAMPLES_LEN)
            .map_err(|error| format!("{}: {error}", path.display()));
        let sample = sample.at(name.span())?;
        total += sample.len() as u64;
        if total > MAX_SAMPLES_LEN {
            return Err(Fault::new(
                name.span(),
                format!("the samples are over the limit of {MAX_SAMPLES_LEN} bytes"),
            ));
        }
        samples.push(sample);
        inputs.push(path);
    }
    if total == 0 { Err(Fault::new(paths.span(), "the samples are empty")) } else { Ok(samples) }
}

/// The source starts in the first state.
fn model(states: &Spanned<Vec<State>>) -> Result<MarkovSource, Fault> {
    let (list, mut numbers, mut alphabet) = (states.get_ref(), BTreeMap::new(), 0);
    for (number, State { name, weights, .. }) in list.iter().enumerate() {
        if numbers.insert(name.get_ref().as_str(), number).is_some() {
            return Err(Fault::new(
                name.span(),
                format!("two states are named {:?}", name.get_ref()),
            ));
        }
        alphabet = weights
            .get_ref()
            .entries()?
            .last_key_value()
            .map_or(0, |(symbol, _)| symbol + 1)
            .max(alphabet);
    }
    if list.len() * alphabet > MAX_TRANSITIONS {
        let message = format!(
            "{} states of {alphabet} symbols are over the limit of {MAX_TRANSITIONS} pairs",
            list.len()
        );
        return Err(Fault::new(states.span(), message));
    }
    let (mut letters, mut rows) = (Vec::new(), Vec::new());
    for (number, state) in list.iter().enumerate() {
        let distribution = distribution(&state.weights, alphabet)?;
        let named = state
            .next
            .as_ref()
            .map(|next| next.get_ref().entries())
            .transpose()?
            .unwrap_or_default();
        let next = |(symbol, &p): (usize, &f64)| match named.get(&symbol) {
            Some(name) => {
                let missing = || format!("no state is named {:?}", name.get_ref());
                numbers.get(name.get_ref().as_str()).copied().ok_or_else(missing).at(name.span())
            }
            None if p == 0.0 => Ok(number),
            None => by_history(state.name.get_ref(), symbol, &numbers).at(state.weights.span()),
        };
        rows.push(
            distribution
                .probabilities()
                .iter()
                .enumerate()
                .map(next)
                .collect::<Result<Vec<_>, _>>()?,
        );
        letters.push(distribution);
    }
    StateMachine::from_rows(&rows)
        .and_then(|machine| MarkovSource::new(machine, letters))
        .at(states.span())
}

/// Where states are named for the text just seen: the one with the longest name that the text now ends with.
fn by_history(name: &str, symbol: usize, numbers: &BTreeMap<&str, usize>) -> Result<usize, String> {
    let text =
        char::from_u32(symbol as u32).map(|last| format!("{name}{last}")).unwrap_or_default();
    let mut suffixes = text.char_indices().map(|(start, _)| &text[start..]).chain([""]);
    let found = suffixes.find_map(|suffix| numbers.get(suffix).copied());
    found.ok_or_else(|| {
        format!(
            "no state follows symbol {symbol}: add `next`, or a state named for an end of {text:?}"
        )
    })
}
