//! Learned indexes that own their keys.
//!
//! An [`IndexFile`] opens a table, with its values, that `rmi-opt train --index` wrote. An `OwnedIndex` indexes a
//! sorted `Vec` that is searched often and never changed:
//!
//! ```
//! use rmi_opt_index::OwnedIndex;
//!
//! struct Catalogue {
//!     ids: OwnedIndex<u64>,
//! }
//!
//! let ids: Vec<u64> = (0..100_000).map(|i| i * i).collect();
//! let catalogue = Catalogue { ids: OwnedIndex::new(ids)? };
//! assert_eq!(catalogue.ids.find(49), Some(7));
//! assert_eq!(catalogue.ids.range(50..100), 8..10);
//! assert_eq!(catalogue.ids[8], 64);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! For a table that is known when the program is built, a module from `rmi-opt train` is a little faster still.
//!
//! | Feature | Effect |
//! |---|---|
//! | `owned` | `OwnedIndex`, which needs the optimizer. It is a default feature. Without the feature, a first build is far shorter. |
//! | `rayon` | `par_lower_bound_batch` and the other parallel batches use every core. |
//! | `serde` | An index is stored as its keys. |

mod file;
#[cfg(feature = "owned")]
mod owned;

pub use file::{Column, ColumnType, FileError, FileReason, FileView, Group, IndexFile, Row};
#[cfg(feature = "owned")]
pub use owned::{Error, OwnedIndex, OwnedKeys, OwnedModel, Reason};
#[doc(inline)]
pub use rmi_opt_runtime::internal::FileKey;
pub use rmi_opt_runtime::{GroupName, Hex, Key, Lookup, Measured, Mismatch, NotHex, Text, View};

/// Where this crate was compiled from, for `rmi-opt init`.
#[doc(hidden)]
pub const SOURCE_DIR: &str = env!("CARGO_MANIFEST_DIR");
