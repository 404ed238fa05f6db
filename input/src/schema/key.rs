//! From a cell to what it stands for, for a table's rows and for queries alike.

use crate::cell::{Block, Cell, Form, Hex, Moment, NANOS, Number, Style, ipv4, plain_number, whole_number};
use crate::message::Message;
use rmi_opt_runtime::KeyType;
use rmi_opt_runtime::internal::{IPV4_START, KeyForm};
use rmi_opt_table::{AnyKey, Dates, Decimal, Integer, KeySchema, Kind};
use std::ops::Range;

/// The seconds to the year 10000. A greater number since the epoch is in another unit.
const MOST_SECONDS: i128 = 253_402_300_800;
const TOO_MANY_SECONDS: &str = "is too large for seconds since the epoch; if it counts a finer unit already, leave out \
                                `--as` and `--unit`, and it is read as it is";
const HOST_BITS: &str = "has bits set beyond its prefix; write the block's first address, or leave out the prefix";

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

/// A reading; or `None` if a cell is not of the keys' kind at all; or what to say after the cell.
pub type Read = Result<Option<Reading>, Message>;

/// Reads cells as keys of one type, under a schema.
pub struct KeyReader<'a> {
    pub schema: &'a KeySchema,
    pub key_type: KeyType,
    /// Whether the cells are queries, and not the table's own.
    pub(super) for_queries: bool,
    /// Whether queries are typed, and are compared with the keys exactly: no text is read, and no float is rounded.
    pub(super) is_exact: bool,
    /// Whether a typed number stands for a key as it is stored.
    pub(super) takes_numbers: bool,
    /// The integers that are keys as they stand, if the reader takes numbers.
    pub(super) integers: Range<i128>,
    /// The key of `0.0.0.0`, if text may be an address.
    ipv4_start: Option<u128>,
}

impl<'a> KeyReader<'a> {
    /// A query may also be a key as it is stored, or an address in a table of plain numbers.
    #[inline]
    pub fn new(schema: &'a KeySchema, key_type: KeyType, for_queries: bool) -> Self {
        let (integers, ipv4_start) = match key_type {
            KeyType::U32 => (0..1 << 32, Some(0)),
            KeyType::U64 => (0..1 << 64, Some(0)),
            KeyType::I32 => (-1 << 31..1 << 31, None),
            KeyType::I64 => (-1 << 63..1 << 63, Some(0)),
            KeyType::U128 => (i128::from(schema.has_ipv4) << 32..i128::MAX, Some(IPV4_START)),
            _ => (0..0, None),
        };
        let takes_stored = for_queries && !schema.writes_times_as_numbers() && schema.form() == KeyForm::Plain;
        let takes_numbers = schema.has_digits() || takes_stored;
        let has_addresses =
            schema.kind == Kind::Ip || for_queries && schema.has_digits() && schema.decimal == Decimal::Point;
        let ipv4_start = ipv4_start.filter(|_| has_addresses);
        Self { schema, key_type, for_queries, is_exact: false, takes_numbers, integers, ipv4_start }
    }

    /// The bits of the key that [`KeyReader::read`] and [`KeyReader::fit`] would give, for the usual cells.
    #[inline(always)]
    pub fn quick(&self, cell: &Cell) -> Option<u128> {
        let integer = match cell.form {
            Form::Integer(value) => value,
            _ if !cell.is_text() || self.is_exact => return None,
            _ => match self.ipv4_start.and_then(|start| Some(start | u128::from(ipv4(&cell.raw)?))) {
                None if self.schema.has_digits() => plain_number(&cell.raw)?.into(),
                None if self.schema.form() != KeyForm::Plain => return self.quick_text(cell),
                address => return address,
            },
        };
        (self.takes_numbers && self.integers.contains(&integer)).then_some(integer.cast_unsigned())
    }

    pub fn read(&self, cell: &Cell) -> Read {
        let are_names = matches!(self.schema.kind, Kind::Hex | Kind::Uuid) || self.key_type.is_wide();
        Ok(match (cell.form, self.schema.kind) {
            (_, Kind::Text) if !self.for_queries && cell.has_no_name() => None,
            (_, Kind::Text) => self.text(cell)?,
            (_, Kind::Hex) if self.schema.prefixes => self.digits(cell)?,
            (Form::Integer(value), Kind::Number) => Some(Reading::Integer(value.into())),
            (Form::Float(value), Kind::Number) if !value.is_nan() => Some(Reading::Float(value)),
            (Form::Time(moment), Kind::Time) => self.time(moment)?,
            (Form::Bytes, Kind::Ip) => Block::of_bytes(&cell.raw).map(Reading::Address),
            (Form::Bytes | Form::Uuid, _) if !are_names || cell.raw.is_empty() => None,
            (Form::Bytes | Form::Uuid, _) => AnyKey::from_big_endian(self.key_type, &cell.raw).map(Reading::Key),
            _ => self.read_text(&cell.text(), cell.decimal(self.schema.decimal))?,
        })
    }

    pub fn read_text(&self, text: &str, decimal: Decimal) -> Read {
        let schema = self.schema;
        match schema.kind {
            Kind::Text => self.text(&Form::String.of(text.as_bytes())),
            Kind::Hex if schema.prefixes => self.digits(&Form::String.of(text.as_bytes())),
            Kind::Hex | Kind::Uuid => Hex::parse(text).map_or(Ok(None), |hex| self.hex(&hex)),
            Kind::Ip
                if schema.numbered
                    && let Some(number) = whole_number(text) =>
            {
                Ok(Some(Reading::Address(Block::numbered(number))))
            }
            Kind::Ip => match Block::parse(text) {
                Some(block) if block.net.addr() != block.net.network() => Err(HOST_BITS.into()),
                block => Ok(block.map(Reading::Address)),
            },
            Kind::Time if let Some(moment) = Moment::parse(text, &schema.dates) => self.time(moment),
            _ => match Number::parse(text, decimal) {
                Some(number) if number.style == Style::Nan => Err("is NaN, which has no place among keys".into()),
                Some(number) if schema.kind == Kind::Number || !number.is_finite() => Ok(Some(Reading::Number(number))),
                Some(number) if schema.dates == Dates::Epoch => {
                    let moment = Moment::of_seconds(number).filter(|it| it.nanos.abs() / NANOS <= MOST_SECONDS);
                    self.time(moment.ok_or(TOO_MANY_SECONDS)?)
                }
                _ => Ok(None),
            },
        }
    }

    pub(super) fn time(&self, moment: Moment) -> Read {
        match self.schema.zone.as_ref().filter(|_| moment.offset.is_none()) {
            Some(zone) => {
                Err(format!("has no offset, but the table's times are in {zone}; add its offset, or Z for UTC").into())
            }
            None => Ok(Some(Reading::Time(moment))),
        }
    }

    /// Groups of hex are the leading bytes of an address, so fewer of them would be quite another number.
    pub(super) fn hex(&self, hex: &Hex) -> Read {
        let (digits, expected) = (hex.digits.len(), self.schema.digits);
        if self.schema.kind == Kind::Uuid && digits != 32 {
            return Ok(None);
        } else if (hex.is_grouped || self.schema.grouped && !hex.has_prefix) && expected > 0 && digits != expected {
            return Err(format!("has {digits} hex digits, but the table's keys have {expected}; give that many").into());
        }
        hex.key(self.key_type).map(|key| Some(Reading::Key(key)))
    }
}
