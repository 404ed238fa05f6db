//! The library's error.

use rmi_opt_input as input;
use rmi_opt_optimizer as optimizer;
use std::path::{Path, PathBuf};
use std::{fmt, io};

/// Why training, reading or writing failed. Messages name the cause and the cure.
///
/// `Debug` prints the message too, since that is what a build script's `main` shows.
#[derive(thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file could not be read or written.
    #[error("cannot {action} {}: {source}", path.display())]
    #[non_exhaustive]
    Io {
        /// What was tried: "read" or "write".
        action: &'static str,
        /// The file.
        path: PathBuf,
        /// The system's reason.
        source: io::Error,
    },
    /// The table is empty, truncated, ambiguous, or holds something that is no key.
    #[error("{name}: {reason}")]
    #[non_exhaustive]
    Table {
        /// The table's file, or a description of it.
        name: String,
        /// The cause and the cure.
        reason: String,
    },
    /// The keys are out of order.
    #[error("{name}: {reason}; sort them, or pass --sort")]
    #[non_exhaustive]
    Unsorted {
        /// The table's file, or a description of it.
        name: String,
        /// The first position whose key is less than the one before.
        position: usize,
        /// Where, and which keys.
        reason: String,
    },
    /// An option is malformed, or conflicts with another.
    #[error("{0}")]
    InvalidOption(String),
    /// The model that was asked for is larger than the budget.
    #[error("{config} takes {bytes} bytes, over the budget of {budget}; raise --budget, or choose a smaller model")]
    #[non_exhaustive]
    OverBudget {
        /// The model.
        config: String,
        /// Its size.
        bytes: usize,
        /// The limit, in bytes.
        budget: usize,
    },
    /// A model, synopsis or grid file is damaged, or is no such file.
    #[error("{}: {reason}", path.display())]
    #[non_exhaustive]
    Damaged {
        /// The file.
        path: PathBuf,
        /// The cause and the cure.
        reason: String,
    },
    /// A model or synopsis file has a format that only a later release knows.
    #[error("{}: format version {version} is newer than this rmi-opt reads; upgrade rmi-opt", path.display())]
    #[non_exhaustive]
    NewerFormat {
        /// The file.
        path: PathBuf,
        /// Its format's version.
        version: u64,
    },
    /// Writing would destroy an input, or a file that rmi-opt did not write.
    #[error("will not overwrite {}: {reason}", path.display())]
    #[non_exhaustive]
    WouldOverwrite {
        /// The file.
        path: PathBuf,
        /// The cause and the cure.
        reason: &'static str,
    },
    /// One of rmi-opt's checks on itself failed. Nothing was written.
    #[error("{0}")]
    Internal(String),
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl Error {
    pub(crate) fn reading(path: &Path) -> impl Fn(io::Error) -> Self {
        move |source| Self::Io { action: "read", path: path.into(), source }
    }

    pub(crate) fn writing(path: &Path) -> impl Fn(io::Error) -> Self {
        move |source| Self::Io { action: "write", path: path.into(), source }
    }

    /// An error of the reader's in the table `name`.
    pub(crate) fn in_table(name: &str) -> impl Fn(input::Error) -> Self {
        move |error| match error {
            input::Error::Io(path, source) => Self::reading(Path::new(&crate::table::name_of(&path)))(source),
            input::Error::Table(reason) => Self::Table { name: name.into(), reason },
            input::Error::Unsorted { position, reason } => Self::Unsorted { name: name.into(), position, reason },
            input::Error::Options(why) => Self::InvalidOption(why),
        }
    }

    /// An error of the optimizer's while it worked on the table `name`.
    pub(crate) fn training(name: &str, error: optimizer::Error) -> Self {
        let (name, reason) = (name.into(), error.to_string());
        match error {
            optimizer::Error::Unsorted { position, .. } => Self::Unsorted { name, position, reason },
            optimizer::Error::Invalid(_) => Self::InvalidOption(reason),
            optimizer::Error::OverBudget { config, bytes, budget } => Self::OverBudget { config, bytes, budget },
            optimizer::Error::Unproven { .. } => Self::Internal(reason),
            _ => Self::Table { name, reason },
        }
    }

    pub(crate) fn generating(error: rmi_opt_codegen::Error) -> Self {
        match error {
            rmi_opt_codegen::Error::RuntimePath(_) => Self::InvalidOption(error.to_string()),
            rmi_opt_codegen::Error::Syntax(_) => Self::Internal(error.to_string()),
        }
    }
}
