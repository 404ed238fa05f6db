//! The commands over index files and saved models: `emit`, `inspect` and `verify`.

use super::args::{Mapping, Reading, Styling};
use super::binding::{joined, mismatch, read_its_table};
use super::{console, layout, rows, show, signals, train, usage};
use crate::ask::searcher;
use crate::settings::{Configs, Settings};
use crate::stored::{Guard, Pending, Saved, Style, model_file};
use crate::table::LoadedTable;
use crate::training::Training;
use crate::{Error, Result};
use rmi_opt_index::internal::{Field, MAGIC, Part};
use rmi_opt_optimizer::{Family, branching_factor};
use rmi_opt_runtime::{Index, with_key_type};
use rmi_opt_table::{Named, with_keys};
use serde_json::{Value, json};
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Emit {
    /// A file that `train --save` or `--index` wrote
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
    model.about.style = style.or(model.about.style);
    model.module_warning().into_iter().for_each(console::warning);
    let out = args.out.unwrap_or_else(|| format!("{}.rs", train::module_name(&args.model)).into());
    let module = Pending::new(&model, &out, &Guard { inputs: vec![args.model], force: Some(args.force) })?;
    let written = signals::deferred(|| module.commit())?;
    Ok(show::written(&written) + "\n" + &usage::of_module(&model, &out))
}

#[derive(clap::Args)]
pub struct Inspect {
    /// An index file, a saved model, or a table
    file: PathBuf,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    mapping: Mapping,
    #[command(flatten)]
    reading: Reading,
}

pub fn inspect(args: &Inspect) -> Result<String> {
    let by_name = args.file.extension().is_some_and(|extension| extension == "rmi");
    if by_name || args.file.is_file() && is_model(&args.file).map_err(Error::reading(&args.file))? {
        Ok(describe_model(&model_file::read_or_map(&args.file)?, args.json))
    } else {
        describe_table(&console::read(&args.file, &args.mapping.options(&args.reading))?, args.json)
    }
}

/// Whether the file starts as a model does.
fn is_model(path: &Path) -> io::Result<bool> {
    let mut start = Vec::new();
    File::open(path)?.take(MAGIC.len() as u64).read_to_end(&mut start)?;
    Ok(start == MAGIC)
}

fn describe_model(model: &Saved, as_json: bool) -> String {
    let (indexes, table, command) = (model.indexes(), model.table(), model.command());
    let (checksum, leaves) =
        (format!("{:016x}", table.checksum), |it: &Part| branching_factor(it.config.family, &it.model));
    if as_json {
        return show::json(&json!({
            "kind": "model",
            "config": model.config().to_string(),
            "branching_factor": indexes.parts().into_iter().map(leaves).sum::<usize>(),
            "bytes": indexes.bytes(),
            "keys": table.len,
            "key_type": table.key_type.name(),
            "fingerprint": checksum,
            "embeds_keys": indexes.has_keys(),
            "packed": indexes.are_packed(),
            "key_bytes": indexes.has_keys().then(|| indexes.key_bytes()),
            "columns": columns_json(model),
            "command": rmi_opt_codegen::shell_words(&command),
        }));
    }
    let describe = |(family, part): (Option<&str>, &Part)| {
        let kind = format!("{}, with {} leaves or segments", part.config, show::count(leaves(part)));
        let search = format!("{}; in batches {}", part.single.name(), part.batch.name());
        let packed = || show::packed(part.key_bytes(), part.bytes(), part.table.len * part.table.key_type.bytes());
        let how =
            if part.packing.is_some() { layout::entry("Packed", packed()) } else { layout::entry("Search", search) };
        layout::entry(family.unwrap_or("Model"), kind) + &how
    };
    let share = show::share(indexes.bytes(), table.len * table.key_type.bytes());
    let held = if indexes.has_keys() { ", embedded" } else { "" };
    [
        model.parts().into_iter().map(describe).collect(),
        layout::entry("Size", format!("{} bytes, {share} of the table", show::count(indexes.bytes()))),
        layout::entry(
            "Table",
            format!("{} {} keys{held}, checksum {checksum}", show::count(table.len), table.key_type),
        ),
        show::meaning(&model.about.schema.key, table.key_type),
        show::values(model),
        rows::first_and_last(model),
        layout::entry("Remake", "its module with:"),
        layout::command(&command),
    ]
    .concat()
}

