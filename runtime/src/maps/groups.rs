//! Groups of rows that lie end to end in one key space, under one model.
//!
//! A key's *place* is its distance from its group's first key, plus the group's base. The places of all groups ascend,
//! and they are the `u64` keys that the table's model is trained on. So a small group costs no more than its rows.

use super::{GroupName, Names, Run, sought};
use crate::index::AHEAD;
use crate::keys::{IPV4_START, Key};
use crate::models::Ints;
use core::ops::Range;

/// The groups of a map. Each array has an entry for each group.
///
/// If places do not tell all keys apart, the table also keeps its *whole* keys, and a search ends among those. That is
/// so for floats, for keys of over 64 bits, and for groups that would not fit into 64 bits side by side.
#[derive(Clone, Copy, Debug)]
pub struct Groups<'a> {
    pub names: Names<'a>,
    /// The position of the group's first key. A last entry has the number of all keys.
    pub starts: Ints<'a>,
    /// The place of the group's first key.
    pub bases: &'a [u64],
    /// The ordinal of the group's first key. Empty if the table keeps its whole keys.
    pub lows: &'a [u64],
    /// The bits that a distance is shifted right by. Empty unless the table keeps its whole keys.
    pub shifts: &'a [u8],
}

/// How the keys of one group become places.
#[derive(Clone, Copy)]
pub struct Placing<'a, K> {
    start: usize,
    end: usize,
    base: u64,
    /// The [`lead`](crate::keys::Repr::lead) of the group's first key.
    low: u128,
    shift: u8,
    whole: &'a [K],
}

impl Groups<'_> {
    /// The positions of a group's keys. A number that is no group's has none.
    #[inline(always)]
    pub fn positions(&self, group: usize) -> Range<usize> {
        let (start, end) = self.starts.pair(group);
        start as usize..end as usize
    }

    /// The group of the key at `position`.
    #[inline]
    pub fn at(&self, position: usize) -> usize {
        self.starts.upper_bound(0..self.starts.len(), position as u64).saturating_sub(1)
    }

    /// `whole` is the table's whole keys, or empty.
    #[inline(always)]
    pub fn placing<'a, K: Key>(&self, group: usize, whole: &'a [K]) -> Placing<'a, K> {
        let (Range { start, end }, base) = (self.positions(group), self.bases.get(group).copied().unwrap_or(0));
        let (low, shift) = match whole.get(start) {
            Some(first) => (first.lead(), self.shifts.get(group).copied().unwrap_or(0)),
            // Wide keys have no whole keys only where a table of IPv4 is asked with an `IpAddr`.
            None => (u128::from(self.lows.get(group).copied().unwrap_or(0)) | if K::WIDE { IPV4_START } else { 0 }, 0),
        };
        Placing { start, end, base, low, shift, whole }
    }

    /// The keys of the group with this name. `places` searches the whole table.
    #[inline]
    pub fn group<'a, F, R, K: Key>(
        &self,
        name: impl GroupName<F>,
        places: R,
        whole: &'a [K],
    ) -> Option<Group<'a, R, K>> {
        Some(Group { places, placing: self.placing(self.names.find(&name).ok()?, whole) })
    }
}

/// The place of a key that is `distance` above its group's first.
#[inline(always)]
pub fn place_at(base: u64, distance: u128, shift: u8) -> u64 {
    base.saturating_add(distance.wrapping_shr(shift.into()).try_into().unwrap_or(u64::MAX))
}

impl<K: Key> Placing<'_, K> {
    /// The place to search for, to find a bound of `key`. It may lie in a later group.
    #[inline(always)]
    pub fn place(&self, key: K, is_upper: bool) -> u64 {
        sought(key, is_upper)
            .map_or(u64::MAX, |key| place_at(self.base, key.lead().saturating_sub(self.low), self.shift))
    }

    /// The bound of `key` within the group, from the lower bound of its [place](Self::place) in the table.
    #[inline(always)]
    pub fn bound(&self, key: K, is_upper: bool, position: usize) -> usize {
        let position = position.max(self.start).min(self.end);
        let (Some(rest), Some(key)) = (self.whole.get(position..self.end), sought(key, is_upper)) else {
            return position;
        };
        // Few keys share a place, so the strides start small.
        let mut end = 1;
        while rest.get(end - 1).is_some_and(|other| other.below(key)) {
            end *= 2;
        }
        position + end / 2 + rest[end / 2..rest.len().min(end - 1)].partition_point(|other| other.below(key))
    }

    /// The key at one of the group's positions. `place` gives that key's place.
    #[inline(always)]
    pub fn key(&self, position: usize, place: impl FnOnce() -> Option<u64>) -> Option<K> {
        let of_place = || Some(K::from_lead(self.low.wrapping_add(place()?.wrapping_sub(self.base).into())));
        self.whole.get(position).copied().or_else(of_place)
    }
}

/// The keys of one group, with their search.
#[derive(Clone, Copy)]
pub struct Group<'a, R, K> {
    places: R,
    placing: Placing<'a, K>,
}

impl<R: Run<Key = u64>, K: Key> Run for Group<'_, R, K> {
    type Key = K;

    #[inline(always)]
    fn positions(&self) -> Range<usize> {
        self.placing.start..self.placing.end
    }

    #[inline(always)]
    fn bound(&self, key: K, is_upper: bool) -> usize {
        self.placing.bound(key, is_upper, self.places.bound(self.placing.place(key, is_upper), false))
    }

    #[inline]
    fn bounds(&self, keys: &[K], is_upper: bool, positions: &mut [usize]) {
        for (keys, positions) in keys.chunks(AHEAD).zip(positions.chunks_mut(AHEAD)) {
            let places = &mut [0; AHEAD][..keys.len()];
            places.iter_mut().zip(keys).for_each(|(place, &key)| *place = self.placing.place(key, is_upper));
            self.places.bounds(places, false, positions);
            positions.iter_mut().zip(keys).for_each(|(at, &key)| *at = self.placing.bound(key, is_upper, *at));
        }
    }

    #[inline(always)]
    fn key(&self, position: usize) -> Option<K> {
        self.placing.key(position, || self.places.key(position))
    }
}
