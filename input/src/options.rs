//! How to read a table.

use crate::cell::check_format;
use crate::message::Message;
use crate::source::encoding::Encoding;
use rmi_opt_runtime::KeyType;
use rmi_opt_runtime::internal::ValueType;
use rmi_opt_table::{Decimal, Kind, Unit, choose, named};
use std::fmt;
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
    pub skip_empty: bool,
    pub sort: bool,
    pub dedup: bool,
    /// No flag: whether the file holds the queries of `--queries`.
    pub are_queries: bool,
}

impl ReadOptions {
    /// The options as the command's flags, each with its value if it takes one.
    pub fn flags(&self) -> Vec<(&'static str, Option<String>)> {
        fn text(value: Option<impl ToString>) -> Option<String> {
            value.map(|value| value.to_string())
        }
        let valued = [
            ("--key-type", text(self.key_type)),
            ("--column", self.column.clone()),
            ("--format", text(self.format)),
            ("--encoding", text(self.encoding)),
            ("--decimal", text(self.decimal)),
            ("--delimiter", text(self.delimiter)),
            ("--comment", self.comment.clone()),
            ("--as", text(self.kind)),
            ("--unit", text(self.unit)),
            ("--date-format", self.date_format.clone()),
            ("--empty-end", text(self.empty_end)),
        ];
        let end = self
            .end
            .iter()
            .map(|end| (if end.inclusive { "--end" } else { "--end-exclusive" }, Some(end.column.clone())));
        let values = self.values.iter().map(|value| ("--value", Some(value.to_string())));
        let switches = [("--skip-empty", self.skip_empty), ("--sort", self.sort), ("--dedup", self.dedup)]
            .into_iter()
            .filter(|switch| switch.1);
        let valued = valued.into_iter().filter(|flag| flag.1.is_some());
        valued.chain(end).chain(values).chain(switches.map(|switch| (switch.0, None))).collect()
    }

    /// The options as the words of a command.
    pub fn words(&self) -> Vec<String> {
        self.flags().into_iter().flat_map(|(flag, value)| [Some(flag.into()), value]).flatten().collect()
    }

    /// The inverse of [`ReadOptions::words`]. A flag's last value counts, and other words are passed over.
    pub fn from_words(words: &[String]) -> Self {
        let (mut options, mut words) = (Self::default(), words.iter());
        while let Some(flag) = words.next() {
            let mut value = || words.next().cloned().unwrap_or_default();
            match flag.as_str() {
                "--key-type" => options.key_type = parse_key_type(&value()).ok(),
                "--column" => options.column = Some(value()),
                "--format" => options.format = value().parse().ok(),
                "--encoding" => options.encoding = value().parse().ok(),
                "--decimal" => options.decimal = value().parse().ok(),
                "--delimiter" => options.delimiter = value().parse().ok(),
                "--comment" => options.comment = Some(value()),
                "--as" => options.kind = value().parse().ok(),
                "--unit" => options.unit = value().parse().ok(),
                "--date-format" => options.date_format = Some(value()),
                "--end" | "--end-exclusive" => options.end = Some(End { column: value(), inclusive: flag == "--end" }),
                "--value" => options.values.push(value().as_str().into()),
                "--empty-end" => options.empty_end = value().parse().ok(),
                "--skip-empty" => options.skip_empty = true,
                "--sort" => options.sort = true,
                "--dedup" => options.dedup = true,
                _ => {}
            }
        }
        options
    }

    /// The columns of the ends and the values.
    pub(crate) fn other_columns(&self) -> impl Iterator<Item = &String> {
        self.end.iter().map(|end| &end.column).chain(self.values.iter().map(|value| &value.column))
    }

    /// Where the values start among the columns that are read, after the key and any end.
    pub(crate) fn first_value(&self) -> usize {
        1 + usize::from(self.end.is_some())
    }

    /// The kind of key that the options ask for, if they do.
    pub(crate) fn wanted_kind(&self) -> Option<Kind> {
        self.kind.or(self.date_format.as_ref().map(|_| Kind::Time))
    }

    /// The first flag given that only means something for rows of cells.
    pub(crate) fn flag_for_cells(&self) -> Option<&'static str> {
        let for_any = ["--key-type", "--format", "--sort", "--dedup"];
        self.flags().into_iter().map(|flag| flag.0).find(|flag| !for_any.contains(flag))
    }

    pub(crate) fn check(&self) -> Result<(), Message> {
        match self.kind {
            _ if self.end.is_some() && self.values.is_empty() => {
                Err("an end column makes the ranges of a map, which needs `--value` too".into())
            }
            _ if self.comment.as_ref().is_some_and(|mark| mark.trim().is_empty() || mark.contains('"')) => {
                Err("`--comment` takes a mark such as # or //, or none".into())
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

impl fmt::Display for Delimiter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Byte(b'\t') => f.write_str("tab"),
            Self::Byte(byte) => write!(f, "{}", char::from(*byte)),
            Self::Space => f.write_str("space"),
        }
    }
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

impl fmt::Display for ValueSpec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.column)?;
        self.value_type.map_or(Ok(()), |value_type| write!(f, ":{value_type}"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn flags_read_back_as_written() {
        let text = "--key-type u32 --column --sort --format text --encoding GBK --decimal comma --delimiter tab \
                    --comment // --as time --unit ms --date-format %Y --empty-end open --end-exclusive 2 \
                    --value a:b --value c:u8 --skip-empty --dedup";
        let words: Vec<String> = text.split(' ').map(String::from).collect();
        let options = ReadOptions::from_words(&words);
        assert_eq!(options.words(), words);
        assert_eq!((options.sort, &*options.values[0].column, &*options.values[1].column), (false, "a:b", "c"));
    }
}
