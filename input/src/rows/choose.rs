//! Choosing the key column where none was named.

use super::Sheet;
use super::names::{LISTED, Names};
use crate::cell::{Number, likely_kind};
use crate::error::Fault;
use crate::options::{Kind, ReadOptions};

/// The rows that a file's layout and its columns are judged by.
pub const SAMPLE: usize = 100;

/// Whether so many rows are enough for that. Of very wide ones, fewer will do.
pub fn is_full(rows: usize, width: usize) -> bool {
    rows >= if width > 1000 { SAMPLE / 10 } else { SAMPLE }
}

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
    pub fn of(cells: impl Iterator<Item: AsRef<str>>) -> Self {
        let (kinds, numbers): (Vec<_>, Vec<_>) =
            cells.map(|it| (likely_kind(it.as_ref()), Number::is_one(it.as_ref()))).unzip();
        let mostly =
            |those: &[Kind]| 2 * kinds.iter().flatten().filter(|kind| those.contains(kind)).count() >= kinds.len();
        match [Kind::Time, Kind::Ip, Kind::Uuid, Kind::Number].into_iter().find(|&kind| mostly(&[kind])) {
            _ if 2 * numbers.iter().filter(|&&is_one| is_one).count() >= kinds.len() => Self::Numbers,
            Some(kind) => Self::Keys(kind),
            // Some cells of a column of hex are all digits.
            None if mostly(&[Kind::Hex, Kind::Number]) => Self::Keys(Kind::Hex),
            None => Self::Other,
        }
    }
}

/// The key column of a sheet whose columns are known.
pub fn key(sheet: &Sheet, options: &ReadOptions) -> Result<KeyChoice, Fault> {
    if let Some(wanted) = &options.column {
        return sheet.names.find(wanted).map(KeyChoice::given);
    }
    let sample = sheet.sample();
    let holds = |column: usize| match sheet.types[column].as_ref().map(|its_type| its_type.kind()) {
        Ok(Some(kind)) => Holds::Keys(kind),
        Ok(None) => Holds::of(sample.iter().map(|row| row[column].text())),
        Err(_) => Holds::Other,
    };
    guess(&sheet.names, &Vec::from_iter((0..sheet.types.len()).map(holds)), options)
}

/// The only column of the kind asked for; else the only numeric one; else the only one of any other kind of key.
pub fn guess(names: &Names, holds: &[Holds], options: &ReadOptions) -> Result<KeyChoice, Fault> {
    if holds.len() == 1 {
        return Ok(KeyChoice::given(0));
    }
    let mut free = holds.to_vec();
    options.other_columns().filter_map(|wanted| names.find(wanted).ok()).for_each(|column| free[column] = Holds::Other);
    let those = |is: &dyn Fn(Holds) -> bool| Vec::from_iter((0..free.len()).filter(|&column| is(free[column])));
    let (numeric, other_keys) = (those(&|it| it == Holds::Numbers), those(&|it| matches!(it, Holds::Keys(_))));
    let wanted = options.wanted_kind().or(options.unit.map(|_| Kind::Time));
    let asked_for = those(&|it| wanted.is_some_and(|kind| it == Holds::Keys(kind)));
    let several = |what: &str, columns: &[usize]| {
        Err(format!("it has several {what} ({}); choose one with --column", names.listed(columns.iter().copied())))
    };
    match (&asked_for[..], &numeric[..], &other_keys[..]) {
        ([column], ..) => Ok(KeyChoice::given(*column)),
        ([], [column], rivals) | ([], rivals @ [], [column]) => {
            Ok(KeyChoice { column: *column, rivals: Some(rivals.iter().copied().take(LISTED).collect()) })
        }
        ([], [], []) => Err(format!(
            "none of its columns ({}) holds numbers, times or addresses; check the file, or pass --column",
            names.listed(0..holds.len())
        )),
        ([], [], columns) | (columns @ [_, ..], ..) => several("columns that could be the key", columns),
        ([], columns, _) => several("numeric columns", columns),
    }
}
