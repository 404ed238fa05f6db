//! Finding a text's delimiter.

use super::number::quoted;
use super::rows::{NO_DELIMITER, Row, line};
use super::sample::{cell, has_number, is_number, sample, usual_width};
use crate::input::Fault;
use crate::input::options::ReadOptions;
use rmi_opt_runtime::KeyType;

/// The delimiter that gives the most rows of one width with a number in them, and the sample under it.
pub fn delimit(text: &[u8], key_type: Option<KeyType>, options: &ReadOptions) -> Result<(u8, Vec<Row>), Fault> {
    if let [b's', b'e', b'p', b'=', delimiter, b'\r' | b'\n', ..] = *text {
        return Ok((delimiter, sample(text, 5, delimiter)?));
    }
    let score = |rows: &Vec<Row>| {
        let width = usual_width(rows);
        let regular = rows.iter().filter(|row| width > 1 && row.cells.len() == width);
        regular.map(|row| 1 + usize::from(has_number(row))).sum::<usize>()
    };
    let samples = b",|;\t".map(|delimiter| (delimiter, sample(text, 0, delimiter)));
    let readable = samples.iter().filter_map(|(delimiter, rows)| Some((*delimiter, rows.as_ref().ok()?)));
    let best = readable.filter(|(_, rows)| score(rows) > 0).max_by_key(|(_, rows)| score(rows));
    let whole = sample(text, 0, NO_DELIMITER);
    match (best, whole) {
        (Some((b',', split)), Ok(whole)) if is_one_column(text, (split, &whole), key_type, options)? => {
            Ok((NO_DELIMITER, whole))
        }
        (Some((delimiter, rows)), _) => Ok((delimiter, rows.clone())),
        (None, whole) => {
            samples.into_iter().try_for_each(|(_, rows)| rows.map(drop)).and(whole).map(|rows| (NO_DELIMITER, rows))
        }
    }
}

/// Whether the commas of a text are inside its numbers, not between them.
fn is_one_column(
    text: &[u8],
    (split, whole): (&[Row], &[Row]),
    key_type: Option<KeyType>,
    options: &ReadOptions,
) -> Result<bool, Fault> {
    let Some(first) = split.iter().position(has_number).filter(|_| split.len() == whole.len()) else {
        return Ok(false);
    };
    let (header, data, lines) = (split[..first].last(), &split[first..], &whole[first..]);
    let width = data[0].cells.len();
    let even = data.iter().all(|row| row.cells.len() == width);
    let quoted_apart = lines.iter().any(|row| text[row.offset] == b'"' && row.cells.len() == 1) && even;
    let numbers = lines.iter().filter(|row| is_number(row, 0)).count();
    let column = options.column.as_ref().and_then(|column| column.parse::<usize>().ok());
    if numbers < lines.len() && (even || 2 * numbers <= lines.len())
        || quoted_apart
        || header.is_some_and(|header| header.cells.len() > 1 && header.cells.len() == usual_width(data))
        || column.is_some_and(|column| column > 1 || even && header.is_none() && options.decimal.is_none())
    {
        return Ok(false);
    }
    let padded = |row: &Row| row.cells.iter().skip(1).any(|group| matches!(group, [b'0', b'0'..=b'9', ..]));
    if !even || header.is_some() || options.decimal.is_some() || key_type.is_some() || data.iter().any(padded) {
        return Ok(true);
    }
    Err(format!(
        "line {}: {} is ambiguous: it may be one number or {width} columns; pass --column N for a column, \
         --decimal point if the comma separates thousands, or --decimal comma if it starts a fraction",
        line(text, lines[0].offset),
        quoted(&cell(&lines[0], 0)),
    ))
}
