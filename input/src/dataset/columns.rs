//! Reading the columns that the options ask for from a sheet.

use super::{Dataset, Role, Storage};
use crate::error::{Error, Fault, Note, Weight};
use crate::keys::is_time_of_day;
use crate::options::{Decimal, Format, Kind, ReadOptions};
use crate::sheet::{self, Cells, Sheet};
use crate::typed::{KeysRead, RangeEnd, is_in_order, read_ends, read_keys, read_values};
use rmi_opt_runtime::KeyType;

pub fn read(
    bytes: &[u8],
    format: Format,
    key_type: Option<KeyType>,
    options: &ReadOptions,
    role: Role,
) -> Result<Dataset<'static>, Error> {
    let (sheet, choice) = sheet::open(bytes, format, key_type, options)?;
    let (sheet, cells) = (&*sheet, Cells::new(&*sheet, choice.column));
    let mut keys = read_keys(cells, key_type, options)?;
    let mut notes = sheet.notes();
    if let Some(rivals) = choice.rivals {
        let rivals: Vec<_> = rivals.into_iter().map(|column| Cells::new(sheet, column)).collect();
        notes.push(judge_guess(cells, &keys, &rivals, options.sort || role == Role::Queries)?);
    }
    notes.append(&mut keys.notes);
    notes.extend(time_in_next_column(sheet, cells, &keys));

    let read_column = |value: &crate::ValueSpec| {
        read_values(Cells::new(sheet, sheet.find(&value.column)?), value.value_type, options, &mut notes)
    };
    let values = options.values.iter().map(read_column).collect::<Result<Vec<_>, _>>()?;
    let ends = if values.is_empty() { None } else { ends(sheet, cells, &keys, options)? };

    let column = if sheet.names().len() > 1 { format!(", column {}", cells.label()) } else { String::new() };
    let format = sheet.format() + &column + if keys.decimal == Decimal::Comma { ", decimal comma" } else { "" };
    let key_type = keys.column.key_type();
    let dataset =
        Dataset { meaning: keys.meaning, notes, ..Dataset::new(Storage::Owned(keys.column), key_type, format) };
    let place = |position| cells.place_of(position);
    match role {
        Role::Queries => Ok(dataset),
        Role::Table if values.is_empty() => {
            dataset.check_order(options.sort, Some(&place)).and_then(|_| dataset.arranged(options))
        }
        Role::Table => dataset.into_map(values, ends, options, &place),
    }
}

fn ends(
    sheet: &dyn Sheet,
    cells: Cells,
    keys: &KeysRead,
    options: &ReadOptions,
) -> Result<Option<Vec<RangeEnd>>, Fault> {
    match &options.end {
        Some(_) if keys.has_ranges => Err("its keys are ranges already; leave out the end column".into()),
        Some(end) => read_ends(Cells::new(sheet, sheet.find(&end.column)?), keys, Some(end.inclusive)).map(Some),
        None => keys.has_ranges.then(|| read_ends(cells, keys, None)).transpose(),
    }
}

/// Says which column was guessed. A guess that makes a poor key, beside a column that makes a good one, is an error.
fn judge_guess(cells: Cells, keys: &KeysRead, rivals: &[Cells], any_order: bool) -> Result<Note, Fault> {
    let (keys, taken) = (keys.column.slice(), cells.label());
    let flag = |rival: &Cells| format!("--column {}", rival.label());
    let constant = keys.len() > 1 && (1..keys.len()).all(|i| keys.get(i) == keys.get(0));
    let flaw = if constant {
        Some("the same in every row")
    } else {
        (!any_order && keys.first_fault().is_some()).then_some("not in order")
    };
    if let Some((flaw, rival)) = flaw.and_then(|flaw| Some((flaw, rivals.iter().find(|&&rival| is_in_order(rival))?))) {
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
fn time_in_next_column(sheet: &dyn Sheet, cells: Cells, keys: &KeysRead) -> Option<Note> {
    let next = Cells::new(sheet, cells.column + 1);
    let has_next = keys.meaning.kind == Kind::Time && next.column < sheet.names().len();
    let is_split = has_next
        && is_time_of_day(&next.row_at(0)?.text(next.column))
        && !cells.row_at(0)?.text(cells.column).contains(':');
    is_split.then(|| {
        Weight::Doubt
            .note(format!("the keys are whole days; the times of day in column {} are no part of them", next.label()))
    })
}
