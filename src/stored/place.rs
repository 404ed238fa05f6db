//! Which file a path means, whether or not it exists yet.

use crate::{Error, Result};
use std::path::{Component, Path, PathBuf};
use std::{fs, io};

/// More links in a row than this are a loop, as Linux has it.
const MOST_LINKS: usize = 40;

/// The absolute path with no `.`, `..` or symbolic link in it. A link may dangle.
pub fn resolved(path: &Path) -> Result<PathBuf> {
    std::path::absolute(path).and_then(|path| follow(&path, &mut 0)).map_err(Error::writing(path))
}

fn follow(path: &Path, links: &mut usize) -> io::Result<PathBuf> {
    let mut place = PathBuf::new();
    for component in path.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir => _ = place.pop(),
            _ => place.push(component),
        }
        if let Ok(target) = fs::read_link(&place) {
            *links += 1;
            if *links > MOST_LINKS {
                return Err(io::Error::other("its symbolic links form a loop; remove one"));
            }
            place.pop();
            place = follow(&place.join(target), links)?;
        }
    }
    Ok(place)
}

/// Whether writing to both would write one file.
pub fn is_same(a: &Path, b: &Path) -> Result<bool> {
    let (a, b) = (resolved(a)?, resolved(b)?);
    let ignores_case = cfg!(any(windows, target_os = "macos"));
    let alike = a == b || ignores_case && a.to_string_lossy().to_lowercase() == b.to_string_lossy().to_lowercase();
    Ok(alike || a.is_file() && b.is_file() && same_file::is_same_file(a, b).unwrap_or(false))
}

/// Fails if two of these outputs are one file.
pub fn check_distinct(paths: &[PathBuf]) -> Result<()> {
    for (i, path) in paths.iter().enumerate() {
        for earlier in &paths[..i] {
            if is_same(earlier, path)? {
                let (path, earlier) = (path.display(), earlier.display());
                return Err(Error::InvalidOption(
                    format!("{path} is {earlier}, which would be written twice; give each file its own name").into(),
                ));
            }
        }
    }
    Ok(())
}
