//! Figures for people and for programs.

use super::layout::{cells, entry, printable};
use crate::loaded::LoadedTable;
use rmi_opt_input::Spelling;
use rmi_opt_optimizer::{Family, Findings, Purpose, Score, Synopsis};
use rmi_opt_runtime::KeyType;
use rmi_opt_runtime::internal::{KeyForm, ValueType};
use rmi_opt_table::{KeySchema, Part, Table, ValueColumn};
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

/// A model's share of the keys' size, after a comma. Beside very few keys, a share says nothing.
pub fn share_of_keys(bytes: usize, table_bytes: usize) -> String {
    if bytes < table_bytes { format!(", {} of the keys' size", share(bytes, table_bytes)) } else { String::new() }
}

/// What packed keys take, and with their model the whole, beside the plain table.
pub fn packed(key_bytes: usize, model_bytes: usize, table_bytes: usize) -> String {
    let (whole, plain) = (key_bytes + model_bytes, size(table_bytes));
    format!("keys and model take {}, {} of the plain table's {plain}", size(whole), share(whole, table_bytes))
}

/// A table's keys, which have been checked.
pub fn keys(table: &LoadedTable) -> String {
    let (data, len) = (&table.data, table.keys().len());
    let (bytes, key_type) = (size(table.keys().as_bytes().len()), data.key_type());
    // A key that marks where a prefix ends is no text.
    let last = data.map().row_before(len).filter(|_| data.key_form() != KeyForm::Plain).unwrap_or(len - 1);
    let ends = match data.extent().filter(|_| data.groups.is_some()) {
        Some(extent) => [*extent.start(), *extent.end()],
        None => [0, last].map(|position| table.keys().get(position)),
    };
    let [first, last] = ends.map(|key| printable(&data.schema.key.spell(key)));
    format!("{} {key_type} keys, {bytes}, from {first} to {last}", count(len))
}

/// What a key stands for, unless it is a plain number.
pub fn meaning(schema: &KeySchema, key_type: KeyType) -> String {
    schema.describe(key_type).map(|meaning| entry("Meaning", meaning)).unwrap_or_default()
}

/// Each modelled part, after the name of its family if there are two, and its config.
pub fn parts(model: &Table) -> Vec<(Option<&'static str>, &str, &Part)> {
    let parts = ["IPv4", "IPv6"].into_iter().zip(model.recipe.config.split(';')).zip(model.modelled_parts());
    parts.map(|((family, config), part)| (model.families().map(|_| family), config, part)).collect()
}

/// A row's value, if it has one.
pub fn value(field: &ValueColumn, row: usize) -> Option<String> {
    let bits = field.codes().bits(row)?;
    Some(match field.value_type {
        ValueType::Str => field.strings().get(bits).into(),
        ValueType::Char => char::from_u32(bits as u32).unwrap_or_default().into(),
        ValueType::Bool => (bits != 0).to_string(),
        ValueType::F32 => format!("{:?}", f32::from_bits(bits as u32)),
        ValueType::F64 => format!("{:?}", f64::from_bits(bits)),
        ValueType::U64 => bits.to_string(),
        _ => bits.cast_signed().to_string(),
    })
}

/// A map's groups and columns, and the space that they take.
pub fn values(model: &Table) -> String {
    let (rows, added) = (model.rows(), model.identity.len - model.rows());
    let ranges = format!(". Ranges: {}. Keys that mark where a range ends: {}", count(rows), count(added));
    let ranges = if model.ranges.is_some() { &ranges } else { "" };
    let columns: Vec<_> =
        model.columns.iter().map(|it| format!("{} ({})", printable(&it.name), it.type_name())).collect();
    let values = format!("{}, {}{ranges}", columns.join(", "), size(model.value_bytes()));
    let groups = model.groups.as_ref().map(|groups| {
        entry("Groups", format!("{}, by {}", count(groups.count()), printable(&groups.by.join(" and "))))
    });
    if model.is_map() { groups.unwrap_or_default() + &entry("Values", values) } else { String::new() }
}

pub fn table(table: &LoadedTable) -> String {
    let data = &table.data;
    let source = entry("Table", format!("{}, read as {}", table.name, data.format));
    [source, entry("Keys", keys(table)), meaning(&data.schema.key, data.key_type())].concat()
}

/// Files with their sizes.
pub fn files(paths: &[PathBuf]) -> String {
    let described = paths.iter().map(|path| {
        format!("{} ({})", path.display(), size(path.metadata().map_or(0, |metadata| metadata.len() as usize)))
    });
    described.collect::<Vec<_>>().join(", ")
}

pub fn written(paths: &[PathBuf]) -> String {
    entry("Wrote", files(paths))
}

/// Why a small table gets no speed-up.
pub const TOO_SMALL: &str = "The table is too small to time: any search of it takes a few nanoseconds.";

/// What lookups are timed as.
pub fn lookups(purpose: Purpose) -> &'static str {
    match purpose {
        Purpose::Single => "single lookups",
        Purpose::Batch => "batches",
        Purpose::Latency => "dependent lookups",
    }
}

/// What follows the number of a row that is over the budget.
const OVER_BUDGET: char = '*';

/// The headings, the front, and last the chosen model.
pub fn front(findings: &Findings) -> Vec<Vec<String>> {
    let cells_of = |label: String, row: &Score| {
        vec![
            if findings.is_over_budget(row) { format!("{label} {OVER_BUDGET}") } else { label },
            row.config.family.to_string(),
            size(row.bytes),
            format!("{:.1}", row.ns),
            speed_up(findings.speed_up(row)),
            format!("{:.3}%", row.measures.reduction_factor),
        ]
    };
    let ns = if findings.by_clock { "ns" } else { "est. ns" };
    let mut rows = vec![cells(["row", "model", "size", ns, "speed-up", "reduction"])];
    rows.extend(findings.front.iter().zip(1..).map(|(row, number)| cells_of(format!("{number}"), row)));
    rows.push(cells_of(findings.label().into(), &findings.chosen));
    rows
}

/// What the mark in the front means, if a row has it.
pub fn front_legend(findings: &Findings) -> Option<String> {
    let is_marked = findings.front.iter().any(|row| findings.is_over_budget(row));
    is_marked.then(|| format!("{OVER_BUDGET} Over the budget."))
}

pub fn speed_up(ratio: Option<f64>) -> String {
    ratio.map_or("-".into(), |ratio| format!("{ratio:.1}x"))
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

pub fn synopsis_json(synopsis: &Synopsis) -> Value {
    let (top, leaf) = synopsis.pair.names();
    json!({ "ub": synopsis.ub, "top": top, "leaf": leaf, "votes": synopsis.votes })
}

pub fn json(value: &Value) -> String {
    // JSON allows the controls from U+007F on, but a terminal obeys them and the output's filter drops them.
    let mut text = String::new();
    for c in format!("{value:#}\n").chars() {
        if c.is_control() && c > ' ' { text += &format!("\\u{:04x}", u32::from(c)) } else { text.push(c) }
    }
    text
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

/// The columns that name a table's groups and their number, or null.
pub fn groups_json(model: &Table) -> Value {
    model.groups.as_ref().map_or(Value::Null, |groups| serde_json::json!({ "by": groups.by, "count": groups.count() }))
}
