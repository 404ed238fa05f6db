//! The third stage: from a column of cells to keys or values of one type.

mod checks;
mod detect;
mod read;
mod survey;
mod values;

pub use read::{KeysRead, RangeEnd, is_in_order, read_ends, read_keys};
pub use values::{Texts, ValueColumn, ValueType, read_values};
