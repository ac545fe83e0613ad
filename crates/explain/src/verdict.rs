//! Whether given words make a code or a dictionary.

use std::cmp::Ordering;
use std::collections::BTreeSet;

use serde_json::{Value, json};
use varfix::analysis::{KraftSum, sardinas_patterson};
use varfix::tunstall::{self, Dictionary};

use crate::Error;
use crate::text::{columns, visible};

/// What was found about a list of words, each with a character for each digit or letter.
///
/// ```
/// let verdict = varfix_explain::Verdict::of_code(&["0", "01", "10"], None)?;
/// assert!(!verdict.passed() && verdict.text().contains("010 is ambiguous"));
/// # Ok::<(), varfix_explain::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Verdict {
    passed: bool,
    lines: Vec<(&'static str, String)>,
    json: Value,
}

impl Verdict {
    /// Tests codewords for unique decodability. The radix is by default as many digits as they use, and at least 2.
    pub fn of_code(words: &[impl AsRef<str>], radix: Option<usize>) -> Result<Self, Error> {
        Self::new(words, |words, digits| check_code(words, digits.len(), radix))
    }

    /// Tests that source strings can parse every message of their letters.
    pub fn of_dictionary(words: &[impl AsRef<str>]) -> Result<Self, Error> {
        Self::new(words, check_dictionary)
    }

    fn new(
        words: &[impl AsRef<str>],
        check: impl FnOnce(&[String], &[char]) -> Result<Self, Error>,
    ) -> Result<Self, Error> {
        let words: Vec<String> = words.iter().map(|word| word.as_ref().to_owned()).collect();
        if let Some(index) = words.iter().position(String::is_empty) {
            return Err(Error::Request(format!("word {} is empty", index + 1)));
        }
        let letters: BTreeSet<char> = words.iter().flat_map(|word| word.chars()).collect();
        let mut verdict = check(&words, &Vec::from_iter(letters))?;
        let pair = prefix_pair(&words);
        verdict.json["prefix_free"] = pair.is_none().into();
        let objection = pair.map(|[a, b]| format!("{} begins {}", visible(a), visible(b)));
        verdict.lines.insert(1, ("prefix-free", yes_unless(objection)));
        Ok(verdict)
    }

    /// Whether the code is uniquely decodable, or the dictionary valid.
    pub fn passed(&self) -> bool {
        self.passed
    }

    /// A line for each finding.
    pub fn text(&self) -> String {
        let rows: Vec<_> =
            self.lines.iter().map(|(label, text)| vec![label.to_string(), text.clone()]).collect();
        columns(&rows, &[])
    }

    /// The findings as an object.
    pub fn json(&self) -> String {
        format!("{:#}\n", self.json)
    }
}

/// A word and another that it begins. In sorted order, such a word begins its neighbour.
fn prefix_pair(words: &[String]) -> Option<[&str; 2]> {
    let mut sorted: Vec<&str> = words.iter().map(String::as_str).collect();
    sorted.sort_unstable();
    sorted.windows(2).map(|pair| [pair[0], pair[1]]).find(|[a, b]| b.starts_with(a))
}

fn yes_unless(objection: Option<String>) -> String {
    objection.map_or_else(|| "yes".to_owned(), |objection| format!("no: {objection}"))
}

fn check_code(words: &[String], digits: usize, radix: Option<usize>) -> Result<Verdict, Error> {
    let least = digits.max(2);
    let radix = radix.unwrap_or(least);
    if radix < least {
        return Err(Error::Request(format!("--radix must be at least {least} for these words")));
    }
    let strings: Vec<Vec<char>> = words.iter().map(|word| word.chars().collect()).collect();
    let kraft = KraftSum::new(strings.iter().map(Vec::len), radix).map_err(Error::input)?;
    let ambiguity = sardinas_patterson(&strings).map_err(Error::request)?;
    let ambiguity = ambiguity.map(|found| {
        let parse =
            |parse: &[usize]| parse.iter().map(|&word| &words[word][..]).collect::<Vec<_>>();
        (String::from_iter(found.string()), found.parses().map(parse))
    });

    let meaning = match kraft.cmp_one() {
        Ordering::Less => "below 1",
        Ordering::Equal => "complete",
        Ordering::Greater => "over 1",
    };
    let objection = ambiguity.as_ref().map(|(string, parses)| {
        let bracket = |word: &&str| format!("({})", visible(word));
        let [one, other] =
            parses.each_ref().map(|parse| parse.iter().map(bracket).collect::<String>());
        format!("{} is ambiguous, as {one} and {other}", visible(string))
    });
    Ok(Verdict {
        passed: ambiguity.is_none(),
        lines: vec![
            ("uniquely decodable", yes_unless(objection)),
            ("Kraft sum", format!("{kraft} = {} in radix {radix}, {meaning}", kraft.to_f64())),
        ],
        json: json!({
            "uniquely_decodable": ambiguity.is_none(),
            "ambiguous": ambiguity.as_ref().map(|(string, _)| string),
            "parses": ambiguity.as_ref().map(|(_, parses)| parses),
            "radix": radix,
            "kraft_sum": kraft.to_f64(),
            "kraft_sum_exact": kraft.to_string(),
        }),
    })
}

fn check_dictionary(words: &[String], letters: &[char]) -> Result<Verdict, Error> {
    let symbols = |word: &String| -> Vec<usize> {
        word.chars().map(|c| letters.partition_point(|&letter| letter < c)).collect()
    };
    let dictionary = Dictionary::from_words(letters.len(), words.iter().map(symbols));
    let dictionary = dictionary.map_err(|error| match error {
        tunstall::Error::DuplicateWord { first, .. } => {
            Error::Request(format!("{:?} is listed twice", words[first]))
        }
        error => Error::request(error),
    })?;
    let stuck: Option<String> =
        dictionary.unparsable().map(|s| s.iter().map(|&s| letters[s]).collect());
    let objection = stuck.as_ref().map(|string| format!("no word begins {}…", visible(string)));
    Ok(Verdict {
        passed: stuck.is_none(),
        lines: vec![("valid dictionary", yes_unless(objection))],
        json: json!({ "valid": stuck.is_none(), "unparsable": stuck }),
    })
}
