//! Finding a text's delimiter. Commas, spaces and colons can also stand within keys.

use super::comments::Comments;
use super::sample::{Line, Sample};
use super::split::{Dialect, NO_DELIMITER};
use crate::cell::{Moment, Number, is_key, looks_like_date, split_range};
use crate::error::{Error, quoted};
use crate::options::{Delimiter, ReadOptions};
use crate::rows::names::numbered;
use rmi_opt_table::Dates;

/// The sample of a text that starts with `head`, under the delimiter that suits it; and the byte that it starts at.
pub fn delimit(head: &[u8], options: &ReadOptions) -> Result<(Sample, usize), Error> {
    // Spreadsheets may name the delimiter in a first line.
    let named = if let [b's', b'e', b'p', b'=', byte, b'\r' | b'\n', ..] = *head { Some(byte) } else { None };
    let (comments, start) = (Comments::of(head, options.comment.as_deref()), named.map_or(0, |_| "sep=;".len()));
    let under = |delimiter| Sample::new(head, (start, 1), Dialect { delimiter, comments: comments.clone() });
    if let Some(delimiter) = options.delimiter.or(named.map(Delimiter::Byte)) {
        return Ok((under(delimiter), start));
    }
    let usual = b",|;\t".iter().filter(|byte| head.contains(byte)).map(|&byte| under(Delimiter::Byte(byte)));
    let column = options.column.as_deref().and_then(numbered);
    let names_cells = column > Some(0) || !options.values.is_empty();
    // A key of text may have spaces and colons of its own.
    let splits_most = |sample: &Sample| {
        sample.width > 1 && if options.has_text_keys() { names_cells } else { sample.data().next().is_some() }
    };
    let or_rarer = || [Delimiter::Space, Delimiter::Byte(b':')].into_iter().map(under).find(splits_most);
    let Some(split) = usual.filter(|it| score(it).1 > 0).max_by_key(score).or_else(or_rarer) else {
        return Ok((under(NO_DELIMITER), start));
    };
    let is_within_no_key = matches!(split.dialect.delimiter, Delimiter::Byte(b'\t' | b';' | b'|'));
    let needs_cells = is_within_no_key || names_cells || options.has_text_keys();
    Ok(match (!needs_cells).then(|| under(NO_DELIMITER)) {
        Some(lines) if are_whole_keys(&split, &lines, column, options)? => (lines, start),
        _ => (or_by_space(split, under)?, start),
    })
}

/// Under white space, the commas of a text may all lie within numbers, as in `12 3,5`. A header then settles it.
fn or_by_space(split: Sample, under: impl Fn(Delimiter) -> Sample) -> Result<Sample, Error> {
    let spaced = (split.dialect.delimiter == Delimiter::Byte(b',')).then(|| under(Delimiter::Space));
    let fits = |it: &Sample| {
        let mut cells = it.rows.iter().flat_map(|row| &row.cells);
        let is_even = it.width > 1 && it.data().all(|row| row.cells.len() == it.width);
        is_even && cells.all(|cell| !cell.contains(',') || Number::is_one(cell))
    };
    let Some(spaced) = spaced.filter(fits) else { return Ok(split) };
    if spaced.rows.iter().take_while(|row| !row.has_key).any(|header| header.cells.len() == spaced.width) {
        return Ok(spaced);
    }
    Err("its cells may be separated by commas or by spaces; pass `--delimiter ,` or `--delimiter space`".into())
}

/// How well a delimiter fits: whether quoted cells stay whole, then its even rows and keys, then its numbers.
fn score(sample: &Sample) -> (bool, usize, usize) {
    let regular = Vec::from_iter(sample.rows.iter().filter(|row| sample.width > 1 && row.cells.len() == sample.width));
    let count = |test: fn(&Line) -> bool| regular.iter().filter(|row| test(row)).count();
    (2 * count(|it| it.cuts_quotes) < regular.len(), regular.len() + count(|it| it.has_key), count(|it| it.has_number))
}

/// Whether all of a line is one key. One that only starts as a date or a range does may be a row of cells.
fn is_one_key(line: &str, options: &ReadOptions) -> bool {
    let spellings =
        [Dates::DayFirst, Dates::MonthFirst].into_iter().chain(options.date_format.clone().map(Dates::Format));
    let is_time = |text: &str| spellings.clone().any(|dates| Moment::parse(text, &dates).is_some());
    let (first, last) = split_range(line);
    is_time(line) || [first].into_iter().chain(last).all(|end| is_time(end) || is_key(end) && !looks_like_date(end))
}

/// Whether each line is one key although it splits into cells, as `March 5, 2024`, `1,200` and `5 105` may be.
fn are_whole_keys(split: &Sample, lines: &Sample, column: Option<usize>, options: &ReadOptions) -> Result<bool, Error> {
    let Some(first) = split.data().next() else { return Ok(false) };
    let whole = Vec::from_iter(lines.rows.iter().filter(|row| row.number >= first.number).map(|row| row.cell(0)));
    let is_even = split.data().all(|row| row.cells.len() == split.width);
    let by_comma = split.dialect.delimiter == Delimiter::Byte(b',');
    let keys = whole.iter().filter(|line| is_one_key(line, options)).count();
    // The delimiter may be a mark within a number, or start the fraction of a time. Else it is a part of the key.
    let may_be_mark = whole.iter().any(|line| Number::is_one(line))
        || by_comma && is_key(first.cell(0)) && (!first.is_spaced || column.is_some());
    let are_keys = keys == whole.len() || 2 * keys > whole.len() && !(is_even && may_be_mark);
    let is_padded = |cell: &String| matches!(cell.as_bytes(), [b'0', b'0'..=b'9', ..]);
    Ok(match split.rows.iter().rfind(|row| row.number < first.number) {
        _ if !are_keys => false,
        _ if !may_be_mark => true,
        Some(header) if header.cells.len() == split.width && (by_comma || is_even && options.decimal.is_none()) => {
            false
        }
        header if header.is_some() || !is_even || options.decimal.is_some() => true,
        _ if column.is_some() => false,
        _ if by_comma
            && (options.key_type.is_some() || split.data().any(|row| row.cells[1..].iter().any(is_padded))) =>
        {
            true
        }
        _ => {
            return Err(say!(
                "line {}: {} is ambiguous: it may be one key or {} columns; pass `--delimiter` and `--column` for a \
                 column, `--decimal point` if it has thousands, or `--decimal comma` if a comma starts its fraction",
                first.number,
                quoted(whole[0]),
                split.width
            )
            .into());
        }
    })
}
