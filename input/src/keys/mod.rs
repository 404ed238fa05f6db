//! The third stage: from a column of cells to keys or values of one type.

mod any;
mod column;
mod kind;
mod meaning;
mod names;
mod number;
mod read;
mod survey;
mod time;
mod values;

pub use any::AnyKey;
pub use column::{KeyColumn, KeySlice, MAX_KEYS};
pub use kind::{is_key, kind_of};
pub use meaning::Meaning;
pub use number::Number;
pub use read::{KeysRead, RangeEnd, is_in_order, read_ends, read_keys};
pub use time::{Dates, Moment, is_time_of_day};
pub use values::{Texts, ValueColumn, ValueType, read_values};
