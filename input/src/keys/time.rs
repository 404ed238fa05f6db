//! Points in time, with every digit, and their counts since the epoch.

use crate::error::Fault;
use crate::options::Unit;
use chrono::DateTime;

pub const NANOS: i128 = 1_000_000_000;
/// The seconds to the year 10000. A greater epoch number is in another unit.
const MOST_SECONDS: i128 = 253_402_300_800;

/// A point in time.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Moment {
    /// Since the Unix epoch.
    pub nanos: i128,
    /// If it has no time of day, the days that it names: one, or those of a week, a month or a year. Else 0.
    pub days: u16,
    /// Whether its text gave an offset from UTC.
    pub has_offset: bool,
    /// Whether digits beyond the nanoseconds were dropped.
    pub too_fine: bool,
}

impl Moment {
    /// The whole number of `unit` since the epoch, or what to say after the cell if it is none.
    pub fn count(self, unit: Unit) -> Result<i128, Fault> {
        let size = |unit: Unit| 10i128.pow(9 - unit.places());
        let enough = [Unit::Seconds, Unit::Millis, Unit::Micros, Unit::Nanos]
            .into_iter()
            .find(|&unit| self.nanos % size(unit) == 0);
        match enough.filter(|_| !self.too_fine) {
            _ if self.nanos.abs() / NANOS > MOST_SECONDS => {
                Err("is too large for seconds since the epoch; if it counts \
                a finer unit already, leave out --as and --unit, and it is read as it is"
                    .into())
            }
            None => Err("is finer than a nanosecond, the finest --unit; round it".into()),
            Some(enough) if enough.places() > unit.places() => {
                Err(format!("has a fraction that --unit {unit} would lose; pass --unit {enough}"))
            }
            Some(_) => Ok(self.nanos / size(unit)),
        }
    }
}

/// A count of `unit` since the epoch in ISO 8601, if the calendar reaches it.
pub fn spell(count: i128, unit: Unit) -> Option<String> {
    let nanos = count.checked_mul(10i128.pow(9 - unit.places()))?;
    let utc = DateTime::from_timestamp(nanos.div_euclid(NANOS).try_into().ok()?, nanos.rem_euclid(NANOS) as u32)?;
    Some(format!("{:?}Z", utc.naive_utc()))
}
