//! `rmi-opt bench`: the paper's study on the user's tables.

mod advice;
mod field;
mod study;

use super::args::{Flags, TakesOptions};
use super::results::{self, Kind, Results};
use super::{console, report, show, signals};
use crate::loaded::LoadedTable;
use crate::options::READING;
use crate::stored::Guard;
use crate::{Error, Result};
use advice::Advice;
use rmi_opt_optimizer::Workload;
use rmi_opt_table::Keys;
use std::path::PathBuf;
use study::Study;

pub const COLUMNS: &str = "\
Columns:
  model      The kind of index, and its budget. At 10%, the best of its kind.
  size       The bytes that the index needs besides the table.
  ns         Throughput: nanoseconds for each of many independent lookups.
             A compiled module is usually a little faster.
  batch      Nanoseconds for each lookup of a batch.
  latency    Nanoseconds for a lookup whose key depends on the answer before.
  speed-up   How many times as fast as partition_point, in the use of --for.
  reduction  The share of the table that the model rules out.
  train      Nanoseconds for each key to find and fit the model.

Kinds of index:
  partition_point  Rust's own binary search.
  batched-binary   A binary search that prefetches for many lookups at once.
  b+tree           A static B+ tree with SIMD nodes.
  binary, uniform  Binary search with branches, and without them.
  eytzinger        A copy of the keys in the order of a search tree.
  atomic, ko-us    One curve for the table, or one for each of 15 parts.
  sy-rmi, rmi      A recursive model index. `train` writes sy-rmi by default.
  b-pgm, pgm       The PGM-index: line segments with a bounded error.
  rs               RadixSpline: a spline under a radix table.

--json, --csv and --report also have each model's config, and its ratios to the
fastest learned model.";

#[derive(clap::Args)]
pub struct Bench {
    /// The tables, in any format that `train` reads
    #[arg(required = true, value_name = "TABLE")]
    tables: Vec<PathBuf>,
    /// The number of random queries. Half of them are absent from the table
    #[arg(long, value_name = "N", default_value_t = 2_000_000, conflicts_with = "queries", value_parser = clap::value_parser!(u32).range(1..=100_000_000))]
    count: u32,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    /// Print CSV
    #[arg(long, conflicts_with = "json")]
    csv: bool,
    /// Also write a page of charts
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
    /// Overwrite a file that rmi-opt did not write
    #[arg(long, requires = "report")]
    force: bool,
    #[command(flatten)]
    pub options: Flags<Self>,
}

impl TakesOptions for Bench {
    const FLAGS: &[&str] = &["queries", "for", "layers", "threads", READING];
}

pub fn run(args: Bench) -> Result<String> {
    let guard =
        Guard { inputs: args.tables.iter().chain(&args.options.queries).cloned().collect(), force: Some(args.force) };
    args.report.iter().try_for_each(|path| guard.check(path))?;
    let tables = args.tables.iter().map(|path| console::read(path, &args.options)).collect::<Result<Vec<_>>>()?;
    tables.iter().try_for_each(|table| table.profile().map(drop))?;
    let (mut all, mut text, mut sections) = (Vec::new(), String::new(), String::new());
    let (mut closing, purpose) = (String::new(), args.options.purpose.unwrap_or_default());
    for table in &tables {
        let queries = console::read_queries(table, args.options.queries.as_deref())?;
        let profile = &table.profile_with(queries.as_ref())?;
        let workload = workload(table.keys(), queries.as_ref().map(LoadedTable::keys), args.count as usize);
        let (study, entries) = console::with_progress("exploring", |report| {
            let study = Study::new(profile, &args.options.layers.clone().unwrap_or_default(), purpose, report);
            let entries = field::measure(profile, &study, &workload, report);
            entries.map(|entries| (study, entries))
        })?;
        let (keys, key_type) = (profile.len(), profile.identity.key_type.name());
        let results = Results {
            table: table.name.clone(),
            keys,
            table_bytes: profile.bytes(),
            key_type,
            queries: workload.queries.len(),
            entries,
            votes: study.votes,
        };
        let advice = Advice::new(&results, purpose);
        text += &(advice.answer() + &show::table(table) + &advice.detail());
        closing += &advice.recommendation(table);
        if args.report.is_some() {
            // The SY-RMI at the default budget, where there is one.
            let shown = study
                .subjects
                .iter()
                .find(|it| it.kind == Kind::SyRmi && it.percent >= Some(0.7))
                .unwrap_or(&study.subjects[0]);
            let vote = results.votes.iter().find(|vote| Some(vote.0) == shown.percent);
            sections += &report::of_study(table, &results, &shown.model, vote);
        }
        all.push(results);
    }
    if let Some(path) = args.report {
        let page = report::page("rmi-opt bench", sections);
        signals::deferred(|| guard.write(&path, |out| out.write_all(page.as_bytes())))?;
        text += &(show::written(&[path]) + "\n");
    }
    match (args.json, args.csv) {
        (true, _) => {
            Ok(show::json(&serde_json::json!({ "tables": all.iter().map(Results::json).collect::<Vec<_>>() })))
        }
        (_, true) => results::csv(&all).map_err(|why| Error::Internal(why.to_string())),
        _ => Ok(text + &closing),
    }
}

/// The queries. Their answers are left for `partition_point` to give.
fn workload(keys: Keys, own: Option<Keys>, count: usize) -> Workload {
    match own {
        Some(own) => Workload { queries: (0..own.len()).map(|i| own.lead(i)).collect(), answers: Vec::new() },
        None => Workload::new(keys, count, 1),
    }
}
