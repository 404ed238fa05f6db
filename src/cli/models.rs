//! The commands over index files and saved models: `emit`, `inspect` and `verify`.

use super::args::{Flags, TakesOptions};
use super::binding::{joined, mismatch, read_its_table};
use super::{console, layout, rows, show, signals, terms, train, usage};
use crate::ask::searcher;
use crate::loaded::LoadedTable;
use crate::options::{MAPS, READING};
use crate::stored::{Guard, Pending, model_file, module_warning, remake};
use crate::{Error, Mismatch, Result};
use rmi_opt_input::Spelling;
use rmi_opt_optimizer::{Config, Ordinals, branching_factor};
use rmi_opt_table::{Grouping, MAGIC, Named, Part, Table, ValueColumn, with_keys};
use serde_json::{Value, json};
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Emit {
    /// An index file, or a model that `train --save` wrote
    model: PathBuf,
    /// The module to write [default: the model's name with .rs, here]
    #[arg(long, short, value_name = "FILE.rs")]
    out: Option<PathBuf>,
    /// Overwrite files that rmi-opt did not write
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    options: Flags<Self>,
}

impl TakesOptions for Emit {
    const FLAGS: &[&str] = &["c-abi", "runtime-path"];
}

pub fn emit(args: Emit) -> Result<String> {
    let mut model = model_file::read(&args.model)?;
    args.options.style(&mut model.recipe);
    module_warning(&model, true).into_iter().for_each(console::warning);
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
    options: Flags<Self>,
}

impl TakesOptions for Inspect {
    const FLAGS: &[&str] = &[MAPS, READING];
}

pub fn inspect(args: &Inspect) -> Result<String> {
    let by_name = args.file.extension().is_some_and(|extension| extension == "rmi");
    if by_name || args.file.is_file() && is_model(&args.file).map_err(Error::reading(&args.file))? {
        args.options.refuse(|_| true, "is for reading a table, and this file is an index file or a saved model")?;
        Ok(describe_model(&model_file::read_or_map(&args.file)?, args.json))
    } else {
        describe_table(&console::read(&args.file, &args.options)?, args.json)
    }
}

/// Whether the file starts as a model does.
fn is_model(path: &Path) -> io::Result<bool> {
    let mut start = Vec::new();
    File::open(path)?.take(MAGIC.len() as u64).read_to_end(&mut start)?;
    Ok(start == MAGIC)
}

fn describe_model(model: &Table, as_json: bool) -> String {
    let (table, command, parts) = (model.identity, remake(model), show::parts(model));
    let checksum = format!("{:016x}", table.checksum);
    let leaves =
        |config: &str, part: &Part| config.parse().map_or(0, |it: Config| branching_factor(it.family, part.model()));
    if as_json {
        return show::json(&json!({
            "kind": "model",
            "config": model.recipe.config,
            "branching_factor": parts.iter().map(|(_, config, part)| leaves(config, part)).sum::<usize>(),
            "bytes": model.model_bytes(),
            "keys": table.len,
            "key_type": model.key_type().name(),
            "fingerprint": checksum,
            "embeds_keys": model.has_keys(),
            "packed": model.is_packed(),
            "key_bytes": model.has_keys().then(|| model.key_bytes()),
            "columns": columns_json(model),
            "groups": show::groups_json(model),
            "command": rmi_opt_codegen::shell_words(&command),
        }));
    }
    let describe = |(family, config, part): (Option<&str>, &str, &Part)| {
        let kind = config.parse().map_or(config.into(), |it: Config| terms::model(it.family));
        let (single, batch) = (part.single.name(), part.batch.name());
        let search = format!("{single}, and in batches {batch}: how the keys round a guess are searched");
        let packed = || show::packed(part.key_bytes(), part.bytes(), part.plain_bytes());
        let how =
            if part.packing().is_some() { layout::entry("Packed", packed()) } else { layout::entry("Search", search) };
        layout::entry(family.unwrap_or("Model"), kind) + &how
    };
    let share = show::share_of_keys(model.model_bytes(), model.plain_bytes());
    let held = if model.has_keys() { ", embedded" } else { "" };
    [
        parts.into_iter().map(describe).collect(),
        layout::entry("Size", format!("{} bytes{share}", show::count(model.model_bytes()))),
        layout::entry(
            "Table",
            format!("{} {} keys{held}, checksum {checksum}", show::count(table.len), model.key_type()),
        ),
        show::meaning(&model.schema.key, model.key_type()),
        show::values(model),
        rows::first_and_last(model),
        layout::entry("Remake", "its module with:"),
        layout::command(&command),
    ]
    .concat()
}

