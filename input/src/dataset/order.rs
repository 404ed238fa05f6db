//! Checking the keys' order, merging several files, and `--sort` and `--dedup`.

use super::doubts::check_spellings;
use super::ends::Ends;
use super::families::Families;
use super::ranges::{Flattener, RowNamer, wider_first};
use super::{Dataset, Map, Storage};
use crate::convert::Beside;
use crate::error::{Error, Weight};
use crate::message::Message;
use crate::options::ReadOptions;
use crate::rows::Files;
use rmi_opt_runtime::KeyType;
use rmi_opt_runtime::internal::Origin;
use rmi_opt_table::{AnyKey, Keys, Workspace};
use std::ops::Range;

/// Rows of the input, in the order of their keys. Of equal keys, the earlier row is first.
pub type Rows<'a> = Box<dyn Iterator<Item = usize> + 'a>;

/// Merges runs of rows that are each in order.
fn merged<'a>(keys: Keys<'a>, runs: &[Range<usize>]) -> Rows<'a> {
    if let [run] = runs {
        return Box::new(run.clone());
    }
    let (earlier, later) = runs.split_at(runs.len() / 2);
    let [mut earlier, mut later] = [earlier, later].map(|runs| merged(keys, runs).peekable());
    Box::new(std::iter::from_fn(move || {
        let goes_first = |&row: &usize| earlier.peek().is_none_or(|&other| keys.compare(row, other).is_lt());
        later.next_if(goes_first).or_else(|| earlier.next())
    }))
}

fn sorted<'a>(keys: Keys, work: Workspace) -> Result<Rows<'a>, Error> {
    let mut rows = work.collect(0..keys.len() as u32)?;
    let order = |&a: &u32, &b: &u32| keys.compare(a as usize, b as usize).then(a.cmp(&b));
    bytemuck::cast_slice_mut(&mut rows).sort_unstable_by(order);
    Ok(Box::new((0..keys.len()).map(move |at| rows.numbers::<u32>()[at] as usize)))
}

