//! What a table's keys stand for, and so how one is spelt.

use super::any::{AnyKey, Class};
use super::cell::{Cell, Form};
use super::dates::Dates;
use super::kind::{split_range, why_not};
use super::names::{Block, any_hex, bytes_key, hex_digits, hex_key, hyphenated, uuid_digits, whole_number};
use super::number::Number;
use super::time::{Moment, NANOS, Unit};
use crate::error::Fault;
use crate::options::{Decimal, Kind};
use rmi_opt_runtime::KeyType;
use rmi_opt_runtime::internal::IPV4_START;
use std::net::{Ipv4Addr, Ipv6Addr};
use std::ops::Range;

/// The seconds to the year 10000. A greater epoch number is in another unit.
const MOST_SECONDS: i128 = 253_402_300_800;

/// How a table's keys were read. Queries are read the same way.
#[derive(Clone, Debug, PartialEq)]
pub struct Meaning {
    /// What the cells spelt.
    pub kind: Kind,
    /// For times, what they are counted in.
    pub unit: Unit,
    /// For times, how they were written.
    pub dates: Dates,
    /// For numbers, their decimal mark.
    pub decimal: Decimal,
    /// For addresses, whether a whole number is one.
    pub numbered: bool,
}

impl Default for Meaning {
    fn default() -> Self {
        Self {
            kind: Kind::Number,
            unit: Unit::SECONDS,
            dates: Dates::default(),
            decimal: Decimal::Point,
            numbered: false,
        }
    }
}

/// What one cell holds: a key, or a range of them.
pub struct CellKeys {
    pub first: AnyKey,
    /// The first key past it, unless it runs to the greatest. That of a date is the next midnight.
    pub after: Option<AnyKey>,
    pub is_range: bool,
    /// Whether it is a range that names no end, as `5..` is.
    pub lacks_end: bool,
    /// Whether it is a CIDR block or a lone address, which may lie within another.
    pub nests: bool,
    /// Whether it is a time that was taken for UTC.
    pub assumed_utc: bool,
}

impl From<AnyKey> for CellKeys {
    fn from(first: AnyKey) -> Self {
        Self { first, after: first.successor(), is_range: false, lacks_end: false, nests: false, assumed_utc: false }
    }
}

impl Meaning {
    /// In words, unless the keys are plain numbers.
    pub fn describe(&self, key_type: KeyType) -> Option<String> {
        Some(match self.kind {
            Kind::Number => return None,
            Kind::Time => format!("{} since the Unix epoch, UTC", self.unit.in_words()),
            Kind::Ip if key_type.bytes() == 16 => {
                "IPv6 addresses as numbers, with IPv4 mapped into ::ffff:0:0/96".into()
            }
            Kind::Ip => "IPv4 addresses as numbers, the first byte highest".into(),
            Kind::Uuid | Kind::Hex if Class::of(key_type) == Class::Bytes => {
                "the bytes that the hex digits spell, in order".into()
            }
            Kind::Uuid => "UUIDs as numbers, the first digit highest".into(),
            Kind::Hex => "numbers that were written in hex".into(),
        })
    }

    /// A key as people would write it.
    pub fn spell(&self, key: AnyKey) -> String {
        let Some(integer) = key.integer() else { return key.to_string() };
        let (size, signed) = (integer.size, integer.bits(true, 128).map(u128::cast_signed));
        match self.kind {
            Kind::Time => {
                let iso = signed.and_then(|count| self.unit.moment(count, true)?.iso());
                // A year beyond four digits has a sign, and would not be read again.
                iso.filter(|iso| !iso.starts_with(['+', '-'])).unwrap_or_else(|| key.to_string())
            }
            _ if integer.negative => key.to_string(),
            Kind::Ip if key.key_type().bytes() == 16 => Ipv6Addr::from_bits(size).to_canonical().to_string(),
            Kind::Ip => {
                u32::try_from(size).map_or_else(|_| key.to_string(), |bits| Ipv4Addr::from_bits(bits).to_string())
            }
            Kind::Uuid => hyphenated(&format!("{size:032x}")),
            Kind::Hex => format!("{size:#x}"),
            Kind::Number => key.to_string(),
        }
    }

    /// The keys of the IPv4 addresses, if the others are IPv6.
    pub(crate) fn mapped_ipv4(&self, key_type: KeyType) -> Option<Range<AnyKey>> {
        let key = |address: u128| bytes_key(&address.to_be_bytes(), key_type).filter(|_| key_type.bytes() == 16);
        (self.kind == Kind::Ip).then_some(key(IPV4_START)?..key(IPV4_START + (1 << 32))?)
    }

