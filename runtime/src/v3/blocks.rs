//! A shortcut past the search, for maps whose ranges are mostly long.

use crate::address::{IPV4_START, ipv4_of};
use crate::key::Key;
use crate::v2::is_marked;

/// The ordinals from `low` on, cut into blocks of `2^shift`. If one row covers all of a block, the block is marked in
/// `uniform`, and that row's codes stand again at `first_row` and the block's number.
///
/// Among keys of 128 bits, the ordinals are those of IPv4 addresses.
#[derive(Clone, Copy, Debug)]
pub struct Blocks<'a> {
    pub low: u64,
    pub shift: u8,
    pub uniform: &'a [u64],
    pub first_row: usize,
}

impl Blocks<'_> {
    pub const NONE: Self = Self { low: 0, shift: 0, uniform: &[], first_row: 0 };

    /// The row of the key's block, and whether that is uniform.
    #[inline(always)]
    pub(crate) fn row<K: Key>(&self, key: K) -> (usize, bool) {
        let ordinal = if K::WIDE { ipv4_of(key.lead()).map(u64::from) } else { Some(key.ordinal()) };
        let block = ordinal.and_then(|it| it.wrapping_sub(self.low).wrapping_shr(self.shift.into()).try_into().ok());
        block.map_or((0, false), |block| (self.first_row.wrapping_add(block), is_marked(self.uniform, block)))
    }

    /// The first key of the block with this row, if it is a block's.
    pub(crate) fn key<K: Key>(&self, row: usize) -> Option<K> {
        let block = row.checked_sub(self.first_row).filter(|_| !self.uniform.is_empty())? as u64;
        let ordinal = self.low.wrapping_add(block.wrapping_shl(self.shift.into()));
        Some(if K::WIDE { K::from_lead(IPV4_START | u128::from(ordinal)) } else { K::from_ordinal(ordinal) })
    }
}
