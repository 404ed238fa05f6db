//! `rmi-opt query`.

use super::args::Reading;
use super::models::{mismatch, read_its_table};
use super::show;
use crate::stored::model_file;
use crate::{Error, Key, Mismatch, Result};
use rmi_opt_input::{AnyKey, decode};
use rmi_opt_optimizer::{Trained, with_keys};
use rmi_opt_runtime::Index;
use serde_json::json;
use std::io::{IsTerminal, Read, stdin};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Query {
    /// A file that `train --save` wrote
    model: PathBuf,
    /// The table that it was trained on
    data: PathBuf,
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
    let index = Index::bind(model, keys)?;
    let answer = |query: &AnyKey| {
        let (key, upper_bound) = (query.get(), index.upper_bound(query.get()));
        Answer {
            lower_bound: index.lower_bound(key),
            upper_bound,
            find: index.find(key),
            predecessor: upper_bound.checked_sub(1),
        }
    };
    Ok(queries.iter().map(answer).collect())
}

/// The keys as they were typed, or else as standard input has them.
fn spelt_keys(words: &[String], data: &Path) -> Result<Vec<String>> {
    if !words.is_empty() && words != ["-"] {
        return Ok(words.to_vec());
    } else if data == Path::new("-") || words.is_empty() && stdin().is_terminal() {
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

pub fn run(args: &Query) -> Result<String> {
    let model = model_file::read(&args.model)?;
    let spelt = spelt_keys(&args.keys, &args.data)?;
    let table = read_its_table(&model, &args.data, &args.reading.options())?;
    // A model of bare keys knows no spelling, but the table's text may.
    let meaning = if model.meaning == Default::default() { &table.data.meaning } else { &model.meaning };
    let queries = spelt.iter().map(|key| meaning.parse_query(key, model.trained.table.key_type));
    let queries = queries.collect::<Result<Vec<_>, _>>().map_err(Error::InvalidOption)?;
    let answers = with_keys!(table.keys(), keys => answers(&model.trained, keys, &queries));
    let answers = spelt.iter().zip(answers.map_err(|why| mismatch(&table.name, &args.model, why))?);
    if args.json {
        let object = |(key, it): (&String, Answer)| {
            json!({
                "key": key,
                "lower_bound": it.lower_bound,
                "upper_bound": it.upper_bound,
                "find": it.find,
                "predecessor": it.predecessor,
            })
        };
        return Ok(show::json(&answers.map(object).collect()));
    }
    let row = |(key, it): (&String, Answer)| {
        let positions = [Some(it.lower_bound), Some(it.upper_bound), it.find, it.predecessor];
        [key.clone()].into_iter().chain(positions.map(|at| at.map_or("-".into(), |at| at.to_string()))).collect()
    };
    let headings = show::cells(["key", "lower_bound", "upper_bound", "find", "predecessor"]);
    Ok(show::grid(&[headings].into_iter().chain(answers.map(row)).collect::<Vec<_>>(), 1, None))
}
