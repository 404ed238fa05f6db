//! Figures for people and for programs.

use super::console::{BOLD, CHOSEN};
use crate::table::Table;
use rmi_opt_optimizer::{Family, Findings, Score, Synopsis};
use serde_json::{Value, json};
use std::path::PathBuf;

/// With commas between the thousands.
pub fn count(number: usize) -> String {
    let digits = number.to_string();
    let groups: Vec<_> = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
    groups.join(",")
}

pub fn size(bytes: usize) -> String {
    match bytes.checked_ilog2().unwrap_or(0) / 10 {
        0 => format!("{bytes} B"),
        unit => format!("{:.1} {}iB", bytes as f64 / (1u64 << (10 * unit)) as f64, &"KMGTPE"[unit as usize - 1..][..1]),
    }
}

/// A percentage to two significant digits.
pub fn share(part: usize, whole: usize) -> String {
    let percent = 100.0 * part as f64 / whole as f64;
    let decimals = if part == 0 { 0.0 } else { (1.0 - percent.log10().floor()).clamp(0.0, 7.0) };
    format!("{percent:.*}%", decimals as usize)
}

/// Aligns rows under a heading. The first `left` columns are set left, and the others right.
pub fn grid(rows: &[Vec<String>], left: usize, marked: Option<usize>) -> String {
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    let widths: Vec<_> = (0..rows[0].len()).map(width).collect();
    let line = |(i, row): (usize, &Vec<String>)| {
        let cells = row.iter().zip(&widths).enumerate();
        let cells = cells.map(
            |(column, (cell, &width))| {
                if column < left { format!("{cell:<width$}") } else { format!("{cell:>width$}") }
            },
        );
        let style = if i == 0 {
            BOLD
        } else if Some(i) == marked {
            CHOSEN
        } else {
            anstyle::Style::new()
        };
        format!("{style}{}{style:#}\n", cells.collect::<Vec<_>>().join("  ").trim_end())
    };
    rows.iter().enumerate().map(line).collect()
}

/// Users' text, on one line and with nothing that a terminal would obey.
pub fn printable(text: &str) -> String {
    text.chars().map(|c| if c.is_control() { c.escape_default().to_string() } else { c.into() }).collect()
}

pub fn cells<const N: usize>(cells: [&str; N]) -> Vec<String> {
    cells.map(String::from).to_vec()
}

/// A line of a summary.
pub fn entry(label: &str, text: impl std::fmt::Display) -> String {
    format!("{BOLD}{label:<8}{BOLD:#} {text}\n")
}

/// A table's format and keys, which have been checked.
pub fn keys(table: &Table) -> String {
    let (keys, meaning) = (table.keys(), &table.data.meaning);
    let (len, bytes, key_type) = (count(keys.len()), size(keys.as_bytes().len()), keys.key_type());
    let [first, last] = [0, keys.len() - 1].map(|position| meaning.spell(table.data.key(position)));
    let meaning = meaning.describe(key_type).map(|meaning| format!(" ({meaning})")).unwrap_or_default();
    format!("{len} {key_type} keys{meaning} from {first} to {last}, {bytes}, read as {}", table.data.format)
}

pub fn table(table: &Table) -> String {
    entry("Table", format!("{}: {}", table.name, keys(table)))
}

pub fn written(paths: &[PathBuf]) -> String {
    let described = paths.iter().map(|path| {
        format!("{} ({})", path.display(), size(path.metadata().map_or(0, |metadata| metadata.len() as usize)))
    });
    entry("Wrote", described.collect::<Vec<_>>().join(", "))
}

/// The headings, the front, and last the chosen model.
pub fn front(findings: &Findings, table_bytes: usize) -> Vec<Vec<String>> {
    let cells_of = |label: String, row: &Score| {
        vec![
            label,
            row.config.to_string(),
            size(row.bytes),
            share(row.bytes, table_bytes),
            format!("{:.1}", row.ns),
            format!("{:.1}x", findings.baseline_ns / row.ns),
            format!("{:.4}%", row.measures.reduction_factor),
            format!("{:.1}", row.measures.mean_log2_window),
        ]
    };
    let mut rows = vec![cells(["row", "config", "size", "share", "ns", "speed-up", "reduction", "log2 window"])];
    rows.extend(findings.front.iter().zip(1..).map(|(row, number)| cells_of(format!("{number}"), row)));
    rows.push(cells_of(findings.label().into(), &findings.chosen));
    rows
}

pub fn row_json(row: &Score) -> Value {
    let (top, leaf) = if let Family::Rmi { pair, .. } = row.config.family { Some(pair.names()) } else { None }.unzip();
    json!({
        "config": row.config.to_string(),
        "top": top,
        "leaf": leaf,
        "branching_factor": row.branching_factor,
        "bytes": row.bytes,
        "ns": row.ns,
        "reduction_factor": row.measures.reduction_factor,
        "mean_log2_window": row.measures.mean_log2_window,
    })
}

pub fn vote(synopsis: &Synopsis) -> String {
    let mut votes: Vec<_> = synopsis.votes.iter().collect();
    votes.sort_by_key(|&(pair, &votes)| (std::cmp::Reverse(votes), *pair != synopsis.pair.to_string()));
    let votes: Vec<_> = votes.into_iter().map(|(pair, votes)| format!("{pair} {votes}")).collect();
    entry("UB", format!("{:.4} leaves a byte", synopsis.ub)) + &entry("Vote", votes.join(";  "))
}

pub fn synopsis_json(synopsis: &Synopsis) -> Value {
    let (top, leaf) = synopsis.pair.names();
    json!({ "ub": synopsis.ub, "top": top, "leaf": leaf, "votes": synopsis.votes })
}

pub fn json(value: &Value) -> String {
    format!("{value:#}\n")
}

/// Replaces each `{{name}}` of a template, in one pass, so that no value is taken for a placeholder.
pub fn fill(template: &str, values: &[(&str, String)]) -> String {
    let mut parts = template.split("{{");
    let mut filled = String::from(parts.next().unwrap_or_default());
    for part in parts {
        let (name, rest) = part.split_once("}}").unwrap_or((part, ""));
        filled.extend(values.iter().filter(|value| value.0 == name).map(|value| value.1.as_str()).chain([rest]));
    }
    filled
}
