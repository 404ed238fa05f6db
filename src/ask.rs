//! Asking a table whose key type is known only at run time, for the command and Python alike.

use crate::{Error, Key, KeyType, Result};
use rmi_opt_input::{Fit, Queries};
use rmi_opt_runtime::internal::Map;
use rmi_opt_runtime::with_key_type;
use rmi_opt_table::{AnyKey, KeySchema, Kind, Searcher, Table};
use std::ops::{Range, RangeInclusive};
use std::path::Path;

/// What searches the table of the file at `path`.
pub fn searcher<'a>(table: &'a Table, path: &Path) -> Result<Searcher<'a>> {
    Searcher::with_plans(table, table.identity.key_type, rmi_opt_optimizer::plan).ok_or_else(|| {
        Error::InvalidOption(format!("{} does not hold its keys; name its table after it", path.display()).into())
    })
}

/// A table, ready for queries. A row of a table that has no values is a position.
pub struct Asker<'a> {
    searcher: Searcher<'a>,
    map: Map<'a>,
    schema: &'a KeySchema,
    /// From the table's first key to its last.
    keys: RangeInclusive<AnyKey>,
}

impl<'a> Asker<'a> {
    /// For the table of the file at `path`.
    pub(crate) fn new(table: &'a Table, path: &Path) -> Result<Self> {
        let (searcher, zero) = (searcher(table, path)?, AnyKey::from_bytes(table.identity.key_type, &[0; 32]));
        let [first, last] = [0, table.identity.len - 1].map(|position| table.key(position).unwrap_or(zero));
        Ok(Self { searcher, map: table.map(), schema: &table.schema.key, keys: first..=last })
    }

    fn key_type(&self) -> KeyType {
        self.keys.start().key_type()
    }

    /// An empty batch, to be filled and then asked.
    pub fn queries(&self) -> Queries<'_> {
        Queries::new(self.schema, &self.keys)
    }

    /// From each query's lower bound to its upper one.
    pub(crate) fn bounds(&self, queries: &Queries) -> Vec<Range<usize>> {
        let mut lower = vec![0; queries.fits().len()];
        with_key_type!(self.key_type(), K => self.searcher.index::<K>().lower_bound_batch(queries.keys(), &mut lower));
        let len = with_key_type!(self.key_type(), K => self.searcher.index::<K>().len());
        let bounds = |((lower, upper), fit): ((usize, usize), &Fit)| match fit {
            Fit::Exact => lower..upper,
            Fit::After | Fit::Beyond => upper..upper,
            Fit::Missing | Fit::Below => 0..0,
            Fit::Above => len..len,
        };
        lower.into_iter().zip(self.upper_bounds(queries)).zip(queries.fits()).map(bounds).collect()
    }

    fn upper_bounds(&self, queries: &Queries) -> Vec<usize> {
        let mut upper = vec![0; queries.fits().len()];
        with_key_type!(self.key_type(), K => self.searcher.index::<K>().upper_bound_batch(queries.keys(), &mut upper));
        upper
    }

    /// For each query, the last row whose key is at most it.
    pub fn floor(&self, queries: &Queries) -> Vec<Option<usize>> {
        let row = |(upper, fit)| {
            self.map.row_before(upper).filter(|_| !matches!(fit, &Fit::Missing | &Fit::Below | &Fit::Above))
        };
        let mut rows: Vec<_> = self.upper_bounds(queries).into_iter().zip(queries.fits()).map(row).collect();
        if self.schema.kind == Kind::Ip {
            with_key_type!(self.key_type(), K => self.keep_within_families::<K>(queries.keys(), &mut rows));
        }
        rows
    }

    fn keep_within_families<K: Key>(&self, keys: &[K], rows: &mut [Option<usize>]) {
        let index = self.searcher.index::<K>();
        for (row, &key) in rows.iter_mut().zip(keys) {
            *row = row.and_then(|row| self.map.within_family(&index, key, row));
        }
    }

    /// For each query, the first row with that key, or that of the range that covers it.
    pub fn get(&self, queries: &Queries) -> Vec<Option<usize>> {
        with_key_type!(self.key_type(), K => self.get_keys::<K>(queries.keys(), queries.fits()))
    }

    fn get_keys<K: Key>(&self, keys: &[K], fits: &[Fit]) -> Vec<Option<usize>> {
        let (index, map, mut rows) = (self.searcher.index::<K>(), self.map, vec![None; keys.len()]);
        map.get_batch(&index, keys, &mut rows, |_| {}, Some);
        // A range of times, or with an exclusive end, holds all that lies before the key after it. Any other stops at
        // the last number that it names.
        let runs_on = self.schema.kind == Kind::Time || self.schema.exclusive_ends;
        let holds_next = |key: K| {
            key.successor().map_or(self.schema.open_above, |next| index.upper_bound(next) == index.upper_bound(key))
        };
        for ((row, &key), &fit) in rows.iter_mut().zip(keys).zip(fits).filter(|(_, fit)| **fit != Fit::Exact) {
            *row = row.filter(|_| fit == Fit::After && map.has_ranges && (runs_on || holds_next(key)));
        }
        rows
    }
}
