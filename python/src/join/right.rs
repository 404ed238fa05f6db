//! The right frame of a join as a table: its keys in groups and in order, under a model. It holds none of the values.

use crate::asking::Refusal;
use crate::errors::{exception, type_error};
use crate::index::candidates;
use crate::rows::{BATCH, NAMING_TASK};
use crate::tasks::Threads;
use bytemuck::{cast_slice, cast_slice_mut};
use pyo3::exceptions::{PyMemoryError, PyValueError};
use pyo3::prelude::*;
use rmi_opt::internal::AnyFile;
use rmi_opt_input::{Fit, NameReader, Queries, Series};
use rmi_opt_runtime::KeyType;
use rmi_opt_runtime::internal::MAX_KEYS;
use rmi_opt_table::layout::{NO_GROUP, Namer, by_group, each_group, gather, group_starts, sort_rows};
use rmi_opt_table::{AnyKey, Array, Buffer, KeySchema, Keys, NoRoom, Table, Workspace};
use std::sync::Mutex;

pub struct Right {
    pub file: AnyFile,
    /// The frame's row for each of the table's positions, as `u32`.
    pub rows: Buffer,
}

/// A frame's keys and groups, in the order of its rows. A row with no key is in no group.
struct Read {
    keys: Buffer,
    groups: Buffer,
    namer: Namer,
}

fn no_room(_: NoRoom) -> PyErr {
    PyMemoryError::new_err("the index of the right frame does not fit in memory")
}

impl Right {
    /// `None` if no row has a key.
    pub fn new(py: Python, on: &Series, by: &[Series], threads: Threads) -> PyResult<Result<Option<Self>, Refusal>> {
        if on.count().unwrap_or(0) as u64 > MAX_KEYS {
            return Err(PyValueError::new_err(format!("the right frame has more than {MAX_KEYS} rows, the limit")));
        }
        let mut refusal = None;
        for (schema, key_type) in candidates(on)? {
            // The left keys are compared as these are held, so a float keeps all its digits.
            let key_type = match key_type {
                KeyType::U32 | KeyType::I32 => KeyType::I64,
                KeyType::F32 => KeyType::F64,
                wide => wide,
            };
            match read(py, (on, by), (&schema, key_type), threads)? {
                Ok(read) => return Self::of(py, read, (schema, key_type), threads).map(Ok),
                Err(why) => refusal = Some(why),
            }
        }
        Ok(refusal.map_or(Ok(None), Err))
    }

    fn of(
        py: Python,
        read: Read,
        (schema, key_type): (KeySchema, KeyType),
        threads: Threads,
    ) -> PyResult<Option<Self>> {
        let (groups, work) = (read.groups.numbers::<u32>(), Workspace::default);
        let starts = py.detach(|| group_starts(groups, read.namer.count()));
        let len = starts[starts.len() - 1];
        if len == 0 {
            return Ok(None);
        }
        let (mut keys, mut rows) = Default::default();
        let tasks = [(&mut keys, true), (&mut rows, false)].into_iter();
        let dealt = threads.run(py, len, tasks, |(out, are_keys): (&mut Buffer, bool)| {
            let keys = read.keys.numbers::<u64>().iter().copied();
            *out = if are_keys {
                by_group(groups, &starts, keys, work())
            } else {
                by_group(groups, &starts, 0u32.., work())
            }?;
            Ok(())
        });
        dealt?.map_err(no_room)?;
        drop(read.groups);

        let mut rest = (cast_slice_mut::<_, u64>(&mut keys), cast_slice_mut::<_, u32>(&mut rows));
        let mut tasks =
            each_group(&starts).map_while(|it| rest.0.split_off_mut(..it.len()).zip(rest.1.split_off_mut(..it.len())));
        let sorted = match starts[..] {
            [_, _] => threads.learn(py, len, || tasks.try_for_each(|(keys, rows)| sort(key_type, keys, rows))),
            _ => threads.run(py, len, tasks, |(keys, rows)| sort(key_type, keys, rows)),
        };
        sorted?.map_err(no_room)?;

        let mut table = Table::untrained(key_type, len, None);
        table.schema.key = schema;
        // Fresh memory costs more to touch than to fill, so the places go where the keys were read to.
        let learn = || AnyFile::of_groups(table, (Array::new(keys, key_type.bytes()), read.keys), &starts, read.namer);
        let file = threads.learn(py, len, learn)?;
        Ok(Some(Self { file: file.map_err(|error| exception(py, error))?, rows }))
    }
}

/// Sorts the keys of one group, each with its row.
fn sort(key_type: KeyType, keys: &mut [u64], rows: &mut [u32]) -> Result<(), NoRoom> {
    let (typed, work) = (Keys::from_bytes(key_type, cast_slice(keys)), Workspace::default());
    if typed.first_fault().is_some() {
        let mut order = Vec::from_iter(0..keys.len() as u32);
        sort_rows(typed, &mut order, work)?;
        keys.copy_from_slice(gather(cast_slice(keys), size_of::<u64>(), &order, work)?.numbers());
        rows.copy_from_slice(gather(cast_slice(rows), size_of::<u32>(), &order, work)?.numbers());
    }
    Ok(())
}

/// Refuses a key that this type of 64 bits does not hold.
fn read(
    py: Python,
    (on, by): (&Series, &[Series]),
    (schema, key_type): (&KeySchema, KeyType),
    threads: Threads,
) -> PyResult<Result<Read, Refusal>> {
    let (len, [least, greatest]) = (on.count().unwrap_or(0), AnyKey::extremes(key_type));
    let queries = || Queries::new(schema, &(least..=greatest));
    on.its_type().and_then(|its_type| queries().scale_of(its_type)).map_err(type_error)?;
    let zeros = |width: usize| Workspace::default().zeros(len * width).map_err(no_room);
    let (mut keys, mut groups, namer) =
        (zeros(size_of::<u64>())?, zeros(size_of::<u32>())?, Mutex::new(Namer::default()));
    let tasks = cast_slice_mut::<_, u64>(&mut keys)
        .chunks_mut(NAMING_TASK)
        .zip(cast_slice_mut(&mut groups).chunks_mut(NAMING_TASK));
    let done = threads.run(py, len, tasks.zip((0..).step_by(NAMING_TASK)), |((keys, groups), start)| {
        let (mut queries, mut names) = (queries(), NameReader::new(by));
        for ((keys, groups), start) in
            keys.chunks_mut(BATCH).zip(groups.chunks_mut(BATCH)).zip((start..).step_by(BATCH))
        {
            queries.clear();
            on.push_to(&mut queries, start..start + keys.len()).map_err(|why| (start + queries.fits().len(), why))?;
            keys.copy_from_slice(queries.keys());
            let number = |names: &[&[u8]]| namer.lock().expect("numbering a name does not panic").numbers(names);
            names.read(start..start + keys.len(), groups, &number)?;
            for (at, fit) in queries.fits().iter().enumerate().filter(|(_, fit)| **fit != Fit::Exact) {
                groups[at] = NO_GROUP;
                if *fit != Fit::Missing {
                    return Err((start + at, "no type of 64 bits holds all of its keys; cast them to one".into()));
                }
            }
        }
        Ok(())
    });
    let namer = namer.into_inner().expect("numbering a name does not panic");
    Ok(done?.map(|()| Read { keys, groups, namer }))
}
