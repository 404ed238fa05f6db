//! A finished model.

use super::Config;
use crate::fit;
use rmi_opt_runtime::internal::{BatchSearch, Search};
use rmi_opt_table::{PackedKeys, Part, PartKeys};
use std::ops::{Deref, DerefMut};

/// A [`Part`], with what the optimizer knows of it. The part holds its keys only if they are packed.
#[derive(Clone, Debug)]
pub struct Trained {
    /// What trains this model again.
    pub config: Config,
    /// The model and its final searches.
    pub part: Part,
    /// If the keys are packed, the shares of them whose lookups read one line, two lines, and so on.
    pub(crate) by_depth: Vec<f64>,
}

impl Trained {
    /// The leaves, parts or segments of the last level.
    pub fn branching_factor(&self) -> usize {
        fit::branching_factor(self.config.family, self.model())
    }

    /// This model over its packed keys, which come with their depths.
    pub(crate) fn holding(self, (keys, by_depth): (PackedKeys, Vec<f64>)) -> Self {
        Self { part: Part { keys: Some(PartKeys::Packed(keys)), ..self.part }, by_depth, ..self }
    }

    /// This model with other final searches. Its config stays as it is.
    pub fn with_searches(&self, single: Search, batch: BatchSearch) -> Self {
        let mut other = self.clone();
        (other.single, other.batch) = (single, batch);
        other
    }
}

impl Deref for Trained {
    type Target = Part;

    fn deref(&self) -> &Part {
        &self.part
    }
}

impl DerefMut for Trained {
    fn deref_mut(&mut self) -> &mut Part {
        &mut self.part
    }
}
