use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use varfix::Reader;

use super::convert::{Coding, Direction, pump};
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
    let options = arguments.coding.begin()?;
    Ok(each_input(&arguments.files, |mut input| {
        input.refuse_terminal()?;
        let name = Input::name(input.path());
        let len = pump(Reader::with_options(&mut input, &options), std::io::sink())?;
        input.hide_progress();
        arguments.coding.tell(&input, Direction::Decompress, len, "tested");
        if console::is_quiet() {
            Ok(())
        } else {
            console::print(format!("{name}: ok, {len} bytes\n"))
        }
    }))
}
