//! Columns that are in memory: a data frame, a NumPy array, bare keys, or a batch of Arrow.

use super::names::Names;
use super::{Piece, Pieces, Rows, Series, Sheet, Visit};
use crate::cell::Cell;
use crate::error::{Fault, Weight};
use crate::options::ReadOptions;
use std::fmt;
use std::ops::Range;

/// The rows in a piece.
pub const PIECE_ROWS: usize = 16 << 10;

/// Named columns of one length.
pub struct Frame<'a> {
    names: Vec<String>,
    columns: Vec<Series<'a>>,
    len: usize,
    /// The format of its file. A program's frame has none.
    format: Option<String>,
}

impl<'a> Frame<'a> {
    /// A name may be empty. Fails if there are no columns, or their lengths differ.
    pub fn new(columns: Vec<(String, Series<'a>)>) -> Result<Self, String> {
        let (names, columns): (Vec<_>, Vec<_>) = columns.into_iter().unzip();
        let mut counts = names.iter().zip(&columns).filter_map(|(name, column)| Some((name, column.count()?)));
        let (first, len) = counts.next().ok_or("it has no column of numbers, times, text or bytes; give one")?;
        if let Some((name, count)) = counts.find(|other| other.1 != len) {
            return Err(format!("column {name:?} has {count} rows, and {first:?} has {len}; give them one length"));
        }
        Ok(Self { names, columns, len, format: None })
    }

    /// Columns of a file, each of `len` rows.
    pub(super) fn of_file(columns: Vec<(String, Series<'a>)>, len: usize, format: String) -> Self {
        let (names, columns) = columns.into_iter().unzip();
        Self { names, columns, len, format: Some(format) }
    }

    /// Where a row is, for programmers.
    pub fn place_of(row: usize) -> String {
        format!("row {row} (from 0)")
    }

    pub(super) fn sheet(self, options: &ReadOptions) -> Result<Sheet<'a>, Fault> {
        let (names, types) =
            (Names::new(self.names.clone()), self.columns.iter().map(|it| it.its_type.clone()).collect());
        // A program's columns are often named by numbers, and then either reading may be the one that was meant.
        for wanted in options.column.iter().chain(options.other_columns()).filter(|it| it.parse::<usize>().is_ok()) {
            if self.format.is_none() && names.all[names.find(wanted)?] != *wanted && names.all.contains(wanted) {
                return Err(format!("{wanted} is the number of one column and the name of another; rename that one"));
            }
        }
        let guessed = Vec::from_iter(self.columns.iter().map(Series::is_guessed_binary));
        let format = self.format.clone().unwrap_or("a data frame".into());
        let mut sheet = Sheet::new(self, names, types, format).using(None, options)?;
        let note =
            |column| Weight::Guess.note(format!("took column {} for binary, since it is no UTF-8 text", column + 1));
        sheet.notes.extend(sheet.used.iter().filter(|&&column| guessed[column]).map(note));
        Ok(sheet)
    }
}

/// Visits some rows of these columns. A row's spot is its number plus `first`.
pub fn visit_rows(
    columns: &[&Series],
    rows: Range<usize>,
    first: usize,
    of: &dyn Rows,
    visit: Visit,
) -> Result<(), Fault> {
    let mut cells = vec![Cell::default(); columns.len()];
    for row in rows {
        for (cell, column) in cells.iter_mut().zip(columns) {
            *cell = column.cell(row).map_err(|why| format!("{}: {why}", of.place(first + row)))?;
        }
        if !visit(first + row, &cells)? {
            break;
        }
    }
    Ok(())
}

impl fmt::Debug for Frame<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} rows of {:?}", self.len, self.names)
    }
}

impl Rows for Frame<'_> {
    fn pieces<'a>(&'a self, wanted: &'a [usize]) -> Result<Pieces<'a>, Fault> {
        let piece = move |start: usize| -> Result<Piece, Fault> {
            let (columns, end) =
                (Vec::from_iter(wanted.iter().map(|&it| &self.columns[it])), self.len.min(start + PIECE_ROWS));
            Ok(Box::new(move |_, visit| visit_rows(&columns, start..end, 0, self, visit)))
        };
        Ok(Box::new((0..self.len).step_by(PIECE_ROWS).map(piece)))
    }

    fn place(&self, row: usize) -> String {
        if self.format.is_some() { format!("row {}", row + 1) } else { Self::place_of(row) }
    }
}
