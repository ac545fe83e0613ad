//! The part of a file that is measured.

use std::io::{self, Read, Seek, SeekFrom};

use crate::files::Input;

/// A piece is one block of the fast codecs, so that none of their blocks straddles two.
const PIECE: usize = 128 << 10;
/// Few enough for the slowest codec to take a second or two.
const PIECES: usize = 16;

pub(crate) struct Sample {
    pub(crate) bytes: Vec<u8>,
    /// The length of the input; unknown for a long pipe.
    pub(crate) total: Option<u64>,
    /// Where each piece starts in the input, if there are several.
    offsets: Vec<u64>,
}

impl Sample {
    /// All of a small input, pieces from all over a large file, or the start of a long pipe.
    pub(crate) fn take(input: &mut Input) -> io::Result<Self> {
        let (limit, mut bytes) = ((PIECE * PIECES) as u64, Vec::new());
        let can_seek = input.can_seek();
        input.take(limit + 1).read_to_end(&mut bytes)?;
        if bytes.len() as u64 <= limit {
            return Ok(Self { total: Some(bytes.len() as u64), bytes, offsets: Vec::new() });
        }
        // Files under /proc report a length of 0.
        let total = if can_seek { input.seek(SeekFrom::End(0)).unwrap_or(0) } else { 0 };
        if total <= limit {
            bytes.pop();
            return Ok(Self { total: None, bytes, offsets: Vec::new() });
        }
        let stride = (total - PIECE as u64) / (PIECES as u64 - 1);
        let offsets: Vec<u64> = (0..PIECES as u64).map(|piece| piece * stride).collect();
        bytes.pop();
        for (&offset, piece) in offsets.iter().zip(bytes.chunks_mut(PIECE)) {
            input.seek(SeekFrom::Start(offset))?;
            input.read_exact(piece)?;
        }
        Ok(Self { bytes, total: Some(total), offsets })
    }

    pub(crate) fn is_whole(&self) -> bool {
        self.total == Some(self.bytes.len() as u64)
    }

    /// Each run of consecutive bytes, with its offset.
    pub(crate) fn pieces(&self) -> impl Iterator<Item = (u64, &[u8])> {
        let len = if self.offsets.is_empty() { self.bytes.len().max(1) } else { PIECE };
        self.offsets.iter().copied().chain([0]).zip(self.bytes.chunks(len))
    }

    /// The size of the input, and what was taken of it.
    pub(crate) fn describe(&self) -> String {
        let len = self.bytes.len();
        match self.total {
            _ if self.is_whole() => format!("{len} bytes"),
            Some(total) => {
                format!("{total} bytes, sampled: {len} in {PIECES} evenly spaced pieces")
            }
            None => format!("a longer stream, sampled: its first {len} bytes"),
        }
    }
}
