//! A model with the kernels that run it.

use super::beside::Beside;
use super::descents::PackedKernels;
use super::guesses::{self, Kernels, Prepared};
use super::interpolation::Straight;
use super::kernel::{Accepted, Asked};
use super::windows::Finish;
use crate::keys::Keys;
use crate::model::AnyModel;
use rmi_opt_runtime::internal::{
    BatchSearch, Engine, Identity, Isa, KeyView, Lens, Native, Packing, Predict, STAGE, Search, Single, Spec, Starter,
    Task, if_there, in_stages, is_loop, keep_those_there, stays_cached, unlikely,
};
use rmi_opt_runtime::{InstructionSet, Key, KeyType};
use std::mem::MaybeUninit;
use std::ops::Range;

/// A model that is ready for lookups, as the first part of an `Index`. It has no methods of its own.
// It borrows the model's tables, from a training or from a file's bytes. The kernels rely on the fields that they were
// chosen for, so all fields change together.
#[derive(Clone, Copy, Debug)]
pub struct Plan<'a> {
    kernels: Kernels,
    pub(super) prepared: Prepared<'a>,
    pub(super) finish: Finish,
    pub(super) beside: Beside<'a>,
    /// The keys, if they are packed. The kernels then search no table that they are given.
    pub(super) packed: Option<PackedKernels<'a>>,
    /// What the kernels search, and what they do if the first is [`Straight`]'s.
    accepted: Accepted,
    accepted_straight: Accepted,
    pub(super) isa: Native,
    pub(super) model: AnyModel<'a>,
    pub(super) table: Identity,
    single: Search,
    batch: BatchSearch,
    lens: Lens,
    /// What made it, for its key type.
    remake: for<'b> fn(Spec<AnyModel<'b>>, Option<Packing<'b>>, InstructionSet) -> Plan<'b>,
}

#[doc(hidden)]
impl<'a> Plan<'a> {
    /// Chooses the kernels for a table of `K`. No kernel of another key type is compiled.
    pub fn new<K: Key>(spec: Spec<AnyModel<'a>>, set: InstructionSet) -> Self {
        let Spec { model, table, single, batch, lens, .. } = spec;
        let ((kernels, prepared), finish) = (guesses::choose(model, set), Finish::of::<K>(single, table.len, set));
        let len = finish.map(|_| table.len);
        // A module's loop has no calls. Stages come nearest to that, where neither has anything to prefetch.
        let batch = match (batch, single) {
            (BatchSearch::Loop, Search::Window(_)) if stays_cached::<K>(table.len) => BatchSearch::like(single),
            _ => batch,
        };
        Self {
            kernels,
            prepared,
            finish: finish.unwrap_or_default(),
            beside: Beside::default(),
            packed: None,
            accepted: Accepted::new::<K>(len),
            accepted_straight: Accepted::new::<K>(len.filter(|_| kernels.is_straight)),
            isa: Native(set),
            model: *model,
            table,
            single,
            batch,
            lens,
            remake: |spec, _, set| Plan::new::<K>(spec, set),
        }
    }

    /// [`Plan::new`] for keys that may be packed.
    pub fn over<K: Key>(spec: Spec<AnyModel<'a>>, packing: Option<Packing<'a>>, set: InstructionSet) -> Self {
        let plan = Self::new::<K>(spec, set);
        if const { K::TYPE.is_integer() }
            && let Some(packing) = packing
        {
            let packed = PackedKernels::new::<K>(packing, set);
            return Self {
                finish: Finish::with(packed.singles[0]),
                packed: Some(packed),
                accepted: Accepted::new::<K>(Some(0)),
                accepted_straight: Accepted::new::<K>(plan.kernels.is_straight.then_some(0)),
                remake: |spec, packing, set| Plan::over::<K>(spec, packing, set),
                ..plan
            };
        }
        plan
    }

    /// For tests of the first half alone: a lookup then gives the model's guess.
    pub fn skip_the_search(&mut self) {
        // SAFETY: a first half gives the second its guess.
        self.finish.kernel = |_, _, guess, _| unsafe { guess.assume_init() };
    }

    /// For tests of a window alone: a query that the window misses then gets the bounds of another model.
    pub fn bound_misses_by(&mut self, model: AnyModel<'a>) {
        self.model = model;
    }