    /// Reads a cell, or gives what to say after it. A typed one is spelt out only if it is to be read as another kind.
    pub(crate) fn read(&self, cell: Cell, key_type: KeyType) -> Result<CellKeys, Fault> {
        let key = match (cell.form, self.kind) {
            (Form::Integer(value), Kind::Number) => AnyKey::from_integer(key_type, value.into()),
            (Form::Float(value), Kind::Number) if !value.is_nan() => AnyKey::from_float(key_type, value),
            (Form::Time(moment), Kind::Time) => return self.time(moment, key_type),
            (Form::Bytes | Form::Uuid, Kind::Hex | Kind::Uuid) if !cell.raw.is_empty() => bytes_key(cell.raw, key_type),
            (Form::Bytes, Kind::Ip) => return addresses(self.block(cell).ok_or("has not 4 or 16 bytes")?, key_type),
            (Form::Bytes, Kind::Number | Kind::Time) => return Err("is binary; leave out --as".into()),
            _ => None,
        };
        key.map_or_else(|| self.span(&cell.text(), key_type, cell.decimal(self.decimal)), |key| Ok(key.into()))
    }

    /// The same for a text.
    pub(super) fn span(&self, cell: &str, key_type: KeyType, decimal: Decimal) -> Result<CellKeys, Fault> {
        let lone = |text| self.lone(text, key_type, decimal);
        let end = |text| lone(text).unwrap_or_else(|| Err(why_not(cell, self.kind)));
        // A `--date-format` may have a hyphen of its own, so the whole comes first.
        if let Some(whole) = lone(cell) {
            return whole;
        }
        let (first, Some(last)) = split_range(cell) else { return end(cell) };
        let mut span = CellKeys { is_range: true, lacks_end: last.is_empty(), nests: false, ..end(first)? };
        if !span.lacks_end {
            span.after = end(last)?.after;
        }
        if span.after.is_some_and(|after| after <= span.first) {
            return Err("is no key, and as a range it ends before it starts; correct or remove it".into());
        }
        Ok(span)
    }

    /// The address or the CIDR block that a cell starts with.
    pub(crate) fn block(&self, cell: Cell) -> Option<Block> {
        if cell.form == Form::Bytes { Block::of_bytes(cell.raw) } else { self.lone_block(split_range(&cell.text()).0) }
    }

    fn lone_block(&self, text: &str) -> Option<Block> {
        whole_number(text).filter(|_| self.numbered).map(Block::numbered).or_else(|| Block::parse(text))
    }

    /// `None` if the text is not of this kind at all.
    pub(super) fn lone(&self, text: &str, key_type: KeyType, decimal: Decimal) -> Option<Result<CellKeys, Fault>> {
        Some(match self.kind {
            Kind::Number => Number::parse(text, decimal)?.key(key_type).map(CellKeys::from),
            Kind::Hex => hex_key(any_hex(text)?.as_bytes(), key_type).map(CellKeys::from),
            Kind::Uuid => {
                let bare = || hex_digits(text).filter(|digits| digits.len() == 32).map(String::from);
                hex_key(uuid_digits(text).or_else(bare)?.as_bytes(), key_type).map(CellKeys::from)
            }
            Kind::Ip => addresses(self.lone_block(text)?, key_type),
            Kind::Time => match Moment::parse(text, &self.dates)? {
                moment if self.dates == Dates::Epoch && moment.nanos.abs() / NANOS > MOST_SECONDS => {
                    Err("is too large for seconds since the epoch; if it counts a finer unit already, leave out --as \
                         and --unit, and it is read as it is"
                        .into())
                }
                moment => self.time(moment, key_type),
            },
        })
    }

    fn time(&self, moment: Moment, key_type: KeyType) -> Result<CellKeys, Fault> {
        let first = AnyKey::from_integer(key_type, moment.count(self.unit)?.into()).ok_or_else(|| {
            format!(
                "is outside the range of {key_type} in {}; choose a coarser --unit, or another --key-type",
                self.unit
            )
        })?;
        let mut keys = CellKeys { assumed_utc: !moment.has_offset, ..first.into() };
        if let Some(Ok(midnight)) = moment.end().map(|end| end.count(self.unit)) {
            keys.after = AnyKey::from_integer(key_type, midnight.into());
        }
        Ok(keys)
    }
}

fn addresses(block: Block, key_type: KeyType) -> Result<CellKeys, Fault> {
    let [first, last] = block.keys(key_type)?;
    Ok(CellKeys { after: last.successor(), is_range: block.has_prefix, nests: true, ..first.into() })
}
