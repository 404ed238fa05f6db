//! `rmi-opt bench`: the paper's study on the user's tables.

mod race;
mod results;

pub use results::{Entry, Results};

use super::args::Reading;
use super::{console, report, show};
use crate::files::Guard;
use crate::input::{ReadOptions, Table};
use crate::{Error, Key, Result};
use race::Contender;
use rayon::prelude::*;
use rmi_opt_optimizer::{BTree, Keys, Layers, Measures, Progress, Study, Workload, local_reduction_factor, with_keys};
use rmi_opt_runtime::Index;
use rmi_opt_runtime::v2::Source;
use std::path::PathBuf;
use std::time::Instant;

pub const COLUMNS: &str = "\
Columns:
  model      The family, and its budget. At 10% it is the family's best.
  ns         A lookup among independent ones. Models run in this process, so their modules are faster.
  latency    A lookup whose key is picked by the answer before.
  batch      A lookup by lower_bound_batch.
  reduction  The mean percentage of the table that search_bound rules out; local is that within KO-US's parts.
  train      Nanoseconds a key to find and fit the model, exploration included.
  time/ space/ red./  Ratios to the fastest learned model.";

/// Fewer queries than this are repeated, so that a round is long enough to time.
const LEAST_QUERIES: usize = 100_000;

#[derive(clap::Args)]
pub struct Bench {
    /// The tables, in any format that `train` reads
    #[arg(required = true, value_name = "TABLE")]
    tables: Vec<PathBuf>,
    /// Your own queries, in any such format and any order
    #[arg(long, value_name = "FILE")]
    queries: Option<PathBuf>,
    /// Otherwise, this many random ones, half present and half absent
    #[arg(long, value_name = "N", default_value_t = 2_000_000, conflicts_with = "queries", value_parser = clap::value_parser!(u32).range(1..=100_000_000))]
    count: u32,
    /// Explore only these: cdfshop, NAME,NAME,... or TOPS:LEAVES
    #[arg(long)]
    layers: Option<Layers>,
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
    #[arg(long)]
    force: bool,
    /// The threads to train on [default: one for each core]
    #[arg(long, value_name = "N")]
    pub threads: Option<usize>,
    #[command(flatten)]
    reading: Reading,
}

pub fn run(args: Bench) -> Result<String> {
    let guard = Guard { inputs: args.tables.iter().chain(&args.queries).cloned().collect(), force: args.force };
    args.report.iter().try_for_each(|path| guard.check(path))?;
    let tables =
        args.tables.iter().map(|path| console::read(path, &args.reading.options())).collect::<Result<Vec<_>>>()?;
    let profiles = tables.iter().map(Table::profile).collect::<Result<Vec<_>>>()?;
    let (mut all, mut text, mut sections) = (Vec::new(), String::new(), String::new());
    for (table, profile) in tables.iter().zip(&profiles) {
        let workload = workload(&args, table.keys())?;
        let (study, entries) = console::with_progress("exploring", |report| {
            let study = rmi_opt_optimizer::study(profile, &args.layers.clone().unwrap_or_default(), report);
            let entries = with_keys!(table.keys(), keys => measure(keys, &study, &workload, report));
            entries.map(|entries| (study, entries))
        })?;
        let (keys, key_type) = (profile.len(), profile.identity.key_type.name());
        let results = Results {
            table: table.name.clone(),
            keys,
            key_type,
            queries: workload.queries.len(),
            entries,
            votes: study.votes,
        };
        text += &(show::table(table) + &results.text());
        if args.report.is_some() {
            // The SY-RMI at the default budget, where there is one.
            let shown = study
                .subjects
                .iter()
                .find(|it| it.name == "sy-rmi" && it.percent >= Some(0.7))
                .unwrap_or(&study.subjects[0]);
            let vote = results.votes.iter().find(|vote| Some(vote.0) == shown.percent);
            sections += &report::of_study(table, &results, &shown.model, vote);
        }
        all.push(results);
    }
    if let Some(path) = args.report {
        guard.write(&path, |out| out.write_all(report::page("rmi-opt bench", sections).as_bytes()))?;
        text += &show::written(&[path]);
    }
    match (args.json, args.csv) {
        (true, _) => {
            Ok(show::json(&serde_json::json!({ "tables": all.iter().map(Results::json).collect::<Vec<_>>() })))
        }
        (_, true) => results::csv(&all).map_err(|why| Error::Internal(why.to_string())),
        _ => Ok(text),
    }
}

