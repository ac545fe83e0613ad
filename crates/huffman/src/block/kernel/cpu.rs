//! Compiling plain loops for a wider instruction set.

use super::Backend;

/// What the CPU may be asked to do.
#[derive(Clone, Copy, Debug)]
pub struct Cpu {
    avx2: bool,
}

impl Cpu {
    /// No more than `backend` uses, so that the narrower ones can be tested and measured on any machine.
    pub fn new(backend: Backend) -> Self {
        let avx2 = match backend.0 {
            #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
            super::Kind::Avx512(_) | super::Kind::Avx2(_) => {
                super::has_x86_features!("avx2", "bmi1", "bmi2", "lzcnt", "popcnt")
            }
            _ => false,
        };
        Self { avx2 }
    }

    /// If so, the CPU has AVX2, BMI1, BMI2, LZCNT and POPCNT.
    #[inline(always)]
    pub fn has_avx2(self) -> bool {
        self.avx2
    }

    /// Compiles `work`, and whatever is inlined into it, for the CPU.
    #[inline(always)]
    pub fn enable<R>(self, work: impl FnOnce() -> R) -> R {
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
