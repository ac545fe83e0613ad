use std::cmp::Ordering;
use std::collections::BTreeSet;
use std::process::ExitCode;

use anyhow::{Result, ensure};
use serde_json::{Value, json};
use varfix::analysis::{KraftSum, sardinas_patterson};
use varfix::tunstall::{Dictionary, Error};

use crate::console::{self, Usage};
use crate::render::{columns, visible};

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// The codewords, with a character for each digit
    #[arg(value_name = "WORD", required = true)]
    words: Vec<String>,
    /// The number of different digits [default: as many as the words use, and at least 2]
    #[arg(long, value_name = "D")]
    radix: Option<usize>,
    /// The words are source strings: check that they can parse every message of their letters
    #[arg(long, conflicts_with = "radix")]
    dictionary: bool,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

/// What was found, as lines and as JSON.
struct Verdict {
    passed: bool,
    lines: Vec<(&'static str, String)>,
    json: Value,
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

fn check_code(words: &[String], digits: usize, radix: Option<usize>) -> Result<Verdict> {
    let least = digits.max(2);
    let radix = radix.unwrap_or(least);
    ensure!(radix >= least, Usage(format!("--radix must be at least {least} for these words")));
    let strings: Vec<Vec<char>> = words.iter().map(|word| word.chars().collect()).collect();
    let kraft = KraftSum::new(strings.iter().map(Vec::len), radix)?;
    let ambiguity = sardinas_patterson(&strings).map_err(|error| Usage(error.to_string()))?;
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

fn check_dictionary(words: &[String], letters: &[char]) -> Result<Verdict> {
    let symbols = |word: &String| -> Vec<usize> {
        word.chars().map(|c| letters.partition_point(|&letter| letter < c)).collect()
    };
    let dictionary = Dictionary::from_words(letters.len(), words.iter().map(symbols));
    let dictionary = dictionary.map_err(|error| match error {
        Error::DuplicateWord { first, .. } => Usage(format!("{:?} is listed twice", words[first])),
        error => Usage(error.to_string()),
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

pub(crate) fn run(arguments: &Arguments) -> Result<ExitCode> {
    let words = &arguments.words;
    if let Some(index) = words.iter().position(String::is_empty) {
        return Err(Usage(format!("word {} is empty", index + 1)).into());
    }
    let letters: BTreeSet<char> = words.iter().flat_map(|word| word.chars()).collect();
    if words.len() == 1 && letters.contains(&',') {
        console::warn("note: this is one word; separate words with spaces");
    }
    let Verdict { passed, mut lines, mut json } = match arguments.dictionary {
        true => check_dictionary(words, &Vec::from_iter(letters))?,
        false => check_code(words, letters.len(), arguments.radix)?,
    };
    let pair = prefix_pair(words);
    json["prefix_free"] = pair.is_none().into();
    let objection = pair.map(|[a, b]| format!("{} begins {}", visible(a), visible(b)));
    lines.insert(1, ("prefix-free", yes_unless(objection)));

    let rows: Vec<_> =
        lines.into_iter().map(|(label, text)| vec![label.to_owned(), text]).collect();
    console::print(if arguments.json { format!("{json:#}\n") } else { columns(&rows, &[]) })?;
    Ok(if passed { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
