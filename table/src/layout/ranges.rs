//! Turning ranges into keys that each stand for all up to the next. No ends are then left to store.

use super::ends::{Ends, RangeEnd};
use crate::keys::{AnyKey, Keys};
use crate::memory::NoRoom;
use rmi_opt_runtime::internal::Origin;
use std::cmp::Ordering;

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
    open: Vec<(usize, RangeEnd)>,
}

impl<'a> Flattener<'a> {
    pub fn new(starts: Keys<'a>, ends: &'a Ends) -> Self {
        Self { starts, ends, open: Vec::new() }
    }

    /// The rows that cover the latest start, the innermost last.
    pub fn open_rows(&self) -> impl DoubleEndedIterator<Item = usize> {
        self.open.iter().map(|open| open.0)
    }

    pub fn push(&mut self, row: usize, sink: Sink) -> Result<(), Fault> {
        let (start, end) = (self.starts.get(row), self.ends.get(row));
        if end.after.is_some_and(|after| start.partial_cmp(&after) != Some(Ordering::Less)) {
            return Err(Fault::Reversed(row));
        }
        self.close(Some(start), sink)?;
        if let Some(&(outer, outer_end)) = self.open.last() {
            if self.starts.get(outer) == start && outer_end.after == end.after {
                return Err(Fault::Repeats(row, outer));
            } else if !(end.nests && outer_end.nests) {
                let crosses = wider_first(end, outer_end).is_le();
                return Err(if crosses { Fault::Crosses(row, outer) } else { Fault::Within(row, outer) });
            }
        }
        self.open.push((row, end));
        sink(start, row, Origin::Start)
    }

    /// Ends the open ranges that stop by `next`, with a row for what follows each unless another row starts there.
    pub fn close(&mut self, next: Option<AnyKey>, sink: Sink) -> Result<(), Fault> {
        while let Some(&(inner, end)) = self.open.last()
            && let Some(after) = end.after.filter(|&after| next.is_none_or(|next| after <= next))
        {
            self.open.pop();
            match self.open.last() {
                _ if next == Some(after) => {}
                Some((_, outer_end)) if outer_end.after == Some(after) => {}
                Some(&(outer, _)) => sink(after, outer, Origin::Resumed)?,
                None => sink(after, inner, Origin::Gap)?,
            }
        }
        Ok(())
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
        let mut flattener = Flattener::new(keys, &ends);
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
