//! The two parts of the `Index` that an `OwnedIndex` is.

use rmi_opt_optimizer::{Plan, Trained};
use rmi_opt_runtime::internal::{Bare, Engine, Holder, KeyView, Predict, Spec};
use rmi_opt_runtime::{InstructionSet, Key};
use std::fmt;
use std::marker::PhantomData;

self_cell::self_cell!(
    struct Planned {
        owner: Trained,
        #[covariant]
        dependent: Plan,
    }
);

/// The model of an [`OwnedIndex`](crate::OwnedIndex). It has no methods of its own.
pub struct OwnedModel(Planned);

impl OwnedModel {
    pub(crate) fn new<K: Key>(model: Trained) -> Self {
        Self(Planned::new(model, |model| Plan::new::<K>(model.spec(), InstructionSet::best())))
    }

    pub(crate) fn trained(&self) -> &Trained {
        self.0.borrow_owner()
    }
}

impl Clone for OwnedModel {
    fn clone(&self) -> Self {
        Self(Planned::new(self.trained().clone(), |model| self.0.borrow_dependent().again(model.spec())))
    }
}

impl fmt::Debug for OwnedModel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.trained().config)
    }
}

#[doc(hidden)]
impl Engine for OwnedModel {
    fn as_spec(&self) -> Spec<'_, impl Predict> {
        self.0.borrow_dependent().as_spec()
    }

    #[inline(always)]
    fn lower_bound<T: KeyView>(&self, set: Option<InstructionSet>, table: T, query: T::Key) -> usize {
        self.0.borrow_dependent().lower_bound(set, table, query)
    }

    #[inline]
    fn lower_bounds<T: KeyView>(&self, set: InstructionSet, table: T, queries: &[T::Key], out: &mut [usize]) {
        self.0.borrow_dependent().lower_bounds(set, table, queries, out);
    }

    fn switch_to(&mut self, set: InstructionSet) {
        self.0.with_dependent_mut(|_, plan| plan.switch_to(set));
    }

    #[inline]
    fn arrange<T: KeyView, A: Copy + Default>(
        &self,
        table: T,
        queries: &[T::Key],
        answers: &mut [A],
        batch: impl Fn(&[T::Key], &mut [A]),
    ) {
        crate::regroup::answer(table, self.as_spec().lens, queries, answers, &batch);
    }
}

/// The keys of an [`OwnedIndex`](crate::OwnedIndex). It has no methods of its own.
#[derive(Clone, Debug)]
pub struct OwnedKeys<K, H> {
    /// Each query asks it for its slice once, and trusts only what it got.
    pub(crate) keys: H,
    key: PhantomData<K>,
}

impl<K, H> OwnedKeys<K, H> {
    pub(crate) fn new(keys: H) -> Self {
        Self { keys, key: PhantomData }
    }
}

#[doc(hidden)]
impl<K: Key, H: AsRef<[K]>> Holder for OwnedKeys<K, H> {
    type Key = K;

    #[inline(always)]
    fn view(&self) -> impl KeyView<Key = K> {
        Bare(self.keys.as_ref())
    }
}
