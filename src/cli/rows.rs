//! The first and the last row of a map, as a lookup finds them.

use super::layout::{entry, printable};
use super::show;
use rmi_opt_input::Spelling;
use rmi_opt_runtime::internal::ValueType;
use rmi_opt_table::{Table, ValueColumn};

/// A longer text is cut.
const LONGEST: usize = 60;

pub fn first_and_last(model: &Table) -> String {
    let rows = [("First", 0), ("Last", model.identity.len.saturating_sub(1))];
    rows.into_iter()
        .filter(|_| model.is_map())
        .filter_map(|(label, position)| Some(entry(label, row(model, position)?)))
        .collect()
}

/// The row at a position; or of ranges, the one that is in force there, or was until then.
fn row(model: &Table, position: usize) -> Option<String> {
    let (map, schema) = (model.map(), &model.schema.key);
    let row = map.row_before(position + 1)?;
    let group = model.groups.as_ref().map(|groups| (groups, groups.groups().at(row)));
    let end = group.map_or(model.identity.len, |(groups, group)| groups.groups().positions(group).end);
    let end = match model.key(row + 1).filter(|_| row + 1 < end).and_then(|next| next.predecessor()) {
        _ if schema.prefixes => "...".into(),
        _ if !map.has_ranges => String::new(),
        Some(last) => format!(" to {}", printable(&schema.spell(last))),
        None => " and above".into(),
    };
    let group =
        group.map_or(String::new(), |(groups, group)| format!(" in {}", printable(&groups.name(group).join(" "))));
    let values: Vec<_> = model.columns.iter().map(|column| value(column, row)).collect();
    Some(format!("{}{end}{group} gives {}", printable(&schema.spell(model.key(row)?)), values.join(", ")))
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
