//! Where a text's rows of data are, and the way through them.

use super::comments::{Start, may_be_row};
use super::delimiter::delimit;
use super::heading::{KeyCells, has_name, row_that_names};
use super::sample::Sample;
use super::shape::Shape;
use super::split::{Line, NO_DELIMITER, Splitter};
use super::tally::{Oddity, Tally};
use crate::bytes::{decode_whole, line};
use crate::error::{Fault, Note, Weight, quoted};
use crate::keys::{is_key, is_time_of_day};
use crate::options::{Delimiter, ReadOptions};
use crate::sheet::choose::{self, Holds, KeyChoice};
use crate::sheet::{Declared, Row, Sheet, Spot, Visit};
use rmi_opt_runtime::KeyType;
use std::borrow::Cow;
use std::cell::Cell;

pub struct Layout<'a> {
    text: Cow<'a, [u8]>,
    delimiter: Delimiter,
    column: usize,
    shape: Shape,
    /// Whether a row with no key may have any shape, since it will be passed over.
    skips_empty: bool,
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

fn find_in(header: Option<&Row>, names: &[String], wanted: &str) -> Result<usize, Fault> {
    let is_it = |column| header.is_some_and(|header| has_name(header, column, wanted));
    choose::find_among(names, wanted, &is_it).map_err(|why| why + ". If those are not its columns, pass --delimiter")
}

fn is_number(wanted: &str, width: usize) -> bool {
    wanted.trim().parse::<usize>().is_ok_and(|number| (1..=width).contains(&number))
}

/// The key column, and the header if the column was found by its name.
fn key_column<'a>(sample: &'a Sample, options: &ReadOptions) -> Result<(KeyChoice, Option<&'a Row>), Fault> {
    let likely_header = sample.rows[..sample.first_data().unwrap_or(1)].last().or(comment_header(sample));
    let Some(wanted) = &options.column else {
        let data = sample.data();
        // As in a log's `Jan 5 10:00:00`, whose only number is the day of the month.
        let has_clock = |row: &Row| row.texts().any(|text| is_time_of_day(&text));
        if sample.delimiter == Delimiter::Space && sample.width > 1 && data.iter().all(has_clock) {
            return Err("its times seem to be spread over several columns; join them into one, or pass --column".into());
        }
        let holds: Vec<_> = (0..sample.width).map(|column| Holds::of(data, column)).collect();
        return Ok((choose::guess(&names(likely_header, sample.width), &holds, options)?, None));
    };
    let header = row_that_names(sample, wanted).filter(|_| !is_number(wanted, sample.width));
    let names = names(header.or(likely_header), header.map_or(sample.width, Row::width));
    let column = find_in(header.or(likely_header), &names, wanted)?;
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
        // Under white space, a line above the rows may be a title with any number of words, unless it names a column.
        let is_named = |name: &String| !is_number(name, sample.width);
        let binds = |header: &&Row| match sample.delimiter {
            Delimiter::Space => options.column.iter().chain(options.other_columns()).any(is_named),
            _ => header.width() > 1,
        };
        let binding = header.as_ref().filter(binds);
        let width = binding.map_or(sample.width, Row::width);
        if choice.column >= width {
            let (line, cells) = (line(&text, sample.rows[first].extent.start), sample.rows[first].width());
            return Err(format!("line {line}: it has {cells} cells, but its header {width}; give each column a name"));
        }
        let names = names(header.as_ref(), width);
        let others = options.other_columns().filter_map(|wanted| find_in(header.as_ref(), &names, wanted).ok());
        let shape = Shape::new(sample.delimiter, binding, sample.width, 1 + others.fold(choice.column, usize::max));
        let weight = if named_header.is_some() && first < 2 { Weight::Settled } else { Weight::Guess };
        let layout = Self {
            delimiter: sample.delimiter,
            column: choice.column,
            shape,
            skips_empty: options.skip_empty,
            start: above.last().or(sample.comments.last()).map_or(first_line, |row| row.extent.end),
            names,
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
                && (self.has_hashed_rows && row.width() == self.names.len()
                    || may_be_row(row, self.names.len()) && is_key(&row.text(self.column)))
        };
        start == Start::Comment || start == Start::Hash && !is_row()
    }
}

fn heading_note(text: &[u8], sample: &Sample, first: usize, column: usize) -> Option<String> {
    let above = &sample.rows[..first];
    let comments = (!sample.comments.is_empty()).then_some("the marked lines at the top for comments");
    let rows = above.first().zip(above.last()).map(|(first, last)| {
        let name = quoted(&last.text(column));
        let is_unlike = sample.delimiter == Delimiter::Space && last.width() != sample.width;
        let cells = if is_unlike {
            format!(", of {} words where the rows have {}", last.width(), sample.width)
        } else {
            String::new()
        };
        match [first, last].map(|row| line(text, row.extent.start)) {
            [first, last] if first == last => format!("line {first} for a header ({name}{cells})"),
            [first, last] => format!("lines {first} to {last} for a title and a header ({name}{cells})"),
        }
    });
    let parts: Vec<&str> = comments.into_iter().chain(rows.as_deref()).collect();
    (!parts.is_empty()).then(|| format!("took {}", parts.join(", and ")))
}

impl Sheet for Layout<'_> {
    fn rows(&self, _: &[usize], visit: Visit) -> Result<(), Fault> {
        let (mut splitter, mut row) = (Splitter::new(&self.text, self.start, self.delimiter), Row::default());
        splitter.width = self.names.len();
        let mut offer = |row: &Row| {
            let is_skipped = || self.skips_empty && row.cell(self.column).is_missing();
            let checked = self.shape.check(row).or_else(|why| if is_skipped() { Ok(()) } else { Err(why) });
            checked.and_then(|()| visit(row)).map_err(|why| format!("{}: {why}", self.place(row.spot())))
        };
        // Empty rows count only between rows of keys. One in quotes is then a row of missing values.
        let (mut tally, mut last_end, mut blank, mut nulls) = (Tally::default(), None, 0, None);
        while let Some(Line { start, is_cut, runs_on, has_stray_quote }) = splitter.next(&mut row)? {
            let at = row.extent.start;
            tally.add(Oddity::RunsOn, runs_on.into(), at);
            if start != Start::Plain && self.is_comment(start, &row) {
                // Those at the top have a note of their own.
                tally.add(Oddity::Comment, (last_end.is_some() || self.header.is_some()).into(), at);
            } else if row.filled() == 0 && !(self.names.len() == 1 && row.is_quoted(0)) {
                blank += usize::from(last_end.is_some());
                nulls = nulls.or_else(|| row.is_quoted(self.column).then(|| row.clone()));
            } else {
                tally.add(Oddity::Blank, std::mem::take(&mut blank), last_end.replace(row.extent.end).unwrap_or(at));
                tally.add(Oddity::Hashed, (start == Start::Hash).into(), at);
                tally.add(Oddity::Cut, is_cut.into(), at);
                tally.add(Oddity::StrayQuote, has_stray_quote.into(), at);
                tally.add(Oddity::Uneven, (row.width() != self.shape.usual).into(), at);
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
        find_in(self.header.as_ref(), &self.names, wanted)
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
        self.heading_note.clone().into_iter().chain(self.tally.get().notes(&self.text)).collect()
    }
}
