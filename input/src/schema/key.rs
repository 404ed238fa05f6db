//! From a cell to a key, for a table's rows and for queries alike.

use super::{Fit, KeySchema};
use crate::cell::{
    Block, Cell, Dates, Form, Hex, Moment, NANOS, Number, PAST_IPV4, ROUNDED, Style, Unit, ipv4, plain_number, uuid,
};
use crate::error::Fault;
use crate::keys::{AnyKey, Class, Integer};
use crate::options::{Decimal, Kind};
use rmi_opt_runtime::KeyType;
use rmi_opt_runtime::internal::IPV4_START;
use std::ops::RangeInclusive;

/// The seconds to the year 10000. A greater number since the epoch is in another unit.
const MOST_SECONDS: i128 = 253_402_300_800;

/// What a cell stands for, before it is fitted to the keys' type.
#[derive(Clone, Copy)]
pub enum Reading {
    Integer(Integer),
    Float(f64),
    Number(Number),
    Time(Moment),
    Address(Block),
    Key(AnyKey),
}

/// Reads cells as keys of one type, under a schema.
pub struct KeyReader<'a> {
    pub schema: &'a KeySchema,
    pub key_type: KeyType,
    /// The integers that are keys as they stand.
    pub(super) integers: RangeInclusive<i128>,
    /// Whether digits in text are such an integer.
    has_digits: bool,
    /// The key of `0.0.0.0`, if text may be an address.
    pub(super) ipv4_start: Option<u128>,
}

impl<'a> KeyReader<'a> {
    pub fn new(schema: &'a KeySchema, key_type: KeyType) -> Self {
        let has_digits = schema.kind == Kind::Number || schema.numbered;
        let mut reader = Self { schema, key_type, integers: RangeInclusive::new(1, 0), has_digits, ipv4_start: None };
        reader.take_quickly(has_digits, schema.kind == Kind::Ip);
        reader
    }

    /// Has [`KeyReader::quick`] take typed integers, or IPv4 addresses.
    pub(super) fn take_quickly(&mut self, integers: bool, addresses: bool) {
        let (range, ipv4_start) = match self.key_type {
            KeyType::U32 => (0..=u32::MAX.into(), Some(0)),
            KeyType::U64 => (0..=u64::MAX.into(), Some(0)),
            KeyType::I32 => (i32::MIN.into()..=i32::MAX.into(), None),
            KeyType::I64 => (i64::MIN.into()..=i64::MAX.into(), Some(0)),
            KeyType::U128 => (i128::from(self.schema.has_ipv4) << 32..=i128::MAX, Some(IPV4_START)),
            _ => return,
        };
        self.integers = if integers { range } else { self.integers.clone() };
        self.ipv4_start = ipv4_start.filter(|_| addresses);
    }

    /// The bits of the key that [`KeyReader::read`] and [`KeyReader::fit`] would give, for the usual cells.
    #[inline(always)]
    pub fn quick(&self, cell: &Cell) -> Option<u128> {
        let integer = match cell.form {
            Form::Integer(value) => value,
            _ if !cell.is_text() => return None,
            _ => match self.ipv4_start.and_then(|start| Some(start | u128::from(ipv4(&cell.raw)?))) {
                None if self.has_digits => plain_number(&cell.raw)?.into(),
                address => return address,
            },
        };
        (*self.integers.start() <= integer && integer <= *self.integers.end()).then_some(integer.cast_unsigned())
    }

    /// What a cell stands for; or what to say after it; or `None` if it is not of the keys' kind at all.
    pub fn read(&self, cell: &Cell) -> Option<Result<Reading, Fault>> {
        let reading = match (cell.form, self.schema.kind) {
            (Form::Integer(value), Kind::Number) => Reading::Integer(value.into()),
            (Form::Float(value), Kind::Number) if !value.is_nan() => Reading::Float(value),
            (Form::Time(moment), Kind::Time) => return Some(self.time(moment)),
            (Form::Bytes, Kind::Ip) => {
                return Some(Block::of_bytes(&cell.raw).map(Reading::Address).ok_or("has not 4 or 16 bytes".into()));
            }
            (Form::Bytes | Form::Uuid, kind) => {
                let are_names = matches!(kind, Kind::Hex | Kind::Uuid) || self.key_type.is_wide();
                Reading::Key(
                    AnyKey::from_big_endian(self.key_type, &cell.raw).filter(|_| are_names && !cell.raw.is_empty())?,
                )
            }
            _ => return self.read_text(&cell.text(), cell.decimal(self.schema.decimal)),
        };
        Some(Ok(reading))
    }

