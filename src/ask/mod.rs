//! Asking a table whose key type is known only at run time, for the command and Python alike.

mod as_of;

pub use as_of::Question;

use crate::{Error, Result};
use rmi_opt_input::{Fit, Queries};
use rmi_opt_runtime::internal::{Groups, Map, StoredName};
use rmi_opt_table::layout::{NO_GROUP, prefetch_names};
use rmi_opt_table::{AnyKey, Grouping, Keys, Kind, Searcher, Table};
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
    table: &'a Table,
    searcher: Searcher<'a>,
    map: Map<'a>,
    groups: Option<Groups<'a>>,
    /// From the table's least key to its greatest.
    keys: RangeInclusive<AnyKey>,
}

impl<'a> Asker<'a> {
    /// For the table of the file at `path`.
    pub(crate) fn new(table: &'a Table, path: &Path) -> Result<Self> {
        let (searcher, zero) = (searcher(table, path)?, AnyKey::from_bytes(table.key_type(), &[0; 32]));
        let (groups, keys) = (table.groups.as_ref().map(Grouping::groups), table.extent().unwrap_or(zero..=zero));
        Ok(Self { table, searcher, map: table.map(), groups, keys })
    }

    /// The headers of the columns that name the table's groups, if it has any.
    pub fn by(&self) -> &[String] {
        self.table.groups.as_ref().map_or(&[], |groups| &groups.by)
    }

    /// The number of the group with each name, which is spelt as it is stored; or [`NO_GROUP`].
    pub fn groups(&self, names: &[&[u8]]) -> Vec<u32> {
        self.groups.iter().filter(|_| names.len() > 1).for_each(|groups| prefetch_names(groups.names, names));
        let find = |name| self.groups.as_ref()?.names.find(&StoredName(name)).ok();
        names.iter().map(|name| find(name).map_or(NO_GROUP, |group| group as u32)).collect()
    }

    /// The positions that the query at `at` may match.
    #[inline(always)]
    fn positions(&self, queries: &Queries, at: usize) -> Range<usize> {
        self.groups.as_ref().map_or(0..self.table.identity.len, |groups| groups.positions(queries.groups[at] as usize))
    }

    fn keys_of<'q>(&self, queries: &'q Queries) -> Keys<'q> {
        Keys::from_bytes(self.keys.start().key_type(), queries.keys())
    }

    /// An empty batch, to be filled and then asked this question.
    pub fn queries(&self, question: &Question) -> Queries<'_> {
        let mut queries = Queries::new(&self.table.schema.key, &self.keys);
        queries.measures = question.measures() && self.keys.start().key_type().is_integer();
        queries
    }

    /// The row that answers each query.
    pub fn rows(&self, queries: &Queries, question: &Question) -> Vec<Option<usize>> {
        if question.direction.is_some() { self.as_of(queries, question) } else { self.get(queries) }
    }

    /// From each query's lower bound to its upper one.
    pub(crate) fn equal_ranges(&self, queries: &Queries) -> Vec<Range<usize>> {
        self.bounds(queries, false)
            .into_iter()
            .zip(self.bounds(queries, true))
            .map(|(lower, upper)| lower..upper)
            .collect()
    }

    /// The lower bound of each query, or its upper bound. They are the same for a query that no key can equal.
    fn bounds(&self, queries: &Queries, is_upper: bool) -> Vec<usize> {
        let (fits, mut bounds) = (queries.fits(), self.bounds_of_keys(queries, is_upper));
        if !are_exact(fits) {
            let upper = (!is_upper).then(|| self.bounds_of_keys(queries, true));
            for (at, (bound, fit)) in bounds.iter_mut().zip(fits).enumerate() {
                match fit {
                    Fit::Exact => {}
                    Fit::After | Fit::Beyond => *bound = upper.as_ref().map_or(*bound, |upper| upper[at]),
                    Fit::Missing | Fit::Below => *bound = self.positions(queries, at).start,
                    Fit::Above => *bound = self.positions(queries, at).end,
                }
            }
        }
        bounds
    }

    fn bounds_of_keys(&self, queries: &Queries, is_upper: bool) -> Vec<usize> {
        let mut bounds = vec![0; queries.fits().len()];
        match &self.table.groups {
            Some(of) => {
                self.searcher.bounds_in_groups(of, (self.keys_of(queries), &queries.groups), is_upper, &mut bounds)
            }
            // A batch takes longer to set up than one search does.
            None if bounds.len() == 1 => bounds[0] = self.searcher.bound(self.keys_of(queries).get(0), is_upper),
            None => self.searcher.bounds(self.keys_of(queries), is_upper, &mut bounds),
        }
        bounds
    }

    /// A bound of any key, in the group of the query at `at`.
    fn bound(&self, (queries, at): (&Queries, usize), key: AnyKey, is_upper: bool) -> usize {
        let Some(of) = &self.table.groups else { return self.searcher.bound(key, is_upper) };
        self.searcher.bound_in_group(of, (key, queries.groups[at]), is_upper)
    }

    /// For the key of each query, its first row, or the row of the range that covers it.
    fn rows_of_keys(&self, queries: &Queries) -> Vec<Option<usize>> {
        if self.groups.is_none() {
            let mut rows = vec![None; queries.fits().len()];
            self.searcher.rows(self.map, self.keys_of(queries), &mut rows);
            return rows;
        }
        let upper = self.bounds_of_keys(queries, true).into_iter().enumerate();
        if self.map.has_ranges {
            let is_range = |at, row: &usize| *row >= self.positions(queries, at).start && !self.map.is_gap(*row);
            return upper.map(|(at, upper)| upper.checked_sub(1).filter(|row| is_range(at, row))).collect();
        }
        upper
            .zip(self.bounds_of_keys(queries, false))
            .map(|((_, upper), lower)| (lower < upper).then_some(lower))
            .collect()
    }

    /// For each query, the first row with that key, or the row of the range that covers it.
    fn get(&self, queries: &Queries) -> Vec<Option<usize>> {
        let (keys, schema, mut rows) = (self.keys_of(queries), &self.table.schema.key, self.rows_of_keys(queries));
        // A range of times, or with an exclusive end, holds all that lies before the key after it. Any other stops at
        // the last number that it names.
        let runs_on = schema.kind == Kind::Time || schema.exclusive_ends;
        let between = |at: usize, row: Option<usize>| {
            let Some(next) = keys.get(at).successor() else { return row.filter(|_| schema.open_above) };
            match self.bound((queries, at), keys.get(at), true) {
                first if first == self.bound((queries, at), next, true) => row,
                // Of the rows at the next key, a first that is resumed has the range that spans both keys.
                first => self.map.is_resumed(first).then_some(first),
            }
        };
        for (at, (row, fit)) in rows.iter_mut().zip(queries.fits()).enumerate() {
            match fit {
                Fit::Exact => {}
                Fit::After if self.map.has_ranges && runs_on => {}
                Fit::After if self.map.has_ranges => *row = between(at, *row),
                _ => *row = None,
            }
        }
        rows
    }
}

/// Whether each query is its key, as nearly always. It takes no branch for each.
fn are_exact(fits: &[Fit]) -> bool {
    fits.iter().fold(true, |all, &fit| all & (fit == Fit::Exact))
}
