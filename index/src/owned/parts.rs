//! The two parts of the `Index` that an `OwnedIndex` is.

use rmi_opt_runtime::internal::{Bare, Engine, Holder, KeyView, Predict, Spec};
use rmi_opt_runtime::{InstructionSet, Key};
use rmi_opt_table::{Part, Plan};
use std::fmt;
use std::marker::PhantomData;

self_cell::self_cell!(
    struct Planned {
        owner: Part,
        #[covariant]
        dependent: Plan,
    }
);

/// The model of an [`OwnedIndex`](crate::OwnedIndex). It has no methods of its own.
pub struct OwnedModel {
    planned: Planned,
    pub(crate) config: String,
}

impl OwnedModel {
    pub(crate) fn new<K: Key>(part: Part, config: String) -> Self {
        Self { planned: Planned::new(part, |part| Plan::new::<K>(part.spec(), InstructionSet::best())), config }
    }

    pub(crate) fn part(&self) -> &Part {
        self.planned.borrow_owner()
    }
}

impl Clone for OwnedModel {
    fn clone(&self) -> Self {
        let planned = Planned::new(self.part().clone(), |part| self.planned.borrow_dependent().again(part.spec()));
        Self { planned, config: self.config.clone() }
    }
}

impl fmt::Debug for OwnedModel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.config)
    }
}

#[doc(hidden)]
impl Engine for OwnedModel {
    fn as_spec(&self) -> Spec<'_, impl Predict> {
        self.planned.borrow_dependent().as_spec()
    }

    #[inline(always)]
    fn lower_bound<T: KeyView>(&self, set: Option<InstructionSet>, table: T, query: T::Key) -> usize {
        self.planned.borrow_dependent().lower_bound(set, table, query)
    }

    #[inline]
    fn lower_bounds<T: KeyView>(&self, set: InstructionSet, table: T, queries: &[T::Key], out: &mut [usize]) {
        self.planned.borrow_dependent().lower_bounds(set, table, queries, out);
    }

    fn switch_to(&mut self, set: InstructionSet) {
        self.planned.with_dependent_mut(|_, plan| plan.switch_to(set));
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
