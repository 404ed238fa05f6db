//! Splitting text into records and cells.
//!
//! Quotes count only if they enclose a whole cell. The crate csv would drop those of `"Alfa Works" LLC`, let a lone quote
//! in a file with tabs take in the next rows, and keep those of `1, "Acme"` and `="01234"`.

use super::comments::{Comments, Start};
use crate::cell::{Cell, Form};
use crate::error::Fault;
use crate::options::Delimiter;
use memchr::{memchr, memchr_iter, memchr2, memchr2_iter, memchr3};

/// The delimiter of a file with one column. No text holds it.
pub const NO_DELIMITER: Delimiter = Delimiter::Byte(0);
const TAB: Delimiter = Delimiter::Byte(b'\t');

/// A cell as the text has it, without any quotes round it.
#[derive(Clone, Copy, Default)]
pub struct Field<'a> {
    pub raw: &'a [u8],
    pub is_quoted: bool,
}

impl<'a> Field<'a> {
    #[inline(always)]
    pub fn cell(self) -> Cell<'a> {
        if !self.is_quoted || !self.raw.contains(&b'"') {
            return if self.is_quoted { Form::Quoted } else { Form::Bare }.of(self.raw);
        }
        // All quotes within come in pairs.
        let mut quotes = 0..;
        Form::Quoted.of(Vec::from_iter(
            self.raw.iter().copied().filter(|&byte| byte != b'"' || quotes.next().is_some_and(|n| n % 2 == 0)),
        ))
    }

    #[inline(always)]
    pub fn is_blank(&self) -> bool {
        !self.raw.first().is_some_and(u8::is_ascii_alphanumeric) && self.cell().text().is_empty()
    }
}

/// A line, or several if a quoted cell runs over them.
#[derive(Default)]
pub struct Record<'a> {
    pub fields: Vec<Field<'a>>,
    pub start: Start,
    /// Its bytes, with the end of its last line.
    pub len: usize,
    pub lines: usize,
    /// Whether a comment was cut from its end by a guess.
    pub is_cut: bool,
    /// Whether some quote was kept as a part of its cell.
    pub has_stray_quote: bool,
    /// Whether some cell starts with a quote that nothing in the text closes.
    pub is_open: bool,
}

impl Record<'_> {
    /// The cells up to the last that is not blank.
    #[inline(always)]
    pub fn filled(&self) -> usize {
        self.fields.iter().rposition(|field| !field.is_blank()).map_or(0, |last| last + 1)
    }
}

/// The number of line ends. One is LF, CR, CR LF, or the CR CR LF of a double conversion.
pub fn line_ends(text: &[u8]) -> usize {
    let ends_line = |&at: &usize| text[at] == b'\n' || !matches!(text[at + 1..], [b'\n', ..] | [b'\r', b'\n', ..]);
    match memchr(b'\r', text) {
        None => memchr_iter(b'\n', text).count(),
        Some(_) => memchr2_iter(b'\n', b'\r', text).filter(ends_line).count(),
    }
}

fn is_break(byte: &u8) -> bool {
    matches!(byte, b'\n' | b'\r')
}

#[derive(Clone)]
pub struct Dialect {
    pub delimiter: Delimiter,
    pub comments: Comments,
}

