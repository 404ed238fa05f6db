//! The second stage: rows of cells, from text, JSON, NumPy, Parquet or Arrow, and which column holds the keys.

#[cfg(feature = "parquet")]
mod arrow;
mod cells;
mod chain;
mod choose;
#[cfg(feature = "parquet")]
mod frame;
mod json;
pub mod npy;
mod row;
mod text;

pub use cells::Cells;
pub use chain::Chain;
pub use choose::{KeyChoice, in_sheet};
#[cfg(feature = "parquet")]
pub use frame::{Frame, Series};
pub use row::{Row, Spot};

use crate::bytes::Bytes;
use crate::error::{Fault, Note};
use crate::keys::Unit;
use crate::options::{Format, Kind, ReadOptions};
use rmi_opt_runtime::KeyType;
use rmi_opt_runtime::internal::ValueType;

/// Is given one row after another, and says whether to go on.
pub type Visit<'a> = &'a mut dyn FnMut(&Row) -> Result<bool, Fault>;

/// What a format says of a column, where cells of text would not.
#[derive(Clone, Copy, Default)]
pub struct Declared {
    pub key_type: Option<KeyType>,
    pub kind: Option<Kind>,
    /// The unit of times, if the format's own is to be the default.
    pub unit: Option<Unit>,
    /// The type of its values, unless that depends on the cells.
    pub value_type: Option<ValueType>,
    /// Whether a point is hardly one between thousands, as where commas separate the cells.
    pub favours_point: bool,
}

impl Declared {
    const TYPED: Self = Self { key_type: None, kind: None, unit: None, value_type: None, favours_point: true };

    /// A column of numbers. As values, all floats are `f64`, and integers are signed only if some is negative.
    fn numbers(key_type: KeyType) -> Self {
        let value_type = matches!(key_type, KeyType::F32 | KeyType::F64).then_some(ValueType::F64);
        Self { key_type: Some(key_type), value_type, ..Self::TYPED }
    }

    const BOOL: Self = Self { value_type: Some(ValueType::Bool), ..Self::TYPED };

    /// What the column's times are counted in.
    pub fn counted_in(self, options: &ReadOptions) -> Unit {
        options.unit.or(self.unit).unwrap_or(Unit::SECONDS)
    }

    /// A column whose values are text.
    fn spelt(kind: Option<Kind>) -> Self {
        Self { kind, value_type: Some(ValueType::Str), ..Self::TYPED }
    }

    fn refusal(column: &str, its_type: &str) -> Fault {
        format!(
            "column {column} has the type {its_type}, which a table cannot hold; convert it to numbers, times, text or \
             bytes, as with astype or cast, or choose another column"
        )
    }
}

/// The rows of a file, which can be gone through any number of times. None of them is kept in memory.
pub trait Sheet {
    /// Visits the rows of data. Cells of other columns than `wanted` may be left empty. A fault gets its row's place.
    fn rows(&self, wanted: &[usize], visit: Visit) -> Result<(), Fault>;

    /// Where a row is, for people, as "line 3".
    fn place(&self, spot: Spot) -> String {
        format!("row {}", spot.start + 1)
    }

    /// The bytes of its file up to a row's end, and those in all, if the format can tell.
    fn progress(&self, _row: &Row) -> Option<(usize, usize)> {
        None
    }

    /// The name of each column, or an empty one.
    fn names(&self) -> &[String];

    /// A column's name, or else its number from 1.
    fn label(&self, column: usize) -> String {
        self.names().get(column).filter(|name| !name.is_empty()).cloned().unwrap_or_else(|| (column + 1).to_string())
    }

    /// The column with this name, or this number from 1.
    fn find(&self, wanted: &str) -> Result<usize, Fault> {
        choose::find_column(self.names(), wanted)
    }

    /// Fails if the column has a type that no table can hold.
    fn declared(&self, column: usize) -> Result<Declared, Fault>;

    /// The format, for people.
    fn format(&self) -> String;

    /// What was skipped or assumed, once the rows have been gone through.
    fn notes(&self) -> Vec<Note> {
        Vec::new()
    }
}

/// The sheet of a file that is not bare keys, and its key column.
pub fn open<'a>(
    bytes: &'a Bytes,
    format: Format,
    key_type: Option<KeyType>,
    options: &ReadOptions,
) -> Result<(Box<dyn Sheet + 'a>, KeyChoice), Fault> {
    let sheet: Box<dyn Sheet> = match format {
        Format::Text => {
            return text::Layout::find(bytes, key_type, options)
                .map(|(layout, choice)| (Box::new(layout) as _, choice));
        }
        _ if options.delimiter.is_some() => {
            return Err(format!("it is {format}, so --delimiter does not apply; leave it out"));
        }
        Format::Json => Box::new(json::Json::new(bytes, options)?),
        _ if options.encoding.is_some() => {
            return Err(format!("it is {format}, so --encoding does not apply; leave it out"));
        }
        Format::Npy => Box::new(npy::Array::new(bytes)?),
        #[cfg(feature = "parquet")]
        Format::Parquet | Format::Arrow => Box::new(arrow::Batches::new(bytes, format)?),
        _ => {
            let name = if format == Format::Arrow { "an Arrow" } else { "a Parquet" };
            return Err(format!(
                "it is {name} file, which needs rmi-opt's Cargo feature `parquet`; build with --features parquet, or \
                 save the keys as CSV"
            ));
        }
    };
    let choice = in_sheet(&*sheet, options)?;
    Ok((sheet, choice))
}
