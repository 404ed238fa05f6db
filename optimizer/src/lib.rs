//! Fits and selects the learned indexes of `rmi-opt`. Keys in, models out; no files.
//!
//! This crate is a part of `rmi-opt`, which pins its version. Its interface may change in any release: use
//! `rmi_opt::Builder`.
//!
//! ```
//! use rmi_opt_optimizer::{Keys, Profile, Request, train};
//!
//! let keys: Vec<u64> = (0..10_000).map(|i| i * i).collect();
//! let profile = Profile::new(Keys::of(&keys))?;
//! let (model, _findings) = train(&profile, &Request::default(), &|_| {})?;
//! assert!(model.bytes() <= 560);
//! # Ok::<(), rmi_opt_optimizer::Error>(())
//! ```

mod catalog;
mod error;
mod fit;
mod judge;
mod model;
mod parallel;
pub mod select;
mod table;

pub use error::Error;
pub use fit::{Family, Layers, MAX_LEAVES, Pair};
pub use judge::{
    Bill, Config, Cost, Judge, Laps, Measures, Named, PRICED_BYTES, Pace, Purpose, Runner, Score, Term, Trained, median,
};
pub use model::{AnyModel, Arena, Buffer, Layer, Parameters, Words};
pub use select::{Budget, Findings, Goal, Pick, Progress, Report, Request, Synopsis, train};
pub use table::{Keys, MAX_KEYS, Profile, Workload};

/// Where this crate was compiled from, for `rmi-opt init`.
pub const SOURCE_DIR: &str = env!("CARGO_MANIFEST_DIR");
