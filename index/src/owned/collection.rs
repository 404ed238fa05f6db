//! What lets an [`OwnedIndex`] stand where a sorted `Vec` stood.

use crate::{Error, OwnedIndex};
use rmi_opt_runtime::Key;
use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::slice::{self, SliceIndex};

impl<K: Key, H: AsRef<[K]>> OwnedIndex<K, H> {
    /// The keys, for any method of a slice that the index lacks, such as `windows` or `partition_point`.
    #[inline]
    #[must_use]
    pub fn as_slice(&self) -> &[K] {
        self.keys()
    }

    /// The least key, unless the index is empty.
    #[inline]
    #[must_use]
    pub fn first(&self) -> Option<&K> {
        self.keys().first()
    }

    /// The greatest key, unless the index is empty.
    #[inline]
    #[must_use]
    pub fn last(&self) -> Option<&K> {
        self.keys().last()
    }

    /// As [`slice::get`]: the key at a position, or the keys at a range of positions. To look a key up, call `find`.
    #[inline]
    #[must_use]
    pub fn get<I: SliceIndex<[K]>>(&self, positions: I) -> Option<&I::Output> {
        self.keys().get(positions)
    }

    /// A copy of the keys.
    #[must_use]
    pub fn to_vec(&self) -> Vec<K> {
        self.keys().to_vec()
    }

    /// The keys, in order.
    pub fn iter(&self) -> slice::Iter<'_, K> {
        self.keys().iter()
    }

    /// As [`slice::binary_search`]. Of equal keys it finds the first.
    ///
    /// # Errors
    /// The position where the key would go, if it is absent.
    #[inline]
    pub fn binary_search(&self, key: &K) -> Result<usize, usize> {
        let position = self.lower_bound(*key);
        if self.keys().get(position) == Some(key) { Ok(position) } else { Err(position) }
    }
}

/// An index of no keys.
impl<K: Key> Default for OwnedIndex<K> {
    fn default() -> Self {
        Self::new(Vec::new()).expect("no keys are in order")
    }
}

/// As [`OwnedIndex::new`].
impl<K: Key> TryFrom<Vec<K>> for OwnedIndex<K> {
    type Error = Error<Vec<K>>;

    fn try_from(keys: Vec<K>) -> Result<Self, Self::Error> {
        Self::new(keys)
    }
}

/// Sorts the keys. Repeated keys are kept.
///
/// # Panics
/// If there are more than 4.2 billion, or memory cannot hold their model.
impl<K: Key + Ord> FromIterator<K> for OwnedIndex<K> {
    fn from_iter<I: IntoIterator<Item = K>>(keys: I) -> Self {
        let mut keys = Vec::from_iter(keys);
        keys.sort_unstable();
        Self::new(keys).unwrap_or_else(|error| panic!("{error}"))
    }
}

/// Indexes are equal if their keys are, whatever their models.
impl<K: Key, H: AsRef<[K]>, G: AsRef<[K]>> PartialEq<OwnedIndex<K, G>> for OwnedIndex<K, H> {
    fn eq(&self, other: &OwnedIndex<K, G>) -> bool {
        self.keys() == other.keys()
    }
}

impl<K: Key + Eq, H: AsRef<[K]>> Eq for OwnedIndex<K, H> {}

/// Compares an index with plain keys.
macro_rules! equals {
    ($([$($generics:tt)*] $keys:ty),*) => {$(
        impl<K: Key, H: AsRef<[K]>, $($generics)*> PartialEq<$keys> for OwnedIndex<K, H> {
            fn eq(&self, keys: &$keys) -> bool {
                self.keys() == &keys[..]
            }
        }
    )*};
}
equals!([] Vec<K>, [] [K], [] &[K], [const N: usize] [K; N]);

/// Indexes are ordered as slices of their keys are.
impl<K: Key, H: AsRef<[K]>> PartialOrd for OwnedIndex<K, H> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        self.keys().partial_cmp(other.keys())
    }
}

impl<K: Key + Ord, H: AsRef<[K]>> Ord for OwnedIndex<K, H> {
    fn cmp(&self, other: &Self) -> Ordering {
        self.keys().cmp(other.keys())
    }
}

/// An index has the hash of a `Vec` of its keys.
impl<K: Key + Hash, H: AsRef<[K]>> Hash for OwnedIndex<K, H> {
    fn hash<S: Hasher>(&self, state: &mut S) {
        self.keys().hash(state);
    }
}

/// As [`OwnedIndex::into_inner`].
impl<K: Key> From<OwnedIndex<K>> for Vec<K> {
    fn from(index: OwnedIndex<K>) -> Self {
        index.into_inner()
    }
}

