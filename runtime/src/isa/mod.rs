//! Counting the values below a query, which is all that differs between instruction sets, and the choice among them.

core::cfg_select! {
    any(feature = "portable", miri) => {
        mod generic;
        use generic as arch;
    }
    all(target_arch = "x86_64", target_pointer_width = "64", target_feature = "sse2") => {
        mod x86;
        use x86 as arch;
    }
    all(target_arch = "aarch64", target_endian = "little", target_feature = "neon") => {
        mod neon;
        use neon as arch;
    }
    _ => {
        mod generic;
        use generic as arch;
    }
}
// `cargo fmt` does not look into that macro, but it follows these.
#[cfg(false)]
mod generic;
#[cfg(false)]
mod neon;
#[cfg(false)]
mod x86;

mod hints;
mod lanes;
mod portable;
#[cfg(test)]
mod tests;

use crate::packed::Widths;
use crate::packed::Words;
pub use hints::{LINE_BYTES, opaque, prefetch, unlikely};
pub use lanes::{BLOCK_BYTES, Half, Lane, Order};
pub use portable::{Portable, count_by};

/// An instruction set. Holding a value proves that the processor has it.
pub trait Isa: Copy {
    /// A count of more blocks than this reads one of them before it starts on the others.
    const BLOCKS_AT_ONCE: usize = 4;

    /// Whether most processors of the target have it, so that it is worth kernels of its own.
    const IS_USUAL: bool = true;

    /// The proof again, in a function that was chosen while holding one.
    ///
    /// # Safety
    /// The processor has this instruction set.
    unsafe fn assumed() -> Self;

    /// How many of the sorted lanes in `BLOCKS` blocks are below `query`; never more than were read.
    ///
    /// The blocks start at lane `at`. The loads add `at` themselves, which spares an integer instruction. Each integer
    /// instruction that waits for a read slows independent lookups by 2% to 5% on a Zen 5, since it fills the scheduler.
    ///
    /// # Safety
    /// A lane has at most 64 bits, `BLOCKS` is 1 to 4, and that many blocks from lane `at` on are readable.
    unsafe fn count<L: Lane, const BLOCKS: usize>(self, lanes: *const L, at: usize, query: L) -> usize;

    /// How many of a line's sorted bytes are below `query`, after `HEADER` that are not counted, which is at most 16.
    #[inline(always)]
    fn count_bytes<const HEADER: usize>(self, line: &Words, query: u8) -> usize {
        let byte = |at: usize| line[at / 2 % line.len()].to_le_bytes()[at % 2];
        count_by(size_of::<Words>() - HEADER, |i| byte(HEADER + i) < query)
    }

    /// [`Isa::count`] for lanes of 128 bits, if there is a quicker way than to compare them one at a time.
    ///
    /// # Safety
    /// `BLOCKS` is 1 to 4, and that many blocks from `lanes` on are readable.
    #[inline(always)]
    unsafe fn count_wide<const BLOCKS: usize>(self, _lanes: *const u128, _query: u128) -> Option<usize> {
        None
    }

    /// How many values of a packed line are below `query`, if there is a quicker way than to scale it and then count.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn count_in_line(self, _line: &Words, _widths: Widths, _query: u64) -> Option<usize> {
        None
    }

    /// The instruction set to count with in code that is compiled only once.
    #[inline(always)]
    fn native(self) -> Native {
        Native::best()
    }

    /// Runs `task` with an instruction set that is known to the compiler. Around a loop, it saves a choice at each count.
    #[inline(always)]
    fn resolve<T: Task>(self, task: T) -> T::Output {
        task.run(self)
    }

    /// [`Isa::count`] for the blocks of `lanes` from block `first` on, or zero if they are not all there.
    #[inline(always)]
    fn count_blocks<L: Lane, const BLOCKS: usize>(self, lanes: &[L], first: usize, query: L) -> usize {
        const { assert!(BLOCKS >= 1 && BLOCKS <= 4 && size_of::<L>() <= 8) };
        if first >= (lanes.len() / L::PER_BLOCK).saturating_sub(BLOCKS - 1) {
            unlikely();
            return 0;
        }
        // SAFETY: the `BLOCKS` blocks from `first` on were just checked to lie within `lanes`.
        unsafe { self.count::<L, BLOCKS>(lanes.as_ptr(), first * L::PER_BLOCK, query) }
    }
}

/// Work that is compiled once for each instruction set.
pub trait Task {
    /// What the work gives.
    type Output;
    /// Does the work.
    fn run<I: Isa>(self, isa: I) -> Self::Output;
}

/// An instruction set that this processor has. `bind` picks the fastest. The other sets are for tests and comparisons.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct InstructionSet(arch::Level);

impl InstructionSet {
    /// Plain Rust, for any processor.
    pub const PORTABLE: Self = Self(arch::Level::Portable);

    /// [`InstructionSet::best`], unless the processor has yet to be asked.
    #[inline(always)]
    pub(crate) fn detected() -> Option<Self> {
        arch::detected().map(Self)
    }

    /// Whether most processors of the target have it, so that lookups with it are worth inlining.
    #[inline(always)]
    pub(crate) fn is_usual(self) -> bool {
        self != Self::PORTABLE || Portable::IS_USUAL
    }

    /// The fastest instruction set of this processor. The processor is asked once.
    #[inline]
    #[must_use]
    pub fn best() -> Self {
        Self(arch::best())
    }

    /// Every instruction set of this processor, slowest first.
    pub fn available() -> impl Iterator<Item = Self> {
        arch::LEVELS.into_iter().filter(|&level| level <= arch::best()).map(Self)
    }

    /// `"portable"`, `"avx2"`, `"avx512"` or `"neon"`.
    #[must_use]
    pub fn name(self) -> &'static str {
        arch::NAMES[self.0 as usize]
    }

    #[doc(hidden)]
    #[inline(always)]
    pub fn run<T: Task>(self, task: T) -> T::Output {
        // SAFETY: an `InstructionSet` holds no level above the detected one.
        unsafe { arch::run(self.0, task) }
    }
}

/// Chooses the instruction set at each count, so that the code round the counts is compiled only once.
#[derive(Clone, Copy, Debug)]
pub struct Native(pub InstructionSet);

impl Native {
    /// With the best instruction set here.
    #[inline(always)]
    pub fn best() -> Self {
        Self(InstructionSet::best())
    }
}

impl Isa for Native {
    #[inline(always)]
    unsafe fn assumed() -> Self {
        Self::best()
    }

    #[inline(always)]
    fn resolve<T: Task>(self, task: T) -> T::Output {
        self.0.run(task)
    }

    #[inline(always)]
    fn native(self) -> Native {
        self
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn count<L: Lane, const BLOCKS: usize>(self, lanes: *const L, at: usize, query: L) -> usize {
        struct Count<L, const BLOCKS: usize>(*const L, usize, L);
        impl<L: Lane, const BLOCKS: usize> Task for Count<L, BLOCKS> {
            type Output = usize;
            #[inline(always)]
            fn run<I: Isa>(self, isa: I) -> usize {
                // SAFETY: the task is made only below, from arguments that meet the same contract.
                unsafe { isa.count::<L, BLOCKS>(self.0, self.1, self.2) }
            }
        }
        self.0.run(Count::<L, BLOCKS>(lanes, at, query))
    }
}
