//! The spellings of dates and times. The calendar is chrono's.

use super::number::{Number, digits};
use super::time::{Moment, NANOS};
use crate::error::quoted;
use crate::message::Message;
use chrono::format::{Fixed, Item, Numeric, Parsed, StrftimeItems, parse_and_remainder};
use chrono::{Datelike, Months, NaiveDate, NaiveTime, Weekday};
use rmi_opt_table::Dates;

/// Parses a start of `text` by the first of `formats` that fits, and gives the rest.
fn start<'a>(parsed: &mut Parsed, text: &'a str, formats: &[&str]) -> Option<&'a str> {
    formats.iter().find_map(|format| {
        let mut attempt = parsed.clone();
        let rest = StrftimeItems::new(format).try_fold(text, |text, item| field(&mut attempt, text, item))?;
        // A format that stops within a number has not fitted.
        (!rest.starts_with(|c: char| c.is_ascii_digit())).then(|| (*parsed = attempt, rest).1)
    })
}

/// Parses one item of a format as Python's `strptime` does, and gives the rest. chrono would take `%f` for a count of
/// nanoseconds, 69 for 2069, and no `Z` for `%z`.
fn field<'a>(parsed: &mut Parsed, text: &'a str, item: Item) -> Option<&'a str> {
    if let Item::Numeric(Numeric::Nanosecond, _) = item {
        let rest = text.trim_start_matches(|c: char| c.is_ascii_digit());
        let fraction = Some(&text[..text.len() - rest.len()]).filter(|digits| !digits.is_empty())?;
        return parsed.set_nanosecond(format!("{fraction:0<9.9}").parse().ok()?).ok().map(|()| rest);
    } else if let (Item::Fixed(Fixed::TimezoneOffset | Fixed::TimezoneOffsetColon), Some(rest)) =
        (&item, text.strip_prefix(['Z', 'z']))
    {
        return parsed.set_offset(0).ok().map(|()| rest);
    }
    let rest = parse_and_remainder(parsed, text, [item].iter()).ok()?;
    // Setting a field that has another value changes nothing.
    let _ = parsed.year_mod_100() == Some(69) && parsed.set_year_div_100(19).is_ok();
    let _ = parsed.isoyear_mod_100() == Some(69) && parsed.set_isoyear_div_100(19).is_ok();
    parsed.offset().is_none_or(|seconds| seconds.abs() < 86_400).then_some(rest)
}

/// The formats that the date at the start of `text` may have, from the lengths of its first three numbers.
fn date_formats(text: &str, dates: &Dates) -> &'static [&'static str] {
    let mut numbers = text.split(|c: char| !c.is_ascii_digit()).filter(|number| !number.is_empty()).map(str::len);
    let names_month =
        text.as_bytes()[..text.len().min(12)].windows(3).any(|three| three.iter().all(u8::is_ascii_alphabetic));
    let names_week = text.as_bytes().iter().skip(4).take(2).any(|&byte| byte == b'W');
    // With the day and the month alike, the order does not matter.
    let has_no_order = || {
        let mut numbers = text.split(['/', '.', '-']).map(str::parse::<u8>);
        numbers.next() == numbers.next()
    };
    match ([numbers.next(), numbers.next(), numbers.next()].map(|len| len.unwrap_or(0)), dates) {
        ([4, 2 | 3, _], _) if names_week => &["%G-W%V-%u", "%GW%V%u", "%G-W%V", "%GW%V"],
        ([4, 1 | 2, 1 | 2], _) => &["%Y-%m-%d", "%Y/%m/%d", "%Y.%m.%d", "%Y年%m月%d日"],
        ([4, 3, _], _) => &["%Y-%j"],
        ([7, ..], _) => &["%Y%j"],
        ([8 | 14, ..], _) => &["%Y%m%d", "%Y%m%d%H%M%S"],
        ([1 | 2, 4, _], _) if names_month => {
            &["%d %B %Y", "%d-%B-%Y", "%d/%B/%Y", "%B %d, %Y", "%B %d %Y", "%A, %d %B %Y", "%A, %B %d, %Y"]
        }
        ([1 | 2, 1 | 2, 4], _) if *dates == Dates::DayFirst || has_no_order() => &["%d/%m/%Y", "%d.%m.%Y", "%d-%m-%Y"],
        ([1 | 2, 1 | 2, 4], Dates::MonthFirst) => &["%m/%d/%Y", "%m.%d.%Y", "%m-%d-%Y"],
        _ => &[],
    }
}

