//! `rmi-opt init`: a starter crate.

mod manifest;
mod plan;
mod snippets;

use super::args::{Flags, TakesOptions};
use super::tables::write_sosd;
use super::{console, layout, show, signals};
use crate::loaded::LoadedTable;
use crate::options::{MAPS, READING};
use crate::stored::{Guard, Pending, Staged, module_warning, resolved};
use crate::training::Training;
use crate::{Error, Result};
use manifest::{Dependencies, dependencies};
use plan::{MODULE, Plan};
use rmi_opt_codegen::{identifier, shell_words};
use rmi_opt_optimizer::Report;
use rmi_opt_runtime::internal::KeyForm;
use rmi_opt_table::Table;
use std::fs::File;
use std::path::PathBuf;

macro_rules! templates {
    ($($path:literal from $template:literal,)*) => {
        [$(($path, include_str!(concat!("../../../templates/crate/", $template, ".tmpl")))),*]
    };
}

const OF_ANY: [(&str, &str); 3] = templates![
    "Cargo.toml" from "Cargo.toml",
    ".gitignore" from "gitignore",
    "README.md" from "README.md",
];
const SCRIPT: [(&str, &str); 1] = templates!["build.rs" from "build.rs",];
const OF_TABLE: [(&str, &str); 3] = templates![
    "src/lib.rs" from "table/lib.rs",
    "examples/lookup.rs" from "table/lookup.rs",
    "tests/exact.rs" from "table/exact.rs",
];
const OF_MAP: [(&str, &str); 3] = templates![
    "src/lib.rs" from "map/lib.rs",
    "examples/lookup.rs" from "map/lookup.rs",
    "tests/exact.rs" from "map/exact.rs",
];

#[derive(clap::Args)]
pub struct Init {
    /// The crate's folder, which also gives its name
    dir: PathBuf,
    /// The table, in any format that `train` reads. The crate gets a copy
    #[arg(long, value_name = "FILE")]
    data: PathBuf,
    /// Train now, and write the module into src/. The crate then has no build script, and builds in seconds
    #[arg(long)]
    checked_in: bool,
    /// A checkout of rmi-opt, or its git URL [default: the source that this command was built from]
    #[arg(long, value_name = "PATH|GIT_URL")]
    source: Option<String>,
    /// Overwrite files that are there already
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    options: Flags<Self>,
}

impl TakesOptions for Init {
    const FLAGS: &[&str] = &["budget", MAPS, READING];
}

impl Init {
    /// Where the crate keeps its copy. Bare keys are copied as SOSD, and a map's file as it is.
    fn data_name(&self, table: &LoadedTable) -> Result<String> {
        if !table.data.is_map() {
            return Ok(format!("data/keys_{}", table.keys().key_type()));
        }
        let name = self.data.file_name().filter(|_| self.data.is_file()).map(|name| name.to_string_lossy());
        let name = name.ok_or_else(|| {
            Error::InvalidOption("a map's crate gets a copy of its file; save the rows, and name that file".into())
        })?;
        Ok(format!("data/{}", name.replace(|c: char| !c.is_ascii_alphanumeric() && !"._-".contains(c), "_")))
    }

    /// What the templates' placeholders stand for.
    fn values(&self, plan: &Plan) -> Result<Vec<(&'static str, String)>> {
        let Dependencies { builder, runtime, patch } = dependencies(self.source.as_deref(), &self.dir)?;
        let name = identifier(&resolved(&self.dir)?.file_name().unwrap_or_default().to_string_lossy());
        let table = &plan.table.data;
        Ok(vec![
            ("name", if name.starts_with("rmi_opt") { format!("my_{name}") } else { name }),
            ("data", plan.data.into()),
            ("runtime", runtime + plan.runtime_features()),
            ("build_dependencies", plan.build_dependencies(&builder)),
            ("patch", patch),
            ("options", plan.builder_calls()),
            ("module", plan.module().into()),
            ("load_keys", plan.load_keys()),
            ("open", plan.open().into()),
            ("deploying", plan.deploying()),
            ("replacing", plan.replacing()),
            ("training", plan.training()),
            ("extremes", snippets::extremes(table.key_type())),
            ("parse_key", snippets::parse_key(table.key_type(), table.schema.key.kind)),
        ])
    }
}

/// The model that `train` would find.
fn trained(plan: &Plan) -> Result<Table> {
    let mut options = plan.options.clone();
    (options.has_module, options.embed_keys) = (true, plan.embeds_keys());
    let (table, request) = (plan.table, &options.job()?.request);
    let training =
        |report: Report| Training { table, queries: None, options: &options, request, folder: None, report }.run();
    Ok(console::with_progress("checking", training)?.0)
}

pub fn run(args: &Init) -> Result<String> {
    let table = &console::read(&args.data, &args.options)?;
    table.profile()?;
    if table.data.key_form() != KeyForm::Plain || table.data.groups.is_some() {
        let why =
            "init has no crate for text, prefixes or groups; run `train` with --out src/NAME.rs in a crate of your own";
        return Err(Error::InvalidOption(String::from(why).into()));
    }
    let (data, is_map) = (&args.data_name(table)?, table.data.is_map());
    let plan = Plan { table, options: &args.options, data, is_checked_in: args.checked_in };
    let values = args.values(&plan)?;
    let files =
        [&OF_ANY[..], if is_map { &OF_MAP } else { &OF_TABLE }, if args.checked_in { &[] } else { &SCRIPT }].concat();

    let guard = Guard { inputs: vec![args.data.clone()], force: Some(args.force) };
    files.iter().map(|file| file.0).chain([data.as_str()]).try_for_each(|path| guard.check(&args.dir.join(path)))?;
    if args.checked_in && args.dir.join(SCRIPT[0].0).exists() {
        let why = format!("{} has a build.rs, which Cargo would run; remove that file first", args.dir.display());
        return Err(Error::InvalidOption(why.into()));
    }
    let model = args.checked_in.then(|| trained(&plan)).transpose()?;
    model.iter().filter_map(|model| module_warning(model, false)).for_each(console::warning);
    let module = model.map(|model| Pending::new(&model, &args.dir.join(MODULE), &guard)).transpose()?;
    let texts =
        files.iter().map(|(path, template)| Staged::of_text(&args.dir.join(path), &show::fill(template, &values)));
    let mut staged = texts.collect::<Result<Vec<_>>>()?;
    staged.push(Staged::new(&args.dir.join(data), |out| match is_map {
        true => std::io::copy(&mut File::open(&args.data)?, out).map(drop),
        false => write_sosd(table.keys(), out),
    })?);
    signals::deferred(|| {
        module.map(Pending::commit).transpose()?;
        staged.into_iter().try_for_each(Staged::commit)
    })?;
    let folder = shell_words(&[args.dir.to_string_lossy().into()]);
    let lead = layout::wrapped(&format!("Wrote a crate in {folder}. {} Try the crate:", plan.deploying()), 0);
    Ok(format!("{lead}\n\n    cd {folder}\n    cargo test\n    cargo run --release --example lookup\n\n")
        + &show::table(table))
}
