//! A table's keys by position and as sorted arrays, whatever their type and layout.

use crate::keys::{AnyKey, Keys};
use crate::layout::ipv4_positions;
use crate::memory::{Array, NoRoom, Workspace};
use crate::part::{Part, PartKeys};
use crate::table::Table;
use crate::with_keys;
use rmi_opt_runtime::internal::{KeyView, Repr, distance};
use rmi_opt_runtime::{KeyType, with_key_type};
use std::ops::{Range, RangeInclusive};

impl Part {
    /// The keys as a sorted array. They are copied only if they are packed.
    pub fn sorted_keys(&self) -> Array {
        match &self.keys {
            Some(PartKeys::Plain(keys)) => keys.clone(),
            _ => with_key_type!(self.identity.key_type, K => {
                if const { K::TYPE.is_integer() } { copied(self.held::<K>()) } else { Array::default() }
            }),
        }
    }
}

impl Table {
    /// The user's key at `position`, if the table holds one there.
    pub fn key(&self, position: usize) -> Option<AnyKey> {
        with_key_type!(self.key_type(), K => match self.groups {
            Some(_) => self.key_in_group::<K>(position).map(AnyKey::of),
            None => self.keys::<K>().get(position).map(AnyKey::of),
        })
    }

    /// The least of the user's keys and the greatest, if the table holds them.
    pub fn extent(&self) -> Option<RangeInclusive<AnyKey>> {
        let of_groups = self.groups.as_ref().map(|groups| Keys::from_bytes(groups.key_type, groups.extent.as_bytes()));
        match of_groups.filter(|ends| !ends.is_empty()) {
            Some(ends) => Some(ends.get(0)..=ends.get(1)),
            None => Some(self.key(0)?..=self.key(self.identity.len - 1)?),
        }
    }

    /// Each row with the [`distance`] from its key to its query. With groups, `groups` has each query's.
    pub fn measured(&self, (queries, groups): (Keys, &[u32]), rows: &[Option<usize>]) -> Vec<Option<(usize, u128)>> {
        with_keys!(queries, queries => if const { K::TYPE.is_array() } {
            Vec::new()
        } else if let Some(grouping) = &self.groups {
            let (all, whole, places) = (grouping.groups(), grouping.whole::<K>(), self.parts[0].held::<u64>());
            let key = |row, group: u32| all.placing(group as usize, whole).key(row, || places.get(row));
            let rows = rows.iter().zip(queries.iter().zip(groups));
            rows.map(|(&row, (&query, &group))| Some((row?, distance(key(row?, group)?, query)))).collect()
        } else {
            let keys = self.keys::<K>();
            rows.iter().zip(queries).map(|(&row, &query)| Some((row?, distance(keys.get(row?)?, query)))).collect()
        })
    }

    /// All the keys as one sorted array.
    pub fn sorted_keys(&self) -> Array {
        if let [whole] = &self.parts[..] { whole.sorted_keys() } else { copied(self.keys::<u128>()) }
    }

    /// Where the IPv4 addresses lie, if the table is one plain part with addresses of 128 bits.
    pub fn ipv4_positions(&self) -> Option<Range<usize>> {
        let is_of_both = self.has_addresses() && self.identity.key_type == KeyType::U128 && self.families().is_none();
        is_of_both.then(|| ipv4_positions(self.parts[0].slice()))
    }

    /// Cuts a table of one part into its [families](Table::families), at its [IPv4 addresses](Table::ipv4_positions).
    pub fn cut_into_families(&mut self, ipv4: Range<usize>, work: Workspace) -> Result<(), NoRoom> {
        let (keys, width) = (self.sorted_keys(), size_of::<u128>());
        let wide =
            |at: Range<usize>| Part::untrained(KeyType::U128, at.len(), keys.part(at.start * width, width, at.len()));
        let narrow = work.collect(keys.numbers::<u128>()[ipv4.clone()].iter().map(|&key| key as u32))?;
        let narrow = Part::untrained(KeyType::U32, ipv4.len(), Some(Array::new(narrow, size_of::<u32>())));
        self.parts = vec![wide(0..ipv4.start), narrow, wide(ipv4.end..self.identity.len)];
        Ok(())
    }
}

fn copied<T: KeyView<Key: bytemuck::Pod>>(keys: T) -> Array {
    Array::filled(keys.len(), |slots| {
        slots.iter_mut().zip(keys.keys(0..keys.len())).for_each(|(slot, key)| *slot = key)
    })
}
