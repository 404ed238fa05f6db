//! Telling comments from rows that happen to hold a `#`.

use super::split::is_break;
use memchr::{memchr_iter, memmem};

/// How a line starts.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Start {
    #[default]
    Plain,
    Comment,
    /// With `#` and then a word, as `#note` and `#ff0000,5` both do.
    Hash,
}

/// How a text marks its comments.
#[derive(Clone, PartialEq)]
pub enum Comments {
    None,
    /// This mark starts one anywhere outside quotes.
    Given(String),
    /// A line may start with `#`, or with this other mark, which the text opens with.
    Lines(&'static str),
    /// The text opens with `#`, and nearly every row ends in a comment.
    Trailing,
    /// The text opens with `#`, so a ` #` within a row might start a comment.
    Doubtful,
    /// The text opens with `#`, and nearly every row has a `#` within a word. So any `#` might start a comment.
    AllDoubtful,
}

impl Comments {
    /// How a text that starts with `head` marks its comments. `given` is the value of `--comment`.
    pub fn of(head: &[u8], given: Option<&str>) -> Self {
        let head = head.trim_ascii_start();
        let opener = ["; ", "% ", "// ", "-- "].into_iter().find(|mark| head.starts_with(mark.as_bytes()));
        let lines = Self::Lines(opener.map_or("#", str::trim_end));
        match given {
            Some(none) if none.eq_ignore_ascii_case("none") => Self::None,
            Some(mark) => Self::Given(mark.into()),
            None if opener.is_some() || lines.start(head) == Start::Plain => lines,
            None => {
                // A header has no digit, and seldom a comment.
                let is_row = |line: &&[u8]| lines.start(line) == Start::Plain && line.iter().any(u8::is_ascii_digit);
                let rows = Vec::from_iter(head.split(is_break).filter(is_row));
                let before_hash = rows.iter().filter_map(|row| Some(&row[..Self::Trailing.trailing(row)?]));
                let with_one = before_hash.filter(is_row).count();
                let in_word = |row: &&&[u8]| row.windows(2).any(|it| it[0].is_ascii_alphanumeric() && it[1] == b'#');
                let are_nearly_all = |some: usize| some > 0 && 10 * some >= 9 * rows.len();
                match [with_one, rows.iter().filter(in_word).count()].map(are_nearly_all) {
                    [true, _] => Self::Trailing,
                    [_, true] => Self::AllDoubtful,
                    _ => Self::Doubtful,
                }
            }
        }
    }

    #[inline(always)]
    pub fn start(&self, line: &[u8]) -> Start {
        // `#N/A`, `#REF!` and their like stand where a spreadsheet lost a key.
        const ERRORS: [&str; 10] =
            ["N/A", "ERROR!", "REF!", "VALUE!", "DIV/0!", "NAME?", "NUM!", "NULL!", "SPILL!", "CALC!"];
        let opens = |mark: &str| matches!(line.strip_prefix(mark.as_bytes()), Some([] | [b' ', ..]));
        match (self, line.trim_ascii_start()) {
            (Self::Given(mark), line) if line.starts_with(mark.as_bytes()) => Start::Comment,
            (Self::None | Self::Given(_), _) | (_, [b'0'..=b'9', ..]) => Start::Plain,
            (_, [b'#'] | [b'#', b' ' | b'\t' | b'#', ..]) => Start::Comment,
            (_, [b'#', rest @ ..]) if !ERRORS.iter().any(|error| rest.starts_with(error.as_bytes())) => Start::Hash,
            (Self::Lines(mark), _) if opens(mark) => Start::Comment,
            _ => Start::Plain,
        }
    }

    pub fn are_doubtful(&self) -> bool {
        matches!(self, Self::Doubtful | Self::AllDoubtful)
    }

    /// Whether a row may end in a comment.
    pub fn may_trail(&self) -> bool {
        matches!(self, Self::Given(_) | Self::Trailing)
    }

    /// Where the comment at the end of a row starts.
    #[inline(always)]
    pub fn trailing(&self, line: &[u8]) -> Option<usize> {
        // A `#` is a part of a value within a word, as in `C#` and `page#top`, or where it starts one, as in `1, #ff0000`.
        let is_space = |at: usize| matches!(line.get(at), Some(b' ' | b'\t'));
        let starts_cell = |at: usize| line[..at].iter().rfind(|&&it| it != b' ').is_none_or(|it| b",;|\t".contains(it));
        let is_value =
            |at: usize| !is_space(at + 1) && (starts_cell(at) && at + 1 < line.len() || !is_space(at.wrapping_sub(1)));
        match self {
            Self::Given(mark) => outside_quotes(line, memmem::find_iter(line, mark)),
            Self::Trailing => outside_quotes(line, memchr_iter(b'#', line).filter(|&at| !is_value(at))),
            _ => None,
        }
    }
}

/// The first of some ascending positions that has an even number of quotes before it.
fn outside_quotes(line: &[u8], mut positions: impl Iterator<Item = usize>) -> Option<usize> {
    let (mut counted, mut quotes) = (0, 0);
    positions.find(|&at| {
        quotes += memchr_iter(b'"', &line[std::mem::replace(&mut counted, at)..at]).count();
        quotes.is_multiple_of(2)
    })
}
