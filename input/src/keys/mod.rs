//! Keys of a type chosen at run time, and the ways that one is spelt. Every stage uses these.

mod any;
mod cell;
mod column;
mod dates;
mod ipv4;
mod kind;
mod meaning;
mod names;
mod number;
mod queries;
mod query;
mod rfc3339;
mod time;

pub use any::{AnyKey, Class, Integer};
pub use cell::{Cell, Form, bare, marks_missing};
pub use column::{KeyColumn, KeySlice, KeyWriter, MAX_KEYS};
pub use dates::{Dates, check_format, depends_on_order, is_time_of_day};
pub use kind::{is_key, kind_of, likely_kind, split_range, why_not};
pub use meaning::Meaning;
pub use names::{Block, any_hex, hex_digits, hex_key, whole_number};
pub use number::{Number, ROUNDED, digits, plain_number};
pub use queries::{Fit, Queries};
#[cfg(feature = "parquet")]
pub use time::{DAY, NANOS};
pub use time::{Moment, Unit};
