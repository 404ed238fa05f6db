//! Finding a text's delimiter. Commas and spaces can also stand within numbers, so those two get a second look.

use super::comments::Comments;
use super::sample::{Line, Sample, is_sep_line, usual_width};
use super::split::{Dialect, NO_DELIMITER};
use crate::cell::{Dates, Moment, Number, is_key, is_time_of_day};
use crate::error::{Fault, quoted};
use crate::options::{Delimiter, ReadOptions};
use crate::rows::names::folded;

/// The sample of a text that starts with `head`, under the delimiter that suits it.
pub fn delimit(head: &[u8], options: &ReadOptions) -> Result<Sample, Fault> {
    let comments = Comments::of(head, options.comment.clone());
    let under = |delimiter| Sample::new(head, Dialect { delimiter, comments: comments.clone() });
    if let Some(delimiter) = options.delimiter.or(is_sep_line(head).then(|| Delimiter::Byte(head[4]))) {
        return Ok(under(delimiter));
    }
    let candidates = b",|;\t".iter().filter(|byte| head.contains(byte)).map(|&byte| under(Delimiter::Byte(byte)));
    let lines = under(NO_DELIMITER);
    if let Some(split) = candidates.filter(|sample| score(sample).1 > 0).max_by_key(score)
        && !commas_are_within_keys(&split, &lines, options)?
    {
        return Ok(split);
    }
    let spaced = under(Delimiter::Space);
    if let Some(both) = Readings::new(&spaced, &lines, |row| row.has_key) {
        let (rows, is_columned) = (both.lines.len(), both.is_even() && spaced.width > 1);
        let has_only_numbers = both.split.iter().all(|row| row.cells.iter().all(|cell| Number::is_one(cell)));
        if is_columned && both.whole(Number::is_one) == rows {
            return Ok(if spaces_separate_numbers(&both, options)? { spaced } else { lines });
        } else if 2 * both.whole(is_key) > rows
            && !(is_columned && (has_only_numbers || column_number(options) > Some(1)))
        {
            return Ok(lines);
        }
    }
    let colons = (!colons_are_within_words(&spaced, options)).then(|| under(Delimiter::Byte(b':')));
    let keys = |sample: &Sample| sample.data().iter().flat_map(|row| &row.cells).filter(|cell| is_key(cell)).count();
    let splits_most =
        |sample: &Sample| 10 * sample.data().iter().filter(|row| row.width() > 1).count() >= 9 * sample.data().len();
    Ok(colons
        .into_iter()
        .chain([spaced])
        .filter(|it| keys(it) > 0 && splits_most(it))
        .max_by_key(keys)
        .unwrap_or(lines))
}

/// How well a delimiter fits: whether it spares quoted cells, its rows of one width and with a key, and those with a number.
fn score(sample: &Sample) -> (bool, usize, usize) {
    let regular = Vec::from_iter(sample.rows.iter().filter(|row| sample.width > 1 && row.width() == sample.width));
    let count = |test: fn(&Line) -> bool| regular.iter().filter(|row| test(row)).count();
    (
        2 * count(|row| row.cuts_quotes) < regular.len(),
        regular.len() + count(|row| row.has_key),
        count(|row| row.has_number),
    )
}

/// The same rows split and whole, from the first of data on, with the header above them.
struct Readings<'a> {
    header: Option<&'a Line>,
    split: &'a [Line],
    lines: &'a [Line],
}

impl<'a> Readings<'a> {
    fn new(split: &'a Sample, lines: &'a Sample, is_data: fn(&Line) -> bool) -> Option<Self> {
        let first = split.rows.iter().position(is_data).filter(|_| split.rows.len() == lines.rows.len())?;
        Some(Self { header: split.rows[..first].last(), split: &split.rows[first..], lines: &lines.rows[first..] })
    }

    /// Whether every row splits into as many cells.
    fn is_even(&self) -> bool {
        self.split.iter().all(|row| row.width() == self.split[0].width())
    }

    fn whole(&self, is: fn(&str) -> bool) -> usize {
        self.lines.iter().filter(|row| is(row.cell(0))).count()
    }

    fn ambiguous(&self, cure: &str) -> Fault {
        let (line, cell, width) = (self.lines[0].number, quoted(self.lines[0].cell(0)), self.split[0].width());
        format!("line {line}: {cell} is ambiguous: it may be one number or {width} columns; pass {cure}")
    }
}

fn column_number(options: &ReadOptions) -> Option<usize> {
    options.column.as_ref()?.parse().ok()
}

/// Whether a text that splits at commas is one column all the same.
fn commas_are_within_keys(split: &Sample, lines: &Sample, options: &ReadOptions) -> Result<bool, Fault> {
    let by_commas = split.dialect.delimiter == Delimiter::Byte(b',') && options.values.is_empty();
    let Some(both) = Readings::new(split, lines, |row| row.has_key).filter(|_| by_commas) else { return Ok(false) };
    // As in `March 5, 2024`.
    let is_date =
        |cell: &str| cell.starts_with(char::is_alphabetic) && Moment::parse(cell, &Dates::Unambiguous).is_some();
    let (is_even, numbers, rows) = (both.is_even(), both.whole(Number::is_one), both.lines.len());
    let header_splits_alike = both.header.is_some_and(|it| it.width() > 1 && it.width() == usual_width(both.split));
    let is_bare = is_even && both.header.is_none() && options.decimal.is_none();
    let is_padded = |cell: &String| matches!(cell.as_bytes(), [b'0', b'0'..=b'9', ..]);
    match column_number(options) {
        _ if both.whole(is_date) == rows => Ok(true),
        _ if numbers < rows && (is_even || 2 * numbers <= rows) || header_splits_alike => Ok(false),
        Some(column) if column > 1 || is_bare => Ok(false),
        _ if !is_bare || options.key_type.is_some() || both.split.iter().any(|row| row.cells[1..].iter().any(is_padded)) => Ok(true),
        _ => Err(both.ambiguous(
            "--column N for a column, --decimal point if the comma separates thousands, or --decimal comma if it starts a fraction",
        )),
    }
}

/// For lines such as `5 105`: whether they are two columns, and not one with a space before its thousands.
fn spaces_separate_numbers(both: &Readings, options: &ReadOptions) -> Result<bool, Fault> {
    let names_a_word =
        |header: &Line| options.column.iter().any(|name| header.cells.iter().any(|it| folded(it) == folded(name)));
    match both.header {
        _ if column_number(options) > Some(1) || !options.values.is_empty() => Ok(true),
        Some(header) if header.width() == 1 || names_a_word(header) => Ok(header.width() > 1),
        _ if options.decimal.is_some() || options.column.is_some() => {
            Ok(options.decimal.is_none() && column_number(options).is_some())
        }
        _ => Err(both.ambiguous(
            "--delimiter space with --column for a column, or --decimal point if the space separates thousands",
        )),
    }
}

/// Whether the colons belong to times of day, or to keys that are whole already.
fn colons_are_within_words(spaced: &Sample, options: &ReadOptions) -> bool {
    let is_whole =
        |word: &String| word.contains(':') && (is_key(word) || options.column.is_none() && is_time_of_day(word));
    2 * spaced.data().iter().filter(|row| row.cells.iter().any(is_whole)).count() > spaced.data().len()
}
