//! What compressing and decompressing share: turning each input into an output.

use std::io::{self, BufRead, ErrorKind, Read, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result};
use varfix::{MAX_THREADS, Options, Table};

use crate::console::{self, Usage};
use crate::files::{Identity, Input, Output, Target, each_input, is_standard};

pub(super) const EXTENSION: &str = "vfx";

/// Settings that both directions have.
#[derive(clap::Args)]
pub(super) struct Coding {
    /// Threads to use; 0 means one per core [default: one per core, up to 4]
    #[arg(short = 'T', long, value_name = "N")]
    threads: Option<usize>,
    /// A table made by `varfix train`; what is compressed with it opens only with it
    #[arg(long, value_name = "T.vft")]
    table: Option<PathBuf>,
}

impl Coding {
    pub(super) fn options(&self) -> Result<Options> {
        let cores = std::thread::available_parallelism().map_or(1, usize::from).min(MAX_THREADS);
        let threads = match self.threads {
            None => cores.min(4),
            Some(0) => cores,
            Some(threads) => threads,
        };
        let options = Options::new().threads(threads).map_err(|error| Usage(error.to_string()))?;
        let options = options.threads(threads.min(threads_that_fit().unwrap_or(threads)))?;
        let Some(path) = &self.table else { return Ok(options) };
        let (table, _) =
            Input::open(path).and_then(read_table).with_context(|| Input::name(path))?;
        Ok(options.table(table))
    }
}

/// How many threads `ulimit -v` leaves room for, where it is set and can be read. A failed allocation would abort.
fn threads_that_fit() -> Option<usize> {
    // The model of `ctw`, the allocator's arena, and the longest blocks.
    const PER_THREAD: usize = (128 + 128 + 64) << 20;
    let limits = std::fs::read_to_string("/proc/self/limits").ok()?;
    let limit = limits
        .lines()
        .find_map(|line| line.strip_prefix("Max address space"))?
        .split_whitespace()
        .next()?;
    Some((limit.parse::<usize>().ok()? / PER_THREAD).max(1))
}

/// Reads a `.vft` file, and returns its length too.
pub(super) fn read_table(input: impl Read) -> Result<(Table, usize)> {
    let mut file = Vec::new();
    input.take(Table::MAX_VFT_LEN as u64 + 1).read_to_end(&mut file)?;
    Ok((Table::from_vft(&file)?, file.len()))
}

#[derive(clap::Args)]
pub(super) struct Files {
    /// Input files; - is standard input
    #[arg(value_name = "FILE", default_value = "-")]
    files: Vec<PathBuf>,
    /// Write to OUT
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Write to standard output
    #[arg(short = 'c', long, conflicts_with = "output")]
    stdout: bool,
    /// Overwrite existing files, and allow compressed data on a terminal
    #[arg(short, long)]
    pub(super) force: bool,
    /// Remove each input once its output is safely on disk
    #[arg(long)]
    rm: bool,
    /// Keep the inputs, which is the default
    #[arg(short, long, conflicts_with = "rm")]
    keep: bool,
}

impl Files {
    /// Runs `convert` from each input to its output, which `derive` names unless the user did.
    pub(super) fn convert(
        &self,
        coding: &Coding,
        derive: impl Fn(&Path) -> Result<PathBuf>,
        mut convert: impl FnMut(&mut Input, &mut Output) -> Result<()>,
    ) -> Result<ExitCode> {
        if self.files.len() > 1 && self.output.as_deref().is_some_and(|path| !is_standard(path)) {
            return Err(Usage("-o takes one input; use -c to join several".to_owned()).into());
        }
        let inputs =
            self.files.iter().chain(&coding.table).filter_map(|path| Identity::of(path)).collect();
        Ok(each_input(&self.files, |mut input| {
            let path = match &self.output {
                Some(path) => path.clone(),
                None if self.stdout || is_standard(input.path()) => "-".into(),
                None => derive(input.path())?,
            };
            let (explicit, overwrite, source) =
                (self.output.is_some(), self.force, input.regular().cloned());
            let mut output =
                Output::create(Target { path, explicit, overwrite, inputs: &inputs, source })?;
            if output.is_terminal() {
                input.hide_progress();
            }
            convert(&mut input, &mut output)?;
            input.hide_progress();

            let remove = self.rm && output.is_file() && input.regular().is_some();
            output.commit(remove)?;
            if remove {
                return input.remove();
            }
            if self.rm && !is_standard(input.path()) {
                let name = console::name(input.path());
                console::warn(format_args!(
                    "{name}: kept, because --rm needs a regular file on both sides"
                ));
            }
            Ok(())
        }))
    }
}

/// Like `io::copy`, but straight from the reader's own buffer.
pub(super) fn pump(mut input: impl BufRead, mut output: impl Write) -> io::Result<u64> {
    let mut total = 0;
    loop {
        let len = match input.fill_buf() {
            Ok([]) => return Ok(total),
            Ok(bytes) => output.write_all(bytes).map(|()| bytes.len())?,
            Err(error) if error.kind() == ErrorKind::Interrupted => 0,
            Err(error) => return Err(error),
        };
        input.consume(len);
        total += len as u64;
    }
}
