//! Checking the keys' order, merging several files, and `--sort` and `--dedup`.

use super::ends::Ends;
use super::families::Families;
use super::ranges::{self, Flattener, RowNamer};
use super::{Dataset, Map, Storage};
use crate::error::{Error, Fault, Note, Weight};
use crate::keys::{KeyColumn, KeySlice, KeyWriter};
use crate::options::ReadOptions;
use crate::spill::Workspace;
use crate::values::ValueColumn;
use rmi_opt_runtime::KeyType;
use rmi_opt_runtime::internal::Origin;
use std::ops::Range;

/// Rows of the input, in the order of their keys. Of equal keys, the earlier row is first.
pub type Rows<'a> = Box<dyn Iterator<Item = usize> + 'a>;

/// Merges runs of rows that are each in order.
fn merged<'a>(keys: KeySlice<'a>, runs: &[Range<usize>]) -> Rows<'a> {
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

impl Dataset<'_> {
    /// The rows of each file.
    fn runs(&self) -> Vec<Range<usize>> {
        let all = [self.keys().len()];
        let lengths = if self.lengths.is_empty() { &all[..] } else { &self.lengths };
        lengths.iter().scan(0, |end, len| Some(std::mem::replace(end, *end + len)..*end)).collect()
    }

    /// Fails unless the keys ascend, and says why they may not.
    pub fn check(&self) -> Result<(), Error> {
        self.check_order(false, None).map(drop)
    }

    /// Whether any file's keys are out of order, which is an error unless they are to be sorted. NaN always is.
    pub(super) fn check_order(&self, will_sort: bool, place: Option<RowNamer>) -> Result<bool, Error> {
        let keys = self.keys();
        let first_fault = |run: Range<usize>| Some(run.start + keys.part(run).first_fault()?);
        let Some(position) = self.runs().into_iter().find_map(first_fault) else { return Ok(false) };
        let is_nan = |&position: &usize| keys.get(position).partial_cmp(&keys.get(position)).is_none();
        let unchecked = position..if will_sort { keys.len() } else { position + 1 };
        if let Some(position) = unchecked.into_iter().find(is_nan) {
            return Err(Error::Table(format!(
                "the key at position {position} is NaN, which has no place in a sorted table; remove it"
            )));
        } else if will_sort {
            return Ok(true);
        }
        let [key, previous] = [position, position - 1].map(|position| self.schema.key.spell(keys.get(position)));
        let ascends_as = |&&key_type: &&KeyType| {
            key_type.bytes() == self.key_type.bytes() && KeySlice { key_type, ..keys }.first_fault().is_none()
        };
        let hint = match (place, &self.storage) {
            (Some(place), _) => format!(", on {}", place(position)),
            (None, Storage::File(..)) => KeyType::ALL.iter().find(ascends_as).map_or(String::new(), |other| {
                format!(" (they would be as {other}: if that is their type, pass --key-type {other})")
            }),
            (None, _) => String::new(),
        };
        Err(Error::Unsorted {
            position,
            reason: format!("the keys are not sorted: {key} at position {position} follows {previous}{hint}"),
        })
    }

    /// Applies `--sort` and `--dedup` to keys that have no values, and merges those of several files.
    pub(super) fn arranged(mut self, options: &ReadOptions, work: Workspace) -> Result<Self, Error> {
        if !options.sort && !options.dedup && self.lengths.len() < 2 {
            return Ok(self);
        }
        let (unsorted, before) = (self.check_order(options.sort, None)?, self.keys().len());
        if !unsorted && self.lengths.len() > 1 {
            let (keys, mut writer) = (self.keys(), KeyWriter::new(self.key_type, work));
            merged(keys, &self.runs()).try_for_each(|row| writer.push(keys.get(row)))?;
            self.storage = Storage::Owned(writer.finish()?);
        }
        if unsorted || options.dedup {
            let mut column = match std::mem::replace(&mut self.storage, Storage::Borrowed(&[])) {
                Storage::Owned(column) => column,
                Storage::File(bytes, start) => KeyColumn::copied(self.key_type, &bytes[start..], work)?,
                Storage::Borrowed(bytes) => KeyColumn::copied(self.key_type, bytes, work)?,
            };
            column.arrange(options.dedup);
            self.storage = Storage::Owned(column);
        }
        let consequence = "; positions refer to the sorted table, which `rmi-opt convert` writes";
        if options.sort || options.dedup {
            self.notes.push(arrangement(unsorted, before - self.keys().len(), consequence));
        }
        if std::mem::take(&mut self.lengths).len() > 1 {
            self.notes.push(Weight::Rearranged.note(format!("merged the files by key{consequence}")));
        }
        Ok(self)
    }

    /// Puts the rows in order, each key with its values, and makes ranges run up to the next key.
    pub(super) fn into_map(
        mut self,
        values: Vec<ValueColumn>,
        ends: Option<Ends>,
        options: &ReadOptions,
        place: RowNamer,
        work: Workspace,
    ) -> Result<Self, Error> {
        let (unsorted, keys) = (self.check_order(options.sort, Some(place))?, self.keys());
        let exclusive = ends.as_ref().filter(|_| self.schema.key.exclusive_ends);
        let is_empty = |row: &usize| exclusive.is_some_and(|ends| ends.get(*row).after == Some(keys.get(*row)));
        let (mut empty, mut dropped) = ((0..keys.len()).filter(is_empty), 0);
        let skipped = empty.next().map(|first| format!("skipped: {}, from {}", 1 + empty.count(), place(first)));
        if unsorted || options.dedup || ends.is_some() || self.lengths.len() > 1 {
            let rows = if unsorted { sorted(keys, work)? } else { merged(keys, &self.runs()) };
            let (mut writer, mut sources, mut origins) =
                (KeyWriter::new(self.key_type, work), work.spill(), work.spill());
            let mut sink = |key, row: usize, origin: Origin| {
                writer.push(key)?;
                sources.push(&(row as u32).to_ne_bytes())?;
                origins.push(&[origin as u8])
            };
            let ipv4 = self.schema.key.mapped_ipv4(self.key_type);
            let mut flattener = ends.as_ref().map(|ends| Families::new(Flattener::new(keys, ends, place), ipv4));
            dropped = each_row(keys, rows, ends.as_ref(), options.dedup, |row| match &mut flattener {
                Some(_) if is_empty(&row) => Ok(()),
                Some(flattener) => flattener.push(row, &mut sink),
                None => sink(keys.get(row), row, Origin::Start),
            })?;
            flattener.map_or(Ok(()), |flattener| flattener.finish(&mut sink))?;
            let (sources, origins) = (sources.finish()?, ends.map(|_| origins.finish()).transpose()?);
            let values = values.into_iter().map(|column| column.gather(sources.numbers(), work));
            self.map = Some(Map { values: values.collect::<Result<_, _>>()?, origins });
            (self.storage, self.lengths) = (Storage::Owned(writer.finish()?), Vec::new());
        } else {
            self.map = Some(Map { values, origins: None });
        }
        self.notes
            .extend(skipped.map(|it| Weight::Guess.note(format!("empty ranges, which end where they start, {it}"))));
        self.notes.extend((options.sort || options.dedup).then(|| arrangement(unsorted, dropped, "")));
        Ok(self)
    }
}

