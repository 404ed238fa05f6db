//! A batch of queries, each made a key of the table's type, whatever it was given as.

#[cfg(test)]
mod tests;

use super::any::{AnyKey, Class, Integer};
use super::cell::{Cell, Form};
use super::dates::Dates;
use super::ipv4::ipv4;
use super::meaning::Meaning;
use super::names::{Block, bytes_key};
use super::number::{Number, plain_number};
use super::time::{Moment, Unit};
use crate::error::{Fault, quoted};
use crate::options::{Decimal, Kind};
use bytemuck::Pod;
use rmi_opt_runtime::internal::{IPV4_START, Repr, ipv4_of};
use rmi_opt_runtime::{KeyType, with_key_type};
use std::net::Ipv6Addr;
use std::ops::RangeInclusive;

/// How a query stands to the key that is searched for it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fit {
    /// It is that key.
    Exact,
    /// It lies between that key and the type's next, as a fraction does among integers.
    After,
    /// It has no row, and is before all keys. So is one that is missing.
    Below,
    /// It has no row, and is after all keys.
    Above,
}

/// Queries for one table.
pub struct Queries<'a> {
    meaning: &'a Meaning,
    /// From the table's first key to its last.
    table: &'a RangeInclusive<AnyKey>,
    key_type: KeyType,
    /// The size of a key.
    width: usize,
    /// The integers that are keys as they stand.
    plain: RangeInclusive<i128>,
    /// The key of `0.0.0.0`, if an address can be nothing else.
    ipv4_start: Option<u128>,
    /// The keys' memory, with room for the widest key after the last.
    words: Vec<u128>,
    fits: Vec<Fit>,
}

impl<'a> Queries<'a> {
    /// None yet, for a table that runs over these keys.
    pub fn new(meaning: &'a Meaning, table: &'a RangeInclusive<AnyKey>) -> Self {
        let (key_type, Meaning { kind, decimal, numbered, .. }) = (table.start().key_type(), meaning);
        let plain = match key_type {
            _ if spells_times_as_numbers(meaning) => None,
            KeyType::U32 => Some(0..=u32::MAX.into()),
            KeyType::U64 => Some(0..=u64::MAX.into()),
            KeyType::I32 => Some(i32::MIN.into()..=i32::MAX.into()),
            KeyType::I64 => Some(i64::MIN.into()..=i64::MAX.into()),
            KeyType::U128 => Some(i128::from(*numbered) << 32..=i128::MAX),
            _ => None,
        };
        let ipv4_start = match key_type {
            _ if !matches!((kind, decimal), (Kind::Ip, _) | (Kind::Number, Decimal::Point)) => None,
            KeyType::U32 | KeyType::U64 | KeyType::I64 => Some(0),
            KeyType::U128 => Some(IPV4_START),
            _ => None,
        };
        let (width, plain) = (key_type.bytes(), plain.unwrap_or(RangeInclusive::new(1, 0)));
        Self { meaning, table, key_type, width, plain, ipv4_start, words: Vec::new(), fits: Vec::new() }
    }

    /// The key for each query. `K` is the table's type.
    pub fn keys<K: Pod>(&self) -> &[K] {
        bytemuck::cast_slice(&bytemuck::cast_slice::<_, u8>(&self.words)[..self.fits.len() * self.width])
    }

    /// How each query stands to its key.
    pub fn fits(&self) -> &[Fit] {
        &self.fits
    }

    /// Leaves none.
    pub fn clear(&mut self) {
        self.fits.clear();
    }

    /// Appends a query. Text is in the table's spelling, and a number is a key as it is stored.
    #[inline(always)]
    pub fn push(&mut self, cell: Cell) -> Result<(), String> {
        let bits = match cell.form {
            Form::Integer(value) => self.plain_bits(value),
            Form::String => self.spelt_bits(cell.raw),
            _ => None,
        };
        let Some(bits) = bits else { return self.push_any(cell) };
        self.put(bits.to_le_bytes(), Fit::Exact);
        Ok(())
    }

    #[inline(always)]
    fn plain_bits(&self, value: i128) -> Option<u128> {
        (*self.plain.start() <= value && value <= *self.plain.end()).then_some(value.cast_unsigned())
    }

    #[inline(always)]
    fn spelt_bits(&self, text: &[u8]) -> Option<u128> {
        if let Some(start) = self.ipv4_start
            && let Some(address) = ipv4(text)
        {
            return Some(start | u128::from(address));
        }
        if matches!(self.meaning.kind, Kind::Hex | Kind::Uuid) {
            None
        } else {
            self.plain_bits(plain_number(text)?.into())
        }
    }

    /// `bytes` starts with a key. The next one overwrites the rest.
    #[inline(always)]
    fn put<const N: usize>(&mut self, bytes: [u8; N], fit: Fit) {
        let at = self.fits.len() * self.width;
        if size_of_val(&self.words[..]) < at + N {
            self.words.resize(2 * self.words.len() + 2, 0);
        }
        bytemuck::cast_slice_mut(&mut self.words)[at..at + N].copy_from_slice(&bytes);
        self.fits.push(fit);
    }

    #[inline(never)]
    fn push_any(&mut self, cell: Cell) -> Result<(), Fault> {
        let (key, fit) = self.read(cell)?;
        self.put(key.padded(), fit);
        Ok(())
    }

