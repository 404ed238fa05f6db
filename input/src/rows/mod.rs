//! The second stage: rows of cells, from text, JSON, NumPy, Parquet, Arrow or a data frame.

#[cfg(feature = "parquet")]
mod arrow;
mod asking;
mod choose;
mod files;
mod frame;
mod json;
mod names;
mod naming;
pub mod npy;
mod series;
mod sink;
mod text;

pub use files::{Files, Found, Place};
pub use frame::Frame;
pub use names::numbered;
pub use naming::NameReader;
pub use series::Series;
pub use text::log::LogLine;

use crate::cell::{Cell, Form};
use crate::error::{Error, Note};
use crate::message::Message;
use crate::options::{Format, ReadOptions};
use crate::source::Source;
use foldhash::fast::FixedState;
use names::Names;
use rmi_opt_table::SourceType;
use sink::{RowFault, Sink, Tally};
use std::hash::BuildHasher;
use std::ops::Range;

/// The rows that a file's layout and its columns are judged by.
const SAMPLE: usize = 100;

/// The bytes of text in a piece. Each column has a state for each piece, so more columns need more rows to repay it.
fn piece_size(columns: usize) -> usize {
    (columns << 12).clamp(256 << 10, 16 << 20)
}

/// A run of rows that any thread may go through, once.
type Piece<'a> = Box<dyn FnOnce(&mut Sink) -> Result<(), RowFault> + Send + 'a>;

/// The pieces of a file, in order. They end with any error.
type Pieces<'a> = Box<dyn Iterator<Item = Result<Piece<'a>, Error>> + Send + 'a>;

/// The rows of one format. They can be gone through any number of times, and none is kept in memory.
trait Rows: Sync {
    /// The rows of data, with the cells of the `wanted` columns.
    fn pieces<'a>(&'a self, wanted: &'a [usize]) -> Result<Pieces<'a>, Error>;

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
    pub format: String,
    /// Whether a point is hardly one between thousands, as where commas separate the cells.
    pub favours_point: bool,
    /// The columns that are read: the key's, any end's, the values', and those that name the groups.
    pub used: Vec<usize>,
    /// If the key was guessed among several columns, the others that could be keys.
    pub rivals: Option<Vec<usize>>,
    notes: Vec<Note>,
}

/// What a file turns out to hold.
enum Opened<'a> {
    Sheet(Sheet<'a>),
    /// No rows, but perhaps this last line, which may be a header.
    NoRows(String),
}

fn open<'a>(source: &'a Source, options: &ReadOptions) -> Result<Opened<'a>, Error> {
    let refuse = |flag| Err(say!("it is no text with delimiters, so `{}` does not apply; leave it out", flag).into());
    let held = source.held.as_deref().unwrap_or_default();
    let sheet = match (source.format, &source.keys) {
        (Some(Format::Text), _) => return text::open(source, options),
        _ if options.delimiter.is_some() => refuse("--delimiter"),
        _ if options.comment.is_some() => refuse("--comment"),
        (Some(Format::Json), _) => return json::open(held, options),
        _ if options.encoding.is_some() => refuse("--encoding"),
        (_, Some(keys)) => npy::of_bare_keys(held, keys).sheet(options),
        (Some(Format::Npy), _) => npy::open(held)?.0.sheet(options),
        #[cfg(feature = "parquet")]
        _ => arrow::open(source)?.using(options),
        #[cfg(not(feature = "parquet"))]
        _ => Err("it is Parquet or Arrow; build rmi-opt with --features parquet, or save the keys as CSV".into()),
    };
    sheet.map(Opened::Sheet)
}

impl<'a> Sheet<'a> {
    /// A sheet of which no column is used yet.
    fn new(rows: impl Rows + 'a, names: Names, types: Vec<Result<SourceType, String>>, format: String) -> Self {
        let (used, notes) = Default::default();
        Self { rows: Box::new(rows), names, types, format, favours_point: true, used, rivals: None, notes }
    }

    /// Uses the columns that the options name. If they name no key, one is chosen.
    fn using(mut self, options: &ReadOptions) -> Result<Self, Error> {
        self.used = options.other_columns().map(|name| self.names.find(name)).collect::<Result<_, _>>()?;
        let (key, rivals) = match &options.column {
            Some(name) => (self.names.find(name)?, None),
            None => choose::key(&self, options)?,
        };
        self.used.insert(0, key);
        for &column in &self.used {
            self.types[column].as_ref().map_err(|its_type| refusal(&self.names.flag(column), its_type))?;
        }
        Ok(Self { rivals, ..self })
    }

    /// Each column's first cells, or with `is_last` its last cell. A column that cannot be read has none.
    /// They end before any fault, which a pass over all the rows will report.
    pub fn sample(&self, is_last: bool) -> Vec<Vec<Cell<'static>>> {
        let readable = Vec::from_iter((0..self.types.len()).filter(|&column| self.types[column].is_ok()));
        let mut columns = vec![Vec::new(); self.types.len()];
        let take = &mut |_, cells: &[Cell]| {
            for (&column, cell) in readable.iter().zip(cells) {
                columns[column].truncate(if is_last { 0 } else { SAMPLE });
                columns[column].push(cell.owned());
            }
            if columns.iter().any(|cells| cells.len() >= SAMPLE) { Err("".into()) } else { Ok(()) }
        };
        let mut sink = Sink { take, options: &ReadOptions::default(), tally: Tally::default() };
        let mut pieces = self.rows.pieces(&readable).into_iter().flatten().flatten();
        let _ = pieces.try_for_each(|piece| piece(&mut sink));
        columns
    }

    /// For each column, a hash of its cell in each of these rows. A column is short if some cell could name no group.
    pub fn hashed_names(&self, rows: Range<usize>, options: &ReadOptions) -> Vec<Vec<u64>> {
        let others = (0..self.types.len()).filter(|&column| self.types[column].is_ok() && column != self.used[0]);
        let (wanted, hasher) = (Vec::from_iter([self.used[0]].into_iter().chain(others)), FixedState::default());
        let (mut columns, mut row) = (vec![Vec::new(); self.types.len()], 0);
        let take = &mut |_, cells: &[Cell]| {
            for (&column, cell) in wanted.iter().zip(cells).filter(|_| row >= rows.start) {
                let is_fraction =
                    matches!(cell.form, Form::Float(_)) || cell.plain_number().is_some_and(|it| it.0.power < 0);
                columns[column].extend((!is_fraction).then(|| hasher.hash_one(cell.name())));
            }
            row += 1;
            if row < rows.end { Ok(()) } else { Err("".into()) }
        };
        let mut sink = Sink { take, options, tally: Tally::default() };
        let _ = self.rows.pieces(&wanted).into_iter().flatten().flatten().try_for_each(|piece| piece(&mut sink));
        columns
    }
}

fn refusal(column: &str, its_type: &str) -> Message {
    say!(
        "column {} has the type {}, which a table cannot hold; convert it to numbers, times, text or \
         bytes, as with astype or cast, or choose another column",
        column,
        its_type
    )
}
