//! Numbers as people and spreadsheets write them. An integer never passes through a float.

use super::any::{AnyKey, Class, Integer};
use crate::error::Fault;
use crate::options::Decimal;
use rmi_opt_runtime::KeyType;

/// What separates thousands, besides the point or the comma.
const SPACERS: [char; 7] = ['_', ' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];

#[derive(Clone, Debug, PartialEq)]
pub enum Number {
    Integer(Integer),
    /// In Rust's syntax: it has a fraction or an exponent, is infinite, is -0, or is too long for 128 bits.
    Real(String),
    Nan,
}

impl Number {
    pub fn parse(cell: &str, decimal: Decimal) -> Option<Self> {
        let (sign, body) = match cell.strip_prefix(['-', '−']) {
            Some(body) => ("-", body),
            None => ("", cell.strip_prefix('+').unwrap_or(cell)),
        };
        if body.starts_with(|c: char| c.is_ascii_alphabetic() && !"inIN".contains(c)) {
            return None;
        }
        let body = body.to_ascii_lowercase();
        if let Some(hex) = body.strip_prefix("0x") {
            let digits = hex.replace('_', "");
            let valid = digits.bytes().all(|byte| byte.is_ascii_hexdigit());
            let size = u128::from_str_radix(&digits, 16).ok().filter(|_| valid)?;
            return Some(Self::Integer(Integer { negative: sign == "-" && size > 0, size }));
        }
        match body.as_str() {
            "nan" => return Some(Self::Nan),
            "inf" | "infinity" | "∞" => return Some(Self::Real(format!("{sign}inf"))),
            _ => {}
        }
        let (mark, other) = (decimal.mark(), if decimal == Decimal::Point { ',' } else { '.' });
        let (mantissa, exponent) = body.split_once('e').map_or((&body[..], None), |(a, b)| (a, Some(b)));
        let (whole, fraction) = mantissa.split_once(mark).map_or((mantissa, None), |(a, b)| (a, Some(b)));
        let whole = ungrouped(whole, other).filter(|digits| exponent.is_none() || digits == whole)?;
        let dangling = decimal == Decimal::Comma && fraction == Some("");
        if dangling || !digits(fraction.unwrap_or("")) || whole.is_empty() && fraction.is_none_or(str::is_empty) {
            return None;
        }
        let exponent = match exponent {
            Some(exponent) => format!("e{}", exponent.parse::<i16>().ok()?),
            None => String::new(),
        };
        let text =
            format!("{sign}{whole}{}{exponent}", fraction.map_or(String::new(), |fraction| format!(".{fraction}")));
        Some(integer(&text).filter(|value| value.size != 0 || sign.is_empty()).map_or(Self::Real(text), Self::Integer))
    }

    /// Whether it is a number with either decimal mark.
    pub fn is_one(cell: &str) -> bool {
        [Decimal::Point, Decimal::Comma].into_iter().any(|decimal| Self::parse(cell, decimal).is_some())
    }

    /// The nearest float.
    pub fn roughly(&self) -> f64 {
        match self {
            Self::Integer(value) => value.roughly(),
            Self::Real(text) => text.parse().unwrap_or(f64::NAN),
            Self::Nan => f64::NAN,
        }
    }

    /// The integer that it spells out digit for digit, if it does.
    pub fn integer(&self) -> Option<Integer> {
        let text = match self {
            Self::Integer(value) => return Some(*value),
            Self::Real(text) => text,
            Self::Nan => return None,
        };
        let (mantissa, exponent) = text.split_once('e').unwrap_or((text, "0"));
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let (moved, rest) = fraction.split_at_checked(exponent.parse().ok()?)?;
        let value = integer(&format!("{whole}{moved}")).filter(|_| rest.bytes().all(|digit| digit == b'0'))?;
        // Printed with an exponent, it has been a float, and a large one has lost digits.
        (exponent == "0" || value.size < 1 << 53).then_some(value)
    }

    /// In Rust's syntax.
    pub fn text(&self) -> String {
        match self {
            Self::Integer(Integer { negative, size }) => format!("{}{size}", if *negative { "-" } else { "" }),
            Self::Real(text) => text.clone(),
            Self::Nan => "NaN".into(),
        }
    }

    /// Its digits without the zeros at either end, and the power of ten that the last stands for.
    pub fn significant(&self) -> (String, i32) {
        let text = self.text();
        let (mantissa, exponent) = text.split_once('e').unwrap_or((&text, "0"));
        let (whole, fraction) =
            mantissa.trim_start_matches('-').split_once('.').unwrap_or((mantissa.trim_start_matches('-'), ""));
        let all = format!("{whole}{fraction}");
        let kept = all.trim_end_matches('0');
        let power = exponent.parse().unwrap_or(0) - fraction.len() as i32 + (all.len() - kept.len()) as i32;
        (kept.trim_start_matches('0').into(), if kept.is_empty() { 0 } else { power })
    }

    pub fn has_exponent(&self) -> bool {
        matches!(self, Self::Real(text) if text.contains('e'))
    }

    /// Its key, or what to say after the number if it has none.
    pub fn key(&self, key_type: KeyType) -> Result<AnyKey, Fault> {
        if *self == Self::Nan {
            Err("is NaN, which has no place in a sorted table; remove it".into())
        } else if Class::of(key_type) == Class::Float {
            self.float(key_type)
        } else if let Some(value) = self.integer() {
            AnyKey::from_integer(key_type, value)
                .ok_or_else(|| format!("is outside the range of {key_type}; choose another --key-type"))
        } else if self.has_exponent() {
            Err(ROUNDED.into())
        } else {
            Err(format!("is not a whole number within {key_type}; for fractions pass --key-type f64"))
        }
    }

    fn float(&self, key_type: KeyType) -> Result<AnyKey, Fault> {
        let text = self.text();
        let (value, shortest) = match key_type {
            KeyType::F32 => text.parse::<f32>().map(|value| (f64::from(value), value.to_string())),
            _ => text.parse::<f64>().map(|value| (value, value.to_string())),
        }
        .map_err(|why| format!("is not a number ({why})"))?;
        let nonzero =
            text.split('e').next().is_some_and(|mantissa| mantissa.bytes().any(|digit| matches!(digit, b'1'..=b'9')));
        if nonzero && (value.is_infinite() || value == 0.0) {
            return Err(format!("is outside the range of {key_type}; choose another --key-type"));
        }
        // An integer has to be a float's exact value, or the way that one prints.
        let kept =
            self.integer().is_none_or(|integer| integer.equals(value) || shortest == Self::Integer(integer).text());
        AnyKey::from_float(key_type, value).filter(|_| kept).ok_or_else(|| {
            format!("would lose digits as {key_type}; if the keys are integers, pass --key-type u64 or i64")
        })
    }
}

/// What to say of an id in scientific notation.
pub const ROUNDED: &str = "is in scientific notation, so it may have lost digits; export the column with all its digits, \
                           or pass --key-type f64 if the keys are floats";

/// The value of nothing but digits, if it fits 64 bits.
#[inline]
pub fn plain_number(cell: &[u8]) -> Option<u64> {
    let digit = |value: u64, byte: &u8| value.checked_mul(10)?.checked_add(char::from(*byte).to_digit(10)?.into());
    cell.iter().try_fold(0, digit).filter(|_| !cell.is_empty())
}

fn integer(text: &str) -> Option<Integer> {
    let size = text.strip_prefix('-').unwrap_or(text).parse().ok()?;
    Some(Integer { negative: text.starts_with('-') && size > 0, size })
}

pub fn digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

/// The digits of a whole part, if any separators stand between groups of three, or of two as in India.
fn ungrouped(whole: &str, mark: char) -> Option<String> {
    let Some(separator) = whole.chars().find(|c| !c.is_ascii_digit()) else { return Some(whole.into()) };
    let groups: Vec<_> = whole.split(separator).collect();
    let [first, middle @ .., last] = &groups[..] else { return None };
    let sized = |size: usize| (1..=size).contains(&first.len()) && middle.iter().all(|group| group.len() == size);
    let thousands = !first.starts_with('0') && last.len() == 3 && (sized(3) || separator == ',' && sized(2));
    let grouped = thousands && (separator == mark || SPACERS.contains(&separator));
    (grouped && groups.iter().all(|group| digits(group))).then(|| groups.concat())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn separators_stand_only_between_whole_groups() {
        let read = |cell| Number::parse(cell, Decimal::Point).map(|number| number.text());
        for (cell, text) in
            [("1,234.5", "1234.5"), ("12,34,567", "1234567"), ("−0x1F", "-31"), ("1 000", "1000"), ("-0", "-0")]
        {
            assert_eq!(read(cell).as_deref(), Some(text));
        }
        for cell in ["1,23", "0,123", "1,234e5", "113.88-", "", ".", "1..5", "0x", "64501_64502"] {
            assert_eq!(read(cell), None, "{cell}");
        }
    }

    #[test]
    fn equal_numbers_have_equal_significant_digits() {
        let of = |cell| Number::parse(cell, Decimal::Point).unwrap().significant();
        assert!([of("1200"), of("1.20e3"), of("01200.00")].iter().all(|it| *it == ("12".into(), 2)));
    }
}
