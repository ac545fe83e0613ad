//! The loops that need `unsafe` or a wider instruction set. Every function here is sound for any arguments.
#![allow(unsafe_code)]

mod copy;
mod offsets;
mod window;

pub(crate) use self::copy::{Copier, LITERAL_MARGIN};
pub(crate) use self::offsets::OffsetReader;
pub(crate) use self::window::Window;
use crate::Backend;

/// What the CPU may be asked to do.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cpu {
    /// AVX2, BMI1, BMI2, LZCNT and POPCNT.
    avx2: bool,
}

impl Cpu {
    /// No more than `backend` uses, so that the narrower ones can be tested and measured on any machine.
    pub(crate) fn new(backend: Backend) -> Self {
        #[cfg(all(target_arch = "x86_64", feature = "std"))]
        let found = {
            use std::is_x86_feature_detected as has;
            has!("avx2") && has!("bmi1") && has!("bmi2") && has!("lzcnt") && has!("popcnt")
        };
        #[cfg(not(all(target_arch = "x86_64", feature = "std")))]
        let found = cfg!(all(
            target_feature = "avx2",
            target_feature = "bmi1",
            target_feature = "bmi2",
            target_feature = "lzcnt",
            target_feature = "popcnt"
        ));
        Self { avx2: found && backend.name().starts_with("avx") }
    }

    /// Compiles `work`, and whatever is inlined into it, for the CPU.
    #[inline(always)]
    pub(crate) fn enable<R>(self, work: impl FnOnce() -> R) -> R {
        #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
        if self.avx2 {
            #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
            fn enabled<R>(work: impl FnOnce() -> R) -> R {
                work()
            }
            // SAFETY: `new` found these features.
            return unsafe { enabled(work) };
        }
        work()
    }
}

/// Hints that `items[index]` will be read soon. Any index is harmless.
#[inline(always)]
pub(crate) fn prefetch<T>(items: &[T], index: usize) {
    let address = items.as_ptr().wrapping_add(index);
    #[cfg(all(target_arch = "x86_64", target_feature = "sse"))]
    // SAFETY: the target has SSE, and a prefetch of any address neither reads nor faults.
    unsafe {
        core::arch::x86_64::_mm_prefetch::<{ core::arch::x86_64::_MM_HINT_T0 }>(address.cast());
    }
    let _ = address;
}
