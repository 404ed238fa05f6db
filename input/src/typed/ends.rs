//! Reading where ranges stop.

use super::read::{KeysRead, PAST_IPV4};
use crate::error::{Fault, quoted};
use crate::keys::{AnyKey, Cell, Form, whole_number};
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

/// The ends of the ranges that start at `keys`: from a column of their own, or with `None` from the keys' cells.
pub fn read_ends(cells: Cells, keys: &KeysRead, inclusive: Option<bool>) -> Result<Ends, Fault> {
    let (key_type, mut spill) = (keys.column.key_type(), cells.work.spill());
    // An exclusive end may lie one past the greatest key.
    let is_past_greatest = |cell: Cell| {
        let past = keys.meaning.read(cell, KeyType::U128, keys.decimal).ok().and_then(|span| span.first.integer());
        let greatest = past.and_then(|past| AnyKey::from_integer(key_type, past.size.checked_sub(1)?.into()));
        greatest.is_some_and(|greatest| greatest.successor().is_none())
    };
    cells.each(&mut |cell| {
        // Or one past the greatest IPv4 address, though that number is an IPv6 address too.
        let ends_ipv4 =
            keys.meaning.numbered && inclusive == Some(false) && whole_number(&cell.text()) == Some(PAST_IPV4);
        let (cell, inclusive) =
            if ends_ipv4 { (Form::Bare.of(b"255.255.255.255"), Some(true)) } else { (cell, inclusive) };
        let end = match (keys.meaning.read(cell, key_type, keys.decimal), inclusive) {
            (Ok(span), Some(false)) => RangeEnd { after: Some(span.first), nests: false },
            (Ok(span), _) => RangeEnd {
                after: span.last.unwrap_or(span.first).successor(),
                nests: span.nests && inclusive.is_none(),
            },
            (Err(_), Some(false)) if is_past_greatest(cell) => RangeEnd { after: None, nests: false },
            (Err(why), _) => return Err(format!("the end {} {why}", quoted(&cell.text()))),
        };
        end.write(key_type, &mut spill)
    })?;
    Ok(Ends(key_type, spill.finish()?))
}
