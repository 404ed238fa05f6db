//! Splitting text into rows and comments.

use super::comments::{Marks, Start};
use super::record::{self, Record, is_break};
use crate::bytes::line;
use crate::error::Fault;
use crate::options::Delimiter;
use crate::sheet::Row;
use memchr::{memchr_iter, memchr2, memchr3};

/// The longest row.
const MAX_LINE: usize = 16 << 20;

/// The delimiter of a file with one column. No text holds it.
pub const NO_DELIMITER: Delimiter = Delimiter::Byte(0);

const TAB: Delimiter = Delimiter::Byte(b'\t');

/// How a row was written.
pub struct Line {
    pub start: Start,
    /// A comment was cut from its end.
    pub is_cut: bool,
    /// A quoted cell runs over several lines.
    pub runs_on: bool,
    pub has_stray_quote: bool,
}

/// Gives a text's rows one by one, blank ones and comments among them.
pub struct Splitter<'a> {
    text: &'a [u8],
    at: usize,
    delimiter: Delimiter,
    marks: Marks,
    /// The cells that a row should have, if known. A comment is not cut from a row that needs it for them.
    pub width: usize,
}

impl<'a> Splitter<'a> {
    pub fn new(text: &'a [u8], at: usize, delimiter: Delimiter) -> Self {
        // DOS ends a file with this.
        let text = text.strip_suffix(b"\x1a").unwrap_or(text);
        Self { text, at: at.min(text.len()), delimiter, marks: Marks::of(text), width: 0 }
    }

    /// Reads the next line into `row`, or several if a quoted cell runs over them.
    #[inline]
    pub fn next(&mut self, row: &mut Row) -> Result<Option<Line>, Fault> {
        let (first, rest) = (self.at, &self.text[self.at..]);
        if rest.is_empty() {
            return Ok(None);
        }
        let plain = memchr3(b'\n', b'\r', b'"', rest).unwrap_or(rest.len());
        let has_quote = rest.get(plain) == Some(&b'"');
        let whole = &rest[..if has_quote { memchr2(b'\n', b'\r', rest).unwrap_or(rest.len()) } else { plain }];
        let fault = |why: &str| format!("line {}: {why}", line(self.text, first));
        if whole.len() > MAX_LINE {
            return Err(fault(&format!(
                "it is longer than {} MiB, the limit; put one key on each line",
                MAX_LINE >> 20
            )));
        }
        let start = self.marks.start(whole);
        let mut of_part = |part| Record { len: whole.len(), ..record::read(part, self.delimiter, row) };
        let cut = match start {
            Start::Comment => Some(of_part(self.marks.body(whole))),
            _ => self.marks.before_trailing(whole).map(of_part).filter(|_| row.width() >= self.width),
        };
        let record = match (cut, self.delimiter) {
            (Some(record), _) => record,
            (_, Delimiter::Space) => record::read(whole, self.delimiter, row),
            (_, Delimiter::Byte(delimiter)) if !has_quote => {
                record::plain(whole, delimiter, row);
                Record { len: whole.len(), ..Record::default() }
            }
            _ => match record::read(&rest[..rest.len().min(MAX_LINE)], self.delimiter, row) {
                record if !record.is_unclosed && !self.swallows_a_row(&rest[..record.len], row) => record,
                // Most files with tabs have no quoting.
                _ if self.delimiter == TAB || start == Start::Hash => record::read(whole, self.delimiter, row),
                _ => return Err(fault("a quote is not closed; close it, or double a quote that is part of a cell")),
            },
        };
        // A line ends in LF, CR, CR LF, or the CR CR LF of a double conversion.
        let Record { len, has_stray_quote, .. } = record;
        let breaks =
            [&b"\r\r\n"[..], b"\r\n"].into_iter().find(|end| rest[len..].starts_with(end)).map_or(1, <[u8]>::len);
        self.at = self.text.len().min(first + len + breaks);
        row.extent = first..self.at;
        Ok(Some(Line { start, is_cut: cut.is_some(), runs_on: len > whole.len(), has_stray_quote }))
    }

    /// Whether a record's first line has all of its tabs, and another line of it as many.
    fn swallows_a_row(&self, record: &[u8], row: &Row) -> bool {
        let mut widths = record.split(|&byte| is_break(byte)).map(|line| 1 + memchr_iter(b'\t', line).count());
        self.delimiter == TAB
            && widths.next().is_some_and(|first| first >= row.width().max(2) && widths.any(|other| other == first))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rows(text: &str, delimiter: &str) -> Result<Vec<String>, Fault> {
        let (mut splitter, mut row, mut rows) =
            (Splitter::new(text.as_bytes(), 0, delimiter.parse()?), Row::default(), Vec::new());
        while splitter.next(&mut row)?.is_some() {
            rows.push((0..row.width()).map(|i| String::from_utf8_lossy(row.raw(i))).collect::<Vec<_>>().join("|"));
        }
        Ok(rows)
    }

    #[test]
    fn quotes_hold_delimiters_and_lines_but_a_comment_opens_none() {
        assert_eq!(rows("1,\"a,\r\n\"\"b\"\r\r\n\n2,\"\"", ",").unwrap(), ["1|a,\r\n\"b", "", "2|"]);
        assert_eq!(rows("# x,\"y\n1,\"a # b\" # c,d\n", ",").unwrap(), ["x|\"y", "1|a # b"]);
        assert_eq!(rows("  1 \t\"New York\" x\n", "space").unwrap(), ["1|New York|x"]);
        assert_eq!(rows("1, \"a,b\" ,=\"07\",\"c\" d,e\"\n", ",").unwrap(), ["1|a,b|07|\"c\" d|e\""]);
        assert_eq!(rows("1\t\"\ta\n2\t\"\tb\n3\t\"c\nd\"\te", "tab").unwrap(), ["1|\"|a", "2|\"|b", "3|c\nd|e"]);
        assert!(rows("1,a\n2,\"b\n3,c\n", ",").unwrap_err().starts_with("line 2: a quote"));
    }
}
