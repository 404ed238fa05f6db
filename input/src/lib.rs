//! Reads the tables of `rmi-opt`: files in, an untrained table out. It knows nothing of models.
//!
//! This crate is a part of `rmi-opt`, which pins its version. Its interface may change in any release: use
//! `rmi_opt::Builder`.
//!
//! A file goes through five stages.
//!
//! | Stage | From | To |
//! |---|---|---|
//! | `source` | a path | its contents, unpacked, and their format |
//! | `rows` | the contents | pieces of rows, which any core may go through |
//! | `survey` | one pass over the rows | a `Schema` |
//! | `convert` | a second pass | keys and values, each column of one type |
//! | `dataset` | the columns | the rows in order, which the crate `rmi-opt-table` lays out as a `Table` |
//!
//! A lone file of bare keys skips the middle three. `cell` has the spellings, and `schema` turns a cell into a key or a
//! value, for rows and for queries. No stage keeps a row that it has passed: what grows with the rows goes to a `Spill`.

#[macro_use]
mod message;

mod cell;
mod convert;
mod dataset;
mod error;
mod options;
mod rows;
mod schema;
mod source;
mod survey;

pub use cell::{Calendar, Cell, Form, Moment, Scale, nanos_of_written};
pub use convert::RowGroups;
pub use dataset::Dataset;
pub use error::{Error, Note, Weight};
pub use message::Message;
pub use options::{Delimiter, EmptyEnd, End, Format, ReadOptions, ValueSpec, parse_key_type};
pub use rows::{Frame, LogLine, NameReader, Series, numbered};
pub use schema::{Distance, Fit, Point, Queries, Spelling, push_name};
pub use source::binary::{named_type, type_suffix};
pub use source::encoding::{Encoding, decode, decoder};
pub use source::{MAX_LINE, is_maxmind, line_too_long};

/// Where this crate was compiled from, for `rmi-opt init`.
pub const SOURCE_DIR: &str = env!("CARGO_MANIFEST_DIR");
