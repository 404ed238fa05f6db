//! Telling comments from rows that happen to hold a `#`.

use crate::options::Comment;
use memchr::{memchr_iter, memmem};

/// What to say after a cell with ` #`, in a file that opens with `#` but has no comment in most rows.
pub const MAY_BE_COMMENT: &str =
    "may start a comment or be a part of the value; pass --comment # if it starts one, or --comment none";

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
#[derive(Clone, Default)]
pub struct Comments {
    given: Option<Comment>,
    /// A mark other than `#` that the text opens with. It starts a comment only at the start of a line.
    opener: Option<&'static [u8]>,
    /// Whether a `#` within a row starts a comment, since nearly every row has one.
    has_trailing: bool,
    /// Whether a ` #` within a row might start one.
    pub are_doubtful: bool,
}

pub fn is_nearly_all(some: usize, all: usize) -> bool {
    some > 0 && 10 * some >= 9 * all
}

impl Comments {
    /// Those of a text that starts with `head`.
    pub fn of(head: &[u8], given: Option<Comment>) -> Self {
        let (head, mut comments) = (head.trim_ascii_start(), Self { given, ..Self::default() });
        let opener = [&b"; "[..], b"% ", b"// ", b"-- "].into_iter().find(|mark| head.starts_with(mark));
        comments.opener = opener.map(<[u8]>::trim_ascii_end);
        if comments.given.is_none() && head.starts_with(b"#") && comments.start(head) != Start::Plain {
            // A header has no word that starts with a digit or is hex, and seldom a comment.
            let is_key = |word: &[u8]| {
                word.first().is_some_and(u8::is_ascii_digit) || word.len() > 3 && const_hex::check_raw(word)
            };
            let is_row = |line: &&[u8]| {
                comments.start(line) == Start::Plain && line.split(|it| !it.is_ascii_alphanumeric()).any(is_key)
            };
            let rows = Vec::from_iter(head.split(|byte| b"\r\n".contains(byte)).filter(is_row).take(1000));
            comments.has_trailing =
                is_nearly_all(rows.iter().filter(|row| hash_within(row).is_some()).count(), rows.len());
            comments.are_doubtful = !comments.has_trailing;
        }
        comments
    }

    #[inline(always)]
    pub fn start(&self, line: &[u8]) -> Start {
        let is_opened =
            || self.opener.and_then(|mark| line.strip_prefix(mark)).is_some_and(|rest| matches!(rest, [] | [b' ', ..]));
        match (&self.given, line.trim_ascii_start()) {
            (Some(Comment::Mark(mark)), line) if line.starts_with(mark.as_bytes()) => Start::Comment,
            (Some(_), _) => Start::Plain,
            (_, [b'#'] | [b'#', b' ' | b'\t' | b'#', ..]) => Start::Comment,
            (_, [b'#', rest @ ..]) if !is_spreadsheet_error(rest) => Start::Hash,
            _ if is_opened() => Start::Comment,
            _ => Start::Plain,
        }
    }

    /// What a comment says, which may be the names of the columns.
    pub fn body<'a>(&self, comment: &'a [u8]) -> &'a [u8] {
        let mark = if let Some(Comment::Mark(mark)) = &self.given { Some(mark.as_bytes()) } else { self.opener };
        let comment = mark.and_then(|mark| comment.trim_ascii_start().strip_prefix(mark)).unwrap_or(comment);
        &comment[comment.iter().take_while(|byte| b"# ".contains(byte)).count()..]
    }

    /// Where the comment at the end of a row starts, and whether that is a guess.
    #[inline(always)]
    pub fn trailing(&self, line: &[u8]) -> Option<(usize, bool)> {
        match &self.given {
            Some(Comment::Mark(mark)) => outside_quotes(line, memmem::find_iter(line, mark)).map(|at| (at, false)),
            _ if self.has_trailing => hash_within(line).map(|at| (at, true)),
            _ => None,
        }
    }
}

/// The first `#` outside quotes. One that starts a cell and has a word after it, as in `1,#ff0000`, is a value.
fn hash_within(line: &[u8]) -> Option<usize> {
    let starts_cell =
        |at: usize| line[..at].iter().rfind(|&&byte| byte != b' ').is_none_or(|byte| b",;|\t".contains(byte));
    let is_value = |&at: &usize| line.get(at + 1).is_some_and(|next| !next.is_ascii_whitespace()) && starts_cell(at);
    outside_quotes(line, memchr_iter(b'#', line).filter(|at| !is_value(at)))
}

/// The first of some ascending positions that has an even number of quotes before it.
fn outside_quotes(line: &[u8], mut positions: impl Iterator<Item = usize>) -> Option<usize> {
    let (mut counted, mut quotes) = (0, 0);
    positions.find(|&at| {
        quotes += memchr_iter(b'"', &line[std::mem::replace(&mut counted, at)..at]).count();
        quotes.is_multiple_of(2)
    })
}

/// `#N/A`, `#REF!` and their like stand where a key was lost.
fn is_spreadsheet_error(after_hash: &[u8]) -> bool {
    let errors = ["N/A", "REF!", "VALUE!", "DIV/0!", "NAME?", "NUM!", "NULL!", "SPILL!", "CALC!", "ERROR!"];
    errors.iter().any(|error| after_hash.starts_with(error.as_bytes()))
}