pub fn sorted<'a>(keys: KeySlice, work: Workspace) -> Result<Rows<'a>, Fault> {
    let mut rows = work.spill();
    (0..keys.len() as u32).try_for_each(|row| rows.push(&row.to_ne_bytes()))?;
    let mut rows = rows.finish()?;
    let order = |&a: &u32, &b: &u32| keys.compare(a as usize, b as usize).then(a.cmp(&b));
    bytemuck::cast_slice_mut(&mut rows).sort_unstable_by(order);
    Ok(Box::new((0..keys.len()).map(move |at| rows.numbers::<u32>()[at] as usize)))
}

/// Visits the rows, and of ranges with one start the wider first. Gives the number that `dedup` dropped.
fn each_row(
    keys: KeySlice,
    rows: Rows,
    ends: Option<&Ends>,
    dedup: bool,
    mut visit: impl FnMut(usize) -> Result<(), Fault>,
) -> Result<usize, Fault> {
    let (mut rows, mut tied, mut kept) = (rows.peekable(), Vec::new(), 0);
    while let Some(first) = rows.next() {
        tied.push(first);
        let others = std::iter::from_fn(|| rows.next_if(|&row| keys.compare(first, row).is_eq()));
        match ends {
            Some(ends) => {
                let order = |a: usize, b: usize| ranges::wider_first(ends.get(a), ends.get(b));
                tied.extend(others);
                tied.sort_by(|&a, &b| order(a, b));
                tied.dedup_by(|a, b| dedup && order(*a, *b).is_eq());
            }
            None if dedup => others.for_each(drop),
            None => {}
        }
        kept += tied.len();
        tied.drain(..).try_for_each(&mut visit)?;
    }
    Ok(keys.len() - kept)
}

fn arrangement(sorted: bool, dropped: usize, consequence: &str) -> Note {
    Weight::Rearranged.note(match (sorted, dropped) {
        (false, 0) => return Weight::Settled.note("the keys were in order already"),
        (true, 0) => format!("sorted the keys{consequence}"),
        (false, _) => format!("dropped {dropped} repeated keys{consequence}"),
        (true, _) => format!("sorted the keys and dropped {dropped} repeats{consequence}"),
    })
}
