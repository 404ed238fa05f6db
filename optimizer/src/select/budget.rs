//! The space that a model may take.

use crate::Error;
use std::fmt;
use std::str::FromStr;

/// A share of the table's bytes, or a size.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Budget {
    /// In percent.
    Share(f64),
    /// In bytes.
    Bytes(u64),
}

impl Default for Budget {
    fn default() -> Self {
        Self::Share(0.7)
    }
}

impl Budget {
    /// The most bytes allowed beside a table of this size.
    pub fn bytes(self, table_bytes: usize) -> usize {
        match self {
            // In integers, so that 0.7% of 1,000 bytes is 7, not 6.999.
            Self::Share(percent) => {
                ((percent * 1e9).round() as u128).saturating_mul(table_bytes as u128) / 100_000_000_000
            }
            Self::Bytes(bytes) => u128::from(bytes),
        }
        .try_into()
        .unwrap_or(usize::MAX)
    }

    /// What a model is sized to. A share that comes out whole leaves a byte spare, since whoever works it out in
    /// floating point may get one less.
    pub fn room(self, table_bytes: usize) -> usize {
        match self {
            Self::Share(percent) => {
                self.bytes(table_bytes).min((table_bytes as f64 * percent / 100.0 * (1.0 - 1e-13)) as usize)
            }
            Self::Bytes(_) => self.bytes(table_bytes),
        }
    }
}

impl FromStr for Budget {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let invalid = |why: &str| {
            Error::Invalid(format!(
                "the budget {text:?} {why}; give a share of the table (0.7%), a size (64KiB, 2MiB, 1GiB, 10kB) or bytes (4096)"
            ))
        };
        let number = text.trim().trim_end_matches(|c: char| c.is_ascii_alphabetic() || c == '%');
        let unit = text.trim()[number.len()..].to_ascii_lowercase();
        let value = number.trim().parse::<f64>().ok().filter(|value| value.is_finite() && *value >= 0.0);
        let value = value.ok_or_else(|| invalid("is not a size"))?;
        let scale = match unit.as_str() {
            "%" if value > 100.0 => return Err(invalid("is more than the table itself")),
            "%" => return Ok(Self::Share(value)),
            "" | "b" if value.fract() != 0.0 => return Err(invalid("is not a whole number of bytes")),
            "" | "b" => 1u64,
            "k" | "kib" => 1 << 10,
            "m" | "mib" => 1 << 20,
            "g" | "gib" => 1 << 30,
            "kb" => 1_000,
            "mb" => 1_000_000,
            "gb" => 1_000_000_000,
            _ => return Err(invalid("has an unknown unit")),
        };
        let bytes = value * scale as f64;
        if bytes >= u64::MAX as f64 { Err(invalid("is too large")) } else { Ok(Self::Bytes(bytes as u64)) }
    }
}

impl fmt::Display for Budget {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Share(percent) => write!(f, "{percent}%"),
            Self::Bytes(bytes) => write!(f, "{bytes}"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_shares_and_sizes() {
        for (text, bytes) in [("0.7%", 7), ("64KiB", 65_536), ("1.5 mib", 1_572_864), ("10kB", 10_000), ("4096", 4096)]
        {
            assert_eq!(text.parse::<Budget>().unwrap().bytes(1000), bytes);
        }
        for text in ["", "%", "-1%", "0.7", "NaN%", "inf", "1e999", "3 cats", "101%", "1e30", "0,7%"] {
            assert!(text.parse::<Budget>().unwrap_err().to_string().contains("64KiB"), "{text}");
        }
    }
}
