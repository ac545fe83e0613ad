//! A code's words and figures as a table, JSON, CSV or a picture.

use std::io::{self, Write};

use anyhow::{Result, ensure};
use serde_json::{Value, json};

use super::tree::Picture;
use crate::codes::{Alphabet, Code, Figure, Word};
use crate::text::{columns, decimal, visible};

/// The most words in a table that people read.
const MAX_TABLE_WORDS: usize = 1 << 16;
/// The limit on the symbols and digits that the words of a listing spell out.
const MAX_LISTED: u64 = 1 << 25;

pub(crate) struct Listing<'a> {
    pub(crate) code: &'a dyn Code,
    pub(crate) alphabet: &'a Alphabet,
}

impl Listing<'_> {
    /// Fails if the words are too long to print.
    pub(crate) fn check_size(&self) -> Result<()> {
        let size = self.code.spelled_len().saturating_mul(self.alphabet.spelling_cost());
        ensure!(
            size <= MAX_LISTED,
            "the words spell {size} characters, over the limit of {MAX_LISTED} in a listing"
        );
        Ok(())
    }

    fn tree_name(&self, tree: usize) -> Option<&str> {
        self.code.tree_names().get(tree).map(String::as_str)
    }

    /// The tree of a word and the next one, if there is a choice.
    fn trees(&self, word: &Word) -> Option<[&str; 2]> {
        Some([self.tree_name(word.tree)?, self.tree_name(word.next)?])
    }

    fn headings(&self) -> Vec<String> {
        let trees = self.tree_name(0).map(|_| ["tree", "next"]).into_iter().flatten();
        ["source", "code", "probability"].into_iter().chain(trees).map(str::to_owned).collect()
    }

    pub(crate) fn table(&self) -> Result<String> {
        let count = self.code.word_count();
        ensure!(
            count <= MAX_TABLE_WORDS,
            "{count} words are over the limit of {MAX_TABLE_WORDS} in a table; try --format csv"
        );
        self.check_size()?;
        let mut rows = vec![self.headings()];
        rows[0].extend(self.code.is_prefix_code().then(|| "information".to_owned()));
        for word in self.code.words() {
            let source = self.alphabet.show(&word.source);
            let mut row = vec![source, self.code.spell(&word.digits), decimal(word.probability)];
            row.extend(self.trees(&word).into_iter().flatten().map(visible));
            let information = format!("{:.2}", 0.0 - word.probability.log2());
            row.extend(self.code.is_prefix_code().then_some(information));
            rows.push(row);
        }
        Ok(columns(&rows, if self.code.is_prefix_code() { &[2, 3] } else { &[2] }))
    }

    /// A word to a line, written as it is made: there may be a million.
    pub(crate) fn json(
        &self,
        figures: &[Figure],
        words: bool,
        out: &mut impl Write,
    ) -> io::Result<()> {
        for (index, Figure { key, value, .. }) in figures.iter().enumerate() {
            write!(out, "{}\n  \"{key}\": {value}", if index == 0 { '{' } else { ',' })?;
        }
        if words {
            out.write_all(b",\n  \"words\": [")?;
            for (index, word) in self.code.words().enumerate() {
                out.write_all(if index == 0 {
                    b"\n    {\"source\": "
                } else {
                    &b",\n    {\"source\": "[..]
                })?;
                serde_json::to_writer(&mut *out, &self.alphabet.spell(&word.source))?;
                write!(
                    out,
                    ", \"code\": \"{}\", \"probability\": ",
                    self.code.spell(&word.digits)
                )?;
                serde_json::to_writer(&mut *out, &word.probability)?;
                if let Some([tree, next]) = self.trees(&word) {
                    write!(out, ", \"tree\": {}, \"next\": {}", json!(tree), json!(next))?;
                }
                out.write_all(b"}")?;
            }
            out.write_all(b"\n  ]")?;
        }
        out.write_all(b"\n}\n")
    }

    pub(crate) fn csv(&self, out: &mut impl Write) -> io::Result<()> {
        // An apostrophe keeps a spreadsheet from running the cell as a formula.
        let inert = |text: &str| {
            let formula =
                text.trim_start_matches(' ').starts_with(['=', '+', '-', '@', '\t', '\r']);
            if formula { format!("'{text}") } else { text.to_owned() }
        };
        // Keeps the kind of the error, by which a closed pipe is known.
        let to_io = |error: csv::Error| match error.into_kind() {
            csv::ErrorKind::Io(error) => error,
            other => io::Error::other(format!("{other:?}")),
        };
        let mut writer = csv::Writer::from_writer(out);
        writer.write_record(self.headings()).map_err(to_io)?;
        for word in self.code.words() {
            let source = inert(&self.alphabet.spell(&word.source));
            let cells =
                [source, self.code.spell(&word.digits), json!(word.probability).to_string()];
            let trees = self.trees(&word).into_iter().flatten().map(inert);
            writer.write_record(cells.into_iter().chain(trees)).map_err(to_io)?;
        }
        writer.flush()
    }

    /// The tree of a prefix code branches on digits, and that of a dictionary on symbols.
    pub(crate) fn picture(&self) -> Result<Picture> {
        let mut picture = Picture::new();
        for word in self.code.words() {
            let name = self
                .tree_name(word.tree)
                .map(|name| format!("tree {}", visible(name)))
                .unwrap_or_default();
            let mut source = self.alphabet.show(&word.source[..word.source.len().min(32)]);
            source.extend((word.source.len() > 32).then_some('…'));
            let mut label = format!("{source} → {}", self.code.spell(&word.digits));
            label.extend(self.tree_name(word.next).map(|next| format!(", then {}", visible(next))));
            let path: Box<dyn Iterator<Item = _>> = match self.code.is_prefix_code() {
                true => Box::new(word.digits.iter().map(|&d| (d.into(), self.code.spell(&[d])))),
                false => Box::new(word.source.iter().map(|&s| (s, self.alphabet.show(&[s])))),
            };
            picture.add((word.tree, &name), path, label, word.probability)?;
        }
        Ok(picture)
    }
}

/// The figures that have a label, one to a line.
pub(crate) fn figures(figures: &[Figure]) -> String {
    let row = |figure: &Figure| {
        let (value, unit) =
            (figure.shown.clone().unwrap_or_else(|| show(&figure.value)), figure.unit);
        vec![
            figure.label.to_owned(),
            if figure.value.is_null() { value } else { format!("{value} {unit}") },
        ]
    };
    let rows: Vec<_> = figures.iter().filter(|figure| !figure.label.is_empty()).map(row).collect();
    columns(&rows, &[])
}

fn show(value: &Value) -> String {
    match value {
        Value::Null => "none at this size".to_owned(),
        Value::String(text) => text.clone(),
        Value::Number(number) if number.is_f64() => decimal(number.as_f64().unwrap_or_default()),
        Value::Array(ends) => ends.iter().map(show).collect::<Vec<_>>().join(" to "),
        Value::Object(shares) => {
            let share =
                |(name, share): (&String, &Value)| format!("{} {}", visible(name), show(share));
            let mut shown: Vec<_> = shares.iter().take(8).map(share).collect();
            shown.extend((shares.len() > 8).then(|| "…".to_owned()));
            shown.join(", ")
        }
        other => other.to_string(),
    }
}
