use core::fmt;

/// Why a model could not be built.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Error {
    /// The alphabet is empty.
    NoSymbols,
    /// Every weight is zero.
    AllZero,
    /// A weight is negative, infinite or NaN.
    InvalidWeight {
        /// The symbol's index.
        symbol: usize,
        /// Its weight.
        weight: f64,
    },
    /// Probabilities do not sum to 1.
    NotNormalised {
        /// Their sum.
        sum: f64,
    },
    /// Counts sum to more than a `u64` holds.
    CountOverflow,
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NoSymbols => f.write_str("the alphabet has no symbols"),
            Self::AllZero => f.write_str("every weight is zero"),
            Self::InvalidWeight { symbol, weight } => {
                write!(
                    f,
                    "symbol {symbol} has weight {weight}; weights must be finite and not negative"
                )
            }
            Self::NotNormalised { sum } => write!(f, "the probabilities sum to {sum}, not 1"),
            Self::CountOverflow => f.write_str("the counts sum to more than the limit of 2^64 - 1"),
        }
    }
}

impl core::error::Error for Error {}
