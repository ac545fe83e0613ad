use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result};
use clap::ValueEnum;
use varfix::huffman::WordOrder;
use varfix_explain::{self as explain, Request, Source};

use crate::console::{self, Usage};
use crate::files::Input;

/// How much of a sample is counted.
const MAX_SAMPLE: usize = 64 << 20;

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

/// Up to one byte more than `limit`.
fn read_file(path: &Path, limit: usize) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    Input::open(path)?.take(limit as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

impl Origin {
    fn read(&self, order: usize) -> Result<Source> {
        let typed = |flag: &str, source: Result<Source, explain::Error>| {
            source
                .map(|source| (flag.to_owned(), source))
                .map_err(|error| Usage(format!("{flag}: {error}")))
        };
        let (name, source) = match (&self.probs, self.from.as_ref().or(self.sample.as_ref())) {
            (Some(list), _) => typed("--probs", Source::from_list(list))?,
            (_, Some(path)) => {
                let name = Input::name(path);
                (name.clone(), self.read_path(path, order).context(name)?)
            }
            _ => {
                typed("--text", Source::from_text(self.text.as_deref().unwrap_or_default(), order))?
            }
        };
        source.notes().iter().for_each(|note| console::warn(format_args!("{name}: note: {note}")));
        Ok(source)
    }

    fn read_path(&self, path: &Path, order: usize) -> Result<Source> {
        if self.from.is_some() {
            return Ok(Source::from_table(&read_file(path, Source::MAX_TABLE_LEN)?)?);
        }
        let mut bytes = read_file(path, MAX_SAMPLE)?;
        if bytes.len() > MAX_SAMPLE {
            bytes.pop();
            let name = Input::name(path);
            console::warn(format_args!("{name}: note: counted the first {MAX_SAMPLE} bytes"));
        }
        Ok(Source::from_bytes(&bytes, order)?)
    }
}

/// Applies a setting if the user gave it.
fn with<T>(request: Request, value: Option<T>, set: impl FnOnce(Request, T) -> Request) -> Request {
    match value {
        Some(value) => set(request, value),
        None => request,
    }
}

impl Arguments {
    fn request(&self) -> Request {
        let Settings { bits, max_length, radix, block, canonical, trees, weighted, printed_rule } =
            self.settings;
        let mut request = Request::new(match self.kind {
            Kind::Huffman => explain::Kind::Huffman,
            Kind::Shannon => explain::Kind::Shannon,
            Kind::ShannonFano => explain::Kind::ShannonFano,
            Kind::Tunstall => explain::Kind::Tunstall,
            Kind::Plural => explain::Kind::Plural,
            Kind::Markov => explain::Kind::Markov,
            Kind::Universal => explain::Kind::Universal,
            Kind::DictionaryFree => explain::Kind::DictionaryFree,
        });
        let order = canonical.map(|order| match order {
            Canonical::Lexicographic => WordOrder::Lexicographic,
            Canonical::Reverse => WordOrder::Reverse,
        });
        request = with(request, bits, Request::bits);
        request = with(request, max_length, Request::max_length);
        request = with(request, radix.map(usize::from), Request::radix);
        request = with(request, block, Request::block);
        request = with(request, order, Request::canonical);
        request = with(request, trees, Request::trees);
        request = with(request, self.encode.as_deref(), Request::encode);
        request = with(request, self.decode.as_deref(), |request, digits| {
            request.decode(digits, self.length)
        });
        for (given, set) in [
            (weighted, Request::weighted as fn(_) -> _),
            (printed_rule, Request::printed_rule),
            (self.errors, Request::errors),
            (self.summary, Request::summary),
        ] {
            request = if given { set(request) } else { request };
        }
        request.format(match self.format {
            Format::Table => explain::Format::Table,
            Format::Json => explain::Format::Json,
            Format::Csv => explain::Format::Csv,
            Format::Dot => explain::Format::Dot,
            Format::Svg => explain::Format::Svg,
        })
    }
}

pub(crate) fn run(arguments: &Arguments) -> Result<ExitCode> {
    let request = arguments.request();
    request.check()?;
    let source = arguments
        .origin
        .read(arguments.order.unwrap_or((arguments.kind == Kind::Markov).into()))?;
    let explanation = request.explain(&source)?;
    explanation.notes().iter().for_each(|note| console::warn(format_args!("note: {note}")));
    console::print_with(|output| explanation.write(output))?;
    Ok(ExitCode::SUCCESS)
}