fn columns_json(model: &Table) -> Value {
    let column = |it: &ValueColumn| json!({ "name": it.field, "header": it.name, "type": it.type_name() });
    model.columns.iter().map(column).collect()
}

fn describe_table(table: &LoadedTable, as_json: bool) -> Result<String> {
    let (keys, checksum) = (table.keys(), format!("{:016x}", table.profile()?.identity.checksum));
    // With groups, a key repeats only within its own group, and the keys have no one order.
    let grouping = table.data.groups.as_ref();
    let runs = grouping
        .map_or(vec![0..keys.len(); 1], |it| (0..it.count()).map(|group| it.groups().positions(group)).collect());
    let exact = grouping.map(Grouping::whole_keys).filter(|whole| !whole.is_empty()).unwrap_or(keys);
    let (distinct, longest) = with_keys!(exact, keys => {
        let repeats = runs.into_iter().flat_map(|run| keys[run].chunk_by(|a, b| a == b));
        repeats.fold((0, 0), |(runs, longest), run| (runs + 1, run.len().max(longest)))
    });
    let quartile = |i: u64| keys.get(((keys.len() - 1) as u64 * i / 4) as usize);
    let quartiles = grouping.is_none().then(|| [0, 1, 2, 3, 4].map(quartile));
    if as_json {
        return Ok(show::json(&json!({
            "kind": "table",
            "format": table.data.format,
            "keys": keys.len(),
            "key_type": table.data.key_type().name(),
            "table_bytes": keys.as_bytes().len(),
            "distinct": distinct,
            "longest_run": longest,
            "columns": columns_json(&table.data),
            "groups": show::groups_json(&table.data),
            "quartiles": quartiles.map(|all| all.map(|key| key.to_string())),
            "fingerprint": checksum,
        })));
    }
    Ok([
        show::table(table),
        show::values(&table.data),
        rows::first_and_last(&table.data),
        layout::entry(
            "Repeats",
            format!("{} distinct keys; the longest run has {}", show::count(distinct), show::count(longest)),
        ),
        quartiles.map_or(String::new(), |all| {
            let spelt = all.map(|key| layout::printable(&table.data.schema.key.spell(key)));
            layout::entry("Spread", format!("quartiles {}", spelt[1..4].join(", ")))
        }),
        layout::entry("Identity", format!("checksum {checksum}")),
    ]
    .concat())
}

#[derive(clap::Args)]
pub struct Verify {
    /// An index file, or a model that `train --save` wrote
    model: PathBuf,
    /// The table that the model was trained on. An index file holds its keys, and needs no table
    data: Vec<PathBuf>,
    #[command(flatten)]
    options: Flags<Self>,
}

impl TakesOptions for Verify {
    const FLAGS: &[&str] = &[READING];
}

pub fn verify(args: &Verify) -> Result<String> {
    args.options.refuse(|_| args.data.is_empty(), "is for reading a table, and no table is named")?;
    let model = model_file::read_or_map(&args.model)?;
    let table = (!args.data.is_empty()).then(|| read_its_table(&model, &args.data, &args.options)).transpose()?;
    let other = table.as_ref().filter(|_| model.has_keys()).map(LoadedTable::keys);
    let model = joined(model, &args.model, table.as_ref())?;
    let searcher = searcher(&model, &args.model)?;
    let checked = console::with_progress("verifying", |_| {
        searcher.verify_any_key(&model)?;
        // The file's own keys have passed, so it is enough that the table's keys equal them. NaN could pass for the least.
        let are_equal = other.is_none_or(|keys| keys.identity() == model.identity && keys.first_fault().is_none());
        are_equal.then_some(()).ok_or(Mismatch::Keys)
    });
    let name = table.as_ref().map_or_else(|| args.model.display().to_string(), |table| table.name.clone());
    checked.map_err(|why| mismatch(&name, &args.model, why))?;
    let keys = show::count(model.identity.len);
    Ok(layout::entry("OK", format!("{} is exact on all {keys} keys of {name}", model.recipe.config)))
}
