//! Messages, and how errors become exit codes.

use std::fmt::{self, Display};
use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;

use anyhow::{Context, Result};

/// The arguments make no sense together. It exits with 2, as the errors that the parser finds do.
#[derive(Debug)]
pub(crate) struct Usage(pub(crate) String);

impl Display for Usage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Usage {}

/// Writes a line to standard error. Unlike `eprintln!` it survives that being closed.
pub(crate) fn warn(message: impl Display) {
    let _ = io::stderr().write_all(format!("varfix: {message}\n").as_bytes());
}

/// Writes to standard output.
pub(crate) fn print(text: impl AsRef<[u8]>) -> Result<()> {
    print_with(|output| output.write_all(text.as_ref()))
}

/// Lets `write` write to standard output, in pieces of any size.
pub(crate) fn print_with(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let mut stdout = io::BufWriter::with_capacity(1 << 16, io::stdout().lock());
    write(&mut stdout).and_then(|()| stdout.flush()).context("cannot write to standard output")
}

/// Whether whoever reads our output has stopped, as `head` does. That is no failure of ours.
pub(crate) fn is_closed_pipe(error: &anyhow::Error) -> bool {
    error.chain().any(|cause| match cause.downcast_ref() {
        Some(varfix::Error::Io(error)) => error.kind() == io::ErrorKind::BrokenPipe,
        _ => cause
            .downcast_ref::<io::Error>()
            .is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe),
    })
}

/// Prints an error with its causes, and returns its exit code.
pub(crate) fn report(error: &anyhow::Error) -> ExitCode {
    if is_closed_pipe(error) {
        return ExitCode::SUCCESS;
    }
    warn(format_args!("{error:#}"));
    let refused = matches!(error.downcast_ref(), Some(varfix_explain::Error::Request(_)));
    ExitCode::from(if refused || error.is::<Usage>() { 2 } else { 1 })
}

/// A path as text that cannot steer the terminal.
pub(crate) fn name(path: &Path) -> String {
    let mut text = String::new();
    for chunk in path.as_os_str().as_encoded_bytes().utf8_chunks() {
        for c in chunk.valid().chars() {
            if c.is_control() { text.extend(c.escape_default()) } else { text.push(c) }
        }
        text.extend(chunk.invalid().escape_ascii().map(char::from));
    }
    text
}
