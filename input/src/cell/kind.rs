//! What a cell spells: numbers, hex, times, addresses or UUIDs.

use super::address::Block;
use super::dates::{is_time_of_day, looks_like_date};
use super::hex::{hardware_digits, hex_digits, uuid};
use super::number::{Number, digits};
use super::time::Moment;
use crate::message::Message;
use rmi_opt_table::{Dates, Kind};

/// The two ends of a range, or a lone key.
pub fn split_range(cell: &str) -> (&str, Option<&str>) {
    let dotted = cell.split_once("..").filter(|(first, last)| !first.is_empty() && !last.starts_with('.'));
    match dotted.or_else(|| at_hyphen(cell)) {
        Some((first, last)) => (first.trim_end(), Some(last.trim_start_matches('=').trim_start())),
        None => (cell, None),
    }
}

/// The ends of `A-B`, unless it may be something else: a date, a negative number, or one with an exponent.
fn at_hyphen(cell: &str) -> Option<(&str, &str)> {
    let (at, dash) = cell.match_indices(['-', '–']).find(|&(at, _)| at > 0)?;
    let (first, last) = (&cell[..at], &cell[at + dash.len()..]);
    let is_plain = |end: &str| Number::is_one(end) || hex_digits(end).is_some();
    let has_dates_shape = matches!((first.as_bytes(), last.len()), ([_, _, _, _], 2 | 3) | ([b'0', _], 4));
    let is_other = || has_dates_shape && digits(first) && digits(last) || Number::is_one(cell);
    if Block::parse(first.trim_end()).is_some() || is_plain(last) && is_plain(first) && !is_other() {
        return Some((first, last));
    }
    // Between spaces, it may join times too.
    let spaced = cell.split_once(" - ").or(cell.split_once(" – "));
    spaced.filter(|&(first, last)| [first, last].iter().all(|end| is_plain(end) || is_time(end)))
}

fn is_time(cell: &str) -> bool {
    looks_like_date(cell)
        || [Dates::DayFirst, Dates::MonthFirst].iter().any(|order| Moment::parse(cell, order).is_some())
}

/// What one cell seems to spell. Hex needs a digit, or words such as "face" would be keys.
pub fn kind_of(cell: &str) -> Option<Kind> {
    let first = split_range(cell).0;
    Some(match first {
        _ if Number::is_one(first) => Kind::Number,
        _ if Block::parse(first).is_some() => Kind::Ip,
        _ if uuid(first).is_some() => Kind::Uuid,
        _ if is_time(first) => Kind::Time,
        _ => hex_digits(first).filter(|hex| hex.len() >= 4 && hex.contains(char::is_numeric)).map(|_| Kind::Hex)?,
    })
}

pub fn is_key(cell: &str) -> bool {
    kind_of(cell).is_some() || hardware_digits(cell).is_some_and(|digits| digits.len() >= 12)
}

/// [`kind_of`], but two numbers with a hyphen between them are no key. They are more often a score or a phone number.
pub fn likely_kind(cell: &str) -> Option<Kind> {
    kind_of(cell).filter(|kind| !matches!(kind, Kind::Number | Kind::Hex) || at_hyphen(cell).is_none())
}

/// One key of this kind, in words.
pub fn what(kind: Kind) -> &'static str {
    match kind {
        Kind::Number => "a number",
        Kind::Hex => "hex digits",
        Kind::Time => "a date",
        Kind::Ip => "an IP address",
        Kind::Uuid => "a UUID",
        Kind::Text => "text",
    }
}

/// What to say after a cell that is not of the `expected` kind.
pub fn why_not(cell: &str, expected: Kind) -> Message {
    let of_number = |rest: Option<&str>| rest.is_some_and(Number::is_one);
    match (expected, kind_of(cell)) {
        (Kind::Number, Some(Kind::Number)) if split_range(cell).1.is_some() => {
            "is a range with an end that is no number; correct it".into()
        }
        (Kind::Number, Some(Kind::Number)) => {
            "does not have the decimal mark of the other keys; make them alike, or check `--decimal`".into()
        }
        (Kind::Number, _) if of_number(cell.strip_suffix('-')) => {
            "has its minus sign at the end; put it in front".into()
        }
        (Kind::Number, _) if of_number(cell.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'))) => {
            "is in brackets; if it is negative, write it with a minus sign".into()
        }
        (Kind::Number, None) if cell.split_once('-').is_some_and(|(first, last)| digits(first) && digits(last)) => {
            "is not a number; if it is a date, pass `--date-format`, and if it is a range, write it as A..B".into()
        }
        (Kind::Number, found) if hex_digits(cell).is_some() || found.is_none() && is_key(cell) => {
            "is not a number; correct or remove it, or pass `--as hex` if the keys are hex, or `--as text`".into()
        }
        (Kind::Number | Kind::Time, None) if is_time_of_day(cell) => {
            "is a time of day with no date; add the date, or convert the column to seconds".into()
        }
        (Kind::Time, Some(Kind::Time) | None) => {
            "is no valid date or time in the expected format; the usual formats have \
            a year of four digits, and any zone as an offset. Correct it[, or describe it with `--date-format`]"
                .into()
        }
        (Kind::Number, Some(found @ Kind::Ip)) | (Kind::Ip, Some(found @ Kind::Number)) => say!(
            "is {}, not {}; correct or remove it[, or pass `--as ip` if the whole numbers are addresses]",
            what(found),
            what(expected)
        ),
        (_, Some(found)) if found != expected => {
            say!("is {}, not {}; correct or remove it, or check `--as`", what(found), what(expected))
        }
        _ => say!("is not {}; correct or remove it, choose another `--column`, or pass `--as text`", what(expected)),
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
    fn numbers_among_addresses_name_the_flag_that_reads_both() {
        for (cell, expected) in [("2001:db8::", Kind::Number), ("16777216", Kind::Ip)] {
            assert!(why_not(cell, expected).contains("--as ip"), "{cell}");
        }
    }

    #[test]
    fn a_hyphen_makes_a_range_only_where_it_can_be_nothing_else() {
        for range in ["1-1876", "-9--5", "0.5-1.5", "0041-005A", "5 - 7", "5–7", "2024-01-01 - 2024-02-01"] {
            assert!(matches!(split_range(range), (first, Some(last)) if is_key(first) && is_key(last)), "{range}");
        }
        for lone in ["-5", "1e-5", "2024-01", "2024-060", "03-2024", "2024-01-31", "5 -7", "113-", "00-00-5E"] {
            assert_eq!(split_range(lone), (lone, None));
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
