//! The first rows of a text, which its layout is judged from.

use super::encoding;
use super::number::Number;
use super::rows::{Row, Rows};
use crate::input::Fault;

/// Titles and the header have to be among this many rows.
const SAMPLE: usize = 100;

pub fn cell(row: &Row, column: usize) -> String {
    encoding::cell(row.cells.get(column).unwrap_or_default()).into()
}

pub fn is_number(row: &Row, column: usize) -> bool {
    Number::is_one(&cell(row, column))
}

pub fn has_number(row: &Row) -> bool {
    (0..row.cells.len()).any(|column| is_number(row, column))
}

pub fn sample(text: &[u8], start: usize, delimiter: u8) -> Result<Vec<Row>, Fault> {
    let (mut rows, mut row, mut sample) = (Rows::new(text, start, delimiter), Row::default(), Vec::new());
    while sample.len() < SAMPLE && rows.next(&mut row)? {
        sample.push(row.clone());
    }
    Ok(sample)
}

/// The commonest number of cells among rows with a number, or else among all. Ties go to the later row.
pub fn usual_width(rows: &[Row]) -> usize {
    let mut widths: Vec<_> = rows.iter().filter(|row| has_number(row)).map(|row| row.cells.len()).collect();
    if widths.is_empty() {
        widths = rows.iter().map(|row| row.cells.len()).collect();
    }
    widths.iter().copied().max_by_key(|&width| widths.iter().filter(|&&other| other == width).count()).unwrap_or(1)
}
