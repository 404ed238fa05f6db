//! The type that a typed file or a data frame gives a column.

use super::{Kind, Unit};
use rmi_opt_runtime::KeyType;
use rmi_opt_runtime::internal::ValueType;

/// A column's type in its source. Text and JSON are untyped, and their cells decide.
#[derive(Clone, Debug, Default, PartialEq)]
#[allow(missing_docs)]
pub enum SourceType {
    #[default]
    Untyped,
    Integer {
        bits: u8,
        signed: bool,
    },
    Float {
        bits: u8,
    },
    /// So many digits, of which `scale` follow the point.
    Decimal {
        precision: u8,
        scale: u8,
    },
    Bool,
    Text,
    Bytes,
    Uuid,
    Date,
    Time {
        unit: Unit,
        zone: Option<String>,
    },
    TimeOfDay {
        unit: Unit,
    },
    Duration {
        unit: Unit,
    },
}

impl SourceType {
    /// A decimal type, if Arrow has one so wide.
    pub fn decimal(precision: usize, scale: usize) -> Self {
        match precision.max(scale) {
            precision @ 1..=76 => Self::Decimal { precision: precision as u8, scale: scale as u8 },
            _ => Self::Untyped,
        }
    }

    /// The kind of key that it is, unless the cells have to say.
    pub fn kind(&self) -> Option<Kind> {
        match self {
            Self::Date | Self::Time { .. } => Some(Kind::Time),
            Self::Bytes => Some(Kind::Hex),
            Self::Uuid => Some(Kind::Uuid),
            _ => None,
        }
    }

    /// The type of its keys, if they are numbers. Small integers widen to 32 bits.
    pub fn key_type(&self) -> Option<KeyType> {
        Some(match *self {
            Self::Integer { bits: ..=32, signed: false } => KeyType::U32,
            Self::Integer { bits: ..=32, .. } => KeyType::I32,
            Self::Integer { signed: false, .. } => KeyType::U64,
            Self::Integer { .. } | Self::Duration { .. } => KeyType::I64,
            Self::Float { bits: ..=32 } => KeyType::F32,
            Self::Float { .. } => KeyType::F64,
            _ => return None,
        })
    }

    /// The type of its values, unless that depends on the cells. All floats are `f64`.
    pub fn value_type(&self) -> Option<ValueType> {
        match self {
            Self::Untyped | Self::Integer { .. } | Self::Decimal { .. } | Self::Duration { .. } => None,
            Self::Float { .. } => Some(ValueType::F64),
            Self::Bool => Some(ValueType::Bool),
            _ => Some(ValueType::Str),
        }
    }

    /// The unit of its times if `--unit` takes that, or with `takes_any` whatever it is; and else seconds.
    pub fn unit(&self, takes_any: bool) -> Unit {
        match self {
            Self::Time { unit, .. } if takes_any || Unit::OF_FLAG.contains(unit) => *unit,
            _ => Unit::default(),
        }
    }

    /// The zone of its times, unless that is UTC.
    pub fn zone(&self) -> Option<String> {
        const UTC: [&str; 9] = ["UTC", "GMT", "UCT", "Z", "Zulu", "Universal", "+00:00", "-00:00", "+0000"];
        let Self::Time { zone, .. } = self else { return None };
        zone.clone().filter(|zone| !UTC.iter().any(|name| name.eq_ignore_ascii_case(zone.trim_start_matches("Etc/"))))
    }

    /// The type of a column that has cells of both types. Durations join only durations of their own unit.
    pub fn joined(self, other: Self) -> Option<Self> {
        let own_zone = |it: &Self| if let Self::Time { zone, .. } = it { zone.clone() } else { None };
        Some(match (&self, &other) {
            _ if self == other => self,
            (Self::Duration { .. }, _) | (_, Self::Duration { .. }) => return None,
            (&Self::Integer { bits: a, signed }, &Self::Integer { bits: b, signed: other }) if signed == other => {
                Self::Integer { bits: a.max(b), signed }
            }
            (&Self::Float { bits: a }, &Self::Float { bits: b }) => Self::Float { bits: a.max(b) },
            (&Self::Decimal { precision: a, scale: s }, &Self::Decimal { precision: b, scale: t }) => {
                let whole = a.saturating_sub(s).max(b.saturating_sub(t));
                Self::decimal(usize::from(whole) + usize::from(s.max(t)), s.max(t).into())
            }
            (Self::Date | Self::Time { .. }, Self::Date | Self::Time { .. }) => Self::Time {
                unit: Unit::OF_FLAG.into_iter().rfind(|unit| [self.unit(false), other.unit(false)].contains(unit))?,
                zone: self.zone().or(other.zone()).or(own_zone(&self)).or(own_zone(&other)),
            },
            _ => Self::Untyped,
        })
    }
}
