//! Turning ranges into keys that each stand for all up to the next. No ends are then left to store.

use crate::error::Fault;
use crate::keys::{AnyKey, KeyColumn, KeySlice};
use crate::typed::RangeEnd;
use std::cmp::Ordering;

/// Says where a row of the input is, for people.
pub type RowNamer<'a> = &'a dyn Fn(usize) -> String;

/// Why a map of ranges has a row.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    /// A range of the input starts here.
    Start,
    /// A CIDR block goes on here, after one that lies within it.
    Resumed,
    /// No range covers the keys from here on.
    Gap,
}

/// For each row of the map, its key, the input's row that has its values, and why it is there.
pub struct Flat {
    pub keys: KeyColumn,
    pub rows: Vec<u32>,
    pub origins: Vec<Origin>,
}

/// Of two ranges with one start, the one that stops later comes first.
pub fn wider_first(a: RangeEnd, b: RangeEnd) -> Ordering {
    match (a.after, b.after) {
        (Some(a), Some(b)) => b.partial_cmp(&a).unwrap_or(Ordering::Equal),
        (a, b) => a.is_some().cmp(&b.is_some()),
    }
}

/// `rows` are in the order of their starts, the wider first.
pub fn flatten(starts: KeySlice, ends: &[RangeEnd], rows: &[u32], place: RowNamer) -> Result<Flat, Fault> {
    let mut flat = Flat { keys: KeyColumn::new(starts.key_type), rows: Vec::new(), origins: Vec::new() };
    // The ranges that cover the latest start, the innermost last.
    let mut open: Vec<usize> = Vec::new();
    for row in rows.iter().map(|&row| row as usize) {
        let (start, end) = (starts.get(row), ends[row]);
        if end.after.is_some_and(|after| start.partial_cmp(&after) != Some(Ordering::Less)) {
            return Err(format!(
                "{}: the range ends before it starts, so it holds no key; correct or remove it",
                place(row)
            ));
        }
        flat.close(&mut open, ends, Some(start))?;
        if let Some(&outer) = open.last() {
            let repeats = starts.get(outer) == start && ends[outer].after == end.after;
            if repeats || !(end.nests && ends[outer].nests) {
                let cure = if repeats {
                    "remove one, or pass --dedup"
                } else {
                    "only CIDR blocks may lie within each other, so correct one"
                };
                return Err(format!("{}: the range overlaps that of {}; {cure}", place(row), place(outer)));
            }
        }
        open.push(row);
        flat.push(start, row, Origin::Start)?;
    }
    flat.close(&mut open, ends, None)?;
    Ok(flat)
}

impl Flat {
    fn push(&mut self, key: AnyKey, row: usize, origin: Origin) -> Result<(), Fault> {
        self.rows.push(row as u32);
        self.origins.push(origin);
        self.keys.push(key)
    }

    /// Ends the open ranges that stop by `next`, with a row for what follows each unless another row starts there.
    fn close(&mut self, open: &mut Vec<usize>, ends: &[RangeEnd], next: Option<AnyKey>) -> Result<(), Fault> {
        while let Some(&inner) = open.last()
            && let Some(after) = ends[inner].after.filter(|&after| next.is_none_or(|next| after <= next))
        {
            open.pop();
            match open.last() {
                _ if next == Some(after) => {}
                Some(&outer) if ends[outer].after == Some(after) => {}
                Some(&outer) => self.push(after, outer, Origin::Resumed)?,
                None => self.push(after, inner, Origin::Gap)?,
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
        let ends: Vec<_> =
            ranges.iter().map(|range| RangeEnd { after: AnyKey::of(range.1).successor(), nests }).collect();
        let keys = KeySlice { key_type: KeyType::U32, bytes: bytemuck::cast_slice(&starts) };
        let flat = flatten(keys, &ends, &(0..starts.len() as u32).collect::<Vec<_>>(), &|row| format!("row {row}"))?;
        let entry = |i: usize| {
            format!(
                "{}:{}",
                flat.keys.slice().get(i),
                if flat.origins[i] == Origin::Gap { "-".into() } else { flat.rows[i].to_string() }
            )
        };
        Ok((0..flat.rows.len()).map(entry).collect::<Vec<_>>().join(" "))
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
        assert!(flat(&[(0, 9), (2, 3)], false).unwrap_err().starts_with("row 1: the range overlaps that of row 0"));
        assert!(flat(&[(0, 3), (0, 3)], true).unwrap_err().contains("--dedup"));
        assert!(flat(&[(5, 4)], false).unwrap_err().starts_with("row 0: the range ends before"));
    }
}
