use crate::learned::Error;

/// Reads bits, most significant first, and zeros after the end.
///
/// A table is thousands of small fields, and reading it is a large part of decoding a block. So no field is checked
/// against the end: a fault or the last field does that for all.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cursor<'a> {
    pub(super) bytes: &'a [u8],
    pub(super) position: usize,
}

impl Cursor<'_> {
    /// The next 57 bits or more, at the top.
    #[inline(always)]
    pub(super) fn window(self) -> u64 {
        let start = self.position / 8;
        let word = match self.bytes.get(start..start + 8).and_then(<[u8]>::first_chunk) {
            Some(&word) => word,
            None => tail(self.bytes, start),
        };
        u64::from_be_bytes(word) << (self.position % 8)
    }

    /// A field of up to 32 bits.
    #[inline(always)]
    pub(super) fn bits(&mut self, width: u32) -> usize {
        let value = self.window() >> 32 >> (32 - width);
        self.position += width as usize;
        value as usize
    }

    /// A number in Elias's gamma code, less one. Any beyond the needs of the format reads as at least 2^15 - 1.
    #[inline(always)]
    pub(super) fn gamma(&mut self) -> usize {
        let zeros = (self.window() | 1 << 48).leading_zeros();
        (self.bits(2 * zeros + 1) | 1 << zeros) - 1
    }

    /// Skips the zeros that fill the byte.
    pub(super) fn align(&mut self) -> Result<(), Error> {
        match self.bits(self.position.wrapping_neg() as u32 % 8) {
            _ if self.position > 8 * self.bytes.len() => Err(Error::Truncated),
            0 => Ok(()),
            _ => Err(Error::InvalidPadding),
        }
    }

    /// The error for a fault in `field`, which ends at the position.
    #[cold]
    pub(super) fn fault(self, field: &'static str) -> Error {
        if self.position > 8 * self.bytes.len() {
            Error::Truncated
        } else {
            Error::InvalidTable { field }
        }
    }
}

#[cold]
fn tail(bytes: &[u8], start: usize) -> [u8; 8] {
    core::array::from_fn(|index| bytes.get(start + index).copied().unwrap_or(0))
}
