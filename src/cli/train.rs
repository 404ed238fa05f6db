//! `rmi-opt train`.

use super::args::{Mapping, Reading, Styling};
use super::{console, report, show};
use crate::settings::Settings;
use crate::stored::{Guard, ModulePaths, Pending, Saved, Staged, check_distinct, grid, model_file};
use crate::table::Table;
use crate::{Error, Result};
use rmi_opt_codegen::identifier;
use rmi_opt_optimizer::{Budget, Config, Family, Findings, Layers, Pick, Purpose, Request};
use serde_json::json;
use std::path::{Path, PathBuf};

pub const COLUMNS: &str = "\
Columns:
  row          What --pick takes. The front is the RMIs that no other beats in both size and time.
  config       What --config takes to make that model again. After @ is a final search that the clock preferred.
  size, share  Every byte of parameters that a lookup may read, and that as a share of the table.
  ns           One lookup among independent ones, half of them of absent keys. It is timed in this process, where
               nothing is specialised, so the module is faster. With --reproducible it is modelled.
  speed-up     Over the standard library's partition_point.
  reduction    The reduction factor: the mean share of the table that search_bound rules out.
  log2 window  The mean logarithm of search_bound's width, over the stored keys.
  UB           The front's median of leaves a byte. The SY-RMI gets UB x budget leaves, or as many as fit.
  Vote         The simulation rounds that each of the front's (top, leaf) pairs won at that size.";

/// From this size on, a table has far more pages than a processor remembers.
const HUGE_PAGES_PAY: usize = 32 << 20;

#[derive(clap::Args)]
pub struct Train {
    /// The table: text, CSV, JSON, SOSD, .npy or raw binary, plain or in gzip or zstd; - for standard input
    data: PathBuf,
    /// The most that the model may take: 0.7%, 64KiB or 4096 [default: 0.7%; none with --config, --max-error or --grid]
    #[arg(long, allow_hyphen_values = true)]
    budget: Option<Budget>,
    /// The module to write [default: the table's name with .rs, here]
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
    /// Also write the front in CDFShop's format
    #[arg(long, value_name = "FILE.json")]
    export_grid: Option<PathBuf>,
    /// Overwrite files that rmi-opt did not write
    #[arg(long)]
    force: bool,
    /// The threads to train on [default: one for each core]
    #[arg(long, value_name = "N")]
    pub threads: Option<usize>,

    /// What to be fast for: single lookups (the default), batch, or latency, where each lookup waits for the last
    #[arg(long = "for", value_name = "USE", help_heading = "Choosing the model")]
    purpose: Option<Purpose>,
    /// Judge on the queries in this file, not on ones that follow the keys
    #[arg(long, value_name = "FILE", help_heading = "Choosing the model")]
    queries: Option<PathBuf>,
    /// What to take: the SY-RMI (the default), the fastest of all families within the budget, or a row of the front
    #[arg(long, value_name = "sy-rmi|fastest|ROW", help_heading = "Choosing the model")]
    pick: Option<Pick>,
    /// Train just this: binary, uniform, eytzinger, atomic:linear|quadratic|cubic, ko-us:K, rmi:TOP,LEAF:B, pgm:EPS,
    /// b-pgm or rs:EPS:BITS
    #[arg(long, value_name = "SPEC", help_heading = "Choosing the model")]
    config: Option<Config>,
    /// Take UB and the pair from a file that `synopsis` wrote, and explore nothing
    #[arg(long, value_name = "FILE", help_heading = "Choosing the model")]
    synopsis: Option<PathBuf>,
    /// Take the smallest model whose search_bound is never wider than 2N+2
    #[arg(long, value_name = "N", help_heading = "Choosing the model")]
    max_error: Option<u32>,
    /// Train the configurations of a CDFShop grid, and take the fastest
    #[arg(long, value_name = "FILE", help_heading = "Choosing the model")]
    grid: Option<PathBuf>,
    /// Explore only these: cdfshop, NAME,NAME,... or TOPS:LEAVES
    #[arg(long, help_heading = "Choosing the model")]
    layers: Option<Layers>,
    /// Judge by a cost model, not the clock: the same module on any machine
    #[arg(long, help_heading = "Choosing the model")]
    reproducible: bool,

