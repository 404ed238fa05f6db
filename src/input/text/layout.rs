//! Finding a text file's delimiter, header and key column.

use super::encoding::{self, is_named};
use super::number::{self, Number, quoted};
use super::rows::{NO_DELIMITER, Row, Rows, line};
use crate::input::Fault;
use crate::input::options::ReadOptions;
use rmi_opt_runtime::KeyType;

/// The rows that the layout is judged from. Titles and the header have to be among them.
const SAMPLE: usize = 100;
/// What stands for a missing value. As a first row, it is no header.
const MISSING: [&str; 9] = ["na", "n/a", "#n/a", "null", "none", "nil", "-", "?", "\\n"];

/// Where a text's keys are.
pub struct Layout<'a> {
    text: &'a [u8],
    pub delimiter: u8,
    column: usize,
    /// The most cells that a row may fill.
    width: usize,
    /// The offset of the first row of keys.
    start: usize,
    /// The rows above it.
    above: Vec<Row>,
    name: Option<String>,
}

fn cell(row: &Row, column: usize) -> String {
    encoding::cell(row.cells.get(column).unwrap_or_default()).into()
}

fn is_number(row: &Row, column: usize) -> bool {
    Number::is_one(&cell(row, column))
}

fn has_number(row: &Row) -> bool {
    (0..row.cells.len()).any(|column| is_number(row, column))
}

fn sample(text: &[u8], start: usize, delimiter: u8) -> Result<Vec<Row>, Fault> {
    let (mut rows, mut row, mut sample) = (Rows::new(text, start, delimiter), Row::default(), Vec::new());
    while sample.len() < SAMPLE && rows.next(&mut row)? {
        sample.push(row.clone());
    }
    Ok(sample)
}

/// The commonest number of cells among rows with a number, or else among all. Ties go to the later row.
fn usual_width(rows: &[Row]) -> usize {
    let mut widths: Vec<_> = rows.iter().filter(|row| has_number(row)).map(|row| row.cells.len()).collect();
    if widths.is_empty() {
        widths = rows.iter().map(|row| row.cells.len()).collect();
    }
    widths.iter().copied().max_by_key(|&width| widths.iter().filter(|&&other| other == width).count()).unwrap_or(1)
}

/// The delimiter that gives the most rows of one width with a number in them, and the sample under it.
fn delimit(text: &[u8], key_type: Option<KeyType>, options: &ReadOptions) -> Result<(u8, Vec<Row>), Fault> {
    if let [b's', b'e', b'p', b'=', delimiter, b'\r' | b'\n', ..] = *text {
        return Ok((delimiter, sample(text, 5, delimiter)?));
    }
    let score = |rows: &Vec<Row>| {
        let width = usual_width(rows);
        let regular = rows.iter().filter(|row| width > 1 && row.cells.len() == width);
        regular.map(|row| 1 + usize::from(has_number(row))).sum::<usize>()
    };
    let samples = b",|;\t".map(|delimiter| (delimiter, sample(text, 0, delimiter)));
    let readable = samples.iter().filter_map(|(delimiter, rows)| Some((*delimiter, rows.as_ref().ok()?)));
    let best = readable.filter(|(_, rows)| score(rows) > 0).max_by_key(|(_, rows)| score(rows));
    let whole = sample(text, 0, NO_DELIMITER);
    match (best, whole) {
        (Some((b',', split)), Ok(whole)) if is_one_column(text, (split, &whole), key_type, options)? => {
            Ok((NO_DELIMITER, whole))
        }
        (Some((delimiter, rows)), _) => Ok((delimiter, rows.clone())),
        (None, whole) => {
            samples.into_iter().try_for_each(|(_, rows)| rows.map(drop)).and(whole).map(|rows| (NO_DELIMITER, rows))
        }
    }
}

