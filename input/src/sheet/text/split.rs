//! Splitting text into rows of cells.

use super::comments::{self, Start};
use crate::bytes::line;
use crate::error::Fault;
use crate::keys::Form;
use crate::options::Delimiter;
use crate::sheet::Row;
use csv_core::ReadFieldResult;
use memchr::{memchr_iter, memchr2, memchr3};

/// The longest row.
const MAX_LINE: usize = 16 << 20;

/// The delimiter of a file with one column. No text holds it.
pub const NO_DELIMITER: Delimiter = Delimiter::Byte(0);

/// Gives a text's rows one by one, blank ones and comments among them.
pub struct Splitter<'a> {
    text: &'a [u8],
    at: usize,
    delimiter: Delimiter,
    /// Whether ` # ...` at the end of a row is a comment.
    pub cuts_comments: bool,
    /// The cells that a row should have, if known. A comment is not cut from a row that needs it for them.
    pub width: usize,
    quoted: csv_core::Reader,
}

impl<'a> Splitter<'a> {
    pub fn new(text: &'a [u8], at: usize, delimiter: Delimiter) -> Self {
        let byte = if let Delimiter::Byte(byte) = delimiter { byte } else { b' ' };
        let (quoted, cuts_comments) =
            (csv_core::ReaderBuilder::new().delimiter(byte).build(), comments::opens_with_one(text));
        Self { text, at, delimiter, cuts_comments, width: 0, quoted }
    }

    /// Reads the next line into `row`, or several if a quoted cell runs over them, and says how it starts.
    pub fn next(&mut self, row: &mut Row) -> Result<Option<Start>, Fault> {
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
        let (start, mut len) = (Start::of(whole), whole.len());
        let cut = if self.cuts_comments { comments::before_trailing(whole) } else { None };
        if start == Start::Comment {
            self.cells(comments::body(whole), row);
        } else if let Some(cut) = cut {
            self.cells(cut, row);
            if row.width() < self.width {
                self.cells(whole, row);
            }
        } else if has_quote && self.delimiter != Delimiter::Space {
            // A stray quote would swallow the rows after it.
            match self.quoted_cells(rest, row).filter(|&end| end <= len || ends_well(&rest[..end], self.delimiter)) {
                Some(end) => len = end,
                None if start == Start::Hash => self.cells(whole, row),
                None => return Err(fault("a quote is not closed; close it, or double a quote that is part of a cell")),
            }
        } else {
            self.unquoted_cells(whole, row);
        }
        // A line ends in LF, CR, CR LF, or the CR CR LF of a double conversion.
        let breaks =
            [&b"\r\r\n"[..], b"\r\n"].into_iter().find(|end| rest[len..].starts_with(end)).map_or(1, <[u8]>::len);
        self.at = self.text.len().min(first + len + breaks);
        row.extent = first..self.at;
        Ok(Some(start))
    }

    /// The cells of one line.
    fn cells(&mut self, line: &[u8], row: &mut Row) {
        if self.delimiter != Delimiter::Space && line.contains(&b'"') {
            self.quoted_cells(line, row);
        } else {
            self.unquoted_cells(line, row);
        }
    }

    fn unquoted_cells(&self, line: &[u8], row: &mut Row) {
        row.clear();
        let Delimiter::Byte(delimiter) = self.delimiter else { return words(line, row) };
        let mut start = 0;
        for end in memchr_iter(delimiter, line).chain([line.len()]) {
            row.push(Form::Bare.of(&line[start..end]));
            start = end + 1;
        }
    }

    /// Reads one record of CSV, and gives its length without the line's end. `None` if a cell is longer than a row may be.
    fn quoted_cells(&mut self, text: &[u8], row: &mut Row) -> Option<usize> {
        let (mut cell, mut buffer, mut read, mut cell_start) = (Vec::new(), [0; 256], 0, 0);
        row.clear();
        self.quoted.reset();
        while read <= MAX_LINE {
            let (result, taken, written) = self.quoted.read_field(&text[read..], &mut buffer);
            read += taken;
            cell.extend_from_slice(&buffer[..written]);
            match result {
                ReadFieldResult::InputEmpty | ReadFieldResult::OutputFull => {}
                ReadFieldResult::End => return Some(read),
                ReadFieldResult::Field { record_end } => {
                    row.push(if text.get(cell_start) == Some(&b'"') { Form::Quoted } else { Form::Bare }.of(&cell));
                    if record_end {
                        return Some(read - usize::from(taken > 0 && is_break(text[read - 1])));
                    }
                    cell.clear();
                    cell_start = read;
                }
            }
        }
        None
    }
}

/// Splits at runs of white space. A word that starts with a quote runs to the next.
fn words(line: &[u8], row: &mut Row) {
    let mut rest = line.trim_ascii();
    while !rest.is_empty() {
        let closing = rest.strip_prefix(b"\"").and_then(|inside| inside.iter().position(|&byte| byte == b'"'));
        let len =
            closing.map(|at| at + 2).or_else(|| rest.iter().position(u8::is_ascii_whitespace)).unwrap_or(rest.len());
        row.push(closing.map_or(Form::Bare.of(&rest[..len]), |_| Form::Quoted.of(&rest[1..len - 1])));
        rest = rest[len..].trim_ascii_start();
    }
}

fn is_break(byte: u8) -> bool {
    matches!(byte, b'\n' | b'\r')
}

/// Whether every quoted cell of a record ends where its closing quote does.
fn ends_well(record: &[u8], delimiter: Delimiter) -> bool {
    let is_boundary = |byte: u8| Delimiter::Byte(byte) == delimiter;
    let (mut inside, mut at_start, mut bytes) = (false, true, record.iter().copied().peekable());
    while let Some(byte) = bytes.next() {
        if byte == b'"' && !inside {
            inside = at_start;
        } else if byte == b'"' && bytes.next_if_eq(&b'"').is_none() {
            if bytes.peek().is_some_and(|&next| !is_boundary(next)) {
                return false;
            }
            inside = false;
        }
        at_start = is_boundary(byte);
    }
    !inside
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
        assert_eq!(rows("# x,\"y\n1,\"a # b\" # c,d\n", ",").unwrap(), ["x|y", "1|a # b"]);
        assert_eq!(rows("  1 \t\"New York\" x\n", "space").unwrap(), ["1|New York|x"]);
        assert!(rows("1,a\n2,\"b\n3,c\n", ",").unwrap_err().starts_with("line 2: a quote"));
    }
}