/// The first two numbers of a date such as `03/04/2024`, if it matters which is the day.
pub fn day_and_month(cell: &str) -> Option<[u8; 2]> {
    let mut numbers = cell.split(['/', '.', '-']).map(str::parse);
    let both = [numbers.next()?.ok()?, numbers.next()?.ok()?];
    (date_formats(cell, &Dates::DayFirst) != date_formats(cell, &Dates::MonthFirst)).then_some(both)
}

/// The format of a number that is a likely date in the basic form of ISO 8601, such as `20240131`.
pub fn basic_format(cell: &str) -> Option<&'static str> {
    let format = match cell.as_bytes() {
        [b'1', b'9', _, _, _, _, _] | [b'2', b'0', _, _, _, _, _] => "%Y%j",
        [b'1' | b'2', _, _, _, _, _, _, _] => "%Y%m%d",
        [b'1' | b'2', rest @ ..] if rest.len() == 13 => "%Y%m%d%H%M%S",
        _ => return None,
    };
    (digits(cell) && Moment::parse(cell, &Dates::Unambiguous).is_some()).then_some(format)
}

impl Moment {
    /// `None` unless all of `cell` is a date that `dates` can read. Seconds since the epoch are numbers, and no dates.
    pub fn parse(cell: &str, dates: &Dates) -> Option<Self> {
        match dates {
            Dates::Epoch => None,
            Dates::Format(format) => {
                let mut parsed = Parsed::new();
                start(&mut parsed, cell, &[format]).filter(|rest| rest.is_empty())?;
                Self::of_fields(parsed, cell)
            }
            _ => Self::of_rfc3339(cell.as_bytes()).or_else(|| Self::in_a_usual_spelling(cell, dates)),
        }
    }

    pub(super) fn in_a_usual_spelling(cell: &str, dates: &Dates) -> Option<Self> {
        const TIMES: [&str; 7] = ["%I:%M:%S%.f %p", "%I:%M %p", "%H:%M:%S%.f", "%H:%M", "%H%M%S%.f", "%H%M", "%H"];
        let mut parsed = Parsed::new();
        let after_date =
            start(&mut parsed, cell, date_formats(cell, dates))?.trim_start_matches(", ").replace(',', ".");
        let time = after_date.strip_prefix(['T', 't', '_', ':']).unwrap_or(&after_date).trim_start();
        let zone = match time.starts_with(|c: char| c.is_ascii_digit()) {
            // Without a T, "1200" after a date is more likely a column of its own.
            true => {
                let first = if time.contains(['M', 'm']) { 0 } else { 2 };
                start(&mut parsed, time, &TIMES[first..if after_date.starts_with(['T', 't']) { 7 } else { 4 }])?
            }
            false => &after_date,
        };
        // The name of a region after an offset adds nothing to it.
        let zone = zone
            .trim_start()
            .split_once('[')
            .filter(|(offset, name)| !offset.is_empty() && name.ends_with(']'))
            .map_or(zone, |it| it.0);
        let zone = zone.trim().replace('−', "-");
        match zone.trim_start_matches("UTC").trim_start_matches("GMT") {
            _ if zone.is_empty() => {}
            "" => parsed.set_offset(0).ok()?,
            // After a bare date, "-05" is more likely a part of something else.
            _ if parsed.minute().is_none() && !zone.eq_ignore_ascii_case("z") && !zone.contains(':') => return None,
            offset => start(&mut parsed, offset, &["%#z"]).filter(|rest| matches!(*rest, "" | " UTC")).map(drop)?,
        }
        Self::of_fields(parsed, cell)
    }

