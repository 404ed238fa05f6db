//! Reading the columns that the options ask for from a sheet.

use super::doubts::{judge_guess, time_in_next_column};
use super::{Dataset, Opened, Role, Storage};
use crate::bytes::named_type;
use crate::error::{Error, Fault, Weight};
use crate::options::{Decimal, Format, Kind, ReadOptions};
use crate::sheet::{self, Cells, Chain, KeyChoice, Sheet};
use crate::spill::Workspace;
use crate::typed::{read_ends, read_keys, read_values};
use rmi_opt_runtime::KeyType;

/// Reads files that all have rows, and merges them.
pub fn read(
    files: &[(&Opened, Format)],
    options: &ReadOptions,
    role: Role,
    work: Workspace,
) -> Result<Dataset<'static>, Error> {
    let named = |&(file, format): &(&Opened, Format)| {
        named_type(file.file_name()).filter(|_| matches!(format, Format::Text | Format::Json))
    };
    let key_type =
        options.key_type.or(named(&files[0]).filter(|&first| files.iter().all(|file| named(file) == Some(first))));
    let (sheet, choice, columns) = open(files, key_type, options)?;
    of_sheet(&sheet, &choice, &columns, key_type, options, role, work)
}

/// Reads a sheet that is no file's.
#[cfg(feature = "parquet")]
pub fn of_frame(frame: sheet::Frame, options: &ReadOptions, work: Workspace) -> Result<Dataset<'static>, Error> {
    let for_files = ["--format", "--encoding", "--delimiter"];
    if let Some((flag, _)) = options.flags().into_iter().find(|flag| for_files.contains(&flag.0)) {
        return Err(Error::Options(format!("{flag} is for files, and this is a data frame; leave it out")));
    }
    let choice = sheet::in_sheet(&frame, options)?;
    let columns = used(&frame, &choice, options)?;
    let sheet = Chain::new("", Box::new(frame), options.skip_empty.then_some(choice.column));
    of_sheet(&sheet, &choice, &columns, options.key_type, options, Role::Table, work)
}

/// `columns` are those that [`used`] gives.
fn of_sheet(
    sheet: &Chain,
    choice: &KeyChoice,
    columns: &[usize],
    key_type: Option<KeyType>,
    options: &ReadOptions,
    role: Role,
    work: Workspace,
) -> Result<Dataset<'static>, Error> {
    let (end, values) = columns[1..].split_at(options.end.iter().count());
    let (cells, end) = (Cells::new(sheet, choice.column, work), end.first().copied());
    let mut keys = read_keys(cells, end, key_type, options)?;
    let is_time = |&column: &usize| sheet.declared(column).is_ok_and(|declared| declared.kind == Some(Kind::Time));
    if options.unit.is_some() && keys.meaning.kind != Kind::Time && !values.iter().any(is_time) {
        let why = "--unit is for times, and these keys are none; if they are seconds since the epoch, pass --as time";
        return Err(Fault::from(why).into());
    }
    let mut notes = Vec::new();
    if let Some(rivals) = &choice.rivals {
        let rivals: Vec<_> = rivals.iter().map(|&column| cells.beside(column)).collect();
        let is_merged = sheet.lengths().len() > 1;
        notes.push(judge_guess(cells, &keys, &rivals, options.sort || role == Role::Queries || is_merged)?);
    }
    notes.append(&mut keys.notes);
    notes.extend(time_in_next_column(sheet, cells, &keys));

    let values = read_values(cells, values, options, &mut notes)?;
    if end.is_some() && keys.has_ranges {
        return Err(Fault::from("its keys are ranges already; leave out the end column").into());
    }
    let starts = || Weight::Guess.note("the keys are the starts of its ranges; with --value, a map has their ends too");
    notes.extend((keys.has_ranges && values.is_empty() && role == Role::Table).then(starts));
    let has_ends = end.is_some() || keys.has_ranges && !values.is_empty();
    let ends = has_ends.then(|| read_ends(cells, end, &keys, options)).transpose()?;

    let column = if sheet.names().len() > 1 { format!(", column {}", cells.label()) } else { String::new() };
    let format = sheet.format() + &column + if keys.meaning.decimal == Decimal::Comma { ", decimal comma" } else { "" };
    let key_type = keys.column.key_type();
    let notes = [sheet.notes(), notes].concat();
    let dataset =
        Dataset { meaning: keys.meaning, notes, ..Dataset::new(Storage::Owned(keys.column), key_type, format) };
    let (dataset, place) = (dataset.in_files(&sheet.lengths()), |position| cells.place_of(position));
    match role {
        Role::Queries => Ok(dataset),
        Role::Table if values.is_empty() => {
            dataset.check_order(options.sort, Some(&place)).and_then(|_| dataset.arranged(options, work))
        }
        Role::Table => dataset.into_map(values, ends, options, &place, work),
    }
}

/// The files as one sheet, with its key and the columns that will be read.
fn open<'a>(
    files: &[(&'a Opened, Format)],
    key_type: Option<KeyType>,
    options: &ReadOptions,
) -> Result<(Chain<'a>, KeyChoice, Vec<usize>), Fault> {
    let in_file = |file: &Opened, why: Fault| if files.len() > 1 { file.fault(&why) } else { why };
    let (first, choice) =
        sheet::open(&files[0].0.bytes, files[0].1, key_type, options).map_err(|why| in_file(files[0].0, why))?;
    let columns = used(&*first, &choice, options).map_err(|why| in_file(files[0].0, why))?;
    // The others have their key where the first was found to have it.
    let guessed = choice.rivals.as_ref().map(|_| first.label(choice.column));
    let alike = ReadOptions { column: options.column.clone().or(guessed), ..options.clone() };
    let mut sheet = Chain::new(&files[0].0.name, first, options.skip_empty.then_some(choice.column));
    for &(file, format) in &files[1..] {
        let link = sheet::open(&file.bytes, format, key_type, &alike).and_then(|(own, choice)| {
            let pairs: Vec<_> = columns.iter().copied().zip(used(&*own, &choice, options)?).collect();
            sheet.push(&file.name, own, &pairs)
        });
        link.map_err(|why| in_file(file, why))?;
    }
    Ok((sheet, choice, columns))
}

/// The columns that will be read: the key's, any end's, and the values'.
fn used(sheet: &dyn Sheet, key: &KeyChoice, options: &ReadOptions) -> Result<Vec<usize>, Fault> {
    [Ok(key.column)].into_iter().chain(options.other_columns().map(|name| sheet.find(name))).collect()
}
