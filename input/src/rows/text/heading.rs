//! Telling titles and the header from rows of keys.

use super::comments::Start;
use super::sample::{Line, Sample, data_test};
use crate::cell::{Number, is_key, is_time_of_day, marks_missing};
use crate::error::{Fault, Note, Weight, quoted};
use crate::options::{Delimiter, ReadOptions};
use crate::rows::choose::{self, Holds, KeyChoice};
use crate::rows::names::{Names, folded, numbered};

/// What stands above the rows of data.
pub struct Heading {
    pub key: KeyChoice,
    pub header: Option<Line>,
    pub first_row: Line,
    /// The last line that is a title, a header or a comment above them.
    pub last_line: Line,
    pub note: Option<Note>,
}

pub fn names(header: Option<&Line>, width: usize) -> Names {
    let mut names = Names::new((0..width).map(|column| header.map_or("", |it| it.cell(column)).into()).collect());
    names.are_doubtful = header.is_some_and(|header| header.start != Start::Plain);
    names
}

impl Heading {
    pub fn of(sample: &mut Sample, options: &ReadOptions) -> Result<Self, Fault> {
        let (key, named) = key_column(sample, options)?;
        sample.rows.retain(|row| row.start != Start::Hash || key.column > 0 && is_key(row.cell(key.column)));
        let below_named =
            named.as_ref().and_then(|header| sample.rows.iter().position(|row| row.number == header.number));
        let first = below_named.map(|header| header + 1).or_else(|| first_row(sample, key.column));
        let Some((above, [first_row, ..])) = first.and_then(|first| sample.rows.split_at_checked(first)) else {
            let last = sample.rows.last().cloned().unwrap_or_default();
            let (line, cell) = (last.number, quoted(last.cell(key.column)));
            return Err(format!(
                "it has no keys: down to {cell} on line {line}, nothing is one; check the file and --column"
            ));
        };
        let comments = (!sample.comments.is_empty()).then(|| "the marked lines at the top for comments".into());
        let rows = above.first().zip(above.last()).map(|(first, last)| {
            match (first.number, last.number, quoted(last.cell(key.column))) {
                (first, last, name) if first == last => format!("line {first} for a header ({name})"),
                (first, last, name) => format!("lines {first} to {last} for a title and a header ({name})"),
            }
        });
        let taken = Vec::from_iter(comments.into_iter().chain(rows)).join(", and ");
        let weight = if named.is_some() && above.len() < 2 { Weight::Settled } else { Weight::Guess };
        let header = named.or(above.last().or(sample.comment_header()).cloned());
        Ok(Self {
            key,
            header,
            first_row: first_row.clone(),
            last_line: above.last().or(sample.comments.last()).cloned().unwrap_or_default(),
            note: (!taken.is_empty()).then(|| weight.note(format!("took {taken}"))),
        })
    }
}

/// The key column, and the header if the column was found by its name.
fn key_column(sample: &Sample, options: &ReadOptions) -> Result<(KeyChoice, Option<Line>), Fault> {
    let likely = sample.rows[..sample.first_data().unwrap_or(1)].last().or(sample.comment_header());
    let Some(wanted) = &options.column else {
        // As in a log's `Jan 5 10:00:00`, whose only number is the day of the month.
        let has_clock = |row: &Line| row.cells.iter().any(|cell| is_time_of_day(cell));
        if sample.dialect.delimiter == Delimiter::Space && sample.width > 1 && sample.data().iter().all(has_clock) {
            return Err("its times seem to be spread over several columns; join them into one, or pass --column".into());
        }
        let data = sample.data();
        let holds = Vec::from_iter((0..sample.width).map(|column| Holds::of(data.iter().map(|row| row.cell(column)))));
        return Ok((choose::guess(&names(likely, sample.width), &holds, options)?, None));
    };
    let header = numbered(wanted, sample.width).map_or_else(|| row_that_names(sample, wanted), |_| None);
    let column = names(header.or(likely), header.map_or(sample.width, Line::width)).find(wanted);
    Ok((KeyChoice::given(column.map_err(or_delimiter)?), header.cloned()))
}

/// Adds to the fault that a column was not found.
pub fn or_delimiter(why: Fault) -> Fault {
    why + ". If those are not its columns, pass --delimiter"
}

