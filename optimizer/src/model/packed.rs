//! Packed keys, with the memory that holds them.

use rmi_opt_runtime::internal::Packing;
use std::fmt;
use std::ops::{DerefMut, Range};

/// Bytes to write lines into, in memory or in a file that is mapped.
pub type Room = Box<dyn DerefMut<Target = [u8]> + Send + Sync>;

/// The owner of a [`Packing`].
pub struct PackedKeys {
    pub(crate) room: Room,
    /// Where the lines lie in that.
    pub(crate) extent: Range<usize>,
    /// All but the lines.
    pub(crate) packing: Packing<'static>,
    /// The shares of the keys whose lookups read one line, two lines, and so on.
    pub(crate) by_depth: Vec<f64>,
}

impl PackedKeys {
    /// The runtime's view.
    pub fn packing(&self) -> Packing<'_> {
        Packing { lines: bytemuck::cast_slice(&self.room[self.extent.clone()]), ..self.packing }
    }
}

impl fmt::Debug for PackedKeys {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.packing.fmt(f)
    }
}
