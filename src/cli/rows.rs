//! The first and the last row of a map, as a lookup finds them.

use super::binding::{key_at, searcher};
use super::layout::entry;
use super::show;
use crate::stored::Saved;
use rmi_opt_index::internal::{Field, Searcher};
use rmi_opt_runtime::internal::ValueType;
use rmi_opt_runtime::with_key_type;
use std::path::Path;

/// A longer text is cut.
const LONGEST: usize = 60;

pub fn first_and_last(model: &Saved) -> String {
    let Some(Ok(searcher)) = model.is_map().then(|| searcher(model.indexes(), Path::new(""))) else {
        return String::new();
    };
    let rows = [("First", 0), ("Last", model.table().len.saturating_sub(1))];
    rows.into_iter().filter_map(|(label, position)| Some(entry(label, row(model, &searcher, position)?))).collect()
}

/// The row at a position; or of ranges, the one that is in force there, or was until then.
fn row(model: &Saved, searcher: &Searcher, position: usize) -> Option<String> {
    let (contents, key_type, meaning) = (model.contents(), model.table().key_type, &model.about.meaning);
    let key = |row| key_at(searcher, contents.map, key_type, row);
    let (row, end) = if contents.map.has_ranges {
        let row = with_key_type!(key_type, K => contents.map.floor(&searcher.index::<K>(), key(position)?.get::<K>()))?;
        let last = key(row + 1).and_then(|next| next.predecessor());
        (row, last.map_or(" and above".into(), |last| format!(" to {}", meaning.spell(last))))
    } else {
        (position, String::new())
    };
    let values: Vec<_> = contents.columns.iter().map(|column| value(column, row)).collect();
    Some(format!("{}{end} gives {}", meaning.spell(key(row)?), values.join(", ")))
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
