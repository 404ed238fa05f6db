//! The query interface.

use crate::engine::Engine;
use crate::identity::{Mismatch, checksum, sample_hash};
use crate::isa::InstructionSet;
use crate::key::{Key, Repr};
use crate::model::STAGE;
use crate::search::{ABSENT, Sorted};
use crate::table::{Holder, Records, Table};
use core::borrow::Borrow;
use core::fmt;
use core::ops::{Range, RangeBounds};

/// A model bound to its table. A generated module's `bind`, `bind_by` and `index` return one.
///
/// Answers are exact for every value of the key type, stored or not. A NaN query is greater than no key and equal to
/// none, as with `partition_point`: both of its bounds are 0, and nothing is found.
///
/// ```
/// # mod ids { include!("../tests/fixtures/ids.rs"); }
/// let squares: Vec<u64> = (0..1000).map(|i| i * i).collect();
/// let index = ids::bind(&squares)?;
/// assert_eq!((index.lower_bound(9), index.upper_bound(9)), (3, 4));
/// assert_eq!(index.predecessor(15), Some(3));
/// assert_eq!(squares[index.range(10..=36)], [16, 25, 36]);
///
/// let records: Vec<(u64, char)> = squares.iter().map(|&key| (key, 'x')).collect();
/// assert_eq!(ids::bind_by(&records, |record| record.0)?.find(25), Some(5));
/// # Ok::<(), rmi_opt_runtime::Mismatch>(())
/// ```
#[derive(Clone, Copy)]
pub struct Index<S, T> {
    engine: S,
    table: T,
    /// `None` in a constant, which cannot ask the processor. Each query then looks the answer up.
    instruction_set: Option<InstructionSet>,
}

impl<'a, S: Engine, R, K: Key, F: Fn(&R) -> K> Index<S, Records<'a, R, F>> {
    #[doc(hidden)]
    #[inline]
    pub fn bind_by(engine: S, records: &'a [R], key_of: F) -> Result<Self, Mismatch> {
        Self::bind(engine, Records { records, key_of })
    }
}

// A search is inlined into its caller only in an optimized build: without optimization, each copy takes long to compile.
impl<S: Engine, T: Holder> Index<S, T> {
    #[doc(hidden)]
    #[inline]
    pub fn bind(engine: S, table: T) -> Result<Self, Mismatch> {
        let identity = engine.as_spec().table;
        if identity.key_type != T::Key::TYPE {
            Err(Mismatch::KeyType { expected: identity.key_type, found: T::Key::TYPE })
        } else if identity.len != table.view().len() {
            Err(Mismatch::Length { expected: identity.len, found: table.view().len() })
        } else if identity.fingerprint != sample_hash(table.view()) {
            Err(Mismatch::Keys)
        } else {
            Ok(Self::unchecked(engine, table))
        }
    }

    #[doc(hidden)]
    #[inline]
    pub fn unchecked(engine: S, table: T) -> Self {
        Self { engine, table, instruction_set: Some(InstructionSet::best()) }
    }

    #[doc(hidden)]
    #[inline]
    pub const fn embedded(engine: S, table: T) -> Self {
        Self { engine, table, instruction_set: None }
    }

    #[doc(hidden)]
    #[inline]
    pub fn parts(&self) -> (&S, &T) {
        (&self.engine, &self.table)
    }

    #[doc(hidden)]
    pub fn into_table(self) -> T {
        self.table
    }

    /// The same index, searching with another instruction set.
    #[inline]
    #[must_use]
    pub fn with_instruction_set(mut self, instruction_set: InstructionSet) -> Self {
        self.engine.switch_to(instruction_set);
        Self { instruction_set: Some(instruction_set), ..self }
    }

    /// The number of keys in the table.
    #[inline]
    #[must_use]
    pub fn len(&self) -> usize {
        self.table.view().len()
    }

    /// Whether the table has no keys.
    #[inline]
    #[must_use]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The first position whose key is not less than `key`: `keys.partition_point(|&k| k < key)`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    #[must_use]
    pub fn lower_bound(&self, key: T::Key) -> usize {
        self.engine.lower_bound(self.instruction_set, self.table.view(), key)
    }

    /// The first position whose key is greater than `key`: `keys.partition_point(|&k| k <= key)`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    #[must_use]
    pub fn upper_bound(&self, key: T::Key) -> usize {
        match key.successor() {
            Some(next) => self.lower_bound(next),
            None => self.len(),
        }
    }

    /// The last position whose key is at most `key`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    #[must_use]
    pub fn predecessor(&self, key: T::Key) -> Option<usize> {
        self.upper_bound(key).checked_sub(1)
    }

    /// The first position whose key equals `key`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    #[must_use]
    pub fn find(&self, key: T::Key) -> Option<usize> {
        found(self.engine.find(self.instruction_set, self.table.view(), key))
    }

    /// Whether the table holds `key`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    #[must_use]
    pub fn contains(&self, key: T::Key) -> bool {
        self.find(key).is_some()
    }

