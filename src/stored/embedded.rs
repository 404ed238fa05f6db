//! A file's keys, as a module is to hold them.

use rmi_opt_codegen::{Embedded, Layout};
use rmi_opt_index::internal::{Families, Indexes, Part};
use rmi_opt_runtime::internal::{KeyView, Parted, Repr};
use rmi_opt_runtime::{KeyType, with_key_type};
use rmi_opt_table::{Buffer, Keys};

/// Keys as a sorted array.
pub enum Unpacked<'a> {
    Borrowed(Keys<'a>),
    Copied(KeyType, Buffer),
}

impl<'a> Unpacked<'a> {
    /// Those of a part that has its keys.
    pub fn of(part: &Part<'a>) -> Self {
        part.keys.map_or_else(|| with_key_type!(part.table.key_type, K => Self::copy(part.held::<K>())), Self::Borrowed)
    }

    fn copy<T: KeyView<Key: bytemuck::Pod>>(table: T) -> Self {
        let mut bytes = Buffer::zeroed(table.len() * size_of::<T::Key>());
        bytemuck::cast_slice_mut(&mut bytes)
            .iter_mut()
            .zip(table.keys(0..table.len()))
            .for_each(|(slot, key)| *slot = key);
        Self::Copied(T::Key::TYPE, bytes)
    }

    pub fn keys(&self) -> Keys<'_> {
        match self {
            Self::Borrowed(keys) => *keys,
            Self::Copied(key_type, bytes) => Keys::from_bytes(*key_type, bytes),
        }
    }
}

/// The tables of a module that has `KEYS`.
pub struct Sorted<'a> {
    all: Unpacked<'a>,
    low: usize,
    ipv4: Unpacked<'a>,
}

impl<'a> Sorted<'a> {
    pub fn of(Indexes { whole, families }: &Indexes<'a>) -> Self {
        let Some(Families { low, ipv4, ipv6 }) = families else {
            return Self { all: Unpacked::of(whole), low: 0, ipv4: Unpacked::Borrowed(Keys::of::<u32>(&[])) };
        };
        let all = Unpacked::copy(Parted::<u128> { low, ipv4: ipv4.held(), rest: ipv6.held() });
        Self { all, low: low.len(), ipv4: Unpacked::of(ipv4) }
    }

    pub fn embedded(&self) -> Embedded<'_> {
        Embedded::Sorted { all: self.all.keys().as_bytes(), low: self.low, ipv4: self.ipv4.keys().typed() }
    }
}

/// A file's keys as they are, if any of them are packed.
pub fn if_packed<'a>(indexes: &Indexes<'a>) -> Option<Embedded<'a>> {
    let Some(Families { low, ipv4, ipv6 }) = &indexes.families else {
        return indexes.whole.packing.map(Embedded::Packed);
    };
    let layout =
        |part: &Part<'a>| part.packing.map_or(Layout::Plain(part.keys.map_or(&[], Keys::as_bytes)), Layout::Packed);
    indexes.are_packed().then(|| Embedded::Parted { low, ipv4: layout(ipv4), ipv6: layout(ipv6) })
}
