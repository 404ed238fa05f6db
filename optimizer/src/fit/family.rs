//! Kinds of model by name: the text of `--config`, up to its `@`.

use super::{MAX_LEAVES, Pair};
use crate::Error;
use std::fmt;
use std::ops::RangeInclusive;
use std::str::FromStr;

/// The largest error bound of a PGM or a RadixSpline.
pub const MAX_ERROR: u32 = 1 << 24;

const DEGREES: [&str; 3] = ["linear", "quadratic", "cubic"];
const FAMILIES: &str = "binary, uniform, eytzinger, atomic:linear, atomic:quadratic, atomic:cubic, ko-us:K, \
                        rmi:TOP,LEAF:B, pgm:EPS, b-pgm and rs:EPS:BITS";

/// A kind of model, with the numbers that size it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[allow(missing_docs)]
pub enum Family {
    Binary,
    Uniform,
    Eytzinger,
    Atomic {
        degree: u8,
    },
    KoUs {
        parts: u8,
    },
    Rmi {
        pair: Pair,
        leaves: u32,
    },
    Pgm {
        error: u32,
    },
    /// Becomes a [`Family::Pgm`] once the budget is known.
    BiCriteriaPgm,
    RadixSpline {
        error: u32,
        bits: u8,
    },
}

fn number(what: &str, text: &str, range: RangeInclusive<u32>) -> Result<u32, Error> {
    text.trim().parse().ok().filter(|number| range.contains(number)).ok_or_else(|| {
        Error::Invalid(format!("{what} must be a whole number from {} to {}, not {text:?}", range.start(), range.end()))
    })
}

impl FromStr for Family {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let unknown = || Error::Invalid(format!("unknown model {text:?}; the models are {FAMILIES}"));
        let error = |text| number("the error bound EPS", text, 0..=MAX_ERROR);
        Ok(match text.trim().split(':').collect::<Vec<_>>()[..] {
            ["binary"] => Self::Binary,
            ["uniform"] => Self::Uniform,
            ["eytzinger"] => Self::Eytzinger,
            ["atomic", degree] => {
                Self::Atomic { degree: DEGREES.iter().position(|&name| name == degree).ok_or_else(unknown)? as u8 + 1 }
            }
            ["ko-us"] => Self::KoUs { parts: 15 },
            ["ko-us", parts] => Self::KoUs { parts: number("the number of parts K", parts, 3..=20)? as u8 },
            ["rmi", pair, leaves] => {
                Self::Rmi { pair: pair.parse()?, leaves: number("the branching factor B", leaves, 1..=MAX_LEAVES)? }
            }
            ["pgm", eps] => Self::Pgm { error: error(eps)? },
            ["b-pgm"] => Self::BiCriteriaPgm,
            ["rs", eps, bits] => Self::RadixSpline { error: error(eps)?, bits: number("BITS", bits, 1..=28)? as u8 },
            _ => return Err(unknown()),
        })
    }
}

impl fmt::Display for Family {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Binary => write!(f, "binary"),
            Self::Uniform => write!(f, "uniform"),
            Self::Eytzinger => write!(f, "eytzinger"),
            Self::Atomic { degree } => write!(f, "atomic:{}", DEGREES[usize::from(*degree) - 1]),
            Self::KoUs { parts } => write!(f, "ko-us:{parts}"),
            Self::Rmi { pair, leaves } => write!(f, "rmi:{pair}:{leaves}"),
            Self::Pgm { error } => write!(f, "pgm:{error}"),
            Self::BiCriteriaPgm => write!(f, "b-pgm"),
            Self::RadixSpline { error, bits } => write!(f, "rs:{error}:{bits}"),
        }
    }
}
