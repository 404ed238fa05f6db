//! Second thoughts on the key column, once it has been read.

use crate::error::{Fault, Note, Weight};
use crate::keys::{KeySlice, Unit, is_time_of_day};
use crate::options::{Kind, ReadOptions};
use crate::sheet::{Cells, Sheet};
use crate::typed::{KeysRead, read_keys};

/// What makes a column a poor key, if anything does.
fn flaw(keys: KeySlice, any_order: bool) -> Option<&'static str> {
    let is_constant = keys.len() > 1 && (1..keys.len()).all(|i| keys.get(i) == keys.get(0));
    if is_constant {
        Some("the same in every row")
    } else {
        (!any_order && keys.first_fault().is_some()).then_some("not in order")
    }
}

/// Says which column was guessed. A guess that makes a poor key, beside a column that makes a good one, is an error.
pub fn judge_guess(cells: Cells, keys: &KeysRead, rivals: &[Cells], any_order: bool) -> Result<Note, Fault> {
    let (taken, flag) = (cells.label(), |rival: &Cells| format!("--column {}", rival.label()));
    let finest = ReadOptions { unit: Some(Unit::NANOS), ..ReadOptions::default() };
    let is_sound = |rival: &&Cells| {
        read_keys(**rival, None, None, &finest).is_ok_and(|it| flaw(it.column.slice(), false).is_none())
    };
    if let Some(flaw) = flaw(keys.column.slice(), any_order)
        && let Some(rival) = rivals.iter().find(is_sound)
    {
        let (other, flag) = (rival.label(), flag(rival));
        return Err(format!(
            "its only numeric column, {taken}, is {flaw}, but column {other} is in order; if that is the key, pass {flag}"
        ));
    }
    Ok(match rivals.first() {
        Some(rival) => Weight::Doubt.note(format!(
            "took column {taken} for the key, but column {} could be it too; for that, pass {}",
            rival.label(),
            flag(rival)
        )),
        None => Weight::Guess.note(format!("took column {taken} for the key; {} says so", flag(&cells))),
    })
}

/// A warning if the key column holds only the first half of each time.
pub fn time_in_next_column(sheet: &dyn Sheet, cells: Cells, keys: &KeysRead) -> Option<Note> {
    let next = cells.beside(cells.column + 1);
    let has_next = keys.meaning.kind == Kind::Time && next.column < sheet.names().len();
    let is_split = has_next
        && is_time_of_day(&next.row_at(0)?.text(next.column))
        && !cells.row_at(0)?.text(cells.column).contains(':');
    is_split.then(|| {
        Weight::Doubt
            .note(format!("the keys are whole days; the times of day in column {} are no part of them", next.label()))
    })
}
