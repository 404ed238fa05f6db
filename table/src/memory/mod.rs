//! Where a table's bytes are. A [`Buffer`] is filled, and is then shared as one [`Array`] or many.

mod array;
mod buffer;
#[cfg(feature = "train")]
mod spill;
mod workspace;

pub use array::Array;
pub use buffer::Buffer;
#[cfg(feature = "train")]
pub use spill::Spill;
pub use workspace::{NoRoom, Workspace};
