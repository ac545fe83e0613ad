use alloc::vec::Vec;

/// Memory that only grows, so that reusing it costs no clearing.
#[derive(Clone, Default)]
pub struct Buffer(Vec<u8>);

const LINE: usize = 64;

impl Buffer {
    /// `len` bytes that start a cache line. They hold what they did before, unless there were fewer.
    #[inline]
    pub fn room(&mut self, len: usize) -> &mut [u8] {
        if self.0.len() < len + LINE {
            // Freed first, so that the two never exist together.
            self.0 = Vec::new();
            self.0 = alloc::vec![0; len + LINE];
        }
        let skip = self.0.as_ptr().addr().wrapping_neg() % LINE;
        &mut self.0[skip..][..len]
    }

    /// `count` such slices of `len` bytes each.
    #[inline]
    pub fn slices(&mut self, count: usize, len: usize) -> impl Iterator<Item = &mut [u8]> {
        // Slices that are a multiple of 4 KiB apart would fight for the same few places in the cache.
        let stride = len.next_multiple_of(LINE) + 5 * LINE;
        self.room(count * stride).chunks_exact_mut(stride).map(move |slice| &mut slice[..len])
    }

    /// The same as an array.
    pub fn rooms<const N: usize>(&mut self, len: usize) -> [&mut [u8]; N] {
        let mut slices = self.slices(N, len);
        [(); N].map(|()| slices.next().expect("there are N"))
    }
}

impl core::fmt::Debug for Buffer {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        write!(f, "Buffer({})", self.0.len())
    }
}
