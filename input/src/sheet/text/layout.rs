//! Where a text's rows of data are, and the way through them.

use super::comments::{Start, may_be_row};
use super::delimiter::delimit;
use super::heading::{KeyCells, has_name, row_that_names};
use super::sample::Sample;
use super::split::{NO_DELIMITER, Splitter};
use crate::bytes::{decode_whole, line};
use crate::error::{Fault, Note, Weight, quoted};
use crate::keys::{is_key, is_time_of_day};
use crate::options::{Delimiter, ReadOptions};
use crate::sheet::choose::{self, Holds, KeyChoice};
use crate::sheet::{Declared, Row, Sheet, Spot, Visit};
use rmi_opt_runtime::KeyType;
use std::borrow::Cow;
use std::cell::Cell;

/// What going through the rows came across, besides plain ones.
#[derive(Clone, Copy, Default)]
struct Tally {
    comments: usize,
    /// Rows that start with `#`.
    hashed: usize,
    /// Empty rows between rows of keys.
    blank: usize,
}

pub struct Layout<'a> {
    text: Cow<'a, [u8]>,
    delimiter: Delimiter,
    column: usize,
    /// The most cells that a row may fill.
    width: usize,
    /// Where the rows of data start.
    start: usize,
    header: Option<Row>,
    names: Vec<String>,
    /// Whether any of the first rows starts with `#`. All such lines that have a row's cells are then rows.
    has_hashed_rows: bool,
    /// What was made of the lines above the data.
    heading_note: Option<Note>,
    tally: Cell<Tally>,
}

fn names(header: Option<&Row>, width: usize) -> Vec<String> {
    let name = |column| header.map_or(String::new(), |header| header.text(column).into());
    (0..width).map(name).collect()
}

/// The last comment above the data serves as the header, if it has a cell for each column and none is a key.
fn comment_header(sample: &Sample) -> Option<&Row> {
    sample.comments.last().filter(|comment| sample.width > 1 && comment.width() == sample.width && !comment.has_key())
}

fn find_in(header: Option<&Row>, width: usize, wanted: &str) -> Result<usize, Fault> {
    let is_it = |column| header.is_some_and(|header| has_name(header, column, wanted));
    choose::find_among(&names(header, width), wanted, &is_it)
}

/// The key column, and the header if the column was found by its name.
fn key_column<'a>(sample: &'a Sample, options: &ReadOptions) -> Result<(KeyChoice, Option<&'a Row>), Fault> {
    let likely_header = sample.rows[..sample.first_data().unwrap_or(1)].last().or(comment_header(sample));
    let Some(wanted) = &options.column else {
        // As in a log's `Jan 5 10:00:00`, whose only number is the day of the month.
        let has_clock = |row: &Row| row.texts().any(|text| is_time_of_day(&text));
        if sample.delimiter == Delimiter::Space && sample.width > 1 && sample.data().iter().all(has_clock) {
            return Err("its times seem to be spread over several columns; join them into one, or pass --column".into());
        }
        let holds: Vec<_> = (0..sample.width).map(|column| Holds::of(sample.data(), column)).collect();
        return Ok((choose::guess(&names(likely_header, sample.width), &holds, options)?, None));
    };
    let by_number = wanted.trim().parse::<usize>().is_ok_and(|number| (1..=sample.width).contains(&number));
    let header = row_that_names(sample, wanted).filter(|_| !by_number);
    let column = find_in(header.or(likely_header), header.map_or(sample.width, Row::width), wanted)?;
    Ok((KeyChoice::given(column), header))
}

impl<'a> Layout<'a> {
    pub fn find(bytes: &'a [u8], key_type: Option<KeyType>, options: &ReadOptions) -> Result<(Self, KeyChoice), Fault> {
        let text = decode_whole(bytes, options.encoding)?;
        let (mut sample, first_line) = delimit(&text, key_type, options)?;
        if sample.rows.is_empty() {
            return Err("it is empty but for white space and comments; an index needs at least one key".into());
        }
        let (choice, named_header) = key_column(&sample, options).map(|(choice, header)| (choice, header.cloned()))?;
        let is_hashed = |row: &Row| Start::of(row.raw(0)) == Start::Hash && !row.is_quoted(0);
        sample.rows.retain(|row| !is_hashed(row) || choice.column > 0 && is_key(&row.text(choice.column)));

        let below_named =
            named_header.as_ref().and_then(|header| sample.rows.iter().position(|row| row.extent == header.extent));
        let first = below_named
            .map(|header| header + 1)
            .or_else(|| KeyCells { text: &text, sample: &sample, column: choice.column }.first_row());
        let Some(first) = first.filter(|&first| first < sample.rows.len()) else {
            let last = sample.rows.last().cloned().unwrap_or_default();
            let (line, cell) = (line(&text, last.extent.start), quoted(&last.text(choice.column)));
            return Err(format!(
                "it has no keys: down to {cell} on line {line}, nothing is one; check the file and --column"
            ));
        };
        let above = &sample.rows[..first];
        let header = named_header.clone().or(above.last().or(comment_header(&sample)).cloned());
        let width = header
            .as_ref()
            .map(Row::width)
            .filter(|&cells| cells > 1 && sample.delimiter != Delimiter::Space)
            .unwrap_or(sample.width);
        let weight = if named_header.is_some() { Weight::Settled } else { Weight::Guess };
        let layout = Self {
            delimiter: sample.delimiter,
            column: choice.column,
            width,
            start: above.last().or(sample.comments.last()).map_or(first_line, |row| row.extent.end),
            names: names(header.as_ref(), width),
            header,
            has_hashed_rows: sample.rows[first..].iter().any(is_hashed),
            heading_note: heading_note(&text, &sample, first, choice.column).map(|text| weight.note(text)),
            tally: Cell::default(),
            text,
        };
        Ok((layout, choice))
    }

