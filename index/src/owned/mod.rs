//! An index that learns its keys at run time.

mod collection;
mod error;
mod parts;
#[cfg(feature = "serde")]
mod serialize;
#[cfg(feature = "rayon")]
mod threads;

pub use error::{Error, Reason};
pub use parts::{OwnedKeys, OwnedModel};

use rmi_opt_optimizer::{Budget, select};
use rmi_opt_runtime::{Index, Key};
use rmi_opt_table::{Keys, Part};
use std::fmt::{self, Display};
use std::ops::Deref;

/// Sorted keys, and a model that finds any key. The index has every query method of [`Index`].
///
/// `H` holds the keys: a `Vec`, a `Box<[K]>`, an `Arc<[K]>`, a `SosdFile`, or anything else that lends a slice. A holder
/// that changes its keys gets wrong answers, but never a panic or a read out of bounds.
///
/// The index reads like a sorted `Vec`, with three differences:
/// - The keys cannot change. To change them, call [`into_inner`](Self::into_inner) and make a new index.
/// - `contains` takes a key, and not a reference to a key.
/// - The index does not dereference to a slice. [`as_slice`](Self::as_slice) gives the other methods of a slice.
#[derive(Clone)]
pub struct OwnedIndex<K, H = Vec<K>>(Index<OwnedModel, OwnedKeys<K, H>>);

impl<K: Key, H: AsRef<[K]>> OwnedIndex<K, H> {
    /// Learns the shape of sorted keys, in a model of at most 0.7% of their size. Keys may repeat, and there may be none.
    ///
    /// # Errors
    /// If the keys are out of order, or one is NaN.
    pub fn new(keys: H) -> Result<Self, Error<H>> {
        Self::with_budget(keys, Budget::default())
    }

    /// [`new`](Self::new) with another limit on the model: `"2%"` of the keys' size, `"64KiB"`, or a number of bytes.
    ///
    /// # Errors
    /// As [`new`](Self::new), or if the budget is malformed.
    pub fn with_budget(keys: H, budget: impl Display) -> Result<Self, Error<H>> {
        match budget.to_string().parse().and_then(|budget| select::quick(Keys::of(keys.as_ref()), budget)) {
            Ok(model) => Ok(Self::of(model.config.to_string(), model.part, keys)),
            Err(error) => Err(Error::training(keys, &error)),
        }
    }

    #[doc(hidden)]
    pub fn from_trained(config: String, model: Part, keys: H) -> Result<Self, Error<H>> {
        match Index::bind(model.spec(), keys.as_ref()).map(drop) {
            Ok(()) => Ok(Self::of(config, model, keys)),
            Err(mismatch) => Err(Error::mismatch(keys, mismatch)),
        }
    }

    fn of(config: String, model: Part, keys: H) -> Self {
        Self(Index::unchecked(OwnedModel::new::<K>(model, config), OwnedKeys::new(keys)))
    }

    /// The keys.
    #[inline]
    #[must_use]
    pub fn keys(&self) -> &[K] {
        self.0.parts().1.keys.as_ref()
    }

    /// The bytes of parameters that a lookup may read.
    #[must_use]
    pub fn model_bytes(&self) -> usize {
        self.0.parts().0.part().bytes()
    }

    /// Drops the model, and gives the keys back.
    #[must_use]
    pub fn into_inner(self) -> H {
        self.0.into_table().keys
    }

    /// Moves the keys and the model onto huge pages, as [`rmi_opt_runtime::use_huge_pages`] does, and says whether the
    /// keys were moved.
    pub fn use_huge_pages(&self) -> bool {
        self.0.parts().0.part().parameters.tables().for_each(|table| _ = rmi_opt_runtime::use_huge_pages(table));
        rmi_opt_runtime::use_huge_pages(self.keys())
    }
}

impl<K, H> Deref for OwnedIndex<K, H> {
    type Target = Index<OwnedModel, OwnedKeys<K, H>>;

    #[inline(always)]
    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl<K: Key, H: AsRef<[K]>> fmt::Debug for OwnedIndex<K, H> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("OwnedIndex");
        fields.field("len", &self.len()).field("model", &self.0.parts().0.config).finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::cell::Cell;
    use std::sync::Arc;

    #[test]
    fn an_empty_table_has_no_keys_to_find() {
        let index = OwnedIndex::<u32>::new(Vec::new()).unwrap();
        let mut positions = [9; 40];
        index.upper_bound_batch(&[u32::MAX; 40], &mut positions);
        assert_eq!(
            (index.lower_bound(7), index.find(0), index.predecessor(u32::MAX), positions),
            (0, None, None, [0; 40])
        );
        assert_eq!(
            (index.range(..), index.search_bound(1), index.verify(), index.model_bytes()),
            (0..0, 0..0, Ok(()), 0)
        );
    }

    #[test]
    fn it_keeps_to_its_budget_crosses_threads_and_gives_the_keys_back() {
        let keys: Arc<[i64]> = (-40_000..40_000).map(|i| i * i * i).collect();
        let index = OwnedIndex::new(keys.clone()).unwrap();
        assert!((2000..=4480).contains(&index.model_bytes()) && index.search_bound(1 << 40).len() < 1000);
        assert!(OwnedIndex::with_budget(keys.clone(), 500).unwrap().model_bytes() <= 500);
        std::thread::scope(|scope| assert_eq!(scope.spawn(|| index.find(-8)).join().unwrap(), Some(39_998)));
        assert!(Arc::ptr_eq(&std::thread::spawn(|| index.into_inner()).join().unwrap(), &keys));
    }

    #[test]
    fn an_error_names_its_reason() {
        assert_eq!(OwnedIndex::new([1.0, f32::NAN]).unwrap_err().reason(), Reason::Nan { position: 1 });
        assert_eq!(OwnedIndex::with_budget([1u64], "lots").unwrap_err().reason(), Reason::Budget);
    }

    /// Test builds assert the bounds of every unchecked read.
    #[test]
    fn a_holder_that_changes_its_slice_causes_no_read_out_of_bounds() {
        struct Fickle(Vec<u64>, Cell<usize>);
        impl AsRef<[u64]> for Fickle {
            fn as_ref(&self) -> &[u64] {
                let calls = self.1.replace(self.1.get() + 1);
                &self.0[..[self.0.len(), 0, 3, 17, 700][calls % 5]]
            }
        }
        let index = OwnedIndex::new(Fickle((0..50_000).map(|i| i * i).collect(), Cell::new(0))).unwrap();
        let (queries, mut found, mut positions): (Vec<u64>, _, _) =
            ((0..999).map(|i| i << 21).collect(), [None; 999], [0; 999]);
        for _ in 0..5 {
            index.find_batch(&queries, &mut found);
            index.lower_bound_sorted_batch(&queries, &mut positions);
            assert!(
                queries
                    .iter()
                    .map(|&query| index.equal_range(query).end)
                    .chain(positions)
                    .all(|position| position <= 50_000)
            );
        }
    }
}
