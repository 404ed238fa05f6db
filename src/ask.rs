//! Asking a table whose key type is known only at run time, for the command and Python alike.

use crate::{Error, Result};
use rmi_opt_input::{Fit, Queries};
use rmi_opt_runtime::internal::Map;
use rmi_opt_table::{AnyKey, KeySchema, Keys, Kind, Searcher, Table};
use std::ops::{Range, RangeInclusive};
use std::path::Path;

/// What searches the table of the file at `path`.
pub fn searcher<'a>(table: &'a Table, path: &Path) -> Result<Searcher<'a>> {
    Searcher::of_any_key(table).ok_or_else(|| {
        Error::InvalidOption(format!("{} does not hold its keys; name its table after it", path.display()).into())
    })
}

/// A table, ready for queries. A row of a table that has no values is a position.
pub struct Asker<'a> {
    searcher: Searcher<'a>,
    map: Map<'a>,
    schema: &'a KeySchema,
    len: usize,
    /// From the table's first key to its last.
    keys: RangeInclusive<AnyKey>,
}

impl<'a> Asker<'a> {
    /// For the table of the file at `path`.
    pub(crate) fn new(table: &'a Table, path: &Path) -> Result<Self> {
        let (searcher, zero) = (searcher(table, path)?, AnyKey::from_bytes(table.identity.key_type, &[0; 32]));
        let [first, last] = [0, table.identity.len - 1].map(|position| table.key(position).unwrap_or(zero));
        Ok(Self { searcher, map: table.map(), schema: &table.schema.key, len: table.identity.len, keys: first..=last })
    }

    fn keys_of<'q>(&self, queries: &'q Queries) -> Keys<'q> {
        Keys::from_bytes(self.keys.start().key_type(), queries.keys())
    }

    /// An empty batch, to be filled and then asked.
    pub fn queries(&self) -> Queries<'_> {
        Queries::new(self.schema, &self.keys)
    }

    /// From each query's lower bound to its upper one.
    pub(crate) fn bounds(&self, queries: &Queries) -> Vec<Range<usize>> {
        let mut lower = vec![0; queries.fits().len()];
        self.searcher.lower_bounds(self.keys_of(queries), &mut lower);
        let bounds = |((lower, upper), fit): ((usize, usize), &Fit)| match fit {
            Fit::Exact => lower..upper,
            Fit::After | Fit::Beyond => upper..upper,
            Fit::Missing | Fit::Below => 0..0,
            Fit::Above => self.len..self.len,
        };
        lower.into_iter().zip(self.upper_bounds(self.keys_of(queries))).zip(queries.fits()).map(bounds).collect()
    }

    fn upper_bounds(&self, keys: Keys) -> Vec<usize> {
        let mut upper = vec![0; keys.len()];
        self.searcher.upper_bounds(keys, &mut upper);
        upper
    }

    /// For each query, the last row whose key is at most it.
    pub fn floor(&self, queries: &Queries) -> Vec<Option<usize>> {
        let row = |(upper, fit)| {
            self.map.row_before(upper).filter(|_| !matches!(fit, &Fit::Missing | &Fit::Below | &Fit::Above))
        };
        let mut rows: Vec<_> =
            self.upper_bounds(self.keys_of(queries)).into_iter().zip(queries.fits()).map(row).collect();
        if self.schema.kind == Kind::Ip {
            self.searcher.keep_within_families(self.map, self.keys_of(queries), &mut rows);
        }
        rows
    }

    /// For each query, the first row with that key, or the row of the range that covers it.
    pub fn get(&self, queries: &Queries) -> Vec<Option<usize>> {
        let (keys, mut rows) = (self.keys_of(queries), vec![None; queries.fits().len()]);
        self.searcher.rows(self.map, keys, &mut rows);
        // A range of times, or with an exclusive end, holds all that lies before the key after it. Any other stops at
        // the last number that it names.
        let runs_on = self.schema.kind == Kind::Time || self.schema.exclusive_ends;
        let between = |key: AnyKey, row: Option<usize>| {
            let Some(next) = key.successor() else { return row.filter(|_| self.schema.open_above) };
            match self.searcher.upper_bound(key) {
                first if first == self.searcher.upper_bound(next) => row,
                // Of the rows at the next key, a first that is resumed has the range that spans both keys.
                first => self.map.is_resumed(first).then_some(first),
            }
        };
        for (at, (row, fit)) in rows.iter_mut().zip(queries.fits()).enumerate() {
            match fit {
                Fit::Exact => {}
                Fit::After if self.map.has_ranges && runs_on => {}
                Fit::After if self.map.has_ranges => *row = between(keys.get(at), *row),
                _ => *row = None,
            }
        }
        rows
    }
}
