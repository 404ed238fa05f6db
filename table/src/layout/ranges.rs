//! Turning ranges into keys that each stand for all up to the next. No ends are then left to store.
//!
//! One sweep serves ranges that never meet, CIDR blocks, prefixes and each rule for overlaps. A heap holds the ranges
//! that are open, with the winner on top, so `n` ranges take `n log n` time and become at most `4n` rows.

use super::ends::{Ends, RangeEnd};
use crate::keys::{AnyKey, Keys};
use crate::memory::NoRoom;
use crate::named;
use crate::schema::{KeySchema, Kind};
use rmi_opt_runtime::internal::{KeyForm, Origin};
use std::cmp::{Ordering, Reverse};
use std::collections::BinaryHeap;

named! {
    /// Which of the ranges that cover a key gives its value. Of equally narrow ranges, the first row wins.
    Overlaps, "rule for overlaps": Narrowest = "narrowest", First = "first", Last = "last"
}

/// Why rows could not be laid out. Each number is a row of the input.
#[derive(Debug)]
pub enum Fault {
    /// There was no room for the result.
    NoRoom(NoRoom),
    /// The range ends before it starts.
    Reversed(usize),
    /// The range is an earlier range again.
    Repeats(usize, usize),
    /// The range starts within an earlier range, and ends with that range or after it.
    Crosses(usize, usize),
    /// The range lies within an earlier range, and they are not both CIDR blocks.
    Within(usize, usize),
}

impl From<NoRoom> for Fault {
    fn from(why: NoRoom) -> Self {
        Self::NoRoom(why)
    }
}

/// Takes a row of the map: its key, the input's row that has its values, and why it is there.
pub type Sink<'a> = &'a mut dyn FnMut(AnyKey, usize, Origin) -> Result<(), Fault>;

/// Of two ranges with one start, the one that stops later comes first.
pub fn wider_first(a: RangeEnd, b: RangeEnd) -> Ordering {
    match (a.after, b.after) {
        (Some(a), Some(b)) => b.partial_cmp(&a).unwrap_or(Ordering::Equal),
        (a, b) => a.is_some().cmp(&b.is_some()),
    }
}

/// Is given ranges in the order of their starts, the wider first.
#[derive(Clone)]
pub struct Flattener<'a> {
    pub starts: Keys<'a>,
    pub ends: &'a Ends,
    schema: &'a KeySchema,
    /// Without a rule, only CIDR blocks may overlap.
    rule: Option<Overlaps>,
    /// Each range's rank and its row. The least wins. A range that has ended stays until it comes to the top.
    open: BinaryHeap<Reverse<([u128; 2], usize)>>,
    latest_start: Option<AnyKey>,
}

impl<'a> Flattener<'a> {
    pub fn new(starts: Keys<'a>, ends: &'a Ends, schema: &'a KeySchema, rule: Option<Overlaps>) -> Self {
        Self { starts, ends, schema, rule, open: BinaryHeap::new(), latest_start: None }
    }

    /// The rows that cover the latest start, in any order, and perhaps some that ended before it.
    pub fn open_rows(&self) -> impl Iterator<Item = usize> {
        self.open.iter().map(|open| open.0.1)
    }

    /// The row that holds the keys from the latest start on.
    pub fn winner(&self) -> Option<usize> {
        self.open.peek().map(|open| open.0.1)
    }

    /// Every range gets a row at its start, for `floor` and `ceiling`. If the range loses there, the winner follows.
    pub fn push(&mut self, row: usize, sink: Sink) -> Result<(), Fault> {
        let (start, end) = (self.starts.get(row), self.ends.get(row));
        if end.after.is_some_and(|after| start.partial_cmp(&after) != Some(Ordering::Less)) {
            return Err(Fault::Reversed(row));
        }
        self.close(Some(start), sink)?;
        let earlier_start = self.latest_start.replace(start);
        match self.winner() {
            Some(outer) if self.rule.is_none() => self.check_nesting(row, outer)?,
            // A fraction just below this start is in `outer`, and only this row shows that.
            Some(outer) if self.has_room_between_ranges() && earlier_start != Some(start) => {
                sink(start, outer, Origin::Resumed)?;
            }
            _ => {}
        }
        self.open.push(Reverse((self.rank(row, start, end), row)));
        sink(start, row, Origin::Start)?;
        self.winner().filter(|&winner| winner != row).map_or(Ok(()), |winner| sink(start, winner, Origin::Resumed))
    }

