//! Finding a column by its name, and choosing the key column where none was named.

use super::{Row, Sheet};
use crate::bytes::encoding::is_named;
use crate::error::{Fault, quoted};
use crate::keys::{Number, likely_kind};
use crate::options::{Kind, ReadOptions};

/// The rows that a column is judged by.
pub const SAMPLE: usize = 100;

/// Whether these rows are enough for that. Of very wide ones, fewer will do.
pub fn is_full(sample: &[Row]) -> bool {
    sample.len() >= SAMPLE || sample.iter().filter(|row| row.width() > 1000).count() >= SAMPLE / 10
}

/// The most columns that are named in a message, or weighed against a guess.
const LISTED: usize = 20;

/// The key column.
pub struct KeyChoice {
    pub column: usize,
    /// If it was guessed among several, the other columns that could be keys too.
    pub rivals: Option<Vec<usize>>,
}

impl KeyChoice {
    pub fn given(column: usize) -> Self {
        Self { column, rivals: None }
    }
}

/// What most of a column's cells hold.
#[derive(Clone, Copy, PartialEq)]
pub enum Holds {
    Numbers,
    /// Keys that are not plain numbers.
    Keys(Kind),
    Other,
}

impl Holds {
    pub fn of(rows: &[Row], column: usize) -> Self {
        let kinds: Vec<_> = rows.iter().map(|row| likely_kind(&row.text(column))).collect();
        let mostly =
            |those: &[Kind]| 2 * kinds.iter().flatten().filter(|kind| those.contains(kind)).count() >= rows.len();
        match [Kind::Time, Kind::Ip, Kind::Uuid, Kind::Number].into_iter().find(|&kind| mostly(&[kind])) {
            _ if 2 * rows.iter().filter(|row| Number::is_one(&row.text(column))).count() >= rows.len() => Self::Numbers,
            Some(kind) => Self::Keys(kind),
            // Some cells of a column of hex are all digits.
            None if mostly(&[Kind::Hex, Kind::Number]) => Self::Keys(Kind::Hex),
            None => Self::Other,
        }
    }
}

/// Some columns with their names, for a message.
pub fn listed(names: &[String], columns: impl Iterator<Item = usize>) -> String {
    let entry = |column: usize| match names.get(column).filter(|name| !name.is_empty()) {
        Some(name) => format!("{} {}", column + 1, quoted(name)),
        None => (column + 1).to_string(),
    };
    columns.take(LISTED).map(entry).collect::<Vec<_>>().join(", ")
}

/// The column with this number from 1, or else this name. An exact name beats one in another letter case.
pub fn find_column(names: &[String], wanted: &str) -> Result<usize, Fault> {
    find_among(names, wanted, &|column| is_named(names[column].as_bytes(), wanted))
}

/// [`find_column`], where `has_name` says whether a column has the name in some spelling.
pub fn find_among(names: &[String], wanted: &str, has_name: &dyn Fn(usize) -> bool) -> Result<usize, Fault> {
    if let Some(number) = wanted.trim().parse::<usize>().ok().filter(|number| (1..=names.len()).contains(number)) {
        return Ok(number - 1);
    }
    let alike: Vec<usize> = (0..names.len()).filter(|&column| has_name(column)).collect();
    let exact: Vec<usize> = alike.iter().copied().filter(|&column| names[column] == wanted).collect();
    match (&alike[..], &exact[..]) {
        ([column], _) | (_, [column]) => Ok(*column),
        ([], _) => Err(format!(
            "it has no column {}; give a name, or a number from 1: {}",
            quoted(wanted),
            listed(names, 0..names.len())
        )),
        _ => Err(format!(
            "several columns have the name {} ({}); give a number",
            quoted(wanted),
            listed(names, alike.into_iter())
        )),
    }
}

/// The key column of a sheet whose columns are known.
pub fn in_sheet(sheet: &dyn Sheet, options: &ReadOptions) -> Result<KeyChoice, Fault> {
    if let Some(wanted) = &options.column {
        return sheet.find(wanted).map(KeyChoice::given);
    }
    let declared: Vec<_> = (0..sheet.names().len()).map(|column| sheet.declared(column).ok()).collect();
    let (readable, mut sample): (Vec<_>, _) =
        ((0..declared.len()).filter(|&i| declared[i].is_some()).collect(), Vec::new());
    sheet.rows(&readable, &mut |row| {
        sample.push(row.clone());
        Ok(!is_full(&sample))
    })?;
    let holds =
        |column: usize| declared[column].and_then(|it| it.kind).map_or_else(|| Holds::of(&sample, column), Holds::Keys);
    guess(sheet.names(), &(0..declared.len()).map(holds).collect::<Vec<_>>(), options)
}

/// The only column of the kind asked for; else the only numeric one; else the only one of any other kind of key.
pub fn guess(names: &[String], holds: &[Holds], options: &ReadOptions) -> Result<KeyChoice, Fault> {
    if holds.len() == 1 {
        return Ok(KeyChoice::given(0));
    }
    let taken: Vec<usize> = options.other_columns().filter_map(|wanted| find_column(names, wanted).ok()).collect();
    let those = |is: &dyn Fn(Holds) -> bool| -> Vec<usize> {
        (0..holds.len()).filter(|column| is(holds[*column]) && !taken.contains(column)).collect()
    };
    let (numeric, other_keys) = (those(&|it| it == Holds::Numbers), those(&|it| matches!(it, Holds::Keys(_))));
    let wanted = options.wanted_kind().or(options.unit.map(|_| Kind::Time));
    let asked_for = those(&|it| wanted.is_some_and(|kind| it == Holds::Keys(kind)));
    let several = |what: &str, columns: &[usize]| {
        Err(format!("it has several {what} ({}); choose one with --column", listed(names, columns.iter().copied())))
    };
    match (&asked_for[..], &numeric[..], &other_keys[..]) {
        ([column], ..) => Ok(KeyChoice::given(*column)),
        ([], [column], _) => {
            Ok(KeyChoice { column: *column, rivals: Some(other_keys.into_iter().take(LISTED).collect()) })
        }
        ([], [], [column]) => Ok(KeyChoice { column: *column, rivals: Some(Vec::new()) }),
        ([], [], []) => Err(format!(
            "none of its columns ({}) holds numbers, times or addresses; check the file, or pass --column",
            listed(names, 0..holds.len())
        )),
        ([], [], columns) | (columns @ [_, ..], ..) => several("columns that could be the key", columns),
        ([], columns, _) => several("numeric columns", columns),
    }
}
