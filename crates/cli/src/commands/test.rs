use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use varfix::Reader;

use super::convert::{Coding, pump};
use crate::console;
use crate::files::{Input, each_input};

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// Compressed files; - is standard input
    #[arg(value_name = "FILE", default_value = "-")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    coding: Coding,
}

pub(crate) fn run(arguments: &Arguments) -> Result<ExitCode> {
    let options = arguments.coding.options()?;
    Ok(each_input(&arguments.files, |input| {
        input.refuse_terminal()?;
        let name = Input::name(input.path());
        let len = pump(Reader::with_options(input, &options), std::io::sink())?;
        // The exit code must cover every file, even if no one reads these lines.
        match console::print(format!("{name}: ok, {len} bytes\n")) {
            Err(error) if console::is_closed_pipe(&error) => Ok(()),
            result => result,
        }
    }))
}
