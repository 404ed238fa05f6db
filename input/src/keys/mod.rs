//! Keys of a type chosen at run time.

mod any;
mod column;

pub use any::{AnyKey, Integer};
pub use column::{KeySlice, MAX_KEYS, sort};
