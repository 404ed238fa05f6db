//! A finished model.

use crate::{AnyModel, Config, Error, Family, Keys, Layer, with_keys};
use rayon::prelude::*;
use rmi_opt_runtime::internal::{Bare, first_uncovered};
use rmi_opt_runtime::v1::{Identity, Search, Spec};
use rmi_opt_runtime::v2::Source;

/// A model's parameters and final searches.
#[derive(Debug)]
pub struct Trained {
    /// What trains this model again.
    pub config: Config,
    /// The final search of a single lookup.
    pub search: Search,
    /// The final search of a batch.
    pub batch: Search,
    /// The table that it was trained on.
    pub table: Identity,
    layers: Vec<Layer>,
}

impl Trained {
    /// `None` unless the layers make a model.
    pub fn new(config: Config, layers: Vec<Layer>, [search, batch]: [Search; 2], table: Identity) -> Option<Self> {
        AnyModel::view(&layers)?;
        Some(Self { config, search, batch, table, layers })
    }

    /// A top and leaves, or the whole model.
    pub fn layers(&self) -> &[Layer] {
        &self.layers
    }

    /// What the runtime queries.
    pub fn spec(&self) -> Spec<AnyModel<'_>> {
        let model = AnyModel::view(&self.layers).expect("`new` checked the layers");
        Spec { model, search: self.search, batch: self.batch, table: self.table }
    }

    /// Every byte of parameters that a lookup may read. An Eytzinger layout is keys, not parameters.
    pub fn bytes(&self) -> usize {
        if self.config.family == Family::Eytzinger { 0 } else { self.layers.iter().map(Layer::bytes).sum() }
    }

    /// The leaves, parts or segments of the last level.
    pub fn branching_factor(&self) -> usize {
        crate::fit::segments(self.config.family, &self.layers)
    }

    /// Holds the model to every key of its table, and to the values between them.
    pub fn prove(&self, keys: Keys) -> Result<(), Error> {
        let spec = self.spec();
        match keys
            .chunks()
            .find_map_first(|range| with_keys!(keys, keys => first_uncovered(spec.spec(), Bare(keys), range)))
        {
            None => Ok(()),
            Some(position) => Err(Error::Unproven { config: self.config.to_string(), position }),
        }
    }
}
