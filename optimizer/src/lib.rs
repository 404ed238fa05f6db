//! Fits and selects the learned indexes of `rmi-opt`. Keys in, models out; no files.
//!
//! This crate is a part of `rmi-opt`, which pins its version. Its interface may change in any release: use
//! `rmi_opt::Builder`.
//!
//! Its folders import each other one way: `select`, `judge`, `pack`, `fit`, and under them all `keys`.

// Without `explore`, the clock is left unused, and so is never compiled to machine code.
#![cfg_attr(not(feature = "explore"), allow(dead_code, unused_imports))]

mod error;
mod fit;
mod judge;
#[cfg(test)]
mod kernel_tests;
mod keys;
#[cfg(feature = "explore")]
mod pack;
pub mod select;

pub use error::{Cure, Error};
pub use fit::{Family, Layers, MAX_LEAVES, Pair, branching_factor};
pub use judge::{Config, Measures, Purpose, Trained};
pub use keys::{MAX_KEYS, Ordinals, Profile, Workload, partition};
pub use select::Budget;

#[cfg(feature = "explore")]
pub use {
    judge::{Bill, Clock, Contender, Cost, Judge, Laps, PRICED_BYTES, Pace, Score, Term, Times, median},
    select::{Findings, Goal, Pack, Pick, Progress, Report, Request, Synopsis, Verdict, train, train_in},
};

/// Where this crate was compiled from, for `rmi-opt init`.
pub const SOURCE_DIR: &str = env!("CARGO_MANIFEST_DIR");
