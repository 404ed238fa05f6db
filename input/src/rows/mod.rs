//! The second stage: rows of cells, from text, JSON, NumPy, Parquet, Arrow or a data frame.

#[cfg(feature = "parquet")]
mod arrow;
mod choose;
mod files;
mod frame;
mod json;
mod names;
pub mod npy;
mod series;
mod tally;
mod text;

pub use files::{Files, Found, Place};
pub use frame::Frame;
pub use series::Series;

use crate::cell::Cell;
use crate::error::{Fault, Note};
use crate::options::{Format, ReadOptions};
use crate::schema::SourceType;
use crate::source::Source;
use choose::KeyChoice;
use names::Names;
use tally::Tally;

/// The bytes of text in a piece. Its cells then stay in one core's cache.
const PIECE: usize = 256 << 10;

/// Is given a row's spot and the cells that were asked for, and says whether to go on.
/// A spot is whatever [`Rows::place`] needs: a line, a byte or a row's number.
type Visit<'a> = &'a mut dyn FnMut(usize, &[Cell]) -> Result<bool, Fault>;

/// A run of rows that any thread may go through, once.
type Piece<'a> = Box<dyn FnOnce(&mut Tally, Visit) -> Result<(), Fault> + Send + 'a>;

/// The pieces of a file, in order. Nothing is asked for after an error.
type Pieces<'a> = Box<dyn Iterator<Item = Result<Piece<'a>, Fault>> + Send + 'a>;

/// The rows of one format. They can be gone through any number of times, and none is kept in memory.
trait Rows: Sync {
    /// The rows of data, with the cells of the `wanted` columns.
    fn pieces<'a>(&'a self, wanted: &'a [usize]) -> Result<Pieces<'a>, Fault>;

    /// Where a row is, for people, as "line 3".
    fn place(&self, spot: usize) -> String {
        format!("row {}", spot + 1)
    }
}

/// One file's rows and columns.
pub struct Sheet<'a> {
    rows: Box<dyn Rows + 'a>,
    pub names: Names,
    /// The type of each column, or the name of a type that no table can hold.
    types: Vec<Result<SourceType, String>>,
    /// The format, for people.
    format: String,
    /// Whether a point is hardly one between thousands, as where commas separate the cells.
    pub favours_point: bool,
    /// The columns that are read: the key's, any end's, and the values'.
    pub used: Vec<usize>,
    /// If the key was guessed among several columns, the others that could be keys.
    pub rivals: Option<Vec<usize>>,
    notes: Vec<Note>,
}

impl<'a> Sheet<'a> {
    /// The sheet of a file, unless that has neither rows nor columns.
    fn open(source: &'a Source, options: &ReadOptions) -> Result<Option<Self>, Fault> {
        let refuse = |flag| Err(format!("it is no text with delimiters, so {flag} does not apply; leave it out"));
        let held = source.held.as_deref().unwrap_or_default();
        match (source.format, &source.keys) {
            (Some(Format::Text), _) => text::open(source, options),
            _ if options.delimiter.is_some() => refuse("--delimiter"),
            _ if options.comment.is_some() => refuse("--comment"),
            (Some(Format::Json), _) => json::open(held, options),
            _ if options.encoding.is_some() => refuse("--encoding"),
            (_, Some(keys)) => npy::of_bare_keys(held, keys).sheet(options).map(Some),
            (Some(Format::Npy), _) => npy::open(held)?.0.sheet(options).map(Some),
            #[cfg(feature = "parquet")]
            _ => arrow::open(source, options).map(Some),
            #[cfg(not(feature = "parquet"))]
            (format, _) => Err(format!(
                "it is {} file, which needs rmi-opt's Cargo feature `parquet`; build with --features parquet, or save \
                 the keys as CSV",
                if format == Some(Format::Arrow) { "an Arrow" } else { "a Parquet" }
            )),
        }
    }

    /// A sheet of which no column is used yet.
    fn new(rows: impl Rows + 'a, names: Names, types: Vec<Result<SourceType, String>>, format: String) -> Self {
        let (used, notes) = (Vec::new(), Vec::new());
        Self { rows: Box::new(rows), names, types, format, favours_point: true, used, rivals: None, notes }
    }

    /// Uses the columns that the options name, with `key` or else the one that [`choose::key`] takes.
    fn using(self, key: Option<KeyChoice>, options: &ReadOptions) -> Result<Self, Fault> {
        let KeyChoice { column, rivals } = key.map_or_else(|| choose::key(&self, options), Ok)?;
        let others = options.other_columns().map(|name| self.names.find(name));
        let used: Vec<usize> = [Ok(column)].into_iter().chain(others).collect::<Result<_, _>>()?;
        for &column in &used {
            self.types[column].as_ref().map_err(|its_type| refusal(&self.names.flag(column), its_type))?;
        }
        Ok(Self { used, rivals, ..self })
    }

    /// Visits rows one by one, with a cell for each column. A column that cannot be read has missing ones.
    fn each_row(&self, visit: Visit) -> Result<(), Fault> {
        let readable = Vec::from_iter((0..self.types.len()).filter(|&column| self.types[column].is_ok()));
        let (mut row, mut goes_on) = (vec![Cell::default(); self.types.len()], true);
        let mut pieces = self.rows.pieces(&readable)?;
        while goes_on && let Some(piece) = pieces.next() {
            piece?(&mut Tally::default(), &mut |spot, cells| {
                readable.iter().zip(cells).for_each(|(&column, cell)| row[column] = cell.owned());
                visit(spot, &row).inspect(|&more| goes_on = more)
            })?;
        }
        Ok(())
    }

    /// Its first rows, whole. They end before any fault, which a pass over all the rows will report.
    pub fn sample(&self) -> Vec<Vec<Cell<'static>>> {
        let mut sample = Vec::new();
        let _ = self.each_row(&mut |_, row| {
            sample.push(row.iter().map(Cell::owned).collect());
            Ok(!choose::is_full(sample.len(), row.len()))
        });
        sample
    }
}

fn refusal(column: &str, its_type: &str) -> Fault {
    format!(
        "column {column} has the type {its_type}, which a table cannot hold; convert it to numbers, times, text or \
         bytes, as with astype or cast, or choose another column"
    )
}
