use std::process::ExitCode;

use anyhow::Result;
use varfix_explain::Verdict;

use crate::console;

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

pub(crate) fn run(arguments: &Arguments) -> Result<ExitCode> {
    let words = &arguments.words;
    if matches!(&words[..], [word] if word.contains(',')) {
        console::warn("note: this is one word; separate words with spaces");
    }
    let verdict = match arguments.dictionary {
        true => Verdict::of_dictionary(words)?,
        false => Verdict::of_code(words, arguments.radix)?,
    };
    console::print(if arguments.json { verdict.json() } else { verdict.text() })?;
    Ok(if verdict.passed() { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
