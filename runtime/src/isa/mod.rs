//! The one operation that differs between instruction sets, and the choice among them.

#[cfg(all(target_arch = "x86_64", target_feature = "sse2", not(any(feature = "portable", miri))))]
#[path = "x86/mod.rs"]
mod arch;
#[cfg(not(all(target_arch = "x86_64", target_feature = "sse2", not(any(feature = "portable", miri)))))]
#[path = "generic.rs"]
mod arch;
mod portable;

use crate::key::{Key, Probe};
pub use portable::{Portable, count_by};

/// The size of a cache line, and of the unit that searches count in.
pub const LINE_BYTES: usize = 64;

/// An instruction set. Holding a value proves that the processor has it.
pub trait Isa: Copy {
    /// How many of the sorted keys in `LINES` cache lines are below `probe`; never more than were read.
    ///
    /// # Safety
    /// `LINES` is 1 to 4, and `LINES * K::PER_LINE` keys from `keys` on are readable.
    unsafe fn count<K: Key, const LINES: usize>(self, keys: *const K, probe: Probe) -> usize;

    /// [`Isa::count`] for the lines of `keys` from line `first` on, or zero if they are not all there.
    #[inline(always)]
    fn count_lines<K: Key, const LINES: usize>(self, keys: &[K], first: usize, probe: Probe) -> usize {
        const { assert!(LINES >= 1 && LINES <= 4) };
        if first >= (keys.len() / K::PER_LINE).saturating_sub(LINES - 1) {
            unlikely();
            return 0;
        }
        // SAFETY: the `LINES` lines from `first` on were just checked to lie within `keys`.
        unsafe { self.count::<K, LINES>(keys.as_ptr().add(first * K::PER_LINE), probe) }
    }
}

/// Work that is compiled once for each instruction set.
pub trait Task {
    type Output;
    fn run<I: Isa>(self, isa: I) -> Self::Output;
}

/// An instruction set that this processor has. `bind` picks the best; the others are for tests and comparisons.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct InstructionSet(arch::Level);

impl InstructionSet {
    /// Plain Rust, for any processor.
    pub const PORTABLE: Self = Self(arch::Level::Portable);

    /// The fastest one here. The processor is asked once.
    #[inline]
    #[must_use]
    pub fn best() -> Self {
        Self(arch::best())
    }

    /// All that work here, slowest first.
    pub fn available() -> impl Iterator<Item = Self> {
        arch::LEVELS.into_iter().filter(|&level| level <= arch::best()).map(Self)
    }

    /// `"portable"`, `"avx2"` or `"avx512"`.
    #[must_use]
    pub fn name(self) -> &'static str {
        ["portable", "avx2", "avx512"][self.0 as usize]
    }

    #[inline(always)]
    pub(crate) fn run<T: Task>(self, task: T) -> T::Output {
        // SAFETY: an `InstructionSet` holds no level above the detected one.
        unsafe { arch::run(self.0, task) }
    }
}

/// Chooses the instruction set at each count, so that code outside the hot paths is compiled only once.
#[derive(Clone, Copy, Debug)]
pub struct Native(pub InstructionSet);

impl Isa for Native {
    #[inline(always)]
    unsafe fn count<K: Key, const LINES: usize>(self, keys: *const K, probe: Probe) -> usize {
        struct Count<K, const LINES: usize>(*const K, Probe);
        impl<K: Key, const LINES: usize> Task for Count<K, LINES> {
            type Output = usize;
            #[inline(always)]
            fn run<I: Isa>(self, isa: I) -> usize {
                // SAFETY: the task is made only below, from arguments that meet the same contract.
                unsafe { isa.count::<K, LINES>(self.0, self.1) }
            }
        }
        self.0.run(Count::<K, LINES>(keys, probe))
    }
}

/// Marks the path that calls it as rare, so that it stays a branch and does not become a conditional move.
#[cold]
#[inline]
pub fn unlikely() {}

/// A prefetch into the first-level cache.
pub const SOON: bool = true;
/// A prefetch into the second-level cache, which can have more of them under way.
pub const LATER: bool = false;

/// Starts loading the cache line at `address`, which need not be valid.
#[inline(always)]
pub fn prefetch<const NEAR: bool>(address: *const i8) {
    #[cfg(all(target_arch = "x86_64", target_feature = "sse", not(miri)))]
    // SAFETY: a prefetch never faults, and the target has SSE.
    unsafe {
        use core::arch::x86_64::{_MM_HINT_T0, _MM_HINT_T1, _mm_prefetch};
        if NEAR { _mm_prefetch::<_MM_HINT_T0>(address) } else { _mm_prefetch::<_MM_HINT_T1>(address) }
    }
    #[cfg(all(target_arch = "aarch64", not(miri)))]
    // SAFETY: a prefetch never faults, and changes no register or memory.
    unsafe {
        core::arch::asm!("prfm pldl1keep, [{}]", in(reg) address, options(nostack, readonly, preserves_flags));
    }
    let _ = address;
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::vec::Vec;

    fn counts<K: Key, const LINES: usize>(keys: &[K]) {
        let lines = &keys[K::PER_LINE..][..LINES * K::PER_LINE];
        for set in InstructionSet::available() {
            for &query in keys.iter().chain([&K::LOWEST, &K::HIGHEST]) {
                let count = Native(set).count_lines::<K, LINES>(keys, 1, query.probe());
                assert_eq!(count, lines.partition_point(|&key| key < query), "{set:?} {query:?}");
            }
            assert_eq!(Native(set).count_lines::<K, LINES>(lines, 1, K::HIGHEST.probe()), 0);
        }
    }

    fn counts_all<K: Key>(key: impl Fn(i64) -> K) {
        let keys: Vec<K> = (0..90).map(|i| key(i * 2 / 3 - 14)).collect();
        counts::<K, 1>(&keys);
        counts::<K, 2>(&keys);
        counts::<K, 3>(&keys);
        counts::<K, 4>(&keys);
    }

    #[test]
    fn every_instruction_set_counts_across_the_sign_bit() {
        counts_all(|i| (i + (1 << 31)) as u32);
        counts_all(|i| i as u64 ^ 1 << 63);
        counts_all(|i| i as i32);
        counts_all(|i| i << 33);
        counts_all(|i| i as f32 / 3.0);
        counts_all(|i| i as f64 / 3.0);
    }
}
