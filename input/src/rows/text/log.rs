//! The fields of a log's lines. A log is answered as it comes, so no sample of its rows is at hand.

use super::comments::Comments;
use super::split::{Dialect, Record, break_len, is_break};
use crate::error::Error;
use crate::message::Message;
use crate::options::Delimiter;
use crate::rows::names::Names;
use memchr::memchr2;

/// The delimiters that are told without `--delimiter`, each with its name and its value for that flag.
const USUAL: [(u8, &str, &str); 4] =
    [(b',', "commas", ","), (b';', "semicolons", "';'"), (b'|', "bars", "'|'"), (b' ', "spaces", "space")];

impl Delimiter {
    /// The delimiter of a log that starts with this line: a tab, or else the only usual delimiter outside quotes.
    ///
    /// A header may have several usual delimiters. The first under which the header has all the `names` is taken.
    pub fn of_line(line: &[u8], names: &[&str]) -> Result<Self, Message> {
        let unquoted = Vec::from_iter(line.trim_ascii().split(|&byte| byte == b'"').step_by(2)).concat();
        let found = Vec::from_iter(USUAL.into_iter().filter(|usual| unquoted.contains(&usual.0)));
        let mut delimiters = found.iter().map(|usual| if usual.0 == b' ' { Self::Space } else { Self::Byte(usual.0) });
        let has_names = |delimiter: &Self| {
            let mut header = LogLine::default();
            header.read(line, *delimiter, false);
            !names.is_empty() && names.iter().all(|name| header.column(name).is_ok())
        };
        match found[..] {
            _ if line.contains(&b'\t') => Ok(Self::Byte(b'\t')),
            [] | [_] => Ok(delimiters.next().unwrap_or(Self::Space)),
            [first, .., last] => delimiters.find(has_names).ok_or_else(|| {
                let why = say!("its fields may be separated by {} or by {}; ", first.1, last.1);
                why + say!("pass `--delimiter {}` or `--delimiter {}`", first.2, last.2)
            }),
        }
    }
}

/// One line of a log. In CSV, a quoted field may run over several lines.
#[derive(Default)]
pub struct LogLine<'a> {
    record: Record<'a>,
    /// The line as it came, without its end.
    pub text: &'a [u8],
    /// The bytes that end the line. The log's last line may have none.
    pub end: &'a [u8],
}

impl<'a> LogLine<'a> {
    /// Takes the line that `text` starts with. Gives `None` if a quote is still open and `more_may_come`.
    pub fn read(&mut self, text: &'a [u8], delimiter: Delimiter, more_may_come: bool) -> Option<()> {
        let dialect = Dialect { delimiter, comments: Comments::None };
        let first = &text[..memchr2(b'\n', b'\r', text).unwrap_or(text.len())];
        let is_csv = !matches!(delimiter, Delimiter::Space | Delimiter::Byte(b'\t'));
        let is_sound = dialect.split(if is_csv { text } else { first }, &mut self.record).is_ok();
        if is_csv && self.record.is_open && more_may_come {
            return None;
        } else if !is_sound {
            // A stray quote is a part of its field.
            _ = dialect.split(first, &mut self.record);
        }
        let whole = &text[..self.record.len];
        self.text = &whole[..whole.iter().rposition(|byte| !is_break(byte)).map_or(0, |last| last + 1)];
        self.end = &text[self.text.len()..][..break_len(&text[self.text.len()..])];
        Some(())
    }

    /// The number of lines that the line's fields run over.
    pub fn lines(&self) -> usize {
        self.record.lines
    }

    /// The number of fields.
    pub fn width(&self) -> usize {
        self.record.fields.len()
    }

    /// The field in a column from 0, without its quotes or its padding, unless the line is too short.
    pub fn field(&self, column: usize) -> Option<String> {
        (column < self.width()).then(|| String::from_utf8_lossy(&self.record.cell(column).name()).into())
    }

    /// In a header, the column from 0 that has this name, or this number from 1.
    pub fn column(&self, wanted: &str) -> Result<usize, Error> {
        Names::new((0..).map_while(|column| self.field(column)).collect()).find(wanted)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_first_line_shows_its_delimiter_or_is_refused() {
        let of = |line: &str| Delimiter::of_line(line.as_bytes(), &[]).map_err(String::from);
        assert_eq!(
            of("10.0.0.1 - [1/May/2024:10:00:00 +0000] \"GET /\" \"Mozilla (X11; a, b)\""),
            Ok(Delimiter::Space)
        );
        assert_eq!([of("1,\"New York\" "), of("a b,c\td"), of("7")], [",", "tab", "space"].map(str::parse));
        assert!(of("2024-01-01 10:00,5").unwrap_err().ends_with("pass --delimiter , or --delimiter space"));
    }

    #[test]
    fn only_csv_waits_for_a_quote_to_close() {
        let read = |text: &'static str, delimiter: &str, more_may_come| {
            let mut line = LogLine::default();
            line.read(text.as_bytes(), delimiter.parse().unwrap(), more_may_come)?;
            Some((line.text.len(), line.end.len(), line.field(1)?))
        };
        assert_eq!(read("1,\"a\n", ",", true), None);
        assert_eq!(read("1,\"a\r\n2,b\n", ",", false), Some((4, 2, "\"a".into())));
        assert_eq!(read("1,\"a\nb\"\r\n2,b\n", ",", true), Some((7, 2, "a\nb".into())));
        assert_eq!(read("1,\"a\n2,\"b\"\n", ",", true), Some((4, 1, "\"a".into())));
        assert_eq!(read("1\t\"a\nb\"\n", "tab", true), Some((4, 1, "\"a".into())));
        assert_eq!(read(" 1  \"a b\" c", "space", true), Some((11, 0, "a b".into())));
    }
}
