//! A table of any key type, seen as ordinals, so that fitting is compiled once.

use crate::{Error, parallel};
use rmi_opt_runtime::internal::{Bare, Identity, Lens, MAX_KEYS, Repr, checksum, sample_hash};
use rmi_opt_runtime::{Key, KeyType, with_key_type};
use std::ops::Range;

/// A slice of one of the key types.
#[derive(Clone, Copy, Debug)]
pub struct Keys<'a> {
    key_type: KeyType,
    len: usize,
    /// `len` keys of that type, aligned for it.
    bytes: &'a [u8],
}

/// Evaluates `$body` with `$slice` bound to the typed slice of a [`Keys`].
#[macro_export]
macro_rules! with_keys {
    ($keys:expr, $slice:ident => $body:expr) => {{
        let keys: $crate::Keys = $keys;
        rmi_opt_runtime::with_key_type!(keys.key_type(), K => {
            let $slice = keys.typed::<K>();
            $body
        })
    }};
}

impl<'a> Keys<'a> {
    /// Erases the type of a slice of keys.
    pub fn of<K: Key>(keys: &'a [K]) -> Self {
        // SAFETY: keys are plain data without padding, so their memory can be read as bytes.
        let bytes = unsafe { std::slice::from_raw_parts(keys.as_ptr().cast(), size_of_val(keys)) };
        Self { key_type: K::TYPE, len: keys.len(), bytes }
    }

    /// # Panics
    /// If `bytes` is not a whole number of aligned keys.
    pub fn from_bytes(key_type: KeyType, bytes: &'a [u8]) -> Self {
        // An empty slice of bytes need not be aligned.
        with_key_type!(key_type, K => Self::of::<K>(if bytes.is_empty() { &[] } else { bytemuck::cast_slice(bytes) }))
    }