    /// The same for a text.
    pub fn read_text(&self, text: &str, decimal: Decimal) -> Option<Result<Reading, Fault>> {
        let (schema, number) = (self.schema, || Number::parse(text, decimal));
        Some(Ok(match schema.kind {
            Kind::Number if number()?.style == Style::Nan => {
                return Some(Err("is NaN, which has no place among keys; remove it".into()));
            }
            Kind::Number => Reading::Number(number()?),
            Kind::Hex => return Some(self.hex(Hex::parse(text)?)),
            Kind::Uuid => {
                return Some(
                    Hex::parse(text)
                        .filter(|hex| hex.digits.len() == 32 && (uuid(text).is_some() || !hex.is_grouped))?
                        .key(self.key_type)
                        .map(Reading::Key),
                );
            }
            Kind::Ip => match Block::parse(text)
                .or_else(|| whole_number(text).filter(|_| schema.numbered).map(Block::numbered))?
            {
                block if block.net.addr() == block.net.network() => Reading::Address(block),
                _ => {
                    return Some(Err(
                        "has bits set beyond its prefix; write the block's first address, or leave out the prefix"
                            .into(),
                    ));
                }
            },
            Kind::Time => match Moment::parse(text, &schema.dates) {
                Some(moment) => return Some(self.time(moment)),
                None if number()?.style == Style::Infinite => Reading::Number(number()?),
                None => match Moment::of_seconds(number().filter(|it| it.is_finite() && schema.dates == Dates::Epoch)?)
                {
                    Some(moment) if moment.nanos.abs() / NANOS <= MOST_SECONDS => Reading::Time(moment),
                    _ => return Some(Err(TOO_MANY_SECONDS.into())),
                },
            },
        }))
    }

    fn time(&self, moment: Moment) -> Result<Reading, Fault> {
        match self.schema.zone.as_ref().filter(|_| moment.offset.is_none()) {
            Some(zone) => Err(format!(
                "has no offset, but the table's times are in the zone {zone}; give its offset, or Z for UTC"
            )),
            None => Ok(Reading::Time(moment)),
        }
    }

    /// Groups of hex are the leading bytes of an address, so fewer of them would be quite another number.
    fn hex(&self, hex: Hex) -> Result<Reading, Fault> {
        let (digits, expected) = (hex.digits.len(), self.schema.digits);
        if (hex.is_grouped || self.schema.grouped && !hex.has_prefix) && expected > 0 && digits != expected {
            return Err(format!("has {digits} hex digits, but the table's keys have {expected}; give them all"));
        }
        hex.key(self.key_type).map(Reading::Key)
    }

    /// The greatest key that is at most a reading, and how the reading stands to it. `None` if the two cannot be compared.
    pub fn fit(&self, reading: Reading) -> Option<(AnyKey, Fit)> {
        let (key_type, is_float) = (self.key_type, Class::of(self.key_type) == Class::Float);
        match reading {
            Reading::Key(key) => Some((key, Fit::Exact)),
            Reading::Address(block) => block.key(key_type).map(|key| (key, Fit::Exact)).or_else(|| {
                let fit = if block.bits() < IPV4_START { Fit::Below } else { Fit::Above };
                (self.schema.kind == Kind::Ip && !key_type.is_wide()).then(|| (AnyKey::extremes(key_type)[0], fit))
            }),
            _ if key_type.is_array() => None,
            Reading::Integer(value) => self.fit_integer(value, true),
            Reading::Time(moment) => {
                let (count, is_whole) = self.schema.unit.floor(moment.nanos)?;
                self.fit_integer(count.into(), is_whole && !moment.too_fine)
            }
            Reading::Float(value) if is_float => Some((self.float(value), Fit::Exact)),
            Reading::Float(value) if value.abs() >= u128::MAX as f64 => {
                Some(self.beyond(value < 0.0, value.is_infinite()))
            }
            Reading::Float(value) => self.fit_integer(
                Integer { negative: value < 0.0, size: value.floor().abs() as u128 },
                value.fract() == 0.0,
            ),
            Reading::Number(number) if is_float => self.fit_to_float(number),
            Reading::Number(number) => match number.floor() {
                Some((floor, is_whole)) => self.fit_integer(floor, is_whole),
                None => Some(self.beyond(number.negative, !number.is_finite())),
            },
        }
    }

    /// The nearest key of a float type.
    fn float(&self, value: f64) -> AnyKey {
        if self.key_type == KeyType::F32 { AnyKey::of(value as f32) } else { AnyKey::of(value) }
    }

