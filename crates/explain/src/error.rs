use std::fmt;

/// Why there is no answer. Each variant holds a message that names the cause.
///
/// ```
/// use varfix_explain::{Error, Source};
///
/// assert!(matches!(Source::from_table(b"a,1\nb,-1"), Err(Error::Input(_))));
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// The settings make no sense together, or ask for more than a limit allows.
    Request(String),
    /// A table, a sample or a message cannot be used.
    Input(String),
}

impl Error {
    pub(crate) fn request(error: impl fmt::Display) -> Self {
        Self::Request(format!("{error:#}"))
    }

    pub(crate) fn input(error: impl fmt::Display) -> Self {
        Self::Input(format!("{error:#}"))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (Self::Request(message) | Self::Input(message)) = self;
        f.write_str(message)
    }
}

impl std::error::Error for Error {}
