//! One cell of a file: text, or what a typed format holds.

use super::names::hyphenated;
use super::time::Moment;
use crate::options::Decimal;
use encoding_rs::WINDOWS_1252;
use std::borrow::Cow;

/// What a file says that a cell is.
#[derive(Clone, Copy, Default, PartialEq)]
#[allow(missing_docs)]
pub enum Form {
    /// A null, or a field that the row lacks.
    #[default]
    Missing,
    /// Text, with any spaces round it.
    Bare,
    /// Text that was in quotes.
    Quoted,
    /// A string, whatever it spells.
    String,
    /// A number in digits, with a decimal point: one of JSON, or of a decimal type.
    Numeral,
    Bytes,
    /// Sixteen bytes.
    Uuid,
    Bool(bool),
    Integer(i128),
    Float(f64),
    Time(Moment),
}

/// An entry of a column.
#[derive(Clone, Copy, Default)]
pub struct Cell<'a> {
    /// What it is.
    pub form: Form,
    /// Its text or its bytes, if its form has any.
    pub raw: &'a [u8],
}

impl Form {
    /// A cell with this text or these bytes.
    #[inline]
    pub fn of(self, raw: &[u8]) -> Cell<'_> {
        Cell { form: self, raw }
    }
}

impl From<Form> for Cell<'_> {
    fn from(form: Form) -> Self {
        form.of(&[])
    }
}

impl<'a> Cell<'a> {
    pub(crate) fn is_text(self) -> bool {
        matches!(self.form, Form::Bare | Form::Quoted | Form::String | Form::Numeral)
    }

    /// All of it, as a value of text. Times are in ISO 8601, and bytes in hex.
    pub(crate) fn written(self) -> Cow<'a, str> {
        let hex = || self.raw.iter().map(|byte| format!("{byte:02x}")).collect::<String>();
        Cow::Owned(match self.form {
            Form::Bare => return narrowed(characters(self.raw), str::trim),
            Form::Missing | Form::Quoted | Form::String | Form::Numeral => return characters(self.raw),
            Form::Bytes => hex(),
            Form::Uuid => hyphenated(&hex()),
            Form::Bool(value) => value.to_string(),
            Form::Integer(value) => value.to_string(),
            // A large float in full would pass for an exact integer.
            Form::Float(value) if value.abs() >= 1e15 => format!("{value:e}"),
            Form::Float(value) => format!("{value:?}"),
            Form::Time(moment) => moment.iso().unwrap_or_else(|| format!("{} ns", moment.nanos)),
        })
    }

    /// The same, without what people and spreadsheets put round a number or a key.
    pub(crate) fn text(self) -> Cow<'a, str> {
        narrowed(self.written(), bare)
    }

    /// The decimal mark of its text, in a column that has this one.
    pub(crate) fn decimal(self, of_column: Decimal) -> Decimal {
        if matches!(self.form, Form::Numeral | Form::Float(_)) { Decimal::Point } else { of_column }
    }

    /// Whether it is missing, if its column is not one of text.
    pub(crate) fn is_missing(self) -> bool {
        match self.form {
            Form::Float(value) => value.is_nan(),
            _ if self.is_text() => {
                !self.raw.first().is_some_and(u8::is_ascii_digit) && marks_missing(self.written().trim())
            }
            form => form == Form::Missing,
        }
    }
}

/// Whether a text is empty, or one of the usual marks for a missing value.
pub fn marks_missing(text: &str) -> bool {
    const MARKS: [&str; 19] = [
        "", "na", "n/a", "n.a.", "#n/a", "<na>", "nan", "-nan", "nat", "null", "none", "nil", "\\n", "-", "--", "–",
        "—", "?", ".",
    ];
    MARKS.iter().any(|mark| mark.eq_ignore_ascii_case(text))
}

/// What is not UTF-8 is taken for Windows-1252.
fn characters(bytes: &[u8]) -> Cow<'_, str> {
    str::from_utf8(bytes).map_or_else(|_| WINDOWS_1252.decode_without_bom_handling(bytes).0, Cow::Borrowed)
}

fn narrowed(text: Cow<'_, str>, narrow: fn(&str) -> &str) -> Cow<'_, str> {
    match text {
        Cow::Borrowed(text) => Cow::Borrowed(narrow(text)),
        Cow::Owned(text) => Cow::Owned(narrow(&text).into()),
    }
}

/// A text without the spaces and quotes round it.
pub fn bare(text: &str) -> &str {
    let blank = |c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '\u{1a}');
    let text = text.trim_matches(blank);
    // Spreadsheets keep long numbers whole as ="123" or '123.
    let quotes = [("\"", "\""), ("=\"", "\""), ("'", "'"), ("“", "”"), ("'", "")];
    let inside = quotes.iter().find_map(|(open, close)| text.strip_prefix(open)?.strip_suffix(close));
    inside.unwrap_or(text).trim_matches(blank)
}
