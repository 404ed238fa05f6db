//! What times and durations are counted in.

use super::choose;
use std::fmt;
use std::str::FromStr;

const NANOS: i128 = 1_000_000_000;

/// How long a unit is.
#[derive(Clone, Copy)]
pub enum Length {
    /// So many nanoseconds.
    Nanos(i128),
    /// So many make a nanosecond. No time is read so finely, so only counts of such a unit can be compared.
    PerNano(i128),
    /// So many months of the calendar.
    Months(i128),
}

/// NumPy's units, each with its name in words.
const BASES: [(&str, &str, Length); 13] = [
    ("s", "seconds", Length::Nanos(NANOS)),
    ("ms", "milliseconds", Length::Nanos(1_000_000)),
    ("us", "microseconds", Length::Nanos(1000)),
    ("ns", "nanoseconds", Length::Nanos(1)),
    ("m", "minutes", Length::Nanos(60 * NANOS)),
    ("h", "hours", Length::Nanos(3600 * NANOS)),
    ("D", "days", Length::Nanos(86_400 * NANOS)),
    ("W", "weeks", Length::Nanos(7 * 86_400 * NANOS)),
    ("M", "months", Length::Months(1)),
    ("Y", "years", Length::Months(12)),
    ("ps", "picoseconds", Length::PerNano(1000)),
    ("fs", "femtoseconds", Length::PerNano(1_000_000)),
    ("as", "attoseconds", Length::PerNano(NANOS)),
];

/// What times are counted in. `--unit` takes seconds and their fractions, and only NumPy's files bring any other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Unit {
    times: u32,
    base: usize,
}

impl Unit {
    /// The units that `--unit` takes, the coarsest first.
    pub const OF_FLAG: [Self; 4] = [Self::of(0), Self::of(1), Self::MICROS, Self::NANOS];
    /// Microseconds.
    pub const MICROS: Self = Self::of(2);
    /// Nanoseconds.
    pub const NANOS: Self = Self::of(3);
    /// Days.
    pub const DAYS: Self = Self::of(6);

    const fn of(base: usize) -> Self {
        Self { times: 1, base }
    }

    /// By NumPy's name for it, such as `ms`, `D` or `15m`.
    pub fn named(name: &str) -> Option<Self> {
        let base = name.trim_start_matches(|c: char| c.is_ascii_digit());
        let times = if base == name { 1 } else { name.strip_suffix(base)?.parse().ok().filter(|&times| times > 0)? };
        Some(Self { times, base: BASES.iter().position(|known| known.0 == base)? })
    }

    /// For people, such as `steps of 15 minutes`.
    pub fn in_words(self) -> String {
        let words = BASES[self.base].1;
        if self.times == 1 { words.into() } else { format!("steps of {} {words}", self.times) }
    }

    /// The unit is so many times this length.
    #[inline]
    pub fn length(self) -> (i128, Length) {
        (self.times.into(), BASES[self.base].2)
    }
}

/// Seconds.
impl Default for Unit {
    fn default() -> Self {
        Self::OF_FLAG[0]
    }
}

impl fmt::Display for Unit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let base = BASES[self.base].0;
        if self.times == 1 { f.write_str(base) } else { write!(f, "{}{base}", self.times) }
    }
}

impl FromStr for Unit {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        choose("unit", text, &Self::OF_FLAG.map(|unit| (BASES[unit.base].0, unit)))
    }
}
