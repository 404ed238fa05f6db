//! Splitting text into records and cells.
//!
//! Quotes count only if they enclose a whole cell. The crate csv would drop the quotes of `"Alfa Works" LLC`, and keep
//! the quotes of `1, "Acme"` and `="01234"`. In a file with tabs, it would let a lone quote take in the next rows.

use super::comments::{Comments, Start};
use crate::cell::{Cell, Form};
use crate::error::Error;
use crate::options::Delimiter;
use memchr::{memchr, memchr_iter, memchr2};

/// The delimiter of a file with one column. No text holds it.
pub const NO_DELIMITER: Delimiter = Delimiter::Byte(0);
const TAB: Delimiter = Delimiter::Byte(b'\t');

/// A line, or several if a quoted cell runs over them.
#[derive(Default)]
pub struct Record<'a> {
    /// Each cell as the text has it, and whether it was in quotes.
    pub fields: Vec<(&'a [u8], bool)>,
    pub start: Start,
    /// The record's length in bytes, with the end of its last line.
    pub len: usize,
    pub lines: usize,
    /// Whether some cell starts with a quote that nothing in the text closes.
    pub is_open: bool,
}

impl<'a> Record<'a> {
    /// One past the record's end is missing.
    #[inline(always)]
    pub fn cell(&self, column: usize) -> Cell<'a> {
        match self.fields.get(column) {
            Some(&(raw, false)) => Form::Bare.of(raw),
            Some(&(raw, true)) if !raw.contains(&b'"') => Form::Quoted.of(raw),
            Some(&(raw, true)) => {
                // All quotes within come in pairs, so every other run between quotes is empty.
                Form::Quoted.of(Vec::from_iter(raw.split(|&byte| byte == b'"').step_by(2)).join(&b'"'))
            }
            None => Cell::default(),
        }
    }

    /// The cells up to the last that is not blank.
    pub fn filled(&self) -> usize {
        (0..self.fields.len()).rposition(|column| !self.cell(column).text().is_empty()).map_or(0, |last| last + 1)
    }

    /// `""` alone on a line is a missing key, where `"",""` may be a spreadsheet's empty row.
    #[inline(always)]
    pub fn is_blank(&self) -> bool {
        !matches!(self.fields[..], [([b'0'..=b'9' | b'a'..=b'z', ..], _), ..] | [(_, true)]) && self.filled() == 0
    }
}

/// The number of line ends. One is LF, CR, CR LF, or the CR CR LF of a double conversion.
pub fn line_ends(text: &[u8]) -> usize {
    let is_lone = |&at: &usize| !matches!(text[at + 1..], [b'\n', ..] | [b'\r', b'\n', ..]);
    memchr_iter(b'\n', text).count() + memchr_iter(b'\r', text).filter(is_lone).count()
}

/// The bytes of the line end that `rest` starts with, unless the text ends there.
#[inline(always)]
pub fn break_len(rest: &[u8]) -> usize {
    match rest {
        [b'\r', b'\r', b'\n', ..] => 3,
        [b'\r', b'\n', ..] => 2,
        _ => rest.len().min(1),
    }
}

