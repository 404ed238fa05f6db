//! Reads the tables of `rmi-opt`: files in, typed columns out. It knows nothing of models.
//!
//! This crate is a part of `rmi-opt`, which pins its version. Its interface may change in any release: use
//! `rmi_opt::Builder`.
//!
//! A file goes through four stages, each in a folder of its own.
//!
//! | Stage | From | To |
//! |---|---|---|
//! | `bytes` | a path | its contents, unpacked, and their format |
//! | `sheet` | those contents | rows of cells, and which column holds the keys |
//! | `typed` | a column of cells | keys or values of one type |
//! | `dataset` | those columns | a sorted table, or the rows of a map |
//!
//! Binary files that are nothing but keys skip the middle two. `keys` has what they share: a key, and its spellings.
//! No stage keeps a row that it has passed: what grows with the rows goes to a `spill`.

mod bytes;
mod dataset;
mod error;
mod keys;
mod options;
mod sheet;
mod spill;
mod typed;

pub use bytes::{Encoding, decode, is_maxmind, named_type, type_suffix};
pub use dataset::{Dataset, Map};
pub use error::{Error, Note, Weight};
pub use keys::{AnyKey, Cell, Dates, Fit, Form, KeyColumn, MAX_KEYS, Meaning, Moment, Queries, Unit};
pub use options::{Decimal, Delimiter, EmptyEnd, End, Format, Kind, ReadOptions, ValueSpec, parse_key_type};
#[cfg(feature = "parquet")]
pub use sheet::{Frame, Series};
pub use spill::Workspace;
pub use typed::{ValueColumn, ValueWriter};

/// Where this crate was compiled from, for `rmi-opt init`.
pub const SOURCE_DIR: &str = env!("CARGO_MANIFEST_DIR");
