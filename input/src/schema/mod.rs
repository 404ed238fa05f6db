//! What each column of a table is, and how a cell becomes a key or a value under that. A model file stores it.

mod fit;
mod key;
mod padded;
mod queries;
mod source_type;
mod value;

pub use fit::Fit;
pub use key::{KeyReader, Read, Reading};
pub use queries::Queries;
pub use source_type::SourceType;
pub use value::ValueSchema;

use crate::cell::{Dates, PAST_IPV4, Unit};
use crate::options::{Decimal, Kind};
use rmi_opt_runtime::KeyType;
use rmi_opt_runtime::internal::IPV4_START;
use rmi_opt_table::AnyKey;
use serde::{Deserialize, Serialize};
use std::net::{Ipv4Addr, Ipv6Addr};
use std::ops::Range;

/// The columns of a table. The types that its keys and values are held in go with the keys and the values.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Schema {
    /// The keys, and the ends of any ranges.
    pub key: KeySchema,
    /// One for each column of a map.
    pub values: Vec<ValueSchema>,
}

/// What a table's keys stand for, and how they are written. Queries are read under this schema too.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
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
            Kind::Uuid | Kind::Hex if key_type.is_array() => "the bytes that the hex digits spell, in order".into(),
            Kind::Uuid => "UUIDs as numbers, the first digit highest".into(),
            Kind::Hex => "numbers that were written in hex".into(),
        })
    }

    /// A key as people would write it, and as a query reads it back.
    pub fn spell(&self, key: AnyKey) -> String {
        let number = key.integer().filter(|integer| !integer.negative).map(|integer| integer.size);
        let ipv6 = |address: Ipv6Addr| Some(address.to_canonical().to_string());
        let spelt = match (self.kind, key.key_type()) {
            (Kind::Number, _) => Some(key.to_string().replace('.', &self.decimal.mark().to_string())),
            (Kind::Time, _) if self.open_below && key.predecessor().is_none() => Some("-infinity".into()),
            (Kind::Time, _) => (key.integer().and_then(|count| count.bits(true, 128)))
                .and_then(|count| self.unit.moment(count.cast_signed(), Some(0))?.iso())
                // A year beyond four digits has a sign, and would not be read again.
                .filter(|iso| !iso.starts_with(['+', '-'])),
            (Kind::Ip, KeyType::Bytes16) => ipv6(key.get::<[u8; 16]>().into()),
            (Kind::Ip, KeyType::U128) => ipv6(key.get::<u128>().into()),
            (Kind::Ip, _) => number.and_then(|it| Some(Ipv4Addr::from_bits(it.try_into().ok()?).to_string())),
            (Kind::Uuid, _) => number.map(|number| uuid::Uuid::from_u128(number).to_string()),
            (Kind::Hex, _) => number.map(|number| format!("{number:#x}")),
        };
        spelt.unwrap_or_else(|| key.to_string())
    }

    /// Whether plain digits are a key as it is stored.
    fn has_digits(&self) -> bool {
        self.kind == Kind::Number
    }

    /// Whether a number may be one time in the table's spelling, and another as it is stored.
    fn writes_times_as_numbers(&self) -> bool {
        let is_scaled = self.dates == Dates::Epoch && self.unit != Unit::default();
        self.kind == Kind::Time && (is_scaled || matches!(self.dates, Dates::Format(_)))
    }

    /// The keys of the IPv4 addresses, if the others are IPv6.
    pub(crate) fn mapped_ipv4(&self, key_type: KeyType) -> Option<Range<AnyKey>> {
        let key = |address: u128| AnyKey::from_big_endian(key_type, &address.to_be_bytes());
        (self.kind == Kind::Ip && key_type.is_wide()).then_some(key(IPV4_START)?..key(IPV4_START + PAST_IPV4)?)
    }
}
