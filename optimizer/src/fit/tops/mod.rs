//! The top models, one file for each way of fitting.

mod cubic;
mod distribution;
mod equalizer;
mod histogram;
mod line;
mod packed;
mod tree;

pub use tree::stride;

use super::Effort;
use crate::keys::Profile;
use rmi_opt_table::{AnyTop, Arena};

rmi_opt_table::tops!(kinds);

/// Fits a top to a table, for this many leaves. Its tables go into the arena.
type Fit = for<'a> fn(&Profile, u32, &'a Arena) -> AnyTop<'a>;

/// A top model by name. Its functions take the table and the number of leaves.
pub struct TopKind {
    pub name: &'static str,
    /// Whether CDFShop has it.
    pub cdfshop: bool,
    /// Whether each leaf gets [`stride`] keys.
    pub even: bool,
    /// Gives a top that never falls, and whose last leaf is below the number asked for.
    pub fit: Fit,
    /// At least the size of what `fit` gives.
    pub bytes: fn(&Profile, u32) -> usize,
    /// The work in placing a key.
    pub effort: fn(&Profile, u32) -> Effort,
}
