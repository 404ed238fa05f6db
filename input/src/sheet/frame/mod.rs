//! A data frame: columns that another program holds in memory.

mod series;

pub use series::Series;

use super::choose::find_column;
use super::{Declared, Row, Sheet, Spot, Visit};
use crate::error::{Fault, Note};
use std::fmt;

/// Named columns of one length.
pub struct Frame<'a> {
    names: Vec<String>,
    columns: Vec<Series<'a>>,
    len: usize,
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
        Ok(Self { names, columns, len })
    }

    /// Where a row is, for programmers.
    pub fn place_of(row: usize) -> String {
        format!("row {row} (from 0)")
    }
}

impl fmt::Debug for Frame<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} rows of {:?}", self.len, self.names)
    }
}

impl Sheet for Frame<'_> {
    fn rows(&self, wanted: &[usize], visit: Visit) -> Result<(), Fault> {
        wanted.iter().try_for_each(|&column| self.declared(column).map(drop))?;
        let (mut row, mut room) = (Row::default(), String::new());
        for at in 0..self.len {
            row.reuse(at..at + 1);
            let fill = |&column: &usize| self.columns[column].cell(at, &mut room).map(|cell| row.set(column, cell));
            let visited = wanted.iter().try_for_each(fill).and_then(|()| visit(&row));
            if !visited.map_err(|why| format!("{}: {why}", Self::place_of(at)))? {
                break;
            }
        }
        Ok(())
    }

    fn place(&self, spot: Spot) -> String {
        Self::place_of(spot.start)
    }

    fn names(&self) -> &[String] {
        &self.names
    }

    /// A program's columns are often named by numbers, and then either reading may be the one that was meant.
    fn find(&self, wanted: &str) -> Result<usize, Fault> {
        let column = find_column(&self.names, wanted)?;
        if self.names[column] != wanted && self.names.iter().any(|name| name == wanted) {
            return Err(format!("{wanted} is the number of one column and the name of another; rename that one"));
        }
        Ok(column)
    }

    fn declared(&self, column: usize) -> Result<Declared, Fault> {
        self.columns[column].declared(&self.label(column))
    }

    fn notes(&self) -> Vec<Note> {
        self.columns.iter().zip(1..).filter_map(|(column, number)| column.note(number)).collect()
    }

    fn format(&self) -> String {
        "a data frame".into()
    }
}
