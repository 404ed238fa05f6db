//! Points in time, with every digit, and their counts since the epoch.

use super::scale::Scale;
use chrono::{DateTime, Datelike, NaiveDate, NaiveDateTime, NaiveTime};
use rmi_opt_table::{Dates, Length, Unit};

pub const NANOS: i128 = 1_000_000_000;
pub const DAY: i128 = 86_400 * NANOS;

/// A point in time.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Moment {
    /// Since the Unix epoch.
    pub nanos: i128,
    /// The length in days of the day, week, month or year that a date names. A time of day makes it 0.
    pub days: u16,
    /// The offset from UTC in seconds, if one was given.
    pub offset: Option<i32>,
    /// Whether digits beyond the nanoseconds were dropped.
    pub too_fine: bool,
}

impl Moment {
    pub(crate) fn at(nanos: i128, offset: Option<i32>) -> Self {
        Self { nanos, days: 0, offset, too_fine: false }
    }

    /// The midnight that ends a date.
    pub(crate) fn end(self) -> Option<Self> {
        (self.days > 0).then(|| Self::at(self.nanos + i128::from(self.days) * DAY, self.offset))
    }

    /// The whole number of `unit` since the epoch, if it is one.
    pub(crate) fn count(self, unit: Unit) -> Option<i128> {
        unit.floor(self.nanos).and_then(|(count, is_whole)| (is_whole && !self.too_fine).then_some(count))
    }

    /// The name of its offset, such as `+09:00`.
    pub(crate) fn zone(self) -> Option<String> {
        Some(chrono::FixedOffset::east_opt(self.offset?)?.to_string())
    }

    /// In ISO 8601, if the calendar reaches it.
    pub fn iso(self) -> Option<String> {
        let time = calendar(self.nanos)?.naive_utc();
        Some(match self.offset {
            _ if self.days > 0 => format!("{:?}", time.date()),
            Some(_) => format!("{time:?}Z"),
            None => format!("{time:?}"),
        })
    }
}

/// The nanoseconds since the epoch of a time as a value holds it: as [`Moment::iso`] wrote it, or else as `N ns`.
pub fn nanos_of_written(text: &str) -> Option<i128> {
    // A year beyond four digits has a sign.
    let distant = || {
        let time = text.trim_end_matches('Z').parse::<NaiveDateTime>();
        let time = time.or_else(|_| text.parse::<NaiveDate>().map(NaiveDateTime::from)).ok()?.and_utc();
        Some(i128::from(time.timestamp()) * NANOS + i128::from(time.timestamp_subsec_nanos()))
    };
    let usual = || Moment::parse(text, &Dates::Unambiguous).map(|moment| moment.nanos);
    text.strip_suffix(" ns")
        .map_or_else(|| if text.starts_with(['+', '-']) { distant() } else { usual() }, |it| it.parse().ok())
}

fn calendar(nanos: i128) -> Option<DateTime<chrono::Utc>> {
    DateTime::from_timestamp(nanos.div_euclid(NANOS).try_into().ok()?, nanos.rem_euclid(NANOS) as u32)
}

/// A unit's counts as points in time.
pub trait Calendar: Copy {
    /// The nanoseconds from the epoch to the start of a count.
    fn nanos(self, count: i128) -> Option<i128>;

    /// The last count that has started at this time, and whether it starts just then.
    fn floor(self, nanos: i128) -> Option<(i128, bool)>;

    /// How a count of this unit becomes one of `other`. `None` if that is no fixed share, as a day is not of a month.
    fn scale_to(self, other: Self) -> Option<Scale>;

    /// The time so many after the epoch. In a unit of whole days, it is a date.
    fn moment(self, count: i128, offset: Option<i32>) -> Option<Moment>;
}

impl Calendar for Unit {
    fn nanos(self, count: i128) -> Option<i128> {
        let count = count.checked_mul(self.length().0)?;
        match self.length().1 {
            Length::Nanos(each) => count.checked_mul(each),
            Length::PerNano(_) => None,
            Length::Months(each) => {
                let months = i32::try_from(count.checked_mul(each)?).ok()?;
                let date = NaiveDate::from_ymd_opt(1970 + months.div_euclid(12), months.rem_euclid(12) as u32 + 1, 1)?;
                Some(i128::from(date.and_time(NaiveTime::MIN).and_utc().timestamp()) * NANOS)
            }
        }
    }

    fn floor(self, nanos: i128) -> Option<(i128, bool)> {
        match self.length().1 {
            Length::Nanos(each) => {
                let each = each * self.length().0;
                let count = nanos.div_euclid(each);
                Some((count, count.wrapping_mul(each) == nanos))
            }
            Length::PerNano(per) => {
                let (steps, times) = (nanos.saturating_mul(per), self.length().0);
                Some((steps.div_euclid(times), steps % times == 0))
            }
            Length::Months(each) => {
                let date = calendar(nanos)?;
                let months = i128::from((date.year() - 1970) * 12 + date.month0() as i32);
                let count = months.div_euclid(each * self.length().0);
                Some((count, self.nanos(count) == Some(nanos)))
            }
        }
    }

    fn scale_to(self, other: Self) -> Option<Scale> {
        // In months, or else in attoseconds.
        let length = |unit: Self| match unit.length().1 {
            Length::Nanos(each) => (false, each * NANOS * unit.length().0),
            Length::PerNano(per) => (false, NANOS / per * unit.length().0),
            Length::Months(each) => (true, each * unit.length().0),
        };
        let ((is_in_months, times), (other_is, per)) = (length(self), length(other));
        (is_in_months == other_is).then(|| Scale::new(times, per))
    }

    fn moment(self, count: i128, offset: Option<i32>) -> Option<Moment> {
        let nanos = self.nanos(count)?;
        let days = match self.length().1 {
            Length::Nanos(each) if each < DAY => 0,
            _ => ((self.nanos(count + 1)? - nanos) / DAY).try_into().ok()?,
        };
        Some(Moment { days, ..Moment::at(nanos, offset) })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_unit_counts_from_the_epoch_both_ways() {
        for (name, count, iso) in [
            ("Y", -1, "1969-01-01"),
            ("M", 649, "2024-02-01"),
            ("3M", -1, "1969-10-01"),
            ("W", 1, "1970-01-08"),
            ("15m", 3, "1970-01-01T00:45:00Z"),
            ("us", -1, "1969-12-31T23:59:59.999999Z"),
        ] {
            let unit = Unit::named(name).unwrap();
            let moment = unit.moment(count, Some(0)).unwrap();
            assert_eq!(
                (moment.iso(), moment.count(unit), unit.to_string()),
                (Some(iso.into()), Some(count), name.into())
            );
            assert_eq!(Moment { nanos: moment.nanos + 1, ..moment }.count(unit), None);
        }
    }
}
