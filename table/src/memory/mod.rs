//! Where a table's bytes are. A [`Buffer`] is filled, and is then shared as one [`Array`] or many.

mod array;
mod buffer;
mod workspace;

pub use array::Array;
pub use buffer::Buffer;
pub use workspace::{NoRoom, Spill, Workspace};
