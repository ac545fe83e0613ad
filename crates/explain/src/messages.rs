//! A code at work: on the user's messages, and on one with flipped bits.

use anyhow::{Context, Result, ensure};
use varfix::huffman::Word;

use crate::codes::{Code, Figure, Source};
use crate::text::visible;

/// The symbols of the message in which bits are flipped, and the flips.
const TRIAL: (usize, usize) = (2000, 1000);

#[derive(Clone, Debug, Default)]
pub(crate) struct Messages {
    pub(crate) encode: Option<String>,
    pub(crate) decode: Option<String>,
    /// Of the decoded message.
    pub(crate) length: Option<usize>,
    pub(crate) errors: bool,
}

impl Messages {
    pub(crate) fn any(&self) -> bool {
        self.encode.is_some() || self.decode.is_some() || self.errors
    }

    pub(crate) fn figures(
        &self,
        code: &dyn Code,
        source: &Source,
        notes: &mut Vec<String>,
    ) -> Result<Vec<Figure>> {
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
                notes.push(format!("the last word was completed; decode with --length {len}"));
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
