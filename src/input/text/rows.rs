//! Splitting text into rows of cells.

use super::encoding;
use crate::input::Fault;
use csv::ByteRecord;

/// The longest row.
pub const MAX_LINE: usize = 16 << 20;

/// The delimiter of a file with one column. No text holds it.
pub const NO_DELIMITER: u8 = 0;

/// The rows of a text that have anything in them.
pub struct Rows<'a> {
    text: &'a [u8],
    start: usize,
    delimiter: u8,
    reader: csv::Reader<&'a [u8]>,
}

#[derive(Clone, Default)]
pub struct Row {
    /// Where it starts in the text.
    pub offset: usize,
    pub cells: ByteRecord,
}

impl Row {
    /// The cells up to the last that is not blank.
    pub fn filled(&self) -> usize {
        let blank =
            |cell: &[u8]| !cell.first().is_some_and(u8::is_ascii_alphanumeric) && encoding::cell(cell).is_empty();
        (0..self.cells.len()).rfind(|&i| !blank(&self.cells[i])).map_or(0, |last| last + 1)
    }
}

impl<'a> Rows<'a> {
    pub fn new(text: &'a [u8], start: usize, delimiter: u8) -> Self {
        let reader = csv::ReaderBuilder::new()
            .has_headers(false)
            .flexible(true)
            .delimiter(delimiter)
            .from_reader(&text[start..]);
        Self { text, start, delimiter, reader }
    }

    /// Reads the next row into `row`, if there is one.
    pub fn next(&mut self, row: &mut Row) -> Result<bool, Fault> {
        loop {
            let offset = |reader: &csv::Reader<_>| self.start + reader.position().byte() as usize;
            let from = offset(&self.reader);
            row.offset = from + self.text[from..].iter().take_while(|&&byte| is_break(byte)).count();
            let at = |why: &str| format!("line {}: {why}", line(self.text, row.offset));
            let too_long =
                || at(&format!("it is longer than {} MiB, the limit; put one key on each line", MAX_LINE >> 20));
            if self.text[row.offset..].get(..=MAX_LINE).is_some_and(|ahead| !ahead.iter().any(|&byte| is_break(byte))) {
                return Err(too_long());
            }
            if !self.reader.read_byte_record(&mut row.cells).map_err(|why| at(&why.to_string()))? {
                return Ok(false);
            }
            // A stray quote would swallow the rows after it.
            let raw = self.text.get(row.offset..offset(&self.reader)).unwrap_or_default();
            if row.cells.as_slice().iter().any(|&byte| is_break(byte)) && !quotes_match(raw, self.delimiter) {
                return Err(at("a quote is not closed; close it, or double a quote that is part of a cell"));
            } else if row.filled() > 0 {
                return Ok(true);
            }
        }
    }
}

fn is_break(byte: u8) -> bool {
    matches!(byte, b'\n' | b'\r')
}

/// Whether every quoted cell of a row ends where its closing quote does.
fn quotes_match(raw: &[u8], delimiter: u8) -> bool {
    let (mut inside, mut previous, mut bytes) = (false, delimiter, raw.iter().copied().peekable());
    while let Some(byte) = bytes.next() {
        if byte == b'"' && !inside {
            inside = previous == delimiter;
        } else if byte == b'"' && bytes.next_if_eq(&b'"').is_none() {
            if bytes.peek().is_some_and(|&next| next != delimiter && !is_break(next)) {
                return false;
            }
            inside = false;
        }
        previous = byte;
    }
    !inside
}

/// The line, from 1, that holds the byte at `offset`. A line ends in LF, CR, CR LF, or the CR CR LF of a double conversion.
pub fn line(text: &[u8], offset: usize) -> usize {
    let ends = |i: usize| {
        matches!(text[i..], [b'\n', ..])
            || matches!(text[i..], [b'\r', ..]) && !matches!(text[i + 1..], [b'\n', ..] | [b'\r', b'\n', ..])
    };
    1 + (0..offset).filter(|&i| ends(i)).count()
}
