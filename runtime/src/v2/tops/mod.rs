//! The top models that format 2 adds.

mod packed;

pub use packed::{Packed, PackedNode};
