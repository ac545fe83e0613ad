use std::fmt::{self, Display};
use std::ops::Range;
use std::path::{Path, PathBuf};

/// Why a table could not be generated. It displays as `spec.toml: line 3: the cause`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    path: Option<PathBuf>,
    line: Option<usize>,
    message: String,
}

impl Error {
    pub(crate) fn new(path: Option<&Path>, line: Option<usize>, message: impl Display) -> Self {
        Self { path: path.map(Path::to_owned), line, message: message.to_string() }
    }

    pub(crate) fn io(path: &Path, error: std::io::Error) -> Self {
        Self::new(Some(path), None, error)
    }

    /// The file at fault, unless it is a spec that was given as text.
    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    /// The line of the spec at fault, from 1. `None` if a file could not be read or written.
    pub fn line(&self) -> Option<usize> {
        self.line
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(path) = &self.path {
            write!(f, "{}: ", path.display())?;
        }
        if let Some(line) = self.line {
            write!(f, "line {line}: ")?;
        }
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}

/// An error at a byte of the spec.
#[derive(Debug)]
pub(crate) struct Fault {
    at: usize,
    message: String,
}

impl Fault {
    pub(crate) fn new(span: Range<usize>, message: impl Display) -> Self {
        Self { at: span.start, message: message.to_string() }
    }

    pub(crate) fn locate(self, path: Option<&Path>, text: &str) -> Error {
        let line = 1 + text.bytes().take(self.at).filter(|&byte| byte == b'\n').count();
        Error::new(path, Some(line), self.message)
    }
}

/// Blames an error on a part of the spec.
pub(crate) trait At<T> {
    fn at(self, span: Range<usize>) -> Result<T, Fault>;
}

impl<T, E: Display> At<T> for Result<T, E> {
    fn at(self, span: Range<usize>) -> Result<T, Fault> {
        self.map_err(|error| Fault::new(span, error))
    }
}
