//! What answers an index's lower bounds, and finds its keys. Every other query is made of these two.

use super::first_uncovered;
use crate::isa::{InstructionSet, Native, Task};
use crate::keys::{Key, KeyView};
use crate::models::Predict;
use crate::search::{ABSENT, Batch, Descent, Descents, Single, Source, Spec};
use core::hint::select_unpredictable;
use core::ops::Range;

/// A model with its searches: a generated module's constants, or kernels that were chosen at run time.
pub trait Engine {
    /// The model, its searches, and its table's identity.
    fn as_spec(&self) -> Spec<'_, impl Predict>;

    /// The lower bound of `query`. `set` is `None` in a constant index, which could not ask the processor.
    fn lower_bound<T: KeyView>(&self, set: Option<InstructionSet>, table: T, query: T::Key) -> usize;

    /// The lower bounds of as many queries as `out` has slots.
    fn lower_bounds<T: KeyView>(&self, set: InstructionSet, table: T, queries: &[T::Key], out: &mut [usize]);

    /// The first position of `query`, or [`ABSENT`].
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn find<T: KeyView>(&self, set: Option<InstructionSet>, table: T, query: T::Key) -> usize {
        if let Some(packing) = table.packing() {
            let set = set.unwrap_or_else(InstructionSet::best);
            return set.run(Descent::<_, true> { packing, guess: self.as_spec().guess(Native(set), query), query });
        }
        if_there(table, self.lower_bound(set, table, query), query)
    }

    /// [`Engine::find`] for as many queries as `out` has slots.
    #[inline(always)]
    fn find_all<T: KeyView>(&self, set: InstructionSet, table: T, queries: &[T::Key], out: &mut [usize]) {
        if let Some(packing) = table.packing() {
            return set.run(Descents::<_, _, true> { source: &self.as_spec(), packing, queries, out });
        }
        self.lower_bounds(set, table, queries, out);
        keep_those_there(table, queries, out);
    }

    /// What the model alone knows of `query`.
    #[inline(always)]
    fn search_bound<K: Key>(&self, query: K) -> Range<usize> {
        self.as_spec().search_bound(query)
    }

    /// The first key that the model would not lead to.
    fn first_misplaced<T: KeyView>(&self, table: T) -> Option<usize> {
        first_uncovered(self.as_spec(), table, 0..table.len())
    }

    /// Whether any `.params` file is as it was written.
    fn has_intact_params(&self) -> bool {
        true
    }

    /// Prepares for queries with another instruction set.
    #[inline(always)]
    fn switch_to(&mut self, _: InstructionSet) {}
}

/// `position` if `query` is there, and else [`ABSENT`].
#[inline(always)]
pub fn if_there<T: KeyView>(table: T, position: usize, query: T::Key) -> usize {
    if table.get(position) == Some(query) { position } else { ABSENT }
}

/// [`if_there`] for each of a batch's positions, without a branch.
#[inline(always)]
pub fn keep_those_there<T: KeyView>(table: T, queries: &[T::Key], positions: &mut [usize]) {
    for (position, &query) in positions.iter_mut().zip(queries) {
        *position = select_unpredictable(table.get(*position) == Some(query), *position, ABSENT);
    }
}

/// The spec is a constant, so each instruction set gets its own copy of a lookup, in the caller's loop.
impl<S: Source> Engine for S {
    #[inline(always)]
    fn as_spec(&self) -> Spec<'_, impl Predict> {
        self.spec()
    }

    // Inlined only in an optimized build: without optimization, each copy takes long to compile.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn lower_bound<T: KeyView>(&self, set: Option<InstructionSet>, table: T, query: T::Key) -> usize {
        // The compiler hoists this choice out of the caller's loop only if it sees that the answer never changes.
        let set = if S::EMBEDS_KEYS { set.or_else(InstructionSet::detected) } else { set };
        match set {
            Some(set) if set.is_usual() => set.run(Single { source: self, table, query }),
            _ => by_call(set, self, table, query),
        }
    }

    #[inline(never)]
    fn lower_bounds<T: KeyView>(&self, set: InstructionSet, table: T, queries: &[T::Key], out: &mut [usize]) {
        match table.packing() {
            Some(packing) => set.run(Descents::<_, _, false> { source: self, packing, queries, out }),
            None => set.run(Batch { source: self, table, queries, out }),
        }
    }

    fn has_intact_params(&self) -> bool {
        self.is_intact()
    }
}

/// A lookup with an instruction set that is rare, or not yet known.
#[inline(never)]
fn by_call<S: Source, T: KeyView>(set: Option<InstructionSet>, source: &S, table: T, query: T::Key) -> usize {
    Single { source, table, query }.run(Native(set.unwrap_or_else(InstructionSet::best)))
}
