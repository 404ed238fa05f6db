//! The top models. Several layer names may share one, and differ in how it is fitted.

mod cubic;
mod distribution;
mod equalizer;
mod histogram;
mod line;
mod packed;
mod tree;

pub use cubic::Cubic;
pub use distribution::{LogLinear, LogNormal, Normal};
pub use equalizer::{Equalizer, Equalizer2};
pub use histogram::Histogram;
pub use line::Line;
pub use packed::{Packed, PackedNode};
pub use tree::{NODE_BYTES, Tree};