/// The queries. Their answers are left for `partition_point` to give.
fn workload(args: &Bench, keys: Keys) -> Result<Workload> {
    let Some(path) = &args.queries else { return Ok(Workload::new(keys, args.count as usize, 1)) };
    let table = console::read(path, &ReadOptions { key_type: Some(keys.key_type()), ..ReadOptions::default() })?;
    if table.keys().is_empty() {
        return Err(Error::Table {
            name: table.name,
            reason: "it has no queries; give some, or leave out --queries".into(),
        });
    }
    Ok(Workload { queries: (0..table.keys().len()).map(|i| table.keys().at(i)).collect(), answers: Vec::new() })
}

fn measure<K: Key + bytemuck::Pod>(
    keys: &[K],
    study: &Study,
    workload: &Workload,
    report: &(dyn Fn(Progress) + Sync),
) -> Result<Vec<Entry>> {
    let ordinals = workload.queries.iter().cycle().take(workload.queries.len().max(LEAST_QUERIES));
    let queries: Vec<K> = ordinals.map(|&query| K::from_ordinal(query)).collect();
    let by_std = |query: K| keys.partition_point(|&key| key < query);
    let answers: Vec<usize> = queries.par_iter().map(|&query| by_std(query)).collect();

    let start = Instant::now();
    let tree = &BTree::new(keys);
    let baselines = [("partition_point", 0, 0.0), ("b+tree", tree.bytes(), start.elapsed().as_nanos() as f64)];
    let indexes: Vec<_> = study.subjects.iter().map(|subject| Index::unchecked(subject.model.spec(), keys)).collect();
    let mut contenders = vec![
        Contender::new(by_std),
        Contender::new(
            #[inline(always)]
            move |query| tree.lower_bound(query),
        ),
    ];
    contenders.extend(indexes.iter().map(|index| {
        Contender::new(
            #[inline(always)]
            |query| index.lower_bound(query),
        )
        .with_batch(|queries, out| index.lower_bound_batch(queries, out))
    }));
    for (done, contender) in contenders.iter().enumerate() {
        report(Progress { stage: "checking", done, total: contenders.len() });
        if !contender.is_exact(&queries, &answers) {
            let name = done
                .checked_sub(baselines.len())
                .map_or("b+tree".into(), |i| study.subjects[i].model.config.to_string());
            return Err(Error::Internal(format!("{name} gave a wrong answer, which is a bug in rmi-opt")));
        }
    }
    let times = race::race(&contenders, &queries, |done, total| report(Progress { stage: "timing", done, total }));

    let baselines = baselines.into_iter().zip(&times).map(|((name, bytes, ns), &times)| Entry {
        name: name.into(),
        percent: None,
        config: name.into(),
        bytes,
        times,
        learned: false,
        reduction_factor: None,
        local_reduction_factor: None,
        training_ns_per_key: ns / keys.len() as f64,
    });
    let models = study.subjects.par_iter().zip(&times[2..]).map(|(subject, &times)| Entry {
        name: subject.name.clone(),
        percent: subject.percent,
        config: subject.model.config.to_string(),
        bytes: subject.model.bytes(),
        times,
        learned: subject.model.bytes() > 0,
        reduction_factor: Some(Measures::of(&subject.model, Keys::of(keys), workload).reduction_factor),
        local_reduction_factor: local_reduction_factor(&subject.model, workload),
        training_ns_per_key: subject.took.as_nanos() as f64 / keys.len() as f64,
    });
    Ok(baselines.chain(models.collect::<Vec<_>>()).collect())
}
