//! Tables of symbols and weights, as people save them.
//!
//! Each format becomes a list of [`Entry`], and one function makes that a source.

mod assemble;
mod delimited;
mod layout;
mod number;
mod structured;
mod text;

use anyhow::{Context, Result, bail, ensure};
use varfix::models::MarkovSource;

use self::assemble::assemble;

/// The largest table, in bytes.
pub(crate) const MAX_BYTES: usize = 4 << 20;
/// The most states of a source.
pub(crate) const MAX_STATES: usize = 1024;
/// The limit on states times symbols.
const MAX_ENTRIES: usize = 1 << 18;
/// The longest name of a symbol or a state, in bytes.
const MAX_NAME: usize = 128;
/// The most notes that are shown.
const MAX_NOTES: usize = 10;

/// A source with names. A memoryless one has a single state.
#[derive(Debug)]
pub(crate) struct Table {
    /// Sorted, so that the order of the rows does not change a code.
    pub(crate) symbols: Vec<String>,
    /// The start, then the others in order.
    pub(crate) states: Vec<String>,
    pub(crate) source: MarkovSource,
    /// What was assumed or changed, for the user to see.
    pub(crate) notes: Vec<String>,
}

/// The weight of one symbol in one state, as it was written.
#[derive(Default)]
struct Entry {
    /// Where it stands, such as `line 3`.
    place: String,
    state: String,
    symbol: String,
    weight: String,
    next: Option<String>,
}

impl Entry {
    fn check_names(&self) -> Result<()> {
        let (place, len) = (&self.place, self.symbol.len().max(self.state.len()));
        ensure!(len <= MAX_NAME, "{place}: a name of {len} bytes is over the limit of {MAX_NAME}");
        Ok(())
    }
}

/// For formats that write a name once and use it in many entries, which could fill the memory.
fn push(entries: &mut Vec<Entry>, entry: Entry) -> Result<()> {
    entry.check_names()?;
    ensure!(entries.len() < MAX_ENTRIES, "the table is over the limit of {MAX_ENTRIES} entries");
    entries.push(entry);
    Ok(())
}

/// What a format's reader finds.
#[derive(Default)]
struct Draft {
    entries: Vec<Entry>,
    start: Option<String>,
    /// The format fixes the decimal mark, so `1.234` is not a thousand and more.
    decimal_point: bool,
    notes: Vec<String>,
}

/// Reads CSV, TSV, JSON or TOML, whichever `bytes` hold.
pub(crate) fn read(bytes: &[u8]) -> Result<Table> {
    ensure!(bytes.len() <= MAX_BYTES, "the table is over the limit of {MAX_BYTES} bytes");
    let (text, note) = text::decode(bytes)?;
    let as_rows = || assemble(layout::read(delimited::rows(&text)?)?);
    let mut table = match structured::parse(&text) {
        Some(Ok(value)) => assemble(structured::read(value)?)?,
        // `{,5` and `a = 1/3` only look like JSON and TOML.
        Some(Err(error)) => as_rows().ok().filter(|_| !error.is_certain).ok_or(error.cause)?,
        None => as_rows()?,
    };
    table.notes.splice(..0, note);
    if table.notes.len() > MAX_NOTES {
        let more = table.notes.drain(MAX_NOTES..).count();
        table.notes.push(format!("and {more} more"));
    }
    Ok(table)
}

/// Reads `a=0.7,b=0.3`, or weights alone. A symbol may be a comma or begin with an equals sign.
pub(crate) fn read_list(text: &str) -> Result<Table> {
    let mut entries = Vec::new();
    if !text.contains('=') {
        entries = unnamed(text.split(',').map(str::to_owned));
    }
    let mut rest = if entries.is_empty() { text } else { "" };
    while !rest.trim().is_empty() {
        let first = rest.chars().next().map_or(0, char::len_utf8);
        let equals = rest[first..].find('=');
        let equals = first + equals.with_context(|| format!("{rest:?} is not SYMBOL=WEIGHT"))?;
        let symbol = text::trim(&rest[..equals]);
        if symbol.len() > 1 && symbol.contains(',') {
            bail!("{symbol:?} is not one symbol; write SYMBOL=WEIGHT, with a decimal point");
        }
        let value = &rest[equals + 1..];
        let (weight, after) = value.split_once(',').unwrap_or((value, ""));
        let (place, symbol) = (format!("entry {}", entries.len() + 1), symbol.to_owned());
        entries.push(Entry { place, symbol, weight: weight.to_owned(), ..Entry::default() });
        rest = after;
    }
    assemble(Draft { entries, decimal_point: true, ..Draft::default() })
}

/// Weights whose symbols are `a`, `b`, `c`, or numbers if the letters are too few.
fn unnamed(weights: impl Iterator<Item = String>) -> Vec<Entry> {
    let weights: Vec<String> = weights.collect();
    let lettered = weights.len() <= 26;
    let entry = |(index, weight): (usize, String)| Entry {
        place: format!("entry {}", index + 1),
        symbol: if lettered { char::from(b'a' + index as u8).into() } else { index.to_string() },
        weight,
        ..Entry::default()
    };
    weights.into_iter().enumerate().map(entry).collect()
}

/// What a column or a field holds.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Symbol,
    Weight,
    State,
    Next,
}

impl Role {
    /// By the first word of a heading, so that `Probability (%)` and `next_state` are known.
    fn of(heading: &str) -> Option<Self> {
        let heading = heading.to_lowercase();
        let word = heading.split(|c: char| !c.is_alphabetic()).find(|word| !word.is_empty())?;
        Some(match word.strip_suffix('s').unwrap_or(word) {
            "symbol" | "sym" | "letter" | "char" | "character" | "source" | "token" | "word"
            | "name" | "byte" => Self::Symbol,
            "weight" | "count" | "probability" | "probabilitie" | "prob" | "p" | "frequency"
            | "frequencie" | "freq" | "percent" | "percentage" | "share" | "occurrence" => {
                Self::Weight
            }
            "state" | "context" | "from" => Self::State,
            "next" | "to" => Self::Next,
            _ => return None,
        })
    }
}
