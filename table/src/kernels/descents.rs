//! Kernels for packed keys: the second half of a lookup, and whole batches.

use super::kernel::{Asked, Kernel};
use super::plan::Plan;
use rmi_opt_runtime::internal::{Descent, Descents, Isa, Packing, Task};
use rmi_opt_runtime::v3::Widths::{Broad, Dense, Narrow};
use rmi_opt_runtime::{InstructionSet, Key};
use std::hint::assert_unchecked;
use std::marker::PhantomData;
use std::mem::MaybeUninit;

/// What a key's value is known to be: the key itself, its distance from the least, or that in steps of any size.
const WHOLE: u8 = 0;
const DISTANCE: u8 = 1;
const STEPS: u8 = 2;
/// The widths are not known.
const ANY: u8 = u8::MAX;

/// Answers as many queries as it has slots for.
///
/// # Safety
/// The kernel is the plan's, and the pointer is to that many keys of its type.
type Batch = unsafe fn(&Plan, *const (), &mut [usize]);

/// Packed keys with their kernels, each for `lower_bound` and then for `find`.
#[derive(Clone, Copy, Debug)]
pub struct PackedKernels<'a> {
    pub packing: Packing<'a>,
    pub singles: [Kernel; 2],
    pub batches: [Batch; 2],
}

impl<'a> PackedKernels<'a> {
    pub fn new<K: Key>(packing: Packing<'a>, set: InstructionSet) -> Self {
        // An ordinal is all that they see of a narrow key, so one set serves every such type.
        let singles = if const { K::WIDE } {
            set.run(Choice::<K>(&packing, PhantomData))
        } else {
            set.run(Choice::<u64>(&packing, PhantomData))
        };
        Self { packing, singles, batches: [descend_all::<K, false>, descend_all::<K, true>] }
    }
}

/// # Safety
/// As for a [`Batch`] that was chosen for `K`.
unsafe fn descend_all<K: Key, const EQUAL: bool>(plan: &Plan, queries: *const (), out: &mut [usize]) {
    // SAFETY: the caller vouches for the queries.
    let queries: &[K] = unsafe { std::slice::from_raw_parts(queries.cast(), out.len()) };
    if let Some(PackedKernels { packing, .. }) = &plan.packed {
        plan.isa.resolve(Descents::<_, _, EQUAL> { source: &plan.spec(), packing, queries, out });
    }
}

struct Choice<'a, K>(&'a Packing<'a>, PhantomData<K>);

impl<K: Key> Task for Choice<'_, K> {
    type Output = [Kernel; 2];

    fn run<I: Isa>(self, _proof: I) -> [Kernel; 2] {
        fn both<I: Isa, K: Key, const WIDTHS: u8, const VALUE: u8>() -> [Kernel; 2] {
            [descend::<I, K, WIDTHS, VALUE, false>, descend::<I, K, WIDTHS, VALUE, true>]
        }
        if const { K::WIDE || !I::IS_USUAL } {
            return both::<I, K, ANY, STEPS>();
        }
        let Packing { widths, low, step, span, .. } = *self.0;
        match (widths, step.size()) {
            (Dense, 1) => both::<I, K, { Dense as u8 }, DISTANCE>(),
            (Dense, _) => both::<I, K, { Dense as u8 }, STEPS>(),
            (Narrow, 1) => both::<I, K, { Narrow as u8 }, DISTANCE>(),
            (Narrow, _) => both::<I, K, { Narrow as u8 }, STEPS>(),
            (Broad, 1) if (low, span) == (0, u64::MAX) => both::<I, K, { Broad as u8 }, WHOLE>(),
            _ => both::<I, K, ANY, STEPS>(),
        }
    }
}

/// # Safety
/// As for a second [`Kernel`] that was chosen for `I`, and if it is wide for `K`.
unsafe fn descend<I: Isa, K: Key, const WIDTHS: u8, const VALUE: u8, const EQUAL: bool>(
    plan: &Plan,
    table: *const (),
    guess: MaybeUninit<usize>,
    ordinal: u64,
) -> usize {
    // SAFETY: a plan has this kernel only for a packing of which all this is true. The caller vouches for the rest.
    unsafe {
        let packing = &plan.packed.as_ref().unwrap_unchecked().packing;
        assert_unchecked(WIDTHS == ANY || packing.widths as u8 == WIDTHS);
        assert_unchecked(WIDTHS == ANY || (VALUE == STEPS) == (packing.step.size() != 1));
        assert_unchecked(VALUE != WHOLE || packing.low == 0 && packing.span == u64::MAX);
        let query = if K::WIDE { Asked::<K>::of(plan, table, ordinal).query } else { K::from_ordinal(ordinal) };
        Descent::<K, EQUAL> { packing, guess: guess.assume_init(), query }.run(I::assumed())
    }
}
