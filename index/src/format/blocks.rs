//! Finding the blocks of the key space that one row covers.

use super::contents::Indexes;
use rmi_opt_optimizer::Keys;
use rmi_opt_runtime::KeyType::{I32, I64, U32, U64};

/// A block for this many rows, at most, so that the blocks add little to the values.
const ROWS_A_BLOCK: usize = 4;
/// With fewer blocks, the map is so small that searching it is as quick. With more, they would leave the cache too.
const COUNTS: (usize, usize) = (256, 1 << 20);
/// Unless this share of the blocks are uniform, too many lookups would look at them in vain.
const LEAST_SHARE: f64 = 2.0 / 3.0;

/// The fields of the runtime's `Blocks`, and the row that covers each block that has one.
#[derive(Debug)]
pub struct Blocks {
    pub low: u64,
    pub shift: u8,
    pub uniform: Vec<u64>,
    pub rows: Vec<u32>,
}

impl Blocks {
    /// For ranges of integers, or the IPv4 ones among addresses. `None` if they would not pay.
    pub fn of(indexes: &Indexes) -> Option<Self> {
        match &indexes.families {
            Some(families) => Self::new(families.ipv4.keys?, families.low.len()),
            None => Self::new(indexes.whole.keys.filter(|keys| matches!(keys.key_type(), U32 | U64 | I32 | I64))?, 0),
        }
    }

    /// `starts` are the keys of the rows from `first_row` on.
    fn new(starts: Keys, first_row: usize) -> Option<Self> {
        let count =
            Some(1 << (starts.len() / ROWS_A_BLOCK).min(COUNTS.1).checked_ilog2()?).filter(|&it| it >= COUNTS.0)?;
        let (first, last) = (starts.at(0), starts.at(starts.len() - 1));
        let shift = (u64::BITS - last.wrapping_sub(first).leading_zeros()).checked_sub(count.ilog2())?;
        // A block starts at a multiple of its size, as ranges such as CIDR blocks do.
        let low = first >> shift << shift;
        let (mut uniform, mut rows, mut passed) = (vec![0u64; count / 64], vec![0; count], 0);
        let mut through = |ordinal: u64| {
            passed += (passed..starts.len()).take_while(|&row| starts.at(row) <= ordinal).count();
            passed
        };
        for (block, slot) in rows.iter_mut().enumerate() {
            let Some(from) = low.checked_add((block as u64) << shift) else { break };
            let before = through(from);
            if before > 0 && through(from + ((1 << shift) - 1)) == before {
                uniform[block / 64] |= 1 << (block % 64);
                *slot = (first_row + before - 1) as u32;
            }
        }
        let share = f64::from(uniform.iter().map(|word| word.count_ones()).sum::<u32>()) / count as f64;
        (share >= LEAST_SHARE).then_some(Self { low, shift: shift as u8, uniform, rows })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_block_is_uniform_if_one_row_covers_it() {
        // 256 blocks of 2^16 keys. The first starts before any row, the second has a thousand rows, and the third two.
        let starts: Vec<u64> =
            [7].into_iter().chain((0..1024).map(|i| (1 << 16) + i)).chain([(2 << 16) + 5, 255 << 16]).collect();
        let blocks = Blocks::new(Keys::of(&starts), 10).unwrap();
        assert_eq!((blocks.shift, blocks.uniform[0] & 15, blocks.rows[3], blocks.rows[255]), (16, 0b1000, 1035, 1036));
        assert!(Blocks::new(Keys::of(&(0..4096u64).collect::<Vec<_>>()), 0).is_none());
    }
}