    /// Put the table in the module, as KEYS and index()
    #[arg(long, help_heading = "The module")]
    embed_keys: bool,
    #[command(flatten)]
    styling: Styling,
    #[command(flatten)]
    mapping: Mapping,
    #[command(flatten)]
    reading: Reading,
}

/// A module's name made from a file's, which may have several extensions.
pub fn module_name(path: &Path) -> String {
    identifier(
        path.file_name().unwrap_or_default().to_string_lossy().trim_start_matches('.').split('.').next().unwrap_or(""),
    )
}

impl Train {
    fn settings(&self) -> Settings {
        let Self { budget, pick, config, max_error, purpose, reproducible, embed_keys, .. } = *self;
        let (synopsis, grid, layers) = (self.synopsis.clone(), self.grid.clone(), self.layers.clone());
        Settings {
            budget,
            pick,
            config,
            synopsis,
            max_error,
            grid,
            layers,
            purpose,
            queries: self.queries.clone(),
            reproducible,
            embed_keys,
        }
    }

    /// Refuses, before the work starts, to write where it must not.
    fn guard(&self, out: &Path) -> Result<Guard> {
        let inputs = [&self.data].into_iter().chain(self.settings().files()).cloned().collect();
        let guard = Guard { inputs, force: self.force };
        let extras = [&self.report, &self.save, &self.export_grid].into_iter().flatten().cloned().collect::<Vec<_>>();
        extras.iter().map(PathBuf::as_path).chain([out]).try_for_each(|path| guard.check(path))?;
        check_distinct(&[ModulePaths::new(out)?.all(), extras].concat())?;
        Ok(guard)
    }
}

pub fn run(args: Train) -> Result<String> {
    let (settings, style) = (args.settings(), args.styling.style()?);
    let plan = settings.plan()?;
    let out = args.out.clone().unwrap_or_else(|| format!("{}.rs", module_name(&args.data)).into());
    let guard = args.guard(&out)?;
    let table = console::read(&args.data, &args.mapping.options(&args.reading))?;
    let queries = console::read_queries(&table, args.queries.as_deref())?;
    let request = Request { advise: true, ..plan.request.clone() };
    let (trained, findings) = console::with_progress("checking", |report| {
        rmi_opt_optimizer::train(&table.profile_with(queries.as_ref())?, &request, report)
            .map_err(|error| Error::training(&table.name, error))
    })?;
    let model = table.saved(trained, settings.embeds(findings.chosen.config.family), style)?;

    // Everything is complete under temporary names before anything is replaced.
    let module = Pending::new(&model, &out, &guard)?;
    let mut extras = Vec::new();
    if let Some(path) = &args.save {
        extras.push((path, Staged::new(path, |out| model_file::write(&model, out))?));
    }
    if let Some(path) = &args.report {
        let page = report::of_training(&table, &model, &findings);
        extras.push((path, Staged::of_text(path, &page)?));
    }
    if let Some(path) = &args.export_grid {
        let rows = if findings.front.is_empty() { std::slice::from_ref(&findings.chosen) } else { &findings.front };
        extras.push((path, Staged::of_text(path, &show::json(&grid::contents(rows, &module_name(&args.data))))?));
        if rows.iter().any(|row| !matches!(row.config.family, Family::Rmi { pair, .. } if pair.is_cdfshops())) {
            console::note("CDFShop cannot train all of the exported front; --layers cdfshop keeps to its layers");
        }
    }
    let mut written = module.commit()?;
    for (path, staged) in extras {
        staged.commit()?;
        written.push(path.clone());
    }

    plan.warning(table.keys().len()).into_iter().for_each(console::warning);
    if !args.reproducible && !findings.by_clock {
        console::note("the table is being paged in from disk, so its times are modelled, not measured");
    }
    advise(&findings);
    if table.keys().as_bytes().len() >= HUGE_PAGES_PAY {
        console::note(
            "a table this large is searched faster on huge pages: call rmi_opt_runtime::use_huge_pages(&keys) once",
        );
    }
    Ok(match args.json {
        true => show::json(&to_json(&table, &model, &findings, &written)),
        false => summary(&table, &findings) + &show::written(&written) + &usage(&model, &out),
    })
}