/// Whether the commas of a text are inside its numbers, not between them.
fn is_one_column(
    text: &[u8],
    (split, whole): (&[Row], &[Row]),
    key_type: Option<KeyType>,
    options: &ReadOptions,
) -> Result<bool, Fault> {
    let Some(first) = split.iter().position(has_number).filter(|_| split.len() == whole.len()) else {
        return Ok(false);
    };
    let (header, data, lines) = (split[..first].last(), &split[first..], &whole[first..]);
    let width = data[0].cells.len();
    let even = data.iter().all(|row| row.cells.len() == width);
    let quoted_apart = lines.iter().any(|row| text[row.offset] == b'"' && row.cells.len() == 1) && even;
    let numbers = lines.iter().filter(|row| is_number(row, 0)).count();
    let column = options.column.as_ref().and_then(|column| column.parse::<usize>().ok());
    if numbers < lines.len() && (even || 2 * numbers <= lines.len())
        || quoted_apart
        || header.is_some_and(|header| header.cells.len() > 1 && header.cells.len() == usual_width(data))
        || column.is_some_and(|column| column > 1 || even && header.is_none() && options.decimal.is_none())
    {
        return Ok(false);
    }
    let padded = |row: &Row| row.cells.iter().skip(1).any(|group| matches!(group, [b'0', b'0'..=b'9', ..]));
    if !even || header.is_some() || options.decimal.is_some() || key_type.is_some() || data.iter().any(padded) {
        return Ok(true);
    }
    Err(format!(
        "line {}: {} is ambiguous: it may be one number or {width} columns; pass --column N for a column, \
         --decimal point if the comma separates thousands, or --decimal comma if it starts a fraction",
        line(text, lines[0].offset),
        quoted(&cell(&lines[0], 0)),
    ))
}

/// The columns of `row`, for a message.
fn listed(row: Option<&Row>, columns: impl Iterator<Item = usize>) -> String {
    let name = |column| row.map(|row| cell(row, column)).filter(|name| !name.is_empty());
    let entry = |column: usize| {
        name(column).map_or(format!("{}", column + 1), |name| format!("{} {}", column + 1, quoted(&name)))
    };
    columns.take(20).map(entry).collect::<Vec<_>>().join(", ")
}

/// The key column, and the header's row if the column was found by its name.
fn choose_column(text: &[u8], rows: &[Row], wanted: Option<&str>) -> Result<(usize, Option<usize>), Fault> {
    let width = usual_width(rows);
    let first = rows.iter().position(|row| has_number(row) && row.cells.len() >= width);
    let header = rows[..first.unwrap_or(1)].last();
    let all = || listed(header, 0..width);
    let Some(wanted) = wanted else {
        // Further rows are asked too, since a first row can have gaps or be a header with a number in it.
        let data = &rows[first.unwrap_or(rows.len() - 1)..];
        let share = |column| data.iter().filter(|row| is_number(row, column)).count();
        let numeric: Vec<_> = (0..width).filter(|&column| 2 * share(column) >= data.len()).collect();
        let date = data[data.len() - 1].cells.iter().position(|cell| number::is_date(&encoding::cell(cell)));
        return match (&numeric[..], date) {
            _ if width == 1 => Ok((0, None)),
            ([column], _) => Ok((*column, None)),
            ([], Some(column)) => Ok((column, None)),
            ([], None) => {
                Err(format!("none of its columns ({}) holds numbers; check the file, or pass --column", all()))
            }
            _ => Err(format!(
                "it has several numeric columns ({}); choose one with --column",
                listed(header, numeric.into_iter())
            )),
        };
    };
    let number = wanted.trim().parse::<usize>().ok();
    if let Some(number) = number.filter(|number| (1..=width).contains(number)) {
        return Ok((number - 1, None));
    }
    // The widest row that has the name is the header: a title may have it too.
    let naming = |row: &Row| (0..row.cells.len()).filter(|&i| is_named(&row.cells[i], wanted)).collect::<Vec<_>>();
    let candidates = rows.iter().enumerate().take(first.map_or(rows.len(), |first| first + 1).max(1));
    let candidates = candidates.filter(|(_, row)| number.is_none() || !(0..row.cells.len()).all(|i| is_number(row, i)));
    let later = rows
        .iter()
        .enumerate()
        .filter(|(i, row)| number.is_none() && first.is_some_and(|first| *i > first) && !has_number(row));
    let named = |(_, row): &(usize, &Row)| !naming(row).is_empty();
    let Some((index, row)) =
        candidates.filter(named).max_by_key(|(_, row)| row.filled()).or_else(|| later.take(1).find(named))
    else {
        return Err(format!(
            "it has no column {}; give --column a name, or a number from 1: {}",
            quoted(wanted),
            all()
        ));
    };
    let mut columns = naming(row);
    if columns.len() > 1 && columns.iter().filter(|&&column| cell(row, column) == wanted).count() == 1 {
        columns.retain(|&column| cell(row, column) == wanted);
    }
    match columns[..] {
        [column] => Ok((column, Some(index))),
        _ => {
            let (line, columns) = (line(text, row.offset), listed(Some(row), columns.into_iter()));
            Err(format!("line {line}: several columns have that name ({columns}); give --column a number"))
        }
    }
}

