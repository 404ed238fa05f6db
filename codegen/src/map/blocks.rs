//! Finding the blocks of the key space in which every key has one value.

/// A block for this many rows, at most, so that the blocks add little to the values.
const ROWS_A_BLOCK: usize = 4;
/// With fewer blocks than this, the map is so small that searching it is as quick.
const LEAST: usize = 256;
/// Unless this share of the blocks have one value, too many lookups would look at them in vain.
const LEAST_SHARE: f64 = 2.0 / 3.0;

/// The fields of the runtime's `Blocks`, and a row with the value of each block that has one.
#[derive(Debug)]
pub struct Blocks {
    pub low: u64,
    pub shift: u8,
    pub uniform: Vec<u64>,
    pub rows: Vec<usize>,
}

impl Blocks {
    /// `None` if they would not pay. `starts` are the ordinals of the ranges' first keys, and `alike` tells whether
    /// two rows have one value.
    pub fn new(starts: &[u64], alike: impl Fn(usize, usize) -> bool) -> Option<Self> {
        let (&first, &last) = (starts.first()?, starts.last()?);
        let bits = u64::BITS - last.wrapping_sub(first).leading_zeros();
        let block_bits = (starts.len() / ROWS_A_BLOCK).checked_ilog2()?.min(bits);
        let (count, shift) = (Some(1 << block_bits).filter(|&count| count >= LEAST)?, bits - block_bits);
        // A block starts at a multiple of its size, as ranges such as CIDR blocks do.
        let low = first >> shift << shift;
        let row_of = |key: u64| starts.partition_point(|&start| start <= key).checked_sub(1);
        let (mut uniform, mut rows) = (vec![0u64; count / 64], vec![0; count]);
        for (block, slot) in rows.iter_mut().enumerate() {
            let Some(from) = low.checked_add((block as u64) << shift) else { break };
            if let (Some(row), Some(last_row)) = (row_of(from), row_of(from + ((1 << shift) - 1)))
                && (row..last_row).all(|other| alike(other, other + 1))
            {
                uniform[block / 64] |= 1 << (block % 64);
                *slot = row;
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
    fn a_block_is_uniform_if_rows_cover_it_and_all_of_them_are_alike() {
        // 256 blocks of 2^16 keys. The first starts before any row, the second has a thousand rows, and the third two.
        let starts: Vec<u64> =
            [7].into_iter().chain((0..1024).map(|i| (1 << 16) + i)).chain([(2 << 16) + 5, 255 << 16]).collect();
        let marks =
            |alike: fn(usize, usize) -> bool| Blocks::new(&starts, alike).map(|it| (it.shift, it.uniform[0] & 15));
        assert_eq!(marks(|_, _| false), Some((16, 0b1000)));
        assert_eq!(marks(|row, _| row != 500), Some((16, 0b1100)));
        assert_eq!(marks(|_, _| true), Some((16, 0b1110)));
        assert!(Blocks::new(&(0..4096).collect::<Vec<_>>(), |_, _| false).is_none());
    }
}
