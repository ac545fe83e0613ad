//! Asking for a cache line ahead of its use.

/// Hints that `words[index]` will be read soon. Any index is harmless.
#[inline(always)]
pub(in crate::ctw) fn prefetch<T>(words: &[T], index: usize) {
    let address = words.as_ptr().wrapping_add(index);
    #[cfg(all(target_arch = "x86_64", target_feature = "sse"))]
    // SAFETY: the target has SSE, and a prefetch of any address neither reads nor faults.
    unsafe {
        core::arch::x86_64::_mm_prefetch::<{ core::arch::x86_64::_MM_HINT_T0 }>(address.cast());
    }
    let _ = address;
}
