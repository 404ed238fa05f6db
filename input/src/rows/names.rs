//! The names of a file's columns.

use crate::cell::bare;
use crate::error::{Error, quoted};
use crate::message::Message;
use crate::source::encoding::INVALID;
use foldhash::HashMap;

/// The most columns that a message names.
pub const LISTED: usize = 20;

pub struct Names {
    /// A column with no name has an empty one.
    pub all: Vec<String>,
    by_folded: HashMap<String, Vec<usize>>,
    /// Whether they come from a comment, which may only happen to have a word for each column.
    pub are_doubtful: bool,
}

/// A name without its letter case, its spacing, and the mark of a header that is a comment.
pub fn folded(name: &str) -> String {
    let name = Some(bare(name).trim_start_matches('#')).filter(|rest| !rest.is_empty()).unwrap_or(name);
    name.split_whitespace().collect::<Vec<_>>().join(" ").to_lowercase()
}

/// The column that `wanted` names by its number from 1.
pub fn numbered(wanted: &str) -> Option<usize> {
    wanted.trim().parse::<usize>().ok()?.checked_sub(1)
}

impl Names {
    pub fn new(all: Vec<String>) -> Self {
        let mut by_folded = HashMap::<_, Vec<_>>::default();
        all.iter().enumerate().for_each(|(column, name)| by_folded.entry(folded(name)).or_default().push(column));
        Self { all, by_folded, are_doubtful: false }
    }

    pub fn get(&self, column: usize) -> Option<&str> {
        self.all.get(column).map(String::as_str).filter(|name| !name.is_empty())
    }

    /// What `--column` takes for a column: its name, or else its number from 1.
    pub fn flag(&self, column: usize) -> String {
        self.get(column).map_or_else(|| (column + 1).to_string(), String::from)
    }

    /// A column for a message: its name in quotes, or else its number from 1.
    pub fn label(&self, column: usize) -> String {
        self.get(column).map_or_else(|| (column + 1).to_string(), quoted)
    }

    /// Some columns with their names, for a message.
    pub fn listed(&self, columns: impl IntoIterator<Item = usize>) -> String {
        let entry = |at: usize| format!("{} {}", at + 1, self.get(at).map(quoted).unwrap_or_default());
        Vec::from_iter(columns.into_iter().take(LISTED).map(|at| entry(at).trim_end().to_owned())).join(", ")
    }

    /// The column with this number from 1, or else this name. An exact name beats one in another letter case.
    pub fn find(&self, wanted: &str) -> Result<usize, Error> {
        let alike = self.by_folded.get(&folded(wanted)).cloned().unwrap_or_default();
        let exact = Vec::from_iter(alike.iter().copied().filter(|&column| self.all[column] == wanted));
        let why = match (numbered(wanted).filter(|&column| column < self.all.len()), &alike[..], &exact[..]) {
            (Some(column), ..) | (_, &[column], _) | (.., &[column]) => return Ok(column),
            (_, [], _) if self.all.concat().contains(char::REPLACEMENT_CHARACTER) => {
                Message::from("its header ") + INVALID
            }
            (_, [], _) => say!("give a name, or a number from 1: {}", self.listed(0..self.all.len())),
            _ => say!("several columns have that name, so give a number: {}", self.listed(alike.clone())),
        };
        Err((say!("it has no{} column {}; ", if alike.is_empty() { "" } else { " one" }, quoted(wanted)) + why).into())
    }
}
