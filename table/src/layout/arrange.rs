//! From the rows of the input to the rows of a table.

use super::RawColumn;
use super::ends::Ends;
use super::families::{ByFamily, ipv4_keys};
use super::ranges::{Fault, Flattener, Overlaps, wider_first};
use super::sorting::gather;
use crate::keys::{AnyKey, Keys};
use crate::memory::{Array, Buffer, NoRoom, Workspace};
use crate::schema::KeySchema;
use rmi_opt_runtime::internal::Origin;
use std::cell::Cell;

/// Rows in the order of their keys, as [`Table::set_values`](crate::Table::set_values) takes them.
pub struct Arranged {
    /// The keys.
    pub keys: Array,
    /// The values of each key.
    pub columns: Vec<RawColumn>,
    /// If the rows are ranges, the [`Origin`] of each.
    pub origins: Option<Buffer>,
    /// Where each group starts among the keys, and where the last ends.
    pub starts: Vec<usize>,
    /// The number of repeated rows that were left out.
    pub dropped: usize,
}

impl Arranged {
    /// These `rows` of the input, none of which is a range or is left out. `starts` has where each group starts among them.
    pub fn of_rows(
        rows: &[u32],
        starts: Vec<usize>,
        (keys, columns): (Keys, Vec<RawColumn>),
        work: Workspace,
    ) -> Result<Self, NoRoom> {
        let width = keys.key_type().bytes();
        let keys = Array::new(gather(keys.as_bytes(), width, rows, work)?, width);
        Ok(Self { keys, columns: gather_all(columns, rows, work)?, origins: None, starts, dropped: 0 })
    }
}

/// One column at a time, so that each is dropped before the next is copied.
fn gather_all(columns: Vec<RawColumn>, rows: &[u32], work: Workspace) -> Result<Vec<RawColumn>, NoRoom> {
    columns.into_iter().map(|column| column.gather(rows, work)).collect()
}

/// Puts the rows of the input side by side. With `ends` they are ranges, and are flattened. The keys of each of the
/// `groups` ascend, and a table without groups is one group.
///
/// `dedup` keeps only the first of the rows that have one key, or of the ranges that have one start and one end.
pub fn arrange(
    groups: &mut dyn Iterator<Item = Box<dyn Iterator<Item = usize> + '_>>,
    (keys, ends, columns): (Keys, Option<&Ends>, Vec<RawColumn>),
    schema: &KeySchema,
    (dedup, overlaps): (bool, Option<Overlaps>),
    work: Workspace,
) -> Result<Arranged, Fault> {
    let ([mut all, mut sources, mut origins], is_map) = ([(); 3].map(|()| work.spill()), !columns.is_empty());
    let (len, mut starts, mut dropped) = (Cell::new(0), vec![0], 0);
    let mut sink = |key: AnyKey, row: usize, origin: Origin| {
        len.set(len.get() + 1);
        all.push(key.as_bytes())?;
        if is_map {
            sources.push(&(row as u32).to_ne_bytes())?;
            origins.push(&[origin as u8])?;
        }
        Ok(())
    };
    let ipv4 = ipv4_keys(schema, keys.key_type());
    for mut rows in groups {
        let mut flattener = ends.map(|ends| ByFamily::new(Flattener::new(keys, ends, schema, overlaps), ipv4.clone()));
        dropped += each_row(keys, &mut rows, ends, dedup, |row| match &mut flattener {
            Some(flattener) => flattener.push(row, &mut sink),
            None => sink(keys.get(row), row, Origin::Start),
        })?;
        flattener.map_or(Ok(()), |flattener| flattener.finish(&mut sink))?;
        starts.push(len.get());
    }
    let sources = sources.finish()?;
    Ok(Arranged {
        keys: Array::new(all.finish()?, keys.key_type().bytes()),
        columns: gather_all(columns, sources.numbers(), work)?,
        origins: ends.map(|_| origins.finish()).transpose()?,
        starts,
        dropped,
    })
}

/// Visits the rows, and of ranges with one start the wider first. Gives the number that `dedup` dropped.
fn each_row(
    keys: Keys,
    rows: &mut dyn Iterator<Item = usize>,
    ends: Option<&Ends>,
    dedup: bool,
    mut visit: impl FnMut(usize) -> Result<(), Fault>,
) -> Result<usize, Fault> {
    let (mut given, mut tied, mut kept) = (0, Vec::new(), 0);
    let mut rows = rows.inspect(|_| given += 1).peekable();
    while let Some(first) = rows.next() {
        tied.push(first);
        let others = std::iter::from_fn(|| rows.next_if(|&row| keys.compare(first, row).is_eq()));
        if let Some(ends) = ends {
            let order = |a: usize, b: usize| wider_first(ends.get(a), ends.get(b));
            tied.extend(others);
            tied.sort_by(|&a, &b| order(a, b));
            tied.dedup_by(|a, b| dedup && order(*a, *b).is_eq());
        } else if dedup {
            others.for_each(drop);
        }
        kept += tied.len();
        tied.drain(..).try_for_each(&mut visit)?;
    }
    Ok(given - kept)
}
