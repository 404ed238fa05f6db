//! The queries as a trait.

use super::{Engine, each};
use crate::keys::Holder;
use crate::{Index, Key, Mismatch};
use core::borrow::Borrow;
use core::ops::{Bound, Deref, Range, RangeBounds};

/// Declares the trait, and forwards each method to an [`Index`], or through a pointer.
macro_rules! lookup {
    ($(#[$doc:meta])* $(fn $name:ident(&self $(, $argument:ident: $type:ty)*) $(-> $result:ty)?;)*) => {
        $(#[$doc])*
        #[allow(clippy::len_without_is_empty)]
        pub trait Lookup {
            /// The type of the table's keys.
            type Key: Key;

            $(
                #[doc = concat!("As [`Index::", stringify!($name), "`].")]
                fn $name(&self $(, $argument: $type)*) $(-> $result)?;
            )*

            /// As [`Index::range`].
            #[inline]
            fn range(&self, keys: impl RangeBounds<Self::Key>) -> Range<usize>
            where
                Self: Sized,
            {
                let start = match keys.start_bound() {
                    Bound::Included(&key) => self.lower_bound(key),
                    Bound::Excluded(&key) => self.upper_bound(key),
                    Bound::Unbounded => 0,
                };
                let end = match keys.end_bound() {
                    Bound::Included(&key) => self.upper_bound(key),
                    Bound::Excluded(&key) => self.lower_bound(key),
                    Bound::Unbounded => self.len(),
                };
                start..end.max(start)
            }

            /// As [`Index::lower_bound_each`].
            #[inline]
            fn lower_bound_each(&self, keys: impl IntoIterator<Item: Borrow<Self::Key>>) -> impl Iterator<Item = usize>
            where
                Self: Sized,
            {
                each(keys, |keys, positions| self.lower_bound_batch(keys, positions))
            }

            /// As [`Index::upper_bound_each`].
            #[inline]
            fn upper_bound_each(&self, keys: impl IntoIterator<Item: Borrow<Self::Key>>) -> impl Iterator<Item = usize>
            where
                Self: Sized,
            {
                each(keys, |keys, positions| self.upper_bound_batch(keys, positions))
            }

            /// As [`Index::predecessor_each`].
            #[inline]
            fn predecessor_each(&self, keys: impl IntoIterator<Item: Borrow<Self::Key>>) -> impl Iterator<Item = Option<usize>>
            where
                Self: Sized,
            {
                each(keys, |keys, positions| self.predecessor_batch(keys, positions))
            }

            /// As [`Index::find_each`].
            #[inline]
            fn find_each(&self, keys: impl IntoIterator<Item: Borrow<Self::Key>>) -> impl Iterator<Item = Option<usize>>
            where
                Self: Sized,
            {
                each(keys, |keys, positions| self.find_batch(keys, positions))
            }
        }

        impl<S: Engine, T: Holder> Lookup for Index<S, T> {
            type Key = T::Key;
            $(
                #[inline(always)]
                fn $name(&self $(, $argument: $type)*) $(-> $result)? {
                    Index::$name(self $(, $argument)*)
                }
            )*
        }

        impl<P: Deref<Target: Lookup>> Lookup for P {
            type Key = <P::Target as Lookup>::Key;
            $(
                #[inline(always)]
                fn $name(&self $(, $argument: $type)*) $(-> $result)? {
                    P::Target::$name(self $(, $argument)*)
                }
            )*
        }
    };
}

lookup! {
    /// Any index: a generated module's, a `Model`'s or an `OwnedIndex`, or a pointer to one.
    ///
    /// It is for generic code. An index has the same methods without it.
    ///
    /// ```
    /// # mod ids { include!("../../tests/fixtures/ids.rs"); }
    /// use rmi_opt_runtime::Lookup;
    ///
    /// fn count_between<I: Lookup>(index: &I, low: I::Key, high: I::Key) -> usize {
    ///     index.range(low..=high).len()
    /// }
    ///
    /// let squares: Vec<u64> = (0..1000).map(|i| i * i).collect();
    /// let index = ids::bind(&squares)?;
    /// assert_eq!(count_between(&index, 10, 100), 7);
    ///
    /// let any: Box<dyn Lookup<Key = u64>> = Box::new(index);
    /// assert_eq!(count_between(&any, 10, 100), 7);
    /// # Ok::<(), rmi_opt_runtime::Mismatch>(())
    /// ```
    fn len(&self) -> usize;
    fn lower_bound(&self, key: Self::Key) -> usize;
    fn upper_bound(&self, key: Self::Key) -> usize;
    fn predecessor(&self, key: Self::Key) -> Option<usize>;
    fn find(&self, key: Self::Key) -> Option<usize>;
    fn contains(&self, key: Self::Key) -> bool;
    fn equal_range(&self, key: Self::Key) -> Range<usize>;
    fn search_bound(&self, key: Self::Key) -> Range<usize>;
    fn lower_bound_batch(&self, queries: &[Self::Key], positions: &mut [usize]);
    fn lower_bound_sorted_batch(&self, queries: &[Self::Key], positions: &mut [usize]);
    fn upper_bound_batch(&self, queries: &[Self::Key], positions: &mut [usize]);
    fn predecessor_batch(&self, queries: &[Self::Key], positions: &mut [Option<usize>]);
    fn find_batch(&self, queries: &[Self::Key], positions: &mut [Option<usize>]);
    fn verify(&self) -> Result<(), Mismatch>;
}
