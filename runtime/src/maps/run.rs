//! The sorted keys that a query may match.

use crate::Index;
use crate::index::Engine;
use crate::keys::{Holder, Key, key_at};
use core::ops::Range;

/// Keys that ascend, with their search: all of a table's, or one group's. Positions count through the whole table.
pub trait Run: Copy {
    type Key: Key;

    fn positions(&self) -> Range<usize>;

    /// The lower bound of `key`, or its upper bound. Both are from the start of the positions to their end.
    fn bound(&self, key: Self::Key, is_upper: bool) -> usize;

    /// [`Run::bound`] of each key.
    fn bounds(&self, keys: &[Self::Key], is_upper: bool, positions: &mut [usize]);

    /// The key at one of the positions.
    fn key(&self, position: usize) -> Option<Self::Key>;
}

impl<S: Engine + Copy, T: Holder + Copy> Run for Index<S, T> {
    type Key = T::Key;

    #[inline(always)]
    fn positions(&self) -> Range<usize> {
        0..self.len()
    }

    #[inline(always)]
    fn bound(&self, key: T::Key, is_upper: bool) -> usize {
        sought(key, is_upper).map_or(self.len(), |key| self.lower_bound(key))
    }

    #[inline(always)]
    fn bounds(&self, keys: &[T::Key], is_upper: bool, positions: &mut [usize]) {
        if is_upper { self.upper_bound_batch(keys, positions) } else { self.lower_bound_batch(keys, positions) }
    }

    #[inline(always)]
    fn key(&self, position: usize) -> Option<T::Key> {
        key_at(self.parts().1, position)
    }
}

/// The key whose lower bound is the bound that is wanted. `None` is past all keys.
#[inline(always)]
pub fn sought<K: Key>(key: K, is_upper: bool) -> Option<K> {
    if is_upper { key.successor() } else { Some(key) }
}
