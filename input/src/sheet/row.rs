//! One row of cells.

use crate::bytes::encoding;
use crate::keys::{Number, is_key};
use std::borrow::Cow;
use std::ops::Range;

#[derive(Clone, Default)]
pub struct Row {
    /// Where it is in its file: for text its bytes, and else its number from 0.
    pub extent: Range<usize>,
    /// Which of several files that is.
    pub file: usize,
    bytes: Vec<u8>,
    /// Where each cell ends in `bytes`, and whether it was in quotes.
    cells: Vec<(usize, bool)>,
}

impl Row {
    pub fn clear(&mut self) {
        self.bytes.clear();
        self.cells.clear();
    }

    pub fn push(&mut self, cell: &[u8], quoted: bool) {
        self.bytes.extend_from_slice(cell);
        self.cells.push((self.bytes.len(), quoted));
    }

    /// The number of cells.
    pub fn width(&self) -> usize {
        self.cells.len()
    }

    /// A cell as it is in the file, but for its quotes. One past the row's end is empty.
    pub fn raw(&self, column: usize) -> &[u8] {
        let Some(&(end, _)) = self.cells.get(column) else { return &[] };
        &self.bytes[column.checked_sub(1).map_or(0, |before| self.cells[before].0)..end]
    }

    pub fn is_quoted(&self, column: usize) -> bool {
        self.cells.get(column).is_some_and(|cell| cell.1)
    }

    /// A cell without what people and spreadsheets put round a key.
    pub fn text(&self, column: usize) -> Cow<'_, str> {
        encoding::cell(self.raw(column))
    }

    pub fn texts(&self) -> impl Iterator<Item = Cow<'_, str>> {
        (0..self.width()).map(|column| self.text(column))
    }

    /// The cells up to the last that is not blank.
    pub fn filled(&self) -> usize {
        let is_filled =
            |&i: &usize| self.raw(i).first().is_some_and(u8::is_ascii_alphanumeric) || !self.text(i).is_empty();
        (0..self.width()).rfind(is_filled).map_or(0, |last| last + 1)
    }

    pub fn has_number(&self) -> bool {
        self.texts().any(|text| Number::is_one(&text))
    }

    pub fn has_key(&self) -> bool {
        self.texts().any(|text| is_key(&text))
    }
}
