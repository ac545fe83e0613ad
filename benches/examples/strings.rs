//! Runs string columns beside fsst-rs: `cargo run --release -p varfix-benches --features peers --example strings`.

use std::io::Write as _;
use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::Parser;
use varfix_benches::{samples, strings};

/// Compare string columns with fsst-rs: size, building, bulk decoding, and single strings in random order
#[derive(Parser)]
#[command(name = "strings")]
struct Arguments {
    /// Files with one string a line [default: generated lines]
    files: Vec<PathBuf>,
    /// Rounds to take the best of
    #[arg(long, default_value_t = 9)]
    rounds: usize,
}

fn main() -> Result<()> {
    let Arguments { files, rounds } = Arguments::parse();
    let mut rows = Vec::new();
    if files.is_empty() {
        rows.push(strings::compare("generated lines", &samples::text(1 << 20), rounds)?);
    }
    for path in &files {
        let name = path.display().to_string();
        let data = std::fs::read(path).with_context(|| name.clone())?;
        rows.push(strings::compare(&name, &data, rounds).context(name)?);
    }
    match std::io::stdout().write_all(strings::table(&rows).as_bytes()) {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(()),
    }
}
