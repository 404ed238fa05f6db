//! A finished model.

use super::Config;
use crate::fit;
use crate::model::{AnyModel, PackedKeys, Parameters};
use rmi_opt_runtime::internal::{BatchSearch, Identity, Lens, Native, Packing, Predict, Search, Spec};
use std::ops::Range;
use std::sync::Arc;

/// A model's parameters and final searches. A clone shares the parameters.
#[derive(Clone, Debug)]
pub struct Trained {
    /// What trains this model again.
    pub config: Config,
    /// The model.
    pub parameters: Parameters,
    /// The final search of a single lookup.
    pub single: Search,
    /// The final search of a batch.
    pub batch: BatchSearch,
    /// The table that it was trained on.
    pub table: Identity,
    /// Which bits of a wide key the model sees.
    pub lens: Lens,
    /// The table, if it is packed for this model. The searches above are then for a plain copy of it.
    pub packed: Option<Arc<PackedKeys>>,
}

impl Trained {
    /// The model and its searches, as the runtime takes them.
    pub fn spec(&self) -> Spec<'_, AnyModel<'_>> {
        Spec::new(self.model(), self.table, self.single, self.batch).with_lens(self.lens)
    }

    /// The model with the kernels that run it.
    #[cfg(feature = "explore")]
    pub fn plan(&self) -> crate::Plan<'_> {
        crate::Plan::of_any_key(self.spec(), self.packing())
    }

    /// Its packed keys, as the runtime takes them.
    pub fn packing(&self) -> Option<Packing<'_>> {
        self.packed.as_deref().map(PackedKeys::packing)
    }

    /// The runtime's structs.
    pub fn model(&self) -> &AnyModel<'_> {
        self.parameters.model()
    }

    /// Every byte of parameters that a lookup may read.
    pub fn bytes(&self) -> usize {
        self.model().bytes(self.lens)
    }

    /// The leaves, parts or segments of the last level.
    pub fn branching_factor(&self) -> usize {
        fit::branching_factor(self.config.family, self.model())
    }

    /// What the model sees of the key with this lead.
    pub fn ordinal(&self, lead: u128) -> u64 {
        if self.table.key_type.is_wide() { self.lens.ordinal(lead) } else { lead as u64 }
    }

    /// The guess for the key with this lead, within the table.
    pub fn guess(&self, lead: u128) -> usize {
        self.model().guess(Native::best(), self.ordinal(lead)).min(self.table.len)
    }

    /// `search_bound` for the key with this lead.
    pub fn bound(&self, lead: u128) -> Range<usize> {
        if self.table.key_type.is_wide() {
            self.spec().search_bound(lead)
        } else {
            self.spec().search_bound(lead as u64)
        }
    }
}
