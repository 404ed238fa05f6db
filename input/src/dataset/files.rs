//! From files to a table: which way each format goes.

use super::{Dataset, Role, Storage, columns};
use crate::bytes::{Bytes, binary, sniff, unpack};
use crate::error::{Error, Fault};
use crate::keys::{KeyColumn, KeyWriter, Meaning};
use crate::options::{Format, Kind, ReadOptions};
use crate::sheet::{Sheet, npy};
use crate::spill::Workspace;
use rmi_opt_runtime::KeyType;

/// A file's contents, unpacked.
pub struct Opened {
    /// Its path, for people.
    pub name: String,
    pub bytes: Bytes,
    /// `None` is SOSD or headerless keys.
    format: Option<Format>,
    /// Whether it has rows of cells, and not bare keys.
    has_rows: bool,
}

impl Opened {
    fn new(name: String, bytes: Bytes, options: &ReadOptions) -> Result<Self, Fault> {
        let mut file = Self { name, bytes, format: None, has_rows: false };
        file.format = sniff(&file.bytes, file.file_name(), options)?;
        file.has_rows = match file.format {
            None | Some(Format::Sosd | Format::Raw) => false,
            Some(Format::Npy) => options.flag_for_cells().is_some() || npy::Array::new(&file.bytes)?.plain().is_none(),
            Some(_) => true,
        };
        Ok(file)
    }

    pub fn file_name(&self) -> &str {
        self.name.rsplit(std::path::is_separator).next().unwrap_or_default()
    }

    /// A fault in it, where it is one of several.
    pub fn fault(&self, why: &str) -> Fault {
        fault_in(&self.name, why)
    }

    fn rows(&self) -> Option<(&Self, Format)> {
        Some((self, self.format.filter(|_| self.has_rows)?))
    }
}

fn fault_in(name: &str, why: &str) -> Fault {
    format!("in {name}, {why}")
}

/// Reads files, each with its name.
pub fn read(
    files: Vec<(String, Bytes)>,
    options: &ReadOptions,
    role: Role,
    work: Workspace,
) -> Result<Dataset<'static>, Error> {
    let (are_several, mut opened, mut wrapper) = (files.len() > 1, Vec::new(), None);
    for (name, bytes) in files {
        let file = unpack(bytes, options, work).and_then(|(bytes, packing)| {
            wrapper = wrapper.or(packing);
            Opened::new(name.clone(), bytes, options)
        });
        opened.push(file.map_err(|why| if are_several { fault_in(&name, &why) } else { why })?);
    }
    let mut dataset = match opened.iter().map(Opened::rows).collect::<Option<Vec<_>>>() {
        _ if opened.is_empty() => return Err(Error::Options("no file was named; name a table".into())),
        Some(files) => columns::read(&files, options, role, work)?,
        None if are_several => joined(opened, options, work)?.arranged(options, work)?,
        None => bare(opened.remove(0), options, role, work)?.arranged(options, work)?,
    };
    dataset.format.extend(wrapper.map(|wrapper| format!(", in {wrapper}")));
    Ok(dataset)
}

