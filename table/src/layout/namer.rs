//! Numbering groups by their names.

use rmi_opt_runtime::internal::{Ints, Names, StoredName};

/// What is prefetched for so many names stays in the cache until they are sought.
const TOGETHER: usize = 1024;

/// Starts loading what the searches for the `wanted` names will read, so that they wait for memory together.
pub fn prefetch_names(names: Names, wanted: &[&[u8]]) {
    let homes = Vec::from_iter(wanted.iter().map(|name| names.home(&StoredName(name))));
    names.slots.prefetch(&homes);
    // Few searches pass more than one other name.
    let group = |slot: usize| (names.slots.get(slot) as usize).saturating_sub(1);
    let groups = Vec::from_iter(homes.iter().flat_map(|&home| [group(home), group(home + 1)]));
    names.starts.prefetch(&groups);
    Ints::U8(names.text).prefetch(&Vec::from_iter(groups.iter().map(|&group| names.starts.get(group) as usize)));
}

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

    /// [`Namer::number`] of each name.
    pub fn numbers(&mut self, names: &[&[u8]]) -> Vec<u32> {
        let mut numbers = Vec::with_capacity(names.len());
        for names in names.chunks(TOGETHER) {
            prefetch_names(self.names(), names);
            numbers.extend(names.iter().map(|name| self.number(name)));
        }
        numbers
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
