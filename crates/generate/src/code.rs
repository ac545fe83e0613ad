//! Builds the code that a spec asks for.

use varfix_huffman::{PrefixCode, WordOrder, block};
use varfix_markov_vf::markov::{self, Effort};
use varfix_markov_vf::{PerState, phrase};
use varfix_models::Distribution;
use varfix_tunstall::{Dictionary, Forest, Plural, Size};

use crate::error::{At, Fault};
use crate::source::{Kind, Source};
use crate::syntax::{CodecName, LayoutName, Syntax, span, value};
use varfix_frame::Table;

pub(crate) enum Code {
    Prefix(PrefixCode),
    Forest(Forest<'static>),
}

/// The longest Huffman word by default: what a 32-bit CPU handles well, and more than any real source calls for.
const MAX_LENGTH: usize = 24;
/// The most codewords in all the trees of a forest. Source for more would take minutes to compile.
const MAX_CODEWORDS: usize = 1 << 18;

/// Splitting a word of a proper tree takes a codeword for every symbol, so by default there is room for 16 splits.
const GROWTH_BITS: u32 = 4;

fn width(symbols: usize) -> u32 {
    symbols.next_power_of_two().ilog2()
}

fn possible(distribution: &Distribution) -> usize {
    distribution.probabilities().iter().filter(|&&p| p > 0.0).count()
}

/// Refuses a key that would have no effect.
pub(crate) fn check_settings(syntax: &Syntax, source: &Source) -> Result<(), Fault> {
    let codec = *syntax.codec.get_ref();
    let block = value(&syntax.layout) == Some(LayoutName::Block);
    let allowed: &[&str] = match (codec, &source.kind) {
        (CodecName::Huffman, Kind::Lengths(_)) if block => &["layout"],
        (CodecName::Huffman, _) if block => &["max_length", "layout"],
        (CodecName::Huffman, Kind::Lengths(_)) => &["bit_order", "layout"],
        (CodecName::Huffman, _) => &["max_length", "bit_order", "layout"],
        (CodecName::Tunstall, _) if value(&syntax.plural) == Some(false) => &["bits", "plural"],
        (CodecName::Tunstall, _) => &["bits", "plural", "trees", "max_word_length"],
        (CodecName::Markov, Kind::Model(_)) => &["bits"],
        (CodecName::Markov | CodecName::Phrase, _) => &[],
    };
    match syntax.settings().find(|(key, _)| !allowed.contains(key)) {
        Some((key, span)) => Err(Fault::new(
            span,
            format!("`{key}` does not apply to {} as specified here", codec.codec()),
        )),
        None => Ok(()),
    }
}

impl Code {
    pub(crate) fn new(syntax: &Syntax, source: &Source) -> Result<Self, Fault> {
        let bits_span = span(&syntax.bits).unwrap_or(source.span.clone());
        let bits = |wanted: u32, trees: usize| {
            let room = (MAX_CODEWORDS / trees.max(1)).max(2).ilog2();
            let bits = value(&syntax.bits).unwrap_or(wanted.max(8).min(room));
            let message = || {
                format!(
                    "{trees} trees of {bits} bits are over the limit of {MAX_CODEWORDS} codewords"
                )
            };
            (trees <= MAX_CODEWORDS.checked_shr(bits).unwrap_or(0))
                .then_some(bits)
                .ok_or_else(message)
                .at(bits_span.clone())
        };
        let forest = match (*syntax.codec.get_ref(), &source.kind) {
            (CodecName::Huffman, _) => {
                let block = value(&syntax.layout) == Some(LayoutName::Block);
                return prefix_code(
                    syntax,
                    source,
                    if block { block::MAX_CODE_LEN.into() } else { MAX_LENGTH },
                )
                .map(Self::Prefix);
            }
            (CodecName::Tunstall, _) if value(&syntax.plural) == Some(false) => {
                let distribution = source.distribution()?;
                let size = Size::Bits(bits(width(possible(&distribution)) + GROWTH_BITS, 1)?);
                Dictionary::tunstall(&distribution, size)
                    .and_then(|words| Forest::from_dictionary(&words))
                    .at(bits_span)?
            }
            (CodecName::Tunstall, _) => {
                let (distribution, trees) =
                    (source.distribution()?, value(&syntax.trees).unwrap_or(4));
                let possible = possible(&distribution);
                let bits = bits(width(distribution.alphabet_size()), trees)?;
                let max_word_len = value(&syntax.max_word_length).unwrap_or(64);
                // Where single symbols would take up much of a tree, the rare ones share an escape.
                let escape = possible > (1 << bits) / 4
                    && distribution.alphabet_size() <= 1 << bits
                    && possible > 16;
                let zero =
                    [(trees, span(&syntax.trees)), (max_word_len, span(&syntax.max_word_length))];
                let blame = zero
                    .into_iter()
                    .find_map(|(value, span)| span.filter(|_| value == 0))
                    .unwrap_or(bits_span);
                Plural::new(bits)
                    .trees(trees)
                    .max_word_len(max_word_len)
                    .escape(escape)
                    .build(&distribution)
                    .at(blame)?
            }
            (CodecName::Markov, Kind::Model(model)) => {
                let code = PerState::weighted(
                    model,
                    bits(width(possible(&source.distribution()?)) + GROWTH_BITS, model.states())?,
                )
                .at(bits_span.clone())?;
                code.block_forest().at(bits_span)?
            }
            (CodecName::Markov, _) => {
                markov::Table::train_with(&source.samples()?, Effort::Best).forest().clone()
            }
            (CodecName::Phrase, _) => {
                phrase::Table::train_with(&source.samples()?, Effort::Best).forest().clone()
            }
        };
        Ok(Self::Forest(forest))
    }
}

fn prefix_code(
    syntax: &Syntax,
    source: &Source,
    default_limit: usize,
) -> Result<PrefixCode, Fault> {
    if let Kind::Lengths(lengths) = &source.kind {
        return PrefixCode::from_lengths(lengths, 2).at(source.span.clone());
    }
    let distribution: Distribution = source.distribution()?;
    let code = PrefixCode::length_limited(
        &distribution,
        value(&syntax.max_length).unwrap_or(default_limit),
    );
    Ok(code
        .at(span(&syntax.max_length).unwrap_or(source.span.clone()))?
        .canonical(WordOrder::Lexicographic))
}

/// The table of the SIMD block coder that has the lengths of `code`.
pub(crate) fn block_table(code: &PrefixCode) -> Result<block::Table, String> {
    let mut lengths = [0; 256];
    for (symbol, word) in code.words() {
        let length = lengths
            .get_mut(symbol)
            .ok_or_else(|| format!("symbol {symbol} is no byte, and this table is for bytes"))?;
        *length = word.digits().len().try_into().unwrap_or(u8::MAX);
    }
    block::Table::from_lengths(&lengths)
        .map_err(|error| format!("the block coder cannot use this code: {error}"))
}

pub(crate) fn frame_table(syntax: &Syntax, source: &Source) -> Result<Table, Fault> {
    let span = source.span.clone();
    match *syntax.codec.get_ref() {
        CodecName::Huffman => {
            block_table(&prefix_code(syntax, source, block::MAX_CODE_LEN.into())?)
                .map(Table::from)
                .at(span)
        }
        CodecName::Tunstall => {
            varfix_tunstall::block::Table::covering(&source.histogram()?).map(Table::from).at(span)
        }
        codec => Table::train(codec.codec(), &source.samples()?).at(span),
    }
}
