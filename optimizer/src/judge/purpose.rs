//! What a model is judged for.

use crate::Error;
use std::fmt;
use std::str::FromStr;

/// How the index will be asked: the text of `--for`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Purpose {
    /// One lookup after another, none of which waits for the last one's answer.
    #[default]
    Single,
    /// The batch methods.
    Batch,
    /// Lookups that each wait for the last one's answer.
    Latency,
}

impl Purpose {
    /// All three.
    pub const ALL: [Self; 3] = [Self::Single, Self::Batch, Self::Latency];

    /// What the search of a single lookup is chosen for. A batch has a search of its own.
    pub(crate) fn of_single_search(self) -> Self {
        if self == Self::Batch { Self::Single } else { self }
    }
}

impl fmt::Display for Purpose {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(["single", "batch", "latency"][*self as usize])
    }
}

impl FromStr for Purpose {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let known = Self::ALL.into_iter().find(|purpose| purpose.to_string() == text);
        known.ok_or_else(|| Error::Invalid(format!("cannot train for {text:?}; give single, batch or latency")))
    }
}
