//! Keys of a type chosen at run time.

mod any;
mod column;

pub use any::{AnyKey, Class, Integer};
pub use column::{KeyColumn, KeySlice, KeyWriter, MAX_KEYS};