pub fn is_break(byte: &u8) -> bool {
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
    pub fn split<'a>(&self, text: &'a [u8], record: &mut Record<'a>) -> Result<(), Error> {
        let usual = match self.delimiter {
            Delimiter::Byte(delimiter) => usual_line(text, delimiter, &mut record.fields),
            Delimiter::Space => None,
        };
        // Most lines start as no comment does, and have nothing more to be looked for.
        if let Some(len) =
            usual.filter(|_| text.first().is_some_and(u8::is_ascii_alphanumeric) && !self.comments.may_trail())
        {
            (record.start, record.len, record.lines, record.is_open) =
                (Start::Plain, len + break_len(&text[len..]), 1, false);
            return Ok(());
        }
        let line = &text[..usual.or_else(|| memchr2(b'\n', b'\r', text)).unwrap_or(text.len())];
        (record.start, record.len, record.lines, record.is_open) = (self.comments.start(line), line.len(), 1, false);
        match (self.delimiter, self.comments.trailing(line)) {
            // What a comment says may be the names of the columns.
            _ if record.start == Start::Comment => {
                let body =
                    line.iter().position(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b'"' | b'_' | 128..));
                self.fields(&line[body.unwrap_or(line.len())..], record);
            }
            (_, Some(end)) => _ = self.fields(&line[..end], record),
            (Delimiter::Space, _) => _ = self.fields(line, record),
            _ if usual.is_none() => self.with_quotes(text, line, record)?,
            _ => {}
        }
        record.len += break_len(&text[record.len..]);
        Ok(())
    }

    /// Reads a record whose quoted cells may run past its first `line`.
    fn with_quotes<'a>(&self, text: &'a [u8], line: &'a [u8], record: &mut Record<'a>) -> Result<(), Error> {
        // Most files with tabs have no quoting, so a quote there takes in no line that has a whole row's tabs.
        let tabs = |line: &[u8]| memchr_iter(b'\t', line).count();
        let takes_row = |len| tabs(line) > 0 && text[line.len()..len].split(is_break).any(|it| tabs(it) == tabs(line));
        match self.fields(text, record) {
            Some(len) if self.delimiter != TAB || tabs(line) + 1 < record.fields.len() || !takes_row(len) => {
                (record.len, record.lines) = (len, 1 + line_ends(&text[line.len()..len]));
            }
            _ if self.delimiter == TAB || record.start == Start::Hash => _ = self.fields(line, record),
            _ => return Err("a quote is not closed; close it, or double a quote that is part of a cell".into()),
        }
        Ok(())
    }

    /// Reads cells up to a line's end. Gives their bytes, unless one starts with a quote that its line does not close.
    fn fields<'a>(&self, text: &'a [u8], record: &mut Record<'a>) -> Option<usize> {
        let by_space = self.delimiter == Delimiter::Space;
        let is_delimiter = |&byte: &u8| Delimiter::Byte(byte) == self.delimiter || by_space && b" \t".contains(&byte);
        let ends_cell = |at: usize| text.get(at).is_none_or(|byte| is_break(byte) || is_delimiter(byte));
        let skip = |at: usize, is: &dyn Fn(&u8) -> bool| at + text[at..].iter().take_while(|&byte| is(byte)).count();
        let unpadded = |at| skip(at, &|byte| b" \t".contains(byte) && !is_delimiter(byte));
        let (mut at, mut is_closed) = (0, true);
        record.fields.clear();
        loop {
            at = if by_space { skip(at, &is_delimiter) } else { at };
            // Spreadsheets keep a cell as text with `="..."`.
            let open = unpadded(at) + usize::from(text[unpadded(at)..].starts_with(b"=\"") && !is_delimiter(&b'='));
            let close = (text.get(open) == Some(&b'"')).then(|| closing(text, open + 1));
            let end = if let Some(Some(close)) = close
                && ends_cell(unpadded(close + 1))
            {
                record.fields.push((&text[open + 1..close], true));
                unpadded(close + 1)
            } else {
                let end = (at..).find(|&at| ends_cell(at))?;
                record.fields.extend((end > at || !by_space).then_some((&text[at..end], false)));
                record.is_open |= close == Some(None);
                is_closed &=
                    open > at || close.is_none_or(|it| it.is_some_and(|it| !text[at..it].iter().any(is_break)));
                end
            };
            if text.get(end).is_none_or(is_break) {
                return is_closed.then_some(end);
            }
            at = end + 1;
        }
    }
}

/// Reads the cells of the line that `text` starts with, and gives the line's length. It takes only the usual lines, in
/// which any quotes enclose a whole cell that has no other.
#[inline(always)]
fn usual_line<'a>(text: &'a [u8], delimiter: u8, fields: &mut Vec<(&'a [u8], bool)>) -> Option<usize> {
    // `quotes` counts the quotes in the cell at `start`.
    let (mut start, mut quotes, mut window) = (0, 0, 0);
    fields.clear();
    loop {
        let mut stops = stops(&text[window..], delimiter);
        while stops != 0 {
            let end = window + stops.trailing_zeros() as usize;
            let stop = text.get(end).copied().unwrap_or(b'\n');
            stops &= stops - 1;
            fields.push(match (quotes, stop) {
                (_, b'"') => {
                    quotes += 1;
                    continue;
                }
                (0, _) => (&text[start..end], false),
                (1, _) if stop == delimiter => continue,
                (2, _) => (text[start..end].strip_prefix(b"\"")?.strip_suffix(b"\"")?, true),
                _ => return None,
            });
            if stop != delimiter {
                return Some(end);
            }
            (start, quotes) = (end + 1, 0);
        }
        window += 64;
    }
}

