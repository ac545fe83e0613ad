//! The answer to a request.

use std::fmt;
use std::io::{self, Write};

use crate::Error;
use crate::codes::{Code, Figure, Source};
use crate::render::listing::{self, Listing};

/// How an [`Explanation`] is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// The words and figures, in columns.
    Table,
    /// The words and figures, as an object.
    Json,
    /// The words.
    Csv,
    /// The tree, for Graphviz.
    Dot,
    /// The tree, drawn.
    Svg,
}

/// A code with its figures, ready to be written. See [`Request`](crate::Request) for an example.
pub struct Explanation<'a> {
    kind: &'static str,
    code: Box<dyn Code>,
    source: &'a Source,
    messages: Vec<Figure>,
    notes: Vec<String>,
    body: Body,
}

/// JSON and CSV may list a million words, so they are made as they are written.
enum Body {
    Text(String),
    Json { words: bool },
    Csv,
}

impl<'a> Explanation<'a> {
    pub(crate) fn new(
        kind: &'static str,
        code: Box<dyn Code>,
        source: &'a Source,
        messages: Vec<Figure>,
        notes: Vec<String>,
    ) -> Self {
        Self { kind, code, source, messages, notes, body: Body::Text(String::new()) }
    }

    /// Does all that can fail for `format`, so that only the output can fail a write.
    pub(crate) fn shown(mut self, format: Format, words: bool) -> Result<Self, Error> {
        let listing = Listing { code: &*self.code, alphabet: &self.source.alphabet };
        if words && matches!(format, Format::Json | Format::Csv) {
            listing
                .check_size()
                .map_err(|error| Error::Request(format!("{error}; try --summary")))?;
        }
        self.body = match format {
            Format::Table => {
                let words = words.then(|| listing.table()).transpose().unwrap_or_else(|error| {
                    self.notes.push(format!("the words are left out: {error}"));
                    None
                });
                let figures = [self.code.figures(), &self.messages]
                    .into_iter()
                    .filter(|part| !part.is_empty());
                let parts: Vec<String> =
                    words.into_iter().chain(figures.map(listing::figures)).collect();
                Body::Text(parts.join("\n"))
            }
            Format::Json => Body::Json { words },
            Format::Csv => Body::Csv,
            Format::Dot => Body::Text(listing.picture().map_err(Error::request)?.dot()),
            Format::Svg => Body::Text(listing.picture().map_err(Error::request)?.svg()),
        };
        Ok(self)
    }

    /// What was assumed or left out, for the user to see beside the answer.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// Writes it as UTF-8, in many small pieces.
    pub fn write(&self, mut output: impl Write) -> io::Result<()> {
        let listing = Listing { code: &*self.code, alphabet: &self.source.alphabet };
        match &self.body {
            Body::Text(text) => output.write_all(text.as_bytes()),
            Body::Json { words } => {
                let kind = [Figure::new("kind", "", self.kind, "")];
                listing.json(
                    &[&kind, self.code.figures(), &self.messages].concat(),
                    *words,
                    &mut output,
                )
            }
            Body::Csv => listing.csv(&mut output),
        }
    }
}

impl fmt::Debug for Explanation<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Explanation").field("kind", &self.kind).finish_non_exhaustive()
    }
}
