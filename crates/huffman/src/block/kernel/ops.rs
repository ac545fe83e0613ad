//! The operations on lists that coding is made of.
//!
//! Each runs a kernel for as many whole steps as its slices have room for, which may be past the length asked for. If
//! that leaves anything, a copy of it is padded to a step.

use super::steps::{BOTH, FIELD_SLACK, Kernel, Miss, OTHERS, STEP, Step, Translation, UPPER};

/// The lists given to a merge start this far into their slices, because it loads from before its cursors.
pub(crate) const LEAD: usize = STEP;
/// Lists are followed by this many bytes, which kernels may load or overwrite.
pub(crate) const MARGIN: usize = 2 * STEP;

/// The bits of a node. Only [`Ops::count`] makes one, so the merges can trust `ones`.
#[derive(Clone, Copy)]
pub(crate) struct Bitmap<'a> {
    /// At least `len` bits.
    bytes: &'a [u8],
    len: usize,
    ones: usize,
}

impl Bitmap<'_> {
    pub(crate) fn ones(self) -> usize {
        self.ones
    }

    pub(crate) fn zeros(self) -> usize {
        self.len - self.ones
    }
}

/// The start of `bytes`, followed by zeros if there are fewer than `N`.
#[inline(always)]
fn padded<const N: usize>(bytes: &[u8]) -> [u8; N] {
    bytes.first_chunk().copied().unwrap_or_else(|| {
        let mut copy = [0; N];
        copy_start(bytes, &mut copy);
        copy
    })
}

/// Copies as much as both have.
#[inline(always)]
fn copy_start(from: &[u8], to: &mut [u8]) {
    let len = from.len().min(to.len());
    to[..len].copy_from_slice(&from[..len]);
}

