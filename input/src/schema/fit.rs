//! From what a cell stands for to a key of the table's type.

use super::{KeyReader, Reading};
use crate::cell::{Block, Calendar, Form, Number, PAST_IPV4, ROUNDED, Style};
use crate::message::Message;
use rmi_opt_runtime::KeyType;
use rmi_opt_runtime::internal::IPV4_START;
use rmi_opt_table::{AnyKey, Integer, Kind, Unit};
use std::cmp::Ordering::{self, Equal, Greater, Less};
use std::hint::select_unpredictable;

/// How a query stands to the key that is searched for it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fit {
    /// The query is that key.
    Exact,
    /// The query lies between that key and the type's next key, as a fraction does among integers.
    After,
    /// That key is the type's greatest, and the query is greater. No range holds it.
    Beyond,
    /// The query is a null, or NaN. It has no row and no floor.
    Missing,
    /// The query is before all keys. It has no row and no floor, and if it is an address no ceiling.
    Below,
    /// The query is after all keys, but has no row and no floor: an IPv6 address in a table of IPv4.
    Above,
}

impl KeyReader<'_> {
    /// The greatest key that is at most a reading, and how the reading stands to it. `None` if the two cannot be compared.
    pub fn fit(&self, reading: Reading) -> Option<(AnyKey, Fit)> {
        let (key_type, is_float) = (self.key_type, !self.key_type.is_integer());
        match reading {
            Reading::Key(key) => Some((key, Fit::Exact)),
            Reading::Address(block) if let Some(key) = block.key(key_type) => Some((key, Fit::Exact)),
            _ if key_type.is_array() => None,
            Reading::Address(block) if self.schema.kind == Kind::Ip => {
                Some((AnyKey::extremes(key_type)[0], if block.bits() < IPV4_START { Fit::Below } else { Fit::Above }))
            }
            Reading::Address(_) => None,
            Reading::Integer(value) => self.fit_integer((value, true)),
            Reading::Time(moment) => {
                let (count, is_whole) = self.schema.unit.floor(moment.nanos)?;
                self.fit_integer((count.into(), is_whole && !moment.too_fine))
            }
            Reading::Float(value) if is_float && self.is_exact => self.floor_of_float(value, Equal),
            Reading::Float(value) if is_float => Some((self.float(value), Fit::Exact)),
            Reading::Float(value) if value.abs() >= u128::MAX as f64 => self.beyond(value < 0.0, value.is_infinite()),
            Reading::Float(value) => self.fit_integer((
                Integer { negative: value < 0.0, size: value.floor().abs() as u128 },
                value.fract() == 0.0,
            )),
            Reading::Number(number) if is_float => self.fit_to_float(number),
            Reading::Number(number) if let Some(floor) = number.floor() => self.fit_integer(floor),
            Reading::Number(number) => self.beyond(number.negative, !number.is_finite()),
        }
    }

    /// The nearest key of a float type.
    fn float(&self, value: f64) -> AnyKey {
        if self.key_type == KeyType::F32 { AnyKey::of(value as f32) } else { AnyKey::of(value) }
    }

    /// The greatest key of a float type that is at most a number. `order` compares the number with its nearest `f64`.
    fn floor_of_float(&self, near: f64, order: Ordering) -> Option<(AnyKey, Fit)> {
        let key = self.float(near);
        Some(match near.partial_cmp(&key.roughly())?.then(order) {
            Less => (key.predecessor()?, Fit::After),
            Equal => (key, Fit::Exact),
            Greater => (key, Fit::After),
        })
    }

    /// The greatest key that is at most a number in plain digits, with any minus and point. No digit is rounded.
    pub(super) fn floor_of_digits(&self, text: &str) -> Option<(AnyKey, Fit)> {
        fn size(text: &str) -> (usize, &str, &str) {
            let digits = text.trim_start_matches(['-', '0']);
            let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
            (whole.len(), whole, fraction.trim_end_matches('0'))
        }
        let near: f64 = text.parse().ok()?;
        // No float has more places than this.
        let order = if near.is_finite() { size(text).cmp(&size(&format!("{near:.1074}"))) } else { Less };
        self.floor_of_float(near, if text.starts_with('-') { order.reverse() } else { order })
    }

    /// The bits of the key that [`KeyReader::fit`] would give for a typed number, and its fit, if both are quick to
    /// find.
    #[inline(always)]
    pub(super) fn quick_fit(&self, form: Form) -> Option<(u128, Fit)> {
        const SMALL: u64 = 1 << f64::MANTISSA_DIGITS;
        let value = match form {
            Form::Float(value) if self.takes_numbers && !value.is_nan() => value,
            Form::Integer(value) if self.takes_numbers && value.unsigned_abs() < SMALL.into() => value as i64 as f64,
            _ => return None,
        };
        let fit = |is_exact| if is_exact { Fit::Exact } else { Fit::After };
        match self.key_type {
            KeyType::F64 => Some((value.to_bits().into(), Fit::Exact)),
            KeyType::F32 if self.is_exact => {
                let near = value as f32;
                let floor = select_unpredictable(f64::from(near) > value, near.next_down(), near);
                Some((floor.to_bits().into(), fit(f64::from(near) == value)))
            }
            _ if value.abs() < SMALL as f64 => {
                let cut = value as i64;
                let floor = i128::from(cut - i64::from(cut as f64 > value));
                self.integers.contains(&floor).then_some((floor.cast_unsigned(), fit(cut as f64 == value)))
            }
            _ => None,
        }
    }

    fn fit_to_float(&self, number: Number) -> Option<(AnyKey, Fit)> {
        let near = if self.key_type == KeyType::F32 { number.single().map(f64::from) } else { number.double() };
        match (near, number.integer()) {
            (Some(value), _) => Some((self.float(value), Fit::Exact)),
            (None, Some(integer)) => self.fit_integer((integer, true)),
            // The number overflows to an infinity, or underflows to zero.
            (None, None) => {
                let key = self.float(number.roughly());
                Some((if (key.roughly() == 0.0) == number.negative { key.predecessor()? } else { key }, Fit::After))
            }
        }
    }

    /// A number, by the greatest integer that is at most it.
    pub(super) fn fit_integer(&self, (floor, is_whole): (Integer, bool)) -> Option<(AnyKey, Fit)> {
        let key = match self.schema.has_ipv4 && !floor.negative && floor.size < PAST_IPV4 {
            true => Block::numbered(floor.size).key(self.key_type),
            false => AnyKey::from_integer(self.key_type, floor),
        };
        match key {
            Some(key) => Some((key, if is_whole { Fit::Exact } else { Fit::After })),
            None if self.schema.kind == Kind::Ip && !floor.negative => {
                self.fit(Reading::Address(Block::numbered(floor.size)))
            }
            None if self.key_type.is_integer() => self.beyond(floor.negative, false),
            None => {
                let near = self.float(floor.roughly());
                let is_above = (near.roughly().abs() as u128 > floor.size) != floor.negative;
                Some((if is_above { near.predecessor()? } else { near }, Fit::After))
            }
        }
    }

    /// A number that is beyond an integer type. An open bound takes it in, and stands for infinity itself.
    fn beyond(&self, is_below: bool, is_infinite: bool) -> Option<(AnyKey, Fit)> {
        let [least, greatest] = AnyKey::extremes(self.key_type);
        let within = if is_infinite { Fit::Exact } else { Fit::After };
        Some(match is_below {
            true => (least, if self.schema.open_below { within } else { Fit::Below }),
            false => (greatest, if self.schema.open_above { within } else { Fit::Beyond }),
        })
    }

    /// The key of a table's cell, which has to be exact; or what to say after the cell.
    pub fn exact(&self, reading: Reading) -> Result<AnyKey, Message> {
        let (key_type, unit) = (self.key_type, self.schema.unit);
        Err(match (reading, self.fit(reading)) {
            _ if self.is_rounded(reading) => ROUNDED.into(),
            (_, Some((key, Fit::Exact))) => return Ok(key),
            (Reading::Address(_), _) => {
                format!("is an address that is no {key_type}; IPv4 takes u32, and IPv6 u128").into()
            }
            (Reading::Time(moment), _) => match Unit::OF_FLAG.into_iter().find(|&unit| moment.count(unit).is_some()) {
                _ if moment.count(unit).is_some() => {
                    say!("is outside the range of {}; take a coarser `--unit`", key_type)
                }
                Some(enough) => say!("has a fraction that `--unit {}` would lose; pass `--unit {}`", unit, enough),
                None => "is finer than a nanosecond, the finest `--unit`; round it".into(),
            },
            (_, Some((_, Fit::After))) => say!("would lose digits as {}; choose another `--key-type`", key_type),
            _ => say!("is outside the range of {}; choose another `--key-type`", key_type),
        })
    }

    /// Whether a reading is an integer key in scientific notation, which may have lost digits.
    pub(super) fn is_rounded(&self, reading: Reading) -> bool {
        let Reading::Number(number @ Number { style: Style::Exponent, .. }) = reading else { return false };
        self.key_type.is_integer() && number.integer().is_none() && matches!(self.fit(reading), Some((_, Fit::Exact)))
    }

    /// The first key past a reading whose own key is `key`: past a whole block, a whole date, or all with a prefix.
    pub fn after(&self, reading: Reading, key: AnyKey) -> Option<AnyKey> {
        match reading {
            Reading::Address(block) => Block::from(block.net.broadcast()).key(self.key_type)?.successor(),
            Reading::Time(moment) if let Some(midnight) = moment.end().and_then(|it| it.count(self.schema.unit)) => {
                AnyKey::from_integer(self.key_type, midnight.into())
            }
            _ if self.schema.prefixes => self.past_prefix(key),
            _ => key.successor(),
        }
    }
}
