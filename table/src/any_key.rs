//! Lookups whose key type is known only at run time. This crate compiles them for every type, so that no caller has to.

use crate::kernels::Plan;
use crate::keys::{AnyKey, Keys};
use crate::model::AnyModel;
use crate::searcher::Searcher;
use crate::table::Table;
use crate::with_keys;
use rmi_opt_runtime::internal::{Map, Packing, Repr, Spec};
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

    /// The lower bound of each query.
    pub fn lower_bounds(&self, queries: Keys, positions: &mut [usize]) {
        with_keys!(queries, queries => self.index().lower_bound_batch(queries, positions));
    }

    /// The upper bound of each query.
    pub fn upper_bounds(&self, queries: Keys, positions: &mut [usize]) {
        with_keys!(queries, queries => self.index().upper_bound_batch(queries, positions));
    }

    /// The upper bound of one query.
    pub fn upper_bound(&self, query: AnyKey) -> usize {
        with_key_type!(query.key_type(), K => self.index().upper_bound(query.get::<K>()))
    }

    /// The row that `map` has for each query.
    pub fn rows(&self, map: Map, queries: Keys, rows: &mut [Option<usize>]) {
        with_keys!(queries, queries => map.get_batch(&self.index(), queries, rows, |_| {}, Some));
    }

    /// Corrects each of `rows`, the floor of an address among all keys, to the floor within the address's family.
    pub fn keep_within_families(&self, map: Map, queries: Keys, rows: &mut [Option<usize>]) {
        with_keys!(queries, queries => if const { K::WIDE } {
            for (row, &query) in rows.iter_mut().zip(queries) {
                *row = row.and_then(|row| map.within_family(&self.index(), query, row));
            }
        });
    }

    /// [`Searcher::verify`] for the table's own key type.
    pub fn verify_any_key(&self, table: &Table) -> Result<(), Mismatch> {
        with_key_type!(table.identity.key_type, K => self.verify::<K>())
    }
}
