//! The commands over saved models: `emit`, `inspect`, `verify` and `query`.

use super::args::{Reading, Styling};
use super::{console, show, train};
use crate::input::{ReadOptions, Table, parse_key};
use crate::stored::{Guard, Pending, Saved, model_file};
use crate::{Error, Key, Mismatch, Result};
use rmi_opt_optimizer::{Named, with_keys};
use rmi_opt_runtime::Index;
use serde_json::json;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Emit {
    /// A file that `train --save` wrote
    model: PathBuf,
    /// The module to write [default: the model's name with .rs, here]
    #[arg(long, short, value_name = "FILE.rs")]
    out: Option<PathBuf>,
    /// Overwrite files that rmi-opt did not write
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    styling: Styling,
}

pub fn emit(args: Emit) -> Result<String> {
    let style = args.styling.style()?;
    let mut model = model_file::read(&args.model)?;
    model.style = style.or(model.style);
    let out = args.out.unwrap_or_else(|| format!("{}.rs", train::module_name(&args.model)).into());
    let written = Pending::new(&model, &out, &Guard { inputs: vec![args.model], force: args.force })?.commit()?;
    Ok(show::written(&written) + &train::usage(&model, &out))
}

#[derive(clap::Args)]
pub struct Inspect {
    /// A saved model, or a table
    file: PathBuf,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    reading: Reading,
}

pub fn inspect(args: &Inspect) -> Result<String> {
    let by_name = args.file.extension().is_some_and(|extension| extension == "rmi");
    if by_name || args.file.is_file() && model_file::is_model(&args.file).map_err(Error::reading(&args.file))? {
        Ok(describe_model(&model_file::read(&args.file)?, args.json))
    } else {
        describe_table(&console::read(&args.file, &args.reading.options())?, args.json)
    }
}

fn describe_model(model: &Saved, as_json: bool) -> String {
    let (trained, table) = (&model.trained, model.trained.table);
    let (fingerprint, command) = (format!("{:016x}", table.checksum), rmi_opt_codegen::shell_words(&model.command()));
    if as_json {
        return show::json(&json!({
            "kind": "model",
            "config": model.trained.config.to_string(),
            "branching_factor": trained.branching_factor(),
            "bytes": trained.bytes(),
            "keys": table.len,
            "key_type": table.key_type.name(),
            "fingerprint": fingerprint,
            "embeds_keys": model.keys.is_some(),
            "command": command,
        }));
    }
    let embedded = if model.keys.is_some() { ", embedded" } else { "" };
    [
        show::entry(
            "Model",
            format!(
                "{}, with {} leaves or segments",
                model.trained.config.to_string(),
                show::count(trained.branching_factor())
            ),
        ),
        show::entry(
            "Size",
            format!(
                "{} bytes, {} of the table",
                show::count(trained.bytes()),
                show::share(trained.bytes(), table.len * table.key_type.bytes())
            ),
        ),
        show::entry("Search", format!("{}; in batches {}", trained.single.name(), trained.batch.name())),
        show::entry(
            "Table",
            format!("{} {} keys{embedded}, fingerprint {fingerprint}", show::count(table.len), table.key_type),
        ),
        show::entry("Remake", command),
    ]
    .concat()
}

fn describe_table(table: &Table, as_json: bool) -> Result<String> {
    let (keys, fingerprint) = (table.keys(), format!("{:016x}", table.profile()?.identity.checksum));
    let (distinct, longest) = with_keys!(keys, keys => {
        keys.chunk_by(|a, b| a == b).fold((0, 0), |(runs, longest), run| (runs + 1, run.len().max(longest)))
    });
    let quartiles = [0, 1, 2, 3, 4].map(|i| keys.text(((keys.len() - 1) as u64 * i / 4) as usize));
    if as_json {
        return Ok(show::json(&json!({
            "kind": "table",
            "format": table.format,
            "keys": keys.len(),
            "key_type": keys.key_type().name(),
            "table_bytes": keys.as_bytes().len(),
            "distinct": distinct,
            "longest_run": longest,
            "quartiles": quartiles,
            "fingerprint": fingerprint,
        })));
    }
    Ok([
        show::table(table),
        show::entry(
            "Repeats",
            format!("{} distinct keys; the longest run has {}", show::count(distinct), show::count(longest)),
        ),
        show::entry("Spread", format!("quartiles {}", quartiles[1..4].join(", "))),
        show::entry("Identity", format!("fingerprint {fingerprint}")),
    ]
    .concat())
}