    /// The slice whose type was erased.
    ///
    /// # Panics
    /// If its keys are not of type `K`.
    #[inline(always)]
    pub fn typed<K: Key>(self) -> &'a [K] {
        assert!(self.key_type == K::TYPE);
        // SAFETY: `of` made the bytes from `len` keys of this very type.
        unsafe { std::slice::from_raw_parts(self.bytes.as_ptr().cast(), self.len) }
    }

    /// The keys' memory.
    pub fn as_bytes(self) -> &'a [u8] {
        self.bytes
    }

    /// The type that was erased.
    #[inline(always)]
    pub fn key_type(self) -> KeyType {
        self.key_type
    }

    /// The number of keys.
    #[inline(always)]
    pub fn len(self) -> usize {
        self.len
    }

    /// Whether there are none.
    pub fn is_empty(self) -> bool {
        self.len == 0
    }

    /// Which 64 bits of these keys a model is to see. It follows from the first key and the last.
    pub fn lens(self) -> Lens {
        /// Keys that span more bits than this lose too few to be worth a lens's arithmetic.
        const NEARLY_ALL: u32 = 120;
        if !self.key_type.is_wide() || self.is_empty() {
            return Lens::LEADING;
        }
        let low = self.lead(0);
        match u128::BITS - self.lead(self.len - 1).saturating_sub(low).leading_zeros() {
            NEARLY_ALL.. => Lens::LEADING,
            bits => Lens { low, shift: bits.saturating_sub(64) as u8 },
        }
    }

    /// The [`Repr::lead`] of the key at `position`.
    #[inline(always)]
    pub fn lead(self, position: usize) -> u128 {
        if self.key_type == KeyType::U64 { self.typed::<u64>()[position].into() } else { self.lead_at(position) }
    }

    fn lead_at(&self, position: usize) -> u128 {
        with_keys!(*self, keys => keys[position].lead())
    }

    /// The ordinal of a key of this table's type with this lead.
    pub fn ordinal_of(self, lead: u128) -> u64 {
        if self.key_type.is_wide() { self.lens().ordinal(lead) } else { lead as u64 }
    }

    /// The bytes that hold any key's ordinal.
    pub(crate) fn ordinal_bytes(self) -> usize {
        self.key_type.bytes().min(8)
    }

    /// The ordinal of the key at `position`. The commonest types are read in line.
    #[inline(always)]
    pub fn at(self, position: usize) -> u64 {
        if self.key_type == KeyType::U64 {
            self.typed::<u64>()[position]
        } else if self.key_type == KeyType::U32 {
            self.typed::<u32>()[position].into()
        } else {
            self.ordinal_at(position)
        }
    }

    fn ordinal_at(&self, position: usize) -> u64 {
        self.ordinal_of(self.lead_at(position))
    }

    /// The key at `position` as a number to plot: the nearest `f64`, or for a wide key its ordinal.
    pub fn number(self, position: usize) -> f64 {
        match self.key_type {
            KeyType::I32 => self.typed::<i32>()[position].into(),
            KeyType::I64 => self.typed::<i64>()[position] as f64,
            KeyType::F32 => self.typed::<f32>()[position].into(),
            KeyType::F64 => self.typed::<f64>()[position],
            _ => self.at(position) as f64,
        }
    }

    /// The key at `position`, as Rust prints it.
    fn text(self, position: usize) -> String {
        with_keys!(self, keys => format!("{:?}", keys[position]))
    }

    /// The ordinal of the type's greatest key.
    pub(crate) fn highest(self) -> u64 {
        with_key_type!(self.key_type, K => K::HIGHEST.ordinal())
    }

    /// The lead of the key that `lead` stands for: floats leave one unused, for 0.0.
    pub(crate) fn canonical(self, lead: u128) -> u128 {
        with_key_type!(self.key_type, K => K::from_lead(lead).lead())
    }

    /// Passes the ordinals of `range` to `visit` in blocks, each with its first position.
    #[inline]
    pub(crate) fn blocks(self, range: Range<usize>, mut visit: impl FnMut(usize, &[u64])) {
        if self.key_type == KeyType::U64 {
            return visit(range.start, &self.typed()[range]);
        }
        let mut block = [0; 64];
        for first in range.clone().step_by(block.len()) {
            let block = &mut block[..(range.end - first).min(64)];
            self.copy_ordinals(first, block);
            visit(first, block);
        }
    }

    fn copy_ordinals(&self, first: usize, ordinals: &mut [u64]) {
        let lens = self.lens();
        with_keys!(*self, keys => ordinals.iter_mut().zip(&keys[first..]).for_each(|(to, &key)| *to = lens.ordinal(key)));
    }

    /// Visits the points (ordinal, rank) that a model must fit in `range`, which starts and ends between runs.
    ///
    /// They are each distinct key at its first position, and after a run the next value at the run's last. A model
    /// that is close to them all, and does not fall between them, is close for absent keys too.
    #[inline]
    pub(crate) fn points(self, range: Range<usize>, mut visit: impl FnMut(u64, usize)) {
        if range.is_empty() {
            return;
        }
        let (mut run, mut start) = (self.at(range.start), range.start);
        visit(run, start);
        self.blocks(range.clone(), |first, block| {
            for (position, &key) in (first..).zip(block) {
                if key != run {
                    if position - start > 1 && run + 1 < key {
                        visit(run + 1, position - 1);
                    }
                    (run, start) = (key, position);
                    visit(run, start);
                }
            }
        });
        let gap_follows = if range.end < self.len() { run + 1 < self.at(range.end) } else { run < self.highest() };
        if range.end - start > 1 && gap_follows {
            visit(run + 1, range.end - 1);
        }
    }

    /// The first position of `range` whose key is not `below`.
    #[inline]
    pub(crate) fn partition(self, range: Range<usize>, below: impl Fn(u64) -> bool) -> usize {
        partition(range, |position| below(self.at(position)))
    }

    /// The same over the whole table, in time logarithmic in the distance from `near`. `step` is the first stride.
    #[inline]
    pub(crate) fn gallop(self, near: usize, step: usize, below: impl Fn(u64) -> bool) -> usize {
        gallop(0..self.len, near, step, |position| below(self.at(position)))
    }

    /// `work` of each part of the table, in parallel.
    pub(crate) fn in_parts<R: Send>(self, work: impl Fn(Range<usize>) -> R + Sync) -> impl Iterator<Item = R> {
        const PART: usize = 1 << 16;
        parallel::map((0..self.len).step_by(PART), |start| work(start..self.len.min(start + PART))).into_iter()
    }

    /// Checks that the keys can be indexed: some, not too many, no NaN, and ascending.
    pub fn check(self) -> Result<(), Error> {
        fn first_fault<K: Key>(keys: &[K], mut range: Range<usize>) -> Option<usize> {
            let follows = |i: usize| keys[i.saturating_sub(1)] <= keys[i];
            // Sound keys, the usual case, are checked without a branch for each.
            let part = &keys[range.start.saturating_sub(1)..range.end];
            let sound = part.iter().zip(&part[1..]).fold(follows(range.start), |all, (a, b)| all & (a <= b));
            if sound { None } else { range.find(|&i| !follows(i)) }
        }
        if self.is_empty() {
            return Err(Error::Empty);
        } else if self.len() as u64 > MAX_KEYS {
            return Err(Error::TooManyKeys { len: self.len() as u64, limit: MAX_KEYS });
        }
        match self.in_parts(|range| with_keys!(self, keys => first_fault(keys, range))).flatten().next() {
            None => Ok(()),
            Some(position) if with_keys!(self, keys => keys[position].partial_cmp(&keys[position]).is_none()) => {
                Err(Error::Nan(position))
            }
            Some(position) => {
                Err(Error::Unsorted { position, key: self.text(position), previous: self.text(position - 1) })
            }
        }
    }

    /// What a model remembers of its table.
    pub fn identity(self) -> Identity {
        let sums = self.in_parts(|range| with_keys!(self, keys => checksum(Bare(keys), range)));
        Identity {
            key_type: self.key_type(),
            len: self.len(),
            fingerprint: with_keys!(self, keys => sample_hash(Bare(keys))),
            checksum: sums.fold(0, u64::wrapping_add),
        }
    }
}

