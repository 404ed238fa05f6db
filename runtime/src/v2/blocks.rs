//! A shortcut past the search, for maps whose ranges are mostly long.

use super::is_marked;
use crate::key::Key;

/// The most keys that [`Blocks::rows`] sets aside for one search.
const SET_ASIDE: usize = 256;

/// The ordinals from `low` on, cut into blocks of `2^shift`. If all of a block's keys have one value, it is marked in
/// `uniform`, and that value is in a row of its own: `first_row` and the block's number.
#[derive(Clone, Copy, Debug)]
pub struct Blocks {
    pub low: u64,
    pub shift: u8,
    pub uniform: &'static [u64],
    pub first_row: usize,
}

impl Blocks {
    /// The row of the key's block, if the block is uniform.
    #[inline(always)]
    pub fn row<K: Key>(&self, key: K) -> Option<usize> {
        let block = usize::try_from(key.ordinal().wrapping_sub(self.low).wrapping_shr(self.shift.into())).ok()?;
        is_marked(self.uniform, block).then_some(self.first_row.wrapping_add(block))
    }

    /// [`Blocks::row`] of each key, or else the row that `search` finds.
    #[inline(always)]
    pub fn rows<K: Key>(&self, keys: &[K], rows: &mut [Option<usize>], search: impl Fn(&[K], &mut [Option<usize>])) {
        let (mut others, mut slots, mut found) = ([K::default(); SET_ASIDE], [0; SET_ASIDE], [None; SET_ASIDE]);
        let mut done = 0;
        while done < keys.len() {
            // Every key is written to the list, but only those to be searched lengthen it, so nothing branches on them.
            let mut count = 0;
            while done < keys.len() && count < SET_ASIDE {
                rows[done] = self.row(keys[done]);
                (others[count], slots[count]) = (keys[done], done);
                count += usize::from(rows[done].is_none());
                done += 1;
            }
            search(&others[..count], &mut found[..count]);
            slots[..count].iter().zip(&found).for_each(|(&slot, &row)| rows[slot] = row);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_keys_outside_uniform_blocks_are_searched() {
        let blocks = Blocks { low: 1000, shift: 4, uniform: &[0b101], first_row: 50 };
        let (keys, mut rows): ([u32; 1100], _) = (core::array::from_fn(|i| i as u32), [None; 1100]);
        blocks.rows(&keys, &mut rows, |keys, rows| {
            rows.iter_mut().zip(keys).for_each(|(row, &key)| *row = (key % 2 == 0).then_some(key as usize));
        });
        for (key, row) in rows.into_iter().enumerate() {
            let expected = match key {
                1000..1016 => Some(50),
                1032..1048 => Some(52),
                _ => (key % 2 == 0).then_some(key),
            };
            assert_eq!(row, expected, "{key}");
        }
    }
}
