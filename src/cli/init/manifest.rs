//! Where a starter crate finds rmi-opt.

use crate::stored::resolved;
use crate::{Error, Result};
use std::path::Path;

/// A checkout that is more folders up than this is named by its absolute path.
const MOST_STEPS_UP: usize = 3;

/// Where the manifest finds the command's crate and the runtime, and what else it needs for that.
pub struct Dependencies {
    pub builder: String,
    pub runtime: String,
    pub patch: String,
}

/// JSON's strings are TOML's too.
fn field(key: &str, value: &str) -> String {
    format!("{key} = {}", serde_json::Value::from(value))
}

/// The way from one absolute folder to another: relative if they are near, so that both can move together.
fn way(from: &Path, to: &Path) -> String {
    let (from, to) = (dunce::simplified(from), dunce::simplified(to));
    let shared = from.ancestors().take(MOST_STEPS_UP + 1).enumerate().filter(|(_, folder)| folder.parent().is_some());
    match shared.into_iter().find_map(|(steps, folder)| Some((steps, to.strip_prefix(folder).ok()?))) {
        Some((steps, rest)) => {
            let names = std::iter::repeat_n("..".into(), steps).chain(rest.iter().map(|name| name.to_string_lossy()));
            Some(names.collect::<Vec<_>>().join("/")).filter(|way| !way.is_empty()).unwrap_or(".".into())
        }
        None => to.to_string_lossy().into(),
    }
}

/// For a crate in the folder `from`.
pub fn dependencies(source: Option<&str>, from: &Path) -> Result<Dependencies> {
    let from = resolved(from)?;
    let path_field = |path: &Path| field("path", &way(&from, &resolved(path).unwrap_or(path.into())));
    let is_crate = |folder: &Path| folder.join("Cargo.toml").is_file();
    let root = Path::new(source.unwrap_or(env!("CARGO_MANIFEST_DIR")));
    let packages = [
        ("rmi-opt-runtime", rmi_opt_runtime::internal::SOURCE_DIR),
        ("rmi-opt-table", rmi_opt_table::SOURCE_DIR),
        ("rmi-opt-optimizer", rmi_opt_optimizer::SOURCE_DIR),
        ("rmi-opt-index", rmi_opt_index::SOURCE_DIR),
        ("rmi-opt-input", rmi_opt_input::SOURCE_DIR),
        ("rmi-opt-codegen", rmi_opt_codegen::SOURCE_DIR),
    ];
    match source {
        _ if is_crate(root) && is_crate(&root.join("runtime")) => Ok(Dependencies {
            builder: path_field(root),
            runtime: path_field(&root.join("runtime")),
            patch: String::new(),
        }),
        Some(url) if url.contains("://") => {
            Ok(Dependencies { builder: field("git", url), runtime: field("git", url), patch: String::new() })
        }
        // Built from unpacked packages, which name each other by version alone.
        None if is_crate(root) && packages.iter().all(|(_, folder)| is_crate(Path::new(folder))) => {
            let lines = packages.map(|(name, folder)| format!("{name} = {{ {} }}\n", path_field(Path::new(folder))));
            let patch = format!("\n[patch.crates-io]\n{}", lines.concat());
            Ok(Dependencies { builder: path_field(root), runtime: path_field(Path::new(packages[0].1)), patch })
        }
        _ => Err(Error::InvalidOption(format!(
            "there is no checkout of rmi-opt at {}; give --source the path of one, or a git URL such as https://... or ssh://...",
            root.display()
        ).into())),
    }
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn only_a_near_checkout_has_a_relative_path() {
        let ways = ["/a/demo", "/a/rmi-opt/demo", "/b/demo", "/a/b/c/d/demo"]
            .map(|from| way(from.as_ref(), "/a/rmi-opt".as_ref()));
        assert_eq!(ways, ["../rmi-opt", "..", "/a/rmi-opt", "/a/rmi-opt"]);
    }
}
