//! The groups of flags that several commands share.

use crate::settings::Style;
use clap::Args;
use rmi_opt_input::{Delimiter, EmptyEnd, Encoding, End, Format, ReadOptions, parse_key_type};
use rmi_opt_runtime::KeyType;
use rmi_opt_table::{Decimal, Kind, Unit};

#[derive(Args)]
#[command(next_help_heading = "Reading tables")]
pub struct Reading {
    /// The key's column or JSON field: its name, or its number from 1
    #[arg(long, value_name = "NAME|N")]
    column: Option<String>,
    /// u32, u64, u128, i32, i64, f32, f64, or bytes16, 20, 24, 28 or 32 [default: from the file]
    #[arg(long, value_name = "TYPE", value_parser = parse_key_type)]
    key_type: Option<KeyType>,
    /// What the keys are: number, hex, time, ip or uuid [default: from the file]
    #[arg(long = "as", value_name = "KIND")]
    kind: Option<Kind>,
    /// What times are counted in: s, ms, us or ns [default: that of a typed column, or s]
    #[arg(long)]
    unit: Option<Unit>,
    /// How dates are written, such as %d/%m/%Y
    #[arg(long, value_name = "FORMAT")]
    date_format: Option<String>,
    /// Pass over rows that have no key, and count them
    #[arg(long)]
    skip_empty: bool,
    /// What a range with no end holds: its start alone, or all keys from there on
    #[arg(long, value_name = "start|open")]
    empty_end: Option<EmptyEnd>,
    /// Sort the keys first; positions then refer to the sorted table
    #[arg(long)]
    sort: bool,
    /// Keep one of each run of equal keys
    #[arg(long)]
    dedup: bool,
    /// sosd, raw, npy, text, json, parquet or arrow [default: from the file]
    #[arg(long)]
    format: Option<Format>,
    /// The encoding of a text file, such as windows-1251 or shift_jis [default: by its byte-order mark, or UTF-8]
    #[arg(long, value_name = "NAME")]
    encoding: Option<Encoding>,
    /// The decimal mark of a text file, point or comma; the other then separates thousands
    #[arg(long, value_name = "MARK")]
    decimal: Option<Decimal>,
    /// What separates columns: a character, space or tab [default: from the file]
    #[arg(long, value_name = "CHARACTER")]
    delimiter: Option<Delimiter>,
    /// What starts a comment anywhere in a line, such as # or //; or none [default: from the file]
    #[arg(long, value_name = "MARK|none", allow_hyphen_values = true)]
    comment: Option<String>,
}

impl Reading {
    pub fn options(&self) -> ReadOptions {
        let Self {
            key_type, kind, unit, skip_empty, empty_end, sort, dedup, format, encoding, decimal, delimiter, ..
        } = *self;
        let (column, date_format) = (self.column.clone(), self.date_format.clone());
        ReadOptions {
            key_type,
            column,
            kind,
            unit,
            date_format,
            format,
            encoding,
            decimal,
            delimiter,
            comment: self.comment.clone(),
            empty_end,
            skip_empty,
            sort,
            dedup,
            ..ReadOptions::default()
        }
    }
}

#[derive(Args)]
#[command(next_help_heading = "Maps")]
pub struct Mapping {
    /// Make a map, whose `get` gives this column's value; repeat it for several. TYPE is u8 to u64, i8 to i64, f32, f64,
    /// bool, char or str
    #[arg(long = "value", value_name = "COLUMN[:TYPE]")]
    values: Vec<String>,
    /// The rows are ranges, and this column has the last key of each
    #[arg(long, value_name = "COLUMN")]
    end: Option<String>,
    /// The same, where the column has the first key after each
    #[arg(long, value_name = "COLUMN", conflicts_with = "end")]
    end_exclusive: Option<String>,
}

impl Mapping {
    pub fn options(&self, reading: &Reading) -> ReadOptions {
        let end =
            self.end.clone().or(self.end_exclusive.clone()).map(|column| End { column, inclusive: self.end.is_some() });
        ReadOptions {
            values: self.values.iter().map(|value| value.as_str().into()).collect(),
            end,
            ..reading.options()
        }
    }
}

#[derive(Args)]
#[command(next_help_heading = "The module")]
pub struct Styling {
    /// Add extern "C" functions, and write their header beside the module
    #[arg(long)]
    c_abi: bool,
    /// Where the module finds the runtime, if your crate renames or re-exports it
    #[arg(long, value_name = "PATH")]
    runtime_path: Option<String>,
}

impl Styling {
    pub fn style(&self) -> crate::Result<Style> {
        let style = Style { runtime_path: self.runtime_path.clone(), c_abi: self.c_abi };
        style.check().map(|()| style)
    }
}