    /// The positions whose keys equal `key`. If there are none, the empty range at its lower bound.
    #[inline]
    #[must_use]
    pub fn equal_range(&self, key: T::Key) -> Range<usize> {
        let start = self.lower_bound(key);
        let holds = |position| self.table.view().get(position) == Some(key);
        if self.table.view().is_packed() || holds(start + 1) {
            return start..self.upper_bound(key).max(start);
        }
        start..start + usize::from(holds(start))
    }

    /// The positions whose keys lie in `keys`, which is any kind of range. A reversed one gives an empty range.
    #[inline]
    #[must_use]
    pub fn range(&self, keys: impl RangeBounds<T::Key>) -> Range<usize> {
        crate::Lookup::range(self, keys)
    }

    /// What the model alone knows of `key`, reading no key: `start <= lower bound <= end <= len`.
    #[inline]
    #[must_use]
    pub fn search_bound(&self, key: T::Key) -> Range<usize> {
        self.engine.search_bound(key)
    }

    /// [`lower_bound`](Self::lower_bound) of each query. It is faster than a loop, and far faster out of cache.
    ///
    /// # Panics
    /// If the slices differ in length.
    pub fn lower_bound_batch(&self, queries: &[T::Key], positions: &mut [usize]) {
        same_length(queries.len(), positions.len());
        self.engine
            .arrange(self.table.view(), queries, positions, |queries, positions| self.lower_bounds(queries, positions));
    }

    /// [`lower_bound_batch`](Self::lower_bound_batch) for ascending queries, as in a join or a merge. It is faster
    /// where they are dense, and still exact if they are out of order.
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

    /// [`lower_bound`](Self::lower_bound) of each key, in order, at nearly a batch's speed.
    ///
    /// It reads up to 512 keys ahead of the answers that it has given. So a key cannot depend on an earlier answer, and
    /// a loop that stops early has used up some more keys.
    ///
    /// ```
    /// # mod ids { include!("../tests/fixtures/ids.rs"); }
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

    /// Checks every key, where `bind` checks a sample, and that the model covers each one.
    ///
    /// # Errors
    /// If any key differs from the training table's, or the parameters are damaged.
    pub fn verify(&self) -> Result<(), Mismatch> {
        let (table, all) = (self.table.view(), 0..self.len());
        // NaN has the ordinal of the least key, so the checksum alone would let it stand for that.
        let are_comparable = || T::Key::TYPE.is_integer() || table.keys(all.clone()).all(|key| key >= T::Key::LOWEST);
        if checksum(table, all.clone()) != self.engine.as_spec().table.checksum || !are_comparable() {
            return Err(Mismatch::Keys);
        }
        self.engine.first_misplaced(table).map_or(Ok(()), |position| Err(Mismatch::Parameters { position }))
    }

    #[inline(always)]
    fn lower_bounds(&self, queries: &[T::Key], positions: &mut [usize]) {
        self.engine.lower_bounds(self.instruction_set(), self.table.view(), queries, positions);
    }

    /// The first position of each query, or [`ABSENT`].
    #[inline(always)]
    pub(crate) fn find_all(&self, queries: &[T::Key], positions: &mut [usize]) {
        self.engine.find_all(self.instruction_set(), self.table.view(), queries, positions);
    }

    #[inline(always)]
    fn map_upper_bounds<A: Copy + Default>(&self, queries: &[T::Key], answers: &mut [A], answer: impl Fn(usize) -> A) {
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
    fn map_batch<A: Copy + Default>(
        &self,
        queries: &[T::Key],
        answers: &mut [A],
        search: impl Fn(&[T::Key], &mut [usize]),
        answer: impl Fn(T::Key, usize) -> A,
    ) {
        same_length(queries.len(), answers.len());
        self.engine.arrange(self.table.view(), queries, answers, |queries, answers| {
            let mut positions = [0; CHUNK];
            for (queries, answers) in queries.chunks(CHUNK).zip(answers.chunks_mut(CHUNK)) {
                search(queries, &mut positions[..queries.len()]);
                for ((slot, &query), &position) in answers.iter_mut().zip(queries).zip(&positions) {
                    *slot = answer(query, position);
                }
            }
        });
    }
}

/// The most queries that go through a search together, where its positions are not the answers.
const CHUNK: usize = 4 * STAGE;

#[inline(always)]
fn found(position: usize) -> Option<usize> {
    (position != ABSENT).then_some(position)
}

#[inline]
#[track_caller]
fn same_length(queries: usize, positions: usize) {
    assert!(queries == positions, "a batch needs a position for each query: {queries} queries, {positions} positions");
}

impl<S, T> Index<S, T> {
    #[inline(always)]
    fn instruction_set(&self) -> InstructionSet {
        self.instruction_set.unwrap_or_else(InstructionSet::best)
    }
}

impl<S, T: Holder> fmt::Debug for Index<S, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Index");
        fields.field("len", &self.table.view().len()).field("instruction_set", &self.instruction_set().name());
        fields.finish_non_exhaustive()
    }
}
