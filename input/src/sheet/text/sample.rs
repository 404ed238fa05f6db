//! The first rows of a text, which its layout is judged from.

use super::comments::{Start, may_be_row};
use super::split::{Line, Splitter};
use crate::error::Fault;
use crate::options::Delimiter;
use crate::sheet::Row;
use crate::sheet::choose::{SAMPLE, is_full};

#[derive(Clone)]
pub struct Sample {
    pub delimiter: Delimiter,
    /// Titles, the header and rows of data. Titles and the header have to be among the first [`SAMPLE`].
    pub rows: Vec<Row>,
    /// The last comments above the first of those.
    pub comments: Vec<Row>,
    /// The commonest number of cells in a row of data.
    pub width: usize,
}

impl Sample {
    pub fn new(text: &[u8], start: usize, delimiter: Delimiter) -> Result<Self, Fault> {
        let (mut splitter, mut row) = (Splitter::new(text, start, delimiter), Row::default());
        let (mut rows, mut hashed, mut comments) = (Vec::new(), Vec::new(), Vec::new());
        while !is_full(&rows)
            && hashed.len() < 10 * SAMPLE
            && let Some(Line { start, .. }) = splitter.next(&mut row)?
        {
            if start == Start::Plain {
                // `""` alone on a line is a missing key, where `"",""` may be a spreadsheet's empty row.
                rows.extend((row.filled() > 0 || row.width() == 1 && row.is_quoted(0)).then(|| row.clone()));
                continue;
            }
            hashed.extend((start == Start::Hash && may_be_row(&row, row.width())).then(|| row.clone()));
            if rows.is_empty() && row.filled() > 0 {
                comments.drain(..(comments.len() + 1).saturating_sub(SAMPLE));
                comments.push(row.clone());
            }
        }
        // Lines that start with `#` are all the data only if there is nothing else but their header.
        let of_hashed = usual_width(&hashed);
        let is_header = |row: &Row| row.width() == of_hashed && !rows.iter().any(Row::has_key);
        let width =
            if !hashed.is_empty() && rows.last().is_none_or(is_header) { of_hashed } else { usual_width(&rows) };
        // Above a header, whatever starts with `#` is a comment.
        let header_start =
            rows.first().filter(|row| !row.has_key() && row.width() == width).map_or(0, |row| row.extent.start);
        rows.extend(hashed.into_iter().filter(|row| may_be_row(row, width) && row.extent.start >= header_start));
        rows.sort_by_key(|row| row.extent.start);
        comments.retain(|comment| rows.first().is_none_or(|first| comment.extent.start < first.extent.start));
        Ok(Self { delimiter, rows, comments, width })
    }

    /// Where the rows of data start, as far as can be told without knowing the key column.
    pub fn first_data(&self) -> Option<usize> {
        let is_data = data_test(&self.rows);
        self.rows.iter().position(|row| is_data(row) && row.width() >= self.width)
    }

    /// The rows of data. Some are asked beyond the first, which can have gaps or be a header with a number in it.
    pub fn data(&self) -> &[Row] {
        &self.rows[self.first_data().unwrap_or(self.rows.len().saturating_sub(1))..]
    }
}

/// What marks a row of data. In a table with numbers that is a number, since a title may well hold a date.
pub fn data_test(rows: &[Row]) -> fn(&Row) -> bool {
    let numeric =
        2 * rows.iter().filter(|row| row.has_number()).count() >= rows.iter().filter(|row| row.has_key()).count();
    if numeric { Row::has_number } else { Row::has_key }
}

/// The commonest number of cells among rows of data, or else among all. Ties go to the later row.
pub fn usual_width(rows: &[Row]) -> usize {
    let is_data = data_test(rows);
    let mut widths: Vec<_> = rows.iter().filter(|row| is_data(row)).map(Row::width).collect();
    if widths.is_empty() {
        widths = rows.iter().map(Row::width).collect();
    }
    widths.iter().copied().max_by_key(|&width| widths.iter().filter(|&&other| other == width).count()).unwrap_or(1)
}