/// The keys of several files, of which some have nothing else. Those give the type that the rest are read as.
fn joined(mut files: Vec<Opened>, options: &ReadOptions, work: Workspace) -> Result<Dataset<'static>, Error> {
    files.sort_by_key(|file| file.has_rows);
    let mut parts: Vec<Dataset> = Vec::new();
    for file in files {
        let name = file.name.clone();
        let part = match (file.rows(), parts.first()) {
            (Some(rows), first) => {
                let typed = ReadOptions { key_type: first.map(Dataset::key_type), dedup: false, ..options.clone() };
                columns::read(&[rows], &typed, Role::Table, work)
            }
            (None, _) => bare(file, options, Role::Table, work),
        };
        let checked = part.and_then(|part| part.check_order(options.sort, None).map(|_| part));
        let part = checked.map_err(|error| match error {
            Error::Table(why) => Error::Table(fault_in(&name, &why)),
            Error::Unsorted { position, reason } => Error::Unsorted { position, reason: fault_in(&name, &reason) },
            other => other,
        })?;
        let kind = |it: &Dataset| {
            it.meaning
                .describe(it.key_type)
                .map_or(it.key_type.to_string(), |meaning| format!("{} ({meaning})", it.key_type))
        };
        if let Some(first) = parts.first().filter(|first| kind(first) != kind(&part)) {
            let why = format!("the keys are {}, but those of the others {}; convert them", kind(&part), kind(first));
            return Err(fault_in(&name, &why).into());
        }
        parts.push(part);
    }
    let (first, lengths): (_, Vec<_>) = (&parts[0], parts.iter().map(|part| part.keys().len()).collect());
    let mut writer = KeyWriter::new(first.key_type, work);
    parts.iter().try_for_each(|part| writer.append(part.key_bytes()))?;
    let whole = Dataset::new(Storage::Owned(writer.finish()?), first.key_type, first.format.clone());
    let notes = parts.iter().flat_map(|part| part.notes.clone()).collect();
    Ok(Dataset { meaning: first.meaning.clone(), notes, ..whole }.in_files(&lengths))
}

/// A file of nothing but keys, as they lie.
fn bare(file: Opened, options: &ReadOptions, role: Role, work: Workspace) -> Result<Dataset<'static>, Error> {
    if file.format == Some(Format::Npy) {
        return Ok(plain_array(file.bytes, options, work)?);
    } else if let Some(key_type) = options.key_type.filter(|_| role == Role::Queries && file.format.is_none())
        && let Some(keys) = binary::sosd_queries(&file.bytes, key_type)
    {
        let keys = KeyColumn::copied(key_type, &keys, work)?;
        return Ok(Dataset::new(Storage::Owned(keys), key_type, "SOSD queries".into()));
    }
    let numbered = options.kind == Some(Kind::Ip);
    let others = ReadOptions { kind: options.kind.filter(|_| !numbered), ..options.clone() };
    if let Some(flag) = others.flag_for_cells() {
        return Err(format!("it is binary, with nothing but keys, so {flag} does not apply; leave it out").into());
    }
    let binary::InPlace { start, key_type, format } = binary::locate(&file.bytes, file.file_name(), options)?;
    if numbered && !matches!(key_type, KeyType::U32 | KeyType::U128) {
        return Err(format!("its keys are {key_type}, but IPv4 takes u32, and IPv6 u128; leave out --as ip").into());
    }
    let meaning = Meaning { kind: if numbered { Kind::Ip } else { Kind::Number }, numbered, ..Meaning::default() };
    Ok(Dataset { meaning, ..Dataset::new(in_place(file.bytes, start, key_type, work)?, key_type, format) })
}

fn plain_array(bytes: Bytes, options: &ReadOptions, work: Workspace) -> Result<Dataset<'static>, Fault> {
    let array = npy::Array::new(&bytes)?;
    let (stored, unit) = array.plain().ok_or("it has several columns")?;
    let (key_type, start, format) = (options.key_type.unwrap_or(stored), array.start, array.format());
    let storage = match array.converted(key_type, work)? {
        Some(column) => Storage::Owned(column),
        None => in_place(bytes, start, key_type, work)?,
    };
    let meaning = unit.map(|unit| Meaning { kind: Kind::Time, unit, ..Meaning::default() }).unwrap_or_default();
    Ok(Dataset { meaning, ..Dataset::new(storage, key_type, format) })
}

/// The file itself, unless its keys are not aligned.
fn in_place(bytes: Bytes, start: usize, key_type: KeyType, work: Workspace) -> Result<Storage<'static>, Fault> {
    let alignment = rmi_opt_runtime::with_key_type!(key_type, K => align_of::<K>());
    if bytes[start..].as_ptr().addr().is_multiple_of(alignment) {
        return Ok(Storage::File(bytes, start));
    }
    KeyColumn::copied(key_type, &bytes[start..], work).map(Storage::Owned)
}
