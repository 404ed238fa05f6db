//! Settling how a column writes its times.

use crate::error::{Fault, Note, Weight, quoted};
use crate::keys::{Dates, Moment, Number, check_format, depends_on_order, digits, split_range};
use crate::options::{Kind, ReadOptions};
use crate::sheet::Cells;

/// The basic form of ISO 8601 that a number has, if it is a likely date.
fn basic_format(cell: &str) -> Option<&'static str> {
    let format = match cell.as_bytes() {
        [b'1', b'9', _, _, _, _, _] | [b'2', b'0', _, _, _, _, _] => "%Y%j",
        [b'1' | b'2', _, _, _, _, _, _, _] => "%Y%m%d",
        [b'1' | b'2', rest @ ..] if rest.len() == 13 => "%Y%m%d%H%M%S",
        _ => return None,
    };
    (digits(cell) && Moment::parse(cell, &Dates::Unambiguous).is_some()).then_some(format)
}

/// The dates of the column `end` may show their order too.
pub fn settle(cells: Cells, end: Option<usize>, options: &ReadOptions, notes: &mut Vec<Note>) -> Result<Dates, Fault> {
    if cells.declared()?.kind == Some(Kind::Time) {
        return Ok(Dates::Unambiguous);
    } else if let Some(format) = &options.date_format {
        return check_format(format).map(|()| Dates::Format(format.clone()));
    }
    if !cells.until(&mut |cell| !Number::is_one(split_range(cell).0))? {
        let mut formats = Vec::new();
        let are_seconds = cells.until(&mut |cell| {
            formats.push(basic_format(split_range(cell).0));
            formats.dedup();
            !matches!(formats[..], [Some(_)])
        })?;
        let (false, [Some(format)]) = (are_seconds, &formats[..]) else { return Ok(Dates::Epoch) };
        let guess = format!("took the numbers for dates of the form {format}; for seconds, pass --date-format %s");
        notes.push(Weight::Guess.note(guess));
        return Ok(Dates::Format(format.to_string()));
    }
    let (mut order, mut twofold) = (None, None);
    let columns = Vec::from_iter([cells.column].into_iter().chain(end));
    cells.rows_of(&columns, &mut |row| {
        for text in columns.iter().map(|&column| row.text(column)) {
            let (first, last) = split_range(&text);
            for date in [first].into_iter().chain(last).filter(|date| depends_on_order(date)) {
                match [Dates::DayFirst, Dates::MonthFirst].map(|dates| Moment::parse(date, &dates)) {
                    [Some(_), None] => _ = order.get_or_insert((Dates::DayFirst, "day", quoted(date))),
                    [None, Some(_)] => _ = order.get_or_insert((Dates::MonthFirst, "month", quoted(date))),
                    [by_day, by_month] if by_day != by_month => _ = twofold.get_or_insert_with(|| quoted(date)),
                    _ => {}
                }
            }
        }
        Ok(order.is_none())
    })?;
    match (order, twofold) {
        (Some((dates, first, cell)), _) => {
            notes.push(Weight::Settled.note(format!("its dates have the {first} first, as {cell} shows")));
            Ok(dates)
        }
        (None, Some(cell)) => Err(format!(
            "{cell} is ambiguous: no date shows whether the day or the month comes first; pass --date-format, such as \
             \"%d/%m/%Y\" or \"%m/%d/%Y\""
        )),
        // Each date has the same day as month, so either order reads them, but neither is known for queries.
        (None, None) => Ok(Dates::Unambiguous),
    }
}
