//! The first half of a lookup: from an ordinal to a guess.

use super::interpolation::Interpolation;
use super::kernel::Kernel;
use super::plan::Plan;
use super::trees::LaidOutTree;
use crate::model::AnyModel;
use rmi_opt_runtime::InstructionSet;
use rmi_opt_runtime::internal::{Predict, STAGE, Starter};
use std::mem::MaybeUninit;

/// A model's kernels. Each may be called only with a plan of that model.
#[derive(Clone, Copy, Debug)]
pub struct Kernels {
    /// Guesses, and goes on to the second half.
    pub single: Kernel,
    /// Only guesses.
    pub guess: unsafe fn(&Plan, u64) -> usize,
    /// [`Starter::start_guesses`] for up to a stage of ordinals.
    pub stage: unsafe fn(&Plan, &[u64], &Starter, &mut [usize; STAGE]),
    /// Whether the model is a [`Straight`](super::interpolation::Straight).
    pub is_straight: bool,
}

impl Kernels {
    /// The kernels that serve any model.
    pub const ANY: Self = Self {
        single: any_guess,
        guess: |plan, ordinal| plan.model.guess(plan.isa, ordinal),
        stage: |plan, ordinals, starter, starts| {
            plan.model.guess_all(plan.isa, ordinals, starts);
            starts.iter_mut().take(ordinals.len()).for_each(|start| *start = starter.start(*start));
        },
        is_straight: false,
    };
}

/// What a model's kernels read. They were chosen for it, and do not test which it is.
#[derive(Clone, Copy, Debug)]
pub enum Prepared<'a> {
    Interpolation(Interpolation<'a>),
    Tree(LaidOutTree<'a>),
    /// The model as it is. The other layers take so long that matching their types adds less.
    Nothing,
}

/// The kernels for a model, and what they read.
pub fn choose<'a>(model: &AnyModel<'a>, set: InstructionSet) -> (Kernels, Prepared<'a>) {
    if let Some((kernels, tables)) = Interpolation::of(model) {
        (kernels, Prepared::Interpolation(tables))
    } else if let Some((kernels, tree)) = LaidOutTree::of(model, set) {
        (kernels, Prepared::Tree(tree))
    } else {
        (Kernels::ANY, Prepared::Nothing)
    }
}

/// The first half for any model.
///
/// # Safety
/// As for a first [`Kernel`].
#[inline(never)]
pub unsafe fn any_guess(plan: &Plan, table: *const (), _: MaybeUninit<usize>, ordinal: u64) -> usize {
    // SAFETY: the caller vouches for the plan and the table.
    unsafe { plan.second(table, plan.model.guess(plan.isa, ordinal), ordinal) }
}
