//! The first and the last row of a map, as a lookup finds them.

use super::layout::entry;
use super::show;
use crate::ask::{Asker, searcher};
use crate::stored::Saved;
use rmi_opt_index::internal::Field;
use rmi_opt_runtime::internal::ValueType;
use std::path::Path;

/// A longer text is cut.
const LONGEST: usize = 60;

pub fn first_and_last(model: &Saved) -> String {
    let Some(Ok(searcher)) = model.is_map().then(|| searcher(model.indexes(), Path::new(""))) else {
        return String::new();
    };
    let asker = Asker::new(searcher, model, &model.about.schema.key);
    let rows = [("First", 0), ("Last", model.table().len.saturating_sub(1))];
    rows.into_iter().filter_map(|(label, position)| Some(entry(label, row(model, &asker, position)?))).collect()
}

/// The row at a position; or of ranges, the one that is in force there, or was until then.
fn row(model: &Saved, asker: &Asker, position: usize) -> Option<String> {
    let (contents, schema) = (model.contents(), &model.about.schema.key);
    let (row, end) = if contents.map.has_ranges {
        let row = contents.map.row_before(position + 1)?;
        let last = asker.key(row + 1).and_then(|next| next.predecessor());
        (row, last.map_or(" and above".into(), |last| format!(" to {}", schema.spell(last))))
    } else {
        (position, String::new())
    };
    let values: Vec<_> = contents.columns.iter().map(|column| value(column, row)).collect();
    Some(format!("{}{end} gives {}", schema.spell(asker.key(row)?), values.join(", ")))
}

/// Text is in quotes, so that it cannot pass for a number.
fn value(column: &Field, row: usize) -> String {
    match (show::value(column, row), column.value_type) {
        (None, _) => "missing".into(),
        (Some(text), ValueType::Str | ValueType::Char) => {
            let start: String = text.chars().take(LONGEST).collect();
            format!("{start:?}{}", if start.len() < text.len() { "..." } else { "" })
        }
        (Some(text), _) => text,
    }
}
