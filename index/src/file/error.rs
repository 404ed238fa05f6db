//! Why an index file, or a column of one, cannot be used.

use rmi_opt_table::OpenError;
use std::path::Path;
use std::{fmt, io};

/// Why an index file, or a column of one, cannot be used. The text names the file, the cause and the cure.
pub struct FileError {
    reason: FileReason,
    file: Option<String>,
    cause: String,
}

/// The cause of a [`FileError`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FileReason {
    /// The file could not be read, or does not fit in memory.
    Io(io::ErrorKind),
    /// The file is damaged or truncated, or is another kind of file.
    Damaged,
    /// The file has a newer format than this release reads.
    NewerFormat {
        /// That format's version.
        version: u16,
    },
    /// The file is a saved model without its table.
    NoKeys,
    /// The file's keys are of another type.
    KeyType,
    /// The file has no such column, or the type cannot hold the column's values.
    Column,
}

impl FileError {
    pub(crate) fn new(reason: FileReason, cause: impl Into<String>) -> Self {
        Self { reason, file: None, cause: cause.into() }
    }

    pub(crate) fn in_file(self, path: Option<&Path>) -> Self {
        Self { file: path.map(|path| path.display().to_string()), ..self }
    }

    /// The cause.
    #[must_use]
    pub fn reason(&self) -> FileReason {
        self.reason
    }
}

#[doc(hidden)]
impl From<OpenError> for FileError {
    fn from(error: OpenError) -> Self {
        match error {
            OpenError::Io(error) => Self::new(FileReason::Io(error.kind()), format!("cannot read it: {error}")),
            OpenError::Damaged(cause) => Self::new(FileReason::Damaged, cause),
            OpenError::Newer(version) => Self::new(
                FileReason::NewerFormat { version },
                format!("format version {version} is newer than this rmi-opt-index reads"),
            ),
        }
    }
}

impl fmt::Display for FileError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let cure = match self.reason {
            FileReason::Io(io::ErrorKind::OutOfMemory) => "; IndexFile::map takes no memory",
            FileReason::Damaged | FileReason::NoKeys => "; make an index file with `rmi-opt train --index`",
            FileReason::NewerFormat { .. } => "; upgrade it",
            _ => "",
        };
        write!(f, "{}: {}{cure}", self.file.as_deref().unwrap_or("the index file"), self.cause)
    }
}

/// The message, since that is what `main` shows.
impl fmt::Debug for FileError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for FileError {}
