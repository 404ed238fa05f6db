//! The table that `rmi-opt` trains, stores and searches.
//!
//! This crate is a part of `rmi-opt` and `rmi-opt-index`, which pin its version. Its interface may change in any release.

#[cfg(feature = "train")]
mod any_key;
mod column;
mod file;
mod grouping;
mod kernels;
mod keys;
pub mod layout;
mod memory;
mod model;
pub mod parallel;
mod part;
mod schema;
mod searcher;
mod table;
#[cfg(feature = "train")]
mod unpack;

pub use column::{Ranges, ValueColumn};
pub use file::{MAGIC, OpenError, TableFile};
pub use grouping::Grouping;
pub use kernels::{Plan, has_kernel};
pub use keys::Keys;
pub use memory::{Array, Buffer, NoRoom, Workspace};
pub use model::{AnyLeaves, AnyModel, AnyTop, Arena, Fields, Layer, Named, Parameters, halved_to};
pub use part::{PackedKeys, Part, PartKeys, plain_spec};
pub use schema::{Dates, Decimal, KeySchema, Kind, Length, Schema, SourceType, Unit, ValueSchema, choose};
pub use searcher::{Searched, Searcher};
pub use table::{Recipe, Table};
#[cfg(feature = "train")]
pub use {
    keys::{AnyKey, Integer},
    memory::Spill,
};

/// Where this crate was compiled from, for `rmi-opt init`.
pub const SOURCE_DIR: &str = env!("CARGO_MANIFEST_DIR");
