//! Numbering groups by their names.

use rmi_opt_runtime::internal::{Ints, Names, StoredName};

/// The owner of the runtime's `Names`, as it grows. Groups are numbered in the order that they first come.
pub struct Namer {
    pub(super) text: Vec<u8>,
    pub(super) starts: Vec<u64>,
    /// At least a quarter of them are empty.
    pub(super) slots: Vec<u32>,
}

impl Default for Namer {
    fn default() -> Self {
        Self { text: Vec::new(), starts: vec![0], slots: vec![0; 4] }
    }
}

impl Namer {
    /// The runtime's view.
    #[inline]
    pub fn names(&self) -> Names<'_> {
        Names { text: &self.text, starts: Ints::U64(&self.starts), slots: Ints::U32(&self.slots) }
    }

    /// The number of groups.
    pub fn count(&self) -> usize {
        self.starts.len() - 1
    }

    /// The number of the group with this name, which is spelt as it is stored.
    #[inline]
    pub fn number(&mut self, name: &[u8]) -> u32 {
        self.names().find(&StoredName(name)).map_or_else(|slot| self.add(name, slot), |group| group as u32)
    }

    /// This namer's number for each group of another.
    pub fn numbers(&mut self, other: &Self) -> Vec<u32> {
        (0..other.count()).map(|group| self.number(other.names().get(group))).collect()
    }

    fn add(&mut self, name: &[u8], slot: usize) -> u32 {
        self.text.extend(name);
        self.starts.push(self.text.len() as u64);
        self.slots[slot] = self.count() as u32;
        if 4 * self.count() > 3 * self.slots.len() {
            self.slots = vec![0; 2 * self.slots.len()];
            for group in 0..self.count() {
                let names = self.names();
                let (Ok(slot) | Err(slot)) = names.find(&StoredName(names.get(group)));
                self.slots[slot] = group as u32 + 1;
            }
        }
        self.count() as u32 - 1
    }
}
