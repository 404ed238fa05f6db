//! Finding a text's delimiter. Commas and spaces can also stand within numbers, so those two get a second look.

use super::sample::{Sample, usual_width};
use super::split::NO_DELIMITER;
use crate::bytes::encoding::is_named;
use crate::bytes::line;
use crate::error::{Fault, quoted};
use crate::keys::{Dates, Moment, Number, is_key, is_time_of_day};
use crate::options::{Delimiter, ReadOptions};
use crate::sheet::Row;
use rmi_opt_runtime::KeyType;

/// The sample under the delimiter that suits the text, and where its rows start.
pub fn delimit(text: &[u8], key_type: Option<KeyType>, options: &ReadOptions) -> Result<(Sample, usize), Fault> {
    if let [b's', b'e', b'p', b'=', named, b'\r' | b'\n', ..] = *text {
        return Ok((Sample::new(text, 5, options.delimiter.unwrap_or(Delimiter::Byte(named)))?, 5));
    } else if let Some(delimiter) = options.delimiter {
        return Ok((Sample::new(text, 0, delimiter)?, 0));
    }
    let samples = b",|;\t".map(|byte| Sample::new(text, 0, Delimiter::Byte(byte)));
    let best = samples.iter().flatten().filter(|sample| score(sample).1 > 0).max_by_key(|sample| score(sample));
    let lines = match (best, Sample::new(text, 0, NO_DELIMITER)) {
        (Some(split), Ok(lines)) if commas_are_within_keys(text, split, &lines, key_type, options)? => lines,
        (Some(split), _) => return Ok((split.clone(), 0)),
        (None, lines) => samples.into_iter().try_for_each(|sample| sample.map(drop)).and(lines)?,
    };
    Ok((by_spaces_or_colons(text, &lines, options)?.unwrap_or(lines), 0))
}

/// How well a delimiter fits: whether it spares quoted cells, its rows of one width and with a key, and those with a number.
fn score(sample: &Sample) -> (bool, usize, usize) {
    let regular = || sample.rows.iter().filter(|row| sample.width > 1 && row.width() == sample.width);
    let odd_quotes =
        |row: &Row, i: usize| !row.is_quoted(i) && row.raw(i).iter().filter(|&&byte| byte == b'"').count() % 2 == 1;
    // It cuts through a quoted cell if one of its own cells opens a quote and another closes it.
    let cutting = regular().filter(|row| (0..row.width()).filter(|&i| odd_quotes(row, i)).count() > 1).count();
    let numeric = regular().filter(|row| row.has_number()).count();
    (2 * cutting < regular().count(), regular().map(|row| 1 + usize::from(row.has_key())).sum(), numeric)
}

/// The same rows split and whole, from the first of data on, with the header above them.
struct Readings<'a> {
    header: Option<&'a Row>,
    split: &'a [Row],
    lines: &'a [Row],
}

impl<'a> Readings<'a> {
    fn new(split: &'a Sample, lines: &'a Sample, is_data: fn(&Row) -> bool) -> Option<Self> {
        let first = split.rows.iter().position(is_data).filter(|_| split.rows.len() == lines.rows.len())?;
        Some(Self { header: split.rows[..first].last(), split: &split.rows[first..], lines: &lines.rows[first..] })
    }

    /// Whether every row splits into as many cells.
    fn is_even(&self) -> bool {
        self.split.iter().all(|row| row.width() == self.split[0].width())
    }

    fn whole(&self, is: fn(&str) -> bool) -> usize {
        self.lines.iter().filter(|row| is(&row.text(0))).count()
    }

    fn ambiguous(&self, text: &[u8], cure: &str) -> Fault {
        let (first, width) = (&self.lines[0], self.split[0].width());
        let (line, cell) = (line(text, first.extent.start), quoted(&first.text(0)));
        format!("line {line}: {cell} is ambiguous: it may be one number or {width} columns; pass {cure}")
    }
}

fn column_number(options: &ReadOptions) -> Option<usize> {
    options.column.as_ref()?.parse().ok()
}

