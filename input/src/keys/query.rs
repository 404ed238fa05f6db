//! A key as people ask for it: as the table spells it, as it is printed, or as the number that it is stored as.

use super::any::{AnyKey, Class};
use super::dates::Dates;
use super::kind::{kind_of, likely_kind, split_range, what};
use super::meaning::Meaning;
use super::names::{Block, uuid_digits};
use super::number::Number;
use super::time::Unit;
use crate::error::{Fault, quoted};
use crate::options::{Decimal, Kind};
use rmi_opt_runtime::KeyType;
use std::ops::RangeInclusive;

impl Meaning {
    /// Reads one key for a table that runs over `keys`. NaN is allowed.
    pub(super) fn parse_query(&self, text: &str, keys: &RangeInclusive<AnyKey>) -> Result<AnyKey, String> {
        let key_type = keys.start().key_type();
        let stored = || match Number::parse(text, Decimal::Point).filter(|_| !text.contains(','))? {
            Number::Nan => AnyKey::from_float(key_type, f64::NAN),
            number => number.key(key_type).ok(),
        };
        let key = match self.kind {
            Kind::Time => self.time_of_query(text, keys, stored()),
            _ => self.spelt(text, key_type).or_else(|why| stored().ok_or(why)),
        };
        key.map_err(|why| format!("the key {} {why}", quoted(text)))
    }

    fn spelt(&self, text: &str, key_type: KeyType) -> Result<AnyKey, Fault> {
        // Tables of plain numbers are often addresses, and tables of bytes are always hex.
        let kind = match self.kind {
            Kind::Number if Class::of(key_type) == Class::Bytes => Kind::Hex,
            Kind::Number if Block::parse(text).is_some() && Number::parse(text, self.decimal).is_none() => Kind::Ip,
            Kind::Number if uuid_digits(text).is_some() => Kind::Uuid,
            kind => kind,
        };
        // A float is printed with a point, whatever its table has.
        let is_printed = Class::of(key_type) == Class::Float && !text.contains(',');
        let (meaning, decimal) =
            (Self { kind, ..self.clone() }, if is_printed { Decimal::Point } else { self.decimal });
        if let Some(Ok(key)) = meaning.lone(text, key_type, decimal) {
            return Ok(key.first);
        } else if likely_kind(text) != kind_of(text) {
            return Err("has a hyphen; give one key, and no range".into());
        }
        meaning.span(text, key_type, decimal).map(|span| span.first).map_err(|why| {
            // The flags that would mend a file are no cure for a query.
            let is_of_kind = meaning.lone(split_range(text).0, key_type, decimal).is_some();
            if is_of_kind { why } else { format!("is not {}, as this table's keys are; correct it", what(kind)) }
        })
    }

    fn time_of_query(
        &self,
        text: &str,
        keys: &RangeInclusive<AnyKey>,
        stored: Option<AnyKey>,
    ) -> Result<AnyKey, Fault> {
        let key_type = keys.start().key_type();
        let read = |meaning: &Self| meaning.span(text, key_type, Decimal::Point).map(|span| span.first);
        match (&self.dates, stored) {
            _ if !Number::is_one(text) => {
                let printed = || read(&Self { dates: Dates::Unambiguous, ..self.clone() });
                if self.dates == Dates::Epoch {
                    printed()
                } else {
                    read(self).or_else(|why| printed().map_err(|_| why))
                }
            }
            (Dates::Epoch, _) if self.unit == Unit::SECONDS => read(self),
            // The table writes its times as numbers too, so the reading that lies within it is the one that was meant.
            (Dates::Epoch | Dates::Format(_), Some(stored)) => {
                Ok(read(self).ok().filter(|spelt| keys.contains(spelt) || !keys.contains(&stored)).unwrap_or(stored))
            }
            (Dates::Epoch | Dates::Format(_), None) => read(self),
            _ => stored.ok_or_else(|| format!("is no {key_type}; give a date, or a whole number")),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_query_is_read_in_the_tables_spelling_or_as_stored() {
        let read = |kind, dates, text, key_type| {
            let meaning = Meaning { kind, unit: Unit::named("ms").unwrap(), dates, ..Meaning::default() };
            let zero = AnyKey::from_bytes(key_type, &[0; 32]);
            meaning.parse_query(text, &(zero..=zero)).map(|key| (key.to_string(), meaning.spell(key)))
        };
        for (kind, dates, text, key_type, key, spelt) in [
            (Kind::Time, Dates::DayFirst, "02/01/1970", KeyType::I64, "86400000", "1970-01-02T00:00:00Z"),
            (Kind::Time, Dates::DayFirst, "20240101", KeyType::I64, "20240101", "1970-01-01T05:37:20.101Z"),
            (Kind::Time, Dates::Epoch, "1.5", KeyType::I64, "1500", "1970-01-01T00:00:01.500Z"),
            (
                Kind::Time,
                Dates::Format("%Y%m%d".into()),
                "1970-01-02",
                KeyType::I64,
                "86400000",
                "1970-01-02T00:00:00Z",
            ),
            (Kind::Hex, Dates::Unambiguous, "0041", KeyType::U32, "65", "0x41"),
            (Kind::Ip, Dates::Unambiguous, "257", KeyType::U32, "257", "0.0.1.1"),
            (Kind::Number, Dates::Unambiguous, "0.0.1.1", KeyType::U32, "257", "257"),
            (Kind::Number, Dates::Unambiguous, "1.100.100.100", KeyType::U32, "23356516", "23356516"),
        ] {
            assert_eq!(read(kind, dates, text, key_type), Ok((key.into(), spelt.into())));
        }
        assert!(
            read(Kind::Time, Dates::Unambiguous, "03/04/2024", KeyType::I64).unwrap_err().contains("--date-format")
        );
        assert!(read(Kind::Number, Dates::Unambiguous, "555-1234", KeyType::U32).unwrap_err().contains("hyphen"));
        for (kind, cause) in [(Kind::Ip, "not an IP address"), (Kind::Number, "not a number"), (Kind::Hex, "not hex")] {
            let error = read(kind, Dates::Unambiguous, "host", KeyType::U32).unwrap_err();
            assert!(error.contains(cause) && !error.contains("--"), "{error}");
        }
    }
}
