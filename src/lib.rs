//! Learns the shape of a sorted table, and writes a Rust module that finds any key exactly.
//!
//! # From a build script
//!
//! ```toml
//! [dependencies]
//! rmi-opt-runtime = { path = "../rmi-opt/runtime" }
//!
//! [build-dependencies]
//! rmi-opt = { path = "../rmi-opt", default-features = false }
//! ```
//!
//! ```no_run
//! // build.rs
//! fn main() -> Result<(), rmi_opt::Error> {
//!     rmi_opt::Builder::from_path("data/ids.bin").budget("0.7%").build("ids")?;
//!     Ok(())
//! }
//! ```
//!
//! ```ignore
//! // src/main.rs
//! mod ids { include!(concat!(env!("OUT_DIR"), "/ids.rs")); }
//!
//! let index = ids::bind(&keys)?;
//! let position = index.lower_bound(42);
//! ```
//!
//! # At run time
//!
//! An [`OwnedIndex`] indexes a sorted `Vec`. The far smaller crate `rmi-opt-index` has that type too.
//!
//! ```
//! let index = rmi_opt::OwnedIndex::new((0..100_000).map(|i| i * i).collect::<Vec<u64>>())?;
//! assert_eq!(index.find(49), Some(7));
//! assert_eq!(index.range(50..100), 8..10);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A [`Model`] has an `OwnedIndex`'s queries, and every option of the command. An [`IndexFile`] opens a table, with its
//! values, that [`Builder::index`] wrote.
//!
//! The default feature `cli` is the `rmi-opt` command. The feature `parquet` reads Parquet and Arrow files.

#[cfg(target_endian = "big")]
compile_error!("rmi-opt trains on little-endian machines only");

#[cfg(all(feature = "cli", feature = "parquet"))]
mod any_file;
#[cfg(feature = "cli")]
mod ask;
mod builder;
#[cfg(feature = "cli")]
mod cli;
mod error;
#[doc(hidden)]
pub mod internal;
mod loaded;
mod model;
mod options;
mod stored;
mod training;

pub use builder::{Builder, MapValue};
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::main as run_command;
pub use error::Error;
pub use model::{Index, Model};
pub use rmi_opt_index::{Error as IndexError, IndexFile, OwnedIndex};
pub use rmi_opt_input::Message;
pub use rmi_opt_runtime::{GroupName, Hex, Key, KeyType, Lookup, Mismatch, Text};
#[doc(inline)]
pub use rmi_opt_table::Plan as BoundModel;

type Result<T, E = Error> = std::result::Result<T, E>;