/// How many of the steps of `len` fields fit in `bytes` bytes.
#[inline(always)]
fn field_steps(bytes: usize, width: usize, len: usize) -> usize {
    let (wanted, step) = (len.div_ceil(STEP), STEP / 8 * width);
    if bytes >= wanted * step + FIELD_SLACK {
        wanted
    } else {
        bytes.saturating_sub(FIELD_SLACK) / step
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Ops<K>(K);

impl<K: Kernel> Ops<K> {
    pub(super) fn new(kernel: K) -> Self {
        Self(kernel)
    }

    /// Compiles `work`, and the operations that are inlined into it, with the kernel's instruction set.
    #[inline(always)]
    pub(crate) fn enable<R>(self, work: impl FnOnce() -> R) -> R {
        self.0.enable(work)
    }

    /// The same, out of the way of the hot path.
    #[inline(never)]
    fn aside<R>(self, work: impl FnOnce() -> R) -> R {
        self.0.enable(work)
    }

    /// Counts the ones among the first `len` bits.
    #[inline(always)]
    pub(crate) fn count(self, bytes: &[u8], len: usize) -> Bitmap<'_> {
        let (words, _) = bytes[..len.div_ceil(8)][..len / 8].as_chunks();
        let last = u64::from_le_bytes(padded(&bytes[len / STEP * 8..])) & ((1 << (len % STEP)) - 1);
        Bitmap { bytes, len, ones: self.0.count(words) + last.count_ones() as usize }
    }

    /// For each bit, takes the next byte of `zeros` or of `ones`.
    #[inline(always)]
    pub(crate) fn merge(self, bitmap: Bitmap, zeros: &[u8], ones: &[u8], output: &mut [u8]) {
        assert!(zeros.len() >= LEAD + bitmap.zeros() + MARGIN);
        // SAFETY: just checked.
        unsafe { self.merge_any::<false>(bitmap, 0, zeros, ones, output) }
    }

    /// For each bit, takes `leaf` or the next byte of `ones`.
    #[inline(always)]
    pub(crate) fn merge_with_leaf(self, bitmap: Bitmap, leaf: u8, ones: &[u8], output: &mut [u8]) {
        // SAFETY: the zeros are not used.
        unsafe { self.merge_any::<true>(bitmap, leaf, &[], ones, output) }
    }

    /// # Safety
    /// Unless `LEAF`, `zeros` has its list between [`LEAD`] and [`MARGIN`].
    #[inline(always)]
    unsafe fn merge_any<const LEAF: bool>(
        self,
        bitmap: Bitmap,
        leaf: u8,
        zeros: &[u8],
        ones: &[u8],
        output: &mut [u8],
    ) {
        let Bitmap { bytes, len, .. } = bitmap;
        assert!(ones.len() >= LEAD + bitmap.ones + MARGIN && output.len() >= len);
        let Some(all_but_one) = bytes.len().checked_sub(1) else { return };
        let (zeros, ones) = (zeros.as_ptr().wrapping_add(LEAD), ones.as_ptr().wrapping_add(LEAD));
        let steps = len.div_ceil(STEP).min(all_but_one / 8).min(output.len() / STEP);
        let (done, rest) = output.split_at_mut(STEP * steps);
        // SAFETY: `steps` leaves a byte of the bitmap. The last step takes less than a step more from a list than was
        // counted, which leaves a step of its margin.
        let taken =
            unsafe { self.0.merge::<LEAF>(bytes, leaf, zeros, ones, done.as_chunks_mut().0) };
        if STEP * steps < len {
            self.aside(
                #[inline(always)]
                move || {
                    let (bits, mut last) = (padded::<16>(&bytes[8 * steps..]), [[0; STEP]]);
                    let (zeros, ones) =
                        (zeros.wrapping_add(STEP * steps - taken), ones.wrapping_add(taken));
                    // SAFETY: this is the last step, as above.
                    unsafe { self.0.merge::<LEAF>(&bits, leaf, zeros, ones, &mut last) };
                    copy_start(&last[0], rest);
                },
            );
        }
    }

    /// Looks up `len` fields of `width` bits in `symbols`, which has at least a step.
    #[inline(always)]
    pub(crate) fn unpack(
        self,
        fields: &[u8],
        width: u8,
        symbols: &[u8],
        len: usize,
        output: &mut [u8],
    ) {
        let width = match width {
            0 => return output[..len].fill(symbols[0]),
            // The group of all 256 symbols lists them in order.
            8.. => return output[..len].copy_from_slice(&fields[..len]),
            _ => usize::from(width),
        };
        let steps = field_steps(fields.len(), width, len).min(output.len() / STEP);
        // SAFETY: `field_steps` leaves the slack.
        unsafe { self.0.unpack(fields, width, symbols, &mut output.as_chunks_mut().0[..steps]) };
        if STEP * steps < len {
            self.aside(
                #[inline(always)]
                move || {
                    for start in (STEP * steps..len).step_by(STEP) {
                        let (fields, mut last) = (
                            padded::<{ STEP + FIELD_SLACK }>(&fields[start / 8 * width..]),
                            [[0; STEP]],
                        );
                        // SAFETY: the copy has the slack.
                        unsafe { self.0.unpack(&fields, width, symbols, &mut last) };
                        copy_start(&last[0], &mut output[start..]);
                    }
                },
            );
        }
    }

    /// Writes the first `len` ranks of `list`, less `lowest`, as fields of `width` bits.
    #[inline(always)]
    pub(crate) fn pack(
        self,
        list: &mut [u8],
        len: usize,
        lowest: u8,
        width: u8,
        fields: &mut [u8],
    ) {
        let width = match width {
            0 => return,
            8.. => return fields[..len].copy_from_slice(&list[..len]),
            _ => usize::from(width),
        };
        // This makes the zero bits that pad the last byte.
        list[len..][..STEP].fill(lowest);
        let ranks = &list.as_chunks().0[..len.div_ceil(STEP)];
        let steps = field_steps(fields.len(), width, len);
        // SAFETY: `field_steps` leaves the slack.
        unsafe { self.0.pack(&ranks[..steps], lowest, width, fields) };
        if steps < ranks.len() {
            self.aside(
                #[inline(always)]
                move || {
                    for step in steps..ranks.len() {
                        let mut last = [0; STEP + FIELD_SLACK];
                        // SAFETY: the copy has the slack.
                        unsafe { self.0.pack(&ranks[step..=step], lowest, width, &mut last) };
                        copy_start(&last[..8 * width], &mut fields[8 * width * step..]);
                    }
                },
            );
        }
    }

    /// Looks up each byte of `input` in `table`, and returns the largest result. `output` has a margin.
    #[inline(always)]
    pub(crate) fn translate(self, input: &[u8], table: &Translation, output: &mut [u8]) -> u8 {
        let ((steps, rest), (output, _)) = (input.as_chunks(), output.as_chunks_mut());
        let (output, spare) = output.split_at_mut(steps.len());
        let largest = self.0.translate(steps, table, output);
        let Some(&filler) = rest.first() else { return largest };
        largest.max(self.aside(
            #[inline(always)]
            move || {
                let mut last = [filler; STEP];
                copy_start(rest, &mut last);
                self.0.translate(&[last], table, &mut spare[..1])
            },
        ))
    }

    /// Writes a one for each of the first `len` ranks of `list` that is at least `pivot`, which is not 0. Moves those to
    /// the start of `list` and returns their number. With `KEEP_ZEROS` the others go to `zeros`.
    #[inline(always)]
    pub(crate) fn partition<const KEEP_ZEROS: bool>(
        self,
        list: &mut [u8],
        len: usize,
        pivot: u8,
        zeros: &mut [u8],
        bitmap: &mut [u8],
    ) -> usize {
        // This makes the zero bits that pad the last byte.
        list[len..][..STEP].fill(0);
        assert!(zeros.len() >= len + STEP);
        let (list, zeros) = (list.as_mut_ptr(), zeros.as_mut_ptr());
        // SAFETY: both lists have a step after `len`.
        unsafe {
            match KEEP_ZEROS {
                true => self.sieve::<BOTH>(list, len, pivot, zeros, list, bitmap),
                false => self.sieve::<UPPER>(list, len, pivot, zeros, list, bitmap),
            }
        }
    }

    /// Writes a one for each byte of `input` that is not `symbol`, copies those to `others`, which has a margin, and
    /// returns their number.
    #[inline(always)]
    #[cfg_attr(not(feature = "alloc"), expect(dead_code))]
    pub(crate) fn extract(
        self,
        input: &[u8],
        symbol: u8,
        others: &mut [u8],
        bitmap: &mut [u8],
    ) -> usize {
        assert!(others.len() >= input.len() + STEP);
        let (whole, rest) = input.split_at(input.len() / STEP * STEP);
        let (mut last, others) = ([symbol; STEP], others.as_mut_ptr());
        copy_start(rest, &mut last);
        let mut ones = 0;
        for (source, len, start) in [(whole, whole.len(), 0), (&last, rest.len(), whole.len())] {
            // SAFETY: each source is whole steps, and `ones` is at most `start`, so `others` has room for them.
            ones += unsafe {
                self.sieve::<OTHERS>(
                    source.as_ptr(),
                    len,
                    symbol,
                    others,
                    others.add(ones),
                    &mut bitmap[start / 8..],
                )
            };
        }
        ones
    }

    /// # Safety
    /// As for [`Kernel::sieve`], for the steps that cover `len` bytes.
    #[inline(always)]
    unsafe fn sieve<const MODE: u8>(
        self,
        source: *const u8,
        len: usize,
        pivot: u8,
        zeros: *mut u8,
        ones: *mut u8,
        bitmap: &mut [u8],
    ) -> usize {
        assert!(bitmap.len() >= len.div_ceil(8));
        let steps = len.div_ceil(STEP).min(bitmap.len() / 8);
        let (done, rest) = bitmap.split_at_mut(8 * steps);
        // SAFETY: the caller's promise.
        let found =
            unsafe { self.0.sieve::<MODE>(source, pivot, zeros, ones, done.as_chunks_mut().0) };
        if STEP * steps >= len {
            return found;
        }
        found
            + self.aside(
                #[inline(always)]
                move || {
                    let (mut last, zeros) = ([[0; 8]], zeros.wrapping_add(STEP * steps - found));
                    // SAFETY: this is the last step, and neither list has got further than the source.
                    let found = unsafe {
                        self.0.sieve::<MODE>(
                            source.add(STEP * steps),
                            pivot,
                            zeros,
                            ones.add(found),
                            &mut last,
                        )
                    };
                    copy_start(&last[0], rest);
                    found
                },
            )
    }

    /// See [`Kernel::scan`].
    #[inline(always)]
    pub(crate) fn scan(
        self,
        input: &[Step],
        set: &[bool; 256],
        misses: &mut [Miss],
    ) -> (usize, u64) {
        self.0.scan(input, set, misses)
    }
}