    /// Its keys, if it holds them packed.
    #[inline(always)]
    pub fn packing(&self) -> Option<&Packing<'a>> {
        self.packed.as_ref().map(|packed| &packed.packing)
    }

    /// The slice that its queries come with: the table, or an empty one if it holds that packed.
    pub fn slice_for<'k, K>(&self, table: &'k [K]) -> &'k [K] {
        if self.packed.is_some() { &[] } else { table }
    }

    /// The plan of another model, for the same key type and instruction set.
    pub fn again<'b>(&self, spec: Spec<AnyModel<'b>>) -> Plan<'b> {
        (self.remake)(spec, None, self.isa.0)
    }

    #[inline(always)]
    pub(super) fn spec(&self) -> Spec<'_, Self> {
        Spec::new(self, self.table, self.single, self.batch).with_lens(self.lens)
    }

    /// Goes on to the second half.
    ///
    /// # Safety
    /// The table is a [`Kernel`](super::kernel::Kernel)'s.
    #[inline(always)]
    pub(super) unsafe fn second(&self, table: *const (), guess: usize, ordinal: u64) -> usize {
        // SAFETY: the kernel is this plan's, and gets its guess.
        unsafe { (self.finish.kernel)(self, table, MaybeUninit::new(guess), ordinal) }
    }

    /// [`Starter::start_guesses`] for the model.
    #[inline(always)]
    fn start_all<K: Key>(&self, starter: &Starter, queries: &[K], starts: &mut [usize; STAGE]) {
        // SAFETY: the kernel is this plan's.
        let mut stage = |ordinals: &[u64]| unsafe { (self.kernels.stage)(self, ordinals, starter, starts) };
        if K::TYPE == KeyType::U64 {
            return stage(Keys::of(queries).typed());
        }
        let mut ordinals = [0; STAGE];
        ordinals.iter_mut().zip(queries).for_each(|(ordinal, query)| *ordinal = query.ordinal());
        stage(&ordinals[..queries.len().min(STAGE)]);
    }

    /// Its keys, if they are packed and of type `K`.
    #[inline(always)]
    fn packed<K: Key>(&self) -> Option<&PackedKernels<'a>> {
        if const { K::TYPE.is_integer() } { self.packed.as_ref().filter(|_| self.accepted.has::<K>(&[])) } else { None }
    }

    /// Answers a batch if the keys are packed, and says whether they are. `EQUAL` is for `find`.
    #[inline(always)]
    fn descend_all<K: Key, const EQUAL: bool>(&self, queries: &[K], out: &mut [usize]) -> bool {
        let Some(packed) = self.packed::<K>() else { return false };
        // SAFETY: the kernel is this plan's, for keys of this type, and has a query for each slot.
        unsafe { packed.batches[usize::from(EQUAL)](self, queries.as_ptr().cast(), &mut out[..queries.len()]) };
        true
    }

    /// A lookup that has no second half: one with no window, among records, or in a table of another length.
    #[inline(never)]
    fn search<T: KeyView>(&self, table: T, query: T::Key) -> usize {
        Single { source: &self.spec(), table, query }.run(self.isa)
    }
}

#[doc(hidden)]
impl Engine for Plan<'_> {
    fn as_spec(&self) -> Spec<'_, impl Predict> {
        self.spec()
    }

    #[inline(always)]
    fn lower_bound<T: KeyView>(&self, _: Option<InstructionSet>, table: T, query: T::Key) -> usize {
        let keys = table.as_slice().unwrap_or_default();
        let (asked, ordinal) = (Asked { keys, query }, self.lens.ordinal(query));
        // SAFETY: each kernel is this plan's first, where the keys are accepted for it.
        unsafe {
            // The quickest model is in line, since the jump between the halves would be a tenth of its lookups.
            if self.accepted_straight.has(keys) {
                return Straight::single(self, asked.pointer(), MaybeUninit::uninit(), ordinal);
            } else if self.accepted.has(keys) {
                return (self.kernels.single)(self, asked.pointer(), MaybeUninit::uninit(), ordinal);
            }
        }
        unlikely();
        self.search(table, query)
    }

    #[inline(never)]
    fn lower_bounds<T: KeyView>(&self, _: InstructionSet, table: T, queries: &[T::Key], out: &mut [usize]) {
        if self.descend_all::<_, false>(queries, out) {
            return;
        } else if !is_loop::<T::Key>(self.batch, queries.len(), table.len()) {
            let start_all =
                |starter: Starter, queries: &[T::Key], starts: &mut _| self.start_all(&starter, queries, starts);
            // SAFETY: every stage kernel writes only what its starter gives.
            return unsafe { in_stages(self.isa, &self.spec(), table, queries, out, start_all) };
        }
        for (position, &query) in out.iter_mut().zip(queries) {
            *position = self.lower_bound(None, table, query);
        }
    }

    #[inline(always)]
    fn find<T: KeyView>(&self, set: Option<InstructionSet>, table: T, query: T::Key) -> usize {
        let Some(&PackedKernels { singles: [_, find], .. }) = self.packed::<T::Key>() else {
            return if_there(table, self.lower_bound(set, table, query), query);
        };
        let (asked, ordinal) = (Asked { keys: &[], query }, self.lens.ordinal(query));
        // SAFETY: the kernel is this plan's for such keys, and gets its guess.
        unsafe { find(self, asked.pointer(), MaybeUninit::new(self.guess(self.isa, ordinal)), ordinal) }
    }

    #[inline]
    fn find_all<T: KeyView>(&self, set: InstructionSet, table: T, queries: &[T::Key], out: &mut [usize]) {
        if !self.descend_all::<_, true>(queries, out) {
            self.lower_bounds(set, table, queries, out);
            keep_those_there(table, queries, out);
        }
    }

    fn switch_to(&mut self, set: InstructionSet) {
        let spec = Spec::new(&self.model, self.table, self.single, self.batch).with_lens(self.lens);
        *self = (self.remake)(spec, self.packing().copied(), set);
    }
}

#[doc(hidden)]
impl Predict for Plan<'_> {
    #[inline(always)]
    fn guess<I: Isa>(&self, _: I, key: u64) -> usize {
        // SAFETY: the kernel is this plan's.
        unsafe { (self.kernels.guess)(self, key) }
    }

    #[inline(always)]
    fn bound<I: Isa>(&self, isa: I, key: u64) -> Range<usize> {
        self.model.bound(isa, key)
    }

    #[inline(always)]
    fn greatest_error(&self) -> Option<usize> {
        if let Prepared::Tree(tree) = &self.prepared { tree.whole.greatest_error() } else { None }
    }

    #[inline(always)]
    fn guess_batch<I: Isa, K: Key>(&self, _: I, queries: &[K], mut each: impl FnMut(usize, usize)) {
        if self.kernels.is_straight {
            // SAFETY: the model has that form.
            let guess = |query: &K| unsafe { Straight::guess(self, query.ordinal()) };
            return queries.iter().enumerate().for_each(|(i, query)| each(i, guess(query)));
        }
        let mut guesses = [0; STAGE];
        self.start_all(&Starter::GUESS, queries, &mut guesses);
        guesses.iter().take(queries.len()).enumerate().for_each(|(i, &guess)| each(i, guess));
    }
}
