//! Maps: from a key to its row, and from a row to its values.
#![allow(missing_docs)]

mod blocks;
mod column;
mod map;
mod rows;

pub use blocks::Blocks;
pub use column::{Column, Listed, Strings};
pub use map::Map;
pub use rows::{Origin, ValueType};
