//! The third stage: from a column of cells to keys or values of one type.

mod column;
mod detect;
mod ends;
mod numbers;
mod read;
mod spelling;
mod survey;
mod values;

pub use column::{ValueColumn, ValueWriter};
pub use ends::{Ends, RangeEnd, read_ends};
pub use read::{KeysRead, is_in_order, read_keys};
pub use values::read_values;
