//! The library's error.

use crate::options::Options;
use rmi_opt_input::{self as input, Message, say};
use rmi_opt_optimizer::{self as optimizer, Cure};
use std::path::{Path, PathBuf};
use std::{fmt, io};

/// Why training, reading or writing failed. Messages name the cause and the cure.
///
/// `Debug` prints the message too, since that is what a build script's `main` shows.
#[derive(thiserror::Error)]
#[error("{}", self.message())]
#[non_exhaustive]
pub enum Error {
    /// A file could not be read or written.
    #[non_exhaustive]
    Io {
        /// What was tried: "read" or "write".
        action: &'static str,
        /// The file, or the folder of a temporary file.
        path: PathBuf,
        /// The system's reason.
        source: io::Error,
    },
    /// The table is empty, truncated, ambiguous, or holds something that is no key.
    #[non_exhaustive]
    Table {
        /// The table's file, or a description of it.
        name: String,
        /// The cause and the cure.
        reason: Message,
    },
    /// The keys are out of order.
    #[non_exhaustive]
    Unsorted {
        /// The table's file, or a description of it.
        name: String,
        /// The first position whose key is less than the one before.
        position: usize,
        /// Where, and which keys.
        reason: Message,
    },
    /// An option is malformed, or conflicts with another.
    InvalidOption(Message),
    /// The model that was asked for is larger than the budget.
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
    #[non_exhaustive]
    Damaged {
        /// The file.
        path: PathBuf,
        /// The cause and the cure.
        reason: String,
    },
    /// A model or synopsis file has a newer format than this release reads.
    #[non_exhaustive]
    NewerFormat {
        /// The file.
        path: PathBuf,
        /// Its format's version.
        version: u64,
    },
    /// Writing would destroy an input, or a file that rmi-opt did not write.
    #[non_exhaustive]
    WouldOverwrite {
        /// The file.
        path: PathBuf,
        /// The cause and the cure.
        reason: &'static str,
    },
    /// One of rmi-opt's checks on itself failed. Nothing was written.
    Internal(String),
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl Error {
    /// The error's text, with the options that it names as data.
    #[must_use]
    pub fn message(&self) -> Message {
        match self {
            Self::Io { action, path, source } => {
                say!("cannot {} {}: {}", action, path.display(), source) + io_cure(action, path, source)
            }
            Self::Table { name, reason } => say!("{}: ", name) + reason.clone(),
            Self::Unsorted { name, reason, .. } => {
                let has_cure = reason.options().any(|option| option.0 == "by");
                let lead = if has_cure { ". If all rows are one table, " } else { "; " };
                say!("{}: ", name) + reason.clone() + lead + "sort them, or pass `--sort`"
            }
            Self::InvalidOption(why) => why.clone(),
            Self::OverBudget { config, bytes, budget } => {
                say!("{} takes {} bytes, over the budget of {}; ", config, bytes, budget)
                    + "raise `--budget`, or choose a smaller model"
            }
            Self::Damaged { path, reason } => say!("{}: {}", path.display(), reason),
            Self::NewerFormat { path, version } => {
                say!("{}: format version {} is newer than this rmi-opt reads; upgrade rmi-opt", path.display(), version)
            }
            Self::WouldOverwrite { path, reason } => say!("will not overwrite {}: {}", path.display(), reason),
            Self::Internal(why) => why.clone().into(),
        }
    }

    pub(crate) fn reading(path: &Path) -> impl Fn(io::Error) -> Self {
        move |source| Self::Io { action: "read", path: path.into(), source }
    }

    pub(crate) fn writing(path: &Path) -> impl Fn(io::Error) -> Self {
        move |source| Self::Io { action: "write", path: path.into(), source }
    }

    /// An error of the reader's in the table `name`.
    pub(crate) fn in_table(name: &str) -> impl Fn(input::Error) -> Self {
        move |error| match error {
            input::Error::Io(path, source) => Self::reading(Path::new(&crate::loaded::name_of(&path)))(source),
            input::Error::Folder(folder, source) => Self::writing(&folder)(source),
            input::Error::Table(reason) => Self::Table { name: name.into(), reason },
            input::Error::Unsorted { position, reason } => Self::Unsorted { name: name.into(), position, reason },
            input::Error::Options(why) => Self::InvalidOption(why),
        }
    }

    /// The error without the cures that these options have tried.
    pub(crate) fn without_tried(mut self, options: &Options) -> Self {
        if let Self::Table { reason, .. } = &mut self {
            *reason = reason.without_tried(|(name, value)| options.has_as(name, value));
        }
        self
    }

    /// An error of the optimizer's while it worked on the table `name`.
    pub(crate) fn training(name: &str, error: optimizer::Error) -> Self {
        let (name, reason) = (name.into(), Message::from(error.to_string()));
        match error {
            optimizer::Error::Unsorted { position, .. } => Self::Unsorted { name, position, reason },
            optimizer::Error::Invalid(_) => Self::InvalidOption(reason),
            optimizer::Error::Unmet(_, cure) => Self::InvalidOption(match cure {
                Cure::LargerBudget => reason + "; raise `--budget`",
                Cure::NoPacking => reason + "; give `--pack never`",
                Cure::MaxError(least) => reason + say!("; give `--max-error {}` or more", least),
            }),
            optimizer::Error::OverBudget { config, bytes, budget } => Self::OverBudget { config, bytes, budget },
            optimizer::Error::OutOfMemory { .. } => {
                Self::Table { name, reason: reason + "; lower `--budget`, or choose a smaller `--config`" }
            }
            optimizer::Error::Folder(folder, source) => Self::writing(&folder)(source),
            optimizer::Error::Unproven { .. } => Self::Internal(format!("{error}, and another model avoids it")),
            _ => Self::Table { name, reason },
        }
    }

    pub(crate) fn generating(error: rmi_opt_codegen::Error) -> Self {
        match error {
            rmi_opt_codegen::Error::Syntax(_) => Self::Internal(error.to_string()),
            _ => Self::InvalidOption(error.to_string().into()),
        }
    }
}

/// What to say after a failure to read or write.
fn io_cure(action: &str, path: &Path, source: &io::Error) -> &'static str {
    match source.kind() {
        _ if action != "write" => "",
        _ if path == std::env::temp_dir() => {
            "; it holds temporary files, so make room there, or set TMPDIR to another folder"
        }
        io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded => "; make room there, or write to another folder",
        io::ErrorKind::ReadOnlyFilesystem | io::ErrorKind::PermissionDenied => {
            "; choose a folder that you may write to"
        }
        _ => "",
    }
}
