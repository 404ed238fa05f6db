//! Exact distances, for `nearest` and a tolerance. A query or a tolerance may be finer than the keys, as 2.5 is among
//! integers, or 500 ms among seconds.

use super::Reading;
use crate::cell::{Calendar, Cell, Form, Number, Scale};
use crate::error::quoted;
use crate::message::Message;
use rmi_opt_runtime::KeyType;
use rmi_opt_runtime::internal::distance;
use rmi_opt_table::{Decimal, Integer, KeySchema, Kind, SourceType, Unit};

/// The parts of one step from a key to the next. A nanosecond of any unit up to a week is a whole number of parts, and
/// so is the fifteenth decimal place.
const PARTS: u64 = 6_048_000_000_000_000_000;

/// How far a query is from a key.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Distance {
    /// As the runtime's `distance` counts.
    steps: u128,
    parts: u64,
}

/// A query that no integer key equals: the greatest integer below the query, and the parts from there.
#[derive(Clone, Copy)]
pub struct Point(Integer, u64);

/// The parts in a share of one step.
fn parts(share: u128, step: u128) -> u64 {
    // Beyond 64 bits, the last digits make no difference.
    let excess = (u128::BITS - step.leading_zeros()).saturating_sub(u64::BITS);
    (((share >> excess) * u128::from(PARTS) / (step >> excess)) as u64).min(PARTS - 1)
}

impl Point {
    pub(super) fn of_count(count: i128, scale: Scale) -> Self {
        let (rest, step) = scale.rest(count);
        Self(scale.floor(count).0.into(), parts(rest.cast_unsigned(), step.cast_unsigned()))
    }

    fn of_number(number: Number) -> Self {
        let Some((floor, _)) = number.floor() else {
            return Self(Integer { negative: number.negative, size: u128::MAX }, 0);
        };
        let step = 10u128.checked_pow(number.power.min(0).unsigned_abs()).unwrap_or(u128::MAX);
        let share = number.digits % step;
        Self(floor, parts(if number.negative && share > 0 { step - share } else { share }, step))
    }

    /// `None` unless the reading is a number or a time.
    pub(super) fn of(reading: Reading, unit: Unit) -> Option<Self> {
        Some(match reading {
            Reading::Integer(value) => Self(value, 0),
            Reading::Number(number) => Self::of_number(number),
            // A float with a fraction stands for the digits that it prints as.
            Reading::Float(value) if value.fract() != 0.0 => {
                Self::of_number(Number::parse(&format!("{value:e}"), Decimal::Point)?)
            }
            Reading::Float(value) => Self(Integer { negative: value < 0.0, size: value.abs() as u128 }, 0),
            Reading::Time(moment) => {
                let count = unit.floor(moment.nanos)?.0;
                let (start, end) = (unit.nanos(count)?, unit.nanos(count + 1)?);
                Self(count.into(), parts(moment.nanos.abs_diff(start), end.abs_diff(start)))
            }
            Reading::Address(_) | Reading::Key(_) => return None,
        })
    }

    /// How far the point is from an integer.
    pub fn distance_to(self, key: Integer) -> Distance {
        let Self(floor, parts) = self;
        let (steps, is_above) = match (floor.negative, key.negative) {
            (false, false) => (floor.size.abs_diff(key.size), key.size > floor.size),
            (true, true) => (floor.size.abs_diff(key.size), key.size < floor.size),
            (is_above, _) => (floor.size.saturating_add(key.size), is_above),
        };
        if is_above && parts > 0 {
            Distance { steps: steps - 1, parts: PARTS - parts }
        } else {
            Distance { steps, parts }
        }
    }
}

impl From<u128> for Distance {
    #[inline(always)]
    fn from(steps: u128) -> Self {
        Self { steps, parts: 0 }
    }
}

impl Distance {
    /// No distance is greater.
    pub const ANY: Self = Self { steps: u128::MAX, parts: PARTS };

