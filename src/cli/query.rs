//! `rmi-opt query`.

use super::args::Reading;
use super::models::{mismatch, read_its_table};
use super::{layout, show};
use crate::stored::model_file;
use crate::table::LoadedTable;
use crate::{Error, Key, Mismatch, Result};
use rmi_opt_input::{AnyKey, Map, Meaning, Origin, ValueColumn, ValueType, decode};
use rmi_opt_optimizer::{Contender, Keys, Pace, Trained, with_keys};
use rmi_opt_runtime::Index;
use serde_json::{Value, json};
use std::io::{IsTerminal, Read, stdin};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Query {
    /// A file that `train --save` wrote
    model: PathBuf,
    /// The table that it was trained on. A model that holds its keys, as a map does, needs none
    #[arg(allow_negative_numbers = true)]
    data: Option<PathBuf>,
    /// The keys to look up, spelt as the table's are [default: the lines of standard input]
    #[arg(allow_negative_numbers = true, value_name = "KEY")]
    keys: Vec<String>,
    /// Print a JSON array
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    reading: Reading,
}

/// The positions that one key has in the table.
struct Answer {
    lower_bound: usize,
    upper_bound: usize,
    find: Option<usize>,
    predecessor: Option<usize>,
}

fn answers<K: Key + bytemuck::Pod>(model: &Trained, keys: &[K], queries: &[AnyKey]) -> Result<Vec<Answer>, Mismatch> {
    Index::bind(model.spec(), keys)?;
    // A contender has the lookups compiled for every key type already.
    let index = Contender::of_model(model, Keys::of(keys));
    let lower_bounds = |queries: &[K]| index.answers(Pace::Batch, Keys::of(queries));
    let queries: Vec<K> = queries.iter().map(AnyKey::get).collect();
    let successors: Vec<K> = queries.iter().map(|key| key.successor().unwrap_or(*key)).collect();
    let answer = |((key, lower_bound), after): ((&K, usize), usize)| {
        let upper_bound = key.successor().map_or(keys.len(), |_| after);
        let find = (keys.get(lower_bound) == Some(key)).then_some(lower_bound);
        Answer { lower_bound, upper_bound, find, predecessor: upper_bound.checked_sub(1) }
    };
    Ok(queries.iter().zip(lower_bounds(&queries)).zip(lower_bounds(&successors)).map(answer).collect())
}

/// The keys as they were typed, or else as standard input has them.
fn spelt_keys(words: &[String], data: Option<&Path>) -> Result<Vec<String>> {
    if !words.is_empty() && words != ["-"] {
        return Ok(words.to_vec());
    } else if data == Some(Path::new("-")) || words.is_empty() && stdin().is_terminal() {
        return Err(Error::InvalidOption(
            "no keys to look up; name some, or send them to standard input, one on each line".into(),
        ));
    }
    let mut bytes = Vec::new();
    stdin().read_to_end(&mut bytes).map_err(Error::reading(Path::new("standard input")))?;
    let text = String::from_utf8_lossy(&decode(&bytes)).into_owned();
    let keys: Vec<String> = text.lines().map(str::trim).filter(|line| !line.is_empty()).map(String::from).collect();
    if keys.is_empty() {
        return Err(Error::InvalidOption("standard input has no keys; name some, or send one on each line".into()));
    }
    Ok(keys)
}

/// The row of a map that `get` gives.
fn row(map: &Map, answer: &Answer) -> Option<usize> {
    match &map.origins {
        Some(origins) => answer.predecessor.filter(|&row| origins[row] != Origin::Gap),
        None => answer.find,
    }
}

/// A value as JSON has it. A float that is not finite becomes text.
fn json_value(column: &ValueColumn, row: usize) -> Value {
    let Some(text) = column.text(row) else { return Value::Null };
    let is_text = matches!(column.value_type, ValueType::Str | ValueType::Char);
    serde_json::from_str(&text).ok().filter(|_| !is_text).unwrap_or(text.into())
}

fn to_json(key: &str, answer: &Answer, map: Option<&Map>) -> Value {
    let Answer { lower_bound, upper_bound, find, predecessor } = answer;
    let mut object = json!({ "key": key, "lower_bound": lower_bound, "upper_bound": upper_bound, "find": find, "predecessor": predecessor });
    if let Some(map) = map {
        object["value"] = row(map, answer).map_or(Value::Null, |row| match &map.values[..] {
            [column] => json_value(column, row),
            columns => columns.iter().map(|column| (column.name.clone(), json_value(column, row))).collect(),
        });
    }
    object
}

/// A key's values in a map, or else its positions.
fn cells(key: &str, answer: &Answer, map: Option<&Map>) -> Vec<String> {
    let positions = [Some(answer.lower_bound), Some(answer.upper_bound), answer.find, answer.predecessor];
    let cells: Vec<Option<String>> = match map {
        Some(map) => map.values.iter().map(|column| column.text(row(map, answer)?)).collect(),
        None => positions.map(|position| position.map(|position| position.to_string())).into(),
    };
    [key.into()]
        .into_iter()
        .chain(cells.into_iter().map(|cell| cell.map_or("-".into(), |cell| layout::printable(&cell))))
        .collect()
}

pub fn run(args: &Query) -> Result<String> {
    let model = model_file::read(&args.model)?;
    let (key_type, map) = (model.trained.table.key_type, model.map.as_ref());
    // Where no table is needed, a word that names no file is the first key.
    let is_table =
        |path: &&Path| model.keys.is_none() || path.exists() || *path == Path::new("-") && !args.keys.is_empty();
    let data = args.data.as_deref().filter(is_table);
    let first = args.data.iter().filter(|_| data.is_none()).map(|word| word.to_string_lossy().into());
    let no_table =
        || Error::InvalidOption(format!("{} does not hold its keys; name its table after it", args.model.display()));
    let table = data.map(|path| read_its_table(&model, path, &args.reading.options())).transpose()?;
    let keys = table.as_ref().map(LoadedTable::keys).or(model.keys()).ok_or_else(no_table)?;
    let spelt = spelt_keys(&first.chain(args.keys.iter().cloned()).collect::<Vec<_>>(), data)?;
    // A model of bare keys knows no spelling, but the table's text may.
    let meaning = table
        .as_ref()
        .filter(|_| model.meaning == Meaning::default())
        .map_or(&model.meaning, |table| &table.data.meaning);
    let queries = spelt.iter().map(|key| meaning.parse_query(key, key_type));
    let queries = queries.collect::<Result<Vec<_>, _>>().map_err(Error::InvalidOption)?;
    let answers = with_keys!(keys, keys => answers(&model.trained, keys, &queries));
    let answers =
        answers.map_err(|why| mismatch(table.as_ref().map_or("its table", |table| &table.name), &args.model, why))?;
    let answers = spelt.iter().zip(&answers);
    if args.json {
        return Ok(show::json(&answers.map(|(key, answer)| to_json(key, answer, map)).collect()));
    }
    let headings = match map {
        Some(map) => {
            ["key".into()].into_iter().chain(map.values.iter().map(|column| layout::printable(&column.name))).collect()
        }
        None => layout::cells(["key", "lower_bound", "upper_bound", "find", "predecessor"]),
    };
    let rows: Vec<_> = [headings].into_iter().chain(answers.map(|(key, answer)| cells(key, answer, map))).collect();
    Ok(layout::grid(&rows, if map.is_some() { usize::MAX } else { 1 }, None))
}
