//! The `varfix` command.
#![forbid(unsafe_code)]

mod commands;
mod console;
mod files;
mod size;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use crate::commands::{analyze, check, code, compress, decompress, info, test, train};

/// Lossless compression with Huffman codes, Tunstall codes and their relatives
#[derive(Parser)]
#[command(
    name = "varfix",
    version,
    after_help = "Exit status: 0 on success, 1 on bad data or I/O, 2 on bad usage."
)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Compress each FILE to FILE.vfx
    Compress(compress::Arguments),
    /// Restore each FILE.vfx to FILE
    Decompress(decompress::Arguments),
    /// Check that files decompress, without writing them
    Test(test::Arguments),
    /// Describe a compressed file or a table
    Info(info::Arguments),
    /// Learn a table from samples, for use with --table
    Train(train::Arguments),
    /// Measure the entropy of a file, and each codec on it
    Analyze(analyze::Arguments),
    /// Build a code for a source, and show its words, figures or tree
    Code(Box<code::Arguments>),
    /// Test whether words are uniquely decodable; exit with 1 if not
    Check(check::Arguments),
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
}

fn completions(shell: clap_complete::Shell) -> anyhow::Result<ExitCode> {
    // Writing straight to a closed pipe would panic inside the generator.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "varfix", &mut script);
    console::print(script)?;
    Ok(ExitCode::SUCCESS)
}

fn main() -> ExitCode {
    let result = match Arguments::parse().command {
        Command::Compress(arguments) => compress::run(&arguments),
        Command::Decompress(arguments) => decompress::run(&arguments),
        Command::Test(arguments) => test::run(&arguments),
        Command::Info(arguments) => info::run(&arguments),
        Command::Train(arguments) => train::run(&arguments),
        Command::Analyze(arguments) => analyze::run(&arguments),
        Command::Code(arguments) => code::run(&arguments),
        Command::Check(arguments) => check::run(&arguments),
        Command::Completions { shell } => completions(shell),
    };
    result.unwrap_or_else(|error| console::report(&error))
}