    fn of_fields(mut parsed: Parsed, cell: &str) -> Option<Self> {
        let (offset, has_time) = (parsed.offset(), parsed.hour_mod_12().is_some() || parsed.minute().is_some());
        let fraction = cell.rsplit(['.', ',']).next().filter(|_| parsed.nanosecond().is_some()).unwrap_or("");
        let too_fine = fraction.bytes().take_while(u8::is_ascii_digit).skip(9).any(|digit| digit != b'0');
        if let Some(seconds) = parsed.timestamp() {
            let nanos = i128::from(seconds) * NANOS
                + i128::from(parsed.nanosecond().unwrap_or(0)) * if seconds < 0 { -1 } else { 1 };
            return Some(Self { too_fine, ..Self::at(nanos, Some(0)) });
        }
        // A format may stop at the hour.
        let _ = parsed.set_minute(0);
        let time = if has_time { parsed.to_naive_time().ok()? } else { NaiveTime::MIN };
        // chrono takes two digits for `%Y`, as a year of the first century.
        let (date, days) = period(&mut parsed)
            .filter(|(date, _)| date.year() >= 100 || cell.contains(&format!("{:04}", date.year())))?;
        let utc = date.and_time(time).and_utc();
        let seconds = utc.timestamp() - i64::from(offset.unwrap_or(0));
        Some(Self {
            nanos: i128::from(seconds) * NANOS + i128::from(utc.timestamp_subsec_nanos()),
            days: if has_time { 0 } else { days },
            offset,
            too_fine,
        })
    }

    /// So many seconds after the epoch.
    pub(crate) fn of_seconds(seconds: Number) -> Option<Self> {
        let (nanos, is_whole) = Number { power: seconds.power + 9, ..seconds }.floor()?;
        Some(Self { too_fine: !is_whole, ..Self::at(nanos.bits(true, 128)?.cast_signed(), Some(0)) })
    }
}

/// The first date of the day, week, month, quarter or year that the fields name, and its number of days.
fn period(parsed: &mut Parsed) -> Option<(NaiveDate, u16)> {
    if parsed.day().is_some() || parsed.ordinal().is_some() || parsed.weekday().is_some() {
        return Some((parsed.to_naive_date().ok()?, 1));
    } else if parsed.isoweek().or(parsed.week_from_mon()).or(parsed.week_from_sun()).is_some() {
        let first = if parsed.week_from_sun().is_some() { Weekday::Sun } else { Weekday::Mon };
        return Some((parsed.set_weekday(first).and_then(|()| parsed.to_naive_date()).ok()?, 7));
    }
    let (first_month, months) = match (parsed.month(), parsed.quarter()) {
        (Some(month), _) => (month, 1),
        (None, Some(quarter)) => (3 * quarter - 2, 3),
        (None, None) => (1, 12),
    };
    parsed.set_month(first_month.into()).ok()?;
    let first = parsed.set_day(1).and_then(|()| parsed.to_naive_date()).ok()?;
    Some((first, (first.checked_add_months(Months::new(months))? - first).num_days() as u16))
}

/// Checks the text of `--date-format`.
pub fn check_format(format: &str) -> Result<(), Message> {
    if StrftimeItems::new(format).any(|item| item == Item::Error) || !format.contains('%') {
        Err(say!("{} is no date format; give `--date-format` one such as \"%d/%m/%Y %H:%M:%S\"", quoted(format)))
    } else if format.replace("%%", "").contains("%Z") {
        Err("a zone's name (%Z) does not give its offset; use %z in `--date-format`, or spell out UTC".into())
    } else {
        Ok(())
    }
}

/// Whether a cell starts as a date does, be it a valid one or not.
pub fn looks_like_date(cell: &str) -> bool {
    let date = cell.split([' ', 'T']).next().unwrap_or(cell);
    let shaped = ['-', '/', '.'].into_iter().any(|separator| {
        let parts: Vec<_> = date.split(separator).collect();
        parts.len() == 3
            && parts.iter().all(|part| (1..=4).contains(&part.len()) && digits(part))
            && parts[1].len() <= 2
    });
    shaped && !Number::is_one(cell)
}

/// Whether a cell is a time of day alone.
pub fn is_time_of_day(cell: &str) -> bool {
    let formats = ["%H:%M:%S%.f", "%H:%M"];
    cell.split(':').nth(1).is_some_and(|minutes| minutes.len() == 2)
        && start(&mut Parsed::new(), cell, &formats).is_some()
}

#[cfg(test)]
mod tests {
    use super::*;
    use rmi_opt_table::Unit;

    fn millis(cell: &str, dates: &Dates) -> Option<i128> {
        Moment::parse(cell, dates)?.count(Unit::named("ms")?)
    }

