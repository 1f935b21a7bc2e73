// Written by add_release.py from release 0.1.0. Do not edit.
use crate::*;
use instep_simd::{Avx2, Level, Select, Simd, SimdBase, SimdInto, SimdMask, dispatch, f32x4, f32x8, f64x4, kernel, level, portably, u32x4, u64x4, u8x16, u8x64};
const _: fn() -> Level = level;
fn _portably<T>(a: impl FnOnce() -> T) -> T { portably::<T>(a) }
