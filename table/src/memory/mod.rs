//! Where a table's bytes are. A [`Buffer`] is filled, and is then shared as one [`Array`] or many.

mod array;
mod buffer;

pub use array::Array;
pub use buffer::{Buffer, MakeRoom};
