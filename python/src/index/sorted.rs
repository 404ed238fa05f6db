//! An `OwnedIndex` that answers as NumPy does: with missing keys last, and a position for any number.

use super::number::{Compared, Held, Number};
use super::numpy_api::Lent;
use super::scale::Scale;
use bytemuck::{cast_slice, pod_read_unaligned};
use rmi_opt_index::OwnedIndex;
use rmi_opt_index::internal::regrouping_may_pay;

/// What `find` gives for a key that is not there. It is -1 as an `intp`.
const ABSENT: usize = usize::MAX;
/// The count of NaT.
pub const NOT_A_TIME: i64 = i64::MIN;

#[derive(Clone, Copy, PartialEq)]
pub enum Ask {
    Left,
    Right,
    Find,
}

/// What queries can be given as.
#[derive(Clone, Copy)]
pub enum Given {
    /// The keys' own type.
    Own,
    Signed,
    Unsigned,
    Float,
    /// Counts of another unit of time.
    Scaled(Scale),
}

/// A [`Sorted`] of any key type.
pub trait Searches: Send + Sync {
    /// `query` is its memory, in the low bytes.
    fn one(&self, ask: Ask, given: Given, query: u64) -> usize;
    /// `queries` is their memory.
    fn many(&self, ask: Ask, given: Given, queries: &[u8], out: &mut [usize]);
    /// Whether a batch of so many would gain by being regrouped.
    fn regroups(&self, queries: usize) -> bool;
    fn model_bytes(&self) -> usize;
}

pub struct Sorted<K> {
    /// Over the keys that are not missing.
    pub index: OwnedIndex<K, Lent<K>>,
    /// With those that are.
    pub len: usize,
    /// What a missing query is, if it is no float.
    pub missing: Option<K>,
}

/// The key to search for, or the answer if that takes no search.
type Target<K> = Result<K, usize>;

impl<K: Held> Sorted<K> {
    #[inline(always)]
    fn is_missing(&self, query: K) -> bool {
        query.partial_cmp(&query).is_none() || Some(query) == self.missing
    }

    #[inline(always)]
    fn of_missing(&self, ask: Ask) -> usize {
        match ask {
            Ask::Left => self.index.len(),
            Ask::Right => self.len,
            Ask::Find => ABSENT,
        }
    }

    #[inline(always)]
    fn own_target(&self, ask: Ask, query: K) -> Target<K> {
        match ask {
            _ if self.is_missing(query) => Err(self.of_missing(ask)),
            Ask::Right => query.successor().ok_or(self.index.len()),
            Ask::Left | Ask::Find => Ok(query),
        }
    }

    #[inline(always)]
    fn target(&self, ask: Ask, query: Number) -> Target<K> {
        let query = if ask == Ask::Find { query.exact() } else { query.beside::<K>() }.ok_or(self.of_missing(ask))?;
        match ask {
            Ask::Left => K::at_least(query).ok_or(self.index.len()),
            Ask::Right => query.next().and_then(K::at_least).ok_or(self.index.len()),
            Ask::Find => K::equal_to(query).ok_or(ABSENT),
        }
    }

    #[inline(always)]
    fn scaled_target(&self, ask: Ask, scale: Scale, count: i64) -> Target<K> {
        let (floor, is_whole) = scale.floor(count);
        match ask {
            _ if count == NOT_A_TIME => Err(self.of_missing(ask)),
            Ask::Find => K::equal_to(Compared::Integer(floor)).filter(|_| is_whole).ok_or(ABSENT),
            _ => K::at_least(Compared::Integer(floor + i128::from(ask == Ask::Right || !is_whole)))
                .ok_or(self.index.len()),
        }
    }

    #[inline(never)]
    fn search(&self, ask: Ask, keys: &[K], out: &mut [usize]) {
        if ask == Ask::Find {
            let mut found = vec![None; keys.len()];
            self.index.find_batch(keys, &mut found);
            out.iter_mut().zip(found).for_each(|(slot, found)| *slot = found.unwrap_or(ABSENT));
        } else if keys.is_sorted() {
            self.index.lower_bound_sorted_batch(keys, out);
        } else {
            self.index.lower_bound_batch(keys, out);
        }
    }

    #[inline(always)]
    fn convert_and_search<Q: Copy>(&self, ask: Ask, queries: &[Q], out: &mut [usize], target: impl Fn(Q) -> Target<K>) {
        let (mut keys, mut are_all_keys) = (vec![K::default(); queries.len()], true);
        for (key, target) in keys.iter_mut().zip(queries.iter().map(|&query| target(query))) {
            (*key, are_all_keys) = (target.unwrap_or(K::HIGHEST), are_all_keys & target.is_ok());
        }
        self.search(ask, &keys, out);
        if !are_all_keys {
            out.iter_mut().zip(queries).for_each(|(slot, &query)| *slot = target(query).err().unwrap_or(*slot));
        }
    }
}

impl<K: Held> Searches for Sorted<K> {
    fn one(&self, ask: Ask, given: Given, query: u64) -> usize {
        let target = match given {
            Given::Own => self.own_target(ask, pod_read_unaligned(&u128::from(query).to_le_bytes()[..size_of::<K>()])),
            Given::Signed => self.target(ask, Number::Signed(query.cast_signed())),
            Given::Unsigned => self.target(ask, Number::Unsigned(query)),
            Given::Float => self.target(ask, Number::Float(f64::from_bits(query))),
            Given::Scaled(scale) => self.scaled_target(ask, scale, query.cast_signed()),
        };
        match target {
            Ok(key) if ask == Ask::Find => self.index.find(key).unwrap_or(ABSENT),
            Ok(key) => self.index.lower_bound(key),
            Err(answer) => answer,
        }
    }

    fn many(&self, ask: Ask, given: Given, queries: &[u8], out: &mut [usize]) {
        let has_missing = || cast_slice(queries).iter().fold(false, |any, &query| any | self.is_missing(query));
        let may_be_missing = self.missing.is_some() || !K::TYPE.is_integer();
        match given {
            Given::Own if ask != Ask::Right && !(may_be_missing && has_missing()) => {
                self.search(ask, cast_slice(queries), out);
            }
            Given::Own => self.convert_and_search(ask, cast_slice(queries), out, |it| self.own_target(ask, it)),
            Given::Signed => {
                self.convert_and_search(ask, cast_slice(queries), out, |it| self.target(ask, Number::Signed(it)));
            }
            Given::Unsigned => {
                self.convert_and_search(ask, cast_slice(queries), out, |it| self.target(ask, Number::Unsigned(it)));
            }
            Given::Float => {
                self.convert_and_search(ask, cast_slice(queries), out, |it| self.target(ask, Number::Float(it)));
            }
            Given::Scaled(scale) => {
                self.convert_and_search(ask, cast_slice(queries), out, |it| self.scaled_target(ask, scale, it));
            }
        }
    }

    fn regroups(&self, queries: usize) -> bool {
        regrouping_may_pay::<K>(self.index.len(), queries)
    }

    fn model_bytes(&self) -> usize {
        self.index.model_bytes()
    }
}
