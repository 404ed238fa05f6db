//! The commands over saved models: `emit`, `inspect` and `verify`.

use super::args::{Reading, Styling};
use super::outcome::usage;
use super::{console, layout, show, train};
use crate::stored::{Guard, Pending, Saved, model_file};
use crate::table::LoadedTable;
use crate::{Error, Mismatch, Result};
use rmi_opt_input::ReadOptions;
use rmi_opt_optimizer::{Named, with_keys};
use rmi_opt_runtime::Index;
use serde_json::json;
use std::path::{Path, PathBuf};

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
    Ok(show::written(&written) + "\n" + &usage(&model, &out))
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
    let (checksum, command) = (format!("{:016x}", table.checksum), rmi_opt_codegen::shell_words(&model.command()));
    if as_json {
        return show::json(&json!({
            "kind": "model",
            "config": model.trained.config.to_string(),
            "branching_factor": trained.branching_factor(),
            "bytes": trained.bytes(),
            "keys": table.len,
            "key_type": table.key_type.name(),
            "fingerprint": checksum,
            "embeds_keys": model.keys.is_some(),
            "command": command,
        }));
    }
    let embedded = if model.keys.is_some() { ", embedded" } else { "" };
    [
        layout::entry(
            "Model",
            format!("{}, with {} leaves or segments", trained.config, show::count(trained.branching_factor())),
        ),
        layout::entry(
            "Size",
            format!(
                "{} bytes, {} of the table",
                show::count(trained.bytes()),
                show::share(trained.bytes(), table.len * table.key_type.bytes())
            ),
        ),
        layout::entry("Search", format!("{}; in batches {}", trained.single.name(), trained.batch.name())),
        layout::entry(
            "Table",
            format!("{} {} keys{embedded}, checksum {checksum}", show::count(table.len), table.key_type),
        ),
        show::meaning(&model.meaning, table.key_type),
        show::values(model.map.as_ref().zip(model.keys())),
        layout::entry("Remake", "its module with:"),
        layout::command(&model.command()),
    ]
    .concat()
}

fn describe_table(table: &LoadedTable, as_json: bool) -> Result<String> {
    let (keys, checksum) = (table.keys(), format!("{:016x}", table.profile()?.identity.checksum));
    let (distinct, longest) = with_keys!(keys, keys => {
        keys.chunk_by(|a, b| a == b).fold((0, 0), |(runs, longest), run| (runs + 1, run.len().max(longest)))
    });
    let quartiles = [0, 1, 2, 3, 4].map(|i| table.data.key(((keys.len() - 1) as u64 * i / 4) as usize));
    if as_json {
        return Ok(show::json(&json!({
            "kind": "table",
            "format": table.data.format,
            "keys": keys.len(),
            "key_type": keys.key_type().name(),
            "table_bytes": keys.as_bytes().len(),
            "distinct": distinct,
            "longest_run": longest,
            "quartiles": quartiles.map(|key| key.to_string()),
            "fingerprint": checksum,
        })));
    }
    Ok([
        show::table(table),
        layout::entry(
            "Repeats",
            format!("{} distinct keys; the longest run has {}", show::count(distinct), show::count(longest)),
        ),
        layout::entry(
            "Spread",
            format!("quartiles {}", quartiles.map(|key| table.data.meaning.spell(key))[1..4].join(", ")),
        ),
        layout::entry("Identity", format!("checksum {checksum}")),
    ]
    .concat())
}

#[derive(clap::Args)]
pub struct Verify {
    /// A file that `train --save` wrote
    model: PathBuf,
    /// The table that it was trained on
    data: PathBuf,
    #[command(flatten)]
    reading: Reading,
}

/// Reads a model's table as it was read for training, unless it has been converted since.
pub fn read_its_table(model: &Saved, path: &Path, given: &ReadOptions) -> Result<LoadedTable<'static>> {
    let typed = ReadOptions { key_type: Some(model.trained.table.key_type), ..ReadOptions::default() };
    let as_trained =
        given.clone().or(ReadOptions::from_words(&model.origin[model.origin.len().min(1)..])).or(typed.clone());
    // The last finds a sound table of another type, which `bind` then names.
    let others = [given.clone().or(typed), given.clone()];
    console::read(path, &as_trained).or_else(|error| {
        others.iter().filter(|_| path.is_file()).find_map(|options| console::read(path, options).ok()).ok_or(error)
    })
}

pub fn mismatch(table: &str, model: &Path, why: Mismatch) -> Error {
    Error::Table { name: table.into(), reason: format!("it does not match {}: {why}", model.display()) }
}

pub fn verify(args: &Verify) -> Result<String> {
    let model = model_file::read(&args.model)?;
    let table = read_its_table(&model, &args.data, &args.reading.options())?;
    let checked = console::with_progress(
        "verifying",
        |_| with_keys!(table.keys(), keys => Index::bind(model.trained.spec(), keys)?.verify()),
    );
    checked.map_err(|why| mismatch(&table.name, &args.model, why))?;
    Ok(layout::entry(
        "OK",
        format!(
            "{} is exact on all {} keys of {}",
            model.trained.config,
            show::count(model.trained.table.len),
            table.name
        ),
    ))
}
