//! From a key to its row, in a generated module, an index file and the command alike.

use super::{Blocks, Codes};
use crate::Index;
use crate::each::{AHEAD, each};
use crate::engine::Engine;
use crate::table::{Holder, Table};
use crate::v2::is_marked;
use core::borrow::Borrow;
use core::hint::select_unpredictable;

/// What stands for no row in a batch. It is also the position before the first.
const NO_ROW: usize = usize::MAX;
/// The most rows in a run that are not the user's: one for each CIDR block that encloses a key, and the gaps round them.
const MOST_ADDED: usize = 256;

/// How the keys of an index lead to rows. The values of a row are in the [`Column`](super::Column)s.
#[derive(Clone, Copy, Debug)]
pub struct Map<'a> {
    /// Whether each row holds all the keys up to the next row's.
    pub has_ranges: bool,
    /// If some rows are gaps between ranges, the first column's codes, where those have 0.
    pub gaps: Option<Codes<'a>>,
    /// A bit for each row in which a range goes on, after one that lies within it.
    pub resumed: &'a [u64],
    pub blocks: Blocks<'a>,
}

impl Map<'_> {
    /// A row for each key.
    pub const PLAIN: Self = Self { has_ranges: false, gaps: None, resumed: &[], blocks: Blocks::NONE };

    /// The first row with this key, or that of the range that covers it.
    #[inline(always)]
    pub fn get<S: Engine, T: Holder>(&self, index: &Index<S, T>, key: T::Key) -> Option<usize> {
        let row = match self.blocks.row(key) {
            (row, true) => row,
            _ if self.has_ranges => index.predecessor(key)?,
            _ => return index.find(key),
        };
        (!self.is_gap(row)).then_some(row)
    }

    /// The last of the user's rows whose key is at most `key`.
    #[inline]
    pub fn floor<S: Engine, T: Holder>(&self, index: &Index<S, T>, key: T::Key) -> Option<usize> {
        let mut rows = (0..index.upper_bound(key)).rev().take(MOST_ADDED);
        rows.find(|&row| !self.is_gap(row) && !is_marked(self.resumed, row))
    }

    /// The key of a row that [`Map::get`] or [`Map::floor`] gave.
    #[inline]
    pub fn key<S: Engine, T: Holder>(&self, index: &Index<S, T>, row: usize) -> Option<T::Key> {
        let position = self.blocks.key(row).map_or(Some(row), |key| index.predecessor(key))?;
        index.parts().1.view().get(position)
    }

    /// The `value` of each key's row. `prefetch` starts loading those of any rows.
    ///
    /// # Panics
    /// If the slices differ in length.
    #[inline(always)]
    #[track_caller]
    pub fn get_batch<S: Engine, T: Holder, V>(
        &self,
        index: &Index<S, T>,
        keys: &[T::Key],
        values: &mut [Option<V>],
        prefetch: impl Fn(&[usize]),
        value: impl Fn(usize) -> Option<V>,
    ) {
        let (asked, slots) = (keys.len(), values.len());
        assert!(asked == slots, "a batch needs a value for each key: {asked} keys, {slots} values");
        let mut rows = [0; AHEAD];
        for (keys, values) in keys.chunks(AHEAD).zip(values.chunks_mut(AHEAD)) {
            self.rows(index, keys, &mut rows[..keys.len()], &prefetch);
            // The caller will branch on which keys have a value, and to guess that wrong once is enough.
            for (slot, &row) in values.iter_mut().zip(&rows) {
                let found = value(select_unpredictable(row == NO_ROW, 0, row));
                *slot = select_unpredictable(row == NO_ROW, None, found);
            }
        }
    }

    /// [`Map::get_batch`] for a stream of keys. Only rows wait in the iterator, so its size does not grow with a value's.
    #[inline(always)]
    pub fn get_each<S: Engine, T: Holder, V>(
        self,
        index: Index<S, T>,
        keys: impl IntoIterator<Item: Borrow<T::Key>>,
        prefetch: impl Fn(&[usize]),
        value: impl Fn(usize) -> Option<V>,
    ) -> impl Iterator<Item = Option<V>> {
        let rows = each(keys, move |keys, rows| self.rows(&index, keys, rows, &prefetch));
        rows.map(move |row| if row == NO_ROW { None } else { value(row) })
    }

    #[inline(always)]
    fn is_gap(&self, row: usize) -> bool {
        self.gaps.is_some_and(|codes| codes.get(row) == Some(0))
    }

    /// [`Map::get`] of up to [`AHEAD`] keys.
    #[inline(always)]
    fn rows<S: Engine, T: Holder>(
        &self,
        index: &Index<S, T>,
        keys: &[T::Key],
        rows: &mut [usize],
        prefetch: &impl Fn(&[usize]),
    ) {
        if self.blocks.uniform.is_empty() {
            self.search(index, keys, rows, prefetch);
        } else {
            // Every key is written to the list, but only those to be searched lengthen it, so nothing branches on them.
            let (mut others, mut slots, mut count) = ([T::Key::default(); AHEAD], [0u16; AHEAD], 0);
            for (slot, (row, &key)) in (0..).zip(rows.iter_mut().zip(keys)) {
                let is_uniform;
                (*row, is_uniform) = self.blocks.row(key);
                (others[count % AHEAD], slots[count % AHEAD]) = (key, slot);
                count += usize::from(!is_uniform);
            }
            let found = &mut [0; AHEAD][..count];
            self.search(index, &others[..count], found, prefetch);
            slots.iter().zip(found).for_each(|(&slot, row)| rows[usize::from(slot)] = *row);
        }
        if self.gaps.is_some() {
            rows.iter_mut().for_each(|row| *row = select_unpredictable(self.is_gap(*row), NO_ROW, *row));
        }
    }

    /// The rows of keys that no block answers for, gaps among them.
    #[inline(always)]
    fn search<S: Engine, T: Holder>(
        &self,
        index: &Index<S, T>,
        keys: &[T::Key],
        rows: &mut [usize],
        prefetch: &impl Fn(&[usize]),
    ) {
        if self.has_ranges {
            index.upper_bound_batch(keys, rows);
            rows.iter_mut().for_each(|row| *row = row.wrapping_sub(1));
        } else {
            index.lower_bound_batch(keys, rows);
            let table = index.parts().1.view();
            for (row, &key) in rows.iter_mut().zip(keys) {
                *row = select_unpredictable(table.get(*row) == Some(key), *row, NO_ROW);
            }
        }
        prefetch(rows);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::v2::{BatchSearch, Identity, Plain, Search, Spec};
    use std::vec::Vec;

    #[test]
    fn every_way_to_ask_gives_the_same_rows() {
        // Blocks of 16 from 1000. The first and the third lie within one row, and the fourth in a gap.
        let keys: &[u32] = &[990, 1020, 1022, 1025, 1048, 1070];
        let (codes, resumed) = (Codes::U8(&[1, 2, 1, 3, 0, 4, 1, 0, 3, 0]), &[0b100]);
        let blocks = Blocks { low: 1000, shift: 4, uniform: &[0b1101], first_row: keys.len() };
        let table = Identity { key_type: crate::KeyType::U32, len: keys.len(), fingerprint: 0, checksum: 0 };
        let index = Index::unchecked(Spec::new(&Plain {}, table, Search::Uniform, BatchSearch::Loop), keys);
        let (ranges, queries) = (Map { has_ranges: true, gaps: Some(codes), resumed, blocks }, Vec::from_iter(0..1100));
        for map in [ranges, Map { blocks: Blocks::NONE, ..ranges }, Map::PLAIN] {
            let found = |row| Some((map.key(&index, row)?, codes.get(row)?));
            let expected = queries.iter().map(|&query| {
                let row = keys.iter().rposition(|&key| key == query || map.has_ranges && key < query)?;
                (row != 4 || !map.has_ranges).then(|| (keys[row], codes.get(row).unwrap()))
            });
            let mut batch = [None; 1100];
            map.get_batch(&index, &queries, &mut batch, |_| {}, found);
            assert!(expected.eq(batch) && map.get_each(index, &queries, |_| {}, found).eq(batch));
            assert!(queries.iter().map(|&query| map.get(&index, query).and_then(found)).eq(batch));
        }
        assert_eq!([989, 1023, 1050].map(|key| ranges.floor(&index, key)), [None, Some(1), Some(3)]);
    }
}
