//! The type that a typed file or a data frame gives a column.

use crate::cell::Unit;
use crate::options::Kind;
use rmi_opt_runtime::KeyType;
use serde::{Deserialize, Serialize};

/// A column's type in its source.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(tag = "type", rename_all = "snake_case")]
#[allow(missing_docs)]
pub enum SourceType {
    /// Its cells decide, as in text, in JSON and among decimals.
    #[default]
    Untyped,
    Integer {
        bits: u8,
        signed: bool,
    },
    Float {
        bits: u8,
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
    /// The kind of key that it is, unless the cells have to say.
    pub(crate) fn kind(&self) -> Option<Kind> {
        match self {
            Self::Date | Self::Time { .. } => Some(Kind::Time),
            Self::Bytes => Some(Kind::Hex),
            Self::Uuid => Some(Kind::Uuid),
            _ => None,
        }
    }

    /// The type of its keys, if they are numbers. Small integers widen to 32 bits.
    pub(crate) fn key_type(&self) -> Option<KeyType> {
        Some(match *self {
            Self::Integer { bits: ..=32, signed } => {
                if signed {
                    KeyType::I32
                } else {
                    KeyType::U32
                }
            }
            Self::Integer { signed: false, .. } => KeyType::U64,
            Self::Integer { .. } | Self::Duration { .. } => KeyType::I64,
            Self::Float { bits } => {
                if bits <= 32 {
                    KeyType::F32
                } else {
                    KeyType::F64
                }
            }
            _ => return None,
        })
    }

    /// The unit that its times are counted in by default: its own if `--unit` takes that, and else seconds.
    pub(crate) fn unit(&self) -> Unit {
        match self {
            Self::Time { unit, .. } if Unit::OF_FLAG.contains(unit) => *unit,
            _ => Unit::default(),
        }
    }

    /// The zone of its times, unless that is UTC.
    pub(crate) fn zone(&self) -> Option<String> {
        const UTC: [&str; 9] = ["UTC", "GMT", "UCT", "Z", "Zulu", "Universal", "+00:00", "-00:00", "+0000"];
        let Self::Time { zone, .. } = self else { return None };
        zone.clone().filter(|zone| !UTC.iter().any(|name| name.eq_ignore_ascii_case(zone.trim_start_matches("Etc/"))))
    }

    /// The name of the zone that is so many seconds ahead of UTC.
    pub(crate) fn zone_at(offset: i32) -> String {
        chrono::FixedOffset::east_opt(offset).map_or(String::new(), |offset| offset.to_string())
    }

    /// The type of a column that has cells of both. Counts of durations have one only if their units are the same.
    pub(crate) fn joined(self, other: Self) -> Option<Self> {
        let own_zone = |it: &Self| if let Self::Time { zone, .. } = it { zone.clone() } else { None };
        Some(match (&self, &other) {
            _ if self == other => self,
            (Self::Duration { .. }, _) | (_, Self::Duration { .. }) => return None,
            (&Self::Integer { bits: a, signed }, &Self::Integer { bits: b, signed: other }) if signed == other => {
                Self::Integer { bits: a.max(b), signed }
            }
            (&Self::Float { bits: a }, &Self::Float { bits: b }) => Self::Float { bits: a.max(b) },
            (Self::Date | Self::Time { .. }, Self::Date | Self::Time { .. }) => Self::Time {
                unit: Unit::OF_FLAG.into_iter().rfind(|unit| [self.unit(), other.unit()].contains(unit))?,
                zone: self.zone().or(other.zone()).or(own_zone(&self)).or(own_zone(&other)),
            },
            _ => Self::Untyped,
        })
    }
}
