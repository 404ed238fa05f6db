//! What the reader has to say.

use crate::message::Message;
use rmi_opt_table::NoRoom;
use std::io;
use std::path::PathBuf;

/// Why a table was not read. Messages name the cause and the cure.
#[derive(Debug)]
pub enum Error {
    /// This file could not be read.
    Io(PathBuf, io::Error),
    /// A temporary file could not be written in this folder.
    Folder(PathBuf, io::Error),
    /// The table is empty, truncated or ambiguous, or holds something that is no key.
    Table(Message),
    /// The keys are out of order.
    Unsorted {
        /// The first position whose key is less than the one before.
        position: usize,
        /// Where, and which keys.
        reason: Message,
    },
    /// Options conflict.
    Options(Message),
}

impl Error {
    /// Says where in the table a fault is. An error that is not the table's stays as it is.
    pub(crate) fn at(self, place: impl Into<String>) -> Self {
        if let Self::Table(why) = self { Self::Table(Message::from(place.into()) + why) } else { self }
    }
}

impl<T: Into<Message>> From<T> for Error {
    fn from(why: T) -> Self {
        Self::Table(why.into())
    }
}

impl From<NoRoom> for Error {
    fn from(why: NoRoom) -> Self {
        match why {
            NoRoom::InMemory => "it does not fit in memory[; with `--index`, a table may have any size]".into(),
            NoRoom::InFolder(folder, source) => Self::Folder(folder, source),
        }
    }
}

/// Something that was skipped, assumed or changed.
#[derive(Clone, Debug, PartialEq)]
pub struct Note {
    /// For people.
    pub text: Message,
    /// How much it matters.
    pub weight: Weight,
    /// Whether the text starts with the name of one file among several.
    pub names_its_file: bool,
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
    pub(crate) fn note(self, text: impl Into<Message>) -> Note {
        Note { text: text.into(), weight: self, names_its_file: false }
    }
}

/// A cell for a message: quoted, and cut if it is long.
pub(crate) fn quoted(cell: &str) -> String {
    let shown: String = cell.chars().take(48).collect();
    format!("{shown:?}{}", if shown.len() < cell.len() { "..." } else { "" })
}
