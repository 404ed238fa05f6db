//! What each column of a table stands for, and how its keys are written.

mod named;
mod source_type;
mod unit;

pub use named::choose;
pub use source_type::SourceType;
pub use unit::{Length, Unit};

use crate::named;
use rmi_opt_runtime::KeyType;
use rmi_opt_runtime::internal::KeyForm;

/// The columns of a table. The types that its keys and values are held in go with the keys and the values.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Schema {
    /// The keys, and the ends of any ranges.
    pub key: KeySchema,
    /// One for each column of a map.
    pub values: Vec<ValueSchema>,
}

/// What a table's keys stand for, and how they are written. Queries are read under this schema too.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct KeySchema {
    /// What the cells spell.
    pub kind: Kind,
    /// The decimal mark of numbers.
    pub decimal: Decimal,
    /// What times and durations are counted in.
    pub unit: Unit,
    /// Whether the numbers are durations.
    pub are_durations: bool,
    /// How times are written.
    pub dates: Dates,
    /// The zone of the times, unless that is UTC or none was given. Every time then has to have an offset.
    pub zone: Option<String>,
    /// Whether the table may write an address as a whole number.
    pub numbered: bool,
    /// Whether a whole number below 2^32 is an IPv4 address.
    pub has_ipv4: bool,
    /// The hex digits of the longest key, or 0 if that is not known.
    pub digits: usize,
    /// Whether some hex is written in groups, as MAC addresses are.
    pub grouped: bool,
    /// Whether each row covers the keys that start with its own, which is text or hex digits.
    pub prefixes: bool,
    /// Whether each range stops before its end, and does not hold it.
    pub exclusive_ends: bool,
    /// Whether the type's least key stands for minus infinity.
    pub open_below: bool,
    /// Whether the type's greatest key stands for infinity.
    pub open_above: bool,
}

impl KeySchema {
    /// In words, unless the keys are plain numbers.
    pub fn describe(&self, key_type: KeyType) -> Option<String> {
        Some(match self.kind {
            Kind::Number => return None,
            Kind::Time => format!("{} since the Unix epoch, UTC", self.unit.in_words()),
            Kind::Ip if key_type.is_wide() => "IPv6 addresses as numbers, with IPv4 mapped into ::ffff:0:0/96".into(),
            Kind::Ip => "IPv4 addresses as numbers, the first byte highest".into(),
            Kind::Hex if self.prefixes => "prefixes of hex digits, of which the longest wins".into(),
            Kind::Text if self.prefixes => "prefixes of text, of which the longest wins".into(),
            Kind::Uuid | Kind::Hex if key_type.is_array() => "the bytes that the hex digits spell, in order".into(),
            Kind::Uuid => "UUIDs as numbers, the first digit highest".into(),
            Kind::Hex => "numbers that were written in hex".into(),
            Kind::Text => format!("text of up to {} bytes, in the order of its bytes", key_type.bytes()),
        })
    }

    /// How a query becomes a key, unless the query is an address.
    #[inline]
    pub fn form(&self) -> KeyForm {
        match self.kind {
            Kind::Text => KeyForm::Text,
            Kind::Hex if self.prefixes => KeyForm::Hex,
            _ => KeyForm::Plain,
        }
    }

    /// Whether plain digits are a key as it is stored.
    pub fn has_digits(&self) -> bool {
        self.kind == Kind::Number
    }

    /// Whether a number may be one time in the table's spelling, and another as it is stored.
    pub fn writes_times_as_numbers(&self) -> bool {
        let is_scaled = self.dates == Dates::Epoch && self.unit != Unit::default();
        self.kind == Kind::Time && (is_scaled || matches!(self.dates, Dates::Format(_)))
    }
}

/// A column of a map's values.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ValueSchema {
    /// The type that Python gives the values back in: the column's type in a typed file or a data frame, or `i64` for
    /// whole numbers from text that all fit. It is untyped if `--value` names a type.
    pub source: SourceType,
    /// The decimal mark of its text.
    pub decimal: Decimal,
    /// What its times are counted in, if it holds them as integers.
    pub unit: Unit,
}

named! {
    /// The decimal mark. The other of the two separates thousands.
    Decimal, "decimal mark": Point = "point", Comma = "comma"
}
named! {
    /// What a column of text spells.
    Kind, "kind of key": Number = "number", Hex = "hex", Time = "time", Ip = "ip", Uuid = "uuid", Text = "text"
}

impl Decimal {
    /// The character.
    pub fn mark(self) -> char {
        if self == Self::Point { '.' } else { ',' }
    }
}

/// How a column writes its times. Dates that start with their year or name their month are read under the first three.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum Dates {
    /// No date needs its order settled.
    #[default]
    Unambiguous,
    /// `31/01/2024`.
    DayFirst,
    /// `01/31/2024`.
    MonthFirst,
    /// Seconds since the Unix epoch, perhaps with a fraction.
    Epoch,
    /// As this `strftime` format has it.
    Format(String),
}
