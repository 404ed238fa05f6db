//! The leaf models.

mod compact;
mod even;
mod fitted;

use crate::keys::Profile;
use rmi_opt_runtime::internal::Place;
use rmi_opt_table::{AnyLeaves, AnyTop, Arena, Keys};
use std::ops::Range;

rmi_opt_table::leaves!(kinds);

/// A leaf model by name.
pub struct LeafKind {
    pub name: &'static str,
    /// Whether CDFShop has it.
    pub cdfshop: bool,
    /// Whether it relies on the top to give each leaf the same number of keys.
    pub needs_even_top: bool,
    /// Fits this many leaves under a top.
    pub fit: for<'a> fn(Keys, &AnyTop, u32, &'a Arena) -> AnyLeaves<'a>,
    /// The size of what `fit` gives.
    pub bytes: fn(&Profile, u32) -> usize,
    /// The operations in a guess.
    pub operations: fn(&Profile) -> f64,
    /// About what the leaf would guess, without fitting any other.
    pub preview: fn(Keys, &Visit) -> usize,
}

/// One query's arrival at its leaf.
pub struct Visit {
    pub key: u64,
    pub place: Place,
    /// The ranks of the leaf's keys.
    pub ranks: Range<usize>,
    /// The branching factor.
    pub leaves: u32,
}
