//! How to read a table.

use crate::cell::{Cell, check_format};
use crate::message::Message;
use crate::source::encoding::Encoding;
use rmi_opt_runtime::KeyType;
use rmi_opt_runtime::internal::ValueType;
use rmi_opt_table::layout::Overlaps;
use rmi_opt_table::{Decimal, KeySchema, Kind, Unit, choose, named};
use std::str::FromStr;

/// Each field is the flag of that name; `kind` is `--as`.
#[derive(Clone, Debug, Default, PartialEq)]
#[allow(missing_docs)]
pub struct ReadOptions {
    pub key_type: Option<KeyType>,
    pub column: Option<String>,
    pub format: Option<Format>,
    pub encoding: Option<Encoding>,
    pub decimal: Option<Decimal>,
    pub delimiter: Option<Delimiter>,
    pub comment: Option<String>,
    pub kind: Option<Kind>,
    pub unit: Option<Unit>,
    pub date_format: Option<String>,
    pub values: Vec<ValueSpec>,
    pub end: Option<End>,
    pub empty_end: Option<EmptyEnd>,
    pub by: Vec<String>,
    pub prefix: bool,
    pub overlaps: Option<Overlaps>,
    pub skip_empty: bool,
    pub sort: bool,
    pub dedup: bool,
    /// The names of the flags that were given, for messages.
    pub flags: Vec<&'static str>,
    /// No flag: whether the file holds the queries of `--queries`.
    pub are_queries: bool,
}

impl ReadOptions {
    /// The columns of the ends, the values and the groups.
    pub(crate) fn other_columns(&self) -> impl Iterator<Item = &String> {
        self.end.iter().map(|end| &end.column).chain(self.values.iter().map(|value| &value.column)).chain(&self.by)
    }

    /// Where the values start among the columns that are read, after the key and any end.
    pub(crate) fn first_value(&self) -> usize {
        1 + usize::from(self.end.is_some())
    }

    /// Where the names of the groups start among the columns that are read, after the values.
    pub(crate) fn first_name(&self) -> usize {
        self.first_value() + self.values.len()
    }

    /// The kind of key that the options ask for, if they do.
    pub(crate) fn wanted_kind(&self) -> Option<Kind> {
        self.kind.or(self.prefix.then_some(Kind::Text)).or(self.date_format.as_ref().map(|_| Kind::Time))
    }

    /// Whether a row's key may be any word, and so cannot tell the row from a header.
    pub(crate) fn has_text_keys(&self) -> bool {
        self.prefix || self.kind == Some(Kind::Text)
    }

    /// Whether `--skip-empty` passes over the row with these cells.
    #[inline(always)]
    pub(crate) fn skips(&self, cells: &[Cell]) -> bool {
        let has_no_group = || cells.iter().skip(self.first_name()).take(self.by.len()).any(Cell::is_null);
        self.skip_empty && (cells[0].has_no_key(self.wanted_kind().unwrap_or_default()) || has_no_group())
    }

    /// The rule for overlaps. The longest prefix is the narrowest range.
    pub(crate) fn rule(&self) -> Option<Overlaps> {
        self.overlaps.or(self.prefix.then_some(Overlaps::Narrowest))
    }

    /// Whether the rows may come in any order. A rule for overlaps goes by the file's order, so it cannot ask for another.
    pub(crate) fn sorts(&self) -> bool {
        self.sort || self.rule().is_some()
    }

    /// The first flag given that only means something for rows of cells.
    pub(crate) fn flag_for_cells(&self) -> Option<&'static str> {
        self.flags.iter().copied().find(|flag| !["key-type", "format", "sort", "dedup"].contains(flag))
    }

    pub(crate) fn check(&self) -> Result<(), Message> {
        match self.wanted_kind() {
            _ if self.end.is_some() && self.values.is_empty() => {
                Err("an end column makes the ranges of a map, which needs `--value` too".into())
            }
            _ if self.overlaps.is_some() && self.values.is_empty() => {
                Err("`--overlaps` is for the ranges of a map, which needs `--value` too".into())
            }
            _ if self.comment.as_ref().is_some_and(|mark| mark.trim().is_empty() || mark.contains('"')) => {
                Err("`--comment` takes a mark such as # or //, or none".into())
            }
            _ if !self.by.is_empty() && self.values.is_empty() => {
                Err("`--by` makes the groups of a map, which needs `--value` too".into())
            }
            _ if self.prefix && self.values.is_empty() => {
                Err("`--prefix` makes a map, which needs `--value` too; that may name the key's own column".into())
            }
            Some(kind) if self.prefix && !matches!(kind, Kind::Text | Kind::Hex) => {
                Err(say!("`--prefix` is for text and for hex, not for `--as {}`; leave one out", kind))
            }
            Some(kind)
                if let Some(key_type) = self.key_type
                    && !(KeySchema { kind, prefixes: self.prefix, ..KeySchema::default() }).form().takes(key_type) =>
            {
                Err(say!(
                    "text is held as bytes, and prefixes in hex as u64 or u128; leave out `--key-type {}`",
                    key_type
                ))
            }
            Some(kind) if kind != Kind::Time && (self.unit.is_some() || self.date_format.is_some()) => {
                Err(say!("`--unit` and `--date-format` are for times, not for `--as {}`; leave them out", kind))
            }
            _ => self.date_format.as_deref().map_or(Ok(()), check_format),
        }
    }
}

named! {
    /// What a file is, where its contents leave a doubt.
    Format, "format": Sosd = "sosd", Raw = "raw", Npy = "npy", Text = "text", Json = "json",
        Parquet = "parquet", Arrow = "arrow"
}
named! {
    /// What a range with no end holds: its start alone, or all from there on.
    EmptyEnd, "meaning of an empty end": Start = "start", Open = "open"
}

/// A key type by its name.
pub fn parse_key_type(text: &str) -> Result<KeyType, String> {
    choose("key type", text, &KeyType::ALL.iter().map(|&key| (key.name(), key)).collect::<Vec<_>>())
}

/// What separates the cells of a row.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Delimiter {
    /// One ASCII character.
    Byte(u8),
    /// Any run of spaces and tabs.
    Space,
}

impl FromStr for Delimiter {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text.as_bytes() {
            b"space" | b" " => Ok(Self::Space),
            b"tab" | b"\\t" => Ok(Self::Byte(b'\t')),
            &[byte] if !b"\"\r\n\0".contains(&byte) => Ok(Self::Byte(byte)),
            _ => Err(format!(
                "{text:?} cannot be a delimiter; give space, tab, or one ASCII character other than a quote"
            )),
        }
    }
}

/// The column that holds each range's end.
#[derive(Clone, Debug, PartialEq)]
pub struct End {
    /// The column's name or number.
    pub column: String,
    /// Whether the range holds its end.
    pub inclusive: bool,
}

/// A column of a map's values. Written `COLUMN[:TYPE]`.
#[derive(Clone, Debug, PartialEq)]
pub struct ValueSpec {
    /// The column's name or number.
    pub column: String,
    /// The values' type, unless the cells are to decide it.
    pub value_type: Option<ValueType>,
}

impl From<&str> for ValueSpec {
    /// What follows a colon is part of the name unless it is a type.
    fn from(text: &str) -> Self {
        match text.rsplit_once(':').and_then(|(column, name)| Some((column, ValueType::named(name)?))) {
            Some((column, value_type)) => Self { column: column.into(), value_type: Some(value_type) },
            None => Self { column: text.into(), value_type: None },
        }
    }
}
