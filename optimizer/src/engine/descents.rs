//! The second half of a lookup among packed keys.

use super::plan::{Asked, Kernel, Plan};
use rmi_opt_runtime::internal::{Descent, Isa, Task};
use rmi_opt_runtime::v3::Packing;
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

/// The kernels of `lower_bound` and of `find`.
pub fn kernels<K: Key>(packing: &Packing, set: InstructionSet) -> [Kernel; 2] {
    // An ordinal is all that they see of a narrow key, so one set serves every such type.
    if K::WIDE { set.run(Choice::<K>(packing, PhantomData)) } else { set.run(Choice::<u64>(packing, PhantomData)) }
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
        let packing = plan.packing.as_ref().unwrap_unchecked();
        assert_unchecked(WIDTHS == ANY || packing.widths as u8 == WIDTHS);
        assert_unchecked(WIDTHS == ANY || (VALUE == STEPS) == (packing.step.size() != 1));
        assert_unchecked(VALUE != WHOLE || packing.low == 0 && packing.span == u64::MAX);
        let query = if K::WIDE { Asked::<K>::of(plan, table, ordinal).query } else { K::from_ordinal(ordinal) };
        Descent::<K, EQUAL> { packing, guess: guess.assume_init(), query }.run(I::assumed())
    }
}
