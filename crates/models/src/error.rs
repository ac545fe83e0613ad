use core::fmt;

/// Why a model could not be built or used.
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
    /// A symbol is outside the alphabet.
    SymbolOutOfRange {
        /// The symbol.
        symbol: usize,
        /// The number of symbols.
        alphabet_size: usize,
    },
    /// A source has no states.
    NoStates,
    /// A state does not exist.
    StateOutOfRange {
        /// The state.
        state: usize,
        /// The number of states.
        states: usize,
    },
    /// There is not one distribution per state.
    RowCount {
        /// The number of distributions.
        rows: usize,
        /// The number of states.
        states: usize,
    },
    /// A state's row does not have one entry per symbol.
    RowLength {
        /// The state.
        state: usize,
        /// The entries in its row.
        len: usize,
        /// The number of symbols.
        alphabet_size: usize,
    },
    /// There are too many states.
    TooManyStates {
        /// The number of states.
        states: usize,
        /// The limit.
        limit: usize,
    },
    /// A table of states by symbols is too large.
    TooManyTransitions {
        /// The number of states.
        states: usize,
        /// The number of symbols.
        alphabet_size: usize,
        /// The limit.
        limit: usize,
    },
    /// A chain of this order has too many states.
    OrderTooHigh {
        /// The number of symbols.
        alphabet_size: usize,
        /// The order.
        order: usize,
        /// The limit.
        limit: usize,
    },
    /// There are too many blocks of this length to list.
    TooManyBlocks {
        /// The number of symbols.
        alphabet_size: usize,
        /// The symbols in a block.
        len: usize,
        /// The limit.
        limit: usize,
    },
    /// A block is too long.
    BlockTooLong {
        /// The symbols in a block.
        len: usize,
        /// The limit.
        limit: usize,
    },
    /// Block probabilities would take too long to compute.
    TooManyBlockSteps {
        /// The symbols in a block.
        len: usize,
        /// The number of states.
        states: usize,
        /// The limit.
        limit: usize,
    },
    /// The prior count is negative, infinite or NaN.
    InvalidPrior {
        /// The prior count.
        prior: f64,
    },
    /// The weight of a chain's step is negative, infinite or NaN.
    InvalidStep {
        /// The state it leaves.
        from: usize,
        /// The state it enters.
        to: usize,
        /// Its weight.
        weight: f64,
    },
    /// A chain mixes too slowly for its long-run distribution to be found.
    SlowMixing {
        /// The size of the class that did not settle.
        states: usize,
    },
    /// Symbols were asked for as bytes, and do not fit.
    NotBytes {
        /// The number of symbols.
        alphabet_size: usize,
    },
    /// A context tree is too deep.
    DepthTooLarge {
        /// The depth.
        depth: usize,
        /// The limit.
        limit: usize,
    },
    /// A stored estimator's tables do not fit together.
    InconsistentEstimator,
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
            Self::SymbolOutOfRange { symbol, alphabet_size } => {
                write!(f, "symbol {symbol} is outside an alphabet of {alphabet_size}")
            }
            Self::NoStates => f.write_str("the source has no states"),
            Self::StateOutOfRange { state, states } => {
                write!(f, "there is no state {state} among {states} states")
            }
            Self::RowCount { rows, states } => {
                write!(f, "{rows} distributions were given for {states} states")
            }
            Self::RowLength { state, len, alphabet_size } => {
                write!(f, "state {state} has {len} entries for {alphabet_size} symbols")
            }
            Self::TooManyStates { states, limit } => {
                write!(f, "{states} states exceed the limit of {limit}")
            }
            Self::TooManyTransitions { states, alphabet_size, limit } => write!(
                f,
                "{states} states of {alphabet_size} symbols exceed the limit of {limit} entries"
            ),
            Self::OrderTooHigh { alphabet_size, order, limit } => write!(
                f,
                "order {order} needs {alphabet_size}^{order} states, over the limit of {limit}"
            ),
            Self::TooManyBlocks { alphabet_size, len, limit } => {
                write!(f, "{alphabet_size}^{len} blocks exceed the limit of {limit}")
            }
            Self::BlockTooLong { len, limit } => {
                write!(f, "blocks of {len} symbols exceed the limit of {limit}")
            }
            Self::TooManyBlockSteps { len, states, limit } => write!(
                f,
                "blocks of {len} symbols from {states} states take over the limit of {limit} steps"
            ),
            Self::InvalidPrior { prior } => {
                write!(f, "the prior count is {prior}; it must be finite and not negative")
            }
            Self::InvalidStep { from, to, weight } => {
                write!(f, "the step from state {from} to {to} has the invalid weight {weight}")
            }
            Self::SlowMixing { states } => {
                write!(f, "a class of {states} states mixes too slowly to be solved")
            }
            Self::NotBytes { alphabet_size } => {
                write!(f, "an alphabet of {alphabet_size} symbols exceeds the 256 values of a byte")
            }
            Self::DepthTooLarge { depth, limit } => {
                write!(f, "a context depth of {depth} exceeds the limit of {limit}")
            }
            Self::InconsistentEstimator => {
                f.write_str("the stored estimator's tables do not fit together")
            }
        }
    }
}

impl core::error::Error for Error {}