/// The row that has a cell of this name: the widest above the data, since a title may have it too; else the first among
/// the data that is none; else a comment.
fn row_that_names<'a>(sample: &'a Sample, name: &str) -> Option<&'a Line> {
    let (is_number, name) = (name.trim().parse::<usize>().is_ok(), folded(name));
    let names = |row: &&Line| row.cells.iter().any(|cell| folded(cell) == name);
    // A header may name its columns by years, but a row of nothing but numbers is data.
    let may_be_header = |row: &&Line| !is_number || !row.cells.iter().all(|cell| Number::is_one(cell));
    let (above, below) = sample.rows.split_at(sample.first_data().map_or(sample.rows.len(), |first| first + 1));
    let is_data = data_test(&sample.rows);
    let among_data = || below.iter().find(|row| !is_data(row)).filter(|row| !is_number && names(row));
    let widest = above.iter().filter(may_be_header).filter(names).max_by_key(|row| row.filled);
    widest.or_else(among_data).or_else(|| sample.comments.iter().filter(|row| row.width() == sample.width).rfind(names))
}

/// The first row that is no title or header. If its key is damaged, reading it is an error, so no row is lost.
fn first_row(sample: &Sample, column: usize) -> Option<usize> {
    let (rows, width, is_data) = (&sample.rows, sample.width, data_test(&sample.rows));
    let is_numeric = Holds::of(sample.data().iter().map(|row| row.cell(column))) == Holds::Numbers;
    let is_hex = |row: &Line| !row.cell(column).is_empty() && const_hex::check_raw(row.cell(column));
    let starts_data = |at: usize| {
        let (row, cell, below) = (&rows[at], rows[at].cell(column), &rows[at + 1..]);
        let is_padded_title = width > 2 && row.filled == 1 && !is_data(row);
        // A title such as "2024" is followed by a header, and a row of keys by another.
        let is_short_title = row.width() < width && row.filled == 1 && below.first().is_some_and(|next| !is_data(next));
        // Hex that happens to be all letters is told from a header such as "face" by being as long as the key below it.
        let is_like_next = below.first().is_some_and(|next| next.cell(column).len() == cell.len());
        let is_lettered =
            is_hex(row) && is_like_next && below.iter().any(|row| is_hex(row) && !Number::is_one(row.cell(column)));
        let is_under_comment = sample.comments.last().is_some_and(|comment| comment.width() == row.width());
        let is_damaged =
            if cell.is_empty() { row.has_key || row.width() == 1 || is_under_comment } else { was_meant_as_key(cell) };
        (Number::is_one(cell) || !is_numeric && is_key(cell) || is_lettered || is_damaged && !is_padded_title)
            && !is_short_title
    };
    // The row right below the header is one of keys, whatever it holds. A title fills one cell, or reads as a sentence.
    let is_under_header = |above: &Line, row: &Line| match width {
        _ if row.number != above.number + 1 => false,
        1 => !above.cell(0).contains(' ') && row.cell(0).split(' ').any(Number::is_one),
        _ => above.filled > 1 && above.width() == width && !above.is_spaced && row.width() == width,
    };
    (0..rows.len()).find(|&at| starts_data(at) || at > 0 && is_under_header(&rows[at - 1], &rows[at]))
}

/// Whether a cell that is no key is still more like one than like a title.
fn was_meant_as_key(cell: &str) -> bool {
    let starts_as_number = cell.trim_start_matches(['-', '+', '.', '$', '€', '£', '(']).starts_with(char::is_numeric);
    let has_words = cell.split_whitespace().skip(1).any(|word| word.chars().filter(|c| c.is_alphabetic()).count() > 2);
    let is_spreadsheet_error = cell.starts_with('#') && cell.ends_with(['!', '?']) && !cell.contains(' ');
    let like_hex = cell.chars().filter(|c| c.is_ascii_hexdigit() || ":-".contains(*c)).count();
    let is_mostly_hex = cell.len() >= 8 && cell.contains(char::is_numeric) && 8 * like_hex >= 7 * cell.len();
    starts_as_number && !has_words || is_spreadsheet_error || is_mostly_hex || marks_missing(cell)
}