    fn is_comment(&self, start: Start, row: &Row) -> bool {
        let is_row = || {
            self.column > 0
                && (self.has_hashed_rows && row.width() == self.width
                    || may_be_row(row, self.width) && is_key(&row.text(self.column)))
        };
        start == Start::Comment || start == Start::Hash && !is_row()
    }

    /// Fails for a row with too many cells. Under white space, words after a first column shift nothing.
    fn check_width(&self, row: &Row, wanted: &[usize]) -> Result<(), Fault> {
        let (filled, width) = (row.filled(), self.width);
        match self.delimiter {
            _ if filled <= width => Ok(()),
            Delimiter::Space if wanted == [0] => Ok(()),
            _ => Err(format!("it has {filled} cells, not {width}; put quotes round cells that hold the delimiter")),
        }
    }
}

fn heading_note(text: &[u8], sample: &Sample, first: usize, column: usize) -> Option<String> {
    let above = &sample.rows[..first];
    let comments = (!sample.comments.is_empty()).then_some("the # lines at the top for comments");
    let rows = above.first().zip(above.last()).map(|(first, last)| {
        let name = quoted(&last.text(column));
        match [first, last].map(|row| line(text, row.extent.start)) {
            [first, last] if first == last => format!("line {first} for a header ({name})"),
            [first, last] => format!("lines {first} to {last} for a title and a header ({name})"),
        }
    });
    let parts: Vec<&str> = comments.into_iter().chain(rows.as_deref()).collect();
    (!parts.is_empty()).then(|| format!("took {}", parts.join(", and ")))
}

impl Sheet for Layout<'_> {
    fn rows(&self, wanted: &[usize], visit: Visit) -> Result<(), Fault> {
        let (mut splitter, mut row) = (Splitter::new(&self.text, self.start, self.delimiter), Row::default());
        splitter.width = self.width;
        let mut offer = |row: &Row| {
            let checked = if row.width() > self.width { self.check_width(row, wanted) } else { Ok(()) };
            checked.and_then(|()| visit(row)).map_err(|why| format!("{}: {why}", self.place(row.spot())))
        };
        // Empty rows count only once a row of keys follows them. One in quotes is then a row of missing values.
        let (mut tally, mut blank, mut nulls) = (Tally::default(), None, None);
        while let Some(start) = splitter.next(&mut row)? {
            if start != Start::Plain && self.is_comment(start, &row) {
                // Those above the first row have a note of their own.
                tally.comments += usize::from(blank.is_some());
            } else if row.filled() == 0 && !(self.width == 1 && row.is_quoted(0)) {
                blank = blank.map(|count| count + 1);
                nulls = nulls.or_else(|| row.is_quoted(self.column).then(|| row.clone()));
            } else {
                tally.blank += blank.replace(0).unwrap_or(0);
                tally.hashed += usize::from(start == Start::Hash);
                if !(nulls.take().map_or(Ok(true), |nulls| offer(&nulls))? && offer(&row)?) {
                    return Ok(());
                }
            }
        }
        self.tally.set(tally);
        Ok(())
    }

    fn place(&self, spot: Spot) -> String {
        format!("line {}", line(&self.text, spot.start))
    }

    fn progress(&self, row: &Row) -> Option<(usize, usize)> {
        Some((row.extent.end, self.text.len()))
    }

    fn names(&self) -> &[String] {
        &self.names
    }

    fn find(&self, wanted: &str) -> Result<usize, Fault> {
        find_in(self.header.as_ref(), self.width, wanted)
    }

    fn declared(&self, _: usize) -> Result<Declared, Fault> {
        Ok(Declared { favours_point: self.delimiter == Delimiter::Byte(b','), ..Declared::default() })
    }

    fn format(&self) -> String {
        match self.delimiter {
            NO_DELIMITER => "text".into(),
            Delimiter::Space => "text with spaces between columns".into(),
            Delimiter::Byte(b'\t') => "TSV".into(),
            Delimiter::Byte(b',') => "CSV".into(),
            Delimiter::Byte(other) => format!("CSV with {:?}", char::from(other)),
        }
    }

    fn notes(&self) -> Vec<Note> {
        let Tally { comments, hashed, blank } = self.tally.get();
        let counted = [
            (comments, "# lines among the rows, taken for comments"),
            (hashed, "lines that start with # but have a row's cells, taken for rows"),
            (blank, "empty rows between keys, skipped"),
        ];
        let counted = counted
            .into_iter()
            .filter(|(count, _)| *count > 0)
            .map(|(count, what)| Weight::Guess.note(format!("{what}: {count}")));
        self.heading_note.clone().into_iter().chain(counted).collect()
    }
}
