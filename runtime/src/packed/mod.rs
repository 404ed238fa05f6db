//! Integer keys, packed into cache lines. `search::packed` has their lookup.
#![allow(missing_docs)]

mod line;
mod lines;
mod packing;

pub(crate) use line::Line;
pub use line::{Widths, Words};
pub use lines::Lines;
pub use packing::{Packing, Step};