    fn read(&self, cell: Cell) -> Result<(AnyKey, Fit), Fault> {
        let read = match cell.form {
            Form::Missing => Some(self.no_key(Fit::Below)),
            Form::Float(value) if value.is_nan() => Some(self.no_key(Fit::Below)),
            Form::Bare | Form::Quoted | Form::String => return self.of_text(cell),
            Form::Integer(_) | Form::Float(_) | Form::Numeral if spells_times_as_numbers(self.meaning) => {
                return self.of_text(cell);
            }
            Form::Integer(value) => self.of_integer(value.into(), true),
            Form::Float(value) => self.of_float(value),
            Form::Numeral => self.of_numeral(&cell.written()),
            Form::Time(moment) => self.of_time(moment),
            Form::Bytes if self.meaning.kind == Kind::Ip => Block::of_bytes(cell.raw).and_then(|it| self.of_block(it)),
            Form::Bytes | Form::Uuid => {
                let are_names = matches!(self.meaning.kind, Kind::Hex | Kind::Uuid) || self.key_type.is_wide();
                bytes_key(cell.raw, self.key_type).filter(|_| are_names && !cell.raw.is_empty()).map(exact)
            }
            Form::Bool(_) => None,
        };
        read.ok_or_else(|| {
            let what = match cell.form {
                Form::Time(_) => "a time",
                Form::Bytes | Form::Uuid => "binary",
                Form::Bool(_) => "a boolean",
                _ => "a number",
            };
            let keys = self.meaning.describe(self.key_type).map_or(String::new(), |meaning| format!(" ({meaning})"));
            let (key, key_type) = (quoted(&cell.written()), self.key_type);
            format!("the key {key} is {what}, but the table's keys are {key_type}{keys}; convert it to one of those")
        })
    }

    fn no_key(&self, fit: Fit) -> (AnyKey, Fit) {
        (*self.table.start(), fit)
    }

    fn of_text(&self, cell: Cell) -> Result<(AnyKey, Fit), Fault> {
        let (Meaning { kind, dates, .. }, written) = (self.meaning, cell.written());
        let text = written.trim();
        let usual = match (kind, dates) {
            (Kind::Ip, _) => text.parse::<Ipv6Addr>().ok().and_then(|it| self.of_block(Block::of_bytes(&it.octets())?)),
            (Kind::Time, Dates::Format(_)) => None,
            (Kind::Time, _) => Moment::of_rfc3339(text.as_bytes()).and_then(|moment| self.of_time(moment)),
            _ => None,
        };
        // A time is a fair question, though it is finer than the table's.
        let finer = || {
            let moment = Moment::parse(text, dates).or_else(|| Moment::parse(text, &Dates::Unambiguous));
            self.of_time(moment.filter(|_| !Number::is_one(text))?)
        };
        usual
            .map_or_else(|| self.meaning.parse_query(text, self.table).map(exact).or_else(|why| finer().ok_or(why)), Ok)
    }

    fn of_block(&self, address: Block) -> Option<(AnyKey, Fit)> {
        let of_ipv6 = || match ipv4_of(address.first) {
            Some(mapped) => exact(AnyKey::of(mapped)),
            None => self.no_key(if address.first < IPV4_START { Fit::Below } else { Fit::Above }),
        };
        let key = address.keys(self.key_type).ok().map(|[key, _]| exact(key));
        key.or_else(|| (self.key_type == KeyType::U32).then(of_ipv6))
    }

    fn of_time(&self, moment: Moment) -> Option<(AnyKey, Fit)> {
        let (count, is_whole) = self.meaning.unit.floor(moment.nanos).filter(|_| self.meaning.kind == Kind::Time)?;
        self.of_integer(count.into(), is_whole && !moment.too_fine)
    }

    fn of_numeral(&self, text: &str) -> Option<(AnyKey, Fit)> {
        let number = Number::parse(text, Decimal::Point)?;
        let floor = || {
            let whole = text.split_once('.').filter(|_| self.key_type.is_integer())?.0.parse::<i128>().ok()?;
            self.of_integer(whole.checked_sub(text.starts_with('-').into())?.into(), false)
        };
        number.integer().map_or_else(floor, |it| self.of_integer(it, true)).or_else(|| self.of_float(number.roughly()))
    }

    /// Among `f32` keys it is the nearest, as a fraction in text is.
    fn of_float(&self, value: f64) -> Option<(AnyKey, Fit)> {
        let floor = Integer { negative: value < 0.0, size: value.floor().abs() as u128 };
        match self.key_type {
            KeyType::F64 => Some(exact(AnyKey::of(value))),
            KeyType::F32 => Some(exact(AnyKey::of(value as f32))),
            _ => self.of_integer(floor, floor.equals(value)),
        }
    }

    /// A number by the greatest integer that is at most it.
    fn of_integer(&self, floor: Integer, is_whole: bool) -> Option<(AnyKey, Fit)> {
        let key = match self.meaning.numbered && !floor.negative {
            true => Block::numbered(floor.size).keys(self.key_type).ok().map(|[key, _]| key),
            false => AnyKey::from_integer(self.key_type, floor),
        };
        Some(match (key, Class::of(self.key_type)) {
            (Some(key), _) => (key, if is_whole { Fit::Exact } else { Fit::After }),
            (None, Class::Bytes) => return None,
            (None, Class::Float) => {
                let near = self.of_float(floor.roughly())?.0;
                let is_above = (near.roughly().abs() as u128 > floor.size) != floor.negative;
                (if is_above { near.predecessor()? } else { near }, Fit::After)
            }
            (None, _) if floor.negative => self.no_key(Fit::Below),
            (None, _) => (with_key_type!(self.key_type, K => AnyKey::of(K::HIGHEST)), Fit::After),
        })
    }
}

fn exact(key: AnyKey) -> (AnyKey, Fit) {
    (key, Fit::Exact)
}

/// Whether a number may be a time in the table's spelling, and another as it is stored.
fn spells_times_as_numbers(Meaning { kind, unit, dates, .. }: &Meaning) -> bool {
    *kind == Kind::Time && (matches!(dates, Dates::Format(_)) || *dates == Dates::Epoch && *unit != Unit::SECONDS)
}