/// Whether a text that splits at commas is one column all the same.
fn commas_are_within_keys(
    text: &[u8],
    split: &Sample,
    lines: &Sample,
    key_type: Option<KeyType>,
    options: &ReadOptions,
) -> Result<bool, Fault> {
    let by_commas = split.delimiter == Delimiter::Byte(b',') && options.values.is_empty();
    let Some(both) = Readings::new(split, lines, Row::has_key).filter(|_| by_commas) else { return Ok(false) };
    // As in `March 5, 2024`.
    let is_date = |cell: &str| Moment::parse(cell, &Dates::Unambiguous).is_some();
    let names_month = |row: &Row| row.raw(0).windows(3).any(|three| three.iter().all(u8::is_ascii_alphabetic));
    if both.whole(is_date) == both.lines.len() && both.split.iter().all(names_month) {
        return Ok(true);
    }
    let Some(both) = Readings::new(split, lines, Row::has_number) else { return Ok(false) };
    let (even, numbers, rows) = (both.is_even(), both.whole(Number::is_one), both.lines.len());
    let not_numbers = numbers < rows && (even || 2 * numbers <= rows);
    let header_splits_alike =
        both.header.is_some_and(|header| header.width() > 1 && header.width() == usual_width(both.split));
    let column_was_given = column_number(options)
        .is_some_and(|column| column > 1 || even && both.header.is_none() && options.decimal.is_none());
    if not_numbers || header_splits_alike || column_was_given {
        return Ok(false);
    }
    let padded = |row: &Row| (1..row.width()).any(|group| matches!(row.raw(group), [b'0', b'0'..=b'9', ..]));
    if !even
        || both.header.is_some()
        || options.decimal.is_some()
        || key_type.is_some()
        || both.split.iter().any(padded)
    {
        return Ok(true);
    }
    let cure = "--column N for a column, --decimal point if the comma separates thousands, or --decimal comma if it starts a fraction";
    Err(both.ambiguous(text, cure))
}

/// The sample under white space or colons, if the lines are no keys as they stand.
fn by_spaces_or_colons(text: &[u8], lines: &Sample, options: &ReadOptions) -> Result<Option<Sample>, Fault> {
    let spaced = Sample::new(text, 0, Delimiter::Space)?;
    if let Some(both) = Readings::new(&spaced, lines, Row::has_key) {
        let (rows, columned) = (both.lines.len(), both.is_even() && spaced.width > 1);
        if columned && both.whole(Number::is_one) == rows {
            return Ok(spaces_separate_numbers(text, &both, options)?.then_some(spaced));
        }
        let only_numbers = both.split.iter().all(|row| row.texts().all(|text| Number::is_one(&text)));
        if 2 * both.whole(is_key) > rows && !(columned && (only_numbers || column_number(options) > Some(1))) {
            return Ok(None);
        }
    }
    let colons =
        Sample::new(text, 0, Delimiter::Byte(b':')).ok().filter(|_| !colons_are_within_words(&spaced, options));
    let keys = |sample: &Sample| sample.data().iter().flat_map(Row::texts).filter(|text| is_key(text)).count();
    let splits_most =
        |sample: &Sample| 10 * sample.data().iter().filter(|row| row.width() > 1).count() >= 9 * sample.data().len();
    let candidates = colons.into_iter().chain([spaced]).filter(|sample| keys(sample) > 0 && splits_most(sample));
    Ok(candidates.max_by_key(keys))
}

/// For lines such as `5 105`: whether they are two columns, and not one with a space before its thousands.
fn spaces_separate_numbers(text: &[u8], both: &Readings, options: &ReadOptions) -> Result<bool, Fault> {
    let names_a_word =
        |header: &Row| options.column.iter().any(|name| (0..header.width()).any(|i| is_named(header.raw(i), name)));
    match both.header {
        _ if column_number(options) > Some(1) || !options.values.is_empty() => Ok(true),
        Some(header) if header.width() == 1 => Ok(false),
        Some(header) if names_a_word(header) => Ok(true),
        _ if options.decimal.is_some() || options.column.is_some() && column_number(options).is_none() => Ok(false),
        _ if options.column.is_some() => Ok(true),
        _ => Err(both.ambiguous(
            text,
            "--delimiter space with --column for a column, or --decimal point if the space separates thousands",
        )),
    }
}

/// Whether the colons belong to times of day, to hardware addresses, or to keys that are whole already.
fn colons_are_within_words(spaced: &Sample, options: &ReadOptions) -> bool {
    let is_hardware_address = |word: &str| word.split(':').count() >= 6 && word.split(':').all(|byte| byte.len() == 2);
    let is_whole =
        |word: &str| is_key(word) || options.column.is_none() && is_time_of_day(word) || is_hardware_address(word);
    let has_one = |row: &&Row| row.texts().any(|word| word.contains(':') && is_whole(&word));
    2 * spaced.data().iter().filter(has_one).count() > spaced.data().len()
}
