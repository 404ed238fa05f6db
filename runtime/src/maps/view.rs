//! Every query of a map, with a tolerance or strictness, for a generated module and an index file alike.

use super::map::{FEW, NO_ROW};
use super::{Direction, Map, Run, nearer};
use crate::index::{AHEAD, ahead};
use crate::keys::{Measured, Repr, Stored, distance};
use core::borrow::Borrow;
use core::fmt;

/// What a module or a file makes of the rows that are found.
pub trait Rows: Copy {
    /// What the map is asked with.
    type Key: Stored;
    /// What `get` gives.
    type Value;
    /// What an as-of query gives.
    type Match;

    fn map(&self) -> Map<'_>;
    fn has_addresses(&self) -> bool;
    /// Starts loading the values of these rows, which may be out of range.
    fn prefetch(&self, rows: &[usize]);
    fn value(&self, row: usize) -> Option<Self::Value>;
    fn matched(&self, row: usize, key: impl FnOnce() -> Option<Self::Key>) -> Option<Self::Match>;
}

/// A map, or one group of its rows, with the settings of its as-of queries. A view is `Copy`, and costs nothing to make.
///
/// `group`, `within` and `strict` give a view, of a module or of an index file.
/// A module answers an as-of query with the key that matched and its value. An index file answers with a `Row`.
///
/// The key of a range is its start. An address matches only a row of its own family, and NaN matches none.
#[derive(Clone, Copy)]
#[must_use]
pub struct View<R, V> {
    run: R,
    rows: V,
    strict: bool,
    /// As [`distance`] counts.
    tolerance: u128,
}

