//! The table that `rmi-opt` trains, stores and searches.
//!
//! This crate is a part of `rmi-opt` and `rmi-opt-index`, which pin its version. Its interface may change in any release.

mod kernels;
mod keys;
mod memory;
mod model;
mod part;

pub use kernels::{Plan, has_kernel};
pub use keys::Keys;
#[cfg(feature = "train")]
pub use keys::{AnyKey, Integer};
pub use memory::{Array, Buffer, NoRoom, Spill, Workspace};
pub use model::{AnyLeaves, AnyModel, AnyTop, Arena, Fields, Layer, Named, Parameters, halved_to};
pub use part::{PackedKeys, Part, PartKeys};

/// Where this crate was compiled from, for `rmi-opt init`.
pub const SOURCE_DIR: &str = env!("CARGO_MANIFEST_DIR");