    #[test]
    fn the_usual_spellings_give_one_moment() {
        let cells = "2024-02-29T13:05:00Z|2024-02-29 13:05|2024-02-29t13:05:00.000z|2024-02-29 15:05:00+02|\
                     2024-02-29T08:05:00-0500|2024-02-29 13:05:00,000 UTC|20240229T130500Z|2024/2/29 1:05 PM|\
                     2024-02-29T14:05:00+01:00[Europe/Paris]|Thu, 29 Feb 2024 13:05:00 GMT|Feb 29, 2024 13:05|\
                     29/Feb/2024:18:35:00 +0530|29.02.2024 13:05|2024-W09-4T13:05|2024-02-29 13:05:00 +0000 UTC|\
                     20240229T1305|20240229T140500+0100|2024-060T13:05|2024060T130500Z|2024W094T1305Z";
        for cell in cells.split('|') {
            assert_eq!(millis(cell, &Dates::DayFirst), Some(1_709_211_900_000), "{cell}");
        }
        assert_eq!(millis("2024-02-29T13Z", &Dates::Unambiguous), Some(1_709_211_600_000));
        assert_eq!(millis("2/29/2024 13:05", &Dates::MonthFirst), Some(1_709_211_900_000));
        assert_eq!(millis("2024-02", &Dates::Format("%Y-%m".into())), Some(1_706_745_600_000));
    }

    #[test]
    fn a_date_names_whole_days() {
        let days = |cell, dates: &Dates| Moment::parse(cell, dates).map(|it| (it.nanos / NANOS / 86_400, it.days));
        for cell in ["2024-02-29", "20240229", "2024-060", "2024060", "2024-W09-4", "2024W094"] {
            assert_eq!(days(cell, &Dates::Unambiguous), Some((19_782, 1)), "{cell}");
        }
        assert_eq!(["2024-W09", "2024W09"].map(|cell| days(cell, &Dates::Unambiguous)), [Some((19_779, 7)); 2]);
        assert_eq!(days("2024-02", &Dates::Format("%Y-%m".into())), Some((19_754, 29)));
        assert_eq!(days("2024-Q2", &Dates::Format("%Y-Q%q".into())), Some((19_814, 91)));
        assert_eq!(days("2024 09", &Dates::Format("%Y %W".into())), Some((19_779, 7)));
        assert_eq!(days("2024", &Dates::Format("%Y".into())), Some((19_723, 366)));
        assert_eq!(days("2024-02-29T00:00", &Dates::Unambiguous), Some((19_782, 0)));
        assert_eq!(["2023-366", "2024-W53-1"].map(|cell| days(cell, &Dates::Unambiguous)), [None; 2]);
    }

    #[test]
    fn a_format_means_what_strptime_has_it_mean() {
        for (cell, format, iso) in [
            ("1.2.2024 0:00:00.5", "%d.%m.%Y %H:%M:%S.%f", "2024-02-01T00:00:00.500"),
            ("2024-02-01 00:00:01,025000", "%F %T,%f", "2024-02-01T00:00:01.025"),
            ("2024-02-01 00:00:01.250000000", "%F %T.%f", "2024-02-01T00:00:01.250"),
            ("01/02/2024 10:00Z", "%d/%m/%Y %H:%M%z", "2024-02-01T10:00"),
            ("31/12/68", "%d/%m/%y", "2068-12-31"),
            ("01/01/69", "%d/%m/%y", "1969-01-01"),
            ("2069-01-01", "%C%y-%m-%d", "2069-01-01"),
        ] {
            let expected = millis(iso, &Dates::Unambiguous).unwrap();
            assert_eq!(millis(cell, &Dates::Format(format.into())), Some(expected), "{cell}");
        }
        assert_eq!(millis("2024-01-01 +99:00", &Dates::Format("%F %z".into())), None);
    }

    #[test]
    fn what_is_no_moment_or_would_lose_digits_is_refused() {
        let cells = "2023-02-29|03/04/24|2024-01-01 25:00|2024-01-01 10:00 EST|2024-01-01-05|12:30:45|2024-01|\
                     2024-01-01 00:00:00.0001|2024-01-01T00:00:00.0000000001|2024-01-01T10:00[Europe/Paris]|\
                     2024-01-01T10:00+99:00|2024-01-01T10:00-2400|2024-01-01T10:00+01:60";
        for cell in cells.split('|') {
            assert_eq!(millis(cell, &Dates::DayFirst), None, "{cell}");
        }
        assert_eq!(millis("03/04/24", &Dates::Format("%d/%m/%Y".into())), None);
    }
}
