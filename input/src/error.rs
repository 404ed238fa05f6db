//! What the reader has to say.

use std::io;
use std::path::PathBuf;

/// Why bytes are no table: the cause and the cure.
pub(crate) type Fault = String;

/// Why a table was not read. Messages name the cause and the cure.
#[derive(Debug)]
pub enum Error {
    /// This file could not be read.
    Io(PathBuf, io::Error),
    /// The table is empty, truncated or ambiguous, or holds something that is no key.
    Table(String),
    /// The keys are out of order.
    Unsorted {
        /// The first position whose key is less than the one before.
        position: usize,
        /// Where, and which keys.
        reason: String,
    },
    /// Options conflict.
    Options(String),
}

impl From<Fault> for Error {
    fn from(fault: Fault) -> Self {
        Self::Table(fault)
    }
}

/// Something that was skipped, assumed or changed.
#[derive(Clone, Debug, PartialEq)]
pub struct Note {
    /// For people.
    pub text: String,
    /// How much it matters.
    pub weight: Weight,
}

/// How much a [`Note`] matters.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub enum Weight {
    /// An option asked for it.
    Settled,
    /// Positions now refer to another table than the file.
    Rearranged,
    /// The reader had to guess.
    Guess,
    /// The reader had to guess, and another reading is about as likely.
    Doubt,
}

impl Weight {
    pub(crate) fn note(self, text: impl Into<String>) -> Note {
        Note { text: text.into(), weight: self }
    }
}

/// A cell for a message: quoted, and cut if it is long.
pub(crate) fn quoted(cell: &str) -> String {
    let shown: String = cell.chars().take(48).collect();
    format!("{shown:?}{}", if shown.len() < cell.len() { "..." } else { "" })
}
