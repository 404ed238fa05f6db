//! One row of cells.

use crate::keys::{Cell, Form, Number, is_key};
use std::borrow::Cow;
use std::ops::Range;

/// Where a row starts.
#[derive(Clone, Copy)]
pub struct Spot {
    pub file: usize,
    pub start: usize,
}

#[derive(Clone, Default)]
pub struct Row {
    /// Where it is in its file: for text its bytes, and else its number from 0.
    pub extent: Range<usize>,
    /// Which of several files that is.
    pub file: usize,
    bytes: Vec<u8>,
    /// Each cell's form, and where it is in `bytes`.
    cells: Vec<(Form, Range<usize>)>,
}

impl Row {
    pub fn clear(&mut self) {
        self.bytes.clear();
        self.cells.clear();
    }

    #[inline]
    pub fn push(&mut self, cell: Cell) {
        self.cells.push((cell.form, self.bytes.len()..self.bytes.len() + cell.raw.len()));
        self.bytes.extend_from_slice(cell.raw);
    }

    /// Makes it another row. Each cell that was set has to be set again, and the others cost no time.
    pub fn reuse(&mut self, extent: Range<usize>) {
        self.bytes.clear();
        self.extent = extent;
    }

    #[inline]
    pub fn set(&mut self, column: usize, cell: Cell) {
        self.cells.resize(self.width().max(column + 1), Default::default());
        self.cells[column] = (cell.form, self.bytes.len()..self.bytes.len() + cell.raw.len());
        self.bytes.extend_from_slice(cell.raw);
    }

    pub fn spot(&self) -> Spot {
        Spot { file: self.file, start: self.extent.start }
    }

    /// The number of cells.
    pub fn width(&self) -> usize {
        self.cells.len()
    }

    /// One past the row's end is missing.
    #[inline]
    pub fn cell(&self, column: usize) -> Cell<'_> {
        self.cells.get(column).map_or_else(Cell::default, |(form, at)| form.of(&self.bytes[at.clone()]))
    }

    pub fn raw(&self, column: usize) -> &[u8] {
        self.cell(column).raw
    }

    pub fn is_quoted(&self, column: usize) -> bool {
        self.cell(column).form == Form::Quoted
    }

    pub fn text(&self, column: usize) -> Cow<'_, str> {
        self.cell(column).text()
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