impl Dialect {
    /// Reads the record that `text` starts with, which may be blank or a comment.
    #[inline(always)]
    pub fn split<'a>(&self, text: &'a [u8], record: &mut Record<'a>) -> Result<(), Fault> {
        let stop = memchr3(b'\n', b'\r', b'"', text).unwrap_or(text.len());
        let has_quote = text.get(stop) == Some(&b'"');
        let line = &text[..if has_quote { memchr2(b'\n', b'\r', text).unwrap_or(text.len()) } else { stop }];
        let (start, trailing) = (self.comments.start(line), self.comments.trailing(line));
        (record.start, record.len, record.lines) = (start, line.len(), 1);
        (record.is_cut, record.has_stray_quote, record.is_open) = (trailing.is_some_and(|it| it.1), false, false);
        match (self.delimiter, trailing) {
            _ if start == Start::Comment => _ = self.fields(self.comments.body(line), record),
            (_, Some((at, _))) => _ = self.fields(&line[..at], record),
            (Delimiter::Byte(delimiter), _) if !has_quote => {
                let mut start = 0;
                record.fields.clear();
                for end in memchr_iter(delimiter, line).chain([line.len()]) {
                    record.fields.push(Field { raw: &line[start..end], is_quoted: false });
                    start = end + 1;
                }
            }
            (Delimiter::Space, _) => _ = self.fields(line, record),
            _ => self.with_quotes(text, line, record)?,
        }
        record.len += match text[record.len..] {
            [b'\r', b'\r', b'\n', ..] => 3,
            [b'\r', b'\n', ..] => 2,
            ref rest => rest.len().min(1),
        };
        Ok(())
    }

    /// Reads a record whose quoted cells may run past its first `line`.
    fn with_quotes<'a>(&self, text: &'a [u8], line: &'a [u8], record: &mut Record<'a>) -> Result<(), Fault> {
        let (len, is_closed) = self.fields(text, record);
        // Most files with tabs have no quoting, so a quote there takes in no line that has a whole row's tabs.
        let mut widths = text[..len].split(is_break).map(|line| 1 + memchr_iter(b'\t', line).count());
        let mut swallows_a_row =
            || widths.next().is_some_and(|first| first >= record.fields.len().max(2) && widths.any(|it| it == first));
        if is_closed && !(len > line.len() && self.delimiter == TAB && swallows_a_row()) {
            (record.len, record.lines) = (len, 1 + line_ends(&text[line.len()..len]));
        } else if self.delimiter == TAB || record.start == Start::Hash {
            self.fields(line, record);
        } else {
            return Err("a quote is not closed; close it, or double a quote that is part of a cell".into());
        }
        Ok(())
    }

    /// Reads cells up to a line's end. Gives their bytes, and whether every quote that starts a cell is closed in time.
    fn fields<'a>(&self, text: &'a [u8], record: &mut Record<'a>) -> (usize, bool) {
        let (mut at, mut is_closed, by_space) = (0, true, self.delimiter == Delimiter::Space);
        record.fields.clear();
        loop {
            at += text[at..].iter().take_while(|&byte| by_space && self.is_delimiter(byte)).count();
            let rest = &text[at..];
            if by_space && rest.first().is_none_or(is_break) {
                return (at, is_closed);
            }
            let (field, len) = self.quoted(rest).unwrap_or_else(|| {
                let raw = &rest
                    [..rest.iter().position(|byte| is_break(byte) || self.is_delimiter(byte)).unwrap_or(rest.len())];
                record.has_stray_quote |= raw.contains(&b'"');
                if let Some(end) = opening(raw.trim_ascii_start()).map(|inside| closing(rest, raw.len() - inside.len()))
                {
                    record.is_open |= end.is_none();
                    is_closed &= raw[0] != b'"' || end.is_some_and(|end| !rest[..end].iter().any(is_break));
                }
                (Field { raw, is_quoted: false }, raw.len())
            });
            record.fields.push(field);
            if rest.get(len).is_none_or(is_break) {
                return (at + len, is_closed);
            }
            at += len + 1;
        }
    }

    fn is_delimiter(&self, &byte: &u8) -> bool {
        if self.delimiter == Delimiter::Space {
            matches!(byte, b' ' | b'\t')
        } else {
            self.delimiter == Delimiter::Byte(byte)
        }
    }

    /// The cell that `text` starts with and its bytes, if it is in quotes or in the `="..."` of spreadsheets.
    fn quoted<'a>(&self, text: &'a [u8]) -> Option<(Field<'a>, usize)> {
        let padding = |text: &[u8]| {
            text.iter().take_while(|&byte| matches!(byte, b' ' | b'\t') && !self.is_delimiter(byte)).count()
        };
        let start = text.len() - opening(&text[padding(text)..]).filter(|_| !self.is_delimiter(&text[0]))?.len();
        let end = closing(text, start)?;
        let len = end + 1 + padding(&text[end + 1..]);
        let is_whole = text.get(len).is_none_or(|byte| is_break(byte) || self.is_delimiter(byte));
        is_whole.then(|| (Field { raw: &text[start..end], is_quoted: true }, len))
    }
}

/// What follows the quote that `text` starts with.
fn opening(text: &[u8]) -> Option<&[u8]> {
    text.strip_prefix(b"\"").or(text.strip_prefix(b"=\""))
}

/// The first quote from `start` on that is not doubled.
fn closing(text: &[u8], mut start: usize) -> Option<usize> {
    loop {
        let quote = start + memchr(b'"', &text[start..])?;
        if text.get(quote + 1) != Some(&b'"') {
            return Some(quote);
        }
        start = quote + 2;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::options::Comment;

    fn rows(text: &str, delimiter: &str) -> Result<Vec<String>, Fault> {
        let comments = Comments::of(text.as_bytes(), Some(Comment::Mark("#".into())));
        let (dialect, mut record) = (Dialect { delimiter: delimiter.parse()?, comments }, Record::default());
        let (mut rest, mut rows) = (text.as_bytes(), Vec::new());
        while !rest.is_empty() {
            dialect.split(rest, &mut record)?;
            rows.push(Vec::from_iter(record.fields.iter().map(|it| it.cell().written().into_owned())).join("|"));
            rest = &rest[record.len..];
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
        assert!(rows("1,a\n2,\"b\n3,c\n", ",").unwrap_err().starts_with("a quote"));
    }
}
