//! What a column's cells spell: numbers, hex, times, addresses or UUIDs.

use super::names::{Block, hex_digits, uuid_digits};
use super::number::{Number, digits};
use super::time::{Dates, Moment, is_time_of_day, looks_like_date};
use crate::error::{Fault, quoted};
use crate::options::{Kind, ReadOptions};
use crate::sheet::Cells;

/// The two ends of a range, or a lone key. Only addresses may have a hyphen between them.
pub fn split_range(cell: &str) -> (&str, Option<&str>) {
    let of_addresses = || cell.split_once('-').filter(|(first, _)| Block::parse(first.trim_end()).is_some());
    match cell
        .split_once("..")
        .filter(|(first, last)| !first.is_empty() && !last.starts_with('.'))
        .or_else(of_addresses)
    {
        Some((first, last)) => (first.trim_end(), Some(last.trim_start_matches('=').trim_start())),
        None => (cell, None),
    }
}

fn is_time(cell: &str) -> bool {
    looks_like_date(cell) || Moment::parse(cell, &Dates::DayFirst).is_some()
}

/// What one cell seems to spell. Hex needs a digit, or words such as "face" would be keys.
pub fn kind_of(cell: &str) -> Option<Kind> {
    let first = split_range(cell).0;
    Some(match first {
        _ if Number::is_one(first) => Kind::Number,
        _ if Block::parse(first).is_some() => Kind::Ip,
        _ if uuid_digits(first).is_some() => Kind::Uuid,
        _ if is_time(first) => Kind::Time,
        _ => hex_digits(first).filter(|hex| hex.len() >= 4 && hex.contains(char::is_numeric)).map(|_| Kind::Hex)?,
    })
}

pub fn is_key(cell: &str) -> bool {
    kind_of(cell).is_some()
}

/// What speaks for a column of hex digits being hex, and not decimal numbers with a slip in them.
#[derive(Default)]
struct HexSigns {
    cells: usize,
    /// The cells that are no decimal numbers.
    lettered: usize,
    /// Some cell is long or prefixed, which no slip makes it.
    certain: bool,
    /// Some cell is padded, or has a letter before its end, where a unit would be.
    unlike_amounts: bool,
    /// A cell such as `00E9`, which reads as a number with an exponent.
    twofold: Option<String>,
}

impl HexSigns {
    fn add(&mut self, cell: &str, hex: &str) {
        self.cells += 1;
        if !Number::is_one(cell) {
            self.lettered += 1;
            self.certain |= hex.len() >= 16 || hex.len() < cell.len();
            self.unlike_amounts |= hex.starts_with('0') || hex.len() >= 8 || !digits(&hex[..hex.len() - 1]);
        } else if hex.len() == cell.len()
            && hex
                .split_once(['e', 'E'])
                .is_some_and(|(a, b)| [a, b].iter().any(|it| it.len() > 1 && it.starts_with('0')))
        {
            self.twofold.get_or_insert_with(|| cell.into());
        }
    }

    fn convince(&self) -> bool {
        4 * self.lettered >= self.cells && (self.certain || self.lettered > 1 && self.unlike_amounts)
    }
}

/// The kind of a whole column. It reads on for as long as the cells can be read in more than one way.
pub fn detect(cells: Cells, options: &ReadOptions) -> Result<Kind, Fault> {
    let (mut hex, mut all_addresses, mut first, mut settled) = (Some(HexSigns::default()), true, None, None);
    cells.until(&mut |cell| {
        let (start, end) = split_range(cell);
        let kind = kind_of(cell);
        all_addresses &= Block::parse(start).is_some();
        for part in [Some(start), end].into_iter().flatten() {
            hex = hex.take().zip(hex_digits(part)).map(|(mut signs, digits)| (signs.add(part, digits), signs).1);
        }
        let is_first = first.is_none();
        first.get_or_insert_with(|| cell.to_string());
        settled = match kind {
            Some(Kind::Ip) if all_addresses => kind,
            Some(Kind::Time | Kind::Uuid) if is_first => kind,
            _ => (hex.is_none() && !all_addresses).then_some(Kind::Number),
        };
        settled.is_some()
    })?;
    let ambiguous = |cell: &str, why: &str| Err(format!("{} is ambiguous: {why}", quoted(cell)));
    match (settled, hex) {
        (Some(kind), _) => Ok(kind),
        (None, Some(signs)) if signs.convince() => Ok(Kind::Hex),
        (None, Some(HexSigns { twofold: Some(cell), .. })) => {
            ambiguous(&cell, "it may be hex, or have an exponent; pass --as hex or --as number")
        }
        (None, None) if options.decimal.is_none() => ambiguous(
            &first.unwrap_or_default(),
            "it may be an IP address, or a number with points between its thousands; pass --as ip or --as number",
        ),
        (None, _) => Ok(Kind::Number),
    }
}

/// What to say after a cell that is not of the `expected` kind.
pub fn why_not(cell: &str, expected: Kind) -> Fault {
    let what = |kind| match kind {
        Kind::Number => "a number",
        Kind::Hex => "hex digits",
        Kind::Time => "a date",
        Kind::Ip => "an IP address",
        Kind::Uuid => "a UUID",
    };
    let of_number = |rest: Option<&str>| rest.is_some_and(Number::is_one);
    match (expected, kind_of(cell)) {
        _ if cell.is_empty() => "is an empty cell where a key should be; fill it in, or remove the row".into(),
        (Kind::Number, Some(Kind::Number)) if split_range(cell).1.is_some() => {
            "is a range with an end that is no number; correct it".into()
        }
        (Kind::Number, Some(Kind::Number)) => {
            "does not have the decimal mark of the other keys; make them alike, or check --decimal".into()
        }
        (Kind::Number, _) if of_number(cell.strip_suffix('-')) => {
            "has its minus sign at the end; put it in front".into()
        }
        (Kind::Number, _) if of_number(cell.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'))) => {
            "is in brackets; if it is negative, write it with a minus sign".into()
        }
        (Kind::Number, _) if hex_digits(cell).is_some() => {
            "is not a number; correct or remove it, or pass --as hex if the keys are hex".into()
        }
        (Kind::Number | Kind::Time, None) if is_time_of_day(cell) => {
            "is a time of day with no date; add the date, or convert the column to seconds".into()
        }
        (Kind::Time, Some(Kind::Time) | None) => "is no valid date or time in a known spelling, with a year of four \
            digits and any zone as an offset; correct it, or describe it with --date-format"
            .into(),
        (_, Some(found)) if found != expected => {
            format!("is {}, not {}; correct or remove it, or check --as", what(found), what(expected))
        }
        _ => format!("is not {}; correct or remove it, or choose another --column", what(expected)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_message_names_the_true_cause() {
        for (cell, cause) in
            [("10.0.0.0/24", "IP address"), ("113.88-", "minus"), ("2024-01-31", "a date"), ("12:30", "time of day")]
        {
            assert!(why_not(cell, Kind::Number).contains(cause), "{cell}");
        }
    }

    #[test]
    fn a_range_has_the_kind_of_its_start() {
        let cells = ["1..5", "004A..005A", "10.0.0.0 - 10.0.0.9", "2024-01-01..2024-02-01", "face", "1.2.3a"];
        assert_eq!(
            cells.map(kind_of),
            [Some(Kind::Number), Some(Kind::Hex), Some(Kind::Ip), Some(Kind::Time), None, None]
        );
    }
}
