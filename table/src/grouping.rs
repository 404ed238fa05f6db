//! The groups of a map.

use crate::keys::Keys;
use crate::memory::Array;
use crate::table::Table;
use rmi_opt_runtime::internal::{END_OF_CELL, Groups, KeyView, Names};
use rmi_opt_runtime::{Key, KeyType};

/// The owner of the runtime's `Groups`, which explains the arrays. The table's part then has the keys' places.
#[derive(Clone, Debug)]
pub struct Grouping {
    /// The headers of the columns that name the groups.
    pub by: Vec<String>,
    /// The type of the user's keys.
    pub key_type: KeyType,
    /// The least key of any group, and the greatest.
    pub(crate) extent: Array,
    pub(crate) whole: Array,
    pub(crate) names: Array,
    pub(crate) name_starts: Array,
    pub(crate) slots: Array,
    pub(crate) starts: Array,
    pub(crate) bases: Array,
    pub(crate) lows: Array,
    pub(crate) shifts: Array,
}

impl Grouping {
    /// The runtime's view.
    pub fn groups(&self) -> Groups<'_> {
        Groups {
            names: Names { text: self.names.as_bytes(), starts: self.name_starts.ints(), slots: self.slots.ints() },
            starts: self.starts.ints(),
            bases: self.bases.numbers(),
            lows: self.lows.numbers(),
            shifts: self.shifts.as_bytes(),
        }
    }

    /// The number of groups.
    pub fn count(&self) -> usize {
        self.bases.numbers::<u64>().len()
    }

    /// The cells of a group's name.
    pub fn name(&self, group: usize) -> Vec<String> {
        let cells = self.groups().names.get(group).split(|&byte| byte == END_OF_CELL);
        cells.take(self.by.len()).map(|cell| String::from_utf8_lossy(cell).into()).collect()
    }

    /// The user's keys, which are of type `K`. Empty if their places tell them apart.
    #[inline]
    pub fn whole<K: Key>(&self) -> &[K] {
        Keys::from_bytes(K::TYPE, self.whole.as_bytes()).typed()
    }

    /// [`Grouping::whole`], in any type.
    pub fn whole_keys(&self) -> Keys<'_> {
        Keys::from_bytes(self.key_type, self.whole.as_bytes())
    }

    /// The size of all its arrays.
    pub fn bytes(&self) -> usize {
        let arrays = [
            &self.whole,
            &self.names,
            &self.name_starts,
            &self.slots,
            &self.starts,
            &self.bases,
            &self.lows,
            &self.shifts,
        ];
        arrays.iter().map(|array| array.as_bytes().len()).sum()
    }

    /// Whether the arrays of keys suit a table of `len` places. Lookups check every read of the other arrays.
    pub(crate) fn is_sound(&self, len: usize) -> bool {
        let (width, whole) = (self.key_type.bytes(), self.whole.as_bytes().len());
        !self.by.is_empty()
            && self.extent.as_bytes().len() == 2 * width
            && (whole == 0 || len.checked_mul(width) == Some(whole))
    }
}

impl Table {
    /// The user's key at `position` of a table with groups. The key is of type `K`.
    #[inline]
    pub fn key_in_group<K: Key>(&self, position: usize) -> Option<K> {
        let grouping = self.groups.as_ref().filter(|_| position < self.identity.len)?;
        let groups = grouping.groups();
        groups
            .placing(groups.at(position), grouping.whole())
            .key(position, || self.parts[0].held::<u64>().get(position))
    }
}
