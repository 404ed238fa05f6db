//! An index file's groups.

use super::IndexFile;
use super::as_of::FileRows;
use crate::{FileKey, GroupName};
use rmi_opt_runtime::internal::{self, Groups, Stored};
use rmi_opt_runtime::{Index, View};
use rmi_opt_table::{Searched, Searcher, Table};

/// One group of the rows of an [`IndexFile`]. [`View`] has the queries.
pub type Group<'a, K> =
    View<internal::Group<'a, Index<&'a Searcher<'a>, Searched<'a, u64>>, <K as Stored>::Key>, FileRows<'a, K>>;

type Ready<'a> = Option<(Groups<'a>, Searcher<'a>)>;

self_cell::self_cell!(
    pub(super) struct Grouped {
        owner: Table,
        #[covariant]
        dependent: Ready,
    }
);

impl<K: FileKey> IndexFile<K> {
    /// The rows of the group with this name, or `None` if there is no such group. No lookup leaves the group.
    ///
    /// A file that was trained with `--by` answers only through its groups: its own queries find no key.
    ///
    /// ```no_run
    /// let weather = rmi_opt_index::IndexFile::<i64>::open("weather.rmi")?;
    /// let temp = weather.column::<Option<f64>>("temp")?;
    /// let at_noon = weather.group("EWR").and_then(|newark| newark.within(7200).floor(1_372_939_200));
    /// println!("{:?}", at_noon.map(|row| (row.key(), row.value(temp))));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[inline]
    #[must_use]
    pub fn group<F>(&self, name: impl GroupName<F>) -> Option<Group<'_, K>> {
        let whole = self.table().groups.as_ref()?.whole();
        let (groups, searcher) = self.grouped()?;
        Some(View::new(groups.group(name, searcher.index(), whole)?, FileRows(self)))
    }

    /// The headers of the columns that name the groups, in the order that [`group`](Self::group) takes their cells.
    /// Empty if the file has no groups.
    #[must_use]
    pub fn by(&self) -> &[String] {
        self.table().groups.as_ref().map_or(&[], |groups| &groups.by)
    }

    /// It is made at its first use, so that a program that asks for no group compiles no kernels for places.
    #[inline]
    pub(super) fn grouped(&self) -> Option<&(Groups<'_>, Searcher<'_>)> {
        let table = self.table().groups.as_ref().map(|_| self.table())?;
        let grouped = || {
            Grouped::new(table.clone(), |table| {
                let mut searcher = Searcher::new::<u64>(table)?;
                searcher.load_beside(table.columns.first()?.codes().codes);
                Some((table.groups.as_ref()?.groups(), searcher))
            })
        };
        self.grouped.get_or_init(grouped).borrow_dependent().as_ref()
    }
}
