//! Finding the key column, and telling titles and the header from rows of keys.

use super::encoding::{self, is_named};
use super::number::{self, Number, quoted};
use super::rows::{Row, line};
use super::sample::{cell, has_number, is_number, usual_width};
use crate::input::Fault;

/// What stands for a missing value.
const MISSING: [&str; 9] = ["na", "n/a", "#n/a", "null", "none", "nil", "-", "?", "\\n"];

/// The columns of `row`, for a message.
fn listed(row: Option<&Row>, columns: impl Iterator<Item = usize>) -> String {
    let name = |column| row.map(|row| cell(row, column)).filter(|name| !name.is_empty());
    let entry = |column: usize| {
        name(column).map_or(format!("{}", column + 1), |name| format!("{} {}", column + 1, quoted(&name)))
    };
    columns.take(20).map(entry).collect::<Vec<_>>().join(", ")
}

/// The key column, and the header's row if the column was found by its name.
pub fn choose_column(text: &[u8], rows: &[Row], wanted: Option<&str>) -> Result<(usize, Option<usize>), Fault> {
    let width = usual_width(rows);
    let first = rows.iter().position(|row| has_number(row) && row.cells.len() >= width);
    let header = rows[..first.unwrap_or(1)].last();
    let all = || listed(header, 0..width);
    let Some(wanted) = wanted else {
        // Further rows are asked too, since a first row can have gaps or be a header with a number in it.
        let data = &rows[first.unwrap_or(rows.len() - 1)..];
        let share = |column| data.iter().filter(|row| is_number(row, column)).count();
        let numeric: Vec<_> = (0..width).filter(|&column| 2 * share(column) >= data.len()).collect();
        let date = data[data.len() - 1].cells.iter().position(|cell| number::is_date(&encoding::cell(cell)));
        return match (&numeric[..], date) {
            _ if width == 1 => Ok((0, None)),
            ([column], _) => Ok((*column, None)),
            ([], Some(column)) => Ok((column, None)),
            ([], None) => {
                Err(format!("none of its columns ({}) holds numbers; check the file, or pass --column", all()))
            }
            _ => Err(format!(
                "it has several numeric columns ({}); choose one with --column",
                listed(header, numeric.into_iter())
            )),
        };
    };
    let number = wanted.trim().parse::<usize>().ok();
    if let Some(number) = number.filter(|number| (1..=width).contains(number)) {
        return Ok((number - 1, None));
    }
    // The widest row that has the name is the header: a title may have it too.
    let naming = |row: &Row| (0..row.cells.len()).filter(|&i| is_named(&row.cells[i], wanted)).collect::<Vec<_>>();
    let candidates = rows.iter().enumerate().take(first.map_or(rows.len(), |first| first + 1).max(1));
    let candidates = candidates.filter(|(_, row)| number.is_none() || !(0..row.cells.len()).all(|i| is_number(row, i)));
    let later = rows
        .iter()
        .enumerate()
        .filter(|(i, row)| number.is_none() && first.is_some_and(|first| *i > first) && !has_number(row));
    let named = |(_, row): &(usize, &Row)| !naming(row).is_empty();
    let Some((index, row)) =
        candidates.filter(named).max_by_key(|(_, row)| row.filled()).or_else(|| later.take(1).find(named))
    else {
        return Err(format!(
            "it has no column {}; give --column a name, or a number from 1: {}",
            quoted(wanted),
            all()
        ));
    };
    let mut columns = naming(row);
    if columns.len() > 1 && columns.iter().filter(|&&column| cell(row, column) == wanted).count() == 1 {
        columns.retain(|&column| cell(row, column) == wanted);
    }
    match columns[..] {
        [column] => Ok((column, Some(index))),
        _ => {
            let (line, columns) = (line(text, row.offset), listed(Some(row), columns.into_iter()));
            Err(format!("line {line}: several columns have that name ({columns}); give --column a number"))
        }
    }
}

/// Whether a key cell that is no number was still meant as one.
fn is_damaged_key(row: &Row, column: usize) -> bool {
    let text = cell(row, column);
    let starts_as_number = text.trim_start_matches(['-', '+', '.', '$', '€', '£', '(']).starts_with(char::is_numeric);
    let has_words = text.split_whitespace().skip(1).any(|word| word.chars().filter(|c| c.is_alphabetic()).count() > 2);
    let spreadsheet_error = text.starts_with('#') && text.ends_with(['!', '?']) && !text.contains(' ');
    starts_as_number && !has_words
        || spreadsheet_error
        || MISSING.contains(&text.to_lowercase().as_str())
        || text.is_empty() && has_number(row)
}

/// Whether `above` is the header, which makes `row`, right below it, a row of keys whatever it holds.
fn is_under_header(text: &[u8], [above, row]: [&Row; 2], column: usize, width: usize) -> bool {
    let adjacent = line(text, row.offset) == line(text, above.offset) + 1;
    // A title fills one cell, or has a space after its commas.
    let is_title = above.filled() < 2 || above.cells.len() != width || above.cells[1].starts_with(b" ");
    let one_word_then_a_number = !cell(above, column).contains(' ') && cell(row, column).split(' ').any(Number::is_one);
    adjacent && if width == 1 { one_word_then_a_number } else { !is_title && row.cells.len() == width }
}

/// The first row that is no title or header. If its key is damaged, reading it is an error, so no row is lost.
pub fn first_row_of_keys(text: &[u8], rows: &[Row], column: usize, width: usize) -> Option<usize> {
    (0..rows.len()).find(|&i| {
        let row = &rows[i];
        let short = row.cells.len() < width && row.filled() == 1;
        let padded_title = width > 2 && row.filled() == 1 && !has_number(row);
        (is_number(row, column) || is_damaged_key(row, column) && !padded_title)
            && !(short && i + 1 < rows.len() && !has_number(&rows[i + 1]))
            || i > 0 && is_under_header(text, [&rows[i - 1], row], column, width)
    })
}
