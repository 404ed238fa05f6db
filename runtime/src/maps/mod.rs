//! Maps: from a key to its row, and from a row to its values.
#![allow(missing_docs)]

mod as_of;
mod blocks;
mod column;
mod map;
mod rows;
mod run;
mod view;

pub use as_of::{Direction, nearer};
pub use blocks::Blocks;
pub use column::{Column, Listed, Strings};
pub use map::Map;
pub use rows::{Origin, ValueType};
pub use run::{Run, sought};
pub use view::{Rows, View};
