use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Result, ensure};
use varfix::{Options, Reader, SeekReader};

use super::convert::{Coding, EXTENSION, Files, pump};
use crate::files::{Input, Output, is_standard};
use crate::{console, size};

#[derive(clap::Args)]
pub(crate) struct Arguments {
    #[command(flatten)]
    files: Files,
    #[command(flatten)]
    coding: Coding,
    /// Only these bytes of the original, END excluded; either may be left out
    #[arg(long, value_name = "START..END", value_parser = size::parse_range, conflicts_with_all = ["rm", "recover"])]
    range: Option<Range<u64>>,
    /// Save every undamaged block, with zeros for the rest; report what is lost and exit with 1
    #[arg(long, conflicts_with = "rm")]
    recover: bool,
}

fn original_name(path: &Path) -> Result<PathBuf> {
    let known = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(EXTENSION));
    ensure!(
        known,
        "the name does not end in .{EXTENSION}; use -o or -c to say where the output goes"
    );
    let original = path.with_extension("");
    Ok(if is_standard(&original) { Path::new(".").join(original) } else { original })
}

pub(crate) fn run(arguments: &Arguments) -> Result<ExitCode> {
    let options = arguments.coding.options()?;
    let mut damaged = false;
    let status = arguments.files.convert(&arguments.coding, original_name, |input, output| {
        if !arguments.files.force {
            input.refuse_terminal()?;
        }
        match &arguments.range {
            Some(range) => extract(input, output, range, &options)?,
            None if arguments.recover => damaged |= recover(input, output, &options)?,
            None => drop(pump(Reader::with_options(input, &options), output)?),
        }
        Ok(())
    })?;
    Ok(if damaged { ExitCode::FAILURE } else { status })
}

/// A range may reach past the end, as in HTTP, but not start there.
fn extract(
    input: &mut Input,
    output: &mut Output,
    range: &Range<u64>,
    options: &Options,
) -> Result<()> {
    let check_start = |len: u64| {
        ensure!(
            range.start <= len,
            "the range starts at {}, but the original has only {len} bytes",
            range.start
        );
        Ok(())
    };
    if input.can_seek() {
        input.hide_progress();
        let mut reader = SeekReader::with_options(input, options)?;
        check_start(reader.len())?;
        reader.seek(SeekFrom::Start(range.start))?;
        pump(reader.take(range.end - range.start), output)?;
    } else {
        let mut reader = Reader::with_options(input, options);
        check_start(pump(reader.by_ref().take(range.start), io::sink())?)?;
        pump(reader.take(range.end - range.start), output)?;
    }
    Ok(())
}

/// Returns whether there was damage.
fn recover(input: &mut Input, output: &mut Output, options: &Options) -> Result<bool> {
    let recovery = varfix::recover(&mut *input, output, options)?;
    let Some(error) = recovery.first_error() else { return Ok(false) };
    input.hide_progress();
    let name = Input::name(input.path());
    console::warn(format_args!("{name}: {error}"));
    for loss in recovery.losses() {
        let (start, fate) =
            (loss.start(), if loss.is_filled() { "written as zeros" } else { "left out" });
        match loss.end() {
            Some(end) => console::warn(format_args!("{name}: lost bytes {start}..{end}, {fate}")),
            None => console::warn(format_args!(
                "{name}: lost bytes {start}.., an unknown number; later offsets leave them out"
            )),
        }
    }
    console::warn(format_args!("{name}: saved {} bytes", recovery.saved()));
    Ok(true)
}
