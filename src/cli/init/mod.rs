//! `rmi-opt init`: a starter crate.

use super::args::Reading;
use super::tables::write_sosd;
use super::{console, show};
use crate::stored::{Guard, Staged};
use crate::{Error, Result};
use rmi_opt_codegen::{identifier, shell_words};
use rmi_opt_optimizer::Budget;
use std::path::{Path, PathBuf};

macro_rules! templates {
    ($($path:literal from $template:literal,)*) => {
        [$(($path, include_str!(concat!("../../templates/crate/", $template, ".tmpl")))),*]
    };
}

const FILES: [(&str, &str); 7] = templates![
    "Cargo.toml" from "Cargo.toml",
    ".gitignore" from "gitignore",
    "README.md" from "README.md",
    "build.rs" from "build.rs",
    "src/lib.rs" from "lib.rs",
    "examples/lookup.rs" from "lookup.rs",
    "tests/exact.rs" from "exact.rs",
];

#[derive(clap::Args)]
pub struct Init {
    /// The crate's folder, which also gives its name
    dir: PathBuf,
    /// The table, in any format that `train` reads; the crate gets a copy as SOSD
    #[arg(long, value_name = "FILE")]
    data: PathBuf,
    /// The most that the model may take: 0.7%, 64KiB or 4096
    #[arg(long, default_value_t, allow_hyphen_values = true)]
    budget: Budget,
    /// A checkout of rmi-opt, or its git URL [default: the source that this command was built from]
    #[arg(long, value_name = "PATH|GIT_URL")]
    source: Option<String>,
    /// Overwrite files that are there already
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    reading: Reading,
}

/// Where the manifest finds the command's crate and the runtime, and what else it needs for that.
struct Dependencies {
    builder: String,
    runtime: String,
    patch: String,
}

/// JSON's strings are TOML's too.
fn field(key: &str, value: &str) -> String {
    format!("{key} = {}", serde_json::Value::from(value))
}

fn path_field(path: &Path) -> String {
    field("path", &std::path::absolute(path).unwrap_or(path.into()).to_string_lossy())
}

fn dependencies(source: Option<&str>) -> Result<Dependencies> {
    let is_crate = |folder: &Path| folder.join("Cargo.toml").is_file();
    let root = Path::new(source.unwrap_or(env!("CARGO_MANIFEST_DIR")));
    let packages = [
        ("rmi-opt-runtime", rmi_opt_runtime::internal::SOURCE_DIR),
        ("rmi-opt-optimizer", rmi_opt_optimizer::SOURCE_DIR),
        ("rmi-opt-index", rmi_opt_index::SOURCE_DIR),
        ("rmi-opt-input", rmi_opt_input::SOURCE_DIR),
        ("rmi-opt-codegen", rmi_opt_codegen::SOURCE_DIR),
    ];
    match source {
        _ if is_crate(root) && is_crate(&root.join("runtime")) => {
            let root = root.canonicalize().map_err(Error::reading(root))?;
            Ok(Dependencies {
                builder: path_field(&root),
                runtime: path_field(&root.join("runtime")),
                patch: String::new(),
            })
        }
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
        ))),
    }
}

pub fn run(args: &Init) -> Result<String> {
    let Dependencies { builder, runtime, patch } = dependencies(args.source.as_deref())?;
    let table = console::read(&args.data, &args.reading.options())?;
    table.profile()?;
    let folder = args.dir.canonicalize().unwrap_or(args.dir.clone());
    let name = identifier(&folder.file_name().unwrap_or_default().to_string_lossy());
    let name = if name.starts_with("rmi_opt") { format!("my_{name}") } else { name };
    let data = format!("data/keys_{}", table.keys().key_type());
    let values = [
        ("name", name),
        ("data", data.clone()),
        ("budget", args.budget.to_string()),
        ("builder", builder),
        ("runtime", runtime),
        ("patch", patch),
    ];

    let guard = Guard { inputs: vec![args.data.clone()], force: args.force };
    let paths: Vec<_> =
        FILES.iter().map(|file| file.0).chain([data.as_str()]).map(|path| args.dir.join(path)).collect();
    paths.iter().try_for_each(|path| guard.check(path))?;
    let texts =
        FILES.iter().zip(&paths).map(|((_, template), path)| Staged::of_text(path, &show::fill(template, &values)));
    let mut staged = texts.collect::<Result<Vec<_>>>()?;
    staged.push(Staged::new(&args.dir.join(data), |out| write_sosd(table.keys(), out))?);
    staged.into_iter().try_for_each(Staged::commit)?;
    let folder = shell_words(&[args.dir.to_string_lossy().into()]);
    let next = format!("\n    cd {folder}\n    cargo test\n    cargo run --release --example lookup\n");
    Ok(show::table(&table) + &show::entry("Wrote", format!("a crate in {folder}. Try it:")) + &next)
}
