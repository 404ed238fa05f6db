//! Where ranges stop.

use crate::keys::AnyKey;
use crate::memory::Buffer;
use rmi_opt_runtime::KeyType;

/// Where a range stops.
#[derive(Clone, Copy, PartialEq)]
pub struct RangeEnd {
    /// The first key past it, or `None` if it runs to the greatest.
    pub after: Option<AnyKey>,
    /// Whether the range is a CIDR block or a lone address, which may lie within another block.
    pub nests: bool,
}

impl RangeEnd {
    /// Appends it as a key and two flags.
    pub fn write(self, key_type: KeyType, bytes: &mut Vec<u8>) {
        bytes.extend(&self.after.map_or([0; 32], AnyKey::padded)[..key_type.bytes()]);
        bytes.extend([self.after.is_some(), self.nests].map(u8::from));
    }
}

/// A [`RangeEnd`] for each row.
pub struct Ends(pub KeyType, pub Buffer);

impl Ends {
    /// Holds the ends of ranges that are in memory.
    pub fn of(key_type: KeyType, ends: impl Iterator<Item = RangeEnd>) -> Self {
        let mut bytes = Vec::new();
        ends.for_each(|end| end.write(key_type, &mut bytes));
        Self(key_type, bytes[..].into())
    }

    /// The end of a row.
    pub fn get(&self, row: usize) -> RangeEnd {
        let (key, flags) = self.1[row * (self.0.bytes() + 2)..].split_at(self.0.bytes());
        RangeEnd { after: (flags[0] != 0).then(|| AnyKey::from_bytes(self.0, key)), nests: flags[1] != 0 }
    }
}
