//! The operations on lists of bytes that coding is made of, and the choice of instruction set.
//!
//! A vector kernel does as many whole steps as its slices have room for, which may be past the length asked for, and
//! says how far it got. The portable kernel does whatever is left. Every function here is sound for any arguments:
//! a slice without the stated margin is a panic, not an overrun.
//!
//! An x86-64 target without SSE2 is one for kernels and firmware, which may not touch vector registers at all.
#![allow(unsafe_code)]

#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
mod avx2;
#[cfg(all(target_arch = "aarch64", target_endian = "little", target_feature = "neon"))]
mod neon;
mod portable;
#[cfg(any(
    all(target_arch = "x86_64", target_feature = "sse2"),
    all(target_arch = "aarch64", target_endian = "little", target_feature = "neon")
))]
mod shuffles;

/// The lists given to a merge start this far into their slices, because it loads from before its cursors.
pub(super) const LEAD: usize = 32;
/// Lists are followed by this many bytes, which kernels may load or overwrite.
pub(super) const MARGIN: usize = 96;

/// An implementation of the inner loops. All write the same bytes, and holding one proves that the CPU can run it.
///
/// ```
/// use varfix_huffman::block::{Backend, Decoder};
///
/// println!("this CPU uses {}", Backend::detect().name());
/// let decoder = Decoder::with_backend(Backend::PORTABLE);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Backend(Kind);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    Portable,
    #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
    Avx2,
    #[cfg(all(target_arch = "aarch64", target_endian = "little", target_feature = "neon"))]
    Neon,
}

/// Calls a vector kernel; with no vector unit, gives the default: nothing done.
macro_rules! vector {
    ($backend:expr, $($call:tt)+) => {
        match $backend.0 {
            Kind::Portable => Default::default(),
            // SAFETY: only `detect` makes this variant, after finding AVX2, BMI2 and POPCNT.
            #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
            Kind::Avx2 => unsafe { avx2::$($call)+ },
            // SAFETY: the variant exists only where the target has NEON.
            #[cfg(all(target_arch = "aarch64", target_endian = "little", target_feature = "neon"))]
            Kind::Neon => unsafe { neon::$($call)+ },
        }
    };
}

/// The bits of a node. Only [`Backend::count`] makes one, so the merges can trust `ones`.
#[derive(Clone, Copy)]
pub(super) struct Bitmap<'a> {
    /// At least `len` bits.
    bytes: &'a [u8],
    len: usize,
    ones: usize,
}

impl Bitmap<'_> {
    pub(super) fn ones(self) -> usize {
        self.ones
    }

    pub(super) fn zeros(self) -> usize {
        self.len - self.ones
    }
}

/// How many symbols a kernel has handled, and how many of their bits were ones.
#[derive(Clone, Copy, Default)]
struct Progress {
    done: usize,
    ones: usize,
}

impl Backend {
    /// Plain Rust, for any CPU.
    pub const PORTABLE: Self = Self(Kind::Portable);

    /// The fastest back end for this CPU. Without the `std` feature only what the build target guarantees is used.
    pub fn detect() -> Self {
        #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
        if avx2::is_supported() {
            return Self(Kind::Avx2);
        }
        #[cfg(all(target_arch = "aarch64", target_endian = "little", target_feature = "neon"))]
        return Self(Kind::Neon);
        #[allow(unreachable_code)]
        Self::PORTABLE
    }

    /// `"avx2"`, `"neon"` or `"portable"`.
    pub fn name(self) -> &'static str {
        match self.0 {
            Kind::Portable => "portable",
            #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
            Kind::Avx2 => "avx2",
            #[cfg(all(target_arch = "aarch64", target_endian = "little", target_feature = "neon"))]
            Kind::Neon => "neon",
        }
    }

    /// Counts the ones among the first `len` bits.
    #[inline]
    pub(super) fn count(self, bytes: &[u8], len: usize) -> Bitmap<'_> {
        let ones: Option<usize> = vector!(self, count(bytes, len));
        Bitmap { bytes, len, ones: ones.unwrap_or_else(|| portable::count(bytes, len)) }
    }

    /// For each bit, takes the next byte of `zeros` or of `ones`.
    #[inline]
    pub(super) fn merge(self, bitmap: Bitmap, zeros: &[u8], ones: &[u8], output: &mut [u8]) {
        let from: Progress = vector!(self, merge::<false>(bitmap, 0, zeros, ones, output));
        if from.done < bitmap.len {
            portable::merge(bitmap, from, &zeros[LEAD..], &ones[LEAD..], output);
        }
    }

    /// For each bit, takes `leaf` or the next byte of `ones`.
    #[inline]
    pub(super) fn merge_with_leaf(self, bitmap: Bitmap, leaf: u8, ones: &[u8], output: &mut [u8]) {
        let from: Progress = vector!(self, merge::<true>(bitmap, leaf, &[], ones, output));
        if from.done < bitmap.len {
            portable::merge_with_leaf(bitmap, from, leaf, &ones[LEAD..], output);
        }
    }

    /// Looks up `len` fields of `width` bits in `symbols`, which has at least 16 bytes.
    #[inline]
    pub(super) fn unpack(
        self,
        fields: &[u8],
        width: u8,
        symbols: &[u8],
        len: usize,
        output: &mut [u8],
    ) {
        let width = usize::from(width);
        match width {
            0 => output[..len].fill(symbols[0]),
            // The group of all 256 symbols lists them in order.
            8 => output[..len].copy_from_slice(&fields[..len]),
            _ => {
                let done: usize = vector!(self, unpack(fields, width, symbols, len, output));
                if done < len {
                    portable::unpack(
                        &fields[done / 8 * width..],
                        width,
                        symbols,
                        &mut output[done..len],
                    );
                }
            }
        }
    }

    /// Looks up each byte of `input` in `table`, and returns the largest result.
    #[inline]
    pub(super) fn translate(self, input: &[u8], table: &[u8; 256], output: &mut [u8]) -> u8 {
        let (done, largest): (usize, u8) = vector!(self, translate(input, table, output));
        largest.max(portable::translate(&input[done..], table, &mut output[done..]))
    }

    /// Writes a one for each of `len` ranks that is at least `pivot`, moves those to the start of `list` and returns
    /// their number. With `KEEP_ZEROS` the others go to `zeros`. The margin of `list` holds ranks below `pivot`.
    #[inline]
    pub(super) fn partition<const KEEP_ZEROS: bool>(
        self,
        list: &mut [u8],
        len: usize,
        pivot: u8,
        zeros: &mut [u8],
        bitmap: &mut [u8],
    ) -> usize {
        let from: Progress =
            vector!(self, partition::<KEEP_ZEROS>(list, len, pivot, zeros, bitmap));
        if from.done < len {
            portable::partition(&mut list[..len], from, pivot, zeros, bitmap)
        } else {
            from.ones
        }
    }

    /// Writes `len` ranks, less `lowest`, as fields of `width` bits. The margin of `list` holds `lowest`.
    #[inline]
    pub(super) fn pack(self, list: &[u8], len: usize, lowest: u8, width: u8, fields: &mut [u8]) {
        let width = usize::from(width);
        match width {
            0 => {}
            8 => fields[..len].copy_from_slice(&list[..len]),
            _ => {
                let done: usize = vector!(self, pack(list, len, lowest, width, fields));
                if done < len {
                    portable::pack(
                        &list[done..len],
                        lowest,
                        width,
                        &mut fields[done / 8 * width..],
                    );
                }
            }
        }
    }
}
