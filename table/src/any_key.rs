//! Lookups whose key type is known only at run time. This crate compiles them for every type, so that no caller has to.

use crate::grouping::Grouping;
use crate::kernels::Plan;
use crate::keys::{AnyKey, Keys};
use crate::model::AnyModel;
use crate::searcher::Searcher;
use crate::table::Table;
use crate::with_keys;
use rmi_opt_runtime::internal::{Map, Packing, Run, Spec};
use rmi_opt_runtime::{InstructionSet, Mismatch, with_key_type};

impl<'a> Plan<'a> {
    #[doc(hidden)]
    pub fn of_any_key(spec: Spec<AnyModel<'a>>, packing: Option<Packing<'a>>) -> Self {
        with_key_type!(spec.table.key_type, K => Self::over::<K>(spec, packing, InstructionSet::best()))
    }
}

/// Each query below is of the table's key type, and has a slot for its answer.
impl<'a> Searcher<'a> {
    /// For the table's own key type. `None` unless the table holds its keys.
    pub fn of_any_key(table: &'a Table) -> Option<Self> {
        Self::with_plans(table, table.identity.key_type, Plan::of_any_key)
    }

    /// The lower bound of each query, or its upper bound.
    pub fn bounds(&self, queries: Keys, is_upper: bool, positions: &mut [usize]) {
        with_keys!(queries, queries => self.index().bounds(queries, is_upper, positions));
    }

    /// The lower bound of one query, or its upper bound.
    pub fn bound(&self, query: AnyKey, is_upper: bool) -> usize {
        with_key_type!(query.key_type(), K => self.index().bound(query.get::<K>(), is_upper))
    }

    /// [`Searcher::bounds`] in a table with groups. The queries are the user's keys, each within its own group.
    pub fn bounds_in_groups(
        &self,
        of: &Grouping,
        (queries, groups): (Keys, &[u32]),
        is_upper: bool,
        positions: &mut [usize],
    ) {
        let (all, mut places) = (of.groups(), vec![0; positions.len()]);
        with_keys!(queries, queries => {
            let (whole, queries) = (of.whole::<K>(), queries.iter().zip(groups));
            let placing = |group: u32| all.placing(group as usize, whole);
            places.iter_mut().zip(queries.clone()).for_each(|(place, (&key, &group))| *place = placing(group).place(key, is_upper));
            self.bounds(Keys::of(&places), false, positions);
            positions.iter_mut().zip(queries).for_each(|(at, (&key, &group))| *at = placing(group).bound(key, is_upper, *at));
        });
    }

    /// [`Searcher::bounds_in_groups`] for one query.
    pub fn bound_in_group(&self, of: &Grouping, (query, group): (AnyKey, u32), is_upper: bool) -> usize {
        let mut position = [0];
        with_key_type!(query.key_type(), K => {
            self.bounds_in_groups(of, (Keys::of(&[query.get::<K>()]), &[group]), is_upper, &mut position);
        });
        position[0]
    }

    /// The row that `map` has for each query.
    pub fn rows(&self, map: Map, queries: Keys, rows: &mut [Option<usize>]) {
        with_keys!(queries, queries => map.get_batch(&self.index(), queries, rows, |_| {}, Some));
    }

    /// [`Searcher::verify`] for the table's own key type.
    pub fn verify_any_key(&self, table: &Table) -> Result<(), Mismatch> {
        with_key_type!(table.identity.key_type, K => self.verify::<K>())
    }
}
