//! Which code to build, and what to show of it.

use anyhow::{Result, ensure};
use varfix::huffman::{MAX_RADIX, PrefixCode, WordOrder};
use varfix::markov_vf::SplitRule;

use crate::codes::{self, Code, Prefix};
use crate::messages::Messages;
use crate::{Error, Explanation, Format, Source};

/// A construction from the textbooks.
///
/// ```
/// assert_eq!(varfix_explain::Kind::ShannonFano.name(), "shannon-fano");
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// The best prefix code.
    Huffman,
    /// Words of length log(1/p), rounded up.
    Shannon,
    /// Halve the ranked symbols again and again.
    ShannonFano,
    /// The best prefix-free dictionary for codewords of one length.
    Tunstall,
    /// Dictionaries that parse by longest match.
    Plural,
    /// A Tunstall dictionary for each state.
    Markov,
    /// Dictionaries for any source with these states.
    Universal,
    /// Split a range of indices by each symbol's probability.
    DictionaryFree,
}

impl Kind {
    /// Its name on the command line and in JSON.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Huffman => "huffman",
            Self::Shannon => "shannon",
            Self::ShannonFano => "shannon-fano",
            Self::Tunstall => "tunstall",
            Self::Plural => "plural",
            Self::Markov => "markov",
            Self::Universal => "universal",
            Self::DictionaryFree => "dictionary-free",
        }
    }
}

/// A code to build, and what to show of it. A setting that its kind has no use for is an error.
///
/// ```
/// use varfix_explain::{Format, Kind, Request, Source};
///
/// let request = Request::new(Kind::Huffman).encode("abba").summary().format(Format::Json);
/// let mut json = Vec::new();
/// request.explain(&Source::from_text("abracadabra", 0)?)?.write(&mut json)?;
/// assert!(String::from_utf8(json)?.contains(r#""message_length": 4"#));
/// assert!(request.trees(2).check().is_err());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Request {
    kind: Kind,
    bits: Option<u32>,
    max_length: Option<usize>,
    radix: usize,
    block: Option<usize>,
    canonical: Option<WordOrder>,
    trees: Option<usize>,
    weighted: bool,
    printed_rule: bool,
    messages: Messages,
    summary: bool,
    format: Format,
}

impl Request {
    /// A binary code, shown as a table. Fixed-length codewords have room for twice the symbols.
    pub fn new(kind: Kind) -> Self {
        Self {
            kind,
            bits: None,
            max_length: None,
            radix: 2,
            block: None,
            canonical: None,
            trees: None,
            weighted: false,
            printed_rule: false,
            messages: Messages::default(),
            summary: false,
            format: Format::Table,
        }
    }

    /// The digits in a codeword; for `Universal`, at most 2 to this power of words.
    pub fn bits(mut self, bits: u32) -> Self {
        self.bits = Some(bits);
        self
    }

    /// The longest word of `Huffman`, in digits, or of `Plural`, in symbols.
    pub fn max_length(mut self, max_length: usize) -> Self {
        self.max_length = Some(max_length);
        self
    }

    /// The number of different digits, for `Huffman`, `Shannon` and `Tunstall`.
    pub fn radix(mut self, radix: usize) -> Self {
        self.radix = radix;
        self
    }

    /// Gives a word of a prefix code to each block of this many symbols.
    pub fn block(mut self, block: usize) -> Self {
        self.block = Some(block);
        self
    }

    /// Assigns the words of a prefix code from their lengths alone.
    pub fn canonical(mut self, canonical: WordOrder) -> Self {
        self.canonical = Some(canonical);
        self
    }

    /// The most trees of `Plural`.
    pub fn trees(mut self, trees: usize) -> Self {
        self.trees = Some(trees);
        self
    }

    /// Weighs each word of `Markov` by the state that it ends in.
    pub fn weighted(mut self) -> Self {
        self.weighted = true;
        self
    }

    /// Rounds the shares of `DictionaryFree` down, as the paper prints the rule.
    pub fn printed_rule(mut self) -> Self {
        self.printed_rule = true;
        self
    }

    /// Also encodes a message.
    pub fn encode(mut self, text: &str) -> Self {
        self.messages.encode = Some(text.to_owned());
        self
    }

    /// Also decodes digits. The message has `length` symbols if it ends within its last word.
    pub fn decode(mut self, digits: &str, length: Option<usize>) -> Self {
        (self.messages.decode, self.messages.length) = (Some(digits.to_owned()), length);
        self
    }

    /// Also measures what one flipped bit spoils.
    pub fn errors(mut self) -> Self {
        self.messages.errors = true;
        self
    }

