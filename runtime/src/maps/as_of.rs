//! As-of queries: from a key's bounds among the sorted keys to the row that it matches.

use super::Map;
use crate::keys::IPV4_START;
use core::ops::Range;

/// The most gaps between two of the user's rows. There is one, or among addresses one more for each edge of IPv4.
const MOST_GAPS: usize = 4;
/// The IPv4 addresses are one block of keys, with IPv6 addresses below and above.
const IPV4_END: u128 = IPV4_START + (1 << 32);

/// Which row an as-of query matches. The key of a range is its start.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    /// The last row whose key is at most the query.
    Floor,
    /// The first row whose key is at least the query.
    Ceiling,
    /// The closer of the floor and the ceiling. At a tie, the floor.
    Nearest,
}

impl Direction {
    /// The bound of a query that the floor lies before, and the bound that the ceiling lies from: true for the upper
    /// bound, and `None` if that row is not needed. `strict` leaves out the keys that equal the query.
    ///
    /// A key that equals the query is the floor, and no ceiling can be nearer. So `Nearest` mostly takes one search.
    #[inline(always)]
    pub fn bounds(self, strict: bool) -> [Option<bool>; 2] {
        [(self != Self::Ceiling).then_some(!strict), (self != Self::Floor).then_some(strict || self == Self::Nearest)]
    }
}

/// The nearer of a floor and a ceiling, if that row is within the tolerance. Each row comes with its distance.
#[inline(always)]
pub fn nearer<D: PartialOrd>(floor: Option<(usize, D)>, ceiling: Option<(usize, D)>, tolerance: D) -> Option<usize> {
    let nearer = match (floor, ceiling) {
        (Some(floor), Some(ceiling)) => Some(core::hint::select_unpredictable(floor.1 <= ceiling.1, floor, ceiling)),
        (floor, ceiling) => floor.or(ceiling),
    };
    nearer.filter(|nearer| nearer.1 <= tolerance).map(|nearer| nearer.0)
}

// Any number of rows in a run may be resumed, so both scans pass over them a word at a time.
impl Map<'_> {
    /// The last of the user's rows before a position. Before a key's upper bound, it is the key's floor.
    #[inline]
    pub fn row_before(&self, mut position: usize) -> Option<usize> {
        let mut gaps = 0;
        while gaps <= MOST_GAPS {
            let row = position.checked_sub(1)?;
            match self.resumed.get(row / 64).map_or(0, |word| (word << (63 - row % 64)).leading_ones()) {
                0 if !self.is_gap(row) => return Some(row),
                0 => (position, gaps) = (row, gaps + 1),
                resumed => position -= resumed as usize,
            }
        }
        None
    }

    /// The first of the user's rows at these positions. From a key's lower bound on, it is the key's ceiling.
    #[inline]
    pub fn row_from(&self, Range { start: mut row, end }: Range<usize>) -> Option<usize> {
        let mut gaps = 0;
        while row < end && gaps <= MOST_GAPS {
            match self.resumed.get(row / 64).map_or(0, |word| (word >> (row % 64)).trailing_ones()) {
                0 if !self.is_gap(row) => return Some(row),
                0 => (row, gaps) = (row + 1, gaps + 1),
                resumed => row += resumed as usize,
            }
        }
        None
    }

    /// Whether a range goes on in this row, having started in an earlier one.
    #[inline]
    pub fn is_resumed(&self, row: usize) -> bool {
        self.resumed.get(row / 64).is_some_and(|word| word >> (row % 64) & 1 == 1)
    }

    /// Corrects `row`, the floor of an address among all keys, to the floor within the address's family.
    #[inline]
    pub fn floor_of_family(&self, address: u128, row: usize, lower_bound: impl Fn(u128) -> usize) -> Option<usize> {
        match address {
            IPV4_START..IPV4_END => (row >= lower_bound(IPV4_START)).then_some(row),
            IPV4_END.. if row < lower_bound(IPV4_END) => self.row_before(lower_bound(IPV4_START)),
            _ => Some(row),
        }
    }

    /// [`Map::floor_of_family`] for a ceiling, which is the first of `rows`.
    #[inline]
    pub fn ceiling_of_family(
        &self,
        address: u128,
        rows: Range<usize>,
        lower_bound: impl Fn(u128) -> usize,
    ) -> Option<usize> {
        match address {
            IPV4_START..IPV4_END => (rows.start < lower_bound(IPV4_END)).then_some(rows.start),
            ..IPV4_START if rows.start >= lower_bound(IPV4_START) => self.row_from(lower_bound(IPV4_END)..rows.end),
            _ => Some(rows.start),
        }
    }
}
