//! Telling titles and the header from rows of keys.

use super::sample::{Line, Sample};
use crate::cell::{Number, is_key, likely_kind, marks_missing};
use crate::options::ReadOptions;
use crate::rows::names::{folded, numbered};
use rmi_opt_runtime::internal::Digits;
use rmi_opt_table::Kind;

/// The titles and the header, unless no row of data follows them; and whether `--column` named a cell of the header.
pub fn lines_above<'a>(sample: &'a Sample, options: &ReadOptions) -> Option<(&'a [Line], bool)> {
    let column = options.column.as_deref().and_then(numbered).filter(|&column| column < sample.width);
    let (rows, name) = (&sample.rows[..], options.column.as_deref().filter(|_| column.is_none()).map(folded));
    let names_key = |row: &Line| name.is_some() && row.cells.iter().any(|cell| Some(folded(cell)) == name);
    // A title may have the name too, and is narrower. A header may name its columns by years.
    let above_data =
        rows.iter().position(|row| row.cells.len() >= sample.width && row.cells.iter().all(|it| Number::is_one(it)));
    let named = (0..above_data.unwrap_or(rows.len()))
        .rev()
        .filter(|&at| names_key(&rows[at]))
        .max_by_key(|&at| rows[at].filled);
    let first = match named {
        Some(header) => header + 1,
        None if options.has_text_keys() => below_header_of_text(sample, options, column),
        None => (0..rows.len()).find(|&at| starts_data(sample, at, column))?,
    };
    (first < rows.len()).then(|| (&rows[..first], named.is_some()))
}

/// Where the rows start, if a key may be any word. The first full line is a header only if an option names one of its
/// cells, or a word in it stands above nothing but numbers, times or addresses. So no row is lost.
fn below_header_of_text(sample: &Sample, options: &ReadOptions, key: Option<usize>) -> usize {
    let at = sample.rows.iter().position(|row| row.cells.len() >= sample.width && row.filled >= sample.width.min(2));
    let Some((at, [header, below @ ..])) = at.map(|at| (at, &sample.rows[at..])) else { return 0 };
    let is_named = |cell: &str| options.other_columns().any(|it| numbered(it).is_none() && folded(it) == folded(cell));
    let heads_keys = |column: usize| {
        let mut cells = below.iter().map(|row| row.cell(column)).filter(|cell| !marks_missing(cell)).peekable();
        let may_be_code = |cell: &str| column == key.unwrap_or(0) && cell.contains(char::is_numeric);
        let is_word = |cell: &str| !is_key(cell) && !marks_missing(cell) && !may_be_code(cell);
        let is_hex = |cell: &str| options.kind == Some(Kind::Hex) && Digits::parse(cell.as_bytes(), 8).is_some();
        let is_header = is_word(header.cell(column)) && !is_hex(header.cell(column));
        is_header && cells.peek().is_some() && cells.all(|cell| is_key(cell) || is_hex(cell))
    };
    if (0..sample.width).any(|column| is_named(header.cell(column)) || heads_keys(column)) { at + 1 } else { 0 }
}

/// Whether a row is no title or header. If its key is damaged, reading it is an error, so no row is lost.
fn starts_data(sample: &Sample, at: usize, column: Option<usize>) -> bool {
    let (row, next, width) = (&sample.rows[at], sample.rows.get(at + 1), sample.width);
    let is_data = |row: &Line| sample.data().any(|data| data.number == row.number);
    let is_lettered = |cell: &str| const_hex::check_raw(cell) && !Number::is_one(cell);
    let has_key = match column.or((width == 1).then_some(0)).map(|column| (column, row.cell(column))) {
        None if row.cells.len() == width && next.is_some_and(|next| share_a_kind(row, next)) => true,
        None => is_data(row) || row.cells.iter().any(|cell| !is_key(cell) && was_meant_as_key(cell)),
        Some((_, "")) => row.has_key || width == 1,
        // Hex that happens to be all letters is told from a header such as "face" by being as long as the key below it.
        Some((column, cell)) if is_lettered(cell) && !is_key(cell) => {
            next.is_some_and(|it| it.cell(column).len() == cell.len())
                && sample.rows[at + 1..].iter().any(|row| is_lettered(row.cell(column)))
        }
        Some((_, cell)) => is_key(cell) || was_meant_as_key(cell),
    };
    // A title such as "2024" is followed by a header, and a row of keys by another.
    let is_title = width > 1 && row.filled == 1 && next.is_some_and(|next| !is_data(next));
    // The row right below a header is one of keys, whatever it holds. A title fills one cell, or reads as a sentence.
    let is_under_header = |above: &Line| match width {
        _ if above.next.1 != row.number => false,
        1 => !above.cell(0).contains(' ') && row.cell(0).split(' ').any(Number::is_one),
        _ => above.filled > 1 && above.cells.len() == width && !above.is_spaced && row.cells.len() == width,
    };
    has_key && !is_title || sample.rows[..at].last().is_some_and(is_under_header)
}

/// Whether some column has a time in both rows, or in both another kind of key. Hex and addresses may look like numbers.
fn share_a_kind(row: &Line, next: &Line) -> bool {
    let is_time = |cell: &String| likely_kind(cell).map(|kind| kind == Kind::Time);
    row.cells.iter().zip(&next.cells).any(|(above, below)| is_time(above).is_some_and(|it| is_time(below) == Some(it)))
}

/// Whether a cell that is no key is still more like one than like a title.
fn was_meant_as_key(cell: &str) -> bool {
    let starts_as_number = cell.trim_start_matches(['-', '+', '.', '$', '€', '£', '(']).starts_with(char::is_numeric);
    let has_words = cell.split_whitespace().skip(1).any(|word| word.chars().filter(|c| c.is_alphabetic()).count() > 2);
    let is_spreadsheet_error = cell.starts_with('#') && cell.ends_with(['!', '?']) && !cell.contains(' ');
    let like_hex = cell.chars().filter(|c| c.is_ascii_hexdigit() || ":-".contains(*c)).count();
    let is_mostly_hex = cell.len() >= 8 && cell.contains(char::is_numeric) && 8 * like_hex >= 7 * cell.len();
    starts_as_number && !has_words || is_spreadsheet_error || is_mostly_hex || !cell.is_empty() && marks_missing(cell)
}
