//! The cells of one record. Quotes count only if they enclose a whole cell, where a parser of CSV would drop any others.

use crate::keys::Form;
use crate::options::Delimiter;
use crate::sheet::Row;
use memchr::{memchr, memchr_iter};

/// What reading a record came across.
#[derive(Clone, Copy, Default)]
pub struct Record {
    /// Its bytes, without the line's end.
    pub len: usize,
    /// Some quote was kept as a part of its cell.
    pub has_stray_quote: bool,
    /// Some cell starts with a quote that nothing closes, or only a stray quote on a later line.
    pub is_unclosed: bool,
}

pub fn is_break(byte: u8) -> bool {
    matches!(byte, b'\n' | b'\r')
}

impl Delimiter {
    fn is(self, byte: u8) -> bool {
        if self == Self::Space { matches!(byte, b' ' | b'\t') } else { self == Self::Byte(byte) }
    }

    /// The white space at the start of `text` that separates no cells.
    fn padding(self, text: &[u8]) -> usize {
        text.iter().take_while(|&&byte| Self::Space.is(byte) && !self.is(byte)).count()
    }
}

/// Splits a line that has no quotes.
#[inline]
pub fn plain(line: &[u8], delimiter: u8, row: &mut Row) {
    let mut start = 0;
    row.clear();
    for end in memchr_iter(delimiter, line).chain([line.len()]) {
        row.push(Form::Bare.of(&line[start..end]));
        start = end + 1;
    }
}

/// Reads the record that `text` starts with.
pub fn read(text: &[u8], delimiter: Delimiter, row: &mut Row) -> Record {
    let mut record = Record::default();
    row.clear();
    loop {
        if delimiter == Delimiter::Space {
            record.len += text[record.len..].iter().take_while(|&&byte| delimiter.is(byte)).count();
            if text.get(record.len).is_none_or(|&byte| is_break(byte)) {
                return record;
            }
        }
        let rest = &text[record.len..];
        record.len += quoted(rest, delimiter, row).unwrap_or_else(|| {
            let cell =
                &rest[..rest.iter().position(|&byte| is_break(byte) || delimiter.is(byte)).unwrap_or(rest.len())];
            record.has_stray_quote |= cell.contains(&b'"');
            record.is_unclosed |= cell.starts_with(b"\"")
                && closing(rest, 1).is_none_or(|at| rest[..at].iter().any(|&byte| is_break(byte)));
            row.push(Form::Bare.of(cell));
            cell.len()
        });
        if text.get(record.len).is_none_or(|&byte| is_break(byte)) {
            return record;
        }
        record.len += 1;
    }
}

/// Reads the cell that `text` starts with if it is in quotes, or in the `="..."` of spreadsheets, and gives its length.
fn quoted(text: &[u8], delimiter: Delimiter, row: &mut Row) -> Option<usize> {
    let unpadded = &text[delimiter.padding(text)..];
    let start = text.len()
        - unpadded.strip_prefix(b"\"").or(unpadded.strip_prefix(b"=\"").filter(|_| !delimiter.is(b'=')))?.len();
    let end = closing(text, start)?;
    let len = end + 1 + delimiter.padding(&text[end + 1..]);
    if text.get(len).is_some_and(|&byte| !is_break(byte) && !delimiter.is(byte)) {
        return None;
    }
    match &text[start..end] {
        inside if inside.contains(&b'"') => {
            // All quotes within come in pairs.
            let (mut cell, mut is_second) = (inside.to_vec(), true);
            cell.retain(|&byte| {
                is_second ^= byte == b'"';
                is_second
            });
            row.push(Form::Quoted.of(&cell));
        }
        inside => row.push(Form::Quoted.of(inside)),
    }
    Some(len)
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
