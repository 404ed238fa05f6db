//! Reading where ranges stop.

use super::read::{KeysRead, PAST_IPV4};
use crate::error::{Fault, quoted};
use crate::keys::{AnyKey, Cell, Form, whole_number};
use crate::options::{EmptyEnd, ReadOptions};
use crate::sheet::Cells;
use crate::spill::{Spill, Spilled};
use rmi_opt_runtime::KeyType;

/// Where a range stops.
#[derive(Clone, Copy, PartialEq)]
pub struct RangeEnd {
    /// The first key past it, or `None` if it runs to the greatest.
    pub after: Option<AnyKey>,
    /// Whether it is a CIDR block or a lone address, which may lie within another.
    pub nests: bool,
}

impl RangeEnd {
    /// Appends it as a key and two flags.
    fn write(self, key_type: KeyType, spill: &mut Spill) -> Result<(), Fault> {
        spill.push(self.after.unwrap_or(AnyKey::from_bytes(key_type, &[0; 32])).as_bytes())?;
        spill.push(&[self.after.is_some().into(), self.nests.into()])
    }
}

/// A [`RangeEnd`] for each row.
pub struct Ends(KeyType, Spilled);

impl Ends {
    /// Those of ranges in memory.
    pub fn of(key_type: KeyType, mut ends: impl Iterator<Item = RangeEnd>) -> Result<Self, Fault> {
        let mut spill = Spill::new(None);
        ends.try_for_each(|end| end.write(key_type, &mut spill))?;
        Ok(Self(key_type, spill.finish()?))
    }

    pub fn get(&self, row: usize) -> RangeEnd {
        let (key, flags) = self.1[row * (self.0.bytes() + 2)..].split_at(self.0.bytes());
        RangeEnd { after: (flags[0] != 0).then(|| AnyKey::from_bytes(self.0, key)), nests: flags[1] != 0 }
    }
}

/// The ends of the ranges that start at `keys`: from the column `end`, or else from the keys' own cells.
pub fn read_ends(starts: Cells, end: Option<usize>, keys: &KeysRead, options: &ReadOptions) -> Result<Ends, Fault> {
    let (key_type, mut spill, mut position) = (keys.column.key_type(), starts.work.spill(), 0);
    let is_exclusive = options.end.as_ref().is_some_and(|end| !end.inclusive);
    let read = |cell: Cell| keys.meaning.read(cell, key_type);
    starts.rows_of(&[starts.column, end.unwrap_or(starts.column)], &mut |row| {
        let (cell, start) = (row.cell(end.unwrap_or(starts.column)), keys.column.slice().get(position));
        let span = Some(cell)
            .filter(|cell| !cell.is_missing())
            .map(read)
            .filter(|span| !span.as_ref().is_ok_and(|it| it.lacks_end));
        let after = match (&span, options.empty_end) {
            (Some(_), _) if is_exclusive && is_past_ipv4(cell, keys) => read(Form::Bare.of(b"255.255.255.255"))?.after,
            (Some(Ok(span)), _) if is_exclusive => Some(span.first),
            (Some(Ok(span)), _) => span.after,
            (Some(Err(_)), _) if is_exclusive && is_past_greatest(cell, keys) => None,
            (Some(Err(why)), _) => return Err(format!("the end {} {why}", quoted(&cell.text()))),
            (None, Some(EmptyEnd::Start)) => read(row.cell(starts.column))?.after,
            // A range of IPv4 holds no other addresses.
            (None, Some(EmptyEnd::Open)) => {
                keys.meaning.mapped_ipv4(key_type).filter(|ipv4| ipv4.contains(&start)).map(|it| it.end)
            }
            (None, None) => return Err(NO_END.into()),
        };
        position += 1;
        let nests = end.is_none() && matches!(span, Some(Ok(span)) if span.nests);
        RangeEnd { after, nests }.write(key_type, &mut spill).map(|()| true)
    })?;
    Ok(Ends(key_type, spill.finish()?))
}

const NO_END: &str =
    "the range has no end; pass --empty-end start if it holds its start alone, or --empty-end open if it runs on";

/// An exclusive end may lie one past the greatest IPv4 address, though that number is an IPv6 address too.
fn is_past_ipv4(cell: Cell, keys: &KeysRead) -> bool {
    keys.meaning.numbered && whole_number(&cell.text()) == Some(PAST_IPV4)
}

/// Or one past the greatest key.
fn is_past_greatest(cell: Cell, keys: &KeysRead) -> bool {
    let past = keys.meaning.read(cell, KeyType::U128).ok().and_then(|span| span.first.integer());
    let greatest = past.and_then(|past| AnyKey::from_integer(keys.column.key_type(), past.size.checked_sub(1)?.into()));
    greatest.is_some_and(|greatest| greatest.successor().is_none())
}
