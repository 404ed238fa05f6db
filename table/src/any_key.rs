//! Lookups whose key type is known only at run time. This crate compiles them for every type, so that no caller has to.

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

    /// The row that `map` has for each query.
    pub fn rows(&self, map: Map, queries: Keys, rows: &mut [Option<usize>]) {
        with_keys!(queries, queries => map.get_batch(&self.index(), queries, rows, |_| {}, Some));
    }

    /// [`Searcher::verify`] for the table's own key type.
    pub fn verify_any_key(&self, table: &Table) -> Result<(), Mismatch> {
        with_key_type!(table.identity.key_type, K => self.verify::<K>())
    }
}
