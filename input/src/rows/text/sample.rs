//! The first rows of a text, which its layout is judged from.

use super::comments::{Comments, Start};
use super::split::{Dialect, Record};
use crate::cell::{Number, is_key};
use crate::rows::SAMPLE;

/// A record of the sample.
#[derive(Clone)]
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
    fn new(record: &Record, (offset, number): (usize, usize)) -> Self {
        let cells = Vec::from_iter((0..record.fields.len()).map(|column| record.cell(column).text().into_owned()));
        let is_odd = |field: &&(&[u8], bool)| !field.1 && memchr::memchr_iter(b'"', field.0).count() % 2 == 1;
        Self {
            number,
            next: (offset + record.len, number + record.lines),
            start: record.start,
            filled: record.filled(),
            has_number: cells.iter().any(|cell| Number::is_one(cell)),
            has_key: cells.iter().any(|cell| is_key(cell)),
            cuts_quotes: record.fields.iter().filter(is_odd).count() > 1,
            is_spaced: matches!(record.fields[..], [_, ([b' ', ..], _), ..]),
            cells,
        }
    }

    /// One past the line's end is empty.
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }
}

pub struct Sample {
    pub dialect: Dialect,
    /// Titles, the header and rows of data. Titles and the header have to be among the first [`SAMPLE`].
    pub rows: Vec<Line>,
    /// The last lines above the first row of keys that are comments, or that start with `#`.
    pub comments: Vec<Line>,
    /// The commonest number of cells in a row of data.
    pub width: usize,
}

impl Sample {
    /// The records of `head` from the byte and the line `next` on. They end with one that cannot be split.
    pub fn new(head: &[u8], mut next: (usize, usize), dialect: Dialect) -> Self {
        let (mut rows, mut comments, mut record) = (Vec::<Line>::new(), Vec::new(), Record::default());
        // Of very wide rows, fewer will do.
        while next.0 < head.len() && rows.len() < if record.fields.len() > 1000 { SAMPLE / 10 } else { SAMPLE } {
            let is_sound = dialect.split(&head[next.0..], &mut record).is_ok();
            match record.start {
                _ if record.is_blank() => {}
                Start::Plain => rows.push(Line::new(&record, next)),
                _ if !rows.iter().any(|row| row.has_key) => comments.push(Line::new(&record, next)),
                _ => {}
            }
            comments.drain(..comments.len().saturating_sub(SAMPLE));
            next = (if is_sound { next.0 + record.len } else { head.len() }, next.1 + record.lines);
        }
        // Lines such as `#ff0000,5` are all the data only if no other line has a key.
        if !rows.iter().any(|row| row.has_key) && dialect.comments != Comments::Trailing {
            rows.extend(comments.extract_if(.., |line| line.start == Start::Hash && line.has_key));
        }
        comments.retain(|comment| rows.first().is_none_or(|first| comment.number < first.number));
        let mut sample = Self { dialect, rows, comments, width: 0 };
        let widths = Vec::from_iter(sample.data().map(|row| row.cells.len()));
        let commonest = widths.iter().max_by_key(|&width| widths.iter().filter(|&other| other == width).count());
        sample.width = commonest.copied().or(sample.rows.last().map(|row| row.cells.len())).unwrap_or(1);
        sample
    }

    /// The rows that look like data. In a table with numbers a row needs a number, since a title may hold a date.
    pub fn data(&self) -> impl Iterator<Item = &Line> + Clone {
        let count = |test: fn(&&Line) -> bool| self.rows.iter().filter(test).count();
        let is_numeric = 2 * count(|row| row.has_number) >= count(|row| row.has_key);
        self.rows.iter().filter(move |row| if is_numeric { row.has_number } else { row.has_key })
    }
}