impl Dataset<'_> {
    /// Fails unless the keys ascend, and says why they may not.
    pub fn check(&self) -> Result<(), Error> {
        self.keys().first_fault().map_or(Ok(()), |position| Err(self.unsorted(position, None)))
    }

    fn unsorted(&self, position: usize, place: Option<RowNamer>) -> Error {
        let keys = self.keys();
        if keys.get(position).is_nan() {
            return format!("the key at position {position} is NaN, which has no place in a sorted table; remove it")
                .into();
        }
        let [key, previous] = [position, position - 1].map(|position| self.schema.key.spell(keys.get(position)));
        let of_size =
            KeyType::ALL.iter().filter(|other| other.bytes() == self.key_type.bytes() && !self.files.is_empty());
        let hint = match (
            place,
            { of_size }.find(|&&key_type| Keys::from_bytes(key_type, keys.as_bytes()).first_fault().is_none()),
        ) {
            (Some(place), _) => say!(", on {}", place(position)),
            (None, Some(other)) => {
                say!(" (they would be as {}: if that is their type, pass `--key-type {}`)", other, other)
            }
            (None, None) => Message::default(),
        };
        let reason = say!("the keys are not sorted: {} at position {} follows {}", key, position, previous) + hint;
        Error::Unsorted { position, reason }
    }

    /// Puts the rows in order, each key with its values, and makes ranges run up to the next key.
    pub(super) fn arranged(
        mut self,
        beside: Beside,
        options: &ReadOptions,
        files: Option<&Files>,
        work: Workspace,
    ) -> Result<Self, Error> {
        let (len, is_map, lengths) = (self.keys().len(), !beside.values.is_empty(), beside.lengths.iter());
        let place = |row| files.map_or(format!("row {}", row + 1), |files| files.place(files.key_at(row).place));
        let mut runs = Vec::from_iter(lengths.scan(0, |end, len| Some(std::mem::replace(end, *end + len)..*end)));
        let fault = runs.iter().find_map(|run| Some(run.start + self.keys().part(run.clone()).first_fault()?));
        let nan = || (0..len).find(|&position| self.key(position).is_nan());
        if let Some(position) = fault.and_then(|position| if options.sort { nan() } else { Some(position) }) {
            return Err(self.unsorted(position, (files.is_some() || is_map).then_some(&place)));
        }
        // Keys that have nothing beside them are sorted where they lie.
        let needs_rows = is_map || !beside.spellings.is_empty();
        if fault.is_some() && !needs_rows {
            (self.storage, runs) = (self.storage.sorted(self.key_type, work)?, vec![0..len; 1]);
        }
        let (keys, is_unsorted, mut dropped) = (self.keys(), fault.is_some() && needs_rows, 0);
        let rows = || if is_unsorted { sorted(keys, work) } else { Ok(merged(keys, &runs)) };
        if let Some(files) = files.filter(|_| !beside.spellings.is_empty()) {
            check_spellings(files, keys, rows()?, beside.spellings.numbers())?;
        }
        let mut map = Map { values: beside.values, origins: None };
        if is_unsorted || options.dedup || beside.ends.is_some() || runs.len() > 1 {
            let (mut all, mut sources, mut origins) = (work.spill(), work.spill(), work.spill());
            let mut sink = |key: AnyKey, row: usize, origin: Origin| {
                all.push(key.as_bytes())?;
                if is_map {
                    Ok(sources.push(&(row as u32).to_ne_bytes()).and(origins.push(&[origin as u8]))?)
                } else {
                    Ok(())
                }
            };
            let (ends, ipv4) = (beside.ends.as_ref(), self.schema.key.mapped_ipv4(self.key_type));
            let exclusive = ends.filter(|_| self.schema.key.exclusive_ends);
            let is_empty = |row: &usize| exclusive.is_some_and(|ends| ends.get(*row).after == Some(keys.get(*row)));
            let mut flattener = ends.map(|ends| Families::new(Flattener::new(keys, ends, &place), ipv4));
            dropped = each_row(keys, rows()?, ends, options.dedup, |row| match &mut flattener {
                Some(_) if is_empty(&row) => Ok(()),
                Some(flattener) => flattener.push(row, &mut sink),
                None => sink(keys.get(row), row, Origin::Start),
            })?;
            flattener.map_or(Ok(()), |flattener| flattener.finish(&mut sink))?;
            let mut empty = (0..len).filter(is_empty);
            let skipped =
                empty.next().map(|row| format!("empty ranges, skipped: {}, from {}", 1 + empty.count(), place(row)));
            self.notes.extend(skipped.map(|text| Weight::Guess.note(text)));
            let (sources, origins) = (sources.finish()?, ends.map(|_| origins.finish()).transpose()?);
            let values = map.values.into_iter().map(|column| column.gather(sources.numbers(), work));
            (map, self.storage) =
                (Map { values: values.collect::<Result<_, _>>()?, origins }, Storage::Owned(all.finish()?, 0));
        }
        let done = [
            fault.map(|_| "sorted the keys".into()),
            (beside.lengths.len() > 1 && !is_map).then(|| "merged the files by key".into()),
            (dropped > 0).then(|| format!("dropped {dropped} repeated keys")),
        ];
        let done = Vec::from_iter(done.into_iter().flatten()).join(" and ");
        let then = if is_map { "" } else { "; positions refer to the sorted table, which `rmi-opt convert` writes" };
        self.notes.extend((!done.is_empty()).then(|| Weight::Rearranged.note(done + then)));
        Ok(Self { map: is_map.then_some(map), ..self })
    }
}

/// Visits the rows, and of ranges with one start the wider first. Gives the number that `dedup` dropped.
fn each_row(
    keys: Keys,
    rows: Rows,
    ends: Option<&Ends>,
    dedup: bool,
    mut visit: impl FnMut(usize) -> Result<(), Error>,
) -> Result<usize, Error> {
    let (mut rows, mut tied, mut kept) = (rows.peekable(), Vec::new(), 0);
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
    Ok(keys.len() - kept)
}
