//! The two bit orders, as operations on a 64-bit queue of bits whose front is the next bit of the stream.

/// The order of bits in a byte and in a field: [`MsbFirst`] or [`LsbFirst`].
pub trait BitOrder: sealed::Queue + Copy + core::fmt::Debug + Send + Sync + 'static {
    /// Whether the stream starts at the most significant bit.
    const MSB_FIRST: bool;
}

/// Bytes and fields start at their most significant bit, as in JPEG and HPACK.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct MsbFirst;

/// Bytes and fields start at their least significant bit, as in DEFLATE.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct LsbFirst;

impl BitOrder for MsbFirst {
    const MSB_FIRST: bool = true;
}

impl BitOrder for LsbFirst {
    const MSB_FIRST: bool = false;
}

pub(crate) mod sealed {
    /// Every count is below 64.
    pub trait Queue {
        fn load(bytes: [u8; 8]) -> u64;
        fn store(queue: u64) -> [u8; 8];
        /// The first `count` bits, as a number.
        fn front(queue: u64, count: u32) -> u64;
        /// A queue that holds only the `count`-bit `value`.
        fn field(value: u64, count: u32) -> u64;
        /// Drops the first `count` bits.
        fn advance(queue: u64, count: u32) -> u64;
        /// Makes room for `count` bits at the front.
        fn retreat(queue: u64, count: u32) -> u64;
    }
}

impl sealed::Queue for MsbFirst {
    #[inline]
    fn load(bytes: [u8; 8]) -> u64 {
        u64::from_be_bytes(bytes)
    }
    #[inline]
    fn store(queue: u64) -> [u8; 8] {
        queue.to_be_bytes()
    }
    #[inline]
    fn front(queue: u64, count: u32) -> u64 {
        // Two shifts, because one by 64 is undefined.
        (queue >> 1) >> (63 - count)
    }
    #[inline]
    fn field(value: u64, count: u32) -> u64 {
        value.rotate_right(count)
    }
    #[inline]
    fn advance(queue: u64, count: u32) -> u64 {
        queue << count
    }
    #[inline]
    fn retreat(queue: u64, count: u32) -> u64 {
        queue >> count
    }
}

impl sealed::Queue for LsbFirst {
    #[inline]
    fn load(bytes: [u8; 8]) -> u64 {
        u64::from_le_bytes(bytes)
    }
    #[inline]
    fn store(queue: u64) -> [u8; 8] {
        queue.to_le_bytes()
    }
    #[inline]
    fn front(queue: u64, count: u32) -> u64 {
        queue & ((1 << count) - 1)
    }
    #[inline]
    fn field(value: u64, _count: u32) -> u64 {
        value
    }
    #[inline]
    fn advance(queue: u64, count: u32) -> u64 {
        queue >> count
    }
    #[inline]
    fn retreat(queue: u64, count: u32) -> u64 {
        queue << count
    }
}
