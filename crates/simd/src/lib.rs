//! Chooses between AVX2 and portable vector code at run time.
//!
//! Code under [`dispatch!`] is written once, over vectors of a fixed width, and compiled twice on
//! x86-64. It must not fuse a multiplication with an addition, so that both copies give the same bits.

use std::cell::Cell;
use std::sync::LazyLock;

pub use fearless_simd::{
    Avx2, Level, Select, Simd, SimdBase, SimdInto, SimdMask, SimdSplit, f32x4, f32x8, f64x4,
    kernel, u8x16, u8x32, u8x64, u32x4, u32x8, u64x4,
};

/// Evaluates `$body`, with `$simd` as the token of the best instructions at hand.
///
/// Only what is inlined into `$body` gains, so its functions need `#[inline(always)]`.
#[macro_export]
macro_rules! dispatch {
    ($simd:pat => $body:expr) => {{
        #[cfg(target_arch = "x86_64")]
        let result = match ($crate::level().as_avx2(), $crate::Level::baseline().as_sse2()) {
            (Some(token), _) => $crate::dispatch!(@with token, $simd => $body),
            (None, Some(token)) => $crate::dispatch!(@with token, $simd => $body),
            (None, None) => unreachable!("SSE2 is part of x86-64"),
        };
        #[cfg(not(target_arch = "x86_64"))]
        let result = $crate::dispatch_level!($crate::level(), $simd => $body);
        result
    }};
    (@with $token:ident, $simd:pat => $body:expr) => {
        $crate::Simd::vectorize($token, #[inline(always)] || {
            let $simd = $token;
            $body
        })
    };
}

#[doc(hidden)]
pub use fearless_simd::dispatch as dispatch_level;

thread_local! {
    static IS_PORTABLE: Cell<bool> = const { Cell::new(false) };
}

/// The instructions in use: the processor's best, unless `INSTEP_PORTABLE` is set.
pub fn level() -> Level {
    static BEST: LazyLock<Level> = LazyLock::new(|| match std::env::var_os("INSTEP_PORTABLE") {
        Some(value) if !value.is_empty() => Level::baseline(),
        _ => Level::new(),
    });
    if IS_PORTABLE.get() { Level::baseline() } else { *BEST }
}

/// Does `work` with the portable code on this thread, so that a test can compare the two.
pub fn portably<T>(work: impl FnOnce() -> T) -> T {
    let before = IS_PORTABLE.replace(true);
    let result = work();
    IS_PORTABLE.set(before);
    result
}

#[cfg(all(test, target_arch = "x86_64", not(target_feature = "avx2")))]
mod tests {
    use super::*;

    #[test]
    fn the_portable_path_can_be_forced() {
        let uses_avx2 = || dispatch!(simd => simd.level().as_avx2().is_some());
        assert!(!portably(uses_avx2));
        assert_eq!(uses_avx2(), level().as_avx2().is_some());
    }
}