    fn fit_to_float(&self, number: Number) -> Option<(AnyKey, Fit)> {
        let (value, is_near) = match self.key_type {
            KeyType::F32 => Some(number.rounded::<f32>()).map(|value| (value.into(), number.rounds_to(value)))?,
            _ => Some(number.roughly()).map(|value| (value, number.rounds_to(value)))?,
        };
        match (self.float(value), number.integer()) {
            (key, _) if is_near => Some((key, Fit::Exact)),
            (_, Some(integer)) => self.fit_integer(integer, true),
            // It has overflowed to an infinity, or underflowed to zero.
            (key, None) => Some((if (value == 0.0) == number.negative { key.predecessor()? } else { key }, Fit::After)),
        }
    }

    /// A number, by the greatest integer that is at most it.
    fn fit_integer(&self, floor: Integer, is_whole: bool) -> Option<(AnyKey, Fit)> {
        let key = match self.schema.has_ipv4 && !floor.negative && floor.size < PAST_IPV4 {
            true => Block::numbered(floor.size).key(self.key_type),
            false => AnyKey::from_integer(self.key_type, floor),
        };
        Some(match key {
            Some(key) => (key, if is_whole { Fit::Exact } else { Fit::After }),
            None if Class::of(self.key_type) == Class::Float => {
                let near = self.float(floor.roughly());
                let is_above = (near.roughly().abs() as u128 > floor.size) != floor.negative;
                (if is_above { near.predecessor()? } else { near }, Fit::After)
            }
            None if self.schema.kind == Kind::Ip && !floor.negative => (AnyKey::extremes(self.key_type)[0], Fit::Above),
            None => self.beyond(floor.negative, false),
        })
    }

    /// A number that is beyond an integer type. An open bound takes it in, and stands for infinity itself.
    fn beyond(&self, is_below: bool, is_infinite: bool) -> (AnyKey, Fit) {
        let ([least, greatest], within) =
            (AnyKey::extremes(self.key_type), if is_infinite { Fit::Exact } else { Fit::After });
        match is_below {
            true => (least, if self.schema.open_below { within } else { Fit::Below }),
            false => (greatest, if self.schema.open_above { within } else { Fit::Beyond }),
        }
    }

    /// The key of a table's cell, which has to be exact; or what to say after the cell.
    pub fn exact(&self, reading: Reading) -> Result<AnyKey, Fault> {
        let (key_type, unit, fitted) = (self.key_type, self.schema.unit, self.fit(reading));
        let is_between = matches!(fitted, Some((key, Fit::After)) if key.successor().is_some() && (!self.schema.open_below || key.predecessor().is_some()));
        Err(match (reading, fitted) {
            _ if self.is_rounded(reading) => ROUNDED.into(),
            (_, Some((key, Fit::Exact))) => return Ok(key),
            (Reading::Address(_), _) => {
                format!("is an IP address that is no {key_type}; IPv4 takes u32, and IPv6 takes u128")
            }
            (Reading::Time(moment), _) if is_between => {
                match Unit::OF_FLAG.into_iter().find(|&unit| moment.count(unit).is_some()) {
                    Some(enough) => format!("has a fraction that --unit {unit} would lose; pass --unit {enough}"),
                    None => "is finer than a nanosecond, the finest --unit; round it".into(),
                }
            }
            (Reading::Time(_), _) => {
                format!("is outside the range of {key_type} in {unit}; choose a coarser --unit, or another --key-type")
            }
            _ if !is_between => format!("is outside the range of {key_type}; choose another --key-type"),
            _ if key_type.is_integer() => {
                format!("is not a whole number within {key_type}; for fractions pass --key-type f64")
            }
            _ => format!("would lose digits as {key_type}; if the keys are integers, pass --key-type u64 or i64"),
        })
    }

    /// Whether a reading is an integer key in scientific notation, which may have lost digits.
    pub(super) fn is_rounded(&self, reading: Reading) -> bool {
        matches!(reading, Reading::Number(number) if number.style == Style::Exponent && self.key_type.is_integer()
            && number.integer().is_none() && matches!(self.fit(reading), Some((_, Fit::Exact))))
    }

    /// The first key past a reading whose own key is `key`: past a whole block, or past a whole date.
    pub fn after(&self, reading: Reading, key: AnyKey) -> Option<AnyKey> {
        match reading {
            Reading::Address(block) => Block::from(block.net.broadcast()).key(self.key_type)?.successor(),
            Reading::Time(moment) => match moment.end().and_then(|end| end.count(self.schema.unit)) {
                Some(midnight) => AnyKey::from_integer(self.key_type, midnight.into()),
                None => key.successor(),
            },
            _ => key.successor(),
        }
    }
}

const TOO_MANY_SECONDS: &str = "is too large for seconds since the epoch; if it counts a finer unit already, leave out --as \
                                and --unit, and it is read as it is";

/// The value of a cell of nothing but digits.
pub fn whole_number(cell: &str) -> Option<u128> {
    cell.parse().ok().filter(|_| crate::cell::digits(cell))
}
