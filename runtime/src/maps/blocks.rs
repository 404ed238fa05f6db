//! A shortcut past the search, for maps whose ranges are mostly long.

use crate::keys::{IPV4_START, Key, Stored};

/// The ordinals from `low` on, cut into blocks of `2^shift`, and each block into as many equal slots as pay. If one row
/// covers all of a slot, that row's codes stand again at `first_row` and the slot's number.
///
/// Among keys of 128 bits, only IPv4 addresses have blocks, and the ordinal is the 32-bit address.
#[derive(Clone, Copy, Debug)]
pub struct Blocks<'a> {
    pub low: u64,
    pub shift: u8,
    /// For each block, `bias << 6 | shift`. A distance from `low` is in the slot `(distance >> shift) + bias`, modulo 2^26.
    pub cuts: &'a [u32],
    /// The blocks, in the order of their slots. Large slots are asked for most, so they lie together.
    pub order: &'a [u32],
    /// Two bits for each slot: [`Blocks::ROW`], [`Blocks::GAP`], or 0 if its keys need a search.
    pub marks: &'a [u64],
    pub first_row: usize,
}

#[inline(always)]
fn slot_of(cut: u32, distance: u64) -> usize {
    (((distance >> (cut & 63)) as u32).wrapping_add(cut >> 6) & u32::MAX >> 6) as usize
}

impl Blocks<'_> {
    pub const NONE: Self = Self { low: 0, shift: 0, cuts: &[], order: &[], marks: &[], first_row: 0 };
    /// One row covers the slot.
    pub const ROW: u64 = 1;
    /// No row covers any of it.
    pub const GAP: u64 = 2;

    /// The row of the key's slot, and the slot's mark.
    #[inline(always)]
    pub(crate) fn slot(&self, key: impl Stored) -> (usize, u64) {
        let marked = || {
            let distance = key.block_ordinal()?.wrapping_sub(self.low);
            let slot =
                slot_of(*self.cuts.get(usize::try_from(distance.wrapping_shr(self.shift.into())).ok()?)?, distance);
            Some((self.first_row.wrapping_add(slot), self.marks.get(slot / 32)? >> (slot % 32 * 2) & 3))
        };
        marked().unwrap_or((0, 0))
    }

    /// The first key of the slot with this row, if it is a slot's.
    pub(crate) fn key<K: Key>(&self, row: usize) -> Option<K> {
        let slot = row.checked_sub(self.first_row)?;
        let start = |block: u32| u64::from(block).wrapping_shl(self.shift.into());
        let cut = |block: u32| self.cuts.get(block as usize).copied().unwrap_or(0);
        let first_slot = |block: u32| slot_of(cut(block), start(block));
        let block = self.order[self.order.partition_point(|&block| first_slot(block) <= slot).checked_sub(1)?];
        let within = (slot.wrapping_sub(first_slot(block)) as u64) << (cut(block) & 63);
        let ordinal = self.low.wrapping_add(start(block)).wrapping_add(within);
        Some(if K::WIDE { K::from_lead(IPV4_START | u128::from(ordinal)) } else { K::from_ordinal(ordinal) })
    }
}
