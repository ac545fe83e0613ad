//! The next-state function of a Markov source.

use alloc::vec::Vec;

use crate::Error;

/// A next-state function: the state that follows each state and symbol.
///
/// It is the structure of a [`MarkovSource`](crate::MarkovSource) without the probabilities, and
/// all that a universal code knows of its source.
///
/// ```
/// use varfix_models::StateMachine;
///
/// // The parity of the ones so far, which no chain of finite order can follow.
/// let parity = StateMachine::new(2, 2, |state, symbol| state ^ symbol)?;
/// assert_eq!(parity.walk(0, &[1, 0, 1, 1])?, 1);
/// # Ok::<(), varfix_models::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(try_from = "Rows", into = "Rows"))]
pub struct StateMachine {
    alphabet_size: usize,
    /// Indexed by `state * alphabet_size + symbol`.
    next: Vec<u32>,
}

impl StateMachine {
    /// The most states, enough for order 2 over bytes.
    pub const MAX_STATES: usize = 1 << 16;
    /// The limit on states times symbols.
    pub const MAX_TRANSITIONS: usize = 1 << 24;

    /// Tabulates `next(state, symbol)`.
    ///
    /// # Errors
    /// If there is no state or no symbol, a limit is passed, or `next` names no state.
    pub fn new(
        states: usize,
        alphabet_size: usize,
        mut next: impl FnMut(usize, usize) -> usize,
    ) -> Result<Self, Error> {
        if alphabet_size == 0 {
            return Err(Error::NoSymbols);
        }
        if states == 0 {
            return Err(Error::NoStates);
        }
        if states > Self::MAX_STATES {
            return Err(Error::TooManyStates { states, limit: Self::MAX_STATES });
        }
        if states.saturating_mul(alphabet_size) > Self::MAX_TRANSITIONS {
            return Err(Error::TooManyTransitions {
                states,
                alphabet_size,
                limit: Self::MAX_TRANSITIONS,
            });
        }
        let mut table = Vec::with_capacity(states * alphabet_size);
        for state in 0..states {
            for symbol in 0..alphabet_size {
                table.push(check_state(next(state, symbol), states)? as u32);
            }
        }
        Ok(Self { alphabet_size, next: table })
    }

    /// Reads a table whose entry `rows[state][symbol]` is the next state.
    ///
    /// # Errors
    /// As [`new`](Self::new), and if the rows differ in length.
    pub fn from_rows<R: AsRef<[usize]>>(rows: &[R]) -> Result<Self, Error> {
        let alphabet_size = rows.first().ok_or(Error::NoStates)?.as_ref().len();
        for (state, row) in rows.iter().enumerate() {
            check_row(state, row.as_ref().len(), alphabet_size)?;
        }
        Self::new(rows.len(), alphabet_size, |state, symbol| rows[state].as_ref()[symbol])
    }

    /// The machine of a chain that remembers its last `order` symbols. The state is those symbols
    /// as a number in base `alphabet_size`, oldest first. Order 0 has one state.
    ///
    /// ```
    /// let digits = varfix_models::StateMachine::order(10, 2)?;
    /// assert_eq!(digits.walk(0, &[3, 1, 4])?, 14);
    /// # Ok::<(), varfix_models::Error>(())
    /// ```
    ///
    /// # Errors
    /// If there is no symbol or a limit is passed.
    pub fn order(alphabet_size: usize, order: usize) -> Result<Self, Error> {
        let states = power_within(alphabet_size, order, Self::MAX_STATES)
            .ok_or(Error::OrderTooHigh { alphabet_size, order, limit: Self::MAX_STATES })?;
        Self::new(states, alphabet_size, |state, symbol| (state * alphabet_size + symbol) % states)
    }

    /// The number of states.
    pub fn states(&self) -> usize {
        self.next.len() / self.alphabet_size
    }

    /// The number of symbols.
    pub fn alphabet_size(&self) -> usize {
        self.alphabet_size
    }

    /// The state after `symbol` in `state`.
    ///
    /// # Panics
    /// If either index is out of range. [`walk`](Self::walk) returns an error instead.
    #[inline]
    pub fn next(&self, state: usize, symbol: usize) -> usize {
        self.next[state * self.alphabet_size..][..self.alphabet_size][symbol] as usize
    }

    /// The state after all of `symbols`, starting in `state`.
    ///
    /// # Errors
    /// If the state or a symbol is out of range.
    pub fn walk(&self, state: usize, symbols: &[usize]) -> Result<usize, Error> {
        symbols.iter().try_fold(check_state(state, self.states())?, |state, &symbol| {
            Ok(self.next(state, check_symbol(symbol, self.alphabet_size)?))
        })
    }
}

/// `base` to the power of `exponent`, unless that passes `limit`.
pub(crate) fn power_within(base: usize, exponent: usize, limit: usize) -> Option<usize> {
    base.checked_pow(u32::try_from(exponent).unwrap_or(u32::MAX)).filter(|&power| power <= limit)
}

pub(crate) fn check_state(state: usize, states: usize) -> Result<usize, Error> {
    if state < states { Ok(state) } else { Err(Error::StateOutOfRange { state, states }) }
}

pub(crate) fn check_symbol(symbol: usize, alphabet_size: usize) -> Result<usize, Error> {
    if symbol < alphabet_size {
        Ok(symbol)
    } else {
        Err(Error::SymbolOutOfRange { symbol, alphabet_size })
    }
}

pub(crate) fn check_row(state: usize, len: usize, alphabet_size: usize) -> Result<(), Error> {
    if len == alphabet_size { Ok(()) } else { Err(Error::RowLength { state, len, alphabet_size }) }
}

#[cfg(feature = "serde")]
#[derive(serde::Serialize, serde::Deserialize)]
#[serde(transparent)]
struct Rows(Vec<Vec<usize>>);

#[cfg(feature = "serde")]
impl From<StateMachine> for Rows {
    fn from(machine: StateMachine) -> Self {
        let rows = machine.next.chunks(machine.alphabet_size);
        Self(rows.map(|row| row.iter().map(|&state| state as usize).collect()).collect())
    }
}

#[cfg(feature = "serde")]
impl TryFrom<Rows> for StateMachine {
    type Error = Error;

    fn try_from(rows: Rows) -> Result<Self, Error> {
        Self::from_rows(&rows.0)
    }
}
