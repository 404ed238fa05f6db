//! An index file's as-of queries, which the runtime's `View` answers.

use super::{IndexFile, Row};
use crate::{FileKey, Measured};
use rmi_opt_runtime::internal::{Map, Rows, Stored};
use rmi_opt_runtime::{Index, View};
use rmi_opt_table::{Searched, Searcher};
use std::borrow::Borrow;

/// All the rows of an [`IndexFile`], with a tolerance or strictness. [`View`] has the queries.
pub type FileView<'a, K> = View<Index<&'a Searcher<'a>, Searched<'a, <K as Stored>::Key>>, FileRows<'a, K>>;

/// Makes a [`Row`] of each row that is found.
#[derive(Clone, Copy)]
pub struct FileRows<'a, K>(pub(super) &'a IndexFile<K>);

impl<'a, K: FileKey> Rows for FileRows<'a, K> {
    type Key = K;
    type Value = Row<'a, K>;
    type Match = Row<'a, K>;

    #[inline(always)]
    fn map(&self) -> Map<'_> {
        self.0.ready().map
    }

    #[inline(always)]
    fn has_addresses(&self) -> bool {
        self.0.ready().has_addresses
    }

    #[inline(always)]
    fn prefetch(&self, rows: &[usize]) {
        self.0.prefetch(rows);
    }

    #[inline(always)]
    fn value(&self, row: usize) -> Option<Row<'a, K>> {
        self.0.row(row)
    }

    #[inline(always)]
    fn matched(&self, row: usize, _: impl FnOnce() -> Option<K>) -> Option<Row<'a, K>> {
        self.0.row(row)
    }
}

/// Gives an `IndexFile` these methods of a `View` of all its rows.
macro_rules! as_of {
    ($($(#[$doc:meta])* $single:ident, $batch:ident, $each:ident $(where $bound:ident)?;)*) => {$(
        $(#[$doc])*
        #[inline]
        #[must_use]
        pub fn $single(&self, key: K) -> Option<Row<'_, K>> $(where K: $bound)? {
            self.view().$single(key)
        }

        #[doc = concat!("[`", stringify!($single), "`](Self::", stringify!($single), ") of each key. The cache misses of the lookups overlap.")]
        ///
        /// # Panics
        /// If the slices differ in length.
        #[track_caller]
        pub fn $batch<'a>(&'a self, keys: &[K], rows: &mut [Option<Row<'a, K>>]) $(where K: $bound)? {
            self.view().$batch(keys, rows);
        }

        #[doc = concat!("[`", stringify!($single), "`](Self::", stringify!($single), ") of each key, in order. The iterator reads up to 512 keys ahead.")]
        #[inline]
        pub fn $each(&self, keys: impl IntoIterator<Item: Borrow<K>>) -> impl Iterator<Item = Option<Row<'_, K>>>
        $(where K: $bound)?
        {
            self.view().$each(keys)
        }
    )*};
}

impl<K: FileKey> IndexFile<K> {
    as_of! {
        /// The last row whose key is at most `key`. The key of a range is its start. An address gets a row of its own family.
        floor, floor_batch, floor_each;
        /// The first row whose key is at least `key`.
        ceiling, ceiling_batch, ceiling_each;
        /// The closer of the [`floor`](Self::floor) and the [`ceiling`](Self::ceiling). At a tie, the floor.
        nearest, nearest_batch, nearest_each where Measured;
    }

    /// The as-of queries, matching only a key that is at most this far from the query: `file.within(60).floor(time)`.
    ///
    /// # Panics
    /// If the tolerance is a negative float, or NaN.
    #[inline]
    #[track_caller]
    pub fn within(&self, tolerance: K::Distance) -> FileView<'_, K>
    where
        K: Measured,
    {
        self.view().within(tolerance)
    }

    /// The as-of queries, skipping the keys that equal the query: `file.strict().floor(time)`.
    #[inline]
    pub fn strict(&self) -> FileView<'_, K> {
        self.view().strict()
    }

    #[inline(always)]
    fn view(&self) -> FileView<'_, K> {
        View::new(self.index(), FileRows(self))
    }
}
