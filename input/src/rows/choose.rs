//! Choosing the key column where none was named.

use super::Sheet;
use super::names::LISTED;
use crate::cell::{Cell, Number, likely_kind};
use crate::error::Error;
use crate::options::ReadOptions;
use rmi_opt_table::Kind;

/// What most of a column's cells hold.
#[derive(Clone, Copy, PartialEq)]
enum Holds {
    Numbers,
    /// Keys that are not plain numbers.
    Keys(Kind),
    Other,
}

impl Holds {
    fn of(cells: &[Cell]) -> Self {
        let kinds = Vec::from_iter(cells.iter().filter_map(|cell| likely_kind(&cell.text())));
        let mostly = |some: &[Kind]| 2 * kinds.iter().filter(|kind| some.contains(kind)).count() >= cells.len();
        match [Kind::Time, Kind::Ip, Kind::Uuid, Kind::Number].into_iter().find(|&kind| mostly(&[kind])) {
            _ if 2 * cells.iter().filter(|cell| Number::is_one(&cell.text())).count() >= cells.len() => Self::Numbers,
            Some(kind) => Self::Keys(kind),
            // Some cells of a column of hex are all digits.
            None if mostly(&[Kind::Hex, Kind::Number]) => Self::Keys(Kind::Hex),
            None => Self::Other,
        }
    }
}

/// The only column of the kind asked for; else the only numeric one; else the only one of any other kind of key.
/// A guess comes with the other columns that could be the key.
pub fn key(sheet: &Sheet, options: &ReadOptions) -> Result<(usize, Option<Vec<usize>>), Error> {
    if sheet.types.len() == 1 {
        return Ok((0, None));
    }
    if options.has_text_keys() {
        // Any column may be text.
        return match Vec::from_iter((0..sheet.types.len()).filter(|column| !sheet.used.contains(column)))[..] {
            [column] => Ok((column, None)),
            _ => Err(say!(
                "it has several columns ({}); choose the key with `--column`",
                sheet.names.listed(0..sheet.types.len())
            )
            .into()),
        };
    }
    let sample = sheet.sample(false);
    // Without a row to judge by, the pass over the rows will say why there is none.
    if sample.iter().all(Vec::is_empty) {
        return Ok((0, None));
    }
    let holds = |(its_type, cells): (&Result<rmi_opt_table::SourceType, _>, Vec<Cell>)| match its_type {
        Ok(its_type) => its_type.kind().map_or_else(|| Holds::of(&cells), Holds::Keys),
        Err(_) => Holds::Other,
    };
    let mut holds = Vec::from_iter(sheet.types.iter().zip(sample).map(holds));
    sheet.used.iter().for_each(|&column| holds[column] = Holds::Other);
    let those = |is: &dyn Fn(Holds) -> bool| Vec::from_iter((0..holds.len()).filter(|&column| is(holds[column])));
    let (numeric, other_keys) = (those(&|it| it == Holds::Numbers), those(&|it| matches!(it, Holds::Keys(_))));
    let wanted = options.wanted_kind().or(options.unit.map(|_| Kind::Time));
    let (what, columns) = match (&those(&|it| Some(it) == wanted.map(Holds::Keys))[..], &numeric[..], &other_keys[..]) {
        (&[column], ..) => return Ok((column, None)),
        ([], &[column], rivals) | ([], rivals @ [], &[column]) => {
            return Ok((column, Some(rivals.iter().copied().take(LISTED).collect())));
        }
        ([], [], []) => ("no column of numbers, times or addresses", (0..holds.len()).collect()),
        ([], [], columns) | (columns @ [_, ..], ..) => ("several columns that could be the key", columns.to_vec()),
        ([], columns, _) => ("several numeric columns", columns.to_vec()),
    };
    let or_text = if numeric.is_empty() && other_keys.is_empty() { ", and for text pass `--as text`" } else { "" };
    Err((say!("it has {} ({}); choose one with `--column`", what, sheet.names.listed(columns)) + or_text).into())
}
