//! What can go wrong in training.

use std::path::PathBuf;
use std::{fmt, io};

/// Each message names the cause. It leaves any cure by an option to the caller, who knows how options are spelt.
#[derive(Debug)]
#[allow(missing_docs)]
pub enum Error {
    Empty,
    TooManyKeys {
        len: u64,
        limit: u64,
    },
    Nan(usize),
    Unsorted {
        position: usize,
        key: String,
        previous: String,
    },
    /// An option that cannot be understood or met.
    Invalid(String),
    /// An option that cannot be met until another changes.
    Unmet(String, Cure),
    OverBudget {
        config: String,
        bytes: usize,
        budget: usize,
    },
    OutOfMemory {
        bytes: usize,
    },
    /// A temporary file could not be written in this folder.
    Folder(PathBuf, io::Error),
    Unproven {
        config: String,
        position: usize,
    },
}

/// What would let an [`Error::Unmet`] option be met.
#[derive(Clone, Copy, Debug, PartialEq)]
#[allow(missing_docs)]
pub enum Cure {
    LargerBudget,
    NoPacking,
    /// At least this bound on the error.
    MaxError(u64),
}

// By hand, since a derive macro would be most of what `rmi-opt-index` has to compile.
impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Empty => write!(f, "the table has no keys; an index needs at least one"),
            Self::TooManyKeys { len, limit } => {
                write!(f, "the table has {len} keys, over the limit of {limit}; split it")
            }
            Self::Nan(position) => {
                write!(f, "the key at position {position} is NaN, which has no place in a sorted table; remove it")
            }
            Self::Unsorted { position, key, previous } => {
                write!(f, "the keys are not sorted: {key} at position {position} follows {previous}")
            }
            Self::Invalid(message) | Self::Unmet(message, _) => f.write_str(message),
            Self::OverBudget { config, bytes, budget } => {
                write!(f, "{config} takes {bytes} bytes, over the budget of {budget}")
            }
            Self::OutOfMemory { bytes } => {
                write!(f, "there is not enough memory to fit the model, which needs about {} MiB", bytes >> 20)
            }
            Self::Folder(folder, source) => write!(f, "cannot write {}: {source}", folder.display()),
            Self::Unproven { config, position } => {
                write!(f, "{config} misplaces the key at position {position}; this is a bug in rmi-opt")
            }
        }
    }
}

impl std::error::Error for Error {}
