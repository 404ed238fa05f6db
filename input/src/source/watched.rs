//! Noticing that a file is written to while it is read or trained on.

use super::unreadable;
use std::fs::File;
use std::io::{self, Seek};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

/// So many files are kept open, and may have another renamed over them. A process may not have many more open.
const KEPT_OPEN: usize = 100;

/// A file, with its size and its time of change as it was opened.
pub struct Watched {
    pub path: PathBuf,
    open: Option<File>,
    stamp: (u64, Option<SystemTime>),
}

fn stamp(file: &File) -> io::Result<(u64, Option<SystemTime>)> {
    file.metadata().map(|metadata| (metadata.len(), metadata.modified().ok()))
}

impl Watched {
    /// `None` for a pipe or a device. `number` counts the files that were opened before it.
    pub fn new(path: &Path, file: &File, number: usize) -> io::Result<Option<Self>> {
        let (metadata, open) = (file.metadata()?, (number < KEPT_OPEN).then(|| file.try_clone()).transpose()?);
        Ok((metadata.is_file() && metadata.len() > 0).then_some(Self { path: path.into(), stamp: stamp(file)?, open }))
    }

    pub fn len(&self) -> u64 {
        self.stamp.0
    }

    fn handle(&self) -> io::Result<File> {
        self.open.as_ref().map_or_else(|| File::open(&self.path), File::try_clone)
    }

    /// The file at its start. It may share its position with the handles that were given before.
    pub fn rewound(&self) -> Result<File, String> {
        self.handle().and_then(|mut file| file.rewind().map(|()| file)).map_err(unreadable)
    }

    /// Fails if the file has changed.
    pub fn check(&self) -> Result<(), String> {
        let is_same = self.handle().and_then(|file| stamp(&file)).is_ok_and(|stamp| stamp == self.stamp);
        is_same.then_some(()).ok_or("it changed while it was in use; train again once it is complete".into())
    }
}
