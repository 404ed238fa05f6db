//! From sources to a table: through the stages, or in place for a lone file of bare keys.

use super::doubts::{check_guess, check_spellings, check_total, time_in_next_column};
use super::{Dataset, Storage};
use crate::convert::convert;
use crate::error::{Error, Fault, Weight};
use crate::keys::{KeyColumn, KeyWriter};
use crate::options::{Decimal, Format, Kind, ReadOptions};
use crate::rows::{Files, npy};
use crate::schema::{Fit, KeySchema, Queries};
use crate::source::Source;
use crate::source::binary::named_type;
use crate::spill::Workspace;
use crate::survey::survey;
use rmi_opt_runtime::KeyType;

pub fn table(mut sources: Vec<Source>, options: &ReadOptions, work: Workspace) -> Result<Dataset<'static>, Error> {
    let in_place = if let [source] = &mut sources[..] { in_place(source, options, work)? } else { None };
    let mut dataset = match in_place {
        Some(dataset) => dataset.arranged(options, work)?,
        None => {
            let options = ReadOptions { key_type: options.key_type.or(common_type(&sources)?), ..options.clone() };
            of_files(&Files::open(&sources, &options, work)?, &options)?
        }
    };
    dataset.format.extend(sources.iter().find_map(|source| source.compression).map(|name| format!(", in {name}")));
    Ok(Dataset { files: sources.into_iter().filter_map(|source| source.file).collect(), ..dataset })
}

/// The keys of a file that holds nothing else, as they lie.
fn in_place(source: &mut Source, options: &ReadOptions, work: Workspace) -> Result<Option<Dataset<'static>>, Fault> {
    let keys = match (&source.held, source.format) {
        (Some(bytes), Some(Format::Npy)) if options.flag_for_cells().is_none() => npy::open(bytes)?.1,
        _ => source.keys.clone(),
    };
    let Some(keys) = keys.filter(|keys| options.key_type.is_none_or(|given| given == keys.key_type)) else {
        return Ok(None);
    };
    let (bytes, is_ip) = (source.held.take().unwrap_or_default(), options.kind == Some(Kind::Ip));
    let storage = match keys.start.is_multiple_of(rmi_opt_runtime::with_key_type!(keys.key_type, K => align_of::<K>()))
    {
        true => Storage::File(bytes, keys.start),
        false => Storage::Owned(KeyColumn::copied(keys.key_type, &bytes[keys.start..], work)?),
    };
    let mut dataset = Dataset::new(storage, keys.key_type, keys.format);
    dataset.schema.key =
        KeySchema { kind: options.kind.unwrap_or_default(), numbered: is_ip, has_ipv4: is_ip, ..KeySchema::default() };
    Ok(Some(dataset))
}

/// The key type of the files of bare keys, or else the one that every file's name gives.
fn common_type(sources: &[Source]) -> Result<Option<KeyType>, Fault> {
    let mut bare = sources
        .iter()
        .filter_map(|source| Some((source, source.keys.as_ref().filter(|it| source.len > it.start as u64)?.key_type)));
    if let Some((_, first)) = bare.next() {
        let unlike = |(source, own): (&Source, _)| {
            format!("{}, the keys are {own}, but those of the others {first}; convert them", source.name)
        };
        return bare.find(|other| other.1 != first).map_or(Ok(Some(first)), |other| Err(unlike(other)));
    }
    let named = |source: &Source| {
        named_type(source.file_name()).filter(|_| matches!(source.format, Some(Format::Text | Format::Json)))
    };
    Ok(sources.first().and_then(named).filter(|&first| sources.iter().all(|source| named(source) == Some(first))))
}

pub fn of_files(files: &Files, options: &ReadOptions) -> Result<Dataset<'static>, Error> {
    let (plan, sheet) = (survey(files, options)?, files.first());
    if options.end.is_some() && plan.has_ranges {
        return Err(Fault::from("its keys are ranges already; leave out the end column").into());
    }
    let rows = convert(files, &plan, options)?;
    let (keys, key, mut notes) = (rows.keys.slice(), &plan.schema.key, rows.notes);
    notes.extend(check_guess(files, keys, options.sort || rows.lengths.len() > 1)?);
    check_spellings(files, keys, rows.spellings.numbers(), !options.values.is_empty())?;
    match key.kind {
        Kind::Number => check_total(files, keys)?,
        Kind::Time => notes.extend(time_in_next_column(sheet)),
        _ => {}
    }
    notes.extend(plan.notes);
    let starts = "the keys are the starts of its ranges; with --value, a map has their ends too";
    notes.extend((plan.has_ranges && rows.values.is_empty()).then(|| Weight::Guess.note(starts)));

    let column = (sheet.names.all.len() > 1).then(|| format!(", column {}", sheet.names.label(sheet.used[0])));
    let format = files.format()
        + &column.unwrap_or_default()
        + if key.decimal == Decimal::Comma { ", decimal comma" } else { "" };
    let dataset = Dataset::new(Storage::Owned(rows.keys), plan.key_type, format);
    let (dataset, place) = (Dataset { schema: plan.schema, notes, lengths: rows.lengths, ..dataset }, |at| {
        files.place(files.key_at(at).place)
    });
    match rows.values.is_empty() {
        true => dataset.check_order(options.sort, Some(&place)).and_then(|_| dataset.arranged(options, files.work)),
        false => dataset.into_map(rows.values, rows.ends, options, &place, files.work),
    }
}

/// The keys of a file of queries for `table`. Those that are missing, or beyond the keys' type, are left out.
pub fn queries(table: &Dataset, source: Source, options: &ReadOptions) -> Result<Dataset<'static>, Fault> {
    let (keys, work, sources) = (table.keys(), Workspace::default(), [source]);
    let (span, mut writer) = (keys.get(0)..=keys.get(keys.len() - 1), KeyWriter::new(table.key_type, work));
    let files = Files::open(&sources, options, work)?;
    let add = |queries: &mut Queries, _, cells: &[crate::Cell]| queries.push(&cells[0]);
    let tallies = files.scan(
        || Queries::new(&table.schema.key, &span),
        add,
        |queries| {
            let mut all = queries.keys::<u8>().chunks(table.key_type.bytes()).zip(queries.fits());
            all.try_for_each(
                |(key, fit)| if matches!(fit, Fit::Exact | Fit::After) { writer.append(key) } else { Ok(()) },
            )
        },
    )?;
    let dataset = Dataset::new(Storage::Owned(writer.finish()?), table.key_type, files.format());
    if dataset.key_bytes().is_empty() {
        return Err("it has no queries; give some, or leave out --queries".into());
    }
    let guess = check_guess(&files, dataset.keys(), true)?;
    Ok(Dataset { notes: files.notes(&tallies)?.into_iter().chain(guess).collect(), ..dataset })
}
