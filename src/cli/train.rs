//! `rmi-opt train`.

use super::args::{Flags, TakesOptions};
use super::outcome::Outcome;
use super::{console, report, show, signals, usage};
use crate::Result;
use crate::options::{CHOOSING, Flag, GENERAL, MAPS, MODULE, Options, READING};
use crate::stored::{Guard, ModulePaths, Pending, Staged, check_distinct, grid, module_warning};
use crate::training::Training;
use rmi_opt_codegen::identifier;
use rmi_opt_optimizer::{Family, Findings, Request};
use std::path::{Path, PathBuf};

pub const EXAMPLES: &str = "\
Examples:
  rmi-opt train ids.txt --out src/ids.rs
  rmi-opt train geo.csv --column 1 --end 2 --value 3 --index geo.rmi

The output lists the front: the fastest model of each size. --pick takes a
row's number, and --config takes a model's name. --json has more figures.";

#[derive(clap::Args)]
pub struct Train {
    /// The table: text, CSV, JSON, SOSD, .npy or raw binary, plain or in gzip or zstd. - is standard input. Several
    /// files are read as one table
    #[arg(required = true)]
    data: Vec<PathBuf>,
    /// The module to write [default: the table's name with .rs, here; none with --index]
    #[arg(long, short, value_name = "FILE.rs")]
    out: Option<PathBuf>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    /// Also write a page of charts
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
    /// Also save the model, for `emit`, `query` and Builder::from_model
    #[arg(long, value_name = "FILE.rmi")]
    save: Option<PathBuf>,
    /// Also write the list of models as a CDFShop grid
    #[arg(long, value_name = "FILE.json")]
    export_grid: Option<PathBuf>,
    /// Overwrite files that rmi-opt did not write
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    pub options: Flags<Self>,
}

impl TakesOptions for Train {
    const FLAGS: &[&str] = &[GENERAL, CHOOSING, MODULE, MAPS, READING];
}

/// A module's name made from a file's, which may have several extensions.
pub fn module_name(path: &Path) -> String {
    identifier(
        path.file_name().unwrap_or_default().to_string_lossy().trim_start_matches('.').split('.').next().unwrap_or(""),
    )
}

impl Train {
    /// Refuses, before the work starts, to write where it must not.
    fn guard(&self, module: Option<&Path>) -> Result<Guard> {
        let inputs = self.data.iter().chain(self.options.files()).cloned().collect();
        let guard = Guard { inputs, force: Some(self.force) };
        let others = [&self.options.index, &self.report, &self.save, &self.export_grid];
        let others: Vec<_> = others.into_iter().flatten().cloned().collect();
        others.iter().map(PathBuf::as_path).chain(module).try_for_each(|path| guard.check(path))?;
        let of_module = module.map(ModulePaths::new).transpose()?.map(|paths| paths.all());
        check_distinct(&[of_module.unwrap_or_default(), others].concat())?;
        Ok(guard)
    }
}

pub fn run(mut args: Train) -> Result<String> {
    let name = module_name(&args.data[0]);
    let out = args.out.clone().or_else(|| args.options.index.is_none().then(|| format!("{name}.rs").into()));
    args.options.0.has_module = out.is_some() || args.save.is_some();
    let shapes_module = |flag: &Flag| !args.options.has_module && ["c-abi", "runtime-path"].contains(&flag.name);
    args.options.refuse(shapes_module, "is for a module, and an index file has none unless `--out` names one")?;
    let (options, job) = (&*args.options, args.options.job()?);
    let (guard, folder) = (args.guard(out.as_deref())?, options.folder()?);
    let table = &console::read_all(&args.data, options, folder.as_deref())?;
    let queries = console::read_queries(table, options.queries.as_deref())?;
    let request = &Request { advise: true, times_plain_search: args.report.is_some(), ..job.request.clone() };
    let (model, findings) = console::with_progress("checking", |report| {
        Training { table, queries: queries.as_ref(), options, request, folder: folder.as_deref(), report }.run()
    })?;

    // Every file is complete before anything is replaced.
    out.iter().filter_map(|_| module_warning(&model, options.index.is_none())).for_each(console::warning);
    let module = out.as_ref().map(|out| Pending::new(&model, out, &guard)).transpose()?;
    let mut others = Vec::new();
    if let Some(path) = &options.index {
        others.push((path, console::with_progress("writing", |_| Staged::new(path, |out| model.write(out)))?));
    }
    if let Some(path) = &args.save {
        // An index file holds its keys, but a saved model only if its module does.
        let mut saved = model.clone();
        saved.parts[0].keys.take_if(|_| !model.recipe.embeds_keys);
        others.push((path, Staged::new(path, |out| saved.write(out))?));
    }
    if let Some(path) = &args.report {
        others.push((path, Staged::of_text(path, &report::of_training(table, &model, &findings))?));
    }
    if let Some(path) = &args.export_grid {
        others.push((path, Staged::of_text(path, &exported(&findings, &name, options))?));
    }
    let written = signals::deferred(|| {
        let mut written = module.map(Pending::commit).transpose()?.unwrap_or_default();
        for (path, staged) in others {
            staged.commit()?;
            written.push(path.clone());
        }
        Result::<_>::Ok(written)
    })?;

    job.warning(table.keys().len()).into_iter().for_each(console::warning);
    let outcome = Outcome { table, model: &model, findings: &findings, options, written };
    outcome.advice().into_iter().for_each(console::note);
    let of_module = out.map(|out| usage::of_module(&model, &out));
    let usages: Vec<_> =
        of_module.into_iter().chain(options.index.iter().map(|path| usage::of_index(&model, path))).collect();
    Ok(if args.json { show::json(&outcome.json()) } else { outcome.text(&usages.join("\n")) })
}

/// The fronts as a grid of CDFShop's.
fn exported(findings: &[Findings], name: &str, options: &Options) -> String {
    let rows = |it: &Findings| if it.front.is_empty() { vec![it.chosen] } else { it.front.clone() };
    let rows: Vec<_> = findings.iter().flat_map(rows).collect();
    if rows.iter().any(|row| !matches!(row.config.family, Family::Rmi { pair, .. } if pair.is_cdfshops())) {
        let cure = options.advice("layers", "; --layers cdfshop keeps to its layers");
        console::note(format_args!("CDFShop cannot train all of the exported front{cure}"));
    }
    show::json(&grid::contents(&rows, name))
}
