//! Telling comments from rows that happen to hold a `#`.

use crate::keys::is_key;
use crate::sheet::Row;
use memchr::memchr_iter;

/// How a line starts.
#[derive(Clone, Copy, PartialEq)]
pub enum Start {
    Plain,
    /// With a mark and then a space or nothing, or with `##`: a comment.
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

/// How a text marks its comments. `#` always starts one.
#[derive(Clone, Copy)]
pub struct Marks {
    /// Another mark, which the text opens with.
    other: Option<&'static [u8]>,
    /// Whether it opens with `#`, so that ` # ...` at the end of a row is a comment too.
    has_trailing: bool,
}

impl Marks {
    pub fn of(text: &[u8]) -> Self {
        let start = text.trim_ascii_start();
        let other = [&b"; "[..], b"% ", b"// ", b"-- "].into_iter().find(|mark| start.starts_with(mark));
        Self {
            other: other.map(<[u8]>::trim_ascii_end),
            has_trailing: Start::of(&start[..start.len().min(16)]) != Start::Plain,
        }
    }

    #[inline]
    pub fn start(self, line: &[u8]) -> Start {
        match self.other.and_then(|mark| line.strip_prefix(mark)) {
            Some([] | [b' ', ..]) => Start::Comment,
            _ => Start::of(line),
        }
    }

    /// What a comment says, which may be the names of the columns.
    pub fn body(self, comment: &[u8]) -> &[u8] {
        let comment = self.other.and_then(|mark| comment.strip_prefix(mark)).unwrap_or(comment).trim_ascii_start();
        &comment[comment.iter().take_while(|byte| b"# ".contains(byte)).count()..]
    }

    /// A line up to its ` # ...`, if it has one outside quotes.
    #[inline]
    pub fn before_trailing(self, line: &[u8]) -> Option<&[u8]> {
        let stands_alone = |&at: &usize| {
            at > 0 && line[at - 1].is_ascii_whitespace() && line.get(at + 1).is_none_or(u8::is_ascii_whitespace)
        };
        let mut first = self.has_trailing.then(|| memchr_iter(b'#', line))?.filter(stands_alone).take(8);
        first.find(|&at| memchr_iter(b'"', &line[..at]).count().is_multiple_of(2)).map(|at| &line[..at - 1])
    }
}

/// Whether a line that starts with `#` and a word has the shape of a row: all the cells, and a key in a later one.
pub fn may_be_row(row: &Row, width: usize) -> bool {
    row.width() == width && row.texts().skip(1).any(|text| is_key(&text))
}
