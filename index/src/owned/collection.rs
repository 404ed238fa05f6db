//! What lets an [`OwnedIndex`] stand where a sorted `Vec` stood.

use crate::{Error, OwnedIndex};
use rmi_opt_runtime::Key;
use std::slice::{self, SliceIndex};

impl<K: Key, H: AsRef<[K]>> OwnedIndex<K, H> {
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

    #[test]
    fn a_conversion_does_not_sort() {
        assert_eq!(OwnedIndex::try_from(vec![2u64, 1]).unwrap_err().reason(), Reason::Unsorted { position: 1 });
        assert_eq!(OwnedIndex::try_from(vec![0.0, 1.5]).unwrap().binary_search(&f64::NAN), Err(0));
    }
}
