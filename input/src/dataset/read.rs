//! From sources to a table: through the stages, or in place for a lone file of bare keys.

use super::Dataset;
use super::doubts::{check_guess, check_total};
use crate::convert::{BesideKeys, convert};
use crate::error::{Error, Weight};
use crate::options::{Format, ReadOptions};
use crate::rows::{Files, npy};
use crate::schema::{Fit, Queries};
use crate::source::Source;
use crate::source::binary::named_type;
use crate::survey::survey;
use rmi_opt_runtime::{KeyType, with_key_type};
use rmi_opt_table::{Decimal, Kind, Workspace};

pub fn table(mut sources: Vec<Source>, options: &ReadOptions, work: Workspace) -> Result<Dataset<'static>, Error> {
    let in_place = if let [source] = &mut sources[..] { in_place(source, options, work)? } else { None };
    let mut dataset = match in_place {
        Some(dataset) => dataset.arranged_if_asked(BesideKeys::default(), options, work)?,
        None => {
            let options = ReadOptions { key_type: options.key_type.or(common_type(&sources)?), ..options.clone() };
            of_files(&Files::open(&sources, &options, work)?, &options)?
        }
    };
    dataset.format.extend(sources.iter().find_map(|source| source.compression).map(|name| format!(", in {name}")));
    Ok(Dataset { files: sources.into_iter().filter_map(|source| source.file).collect(), ..dataset })
}

/// The keys of a file that holds nothing else, as they lie.
fn in_place(source: &mut Source, options: &ReadOptions, work: Workspace) -> Result<Option<Dataset<'static>>, Error> {
    let keys = match (&source.held, source.format) {
        (Some(bytes), Some(Format::Npy)) if options.flag_for_cells().is_none() => npy::open(bytes)?.1,
        _ => source.keys.clone(),
    };
    let Some(keys) = keys.filter(|it| options.key_type.unwrap_or(it.key_type) == it.key_type) else { return Ok(None) };
    let (bytes, is_ip) = (source.held.take().unwrap_or_default(), options.kind == Some(Kind::Ip));
    let is_aligned = keys.start.is_multiple_of(with_key_type!(keys.key_type, K => align_of::<K>()));
    let (bytes, start) = if is_aligned { (bytes, keys.start) } else { (work.copy(&bytes[keys.start..])?, 0) };
    let mut dataset = Dataset::new(keys.key_type, bytes, start, keys.format);
    let key = &mut dataset.table.schema.key;
    (key.kind, key.numbered, key.has_ipv4) = (options.kind.unwrap_or_default(), is_ip, is_ip);
    Ok(Some(dataset))
}

/// The key type of the files of bare keys, or else the one that every file's name gives.
fn common_type(sources: &[Source]) -> Result<Option<KeyType>, Error> {
    let own = |source: &Source| source.keys.as_ref().filter(|it| source.len > it.start as u64).map(|it| it.key_type);
    let is_spelt = |source: &Source| matches!(source.format, Some(Format::Text | Format::Json));
    let named = sources.iter().map(|source| named_type(source.file_name()).filter(|_| is_spelt(source)));
    let Some(first) = sources.iter().find_map(own) else {
        return Ok(named.reduce(|a, b| a.filter(|_| a == b)).flatten());
    };
    match sources.iter().find(|source| own(source).is_some_and(|own| own != first)) {
        Some(other) => {
            Err(format!("{}, its keys are not {first}, as those of the others are; convert them", other.name).into())
        }
        None => Ok(Some(first)),
    }
}

pub fn of_files(files: &Files, options: &ReadOptions) -> Result<Dataset<'static>, Error> {
    let (conversion, sheet) = (survey(files, options)?, &files.sheets[0]);
    if let Some(&column) = sheet.used[options.first_name()..].iter().find(|&&column| column == sheet.used[0]) {
        return Err(say!(
            "column {} is the key, so it cannot name the groups too; give `--by` another",
            sheet.names.label(column)
        )
        .into());
    }
    if options.end.is_some() && conversion.has_ranges {
        return Err("its keys are ranges already; leave out the end column".into());
    }
    if options.empty_end.is_some() && options.end.is_none() && !conversion.has_ranges {
        return Err(
            "`--empty-end` is for ranges, and it has none; name their ends with `--end`, or leave it out".into()
        );
    }
    let (keys, beside, mut notes) = convert(files, &conversion, options)?;
    let mut dataset = Dataset::new(conversion.key_type, keys, 0, sheet.format.clone());
    notes.extend(check_guess(
        files,
        dataset.keys(),
        options.sorts() || !options.by.is_empty() || files.sheets.len() > 1,
    )?);
    if conversion.schema.key.kind == Kind::Number {
        check_total(files, dataset.keys())?;
    }
    let starts = "the keys are the starts of its ranges; with `--value`, a map has their ends too";
    notes.extend((conversion.has_ranges && options.values.is_empty()).then(|| Weight::Guess.note(starts)));
    dataset
        .format
        .extend((sheet.names.all.len() > 1).then(|| format!(", column {}", sheet.names.label(sheet.used[0]))));
    dataset.format.extend((conversion.schema.key.decimal == Decimal::Comma).then_some(", decimal comma"));
    (dataset.table.schema, dataset.notes) = (conversion.schema, [notes, conversion.notes].concat());
    dataset.arranged(beside, options, Some(files), files.work)
}

/// The keys of a file of queries for `table`. A query that is missing, or beyond the keys' type, is left out.
pub fn queries(table: &Dataset, source: Source, options: &ReadOptions) -> Result<Dataset<'static>, Error> {
    let (work, sources, last) = (Workspace::default(), [source], table.keys().len().checked_sub(1));
    let span = last.map(|last| table.keys().get(0)..=table.keys().get(last)).ok_or("its table has no keys")?;
    let (files, mut keys) = (Files::open(&sources, options, work)?, work.spill());
    let commit = |queries: Queries| {
        let all = queries.keys::<u8>().chunks(table.identity.key_type.bytes()).zip(queries.fits());
        Ok(all.filter(|(_, fit)| matches!(fit, Fit::Exact | Fit::After)).try_for_each(|(key, _)| keys.push(key))?)
    };
    let tallies =
        files.scan(|| Queries::new(&table.schema.key, &span), |it, _, cells| Ok(it.push(&cells[0])?), commit)?;
    let dataset = Dataset::new(table.identity.key_type, keys.finish()?, 0, files.sheets[0].format.clone());
    if dataset.keys().is_empty() {
        return Err("it has no queries; give some, or leave out `--queries`".into());
    }
    let notes = files.notes(&tallies).into_iter().chain(check_guess(&files, dataset.keys(), true)?).collect();
    Ok(Dataset { notes, ..dataset })
}