/// The first position of `range` that is not `below`.
#[inline]
pub fn partition(Range { mut start, mut end }: Range<usize>, below: impl Fn(usize) -> bool) -> usize {
    while start < end {
        let middle = start + (end - start) / 2;
        if below(middle) {
            start = middle + 1;
        } else {
            end = middle;
        }
    }
    start
}

/// The same in time logarithmic in the distance from `near`. `step` is the first stride.
#[inline]
pub fn gallop(range: Range<usize>, near: usize, mut step: usize, below: impl Fn(usize) -> bool) -> usize {
    let (mut start, mut end) = (near, near);
    while start > range.start && !below(start - 1) {
        (start, end) = (start.saturating_sub(step).max(range.start), start - 1);
        step *= 2;
    }
    if start == near {
        while end < range.end && below(end) {
            (start, end) = (end + 1, range.end.min(end + step));
            step *= 2;
        }
    }
    partition(start..end, below)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn galloping_agrees_with_partition_point_from_anywhere() {
        let keys: Vec<u32> = (0..40).map(|i| i / 3 * 2).collect();
        for (near, query) in (0..=40).flat_map(|near| (0..30).map(move |query| (near, query))) {
            for step in [1, 7] {
                let found = Keys::of(&keys).gallop(near, step, |key| key < u64::from(query));
                assert_eq!(found, keys.partition_point(|&key| key < query));
            }
        }
    }

    #[test]
    fn a_run_adds_a_point_only_before_a_gap() {
        let mut points = Vec::new();
        Keys::of(&[1, 1, 2, 2, 2, 9, u32::MAX, u32::MAX]).points(0..8, |key, rank| points.push((key, rank)));
        assert_eq!(points, [(1, 0), (2, 2), (3, 4), (9, 5), (u64::from(u32::MAX), 6)]);
    }
}
