//! Many queries at a time: slices, and iterators.

use super::{Engine, Index, found};
use crate::keys::{Holder, KeyView, Repr};
use crate::models::STAGE;
use crate::search::Sorted;
use core::borrow::Borrow;

/// The most queries that go through a search together, where its positions are not the answers.
const CHUNK: usize = 4 * STAGE;

impl<S: Engine, T: Holder> Index<S, T> {
    /// [`lower_bound`](Self::lower_bound) of each query. The cache misses of the lookups overlap, so a batch is
    /// faster than a loop.
    ///
    /// # Panics
    /// If the slices differ in length.
    pub fn lower_bound_batch(&self, queries: &[T::Key], positions: &mut [usize]) {
        same_length(queries.len(), positions.len());
        self.lower_bounds(queries, positions);
    }

    /// [`lower_bound_batch`](Self::lower_bound_batch) for ascending queries, as in a join or a merge. This batch is
    /// faster if the queries lie close together. It is still exact if they are out of order.
    ///
    /// # Panics
    /// If the slices differ in length.
    pub fn lower_bound_sorted_batch(&self, queries: &[T::Key], positions: &mut [usize]) {
        same_length(queries.len(), positions.len());
        let batch = |queries: &[T::Key], positions: &mut [usize]| self.lower_bounds(queries, positions);
        if self.table.view().is_packed() {
            return batch(queries, positions);
        }
        self.instruction_set().run(Sorted { batch, table: self.table.view(), queries, out: positions });
    }

    /// [`upper_bound`](Self::upper_bound) of each query.
    ///
    /// # Panics
    /// If the slices differ in length.
    pub fn upper_bound_batch(&self, queries: &[T::Key], positions: &mut [usize]) {
        self.map_upper_bounds(queries, positions, |position| position);
    }

    /// [`predecessor`](Self::predecessor) of each query.
    ///
    /// # Panics
    /// If the slices differ in length.
    pub fn predecessor_batch(&self, queries: &[T::Key], positions: &mut [Option<usize>]) {
        self.map_upper_bounds(queries, positions, |position| position.checked_sub(1));
    }

    /// [`find`](Self::find) of each query.
    ///
    /// # Panics
    /// If the slices differ in length.
    pub fn find_batch(&self, queries: &[T::Key], positions: &mut [Option<usize>]) {
        self.map_batch(queries, positions, |queries, positions| self.find_all(queries, positions), |_, at| found(at));
    }

    /// [`lower_bound`](Self::lower_bound) of each key, in order, at nearly a batch's throughput.
    ///
    /// The iterator reads up to 512 keys ahead of its answers. So a key cannot depend on an earlier answer. A loop that
    /// stops early has consumed more keys than it got answers.
    ///
    /// ```
    /// # mod ids { include!("../../tests/fixtures/ids.rs"); }
    /// # let squares: Vec<u64> = (0..1000).map(|i| i * i).collect();
    /// # let index = ids::bind(&squares)?;
    /// let events = [(50, "start"), (9, "stop")];
    /// let positions: Vec<usize> = index.lower_bound_each(events.iter().map(|event| event.0)).collect();
    /// assert_eq!(positions, [8, 3]);
    /// # Ok::<(), rmi_opt_runtime::Mismatch>(())
    /// ```
    #[inline]
    pub fn lower_bound_each(&self, keys: impl IntoIterator<Item: Borrow<T::Key>>) -> impl Iterator<Item = usize> {
        crate::Lookup::lower_bound_each(self, keys)
    }

    /// [`upper_bound`](Self::upper_bound) of each key, as [`lower_bound_each`](Self::lower_bound_each) gives its answers.
    #[inline]
    pub fn upper_bound_each(&self, keys: impl IntoIterator<Item: Borrow<T::Key>>) -> impl Iterator<Item = usize> {
        crate::Lookup::upper_bound_each(self, keys)
    }

    /// [`predecessor`](Self::predecessor) of each key, as [`lower_bound_each`](Self::lower_bound_each) gives its answers.
    #[inline]
    pub fn predecessor_each(
        &self,
        keys: impl IntoIterator<Item: Borrow<T::Key>>,
    ) -> impl Iterator<Item = Option<usize>> {
        crate::Lookup::predecessor_each(self, keys)
    }

    /// [`find`](Self::find) of each key, as [`lower_bound_each`](Self::lower_bound_each) gives its answers.
    #[inline]
    pub fn find_each(&self, keys: impl IntoIterator<Item: Borrow<T::Key>>) -> impl Iterator<Item = Option<usize>> {
        crate::Lookup::find_each(self, keys)
    }

    #[inline(always)]
    fn lower_bounds(&self, queries: &[T::Key], positions: &mut [usize]) {
        self.engine.lower_bounds(self.instruction_set(), self.table.view(), queries, positions);
    }

    /// The first position of each query, or [`ABSENT`](crate::search::ABSENT).
    #[inline(always)]
    pub(crate) fn find_all(&self, queries: &[T::Key], positions: &mut [usize]) {
        self.engine.find_all(self.instruction_set(), self.table.view(), queries, positions);
    }

    #[inline(always)]
    fn map_upper_bounds<A>(&self, queries: &[T::Key], answers: &mut [A], answer: impl Fn(usize) -> A) {
        let search = |queries: &[T::Key], positions: &mut [usize]| {
            let mut asked = [T::Key::default(); CHUNK];
            asked.iter_mut().zip(queries).for_each(|(asked, &key)| *asked = key.successor().unwrap_or(key));
            self.lower_bounds(&asked[..queries.len()], positions);
        };
        self.map_batch(queries, answers, search, |key, position| {
            answer(key.successor().map_or(self.len(), |_| position))
        });
    }

    /// Gives each query, with the position that `search` finds for it, to `answer`.
    #[inline(always)]
    fn map_batch<A>(
        &self,
        queries: &[T::Key],
        answers: &mut [A],
        search: impl Fn(&[T::Key], &mut [usize]),
        answer: impl Fn(T::Key, usize) -> A,
    ) {
        same_length(queries.len(), answers.len());
        let mut positions = [0; CHUNK];
        for (queries, answers) in queries.chunks(CHUNK).zip(answers.chunks_mut(CHUNK)) {
            search(queries, &mut positions[..queries.len()]);
            for ((slot, &query), &position) in answers.iter_mut().zip(queries).zip(&positions) {
                *slot = answer(query, position);
            }
        }
    }
}

#[inline]
#[track_caller]
fn same_length(queries: usize, positions: usize) {
    assert!(queries == positions, "a batch needs a position for each query: {queries} queries, {positions} positions");
}