fn columns_json(model: &Saved) -> Value {
    let column = |it: &Field| json!({ "name": it.field, "header": it.name, "type": it.type_name() });
    model.contents().columns.iter().map(column).collect()
}

/// A table's map as `train` would lay it out, but with no model.
fn laid_out(table: &LoadedTable) -> Result<Saved> {
    let settings =
        &Settings { config: Some(Configs::One(Family::Uniform.into())), reproducible: true, ..Settings::default() };
    let request = &settings.job()?.request;
    Ok(Training { table, queries: None, settings, request, folder: None, report: &|_| {} }.run(Style::default())?.0)
}

fn describe_table(table: &LoadedTable, as_json: bool) -> Result<String> {
    let (keys, checksum) = (table.keys(), format!("{:016x}", table.profile()?.identity.checksum));
    let (distinct, longest) = with_keys!(keys, keys => {
        keys.chunk_by(|a, b| a == b).fold((0, 0), |(runs, longest), run| (runs + 1, run.len().max(longest)))
    });
    let quartiles = [0, 1, 2, 3, 4].map(|i| table.data.key(((keys.len() - 1) as u64 * i / 4) as usize));
    let map = table.data.map.as_ref().map(|_| laid_out(table)).transpose()?;
    if as_json {
        return Ok(show::json(&json!({
            "kind": "table",
            "format": table.data.format,
            "keys": keys.len(),
            "key_type": keys.key_type().name(),
            "table_bytes": keys.as_bytes().len(),
            "distinct": distinct,
            "longest_run": longest,
            "columns": map.as_ref().map_or(json!([]), columns_json),
            "quartiles": quartiles.map(|key| key.to_string()),
            "fingerprint": checksum,
        })));
    }
    Ok([
        show::table(table),
        map.map(|map| show::values(&map) + &rows::first_and_last(&map)).unwrap_or_default(),
        layout::entry(
            "Repeats",
            format!("{} distinct keys; the longest run has {}", show::count(distinct), show::count(longest)),
        ),
        layout::entry(
            "Spread",
            format!("quartiles {}", quartiles.map(|key| table.data.schema.key.spell(key))[1..4].join(", ")),
        ),
        layout::entry("Identity", format!("checksum {checksum}")),
    ]
    .concat())
}

#[derive(clap::Args)]
pub struct Verify {
    /// A file that `train --index` or `--save` wrote
    model: PathBuf,
    /// The table that it was trained on. A file that holds its keys, as an index file does, needs none
    data: Vec<PathBuf>,
    #[command(flatten)]
    reading: Reading,
}

pub fn verify(args: &Verify) -> Result<String> {
    let model = model_file::read_or_map(&args.model)?;
    let table =
        (!args.data.is_empty()).then(|| read_its_table(&model, &args.data, &args.reading.options())).transpose()?;
    let indexes = joined(&model, &args.model, table.as_ref())?;
    let searcher = searcher(&indexes, &args.model)?;
    let checked = console::with_progress("verifying", |_| {
        with_key_type!(model.table().key_type, K => searcher.verify::<K>())?;
        // The file's own keys have passed, so it is enough that these are the same.
        let other = table.as_ref().filter(|_| model.indexes().has_keys()).map(LoadedTable::keys);
        let plain = Part::plain(model.table());
        other.map_or(Ok(()), |keys| with_keys!(keys, keys => Index::bind(plain.spec(), keys)?.verify()))
    });
    let name = table.as_ref().map_or_else(|| args.model.display().to_string(), |table| table.name.clone());
    checked.map_err(|why| mismatch(&name, &args.model, why))?;
    let keys = show::count(model.table().len);
    Ok(layout::entry("OK", format!("{} is exact on all {keys} keys of {name}", model.config())))
}
