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
mod portable;

use crate::v3::{Widths, Words};
pub use hints::{LATER, LINE_BYTES, SOON, opaque, prefetch, unlikely};
pub use portable::{Portable, count_by};

/// The unit that every instruction set counts in: one AVX-512 register.
pub const BLOCK_BYTES: usize = 64;

/// How the bits of a [`Lane`] compare.
#[derive(Clone, Copy, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Order {
    Unsigned,
    Signed,
    Float,
}

/// What can be counted. Its trait cannot be named outside rmi-opt, which seals [`Key`](crate::Key).
pub trait Lane: Copy {
    /// Which vector comparison agrees with [`Lane::below`].
    const ORDER: Order;
    /// The lanes in a block.
    const PER_BLOCK: usize = BLOCK_BYTES / size_of::<Self>();

    /// The lanes at the start of a block that hold something else, and are not counted.
    const SKIPPED: usize = 0;

    /// The bits to fill a vector with.
    fn bits(self) -> u64;
    /// Whether this stored value is less than the query.
    fn below(self, query: Self) -> bool;
}

/// A 16-bit lane of a block that starts with a header of up to 16 such words. Those blocks are counted one at a time.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Half<const HEADER: usize = 4>(pub u16);

impl<const HEADER: usize> Lane for Half<HEADER> {
    const ORDER: Order = Order::Unsigned;
    const SKIPPED: usize = HEADER;

    #[inline(always)]
    fn bits(self) -> u64 {
        self.0.into()
    }

    #[inline(always)]
    fn below(self, query: Self) -> bool {
        self.0 < query.0
    }
}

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
    /// # Safety
    /// A lane has at most 64 bits, `BLOCKS` is 1 to 4, and that many blocks from `lanes` on are readable.
    unsafe fn count<L: Lane, const BLOCKS: usize>(self, lanes: *const L, query: L) -> usize;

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
    #[inline(always)]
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
        unsafe { self.count::<L, BLOCKS>(lanes.as_ptr().add(first * L::PER_BLOCK), query) }
    }
}

/// Work that is compiled once for each instruction set.
pub trait Task {
    /// What the work gives.
    type Output;
    /// Does the work.
    fn run<I: Isa>(self, isa: I) -> Self::Output;
}

/// An instruction set that this processor has. `bind` picks the best; the others are for tests and comparisons.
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

    #[inline(always)]
    unsafe fn count<L: Lane, const BLOCKS: usize>(self, lanes: *const L, query: L) -> usize {
        struct Count<L, const BLOCKS: usize>(*const L, L);
        impl<L: Lane, const BLOCKS: usize> Task for Count<L, BLOCKS> {
            type Output = usize;
            #[inline(always)]
            fn run<I: Isa>(self, isa: I) -> usize {
                // SAFETY: the task is made only below, from arguments that meet the same contract.
                unsafe { isa.count::<L, BLOCKS>(self.0, self.1) }
            }
        }
        self.0.run(Count::<L, BLOCKS>(lanes, query))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Key;
    use crate::table::{Bare, Table};
    use std::vec::Vec;

    fn counts<K: Key, const BLOCKS: usize>(keys: &[K], odd_queries: &[K]) {
        let blocks = &keys[K::PER_BLOCK..][..BLOCKS * K::PER_BLOCK];
        for set in InstructionSet::available() {
            for &query in keys.iter().chain([&K::LOWEST, &K::HIGHEST]).chain(odd_queries) {
                let count = Native(set).count_blocks::<K, BLOCKS>(keys, 1, query);
                assert_eq!(count, blocks.partition_point(|&key| key < query), "{set:?} {query:?}");
            }
            assert_eq!(Native(set).count_blocks::<K, BLOCKS>(blocks, 1, K::HIGHEST), 0);
        }
    }

    fn counts_all<K: Key>(key: impl Fn(i64) -> K, odd_queries: &[K]) {
        let keys: Vec<K> = (0..90).map(|i| key(i * 2 / 3 - 14)).collect();
        counts::<K, 1>(&keys, odd_queries);
        counts::<K, 2>(&keys, odd_queries);
        counts::<K, 3>(&keys, odd_queries);
        counts::<K, 4>(&keys, odd_queries);
    }

    fn skips<const HEADER: usize>() {
        for (header, set) in InstructionSet::available().flat_map(|set| [(0, set), (u16::MAX, set)]) {
            let block: [Half<HEADER>; 32] =
                core::array::from_fn(|i| Half(if i < HEADER { header } else { 2000 * i as u16 }));
            for query in (0..=u16::MAX).step_by(500) {
                let expected = block[HEADER..].partition_point(|half| half.0 < query);
                assert_eq!(Native(set).count_blocks::<_, 1>(&block, 0, Half(query)), expected, "{set:?} {query}");
            }
        }
    }

    #[test]
    fn every_instruction_set_skips_the_header_of_a_block_of_halves() {
        skips::<4>();
        skips::<5>();
        skips::<7>();
        skips::<11>();
    }

    #[test]
    fn every_instruction_set_counts_by_both_halves_of_128_bits() {
        struct Counts<'a>(&'a [u128], u128);
        impl Task for Counts<'_> {
            type Output = [usize; 4];
            fn run<I: Isa>(self, isa: I) -> [usize; 4] {
                let (keys, query) = (Bare(self.0), self.1);
                // SAFETY: there are four lines of keys.
                unsafe {
                    [
                        keys.count::<I, 1>(isa, 0, query),
                        keys.count::<I, 2>(isa, 0, query),
                        keys.count::<I, 3>(isa, 0, query),
                        keys.count::<I, 4>(isa, 0, query),
                    ]
                }
            }
        }
        let halves = [0, 1, 1 << 63, u128::from(u64::MAX)];
        let keys: Vec<u128> = halves.iter().flat_map(|high| halves.map(|low| high << 64 | low)).collect();
        for query in keys.iter().flat_map(|key| [*key, key.wrapping_add(1)]) {
            let expected = [4, 8, 12, 16].map(|len| keys[..len].partition_point(|&key| key < query));
            assert!(InstructionSet::available().all(|set| set.run(Counts(&keys, query)) == expected), "{query:x}");
        }
    }

    #[test]
    fn every_instruction_set_counts_across_the_sign_bit() {
        counts_all(|i| (i + (1 << 31)) as u32, &[]);
        counts_all(|i| i as u64 ^ 1 << 63, &[]);
        counts_all(|i| i as i32, &[]);
        counts_all(|i| i << 33, &[]);
        counts_all(|i| i as f32 / 3.0, &[f32::NAN, -f32::NAN, -0.0]);
        counts_all(|i| i as f64 / 3.0, &[f64::NAN, -f64::NAN, -0.0]);
    }
}
