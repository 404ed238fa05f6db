//! From the survey of the keys to their kind, their spelling and their type.

use super::column::Survey;
use super::traits::Traits;
use crate::cell::{Dates, ROUNDED, basic_format, split_range};
use crate::error::{Fault, Note, Weight, quoted};
use crate::options::{Decimal, Kind, ReadOptions};
use crate::rows::Files;
use rmi_opt_runtime::KeyType;

/// Whether a cell says anything of the kind. An infinity is an open bound of any.
fn is_finite(traits: Traits) -> bool {
    !traits.contains(Traits::INFINITE)
}

impl Survey {
    /// Whether each cell that is no infinity has some of these traits.
    pub fn all(&self, traits: Traits) -> bool {
        self.find(|it| is_finite(it) && !it.intersects(traits)).is_none()
    }

    /// What the keys spell, where no option or type says. A cell of another kind is left for the conversion to name.
    pub fn kind(&self, files: &Files, options: &ReadOptions) -> Result<Kind, Fault> {
        let Some((first, traits)) = self.find(is_finite) else { return Ok(Kind::Number) };
        // Hex has letters in many cells, and a slip among decimal numbers in few.
        let lettered = self.count(|it| it.contains(Traits::HEX | Traits::TEXT));
        let is_convincing = self.has(Traits::SURE_HEX) || lettered > 1 && self.has(Traits::UNLIKE_AMOUNT);
        let ambiguous = |found, why| Err(files.says(found, &format!("is ambiguous: it may be {why}")));
        if self.all(Traits::ADDRESS) && self.all(Traits::NUMBER) && options.decimal.is_none() {
            ambiguous(
                first,
                "an IP address, or a number with points between its thousands; pass --as ip or --as number",
            )
        } else if traits.contains(Traits::ADDRESS)
            && self.find(|it| it.contains(Traits::ADDRESS | Traits::TEXT)).is_some()
        {
            Ok(Kind::Ip)
        } else if traits.intersects(Traits::TIME | Traits::UUID)
            || crate::cell::likely_kind(&first.text) == Some(Kind::Time)
        {
            Ok(if traits.contains(Traits::UUID) { Kind::Uuid } else { Kind::Time })
        } else if self.all(Traits::HEX) && 4 * lettered >= self.count(is_finite) && is_convincing {
            Ok(Kind::Hex)
        } else if let Some(found) = self.first(Traits::TWOFOLD_HEX).filter(|_| self.all(Traits::HEX)) {
            ambiguous(found, "hex, or have an exponent; pass --as hex or --as number")
        } else {
            Ok(Kind::Number)
        }
    }

    /// The decimal mark that keys such as `1.234` suggest: by their type, or by being in order in one way only.
    pub fn lean(&self, key_type: Option<KeyType>, favours_point: bool, options: &ReadOptions) -> Option<Decimal> {
        let has_point = self.has(Traits::TWOFOLD_POINT);
        let as_thousands = if has_point { Decimal::Comma } else { Decimal::Point };
        match key_type.map(KeyType::is_integer) {
            _ if self.has(Traits::BY_COMMA) => None,
            is_integer if has_point && (favours_point || is_integer == Some(false)) => Some(Decimal::Point),
            Some(true) if self.has(Traits::THOUSANDTHS) => Some(as_thousands),
            _ => (self.has(Traits::DESCENDS) && !options.sort).then_some(as_thousands),
        }
    }

    /// How the times are written.
    pub fn dates(&self, files: &Files, notes: &mut Vec<Note>) -> Result<Dates, Fault> {
        if self.all(Traits::NUMBER) {
            let is_basic = self.all(Traits::BASIC_DATE) && self.digits.is_some_and(|[least, most]| least == most);
            let format = self
                .first(Traits::BASIC_DATE)
                .filter(|_| is_basic)
                .and_then(|it| basic_format(split_range(crate::cell::bare(&it.text)).0));
            let guess =
                |format| format!("took the numbers for dates of the form {format}; for seconds, pass --date-format %s");
            notes.extend(format.map(|format| Weight::Guess.note(guess(format))));
            return Ok(format.map_or(Dates::Epoch, |format| Dates::Format(format.into())));
        }
        match (self.find(|it| it.intersects(Traits::DAY_FIRST | Traits::MONTH_FIRST)), self.first(Traits::EITHER_FIRST))
        {
            (Some((found, traits)), _) => {
                let (dates, first) = if traits.contains(Traits::DAY_FIRST) {
                    (Dates::DayFirst, "day")
                } else {
                    (Dates::MonthFirst, "month")
                };
                notes.push(
                    Weight::Settled.note(format!("its dates have the {first} first, as {} shows", quoted(&found.text))),
                );
                Ok(dates)
            }
            (None, Some(found)) => Err(files.says(
                found,
                "is ambiguous: no date shows whether the day or the month comes first; pass --date-format, such as \
                 \"%d/%m/%Y\" or \"%m/%d/%Y\"",
            )),
            (None, None) => Ok(Dates::Unambiguous),
        }
    }

    /// The type that holds keys of this kind.
    pub fn key_type(&self, files: &Files, kind: Kind, decimal: Decimal) -> Result<KeyType, Fault> {
        let is_ipv6 = |it: Traits| it.intersects(Traits::IPV6 | Traits::IPV6_NUMBER);
        Ok(match kind {
            Kind::Time => KeyType::I64,
            Kind::Ip if self.find(is_ipv6).is_none() => KeyType::U32,
            Kind::Ip | Kind::Uuid => KeyType::U128,
            Kind::Hex => self.hex_type()?,
            Kind::Number => {
                // An end makes the keys floats only by a fraction.
                let (is_real, _) = self.floats(decimal, |it| !it.contains(Traits::END));
                match (self.floats(decimal, is_finite).1, self.first(Traits::EXPONENT)) {
                    (false, Some(found)) if !self.has(Traits::TEXT | Traits::INFINITE) => {
                        return Err(files.says(found, ROUNDED));
                    }
                    (is_fractional, _) if is_fractional || is_real && !self.has(Traits::LONG) => KeyType::F64,
                    _ if self.has(Traits::NEGATIVE) => KeyType::I64,
                    _ => KeyType::U64,
                }
            }
        })
    }

    /// The narrowest type for the longest cell.
    fn hex_type(&self) -> Result<KeyType, Fault> {
        let [shortest, longest] = self.digits.unwrap_or_default();
        let of_bytes =
            KeyType::ALL.iter().copied().find(|key_type| key_type.is_array() && 2 * key_type.bytes() == longest);
        match longest {
            _ if self.has(Traits::PADDED_BINARY) && shortest < longest => {
                Err("its binary keys have several lengths, and as numbers they would lose their leading zeros; pad them".into())
            }
            ..=16 => Ok(KeyType::U64),
            17..=32 => Ok(KeyType::U128),
            _ => of_bytes.ok_or_else(|| format!("its keys have up to {longest} hex digits, but beyond 32 a key has 40, 48, 56 or 64; cut or pad them")),
        }
    }
}
