use std::io::{Read, Seek, SeekFrom, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, Result, ensure};
use varfix::{Codec, Table};

use super::compress::codec_parser;
use super::info::table_line;
use crate::console;
use crate::files::{Input, Output, Protected, Target};

/// The most that is read, shared equally among the files.
const BUDGET: u64 = 64 << 20;
/// A file over its share is sampled in pieces of this length.
const PIECE: u64 = 16 << 10;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// Samples of the data; - is standard input. Large files are sampled evenly, up to 64 MiB in all
    #[arg(value_name = "FILE", default_value = "-")]
    files: Vec<PathBuf>,
    /// The codec that the table is for
    #[arg(long, value_parser = codec_parser(Table::CODECS))]
    codec: Codec,
    /// Write the table here
    #[arg(short, long, value_name = "T.vft")]
    output: PathBuf,
    /// Take each line, without its ending, as a message of its own
    #[arg(long)]
    lines: bool,
    /// Overwrite an existing file
    #[arg(short, long)]
    force: bool,
}

/// At most about `share` bytes: from all over a file, or from the start of a stream.
fn pieces(mut input: Input, share: u64) -> Result<Vec<Vec<u8>>> {
    input.hide_progress();
    let len = input.regular().map_or(0, |metadata| metadata.len());
    let len = if input.can_seek() { len } else { 0 };
    let count = if len > share { (share / PIECE).max(1) } else { 1 };
    let piece = |i: u64| {
        if i > 0 {
            input.seek(SeekFrom::Start(i * (len / count)))?;
        }
        let mut piece = Vec::new();
        input.by_ref().take(share / count).read_to_end(&mut piece)?;
        Ok(piece)
    };
    (0..count).map(piece).collect()
}

pub(crate) fn run(arguments: &Arguments) -> Result<ExitCode> {
    let Arguments { files, codec, output, lines, force } = arguments;
    let protected = &Protected::new(files);
    let target =
        Target { path: output, explicit: true, overwrite: *force, protected, source: None };
    let mut file = Output::create(target)?;
    ensure!(
        *force || !file.is_terminal(),
        "a table is not written to a terminal; redirect it, or use -f"
    );

    let (share, mut read) = (BUDGET.div_ceil(files.len() as u64), Vec::new());
    for path in files {
        read.extend(
            Input::open(path)
                .and_then(|input| pieces(input, share))
                .with_context(|| Input::name(path))?,
        );
    }
    let split = read.iter().flat_map(|piece| piece.split(|&byte| *lines && byte == b'\n'));
    let samples =
        split.map(|sample| sample.strip_suffix(b"\r").filter(|_| *lines).unwrap_or(sample));
    let samples: Vec<&[u8]> = samples.filter(|sample| !sample.is_empty()).collect();

    let table = Table::train(*codec, &samples)?;
    let bytes = table.to_vft();
    file.write_all(&bytes)?;
    let is_file = file.is_file();
    file.commit(false)?;
    if is_file {
        console::print(table_line(&console::name(output), &table, bytes.len()))?;
    }
    Ok(ExitCode::SUCCESS)
}
