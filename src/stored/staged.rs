//! Replacing a file whole or not at all.

use super::place::resolved;
use crate::{Error, Result};
use std::fs::{self, File};
use std::io::{self, BufWriter, Read, Seek, Write};
use std::path::{Path, PathBuf};
use tempfile::TempPath;

/// A complete file in its destination's folder. The file has no name yet, so a process that is killed leaves nothing.
pub struct Staged {
    file: File,
    path: PathBuf,
}

impl Staged {
    pub fn new(path: &Path, contents: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<Self> {
        // Through a symbolic link, not over it.
        let target = resolved(path)?;
        let stage = || {
            fs::create_dir_all(folder_of(&target))?;
            let mut out = BufWriter::new(tempfile::tempfile_in(folder_of(&target))?);
            contents(&mut out)?;
            let file = out.into_inner()?;
            file.sync_all().map(|()| file)
        };
        Ok(Self { file: stage().map_err(Error::writing(path))?, path: target })
    }

    pub fn of_text(path: &Path, text: &str) -> Result<Self> {
        Self::new(path, |out| out.write_all(text.as_bytes()))
    }

    /// Whether the destination holds these very bytes already.
    pub fn is_unchanged(&self) -> bool {
        let same = || {
            let (mut old, mut new) = (File::open(&self.path)?, self.rewound()?);
            let mut left = new.metadata()?.len();
            let mut same = old.metadata()?.len() == left;
            let (mut a, mut b) = (vec![0; 1 << 16], vec![0; 1 << 16]);
            while same && left > 0 {
                let len = left.min(1 << 16) as usize;
                old.read_exact(&mut a[..len])?;
                new.read_exact(&mut b[..len])?;
                (same, left) = (a[..len] == b[..len], left - len as u64);
            }
            io::Result::Ok(same)
        };
        same().unwrap_or(false)
    }

    /// Puts the file in place. An unchanged destination keeps its time, so that nothing is rebuilt.
    pub fn commit(self) -> Result<()> {
        if self.is_unchanged() {
            return Ok(());
        }
        let mut named = self.linked().or_else(|_| self.copied()).map_err(Error::writing(&self.path))?;
        // On Windows this can replace a file that is open, and `TempPath::persist` cannot.
        fs::rename(&named, &self.path).map_err(Error::writing(&self.path))?;
        named.disable_cleanup(true);
        // The rename then outlasts a power cut. Windows and some file systems cannot sync a folder.
        let _ = File::open(folder_of(&self.path)).and_then(|folder| folder.sync_all());
        Ok(())
    }

    fn rewound(&self) -> io::Result<&File> {
        (&self.file).rewind().map(|()| &self.file)
    }

    /// Gives the file a temporary name. Only Linux can, and only on most of its file systems.
    fn linked(&self) -> io::Result<TempPath> {
        cfg_select! {
            target_os = "linux" => {
                use rustix::fs::{AtFlags, CWD, linkat};
                let own = format!("/proc/self/fd/{}", std::os::fd::AsRawFd::as_raw_fd(&self.file));
                keep_access(&self.file, &self.path)?;
                self.file.sync_all()?;
                self.named(|name| Ok(linkat(CWD, &own, CWD, name, AtFlags::SYMLINK_FOLLOW)?)).map(|named| named.1)
            }
            _ => Err(io::ErrorKind::Unsupported.into()),
        }
    }

    /// Copies the file to a temporary name.
    fn copied(&self) -> io::Result<TempPath> {
        let (mut copy, name) = self.named(|name| File::create_new(name))?;
        keep_access(&copy, &self.path)?;
        io::copy(&mut self.rewound()?, &mut copy)?;
        copy.sync_all().map(|()| name)
    }

    /// Has `make` make a file under an unused name beside the destination. Dropping the name removes that file.
    fn named<T>(&self, make: impl FnMut(&Path) -> io::Result<T>) -> io::Result<(T, TempPath)> {
        let made = tempfile::Builder::new().prefix(".rmi-opt-").suffix(".tmp").make_in(folder_of(&self.path), make)?;
        Ok(made.into_parts())
    }
}

fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(Path::new("."))
}

/// Opens `file` to all who may use the file at `path`, if there is one, as far as this process is allowed to.
fn keep_access(file: &File, path: &Path) -> io::Result<()> {
    let Ok(old) = fs::metadata(path) else { return Ok(()) };
    #[cfg(target_os = "linux")]
    {
        const ACL: &str = "system.posix_acl_access";
        let mut entries = vec![0; 1 << 16];
        if let Ok(len) = rustix::fs::getxattr(path, ACL, &mut entries[..]) {
            let _ = rustix::fs::fsetxattr(file, ACL, &entries[..len], rustix::fs::XattrFlags::empty());
        }
    }
    file.set_permissions(old.permissions())?;
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        // Only root may give a file away, but any member of a group may give a file to that group.
        let _ = fchown(file, Some(old.uid()), Some(old.gid())).or_else(|_| fchown(file, None, Some(old.gid())));
    }
    Ok(())
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;
    use std::os::unix::fs::{MetadataExt, PermissionsExt, chown};

    #[test]
    fn a_linked_file_and_a_copied_file_keep_the_old_owner_group_and_mode() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("t.rmi");
        let access = |path: &Path| fs::metadata(path).map(|it| (it.uid(), it.gid(), it.mode())).unwrap();
        Staged::of_text(&path, "old").unwrap().commit().unwrap();
        fs::write(folder.path().join("plain"), "").unwrap();
        assert_eq!(access(&path), access(&folder.path().join("plain")));

        // Only root may do this. For another user, the mode alone differs from a new file's.
        let _ = chown(&path, Some(1234), Some(5678));
        fs::set_permissions(&path, fs::Permissions::from_mode(0o640)).unwrap();
        let (old, staged) = (access(&path), Staged::of_text(&path, "new").unwrap());
        assert_eq!(folder.path().read_dir().unwrap().count(), 2);
        let copy = staged.copied().unwrap();
        staged.commit().unwrap();
        for path in [&*copy, &path] {
            assert_eq!((access(path), fs::read(path).unwrap()), (old, b"new".into()));
        }
    }

    #[test]
    fn a_failed_rename_leaves_no_file() {
        let folder = tempfile::tempdir().unwrap();
        let staged = Staged::of_text(&folder.path().join("t.rmi"), "new").unwrap();
        fs::create_dir(folder.path().join("t.rmi")).unwrap();
        assert!(matches!(staged.commit(), Err(Error::Io { action: "write", .. })));
        assert_eq!(folder.path().read_dir().unwrap().count(), 1);
    }
}