/// The three methods of an as-of query.
macro_rules! as_of {
    ($(#[$doc:meta])* $direction:ident: $single:ident, $batch:ident, $each:ident $(where $bound:ident)?) => {
        $(#[$doc])*
        #[inline]
        #[must_use]
        pub fn $single(self, key: V::Key) -> Option<V::Match> $(where V::Key: $bound)? {
            self.matched(self.row(Some(Direction::$direction), key)?)
        }

        #[doc = concat!("[`", stringify!($single), "`](Self::", stringify!($single), ") of each key. The cache misses of the lookups overlap.")]
        ///
        /// # Panics
        /// If the slices differ in length.
        #[track_caller]
        pub fn $batch(self, keys: &[V::Key], matches: &mut [Option<V::Match>]) $(where V::Key: $bound)? {
            self.batch(Some(Direction::$direction), keys, matches, |row| self.matched(row));
        }

        #[doc = concat!("[`", stringify!($single), "`](Self::", stringify!($single), ") of each key, in order. The iterator reads up to 512 keys ahead.")]
        #[inline]
        pub fn $each(self, keys: impl IntoIterator<Item: Borrow<V::Key>>) -> impl Iterator<Item = Option<V::Match>>
        $(where V::Key: $bound)?
        {
            self.each(Some(Direction::$direction), keys).map(move |row| self.matched(row?))
        }
    };
}

impl<R: Run, V: Rows<Key: Stored<Key = R::Key>>> View<R, V> {
    #[doc(hidden)]
    #[inline(always)]
    pub const fn new(run: R, rows: V) -> Self {
        Self { run, rows, strict: false, tolerance: u128::MAX }
    }

    /// Makes the as-of queries match only a key that is at most this far from the query.
    ///
    /// # Panics
    /// If the tolerance is a negative float, or NaN.
    #[inline]
    #[track_caller]
    pub fn within(self, tolerance: <V::Key as Measured>::Distance) -> Self
    where
        V::Key: Measured,
    {
        Self { tolerance: V::Key::counted(tolerance), ..self }
    }

    /// Makes the as-of queries skip the keys that equal the query.
    #[inline]
    pub fn strict(self) -> Self {
        Self { strict: true, ..self }
    }

    /// The first row with this key. Among ranges, the row that covers the key.
    #[inline]
    #[must_use]
    pub fn get(self, key: V::Key) -> Option<V::Value> {
        self.rows.value(self.row(None, key)?)
    }

    /// [`get`](Self::get) of each key. The cache misses of the lookups overlap.
    ///
    /// # Panics
    /// If the slices differ in length.
    #[track_caller]
    pub fn get_batch(self, keys: &[V::Key], values: &mut [Option<V::Value>]) {
        self.batch(None, keys, values, |row| self.rows.value(row));
    }

    /// [`get`](Self::get) of each key, in order. The iterator reads up to 512 keys ahead.
    #[inline]
    pub fn get_each(self, keys: impl IntoIterator<Item: Borrow<V::Key>>) -> impl Iterator<Item = Option<V::Value>> {
        self.each(None, keys).map(move |row| self.rows.value(row?))
    }

    as_of! {
        /// The last row whose key is at most `key`.
        Floor: floor, floor_batch, floor_each
    }
    as_of! {
        /// The first row whose key is at least `key`.
        Ceiling: ceiling, ceiling_batch, ceiling_each
    }
    as_of! {
        /// The closer of the [`floor`](Self::floor) and the [`ceiling`](Self::ceiling). At a tie, the floor.
        Nearest: nearest, nearest_batch, nearest_each where Measured
    }

    #[inline(always)]
    fn matched(self, row: usize) -> Option<V::Match> {
        self.rows.matched(row, || self.run.key(row).map(V::Key::of_key))
    }

    /// The key to search for. Here and below, a query with no direction is `get`.
    #[inline(always)]
    fn searched(self, direction: Option<Direction>, key: V::Key) -> R::Key {
        if direction.is_some() { key.to_key() } else { self.rows.map().searched(key) }
    }

    /// Whether the first search is for the upper bound, and the same for any second search.
    #[inline(always)]
    fn searches(self, direction: Option<Direction>) -> (bool, Option<bool>) {
        match direction.map(|direction| direction.bounds(self.strict)) {
            Some([Some(first), second]) => (first, second.filter(|&second| second != first)),
            Some([None, only]) => (only == Some(true), None),
            None => (self.rows.map().has_ranges, None),
        }
    }

    #[inline(always)]
    fn row(self, direction: Option<Direction>, key: V::Key) -> Option<usize> {
        let (key, (first, second)) = (self.searched(direction, key), self.searches(direction));
        let first = self.run.bound(key, first);
        self.row_at(direction, key, [first, second.map_or(first, |second| self.run.bound(key, second))])
    }

    /// The row of a key, from the results of its two [searches](Self::searches).
    #[inline(always)]
    fn row_at(self, direction: Option<Direction>, key: R::Key, [first, second]: [usize; 2]) -> Option<usize> {
        let (map, positions) = (self.rows.map(), self.run.positions());
        let Some(direction) = direction else {
            let row = Some(first.wrapping_sub(map.has_ranges.into())).filter(|row| positions.contains(row))?;
            return if map.has_ranges { !map.is_gap(row) } else { self.run.key(row) == Some(key) }.then_some(row);
        };
        let has_families = R::Key::WIDE && self.rows.has_addresses();
        let lower_bound = |edge| self.run.bound(R::Key::from_lead(edge), false);
        let floor = || {
            let row = map.row_before(first)?;
            let row = if has_families { map.floor_of_family(key.lead(), row, lower_bound)? } else { row };
            (row >= positions.start).then_some(row)
        };
        let ceiling = || {
            // NaN is the only key that is not at least the lowest.
            let row = map.row_from(second..positions.end).filter(|_| R::Key::WIDE || key >= R::Key::LOWEST)?;
            if has_families { map.ceiling_of_family(key.lead(), row..positions.end, lower_bound) } else { Some(row) }
        };
        let measured = |row: Option<usize>| Some((row?, distance(self.run.key(row?)?, key)));
        match direction {
            Direction::Floor if self.tolerance == u128::MAX => floor(),
            Direction::Ceiling if self.tolerance == u128::MAX => ceiling(),
            Direction::Floor => nearer(measured(floor()), None, self.tolerance),
            Direction::Ceiling => nearer(None, measured(ceiling()), self.tolerance),
            Direction::Nearest => nearer(measured(floor()), measured(ceiling()), self.tolerance),
        }
    }

    #[inline(always)]
    #[track_caller]
    fn batch<A>(
        self,
        direction: Option<Direction>,
        keys: &[V::Key],
        answers: &mut [Option<A>],
        answer: impl Fn(usize) -> Option<A>,
    ) {
        let (asked, slots) = (keys.len(), answers.len());
        assert!(asked == slots, "a batch needs an answer for each key: {asked} keys, {slots} answers");
        if asked < FEW.0 {
            answers.iter_mut().zip(keys).for_each(|(slot, &key)| *slot = self.row(direction, key).and_then(&answer));
        } else {
            answers.iter_mut().zip(self.each(direction, keys)).for_each(|(slot, row)| *slot = row.and_then(&answer));
        }
    }

    #[inline(always)]
    fn each(
        self,
        direction: Option<Direction>,
        keys: impl IntoIterator<Item: Borrow<V::Key>>,
    ) -> impl Iterator<Item = Option<usize>> {
        let mut keys = keys.into_iter().map(move |key| self.searched(direction, *key.borrow()));
        let rows = ahead(keys.size_hint(), move |rows| {
            let mut asked = [R::Key::default(); AHEAD];
            let count = asked.iter_mut().zip(&mut keys).map(|(slot, key)| *slot = key).count();
            self.find_rows(direction, &asked[..count], &mut rows[..count]);
            count
        });
        rows.map(|row| (row != NO_ROW).then_some(row))
    }

    /// The row of each of up to [`AHEAD`] keys, or [`NO_ROW`].
    #[inline]
    fn find_rows(self, direction: Option<Direction>, keys: &[R::Key], rows: &mut [usize]) {
        let ((first, second), seconds) = (self.searches(direction), &mut [0; AHEAD][..keys.len()]);
        self.run.bounds(keys, first, rows);
        match second {
            Some(second) => self.run.bounds(keys, second, seconds),
            None => seconds.copy_from_slice(rows),
        }
        for ((row, &second), &key) in rows.iter_mut().zip(&*seconds).zip(keys) {
            *row = self.row_at(direction, key, [*row, second]).unwrap_or(NO_ROW);
        }
        self.rows.prefetch(rows);
    }
}

impl<R: Run, V> fmt::Debug for View<R, V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("View")
            .field("positions", &self.run.positions())
            .field("strict", &self.strict)
            .finish_non_exhaustive()
    }
}