/// A bit for each of the first 64 bytes that is the delimiter, a quote or a line's end. The text's end is one too.
#[inline(always)]
pub fn stops(text: &[u8], delimiter: u8) -> u64 {
    let mut padded = [b'\n'; 64];
    let window = text.first_chunk().unwrap_or_else(|| {
        padded[..text.len()].copy_from_slice(text);
        &padded
    });
    // The compiler compares in vectors. The product gathers the low bits of eight bytes into its top byte.
    let flags = window.map(|byte| u8::from((byte == delimiter) | (byte == b'"') | (byte == b'\n') | (byte == b'\r')));
    let gathered = |eight: &[u8; 8]| u64::from_le_bytes(*eight).wrapping_mul(0x0102_0408_1020_4080) >> 56;
    flags.as_chunks().0.iter().rev().fold(0, |bits, eight| bits << 8 | gathered(eight))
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

    fn rows(text: &str, delimiter: &str) -> Result<Vec<String>, Error> {
        let comments = Comments::of(text.as_bytes(), Some("#"));
        let (dialect, mut record) = (Dialect { delimiter: delimiter.parse()?, comments }, Record::default());
        let (mut rest, mut rows) = (text.as_bytes(), Vec::new());
        while !rest.is_empty() {
            dialect.split(rest, &mut record)?;
            rows.push(
                Vec::from_iter((0..record.fields.len()).map(|at| record.cell(at).written().into_owned())).join("|"),
            );
            rest = &rest[record.len..];
        }
        Ok(rows)
    }

    #[test]
    fn a_usual_line_has_the_cells_that_any_line_would() {
        let (mut random, mut usual) = (fastrand::Rng::with_seed(1), 0);
        let dialect = Dialect { delimiter: Delimiter::Byte(b','), comments: Comments::None };
        for _ in 0..20_000 {
            let pieces = ["a", " ", "=", ",", ",", ",\"a,b\",", ",\"\"", "\"", "\n", "0123456789012345678901234567890"];
            let text = String::from_iter((0..random.usize(..12)).map(|_| pieces[random.usize(..pieces.len())]));
            let (mut fields, mut record) = (Vec::new(), Record::default());
            if let Some(len) = usual_line(text.as_bytes(), b',', &mut fields) {
                assert_eq!(
                    (dialect.fields(text.as_bytes(), &mut record), record.fields),
                    (Some(len), fields),
                    "{text}"
                );
                usual += 1;
            }
        }
        assert!(usual > 5000);
    }

    #[test]
    fn quotes_hold_delimiters_and_lines_but_a_comment_opens_none() {
        assert_eq!(rows("1,\"a,\r\n\"\"b\"\r\r\n\n2,\"\"", ",").unwrap(), ["1|a,\r\n\"b", "", "2|"]);
        assert_eq!(rows("# x,\"y\n1,\"a # b\" # c,d\n", ",").unwrap(), ["x|\"y", "1|a # b"]);
        assert_eq!(rows("  1 \t\"New York\" x\n", "space").unwrap(), ["1|New York|x"]);
        assert_eq!(rows("1, \"a,b\" ,=\"07\",\"c\" d,e\"\n", ",").unwrap(), ["1|a,b|07|\"c\" d|e\""]);
        assert_eq!(rows("1\t\"\ta\n2\t\"\tb\n3\t\"c\nd\"\te", "tab").unwrap(), ["1|\"|a", "2|\"|b", "3|c\nd|e"]);
        assert!(matches!(rows("1,a\n2,\"b\n3,c\n", ","), Err(Error::Table(why)) if why.starts_with("a quote")));
    }
}
