//! Format 3 of generated modules: all of [`v2`](crate::v2), and a map's `get_each`.
//!
//! It is frozen as the earlier formats are.

use crate::each::each;
use crate::key::Key;
use core::borrow::Borrow;

pub use crate::v2::*;

/// [`get_batch`] for a stream of keys. Only rows wait in the iterator, so its size does not grow with a value's.
#[inline(always)]
pub fn get_each<K: Key, V>(
    keys: impl IntoIterator<Item: Borrow<K>>,
    find_rows: impl Fn(&[K], &mut [Option<usize>]),
    prefetch: impl Fn(usize),
    value: impl Fn(usize) -> Option<V>,
) -> impl Iterator<Item = Option<V>> {
    let rows = each(keys, move |keys, rows| {
        find_rows(keys, rows);
        rows.iter().for_each(|row| prefetch(row.unwrap_or(0)));
    });
    rows.map(move |row| value(row?))
}