impl<K: Key, H: AsRef<[K]>> AsRef<[K]> for OwnedIndex<K, H> {
    #[inline]
    fn as_ref(&self) -> &[K] {
        self.keys()
    }
}

/// The key at a position, or the keys at a range of them.
impl<K: Key, H: AsRef<[K]>, I: SliceIndex<[K]>> std::ops::Index<I> for OwnedIndex<K, H> {
    type Output = I::Output;

    #[inline]
    #[track_caller]
    fn index(&self, positions: I) -> &I::Output {
        &self.keys()[positions]
    }
}

impl<'a, K: Key, H: AsRef<[K]>> IntoIterator for &'a OwnedIndex<K, H> {
    type Item = &'a K;
    type IntoIter = slice::Iter<'a, K>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl<K: Key, H: AsRef<[K]> + IntoIterator> IntoIterator for OwnedIndex<K, H> {
    type Item = H::Item;
    type IntoIter = H::IntoIter;

    fn into_iter(self) -> Self::IntoIter {
        self.into_inner().into_iter()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Reason;

    #[test]
    fn it_is_made_compared_and_read_as_a_vec_is() {
        let index: OwnedIndex<i32> = [30, -10, 20, 20].into_iter().collect();
        assert_eq!(index, OwnedIndex::with_budget([-10, 20, 20, 30], 0).unwrap());
        assert!(index != OwnedIndex::default() && OwnedIndex::<f64>::default().is_empty());
        assert_eq!((index[0], &index[index.range(0..30)], index.as_ref().len()), (-10, &[20, 20][..], 4));
        let searches = [i32::MIN, 20, 25, 30, i32::MAX].map(|key| index.binary_search(&key));
        assert_eq!(searches, [Err(0), Ok(1), Err(3), Ok(3), Err(4)]);
        assert_eq!(((&index).into_iter().sum::<i32>(), index.iter().next_back()), (60, Some(&30)));
        assert_eq!(Vec::from_iter(index), [-10, 20, 20, 30]);
    }

    /// One body of code runs on a `Vec` and on an index, and both give one result.
    #[test]
    fn code_that_reads_a_vec_reads_an_index() {
        use std::hash::{BuildHasher, RandomState};
        let hasher = RandomState::new();
        macro_rules! read {
            ($ids:expr, $other:expr) => {{
                let (ids, other) = (&$ids, &$other);
                let ends = (ids.first().copied(), ids.last().copied(), ids.get(1).copied(), ids.get(9).copied());
                let parts = (ids.get(1..3).map(<[_]>::to_vec), ids.to_vec(), ids.as_slice().windows(2).count());
                let equal = [*ids == vec![3, 5, 8], *ids == [3, 5, 8], *ids == &[3, 5, 8][..], *ids == [3, 5][..]];
                (ends, parts, equal, hasher.hash_one(ids), ids.cmp(other), ids < other)
            }};
        }
        for keys in [vec![3usize, 5, 8], vec![3, 5], vec![7], Vec::new()] {
            let [index, other] = [keys.clone(), vec![3, 5, 8]].map(|keys| OwnedIndex::new(keys).unwrap());
            assert_eq!(read!(index, other), read!(keys, vec![3, 5, 8]));
            assert_eq!(Vec::from(index), keys);
        }
    }

    #[test]
    fn keys_as_wide_as_a_pointer_are_exact() {
        fn hold<K: Key + Ord>(keys: impl Iterator<Item = K>, beside: impl Fn(K) -> [K; 3]) {
            let index: OwnedIndex<K> = keys.collect();
            let queries = Vec::from_iter(index.iter().flat_map(|&key| beside(key)));
            let expected = Vec::from_iter(queries.iter().map(|query| index.keys().partition_point(|key| key < query)));
            assert!(index.model_bytes() > 0 && index.verify().is_ok());
            assert!(queries.iter().map(|&query| index.lower_bound(query)).eq(expected.iter().copied()));
            assert!(index.lower_bound_each(&queries).eq(expected));
        }
        let squares = || (0..30_000).map(|i: isize| i * i);
        hold(squares().map(isize::unsigned_abs).chain([usize::MAX]), |key| [key.wrapping_sub(1), key, !key]);
        hold(squares().map(|it| it - 9999).chain([isize::MIN, isize::MAX]), |key| [key.wrapping_add(1), key, !key]);
    }

    #[test]
    fn a_conversion_does_not_sort() {
        assert_eq!(OwnedIndex::try_from(vec![2u64, 1]).unwrap_err().reason(), Reason::Unsorted { position: 1 });
        assert_eq!(OwnedIndex::try_from(vec![0.0, 1.5]).unwrap().binary_search(&f64::NAN), Err(0));
    }
}
