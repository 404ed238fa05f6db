//! Where each of a column's distinct values stands in its dictionary.
//!
//! A large dictionary is far beyond the caches. The standard map cannot prefetch, and would take most of the time of writing.

use foldhash::fast::RandomState;
use rmi_opt_runtime::internal::{SOON, expect_huge_pages, prefetch};
use std::hash::BuildHasher;

/// A hash table with linear probing, which is about half full at most.
#[derive(Default)]
pub struct Places {
    /// A power of two of them. Each is a value and its place plus one, or else zeros.
    slots: Vec<[u64; 2]>,
    /// The distinct values, in the order that they first came.
    pub values: Vec<u64>,
    hasher: RandomState,
}

impl Places {
    #[inline(always)]
    fn home(&self, value: u64) -> usize {
        self.hasher.hash_one(value) as usize & self.slots.len().wrapping_sub(1)
    }

    /// Starts to load what a later call with this value will read.
    #[inline(always)]
    pub fn prefetch(&self, value: u64) {
        prefetch::<SOON>(self.slots.as_ptr().wrapping_add(self.home(value)).cast());
    }

    /// The slot that has the value, or the empty slot that would take it.
    #[inline(always)]
    fn slot(&self, value: u64) -> usize {
        let mut at = self.home(value);
        while self.slots[at][0] != value && self.slots[at][1] != 0 {
            at = (at + 1) & (self.slots.len() - 1);
        }
        at
    }

    /// The place of a value that has been given one.
    #[inline(always)]
    pub fn get(&self, value: u64) -> u64 {
        self.slots[self.slot(value)][1] - 1
    }

    /// Gives a value the next place if the value is new, and says whether it is.
    #[inline(always)]
    pub fn insert(&mut self, value: u64) -> bool {
        if self.slots.is_empty() || 2 * self.values.len() > self.slots.len() {
            self.grow();
        }
        let at = self.slot(value);
        let is_new = self.slots[at][1] == 0;
        if is_new {
            self.values.push(value);
            self.slots[at] = [value, self.values.len() as u64];
        }
        is_new
    }

    #[cold]
    fn grow(&mut self) {
        let size = (2 * self.slots.len()).max(16);
        let old = std::mem::replace(&mut self.slots, Vec::with_capacity(size));
        expect_huge_pages(self.slots.spare_capacity_mut());
        self.slots.resize(size, [0; 2]);
        for entry in old.into_iter().filter(|entry| entry[1] != 0) {
            let at = self.slot(entry[0]);
            self.slots[at] = entry;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_value_keeps_its_place_as_the_table_grows() {
        let (mut places, value) = (Places::default(), |number: u64| (number % 3000).wrapping_neg() << 40);
        assert!((0..9000).all(|number| places.insert(value(number)) == (number < 3000)));
        assert!((0..3000).all(|number| places.get(value(number)) == number));
        assert!(places.values.into_iter().eq((0..3000).map(value)));
    }
}
