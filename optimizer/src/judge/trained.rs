//! A finished model.

use super::Config;
use crate::fit::{self, Family};
use crate::model::{AnyModel, Layer, Parameters};
use crate::table::Keys;
use crate::{Error, with_keys};
use rmi_opt_runtime::internal::{Bare, Native, first_uncovered};
use rmi_opt_runtime::v2::{BatchSearch, Identity, Search, Source, Spec};
use std::ops::Range;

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
}

macro_rules! source {
    ($($type:ty),*) => {$(
        impl Source for $type {
            type Model = Parameters;
            const CONSTANT: bool = false;
            const MOSTLY_PLAIN: bool = true;

            #[inline(always)]
            fn spec(&self) -> Spec<'_, Parameters> {
                Spec::new(&self.parameters, self.table, self.single, self.batch)
            }
        }
    )*};
}
source!(Trained, &Trained);

impl Trained {
    /// The runtime's structs.
    pub fn model(&self) -> &AnyModel<'_> {
        self.parameters.model()
    }

    /// Every byte of parameters that a lookup may read. An Eytzinger layout is keys, not parameters.
    pub fn bytes(&self) -> usize {
        if self.config.family == Family::Eytzinger { 0 } else { self.model().layers().iter().map(Layer::bytes).sum() }
    }

    /// The leaves, parts or segments of the last level.
    pub fn branching_factor(&self) -> usize {
        fit::branching_factor(self.config.family, self.model())
    }

    /// The guess for an ordinal, within the table.
    pub fn guess(&self, ordinal: u64) -> usize {
        self.model().guess_at(Native::best(), ordinal).min(self.table.len)
    }

    /// The bound for an ordinal, within the table.
    pub fn bound(&self, ordinal: u64) -> Range<usize> {
        let bound = self.model().bound_at(Native::best(), ordinal);
        bound.start..bound.end.min(self.table.len)
    }

    /// Holds the model to every key of its table, and to the values between them.
    pub fn prove(&self, keys: Keys) -> Result<(), Error> {
        let uncovered =
            keys.in_parts(|range| with_keys!(keys, keys => first_uncovered(self.spec(), Bare(keys), range)));
        match uncovered.flatten().next() {
            None => Ok(()),
            Some(position) => Err(Error::Unproven { config: self.config.to_string(), position }),
        }
    }
}
