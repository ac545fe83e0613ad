//! Runs varfix and its peers side by side. `cargo xtask bench` starts this.

use std::io::Write as _;
use std::path::PathBuf;

use anyhow::{Context, Result, bail};
use clap::Parser;
use varfix_benches::coders::{self, Entry};
use varfix_benches::{measure, report, samples};

/// Compare varfix with other coders, interleaved in one process on one thread
#[derive(Parser)]
#[command(name = "cargo xtask bench", bin_name = "cargo xtask bench")]
struct Arguments {
    /// Files to code [default: generated samples]
    files: Vec<PathBuf>,
    /// Print JSON instead of a table
    #[arg(long)]
    json: bool,
    /// Coders to run, separated by commas [default: every codec and peer]
    #[arg(long, value_delimiter = ',')]
    codec: Vec<String>,
    /// Cut the input into blocks of at most this many bytes, each with its own table
    #[arg(long, value_parser = clap::value_parser!(u32).range(1..))]
    block_size: Option<u32>,
    /// Rounds to take the best of
    #[arg(long, default_value_t = 9)]
    rounds: usize,
    /// The coder that the table's ratios refer to
    #[arg(long, default_value = "huff0")]
    baseline: String,
}

fn select(names: &[String]) -> Result<Vec<Entry>> {
    let all = coders::all();
    if names.is_empty() {
        return Ok(all.into_iter().filter(|entry| entry.by_default).collect());
    }
    let find = |name: &String| match all.iter().find(|entry| entry.name == name) {
        Some(entry) => Ok(*entry),
        None => bail!(
            "no coder is named {name}; try {}",
            all.iter().map(|e| e.name).collect::<Vec<_>>().join(", ")
        ),
    };
    names.iter().map(find).collect()
}

fn main() -> Result<()> {
    let arguments = Arguments::parse();
    let mut entries = select(&arguments.codec)?;
    if let Some(limit) = arguments.block_size {
        entries.iter_mut().for_each(|entry| entry.block_len = entry.block_len.min(limit as usize));
    }
    let mut rows = Vec::new();
    if arguments.files.is_empty() {
        for (name, data) in samples::all(1 << 20) {
            rows.extend(measure::compare(name, &data, &entries, arguments.rounds)?);
        }
    }
    for path in &arguments.files {
        let data = std::fs::read(path).with_context(|| path.display().to_string())?;
        rows.extend(measure::compare(
            &path.display().to_string(),
            &data,
            &entries,
            arguments.rounds,
        )?);
    }
    let text = match arguments.json {
        true => serde_json::to_string_pretty(&rows)? + "\n",
        false => report::table(&rows, &arguments.baseline),
    };
    match std::io::stdout().write_all(text.as_bytes()) {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(()),
    }
}