/// Whether a row whose key cell is no number is a title or a header, rather than a damaged row of keys.
fn is_heading(row: &Row, column: usize, width: usize) -> bool {
    let text = cell(row, column);
    let starts_as_number =
        text.trim_start_matches(['-', '+', '.', '$', '€', '£', '(']).starts_with(|c: char| c.is_ascii_digit());
    let has_words = text.split_whitespace().skip(1).any(|word| word.chars().filter(|c| c.is_alphabetic()).count() > 2);
    let damaged = starts_as_number && !has_words || MISSING.contains(&text.to_lowercase().as_str());
    let beside_data = text.is_empty() && has_number(row);
    !(damaged || beside_data) || 2 * row.filled() <= width && !has_number(row) && width > 2
}

impl<'a> Layout<'a> {
    pub fn find(text: &'a [u8], key_type: Option<KeyType>, options: &ReadOptions) -> Result<Self, Fault> {
        let (delimiter, mut rows) = delimit(text, key_type, options)?;
        if rows.is_empty() {
            return Err("it is empty but for white space; an index needs at least one key".into());
        }
        let (column, header) = choose_column(text, &rows, options.column.as_deref())?;
        let width = usual_width(&rows);
        let is_data = |row: &Row| {
            is_number(row, column) && (row.cells.len() >= width || row.filled() > 1) || !is_heading(row, column, width)
        };
        let Some(first) = header
            .map(|header| header + 1)
            .or_else(|| rows.iter().position(is_data))
            .filter(|&first| first < rows.len())
        else {
            let last = &rows[rows.len() - 1];
            let (line, cell) = (line(text, last.offset), cell(last, column));
            return Err(format!(
                "it has no keys: down to {} on line {line}, nothing is a number; check the file and --column",
                quoted(&cell)
            ));
        };
        let start = rows[first].offset;
        rows.truncate(first);
        let name = rows.last().map(|header| cell(header, column)).filter(|name| !name.is_empty());
        let width = rows.last().map(|header| header.cells.len()).filter(|&cells| cells > 1).unwrap_or(width);
        Ok(Self { text, delimiter, column, width, start, above: rows, name })
    }

    fn rows(&self, mut visit: impl FnMut(&Row) -> Result<bool, Fault>) -> Result<(), Fault> {
        let (mut rows, mut row) = (Rows::new(self.text, self.start, self.delimiter), Row::default());
        while rows.next(&mut row)?
            && visit(&row).map_err(|why| format!("line {}: {why}", line(self.text, row.offset)))?
        {}
        Ok(())
    }

    /// Visits the key cell of every row. A fault gets its line.
    pub fn cells(&self, mut visit: impl FnMut(&[u8]) -> Result<(), Fault>) -> Result<(), Fault> {
        self.rows(|row| {
            if row.cells.len() > self.width && row.filled() > self.width {
                let (filled, width) = (row.filled(), self.width);
                return Err(format!(
                    "it has {filled} cells, not {width}; put quotes round cells that hold the delimiter"
                ));
            }
            visit(row.cells.get(self.column).unwrap_or_default()).map(|()| true)
        })
    }

    pub fn line_of_key(&self, mut position: usize) -> Option<usize> {
        let mut offset = None;
        let visit = |row: &Row| {
            offset = Some(row.offset);
            Ok(position.checked_sub(1).map(|next| position = next).is_some())
        };
        self.rows(visit).ok().and(offset).map(|offset| line(self.text, offset))
    }

    pub fn describe(&self) -> String {
        let kind = match self.delimiter {
            NO_DELIMITER => return "text".into(),
            b'\t' => "TSV".into(),
            b',' => "CSV".into(),
            other => format!("CSV with {:?}", char::from(other)),
        };
        format!("{kind}, column {}", self.name.as_deref().map_or((self.column + 1).to_string(), quoted))
    }

    /// Which lines were taken for a title or a header.
    pub fn note(&self) -> Option<String> {
        let (first, last) = (self.above.first()?, self.above.last()?);
        let text = quoted(&cell(last, self.column));
        Some(match [first, last].map(|row| line(self.text, row.offset)) {
            [first, last] if first == last => format!("took line {first} for a header ({text})"),
            [first, last] => format!("took lines {first} to {last} for a title and a header ({text})"),
        })
    }
}
