//! The first and the last row of a map, as a lookup finds them.

use super::layout::{entry, printable};
use super::show;
use rmi_opt_input::Spelling;
use rmi_opt_optimizer::partition;
use rmi_opt_runtime::internal::ValueType;
use rmi_opt_table::{Table, ValueColumn};

/// A longer text is cut.
const LONGEST: usize = 60;

pub fn first_and_last(model: &Table) -> String {
    let (map, len) = (model.map(), model.identity.len);
    // Where a prefix goes on after a longer prefix, the key is no text.
    let last = if model.schema.key.prefixes { map.row_before(len) } else { (0..len).rfind(|&row| !map.is_gap(row)) };
    [("First", Some(0)), ("Last", last)]
        .into_iter()
        .filter(|_| model.is_map())
        .filter_map(|(label, position)| Some(entry(label, row(model, position?)?)))
        .collect()
}

/// What a lookup gives for the key at a position. With ranges, that answer holds up to the next key.
fn row(model: &Table, position: usize) -> Option<String> {
    let (schema, key) = (&model.schema.key, model.key(position)?);
    let group = model.groups.as_ref().map(|groups| (groups, groups.groups().at(position)));
    let all = group.map_or(0..model.identity.len, |(groups, group)| groups.groups().positions(group));
    let start = partition(all.start..position, |row| model.key(row) != Some(key));
    let after = partition(position..all.end, |row| model.key(row) == Some(key));
    // Of the rows that have one key, the first answers. Among ranges that start together, the last does.
    let row = if model.ranges.is_some() { after - 1 } else { start };
    let end = match model.key(after).filter(|_| after < all.end).and_then(|next| next.predecessor()) {
        _ if schema.prefixes => "...".into(),
        _ if model.ranges.is_none() => String::new(),
        Some(last) => format!(" to {}", printable(&schema.spell(last))),
        None => " and above".into(),
    };
    let group =
        group.map_or(String::new(), |(groups, group)| format!(" in {}", printable(&groups.name(group).join(" "))));
    let values: Vec<_> = model.columns.iter().map(|column| value(column, row)).collect();
    Some(format!("{}{end}{group} gives {}", printable(&schema.spell(key)), values.join(", ")))
}

/// Text is in quotes, so that it cannot pass for a number.
fn value(column: &ValueColumn, row: usize) -> String {
    match (show::value(column, row), column.value_type) {
        (None, _) => "missing".into(),
        (Some(text), ValueType::Str | ValueType::Char) => {
            let start: String = text.chars().take(LONGEST).collect();
            format!("{start:?}{}", if start.len() < text.len() { "..." } else { "" })
        }
        (Some(text), _) => text,
    }
}
