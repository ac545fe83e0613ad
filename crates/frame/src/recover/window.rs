use std::io::Read;

use crate::Error;

/// The input with as much look-ahead as is asked for.
pub(super) struct Window<R> {
    input: R,
    bytes: Vec<u8>,
    start: usize,
    /// The position in the input of `bytes[start]`.
    pub(super) at: u64,
    ended: bool,
}

impl<R: Read> Window<R> {
    pub(super) fn new(input: R) -> Self {
        Self { input, bytes: Vec::new(), start: 0, at: 0, ended: false }
    }

    /// The next `len` bytes, or all that are left.
    pub(super) fn peek(&mut self, len: usize) -> Result<&[u8], Error> {
        if self.bytes.len() - self.start < len && !self.ended {
            self.bytes.drain(..self.start);
            self.start = 0;
            // Reading twice as much pays for the move above.
            let wanted = (2 * len).max(64 << 10) - self.bytes.len();
            self.ended =
                self.input.by_ref().take(wanted as u64).read_to_end(&mut self.bytes)? < wanted;
        }
        Ok(&self.bytes[self.start..self.bytes.len().min(self.start + len)])
    }

    pub(super) fn advance(&mut self, len: usize) {
        self.start += len;
        self.at += len as u64;
    }
}
