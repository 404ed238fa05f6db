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

mod any;
mod btree;
mod budget;
mod config;
mod error;
mod fit;
mod judge;
mod keys;
mod layer;
mod pair;
mod profile;
mod select;
mod trained;

pub use any::AnyModel;
pub use btree::BTree;
pub use budget::Budget;
pub use config::{Config, Family, MAX_LEAVES, parse_search, search_name};
pub use error::Error;
pub use judge::{Lookups, Measures, Row, Workload, local_reduction_factor, lookups, median};
pub use keys::{Keys, MAX_KEYS};
pub use layer::{Buffer, Field, Layer, Words};
pub use pair::{Layers, Pair};
pub use profile::Profile;
pub use select::{Findings, Goal, Pick, Point, Progress, Request, Study, Subject, Synopsis, study, synopsis, train};
pub use trained::Trained;

/// Where this crate was compiled from, for `rmi-opt init`.
pub const SOURCE_DIR: &str = env!("CARGO_MANIFEST_DIR");
