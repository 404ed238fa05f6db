//! Numbers as people and spreadsheets write them. An integer never passes through a float.

use crate::input::Fault;
use crate::input::column::{from_float, from_integer, is_float};
use crate::input::options::Decimal;
use rmi_opt_runtime::KeyType;

/// What separates thousands, besides the point or the comma.
const SPACERS: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];

#[derive(Clone, Debug, PartialEq)]
pub enum Number {
    Integer(i128),
    /// In Rust's syntax: it has a fraction or an exponent, is infinite, is -0, or is too long for an `i128`.
    Real(String),
    Nan,
}

impl Number {
    /// Nothing but digits.
    pub fn plain(cell: &[u8]) -> Option<Self> {
        let digit = |value: u64, byte: &u8| value.checked_mul(10)?.checked_add(char::from(*byte).to_digit(10)?.into());
        cell.iter().try_fold(0, digit).filter(|_| !cell.is_empty()).map(|value| Self::Integer(value.into()))
    }

    pub fn parse(cell: &str, decimal: Decimal) -> Option<Self> {
        let (sign, body) = match cell.strip_prefix(['-', '−']) {
            Some(body) => ("-", body),
            None => ("", cell.strip_prefix('+').unwrap_or(cell)),
        };
        let body = body.to_ascii_lowercase();
        if let Some(hex) = body.strip_prefix("0x") {
            let digits = hex.replace('_', "");
            let valid = digits.bytes().all(|byte| byte.is_ascii_hexdigit());
            return i128::from_str_radix(&format!("{sign}{digits}"), 16).ok().filter(|_| valid).map(Self::Integer);
        }
        match body.as_str() {
            "nan" => return Some(Self::Nan),
            "inf" | "infinity" | "∞" => return Some(Self::Real(format!("{sign}inf"))),
            _ => {}
        }
        let (mark, other) = if decimal == Decimal::Point { ('.', ',') } else { (',', '.') };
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
        Some(text.parse().ok().filter(|&value| value != 0 || sign.is_empty()).map_or(Self::Real(text), Self::Integer))
    }

    /// Whether it is a number with either decimal mark.
    pub fn is_one(cell: &str) -> bool {
        [Decimal::Point, Decimal::Comma].into_iter().any(|decimal| Self::parse(cell, decimal).is_some())
    }

    /// The nearest float.
    pub fn roughly(&self) -> f64 {
        match self {
            Self::Integer(value) => *value as f64,
            Self::Real(text) => text.parse().unwrap_or(f64::NAN),
            Self::Nan => f64::NAN,
        }
    }

    /// The integer that it spells out digit for digit, if it does.
    pub fn integer(&self) -> Option<i128> {
        let text = match self {
            Self::Integer(value) => return Some(*value),
            Self::Real(text) => text,
            Self::Nan => return None,
        };
        let (mantissa, exponent) = text.split_once('e').unwrap_or((text, "0"));
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let (moved, rest) = fraction.split_at_checked(exponent.parse().ok()?)?;
        let value: i128 = format!("{whole}{moved}").parse().ok().filter(|_| rest.bytes().all(|digit| digit == b'0'))?;
        // Printed with an exponent, it has been a float, and a large one has lost digits.
        (exponent == "0" || value.unsigned_abs() < 1 << 53).then_some(value)
    }

    pub fn has_exponent(&self) -> bool {
        matches!(self, Self::Real(text) if text.contains('e'))
    }

    /// The bits of its key, or what to say after the number if it has none.
    pub fn key(&self, key_type: KeyType) -> Result<u64, Fault> {
        if *self == Self::Nan {
            Err("is NaN, which has no place in a sorted table; remove it".into())
        } else if is_float(key_type) {
            self.float(key_type)
        } else if let Some(value) = self.integer() {
            from_integer(key_type, value)
                .ok_or_else(|| format!("is outside the range of {key_type}; choose another --key-type"))
        } else if self.has_exponent() {
            Err(ROUNDED.into())
        } else {
            Err(format!("is not a whole number within {key_type}; for fractions pass --key-type f64"))
        }
    }

    fn float(&self, key_type: KeyType) -> Result<u64, Fault> {
        let text = match self {
            Self::Real(text) => text.clone(),
            _ => self.integer().unwrap_or_default().to_string(),
        };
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
        let kept = self.integer().is_none_or(|integer| value as i128 == integer || shortest == integer.to_string());
        from_float(key_type, value).filter(|_| kept).ok_or_else(|| {
            format!("would lose digits as {key_type}; if the keys are integers, pass --key-type u64 or i64")
        })
    }
}

/// What to say of an id in scientific notation.
pub const ROUNDED: &str = "is in scientific notation, so it may have lost digits; export the column with all its digits, \
                           or pass --key-type f64 if the keys are floats";

fn digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

/// The digits of a whole part, if any separators stand between groups of three, or of two as in India.
fn ungrouped(whole: &str, mark: char) -> Option<String> {
    let Some(separator) = whole.chars().find(|c| !c.is_ascii_digit()) else { return Some(whole.into()) };
    let groups: Vec<_> = whole.split(separator).collect();
    let [first, middle @ .., last] = &groups[..] else { return None };
    let sized = |size: usize| (1..=size).contains(&first.len()) && middle.iter().all(|group| group.len() == size);
    let thousands = !first.starts_with('0') && last.len() == 3 && (sized(3) || separator == ',' && sized(2));
    let grouped = if separator == '_' {
        !first.is_empty()
    } else {
        thousands && (separator == mark || SPACERS.contains(&separator))
    };
    (grouped && groups.iter().all(|group| digits(group))).then(|| groups.concat())
}

/// Whether a cell starts as a date or a time of day does.
pub fn is_date(cell: &str) -> bool {
    let parts: Vec<_> = cell.splitn(4, ['-', '/', '.', ':', ' ', 'T']).collect();
    let short = |part: &&str| (1..=4).contains(&part.len()) && digits(part);
    let month = |part: &&str| {
        "jan feb mar apr may jun jul aug sep oct nov dec".split(' ').any(|month| part.to_lowercase().starts_with(month))
    };
    let fields = parts.iter().take(3).filter(|part| short(part) || month(part)).count();
    (fields == 3 || fields == 2 && parts.iter().take(2).all(short) && cell.contains([':', '-', '/']))
        && !Number::is_one(cell)
}

/// What to say after a cell that is no number.
pub fn why_not(cell: &str) -> Fault {
    if cell.is_empty() {
        "is an empty cell where a key should be; fill it in, or remove the row".into()
    } else if cell.parse::<std::net::Ipv4Addr>().is_ok() {
        "is an IP address; convert the column to integers".into()
    } else if is_date(cell) {
        "is a date or a time; convert the column to numbers, such as Unix seconds".into()
    } else if Number::is_one(cell) {
        "does not have the decimal mark of the other keys; make them alike, or check --decimal".into()
    } else {
        "is not a number; correct or remove it, or choose another --column".into()
    }
}

/// A cell for a message: quoted, and cut if it is long.
pub fn quoted(cell: &str) -> String {
    let shown: String = cell.chars().take(48).collect();
    format!("{shown:?}{}", if shown.len() < cell.len() { "..." } else { "" })
}
