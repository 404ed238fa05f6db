//! An index file's positions: the queries of `Lookup`, as its own methods.

use super::IndexFile;
use crate::FileKey;
use rmi_opt_runtime::internal::{Holder, KeyView, each};
use rmi_opt_runtime::{Key, Lookup, Mismatch};
use std::borrow::Borrow;
use std::ops::{Range, RangeBounds};

/// Has `batch` answer `keys`. Addresses are first made keys.
///
/// # Panics
/// If the slices differ in length.
#[inline(always)]
#[track_caller]
fn as_searched<K: FileKey, A>(keys: &[K], answers: &mut [A], batch: impl Fn(&[K::Key], &mut [A])) {
    const PART: usize = 512;
    if let Some(keys) = K::as_keys(keys) {
        return batch(keys, answers);
    }
    let (asked, slots, mut converted) = (keys.len(), answers.len(), [K::Key::default(); PART]);
    assert!(asked == slots, "a batch needs an answer for each key: {asked} keys, {slots} answers");
    for (keys, answers) in keys.chunks(PART).zip(answers.chunks_mut(PART)) {
        converted.iter_mut().zip(keys).for_each(|(slot, &key)| *slot = key.to_key());
        batch(&converted[..keys.len()], answers);
    }
}

/// Gives an `IndexFile` these methods of `Index`, and has its `Lookup` call them.
macro_rules! queries {
    (
        $($single:ident -> $answer:ty),*;
        $($batch:ident $(and $each:ident)? -> $position:ty),*;
    ) => {
        impl<K: FileKey> IndexFile<K> {
            $(
                #[doc = concat!("As [`Index::", stringify!($single), "`](rmi_opt_runtime::Index::", stringify!($single), ").")]
                #[cfg_attr(not(debug_assertions), inline(always))]
                #[must_use]
                pub fn $single(&self, key: K) -> $answer {
                    self.index().$single(key.to_key())
                }
            )*

            $(
                #[doc = concat!("As [`Index::", stringify!($batch), "`](rmi_opt_runtime::Index::", stringify!($batch), ").")]
                ///
                /// # Panics
                /// If the slices differ in length.
                pub fn $batch(&self, queries: &[K], positions: &mut [$position]) {
                    as_searched(queries, positions, |queries, positions| self.index().$batch(queries, positions));
                }

                $(
                    #[doc = concat!("As [`Index::", stringify!($each), "`](rmi_opt_runtime::Index::", stringify!($each), ").")]
                    #[inline]
                    pub fn $each(&self, keys: impl IntoIterator<Item: Borrow<K>>) -> impl Iterator<Item = $position> {
                        let keys = keys.into_iter().map(|key| key.borrow().to_key());
                        each(keys, |keys, positions| self.index().$batch(keys, positions))
                    }
                )?
            )*
        }

        impl<K: Key> Lookup for IndexFile<K> {
            type Key = K;

            $(
                #[inline(always)]
                fn $single(&self, key: K) -> $answer {
                    self.$single(key)
                }
            )*

            $(
                fn $batch(&self, queries: &[K], positions: &mut [$position]) {
                    self.$batch(queries, positions);
                }
            )*

            fn len(&self) -> usize {
                self.len()
            }

            fn verify(&self) -> Result<(), Mismatch> {
                self.verify().map_err(|_| Mismatch::Keys)
            }
        }
    };
}

queries! {
    lower_bound -> usize, upper_bound -> usize, predecessor -> Option<usize>, find -> Option<usize>, contains -> bool,
    equal_range -> Range<usize>, search_bound -> Range<usize>;
    lower_bound_batch and lower_bound_each -> usize, upper_bound_batch and upper_bound_each -> usize,
    predecessor_batch and predecessor_each -> Option<usize>, find_batch and find_each -> Option<usize>,
    lower_bound_sorted_batch -> usize;
}

impl<K: FileKey> IndexFile<K> {
    /// The number of keys. A map of ranges also has a key for each gap.
    #[inline]
    #[must_use]
    pub fn len(&self) -> usize {
        self.table().identity.len
    }

    /// Whether the file has no keys. An index file always has a key.
    #[inline]
    #[must_use]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The key at `position`, or `None` past the end. Reading a packed key takes far longer than a lookup.
    #[inline]
    #[must_use]
    pub fn key(&self, position: usize) -> Option<K> {
        self.index().into_table().view().get(position).map(K::of_key)
    }

    /// As [`Index::range`](rmi_opt_runtime::Index::range).
    #[inline]
    #[must_use]
    pub fn range(&self, keys: impl RangeBounds<K>) -> Range<usize> {
        let [start, end] = [keys.start_bound(), keys.end_bound()].map(|bound| bound.map(|key| key.to_key()));
        self.index().range((start, end))
    }
}