    /// Leaves the words out.
    pub fn summary(mut self) -> Self {
        self.summary = true;
        self
    }

    /// How the answer is written.
    pub fn format(mut self, format: Format) -> Self {
        self.format = format;
        self
    }

    /// Refuses a setting that would have no effect, as [`explain`](Self::explain) does, before there is a source.
    pub fn check(&self) -> Result<(), Error> {
        self.conflicts().map_err(Error::request)
    }

    /// Builds the code, and works out all that was asked.
    pub fn explain<'a>(&self, source: &'a Source) -> Result<Explanation<'a>, Error> {
        self.check()?;
        let code = self.build(source).map_err(Error::request)?;
        let mut notes = Vec::new();
        let messages = self.messages.figures(&*code, source, &mut notes).map_err(Error::input)?;
        Explanation::new(self.kind.name(), code, source, messages, notes)
            .shown(self.format, !self.summary)
    }

    fn conflicts(&self) -> Result<()> {
        use Kind::{DictionaryFree, Huffman, Markov, Plural, Shannon, ShannonFano, Tunstall};
        let kind = self.kind;
        ensure!((2..=MAX_RADIX).contains(&self.radix), "--radix must be from 2 to {MAX_RADIX}");
        ensure!(self.bits != Some(0), "--bits must be at least 1");
        let prefix = matches!(kind, Huffman | Shannon | ShannonFano);
        for (option, given, applies) in [
            ("bits", self.bits.is_some(), !prefix),
            ("max-length", self.max_length.is_some(), matches!(kind, Huffman | Plural)),
            ("radix", self.radix != 2, matches!(kind, Huffman | Shannon | Tunstall)),
            ("block", self.block.is_some(), prefix),
            ("canonical", self.canonical.is_some(), prefix),
            ("trees", self.trees.is_some(), kind == Plural),
            ("weighted", self.weighted, kind == Markov),
            ("printed-rule", self.printed_rule, kind == DictionaryFree),
        ] {
            ensure!(!given || applies, "--{option} does not apply to {}", kind.name());
        }
        let figures = self.messages.any() || self.summary;
        ensure!(
            !figures || matches!(self.format, Format::Table | Format::Json),
            "--encode, --decode, --errors and --summary need --format table or json"
        );
        ensure!(
            !self.messages.errors || self.radix == 2 && self.block.unwrap_or(1) == 1,
            "--errors needs a binary code, without --block"
        );
        Ok(())
    }

    fn build(&self, source: &Source) -> Result<Box<dyn Code>> {
        let (kind, radix) = (self.kind, self.radix);
        let roomy = (2 * source.model.alphabet_size() - 1).ilog(radix) + 1;
        let bits = self.bits.unwrap_or(if kind == Kind::Universal { roomy.max(9) } else { roomy });
        let rule = if self.printed_rule { SplitRule::Printed } else { SplitRule::Rounded };
        Ok(match kind {
            Kind::Huffman | Kind::Shannon | Kind::ShannonFano => Box::new(self.prefix(source)?),
            Kind::Tunstall => Box::new(codes::tunstall(source, radix, bits)?),
            Kind::Plural => Box::new(codes::plural(source, bits, self.trees, self.max_length)?),
            Kind::Markov => Box::new(codes::markov(source, bits, self.weighted)?),
            Kind::Universal => Box::new(codes::universal(source, bits)?),
            Kind::DictionaryFree => Box::new(codes::dictionary_free(source, bits, rule)?),
        })
    }

    fn prefix(&self, source: &Source) -> Result<Prefix> {
        let (kind, radix) = (self.kind, self.radix);
        let code = Prefix::new(source, self.block.unwrap_or(1), |blocks| {
            let code = match (kind, self.max_length) {
                (Kind::Shannon, _) => PrefixCode::shannon(blocks, radix),
                (Kind::ShannonFano, _) => PrefixCode::shannon_fano(blocks),
                (_, Some(limit)) => PrefixCode::dary_length_limited(blocks, radix, limit),
                (_, None) => PrefixCode::dary_huffman(blocks, radix),
            }?;
            Ok(match self.canonical {
                Some(order) => code.canonical(order),
                None => code,
            })
        })?;
        Ok(match (kind, self.max_length, radix) {
            (Kind::Huffman, None, 2) => code.with_shannon_bound()?.with_pmax_bound(),
            (Kind::Huffman | Kind::Shannon, None, _) => code.with_shannon_bound()?,
            _ => code,
        })
    }
}
