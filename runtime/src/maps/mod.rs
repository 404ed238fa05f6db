//! Maps: from a key to its row, and from a row to its values.
#![allow(missing_docs)]

mod as_of;
mod blocks;
mod column;
mod groups;
mod map;
mod names;
mod rows;
mod run;
mod view;

pub use as_of::{Direction, nearer};
pub use blocks::Blocks;
pub use column::{Column, Listed, Strings};
pub use groups::{Group, Groups, Placing, place_at};
pub use map::Map;
pub use names::{END_OF_CELL, GroupName, Names, StoredName};
pub use rows::{Origin, ValueType};
pub use run::{Run, sought};
pub use view::{Rows, View};
