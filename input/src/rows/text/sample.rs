//! The first rows of a text, which its layout is judged from.

use super::comments::Start;
use super::split::{Dialect, Field, Record};
use crate::cell::{Number, is_key};
use crate::rows::choose::{SAMPLE, is_full};

/// A record of the sample.
#[derive(Clone, Default)]
pub struct Line {
    pub number: usize,
    /// The byte and the line after it.
    pub next: (usize, usize),
    pub start: Start,
    /// Without the spaces and quotes round each.
    pub cells: Vec<String>,
    /// The cells up to the last that is not blank.
    pub filled: usize,
    pub has_number: bool,
    pub has_key: bool,
    /// Whether one cell opens a quote and another closes it, as when the delimiter is the wrong one.
    pub cuts_quotes: bool,
    /// Whether a space follows its first delimiter, as in a sentence.
    pub is_spaced: bool,
}

impl Line {
    fn new(record: &Record, number: usize, offset: usize) -> Self {
        let cells = Vec::from_iter(record.fields.iter().map(|field| field.cell().text().into_owned()));
        let has_odd_quotes = |field: &&Field| !field.is_quoted && memchr::memchr_iter(b'"', field.raw).count() % 2 == 1;
        Self {
            number,
            next: (offset + record.len, number + record.lines),
            start: record.start,
            filled: record.filled(),
            has_number: cells.iter().any(|cell| Number::is_one(cell)),
            has_key: cells.iter().any(|cell| is_key(cell)),
            cuts_quotes: record.fields.iter().filter(has_odd_quotes).count() > 1,
            is_spaced: record.fields.get(1).is_some_and(|field| field.raw.starts_with(b" ")),
            cells,
        }
    }

    pub fn width(&self) -> usize {
        self.cells.len()
    }

    /// One past the line's end is empty.
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }
}

#[derive(Clone)]
pub struct Sample {
    pub dialect: Dialect,
    /// Titles, the header and rows of data. Titles and the header have to be among the first [`SAMPLE`].
    pub rows: Vec<Line>,
    /// The last comments above the first of those.
    pub comments: Vec<Line>,
    /// The commonest number of cells in a row of data.
    pub width: usize,
}

impl Sample {
    /// It ends with any record that cannot be split, so that the pass over the rows reports that.
    pub fn new(head: &[u8], dialect: Dialect) -> Self {
        let (mut rows, mut hashed, mut comments) = (Vec::<Line>::new(), Vec::new(), Vec::new());
        let (mut record, mut offset, mut number) = (Record::default(), 0, 1);
        while offset < head.len() && hashed.len() < 10 * SAMPLE && !is_full(rows.len(), record.fields.len()) {
            let is_sound = dialect.split(&head[offset..], &mut record).is_ok();
            // `""` alone on a line is a missing key, where `"",""` may be a spreadsheet's empty row.
            let is_blank = record.filled() == 0 && !matches!(record.fields[..], [Field { is_quoted: true, .. }]);
            let is_needed = !is_blank && (record.start != Start::Comment || rows.is_empty());
            match is_needed.then(|| Line::new(&record, number, offset)) {
                Some(line) if line.start == Start::Plain => {
                    rows.extend((line.number > 1 || !is_sep_line(head)).then_some(line))
                }
                Some(line) => {
                    hashed.extend(
                        (line.start == Start::Hash && line.cells[1..].iter().any(|it| is_key(it)))
                            .then(|| line.clone()),
                    );
                    comments.extend(rows.is_empty().then_some(line));
                    comments.drain(..comments.len().saturating_sub(SAMPLE));
                }
                None => {}
            }
            (offset, number) = (if is_sound { offset + record.len } else { head.len() }, number + record.lines);
        }
        // Lines that start with `#` are all the data only if there is nothing else but their header.
        let of_hashed = usual_width(&hashed);
        let is_header = |row: &Line| row.width() == of_hashed && !rows.iter().any(|row| row.has_key);
        let width =
            if !hashed.is_empty() && rows.last().is_none_or(is_header) { of_hashed } else { usual_width(&rows) };
        // Above a header, whatever starts with `#` is a comment.
        let header = rows.first().filter(|row| !row.has_key && row.width() == width).map_or(0, |row| row.number);
        rows.extend(hashed.into_iter().filter(|row| row.width() == width && row.number > header));
        rows.sort_by_key(|row| row.number);
        comments.retain(|comment| rows.first().is_none_or(|first| comment.number < first.number));
        Self { dialect, rows, comments, width }
    }

    /// Where the rows of data start, as far as can be told without knowing the key column.
    pub fn first_data(&self) -> Option<usize> {
        let is_data = data_test(&self.rows);
        self.rows.iter().position(|row| is_data(row) && row.width() >= self.width)
    }

    /// The rows of data. Some are asked beyond the first, which can have gaps or be a header with a number in it.
    pub fn data(&self) -> &[Line] {
        &self.rows[self.first_data().unwrap_or(self.rows.len().saturating_sub(1))..]
    }

    /// The last comment above the data serves as the header, if it has a cell for each column and none is a key.
    pub fn comment_header(&self) -> Option<&Line> {
        self.comments.last().filter(|comment| self.width > 1 && comment.width() == self.width && !comment.has_key)
    }
}

/// Whether the first line is `sep=` and a delimiter, as spreadsheets write it.
pub fn is_sep_line(head: &[u8]) -> bool {
    matches!(head, [b's', b'e', b'p', b'=', _, b'\r' | b'\n', ..])
}

/// What marks a row of data. In a table with numbers that is a number, since a title may well hold a date.
pub fn data_test(rows: &[Line]) -> fn(&Line) -> bool {
    let is_numeric =
        2 * rows.iter().filter(|row| row.has_number).count() >= rows.iter().filter(|row| row.has_key).count();
    if is_numeric { |row| row.has_number } else { |row| row.has_key }
}

/// The commonest number of cells among rows of data, or else among all. Ties go to the later row.
pub fn usual_width(rows: &[Line]) -> usize {
    let (is_data, has_data) = (data_test(rows), rows.iter().any(|row| row.has_key));
    let widths = Vec::from_iter(rows.iter().filter(|row| is_data(row) || !has_data).map(Line::width));
    widths.iter().copied().max_by_key(|&width| widths.iter().filter(|&&other| other == width).count()).unwrap_or(1)
}
