//! Detection and dispatch on x86-64.
//!
//! The counts are assembly because intrinsics cannot be inlined into a caller built without `target-cpu`, and a call
//! costs a good part of a lookup. Batches use the assembly too: compiled with intrinsics, they are 6% slower on average.

mod avx2;
mod avx512;

use super::{Isa, Portable, Task};
use core::arch::x86_64::{__cpuid_count, _xgetbv};
use core::sync::atomic::{AtomicU8, Ordering::Relaxed};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd)]
pub enum Level {
    Portable = 0,
    Avx2 = 1,
    Avx512 = 2,
}

pub const LEVELS: [Level; 3] = [Level::Portable, Level::Avx2, Level::Avx512];
pub const NAMES: [&str; 3] = ["portable", "avx2", "avx512"];

/// What [`detect`] gave. A virtual machine traps `cpuid`, which takes microseconds.
static DETECTED: AtomicU8 = AtomicU8::new(u8::MAX);

#[inline(always)]
pub fn detected() -> Option<Level> {
    if cfg!(all(
        not(feature = "no-avx512"),
        target_feature = "avx512bw",
        target_feature = "avx512vl",
        target_feature = "bmi2",
        target_feature = "popcnt"
    )) {
        return Some(Level::Avx512);
    }
    match DETECTED.load(Relaxed) {
        0 => Some(Level::Portable),
        1 => Some(Level::Avx2),
        2 => Some(Level::Avx512),
        _ => None,
    }
}

#[inline]
pub fn best() -> Level {
    detected().unwrap_or_else(|| {
        let level = detect();
        DETECTED.store(level as u8, Relaxed);
        level
    })
}

#[cold]
fn detect() -> Level {
    const POPCNT_OSXSAVE_AVX: u32 = 1 << 23 | 1 << 27 | 1 << 28;
    const AVX2_BMI2: u32 = 1 << 5 | 1 << 8;
    const AVX512_F_BW_VL: u32 = 1 << 16 | 1 << 30 | 1 << 31;
    const YMM_STATE: u32 = 0b110;
    const ZMM_STATE: u32 = 0b1110_0110;

    let has = |bits: u32, wanted: u32| bits & wanted == wanted;
    #[allow(unused_unsafe, reason = "older compilers declare `cpuid` unsafe")]
    // SAFETY: every x86-64 processor has `cpuid`.
    let cpuid = |leaf| unsafe { __cpuid_count(leaf, 0) };
    // An SGX enclave may not run `cpuid`.
    if cfg!(target_env = "sgx") || cpuid(0).eax < 7 || !has(cpuid(1).ecx, POPCNT_OSXSAVE_AVX) {
        return Level::Portable;
    }
    // SAFETY: OSXSAVE, checked above, says that `xgetbv` is enabled.
    let saved = unsafe { _xgetbv(0) } as u32;
    let features = cpuid(7).ebx;
    if has(features, AVX2_BMI2 | AVX512_F_BW_VL) && has(saved, ZMM_STATE) && !cfg!(feature = "no-avx512") {
        Level::Avx512
    } else if has(features, AVX2_BMI2) && has(saved, YMM_STATE) {
        Level::Avx2
    } else {
        Level::Portable
    }
}

/// # Safety
/// `level` is at most [`best`].
#[inline(always)]
pub unsafe fn run<T: Task>(level: Level, task: T) -> T::Output {
    // SAFETY: the caller vouches that the processor has `level`.
    unsafe {
        match level {
            Level::Avx512 => task.run(avx512::Avx512::assumed()),
            Level::Avx2 => task.run(avx2::Avx2::assumed()),
            Level::Portable => run_portable(task),
        }
    }
}

/// Out of line, since few x86-64 processors get here.
#[inline(never)]
fn run_portable<T: Task>(task: T) -> T::Output {
    task.run(Portable)
}
