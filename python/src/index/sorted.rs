//! An `OwnedIndex` that answers as NumPy does: with missing keys last, and a position for any query.

use crate::numpy_api::Lent;
use bytemuck::{Pod, cast_slice, pod_read_unaligned};
use rmi_opt_index::OwnedIndex;
use rmi_opt_input::Fit;
use rmi_opt_runtime::Key;

/// What `find` gives for a key that is not there. It is -1 as an `intp`.
const ABSENT: usize = usize::MAX;
/// Fewer queries than this are answered sooner one at a time than as a batch.
const FEWEST_IN_BATCH: usize = 3;
/// Fewer queries than this do not repay the start of a search that uses their order.
const FEWEST_IN_ORDER: usize = 64;

#[derive(Clone, Copy, PartialEq)]
pub enum Ask {
    Left,
    Right,
    Find,
}

/// A [`Sorted`] of any key type. Queries come as the memory of keys. Each has a fit, unless the caller gave the keys'
/// own type.
pub trait Searches: Send + Sync {
    /// `key` may have other bytes after it.
    fn one(&self, ask: Ask, key: &[u8], fit: Option<Fit>) -> usize;
    fn many(&self, ask: Ask, keys: &[u8], fits: Option<&[Fit]>, out: &mut [usize]);
    fn model_bytes(&self) -> usize;
}

pub struct Sorted<K> {
    /// Over the keys that are not missing.
    pub index: OwnedIndex<K, Lent<K>>,
    /// With the missing keys.
    pub len: usize,
    /// What a missing query of the keys' own type is, if it is no float.
    pub missing: Option<K>,
}

impl<K: Key + Pod> Sorted<K> {
    #[inline(always)]
    fn own_fit(&self, key: K) -> Fit {
        if key.partial_cmp(&key).is_none() || Some(key) == self.missing { Fit::Missing } else { Fit::Exact }
    }

    /// The key to search for, or the answer if that takes no search.
    #[inline(always)]
    fn target(&self, ask: Ask, key: K, fit: Fit) -> Result<K, usize> {
        match (fit, ask) {
            (Fit::Exact, Ask::Left | Ask::Find) => Ok(key),
            (_, Ask::Find) => Err(ABSENT),
            (Fit::Missing, Ask::Left) => Err(self.index.len()),
            (Fit::Missing, Ask::Right) => Err(self.len),
            (Fit::Below, _) => Err(0),
            _ => key.successor().ok_or(self.index.len()),
        }
    }

    #[inline(never)]
    fn search(&self, ask: Ask, keys: &[K], out: &mut [usize]) {
        if ask == Ask::Find {
            let mut found = vec![None; keys.len()];
            self.index.find_batch(keys, &mut found);
            out.iter_mut().zip(found).for_each(|(slot, found)| *slot = found.unwrap_or(ABSENT));
        } else if keys.len() >= FEWEST_IN_ORDER && keys.is_sorted() {
            self.index.lower_bound_sorted_batch(keys, out);
        } else {
            self.index.lower_bound_batch(keys, out);
        }
    }

    #[inline(always)]
    fn search_fitted(&self, ask: Ask, keys: &[K], fits: impl Iterator<Item = Fit> + Clone, out: &mut [usize]) {
        if ask != Ask::Right && fits.clone().fold(true, |all, fit| all & (fit == Fit::Exact)) {
            return self.search(ask, keys, out);
        }
        let targets = keys.iter().zip(fits).map(|(&key, fit)| self.target(ask, key, fit));
        let (mut sought, mut are_all_keys) = (vec![K::default(); keys.len()], true);
        for (key, target) in sought.iter_mut().zip(targets.clone()) {
            (*key, are_all_keys) = (target.unwrap_or(K::HIGHEST), are_all_keys & target.is_ok());
        }
        self.search(ask, &sought, out);
        if !are_all_keys {
            out.iter_mut().zip(targets).for_each(|(slot, target)| *slot = target.err().unwrap_or(*slot));
        }
    }
}

impl<K: Key + Pod> Searches for Sorted<K> {
    fn one(&self, ask: Ask, key: &[u8], fit: Option<Fit>) -> usize {
        let key = pod_read_unaligned(&key[..size_of::<K>()]);
        match self.target(ask, key, fit.unwrap_or_else(|| self.own_fit(key))) {
            Ok(key) if ask == Ask::Find => self.index.find(key).unwrap_or(ABSENT),
            Ok(key) => self.index.lower_bound(key),
            Err(answer) => answer,
        }
    }

    fn many(&self, ask: Ask, keys: &[u8], fits: Option<&[Fit]>, out: &mut [usize]) {
        if out.len() < FEWEST_IN_BATCH {
            let answer = |at: usize| self.one(ask, &keys[at * size_of::<K>()..], fits.map(|fits| fits[at]));
            return out.iter_mut().enumerate().for_each(|(at, slot)| *slot = answer(at));
        }
        let keys = cast_slice(keys);
        match fits {
            Some(fits) => self.search_fitted(ask, keys, fits.iter().copied(), out),
            None if self.missing.is_none() && K::TYPE.is_integer() => {
                self.search_fitted(ask, keys, keys.iter().map(|_| Fit::Exact), out);
            }
            None => self.search_fitted(ask, keys, keys.iter().map(|&key| self.own_fit(key)), out),
        }
    }

    fn model_bytes(&self) -> usize {
        self.index.model_bytes()
    }
}
