//! The synopsis file: versioned JSON.

use crate::{Error, Result};
use rmi_opt_optimizer::Synopsis;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::path::Path;

const FORMAT: &str = "rmi-opt synopsis";
const VERSION: u64 = 1;

#[derive(Serialize, Deserialize)]
struct File {
    format: String,
    version: u64,
    ub: f64,
    top: String,
    leaf: String,
    votes: BTreeMap<String, u32>,
    tables: Vec<Voter>,
}

/// One of the tables that voted.
#[derive(Serialize, Deserialize)]
pub struct Voter {
    pub name: String,
    pub keys: u64,
    /// Its front, for people to read.
    #[serde(default)]
    pub front: serde_json::Value,
}

#[cfg(feature = "cli")]
pub fn contents(synopsis: &Synopsis, tables: Vec<Voter>) -> serde_json::Result<String> {
    let (top, leaf) = synopsis.pair.names();
    let (format, votes) = (FORMAT.into(), synopsis.votes.clone());
    serde_json::to_string_pretty(&File {
        format,
        version: VERSION,
        ub: synopsis.ub,
        top: top.into(),
        leaf: leaf.into(),
        votes,
        tables,
    })
}

/// The synopsis, and the lengths of its tables.
pub fn read(path: &Path) -> Result<(Synopsis, Vec<u64>)> {
    parse(&std::fs::read(path).map_err(Error::reading(path))?, path)
}

/// The synopsis of a file that is in memory, and the lengths of its tables. `path` is for messages.
pub fn parse(bytes: &[u8], path: &Path) -> Result<(Synopsis, Vec<u64>)> {
    let damaged = |why: &dyn std::fmt::Display| Error::Damaged {
        path: path.into(),
        reason: format!("not a usable synopsis ({why}); make one with `rmi-opt synopsis`"),
    };
    let json: serde_json::Value = serde_json::from_str(&rmi_opt_input::decode(bytes)).map_err(|why| damaged(&why))?;
    match json["version"].as_u64() {
        Some(version) if version > VERSION => return Err(Error::NewerFormat { path: path.into(), version }),
        Some(VERSION) if json["format"] == FORMAT => {}
        _ => return Err(damaged(&"it names no format and version")),
    }
    let file = File::deserialize(json).map_err(|why| damaged(&why))?;
    if !(file.ub > 0.0 && file.ub <= 1.0) {
        return Err(damaged(&"ub is not between 0 and 1"));
    }
    let pair = format!("{},{}", file.top, file.leaf).parse().map_err(|why| damaged(&why))?;
    Ok((Synopsis { ub: file.ub, pair, votes: file.votes }, file.tables.iter().map(|table| table.keys).collect()))
}
