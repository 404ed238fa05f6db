//! Telling comments from rows that happen to hold a `#`.

use crate::keys::is_key;
use crate::sheet::Row;

/// How a line starts.
#[derive(Clone, Copy, PartialEq)]
pub enum Start {
    Plain,
    /// With `#` and then a space, another `#` or nothing: a comment.
    Comment,
    /// With `#` and then a word, as `#note` and `#ff0000,5` both do.
    Hash,
}

impl Start {
    #[inline]
    pub fn of(line: &[u8]) -> Self {
        match line.trim_ascii_start() {
            [b'#'] | [b'#', b' ' | b'#', ..] => Self::Comment,
            [b'#', rest @ ..] if !is_spreadsheet_error(rest) => Self::Hash,
            _ => Self::Plain,
        }
    }
}

/// `#N/A`, `#REF!` and their like stand where a key was lost.
fn is_spreadsheet_error(after_hash: &[u8]) -> bool {
    let errors = ["N/A", "REF!", "VALUE!", "DIV/0!", "NAME?", "NUM!", "NULL!", "SPILL!", "CALC!", "ERROR!"];
    errors.iter().any(|error| after_hash.starts_with(error.as_bytes()))
}

/// What a comment says, which may be the names of the columns.
pub fn body(comment: &[u8]) -> &[u8] {
    let comment = comment.trim_ascii_start();
    &comment[comment.iter().take_while(|byte| b"# ".contains(byte)).count()..]
}

pub fn opens_with_one(text: &[u8]) -> bool {
    let start = text.trim_ascii_start();
    Start::of(&start[..start.len().min(16)]) != Start::Plain
}

/// A line up to its ` # ...`, if it has one outside quotes.
#[inline]
pub fn before_trailing(line: &[u8]) -> Option<&[u8]> {
    let stands_alone = |&at: &usize| {
        at > 0 && line[at - 1].is_ascii_whitespace() && line.get(at + 1).is_none_or(u8::is_ascii_whitespace)
    };
    let first = memchr::memchr_iter(b'#', line).filter(stands_alone).take(8);
    first
        .into_iter()
        .find(|&at| memchr::memchr_iter(b'"', &line[..at]).count().is_multiple_of(2))
        .map(|at| &line[..at - 1])
}

/// Whether a line that starts with `#` and a word has the shape of a row: all the cells, and a key in a later one.
pub fn may_be_row(row: &Row, width: usize) -> bool {
    row.width() == width && row.texts().skip(1).any(|text| is_key(&text))
}