    /// Ends the open ranges that stop by `next`, with a row for what follows each unless another row starts there.
    pub fn close(&mut self, next: Option<AnyKey>, sink: Sink) -> Result<(), Fault> {
        while let Some((ended, after)) = self.winner_ending_by(next) {
            while self.winner_ending_by(Some(after)).is_some() {
                self.open.pop();
            }
            match self.winner() {
                _ if next == Some(after) => {}
                Some(winner) => sink(after, winner, Origin::Resumed)?,
                None => sink(after, ended, Origin::Gap)?,
            }
        }
        Ok(())
    }

    /// The winner and the first key past it, if that key is at most `key`. `None` is past all keys.
    fn winner_ending_by(&self, key: Option<AnyKey>) -> Option<(usize, AnyKey)> {
        let winner = self.winner()?;
        Some((winner, self.ends.get(winner).after.filter(|&after| key.is_none_or(|key| after <= key))?))
    }

    fn rank(&self, row: usize, start: AnyKey, end: RangeEnd) -> [u128; 2] {
        match self.rule.unwrap_or_default() {
            Overlaps::First => [0, 0],
            Overlaps::Last => [0, !(row as u128)],
            Overlaps::Narrowest => self.width(start, end),
        }
    }

    fn width(&self, start: AnyKey, end: RangeEnd) -> [u128; 2] {
        // Among floats, the step from an end to its neighbour would break ties.
        let [high, low] = start.span_to(match end.after {
            Some(after) if self.schema.exclusive_ends => after,
            Some(after) => after.predecessor().unwrap_or(start),
            None => AnyKey::extremes(start.key_type())[1],
        });
        // So would the lowest byte of a prefix in hex, which counts its digits.
        [high, if self.schema.form() == KeyForm::Hex { low.saturating_add(128) >> 8 } else { low }]
    }

    /// Whether a query may lie between ranges that touch, as 4.5 does between `1..4` and `5..9`.
    fn has_room_between_ranges(&self) -> bool {
        self.schema.kind == Kind::Number && !self.schema.exclusive_ends && self.starts.key_type().is_integer()
    }

    fn check_nesting(&self, row: usize, outer: usize) -> Result<(), Fault> {
        let (end, outer_end) = (self.ends.get(row), self.ends.get(outer));
        if self.starts.compare(outer, row).is_eq() && outer_end.after == end.after {
            Err(Fault::Repeats(row, outer))
        } else if end.nests && outer_end.nests {
            Ok(())
        } else if wider_first(end, outer_end).is_le() {
            Err(Fault::Crosses(row, outer))
        } else {
            Err(Fault::Within(row, outer))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rmi_opt_runtime::KeyType;

    /// Each row of the map as its key, then its input's row or `-` for a gap.
    fn flat(ranges: &[(u32, u32)], nests: bool) -> Result<String, Fault> {
        let starts: Vec<u32> = ranges.iter().map(|range| range.0).collect();
        let ends = ranges.iter().map(|range| RangeEnd { after: AnyKey::of(range.1).successor(), nests });
        let (ends, mut entries) = (Ends::of(KeyType::U32, ends), Vec::new());
        let keys = Keys::from_bytes(KeyType::U32, bytemuck::cast_slice(&starts));
        let mut sink = |key, row: usize, origin| {
            entries.push(format!("{key}:{}", if origin == Origin::Gap { "-".into() } else { row.to_string() }));
            Ok(())
        };
        let schema = KeySchema::default();
        let mut flattener = Flattener::new(keys, &ends, &schema, None);
        (0..starts.len()).try_for_each(|row| flattener.push(row, &mut sink))?;
        flattener.close(None, &mut sink).map(|()| entries.join(" "))
    }

    #[test]
    fn only_a_gap_adds_a_row() {
        assert_eq!(flat(&[(1, 4), (5, 5), (9, u32::MAX)], false).unwrap(), "1:0 5:1 6:- 9:2");
    }

    #[test]
    fn an_outer_block_goes_on_after_an_inner_one() {
        assert_eq!(
            flat(&[(0, 15), (0, 3), (8, 15), (12, 15), (16, 16)], true).unwrap(),
            "0:0 0:1 4:0 8:2 12:3 16:4 17:-"
        );
    }

    #[test]
    fn other_overlaps_and_reversed_ranges_name_their_rows() {
        assert!(matches!(flat(&[(0, 9), (2, 3)], false), Err(Fault::Within(1, 0))));
        assert!(matches!(flat(&[(0, 9), (9, 12)], false), Err(Fault::Crosses(1, 0))));
        assert!(matches!(flat(&[(0, 3), (0, 3)], true), Err(Fault::Repeats(1, 0))));
        assert!(matches!(flat(&[(5, 4)], false), Err(Fault::Reversed(0))));
    }
}
