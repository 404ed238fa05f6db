//! Telling titles and the header from rows of keys.

use super::sample::{Sample, data_test};
use crate::bytes::encoding::is_named;
use crate::bytes::line;
use crate::keys::{Number, is_key, marks_missing};
use crate::sheet::Row;
use crate::sheet::choose::Holds;

/// Whether a cell of a header, which may be a comment, is `name`.
pub fn has_name(header: &Row, column: usize, name: &str) -> bool {
    let unmarked = |cell: &'_ [u8]| cell.strip_prefix(b"#").unwrap_or(cell).to_vec();
    is_named(header.raw(column), name)
        || column == 0 && is_named(&unmarked(header.raw(0)), name.trim_start_matches('#'))
}

/// The row that has a cell of this name: the widest above the data, since a title may have it too; else the first among
/// the data that is none; else a comment.
pub fn row_that_names<'a>(sample: &'a Sample, name: &str) -> Option<&'a Row> {
    let names = |row: &&Row| (0..row.width()).any(|column| has_name(row, column, name));
    // A header may name its columns by years, but a row of nothing but numbers is data.
    let is_number = name.trim().parse::<usize>().is_ok();
    let may_be_header = |row: &&Row| !is_number || !row.texts().all(|text| Number::is_one(&text));
    let (above, below) = sample.rows.split_at(sample.first_data().map_or(sample.rows.len(), |first| first + 1));
    let is_data = data_test(&sample.rows);
    let among_data = || below.iter().find(|row| !is_data(row)).filter(|row| !is_number && names(row));
    let widest = above.iter().filter(may_be_header).filter(names).max_by_key(|row| row.filled());
    widest.or_else(among_data).or_else(|| sample.comments.iter().filter(|row| row.width() == sample.width).rfind(names))
}

/// The key column of a sample.
pub struct KeyCells<'a> {
    pub text: &'a [u8],
    pub sample: &'a Sample,
    pub column: usize,
}

impl KeyCells<'_> {
    /// The first row that is no title or header. If its key is damaged, reading it is an error, so no row is lost.
    pub fn first_row(&self) -> Option<usize> {
        let Sample { rows, width, .. } = self.sample;
        let is_data = data_test(rows);
        let numeric = Holds::of(self.sample.data(), self.column) == Holds::Numbers;
        let starts_data = |i: usize| {
            let (row, cell) = (&rows[i], rows[i].text(self.column));
            let padded_title = *width > 2 && row.filled() == 1 && !is_data(row);
            // A title such as "2024" is followed by a header, and a row of keys by another.
            let short_title =
                row.width() < *width && row.filled() == 1 && rows.get(i + 1).is_some_and(|next| !is_data(next));
            let has_key = Number::is_one(&cell) || !numeric && is_key(&cell) || self.is_hex_like_next(i);
            (has_key || self.is_damaged(row) && !padded_title) && !short_title
        };
        (0..rows.len()).find(|&i| starts_data(i) || i > 0 && self.is_under_header(&rows[i - 1], &rows[i]))
    }

    /// Hex that happens to be all letters is told from a header such as "face" by being as long as the key below it.
    fn is_hex_like_next(&self, i: usize) -> bool {
        let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_hexdigit());
        let is_hex = |row: &Row| is_digits(&row.text(self.column));
        let (row, below) = (&self.sample.rows[i], &self.sample.rows[i + 1..]);
        let as_long = below.first().is_some_and(|next| next.text(self.column).len() == row.text(self.column).len());
        let lettered = below.iter().any(|row| is_hex(row) && !Number::is_one(&row.text(self.column)));
        is_hex(row) && as_long && lettered
    }

    /// Whether a key cell that is no key was still meant as one.
    fn is_damaged(&self, row: &Row) -> bool {
        let text = row.text(self.column);
        let starts_as_number =
            text.trim_start_matches(['-', '+', '.', '$', '€', '£', '(']).starts_with(char::is_numeric);
        let has_words =
            text.split_whitespace().skip(1).any(|word| word.chars().filter(|c| c.is_alphabetic()).count() > 2);
        let spreadsheet_error = text.starts_with('#') && text.ends_with(['!', '?']) && !text.contains(' ');
        let like_hex = text.chars().filter(|c| c.is_ascii_hexdigit() || ":-".contains(*c)).count();
        let mostly_hex = text.len() >= 8 && text.contains(char::is_numeric) && 8 * like_hex >= 7 * text.len();
        let under_comment = self.sample.comments.last().is_some_and(|comment| comment.width() == row.width());
        let missing = text.is_empty() && (row.has_key() || row.width() == 1 || under_comment);
        starts_as_number && !has_words
            || spreadsheet_error
            || mostly_hex
            || missing
            || !text.is_empty() && marks_missing(&text)
    }

    /// Whether `above` is the header, which makes `row`, right below it, a row of keys whatever it holds.
    fn is_under_header(&self, above: &Row, row: &Row) -> bool {
        let (width, adjacent) =
            (self.sample.width, line(self.text, row.extent.start) == line(self.text, above.extent.start) + 1);
        if width == 1 {
            return adjacent && !above.text(0).contains(' ') && row.text(0).split(' ').any(Number::is_one);
        }
        // A title fills one cell, or has a space after its commas.
        let is_title = above.filled() < 2 || above.width() != width || above.raw(1).starts_with(b" ");
        adjacent && !is_title && row.width() == width
    }
}