/// A saved model and its table.
#[derive(clap::Args)]
pub struct Subject {
    /// A file that `train --save` wrote
    model: PathBuf,
    /// The table that it was trained on
    data: PathBuf,
    #[command(flatten)]
    reading: Reading,
}

impl Subject {
    /// The table is read as the model's key type, unless another is given.
    fn open(&self) -> Result<(Saved, Table<'static>)> {
        let (model, options) = (model_file::read(&self.model)?, self.reading.options());
        let typed =
            ReadOptions { key_type: options.key_type.or(Some(model.trained.table.key_type)), ..options.clone() };
        let table = console::read(&self.data, &typed).or_else(|error| match Table::read(&self.data, &options) {
            // If it is a sound table of another type, `bind` says so.
            Ok(table) if self.data.is_file() => Ok(table),
            _ => Err(error),
        })?;
        Ok((model, table))
    }

    fn mismatch(&self, table: &Table, why: Mismatch) -> Error {
        Error::Table { name: table.name.clone(), reason: format!("it does not match {}: {why}", self.model.display()) }
    }
}

pub fn verify(args: &Subject) -> Result<String> {
    let (model, table) = args.open()?;
    let checked = console::with_progress(
        "verifying",
        |_| with_keys!(table.keys(), keys => Index::bind(&model.trained, keys)?.verify()),
    );
    checked.map_err(|why| args.mismatch(&table, why))?;
    Ok(show::entry(
        "OK",
        format!(
            "{} is exact on all {} keys of {}",
            model.trained.config.to_string(),
            show::count(model.trained.table.len),
            table.name
        ),
    ))
}

#[derive(clap::Args)]
pub struct Query {
    #[command(flatten)]
    subject: Subject,
    /// The keys to look up
    #[arg(required = true, allow_negative_numbers = true, value_name = "KEY", help_heading = "Arguments")]
    keys: Vec<String>,
    /// Print a JSON array
    #[arg(long, help_heading = "Options")]
    json: bool,
}

/// The lower bound, the upper bound, the first equal position and the predecessor of each query.
fn answer<K: Key + bytemuck::Pod>(
    model: &Saved,
    keys: &[K],
    queries: &[u64],
) -> Result<Vec<[Option<usize>; 4]>, Mismatch> {
    let index = Index::bind(&model.trained, keys)?;
    let queries = queries.iter().map(|bits| bytemuck::pod_read_unaligned(&bits.to_le_bytes()[..size_of::<K>()]));
    let (len, queries) = (queries.len(), queries.collect::<Vec<K>>());
    let (mut lower, mut upper, mut found) = (vec![0; len], vec![0; len], vec![None; len]);
    index.lower_bound_batch(&queries, &mut lower);
    index.upper_bound_batch(&queries, &mut upper);
    index.find_batch(&queries, &mut found);
    Ok((0..len).map(|i| [Some(lower[i]), Some(upper[i]), found[i], upper[i].checked_sub(1)]).collect())
}

pub fn query(args: &Query) -> Result<String> {
    let (model, table) = args.subject.open()?;
    let queries =
        args.keys.iter().map(|key| parse_key(key, model.trained.table.key_type)).collect::<Result<Vec<_>, _>>();
    let queries = queries.map_err(Error::InvalidOption)?;
    let answers = with_keys!(table.keys(), keys => answer(&model, keys, &queries))
        .map_err(|why| args.subject.mismatch(&table, why))?;
    let answers = args.keys.iter().zip(answers);
    if args.json {
        let object = |(key, [lower, upper, find, predecessor]): (&String, [Option<usize>; 4])| json!({ "key": key, "lower_bound": lower, "upper_bound": upper, "find": find, "predecessor": predecessor });
        return Ok(show::json(&answers.map(object).collect()));
    }
    let mut rows = vec![show::cells(["key", "lower_bound", "upper_bound", "find", "predecessor"])];
    let cell = |position: Option<usize>| position.map_or("-".into(), |position| position.to_string());
    rows.extend(answers.map(|(key, positions)| [key.clone()].into_iter().chain(positions.map(cell)).collect()));
    Ok(show::grid(&rows, 1, None))
}
