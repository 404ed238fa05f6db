//! Where a text file's keys are, and the way through them.

use super::delimiter::delimit;
use super::heading::{choose_column, first_row_of_keys};
use super::number::quoted;
use super::rows::{NO_DELIMITER, Row, Rows, line};
use super::sample::{cell, usual_width};
use crate::input::Fault;
use crate::input::options::ReadOptions;
use rmi_opt_runtime::KeyType;

/// Where a text's keys are.
pub struct Layout<'a> {
    text: &'a [u8],
    pub delimiter: u8,
    column: usize,
    /// The most cells that a row may fill.
    width: usize,
    /// The offset of the first row of keys.
    start: usize,
    /// The rows above it.
    above: Vec<Row>,
    name: Option<String>,
}

impl<'a> Layout<'a> {
    pub fn find(text: &'a [u8], key_type: Option<KeyType>, options: &ReadOptions) -> Result<Self, Fault> {
        let (delimiter, mut rows) = delimit(text, key_type, options)?;
        if rows.is_empty() {
            return Err("it is empty but for white space; an index needs at least one key".into());
        }
        let (column, header) = choose_column(text, &rows, options.column.as_deref())?;
        let width = usual_width(&rows);
        let first = header.map(|header| header + 1).or_else(|| first_row_of_keys(text, &rows, column, width));
        let Some(first) = first.filter(|&first| first < rows.len()) else {
            let last = &rows[rows.len() - 1];
            let (line, cell) = (line(text, last.offset), cell(last, column));
            return Err(format!(
                "it has no keys: down to {} on line {line}, nothing is a number; check the file and --column",
                quoted(&cell)
            ));
        };
        let start = rows[first].offset;
        rows.truncate(first);
        let name = rows.last().map(|header| cell(header, column)).filter(|name| !name.is_empty());
        let width = rows.last().map(|header| header.cells.len()).filter(|&cells| cells > 1).unwrap_or(width);
        Ok(Self { text, delimiter, column, width, start, above: rows, name })
    }

    fn rows(&self, mut visit: impl FnMut(&Row) -> Result<bool, Fault>) -> Result<(), Fault> {
        let (mut rows, mut row) = (Rows::new(self.text, self.start, self.delimiter), Row::default());
        while rows.next(&mut row)?
            && visit(&row).map_err(|why| format!("line {}: {why}", line(self.text, row.offset)))?
        {}
        Ok(())
    }

    /// Visits the key cell of every row. A fault gets its line.
    pub fn cells(&self, mut visit: impl FnMut(&[u8]) -> Result<(), Fault>) -> Result<(), Fault> {
        self.rows(|row| {
            if row.cells.len() > self.width && row.filled() > self.width {
                let (filled, width) = (row.filled(), self.width);
                return Err(format!(
                    "it has {filled} cells, not {width}; put quotes round cells that hold the delimiter"
                ));
            }
            visit(row.cells.get(self.column).unwrap_or_default()).map(|()| true)
        })
    }

    /// The row of the key at `position`.
    fn row_of_key(&self, mut position: usize) -> Option<Row> {
        let mut found = None;
        let visit = |row: &Row| {
            match position.checked_sub(1) {
                Some(next) => position = next,
                None => found = Some(row.clone()),
            }
            Ok(found.is_none())
        };
        self.rows(visit).ok().and(found)
    }

    pub fn line_of_key(&self, position: usize) -> Option<usize> {
        self.row_of_key(position).map(|row| line(self.text, row.offset))
    }

    /// Fails if the row of the key at `position` calls itself a total.
    pub fn refuse_total(&self, position: usize) -> Result<(), Fault> {
        let labelled = |row: &Row| {
            let words = ["total", "sum", "gesamt"];
            (0..row.cells.len()).any(|i| words.iter().any(|word| cell(row, i).to_lowercase().contains(word)))
        };
        match self.row_of_key(position).filter(labelled) {
            Some(row) => Err(format!(
                "line {}: it is the total of the rows above, not a key; remove it",
                line(self.text, row.offset)
            )),
            None => Ok(()),
        }
    }

    pub fn describe(&self) -> String {
        let kind = match self.delimiter {
            NO_DELIMITER => return "text".into(),
            b'\t' => "TSV".into(),
            b',' => "CSV".into(),
            other => format!("CSV with {:?}", char::from(other)),
        };
        format!("{kind}, column {}", self.name.as_deref().map_or((self.column + 1).to_string(), quoted))
    }

    /// Which lines were taken for a title or a header.
    pub fn note(&self) -> Option<String> {
        let (first, last) = (self.above.first()?, self.above.last()?);
        let text = quoted(&cell(last, self.column));
        Some(match [first, last].map(|row| line(self.text, row.offset)) {
            [first, last] if first == last => format!("took line {first} for a header ({text})"),
            [first, last] => format!("took lines {first} to {last} for a title and a header ({text})"),
        })
    }
}
