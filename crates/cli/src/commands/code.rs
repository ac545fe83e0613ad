use std::io::{self, BufWriter, Read, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result, ensure};
use clap::ValueEnum;
use varfix::huffman::{PrefixCode, Word, WordOrder};
use varfix::markov_vf::SplitRule;

use crate::codes::{self, Code, Figure, Prefix, Source};
use crate::console::{self, Usage};
use crate::files::Input;
use crate::render::listing::{self, Listing};
use crate::render::visible;
use crate::table::{self, Table};

/// How much of a sample is counted.
const MAX_SAMPLE: usize = 64 << 20;
/// The symbols of the message in which `--errors` flips bits, and the flips.
const TRIAL: (usize, usize) = (2000, 1000);

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Kind {
    /// The best prefix code
    Huffman,
    /// Words of length log(1/p), rounded up
    Shannon,
    /// Halve the ranked symbols again and again
    ShannonFano,
    /// The best prefix-free dictionary for codewords of one length
    Tunstall,
    /// Dictionaries that parse by longest match
    Plural,
    /// A Tunstall dictionary for each state
    Markov,
    /// Dictionaries for any source with these states
    Universal,
    /// Split a range of indices by each symbol's probability
    DictionaryFree,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Format {
    Table,
    Json,
    Csv,
    Dot,
    Svg,
}

#[derive(Clone, Copy, ValueEnum)]
enum Canonical {
    Lexicographic,
    Reverse,
}

#[derive(clap::Args)]
#[group(required = true, multiple = false)]
#[command(next_help_heading = "Source")]
struct Origin {
    /// Symbols with counts, probabilities, fractions or percentages
    #[arg(long, value_name = "a=0.7,b=0.3", allow_hyphen_values = true)]
    probs: Option<String>,
    /// A CSV, TSV, JSON or TOML table of weights, or a Markov source; - is standard input
    #[arg(long, value_name = "TABLE")]
    from: Option<PathBuf>,
    /// Count the characters of STRING
    #[arg(long, value_name = "STRING", allow_hyphen_values = true)]
    text: Option<String>,
    /// Count the bytes of FILE; - is standard input
    #[arg(long, value_name = "FILE")]
    sample: Option<PathBuf>,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Code")]
struct Settings {
    /// Digits in a codeword; for universal, at most 2^N words [default: room for twice the symbols]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    bits: Option<u32>,
    /// The longest word of huffman, in digits, or of plural, in symbols
    #[arg(long, value_name = "N")]
    max_length: Option<usize>,
    /// Code with D different digits (huffman, shannon, tunstall)
    #[arg(long, value_name = "D", value_parser = clap::value_parser!(u16).range(2..=256))]
    radix: Option<u16>,
    /// Give a word to each block of N symbols (prefix codes)
    #[arg(long, value_name = "N")]
    block: Option<usize>,
    /// Assign the words of a prefix code from their lengths alone
    #[arg(long, value_name = "ORDER", num_args = 0..=1, require_equals = true)]
    #[arg(default_missing_value = "lexicographic")]
    canonical: Option<Canonical>,
    /// The most trees of plural [default: 16]
    #[arg(long, value_name = "N")]
    trees: Option<usize>,
    /// Weigh each word of markov by the state that it ends in
    #[arg(long)]
    weighted: bool,
    /// Round the shares of dictionary-free down, as the paper prints the rule
    #[arg(long)]
    printed_rule: bool,
}

#[derive(clap::Args)]
pub(crate) struct Arguments {
    kind: Kind,
    /// Encode a message
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    encode: Option<String>,
    /// Decode a string of digits
    #[arg(long, value_name = "DIGITS")]
    decode: Option<String>,
    /// The symbols in the decoded message, if it ends within its last word
    #[arg(long, value_name = "N", requires = "decode")]
    length: Option<usize>,
    /// Measure what one flipped bit spoils
    #[arg(long)]
    errors: bool,
    /// Leave the words out
    #[arg(long)]
    summary: bool,
    /// The words and figures as a table or JSON, the words as CSV, or the tree
    #[arg(long, value_enum, default_value_t = Format::Table)]
    format: Format,
    #[command(flatten)]
    origin: Origin,
    /// Count each symbol after the N before it [default: 1 for markov, else 0]
    #[arg(long, value_name = "N", conflicts_with_all = ["probs", "from"], help_heading = "Source")]
    order: Option<usize>,
    #[command(flatten)]
    settings: Settings,
}

fn usage(error: anyhow::Error) -> anyhow::Error {
    Usage(format!("{error:#}")).into()
}

fn name(value: impl ValueEnum) -> String {
    value.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
}

/// Up to one byte more than `limit`.
fn read_file(path: &Path, limit: usize) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    Input::open(path)?.take(limit as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

impl Origin {
    fn read(&self, order: usize) -> Result<Source> {
        let noted = |table: Table, origin: &str| {
            table
                .notes
                .iter()
                .for_each(|note| console::warn(format_args!("{origin}: note: {note}")));
            Source::from(table)
        };
        if let Some(list) = &self.probs {
            return Ok(noted(table::read_list(list).context("--probs").map_err(usage)?, "--probs"));
        }
        let Some(path) = self.from.as_ref().or(self.sample.as_ref()) else {
            let text = self.text.as_deref().unwrap_or_default();
            return Source::of_text(text, order).context("--text").map_err(usage);
        };
        let name = Input::name(path);
        let read = || {
            if self.from.is_some() {
                return Ok(noted(table::read(&read_file(path, table::MAX_BYTES)?)?, &name));
            }
            let mut bytes = read_file(path, MAX_SAMPLE)?;
            if bytes.len() > MAX_SAMPLE {
                bytes.pop();
                console::warn(format_args!("{name}: note: counted the first {MAX_SAMPLE} bytes"));
            }
            Source::of_bytes(&bytes, order)
        };
        read().with_context(|| name.clone())
    }
}

impl Arguments {
    /// Refuses an option that would have no effect.
    fn check(&self) -> Result<()> {
        use Kind::{DictionaryFree, Huffman, Markov, Plural, Shannon, ShannonFano, Tunstall};
        let (kind, settings) = (self.kind, &self.settings);
        let prefix = matches!(kind, Huffman | Shannon | ShannonFano);
        for (option, given, applies) in [
            ("bits", settings.bits.is_some(), !prefix),
            ("max-length", settings.max_length.is_some(), matches!(kind, Huffman | Plural)),
            ("radix", settings.radix() != 2, matches!(kind, Huffman | Shannon | Tunstall)),
            ("block", settings.block.is_some(), prefix),
            ("canonical", settings.canonical.is_some(), prefix),
            ("trees", settings.trees.is_some(), kind == Plural),
            ("weighted", settings.weighted, kind == Markov),
            ("printed-rule", settings.printed_rule, kind == DictionaryFree),
        ] {
            ensure!(!given || applies, "--{option} does not apply to {}", name(kind));
        }
        let figures = self.encode.is_some() || self.decode.is_some() || self.errors || self.summary;
        ensure!(
            !figures || matches!(self.format, Format::Table | Format::Json),
            "--encode, --decode, --errors and --summary need --format table or json"
        );
        ensure!(
            !self.errors || settings.radix() == 2 && settings.block.unwrap_or(1) == 1,
            "--errors needs a binary code, without --block"
        );
        Ok(())
    }

    fn messages(&self, code: &dyn Code, source: &Source) -> Result<Vec<Figure>> {
        let (alphabet, mut figures) = (&source.alphabet, Vec::new());
        if let Some(text) = &self.encode {
            let message = alphabet.read(text).context("--encode")?;
            let words = code.encode(&message, alphabet).context("--encode")?;
            let digits: Vec<u8> = words.iter().flat_map(|word| &word.digits).copied().collect();
            let parse: Vec<String> =
                words.iter().map(|word| alphabet.spell(&word.source)).collect();
            let shown = words.iter().map(|word| format!("({})", alphabet.show(&word.source)));
            let unit = if code.radix() == 2 { "bits" } else { "digits" };
            figures.extend([
                Figure::new("parse", "parsed", parse, "").shown_as(shown.collect()),
                Figure::new("encoded", "encoded", code.spell(&digits), ""),
                Figure::new("encoded_length", "length", digits.len(), unit),
                Figure::new("message_length", "", message.len(), ""),
            ]);
            if words.iter().map(|word| word.source.len()).sum::<usize>() > message.len() {
                let len = message.len();
                console::warn(format_args!(
                    "note: the last word was completed; decode with --length {len}"
                ));
            }
        }
        if let Some(text) = &self.decode {
            let decode = || {
                let digits =
                    Word::parse(&text.split_whitespace().collect::<String>(), code.radix())?;
                let mut message = code.decode(&digits)?;
                let (found, wanted) = (message.len(), self.length.unwrap_or(message.len()));
                ensure!(wanted <= found, "the digits hold {found} symbols, not {wanted}");
                message.truncate(wanted);
                Ok(alphabet.message(&message))
            };
            let text = decode().context("--decode")?;
            let shown = text.split(' ').map(visible).collect::<Vec<_>>().join(" ");
            figures.push(Figure::new("decoded", "decoded", text, "").shown_as(shown));
        }
        if self.errors {
            let message: Vec<usize> = source.model.sample(1).take(TRIAL.0).collect();
            let damage = code.propagation(&message, TRIAL.1).context("--errors")?;
            figures.extend([
                Figure::new("flips", "bits flipped in turn", damage.flips().len(), ""),
                Figure::new("mean_spoiled", "spoiled on average", damage.mean_spoiled(), "symbols"),
                Figure::new("max_spoiled", "spoiled at most", damage.max_spoiled(), "symbols"),
                Figure::new(
                    "shifted_share",
                    "the rest shifts after",
                    damage.shifted_share(),
                    "of flips",
                ),
                Figure::new(
                    "detected_share",
                    "the decoder notices",
                    damage.detected_share(),
                    "of flips",
                ),
            ]);
        }
        Ok(figures)
    }
}

impl Settings {
    fn radix(&self) -> usize {
        self.radix.unwrap_or(2).into()
    }

    fn build(&self, kind: Kind, source: &Source) -> Result<Box<dyn Code>> {
        let radix = self.radix();
        let roomy = (2 * source.model.alphabet_size() - 1).ilog(radix) + 1;
        let bits = self.bits.unwrap_or(if kind == Kind::Universal { roomy.max(9) } else { roomy });
        let rule = if self.printed_rule { SplitRule::Printed } else { SplitRule::Rounded };
        Ok(match kind {
            Kind::Huffman | Kind::Shannon | Kind::ShannonFano => {
                Box::new(self.prefix(kind, source)?)
            }
            Kind::Tunstall => Box::new(codes::tunstall(source, radix, bits)?),
            Kind::Plural => Box::new(codes::plural(source, bits, self.trees, self.max_length)?),
            Kind::Markov => Box::new(codes::markov(source, bits, self.weighted)?),
            Kind::Universal => Box::new(codes::universal(source, bits)?),
            Kind::DictionaryFree => Box::new(codes::dictionary_free(source, bits, rule)?),
        })
    }

    fn prefix(&self, kind: Kind, source: &Source) -> Result<Prefix> {
        let radix = self.radix();
        let code = Prefix::new(source, self.block.unwrap_or(1), |blocks| {
            let code = match (kind, self.max_length) {
                (Kind::Shannon, _) => PrefixCode::shannon(blocks, radix),
                (Kind::ShannonFano, _) => PrefixCode::shannon_fano(blocks),
                (_, Some(limit)) => PrefixCode::dary_length_limited(blocks, radix, limit),
                (_, None) => PrefixCode::dary_huffman(blocks, radix),
            }?;
            Ok(match self.canonical {
                Some(Canonical::Lexicographic) => code.canonical(WordOrder::Lexicographic),
                Some(Canonical::Reverse) => code.canonical(WordOrder::Reverse),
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

pub(crate) fn run(arguments: &Arguments) -> Result<ExitCode> {
    let Arguments { kind, summary, format, .. } = *arguments;
    arguments.check().map_err(usage)?;
    let source = arguments.origin.read(arguments.order.unwrap_or((kind == Kind::Markov).into()))?;
    let code = arguments.settings.build(kind, &source).map_err(usage)?;
    let messages = arguments.messages(&*code, &source)?;
    let listing = Listing { code: &*code, alphabet: &source.alphabet };

    match format {
        Format::Table => {
            let words = (!summary).then(|| listing.table()).transpose().unwrap_or_else(|error| {
                console::warn(format_args!("note: the words are left out: {error}"));
                None
            });
            let figures = [code.figures(), &messages].into_iter().filter(|part| !part.is_empty());
            let parts: Vec<String> =
                words.into_iter().chain(figures.map(listing::figures)).collect();
            console::print(parts.join("\n"))?;
        }
        Format::Json | Format::Csv => {
            if !summary {
                listing.check_size().map_err(|error| Usage(format!("{error}; try --summary")))?;
            }
            let figures =
                [&[Figure::new("kind", "", name(kind), "")], code.figures(), &messages].concat();
            let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
            match format {
                Format::Json => listing.json(&figures, !summary, &mut out),
                _ => listing.csv(&mut out),
            }
            .and_then(|()| out.flush())
            .context("cannot write to standard output")?;
        }
        Format::Dot => console::print(listing.picture().map_err(usage)?.dot())?,
        Format::Svg => console::print(listing.picture().map_err(usage)?.svg())?,
    }
    Ok(ExitCode::SUCCESS)
}
