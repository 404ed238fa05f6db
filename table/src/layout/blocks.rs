//! Cutting the key space into slots, of which most lie within one row.

use crate::column::Shortcut;
use crate::keys::Keys;
use crate::memory::Array;
use rmi_opt_runtime::KeyType::{I32, I64, U32, U64, U128};
use rmi_opt_runtime::internal::{Blocks, IPV4_START, Origin, ipv4_of};
use std::ops::Range;

/// There is at most a slot for each row, so that the slots at worst double the values, and a block for this many.
const SLOTS_A_BLOCK: usize = 16;
/// With fewer blocks, the map is so small that searching it is as quick. With more, they would leave the cache too.
const BLOCKS: (usize, usize) = (64, 1 << 16);
/// A block is halved at most this often.
const DEPTH: usize = 10;
/// Unless the slots that need no search have this share of the key space, too many lookups would look at them in vain.
const LEAST_SHARE: f64 = 2.0 / 3.0;

/// For each number of halvings of a block, how many of its slots have a row's start after their first key.
type Mixed = [u16; DEPTH + 1];

/// Where the IPv4 addresses lie among sorted addresses of both families.
pub fn ipv4_positions(keys: &[u128]) -> Range<usize> {
    let start = keys.partition_point(|&key| key < IPV4_START);
    start..start + keys[start..].partition_point(|&key| ipv4_of(key).is_some())
}

/// The blocks of ranges that start at `keys`, and the row that covers each slot. `None` if blocks would not pay.
///
/// Only integers of up to 64 bits get blocks, and the IPv4 addresses among others.
pub fn shortcut(keys: Keys, are_addresses: bool, origins: &[u8]) -> Option<(Shortcut, Vec<u32>)> {
    let positions = match keys.key_type() {
        // The keys of a damaged file may be in any order.
        _ if keys.first_fault().is_some() => return None,
        U32 | U64 | I32 | I64 => 0..keys.len(),
        U128 if are_addresses => ipv4_positions(keys.typed()),
        _ => return None,
    };
    let (first_row, len) = (positions.start, positions.len());
    // The ordinal of an IPv4 address is its low 32 bits.
    let start = |row| if keys.key_type() == U128 { (keys.lead(first_row + row) as u32).into() } else { keys.at(row) };
    let most_slots = len.min(SLOTS_A_BLOCK * BLOCKS.1);
    let count = Some(1 << (most_slots / SLOTS_A_BLOCK).checked_ilog2()?).filter(|&it: &usize| it >= BLOCKS.0)?;
    let (first, last) = (start(0), start(len - 1));
    let shift = (u64::BITS - last.wrapping_sub(first).leading_zeros()).checked_sub(count.ilog2())?;
    // A block starts at a multiple of its size, as ranges such as CIDR blocks do.
    let low = first >> shift << shift;
    let count = (count as u64).max(((last - low) >> shift) + 1).min((!low >> shift).saturating_add(1));
    let depths = depths(&mixed((0..len).map(|row| start(row) - low), shift, count as usize), shift, most_slots);
    let mut order: Vec<u32> = (0..count as u32).collect();
    order.sort_by_key(|&block| depths[block as usize]);
    let (mut first_slots, mut slots) = (vec![0; depths.len()], 0);
    for block in order.iter().map(|&block| block as usize) {
        (first_slots[block], slots) = (slots, slots + (1 << depths[block]));
    }

    let (mut cuts, mut marks, mut rows) = (Vec::new(), vec![0; usize::div_ceil(slots, 32)], vec![0; slots]);
    let (mut passed, mut share) = (0, 0.0);
    let mut through = |ordinal: u64| {
        passed += (passed..len).take_while(|&row| start(row) <= ordinal).count();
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
                marks[slot / 32] |= row.map_or(Blocks::GAP, |_| Blocks::ROW) << (slot % 32 * 2);
                rows[slot] = row.unwrap_or(0) as u32;
                share += 1.0 / (count << depth) as f64;
            }
        }
    }
    let (cuts, order, marks) = (Array::of(&cuts), Array::of(&order), Array::of::<u64>(&marks));
    (share >= LEAST_SHARE).then_some((Shortcut { low, shift: shift as u8, cuts, order, marks }, rows))
}

/// The [`Mixed`] of each block, from the distance of each row's start from the first block's.
fn mixed(distances: impl Iterator<Item = u64>, shift: u32, count: usize) -> Vec<Mixed> {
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
        // The rows are IPv4 addresses, after ten others.
        let keys = Vec::from_iter((0..10).chain(starts.into_iter().map(|start| IPV4_START + u128::from(start))));
        let (Shortcut { cuts, order, marks, .. }, rows) = shortcut(Keys::of(&keys), true, &origins).unwrap();
        assert_eq!(cuts.numbers::<u32>()[..4], [16, 60 << 6 | 15, 56 << 6 | 14, 2u32.wrapping_neg() << 6 | 16]);
        assert_eq!((&order.numbers::<u32>()[60..], &rows[62..]), (&[62, 63, 1, 2][..], &[0, 11, 11, 11, 11, 0][..]));
        let marks: &[u64] = marks.numbers();
        assert_eq!((marks[0] & 15, marks[1] >> 60, marks[2]), (0b01_10, 0b01_10, 0b00_01_01_01));
        assert!(shortcut(Keys::of(&Vec::from_iter((0..4096u64).map(|i| 7 * i * i))), false, &origins).is_none());
    }
}
