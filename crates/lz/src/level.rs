use crate::Error;

/// How hard an encoder looks for repeats, from 1 to 9. Decoding is about as fast at every level.
///
/// ```
/// use varfix_lz::Level;
///
/// assert_eq!(Level::new(3), Ok(Level::DEFAULT));
/// assert!(Level::new(10).is_err());
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Level(u8);

impl Level {
    /// Level 1.
    pub const FASTEST: Self = Self(1);
    /// Level 3.
    pub const DEFAULT: Self = Self(3);
    /// Level 9.
    pub const BEST: Self = Self(9);

    /// The level with this number.
    pub const fn new(level: u32) -> Result<Self, Error> {
        match level {
            1..=9 => Ok(Self(level as u8)),
            _ => Err(Error::NoSuchLevel { level }),
        }
    }

    /// Its number.
    pub const fn get(self) -> u32 {
        self.0 as u32
    }
}

impl Default for Level {
    fn default() -> Self {
        Self::DEFAULT
    }
}
