//! Cutting the key space into slots, of which most lie within one row.

use super::contents::Indexes;
use rmi_opt_runtime::KeyType::{I32, I64, U32, U64};
use rmi_opt_runtime::internal::Origin;
use rmi_opt_runtime::v3;
use rmi_opt_table::Keys;

/// There is at most a slot for each row, so that the slots at worst double the values, and a block for this many.
const SLOTS_A_BLOCK: usize = 16;
/// With fewer blocks, the map is so small that searching it is as quick. With more, they would leave the cache too.
const BLOCKS: (usize, usize) = (64, 1 << 16);
/// A block is halved at most this often.
const DEPTH: usize = 10;
/// Unless the slots that need no search have this share of the key space, too many lookups would look at them in vain.
const LEAST_SHARE: f64 = 2.0 / 3.0;

/// The fields of the runtime's `Blocks`, and the row that covers each slot that has one.
#[derive(Debug)]
pub struct Blocks {
    pub low: u64,
    pub shift: u8,
    pub cuts: Vec<u32>,
    pub order: Vec<u32>,
    pub marks: Vec<u64>,
    pub rows: Vec<u32>,
}

/// For each number of halvings of a block, how many of its slots have a row's start after their first key.
type Mixed = [u16; DEPTH + 1];

impl Blocks {
    /// For ranges of integers, or the IPv4 ones among addresses. `None` if they would not pay.
    pub fn of(indexes: &Indexes, origins: &[u8]) -> Option<Self> {
        match &indexes.families {
            Some(families) => Self::new(families.ipv4.keys?, families.low.len(), origins),
            None => Self::new(
                indexes.whole.keys.filter(|keys| matches!(keys.key_type(), U32 | U64 | I32 | I64))?,
                0,
                origins,
            ),
        }
    }

    /// `starts` are the keys of the rows from `first_row` on.
    fn new(starts: Keys, first_row: usize, origins: &[u8]) -> Option<Self> {
        let most_slots = starts.len().min(SLOTS_A_BLOCK * BLOCKS.1);
        let count = Some(1 << (most_slots / SLOTS_A_BLOCK).checked_ilog2()?).filter(|&it: &usize| it >= BLOCKS.0)?;
        let (first, last) = (starts.at(0), starts.at(starts.len() - 1));
        let shift = (u64::BITS - last.wrapping_sub(first).leading_zeros()).checked_sub(count.ilog2())?;
        // A block starts at a multiple of its size, as ranges such as CIDR blocks do.
        let low = first >> shift << shift;
        let count = (count as u64).max(((last - low) >> shift) + 1).min((!low >> shift).saturating_add(1));
        let depths = depths(&mixed(starts, low, shift, count as usize), shift, most_slots);
        let mut order: Vec<u32> = (0..count as u32).collect();
        order.sort_by_key(|&block| depths[block as usize]);
        let (mut first_slots, mut slots) = (vec![0; depths.len()], 0);
        for block in order.iter().map(|&block| block as usize) {
            (first_slots[block], slots) = (slots, slots + (1 << depths[block]));
        }

        let (mut cuts, mut marks, mut rows) = (Vec::new(), vec![0; usize::div_ceil(slots, 32)], vec![0; slots]);
        let (mut passed, mut share) = (0, 0.0);
        let mut through = |ordinal: u64| {
            passed += (passed..starts.len()).take_while(|&row| starts.at(row) <= ordinal).count();
            passed
        };
        for ((block, depth), first_slot) in (0u64..).zip(depths).zip(first_slots) {
            let size = shift - depth;
            cuts.push((first_slot as u32).wrapping_sub((block << depth) as u32) << 6 | size);
            for (i, slot) in (0..1 << depth).zip(first_slot..) {
                let from = low + (block << shift) + (i << size);
                let before = through(from);
                if through(from + ((1 << size) - 1)) == before {
                    let row = (first_row + before).checked_sub(1).filter(|&row| origins[row] != Origin::Gap as u8);
                    marks[slot / 32] |= row.map_or(v3::Blocks::GAP, |_| v3::Blocks::ROW) << (slot % 32 * 2);
                    rows[slot] = row.unwrap_or(0) as u32;
                    share += 1.0 / (count << depth) as f64;
                }
            }
        }
        (share >= LEAST_SHARE).then_some(Self { low, shift: shift as u8, cuts, order, marks, rows })
    }
}

/// Of each block.
fn mixed(starts: Keys, low: u64, shift: u32, count: usize) -> Vec<Mixed> {
    let distances = (0..starts.len()).map(|row| starts.at(row) - low);
    let mut mixed = vec![Mixed::default(); count];
    let mut counted = [None; DEPTH + 1];
    for distance in distances {
        let sizes = (distance.trailing_zeros() + 1..=shift).rev();
        for ((count, counted), size) in mixed[(distance >> shift) as usize].iter_mut().zip(&mut counted).zip(sizes) {
            *count += u16::from(counted.replace(distance >> size) != Some(distance >> size));
        }
    }
    mixed
}

/// How often to halve each block. A slot has the least price, in blocks left to search, at which there are few enough.
fn depths(mixed: &[Mixed], shift: u32, most_slots: usize) -> Vec<u32> {
    let at_price = |price: f64| {
        let depth = |mixed: &Mixed| {
            let cost =
                |depth: u32| f64::from(mixed[depth as usize]) / f64::from(1 << depth) + price * f64::from(1 << depth);
            (0..=shift.min(DEPTH as u32)).min_by(|&a, &b| cost(a).total_cmp(&cost(b))).unwrap_or(0)
        };
        mixed.iter().map(depth).collect::<Vec<_>>()
    };
    let prices = std::iter::successors(Some(1.0), |price| Some(price * 0.75)).take_while(|&price| price > 1e-4);
    let fits = |depths: &Vec<u32>| depths.iter().map(|depth| 1 << depth).sum::<usize>() <= most_slots;
    prices.map(at_price).take_while(fits).last().unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_block_is_cut_as_far_as_that_pays() {
        // 64 blocks of 2^16 keys. A row starts half way through the second, and a thousand in the third's last quarter.
        let crowd = (0..1024).map(|i| (11 << 14) + 16 * i + 1);
        let starts: Vec<u64> = [0, 3 << 15].into_iter().chain(crowd).chain([63 << 16]).collect();
        let mut origins = [Origin::Start as u8; 4096];
        origins[10] = Origin::Gap as u8;
        let blocks = Blocks::new(Keys::of(&starts), 10, &origins).unwrap();
        assert_eq!(blocks.cuts[..4], [16, 60 << 6 | 15, 56 << 6 | 14, 2u32.wrapping_neg() << 6 | 16]);
        assert_eq!((&blocks.order[60..], &blocks.rows[62..]), (&[62, 63, 1, 2][..], &[0, 11, 11, 11, 11, 0][..]));
        assert_eq!((blocks.marks[0] & 15, blocks.marks[1] >> 60, blocks.marks[2]), (0b01_10, 0b01_10, 0b00_01_01_01));
        assert!(Blocks::new(Keys::of(&(0..4096u64).map(|i| 7 * i * i).collect::<Vec<_>>()), 0, &origins).is_none());
    }
}