fn advise(findings: &Findings) {
    if findings.no_rmi_fits {
        let budget = show::size(findings.budget_bytes.unwrap_or(0));
        console::note(format_args!(
            "no RMI fits the budget of {budget}, so the module uses plain search; raise --budget for a model"
        ));
    }
    if let Some(rival) = &findings.faster {
        let plain = if rival.bytes == 0 { " (plain search)" } else { "" };
        console::note(format_args!(
            "{}{plain} is clearly faster than the SY-RMI here, {:.1} against {:.1} ns; --pick fastest compares all families",
            rival.config, rival.ns, findings.chosen.ns
        ));
    }
}

fn summary(table: &Table, findings: &Findings) -> String {
    let bytes = table.keys().as_bytes().len();
    let budget = findings
        .budget_bytes
        .map(|budget| format!("{} bytes, {} of the table", show::count(budget), show::share(budget, bytes)));
    let judge = if findings.by_clock { "the clock" } else { "the cost model" };
    let rows = show::front(findings, bytes);
    [
        show::table(table),
        show::entry("Budget", budget.as_deref().unwrap_or("none")),
        show::entry("Judge", format!("{judge}; partition_point takes {:.1} ns", findings.baseline_ns)),
        format!("\n{}\n", show::grid(&rows, 2, Some(rows.len() - 1))),
        findings.synopsis.as_ref().map(show::vote).unwrap_or_default(),
    ]
    .concat()
}

/// The few lines that use a module.
pub fn usage(model: &Saved, out: &Path) -> String {
    let (file, stem) =
        (out.file_name().unwrap_or_default().to_string_lossy(), out.file_stem().unwrap_or_default().to_string_lossy());
    let name = identifier(&stem);
    let declare = if file == format!("{name}.rs") {
        format!("mod {name};")
    } else {
        format!("mod {name} {{ include!({file:?}); }}")
    };
    let bind = match model.keys {
        Some(_) => format!("{name}::index();"),
        None => format!("{name}::bind(&keys)?;  // keys: &[{}], the sorted table", model.trained.table.key_type),
    };
    format!(
        "\nMove it into src/ of a crate that depends on rmi-opt-runtime, then:\n\n    {declare}\n    let index = {bind}\n    \
         let position = index.lower_bound(key);\n"
    )
}

fn to_json(table: &Table, model: &Saved, findings: &Findings, written: &[PathBuf]) -> serde_json::Value {
    json!({
        "keys": table.keys().len(),
        "key_type": table.keys().key_type().name(),
        "meaning": table.data.meaning.describe(table.keys().key_type()),
        "format": table.data.format,
        "table_bytes": table.keys().as_bytes().len(),
        "budget_bytes": findings.budget_bytes,
        "reproducible": !findings.by_clock,
        "baseline_ns": findings.baseline_ns,
        "front": findings.front.iter().map(show::row_json).collect::<Vec<_>>(),
        "synopsis": findings.synopsis.as_ref().map(show::synopsis_json),
        "chosen": show::row_json(&findings.chosen),
        "faster": findings.faster.as_ref().map(show::row_json),
        "command": rmi_opt_codegen::shell_words(&model.command()),
        "written": written.iter().map(|path| path.to_string_lossy()).collect::<Vec<_>>(),
    })
}
