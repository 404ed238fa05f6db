//! Columns that are in memory: a data frame, a NumPy array, bare keys, or a batch of Arrow.

use super::names::Names;
use super::{Piece, Pieces, RowFault, Rows, Series, Sheet, Sink};
use crate::cell::Cell;
use crate::error::{Error, Weight};
use crate::options::ReadOptions;
use std::ops::Range;

/// The rows in a piece.
pub const PIECE_ROWS: usize = 16 << 10;

/// The cells that are read together. They stay in the first-level cache.
const CELLS: usize = 192;

/// Named columns of one length.
pub struct Frame<'a> {
    pub(super) columns: Vec<(String, Series<'a>)>,
    pub(super) len: usize,
    /// The format of its file. A program's frame has none.
    pub(super) format: Option<String>,
}

impl<'a> Frame<'a> {
    /// A name may be empty. Fails if there are no columns, or their lengths differ.
    pub fn new(columns: Vec<(String, Series<'a>)>) -> Result<Self, String> {
        let mut counts = columns.iter().filter_map(|(name, column)| Some((name, column.count()?)));
        let (first, len) = counts.next().ok_or("it has no column of numbers, times, text or bytes; give one")?;
        if let Some((name, count)) = counts.find(|other| other.1 != len) {
            return Err(format!("column {name:?} has {count} rows, and {first:?} has {len}; give them one length"));
        }
        Ok(Self { columns, len, format: None })
    }

    /// Where a row is, for programmers.
    pub fn place_of(row: usize) -> String {
        format!("row {row} (from 0)")
    }

    pub(super) fn sheet(self, options: &ReadOptions) -> Result<Sheet<'a>, Error> {
        let (names, types) = self.columns.iter().map(|(name, it)| (name.clone(), it.its_type.clone())).unzip();
        let (names, guessed) = (Names::new(names), Vec::from_iter(self.columns.iter().map(|it| it.1.is_guessed)));
        // A program's columns are often named by numbers, and then either reading may be the one that was meant.
        for wanted in options.column.iter().chain(options.other_columns()).filter(|it| it.parse::<usize>().is_ok()) {
            if self.format.is_none() && names.all[names.find(wanted)?] != *wanted && names.all.contains(wanted) {
                return Err(
                    format!("{wanted} is the number of one column and the name of another; rename that one").into()
                );
            }
        }
        let format = self.format.clone().unwrap_or("a data frame".into());
        let mut sheet = Sheet::new(self, names, types, format).using(options)?;
        let note = |at| Weight::Guess.note(format!("took column {} for binary, since it is no UTF-8 text", at + 1));
        sheet.notes.extend(sheet.used.iter().filter(|&&column| guessed[column]).map(note));
        Ok(sheet)
    }
}

/// Gives `sink` some rows of these columns. A row's spot is its number plus `first`.
pub fn visit(columns: &[&Series], rows: Range<usize>, first: usize, sink: &mut Sink) -> Result<(), RowFault> {
    // A few rows are read together, so that a column's type is matched once for all of them.
    let (width, together) = (columns.len().max(1), (CELLS / columns.len().max(1)).max(1));
    let mut cells = vec![Cell::default(); together * width];
    for start in rows.clone().step_by(together) {
        let own = start..rows.end.min(start + together);
        let filled = columns
            .iter()
            .enumerate()
            .map(|(at, column)| column.fill(own.clone(), &mut cells[at..].iter_mut().step_by(width)).err());
        let fault = filled.flatten().min_by_key(|fault| fault.0);
        for (row, cells) in (start..fault.as_ref().map_or(own.end, |fault| fault.0)).zip(cells.chunks(width)) {
            sink.row(first + row, &cells[..columns.len()])?;
        }
        fault.map_or(Ok(()), |(row, why)| Err((first + row, why.into())))?;
    }
    Ok(())
}

impl std::fmt::Debug for Frame<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} rows of {} columns", self.len, self.columns.len())
    }
}

impl Rows for Frame<'_> {
    fn pieces<'a>(&'a self, wanted: &'a [usize]) -> Result<Pieces<'a>, Error> {
        Ok(Box::new((0..self.len).step_by(PIECE_ROWS).map(move |start| {
            let columns = Vec::from_iter(wanted.iter().map(|&column| &self.columns[column].1));
            Ok(Box::new(move |sink: &mut Sink| visit(&columns, start..self.len.min(start + PIECE_ROWS), 0, sink))
                as Piece)
        })))
    }

    fn place(&self, row: usize) -> String {
        if self.format.is_some() { format!("row {}", row + 1) } else { Self::place_of(row) }
    }
}
