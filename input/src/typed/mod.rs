//! The third stage: from a column of cells to keys or values of one type.

mod column;
mod detect;
mod ends;
mod hex;
mod numbers;
mod read;
mod spelling;
mod survey;
mod times;
mod values;

pub use column::{ValueColumn, ValueWriter};
pub use ends::{Ends, RangeEnd, read_ends};
pub use read::{KeysRead, read_keys};
pub use values::read_values;
