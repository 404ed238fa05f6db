//! What a build script tells Cargo, and takes from it.

use super::{Builder, Input};
use crate::stored::{Guard, Pending};
use crate::{Error, Result};
use std::env;
use std::path::{Path, PathBuf};
use std::thread::available_parallelism;

impl Builder<'_> {
    /// For build scripts: writes `$OUT_DIR/{name}.rs`, and gives the module's path.
    ///
    /// It tells Cargo when to run again, and passes on each of the model's [`notes`](crate::Model::notes) as a warning.
    ///
    /// # Errors
    /// As [`train`](Self::train), or if the module cannot be written.
    pub fn build(mut self, name: &str) -> Result<PathBuf> {
        let Some(folder) = env::var_os("OUT_DIR") else {
            let why = "OUT_DIR is not set; outside a build script, call train() and write_module()";
            return Err(Error::InvalidOption(why.into()));
        };
        if name.is_empty() || name.contains(['/', '\\']) {
            return Err(Error::InvalidOption(
                format!("{name:?} cannot be a module's name; give one such as \"ids\"").into(),
            ));
        }
        let (inputs, in_memory) = (self.files(), matches!(self.input, Input::Keys(_)));
        // Keys in memory may come from any file of the package. Cargo stops watching them all once a script names one.
        let package = if in_memory { package_files(Path::new(&folder)) } else { Vec::new() };
        for path in inputs.iter().chain(&package) {
            tell_cargo("rerun-if-changed", &path.to_string_lossy());
        }
        self.options.has_module = true;
        let model = self.train()?;
        model.notes().iter().for_each(|note| tell_cargo("warning", &format!("{name}: {note}")));
        let path = Path::new(&folder).join(format!("{name}.rs"));
        Pending::new(&model.table, &path, &Guard { inputs, force: Some(true) })?.commit()?;
        Ok(path)
    }
}

/// Cargo takes each line of a build script's output for an instruction.
fn tell_cargo(instruction: &str, text: &str) {
    println!("cargo:{instruction}={}", text.replace(['\n', '\r'], " "));
}

/// The files and folders at the top of the package, unless they are hidden or builds write to them.
fn package_files(out_dir: &Path) -> Vec<PathBuf> {
    let entries = env::var_os("CARGO_MANIFEST_DIR").and_then(|root| std::fs::read_dir(root).ok());
    let is_source = |path: &PathBuf| {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let is_built = out_dir.starts_with(path) || path.join("CACHEDIR.TAG").exists() || name == "Cargo.lock";
        path.exists() && !name.starts_with('.') && !is_built
    };
    entries.into_iter().flatten().flatten().map(|entry| entry.path()).filter(is_source).collect()
}

/// The threads that Cargo allows a build script, if this is one.
pub fn job_limit() -> Option<usize> {
    let jobs: usize = env::var("NUM_JOBS").ok().filter(|_| env::var_os("OUT_DIR").is_some())?.parse().ok()?;
    Some(jobs.clamp(1, available_parallelism().map_or(1, usize::from)))
}
