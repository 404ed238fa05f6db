//! CDFShop's files of configurations: what its `--param-grid` reads and its `--optimize` writes.

use crate::{Error, Result};
use rmi_opt_optimizer::Family;
use serde::Deserialize;
use std::path::Path;

#[derive(Deserialize)]
struct Grid {
    configs: Vec<Entry>,
}

#[derive(Deserialize)]
struct Entry {
    layers: String,
    #[serde(rename = "branching factor")]
    branching_factor: u64,
}

pub fn read(path: &Path) -> Result<Vec<Family>> {
    parse(&std::fs::read(path).map_err(Error::reading(path))?, path)
}

/// The RMIs that a grid lists. `path` is for messages.
pub fn parse(bytes: &[u8], path: &Path) -> Result<Vec<Family>> {
    let damaged = |reason| Error::Damaged { path: path.into(), reason };
    let expected = r#"a grid is {"configs": [{"layers": "TOP,LEAF", "branching factor": N}, ...]}"#;
    let grid: Grid =
        serde_json::from_str(&rmi_opt_input::decode(bytes)).map_err(|why| damaged(format!("{why}; {expected}")))?;
    if grid.configs.is_empty() {
        return Err(damaged(format!("no configurations; {expected}")));
    }
    let family = |(entry, number): (&Entry, usize)| {
        let text = format!("rmi:{}:{}", entry.layers, entry.branching_factor);
        text.parse().map_err(|why| damaged(format!("configuration {number}: {why}")))
    };
    grid.configs.iter().zip(1..).map(family).collect()
}

/// The RMIs of `rows` as CDFShop lists them: largest first, with namespaces made from `name`.
#[cfg(feature = "cli")]
pub fn contents(rows: &[rmi_opt_optimizer::Score], name: &str) -> serde_json::Value {
    let mut rows: Vec<_> = rows.iter().collect();
    rows.sort_by_key(|row| std::cmp::Reverse(row.bytes));
    let entries = rows.into_iter().enumerate().filter_map(|(i, row)| {
        let Family::Rmi { pair, leaves } = row.config.family else { return None };
        Some(serde_json::json!({
            "layers": pair.to_string(),
            "branching factor": leaves,
            "namespace": format!("{name}_{i}"),
            "size": row.bytes,
            "average log2 error": row.measures.mean_log2_window,
            "binary": true,
        }))
    });
    // Fields are written in alphabetical order, and the marker has to come first.
    serde_json::json!({ "by": "rmi-opt", "configs": entries.collect::<Vec<_>>() })
}
