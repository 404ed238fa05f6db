//! What a kernel is given, and which tables it may be given.

use super::Plan;
use rmi_opt_runtime::{Key, KeyType};
use std::mem::MaybeUninit;

/// A half of a single lookup. The first guesses from the query's ordinal, and jumps to the second, which searches.
///
/// The arguments are the plan, the table, the guess, and the ordinal. Both halves have them all, so that none has to
/// change its register. The table has no type, so that one first half serves every key type.
///
/// # Safety
/// The kernel is the plan's, and a second half has its guess. The table is what [`Asked::pointer`] gave for keys of the
/// plan's type and length.
pub type Kernel = unsafe fn(&Plan, *const (), MaybeUninit<usize>, u64) -> usize;

/// A query of a table.
#[derive(Clone, Copy)]
pub struct Asked<'a, K> {
    pub keys: &'a [K],
    pub query: K,
}

impl<K: Key> Asked<'_, K> {
    /// The keys. A wide query is more than its ordinal, so then it points to both.
    #[inline(always)]
    pub fn pointer(&self) -> *const () {
        if K::WIDE { std::ptr::from_ref(self).cast() } else { self.keys.as_ptr().cast() }
    }

    /// # Safety
    /// The arguments are a [`Kernel`]'s, in a plan for `K`.
    #[inline(always)]
    pub unsafe fn of(plan: &Plan, table: *const (), ordinal: u64) -> Self {
        // SAFETY: this undoes `pointer`, and the caller vouches for the type and the length.
        unsafe {
            if K::WIDE {
                return *table.cast();
            }
            Self { keys: std::slice::from_raw_parts(table.cast(), plan.table.len), query: K::from_ordinal(ordinal) }
        }
    }
}

/// The tables that a kernel may search, as a length for each key type, so that one comparison checks both.
#[derive(Clone, Copy, Debug)]
pub struct Accepted([usize; KeyType::ALL.len()]);

impl Accepted {
    /// Accepts a table of `len` keys of type `K`, or no table.
    pub fn new<K: Key>(len: Option<usize>) -> Self {
        // No slice of keys is this long.
        let mut lens = [usize::MAX; _];
        lens[K::TYPE as usize] = len.unwrap_or(usize::MAX);
        Self(lens)
    }

    #[inline(always)]
    pub fn has<K: Key>(&self, keys: &[K]) -> bool {
        self.0[K::TYPE as usize] == keys.len()
    }
}