    /// A tolerance for keys of this schema and type: a number, or among times and durations a span. The cell of a
    /// duration is its count.
    pub fn of_tolerance(
        cell: &Cell,
        its_type: &SourceType,
        schema: &KeySchema,
        key_type: KeyType,
    ) -> Result<Self, Message> {
        let (text, takes_spans) = (cell.text(), schema.kind == Kind::Time || schema.are_durations);
        let refusal = |why: &str| Err(say!("`--tolerance` cannot be {}: {}", quoted(&text), why));
        let span = match (cell.form, its_type) {
            (Form::Integer(count), &SourceType::Duration { unit }) => Some((count, unit)),
            _ => nanos_of_span(&text).map(|nanos| (nanos, Unit::NANOS)),
        };
        let (point, roughly) = match (span, Number::parse(&text, Decimal::Point)) {
            (Some(_), _) if !takes_spans => return refusal("the keys are no times; give a number"),
            (Some((count, unit)), _) => match unit.scale_to(schema.unit) {
                Some(scale) => (Point::of_count(count, scale), scale.roughly(count)),
                None => return refusal("the keys count months, which have no fixed length; give a number of them"),
            },
            (_, Some(number)) => (Point::of_number(number), number.roughly()),
            _ if takes_spans => return refusal("give a span in ns, us, ms, s, m, h, d or w, such as 90s or 1h30m"),
            _ => return refusal("give a number"),
        };
        Ok(match key_type {
            _ if roughly < 0.0 || roughly.is_nan() => return refusal("it is a distance; give 0 or more"),
            KeyType::F32 => distance(roughly as f32, 0.0).into(),
            KeyType::F64 => distance(roughly, 0.0).into(),
            _ => Self { steps: point.0.size, parts: point.1 },
        })
    }
}

/// Months and years are no spans, since they have no fixed length.
fn nanos_of_span(text: &str) -> Option<i128> {
    let lower = text.to_lowercase();
    let is_calendars =
        |unit: &str| unit == "M" || unit.to_lowercase().starts_with("mo") || unit.starts_with(['y', 'Y']);
    let is_span = text.ends_with(char::is_alphabetic) && !text.split(|c: char| !c.is_alphabetic()).any(is_calendars);
    humantime::parse_duration(&lower).ok().filter(|_| is_span)?.as_nanos().try_into().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn tolerance(text: &str, unit: Unit) -> Option<(u128, f64)> {
        let schema = KeySchema { kind: Kind::Time, unit, ..KeySchema::default() };
        let read = Distance::of_tolerance(&Form::String.of(text.as_bytes()), &SourceType::Text, &schema, KeyType::I64);
        read.ok().map(|it| (it.steps, it.parts as f64 / PARTS as f64))
    }

    #[test]
    fn a_span_is_counted_in_the_unit_of_the_keys() {
        let in_seconds =
            ["90s", "2h", "1h30m", "1D", "5min", "1500ms", "0", "2.25"].map(|it| tolerance(it, Unit::default()));
        let expected = [(90, 0.0), (7200, 0.0), (5400, 0.0), (86_400, 0.0), (300, 0.0), (1, 0.5), (0, 0.0), (2, 0.25)];
        assert_eq!(in_seconds, expected.map(Some));
        assert_eq!(
            [Unit::NANOS, Unit::DAYS].map(|unit| tolerance("36h", unit)),
            [(129_600_000_000_000, 0.0), (1, 0.5)].map(Some)
        );
        assert_eq!(
            ["1M", "1mo", "2 months", "1y", "-1", "-1s", "nan", "soon", ""].map(|it| tolerance(it, Unit::NANOS)),
            [None; 9]
        );
    }

    #[test]
    fn a_fraction_is_measured_without_rounding() {
        let point = |text| Point::of_number(Number::parse(text, Decimal::Point).unwrap());
        let of = |text| point(text).distance_to(0u128.into());
        for (query, key, apart) in
            [("2.7", 3i128, "0.3"), ("2.7", 2, "0.7"), ("-2.7", -3, "0.3"), ("-2.7", 1, "3.7"), ("0.1", -1, "1.1")]
        {
            assert_eq!(point(query).distance_to(key.into()), of(apart), "{query} from {key}");
        }
    }
}
