//! Checking the keys' order, merging several files, and `--sort` and `--dedup`.

use super::Dataset;
use super::doubts::check_spellings;
use crate::convert::BesideKeys;
use crate::error::{Error, Weight};
use crate::message::Message;
use crate::options::ReadOptions;
use crate::rows::Files;
use crate::schema::Spelling;
use rmi_opt_runtime::{KeyType, with_key_type};
use rmi_opt_table::layout::{Arranged, Fault, arrange};
use rmi_opt_table::{Keys, Workspace};
use std::cmp::Ordering;
use std::ops::Range;

/// Says where a row of the input is, for people.
type RowNamer<'a> = &'a dyn Fn(usize) -> String;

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
            KeyType::ALL.iter().filter(|other| other.bytes() == keys.key_type().bytes() && !self.files.is_empty());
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

    /// Puts the rows in order, each key with its values, and has the table lay them out.
    pub(super) fn arranged(
        mut self,
        beside: BesideKeys,
        options: &ReadOptions,
        files: Option<&Files>,
        work: Workspace,
    ) -> Result<Self, Error> {
        if options.overlaps.is_some() && beside.ends.is_none() {
            return Err(
                "`--overlaps` is for ranges, and it has none; name their ends with `--end`, or leave it out".into()
            );
        }
        let (len, is_map, lengths) = (self.keys().len(), !beside.values.is_empty(), beside.lengths.iter());
        let place = |row| files.map_or(format!("row {}", row + 1), |files| files.place(files.key_at(row).place));
        let mut runs = Vec::from_iter(lengths.scan(0, |end, len| Some(std::mem::replace(end, *end + len)..*end)));
        let fault = runs.iter().find_map(|run| Some(run.start + self.keys().part(run.clone()).first_fault()?));
        let nan = || (0..len).find(|&position| self.keys().get(position).is_nan());
        if let Some(position) = fault.and_then(|position| if options.sorts() { nan() } else { Some(position) }) {
            return Err(self.unsorted(position, (files.is_some() || is_map).then_some(&place)));
        }
        // Keys that have nothing beside them are sorted where they lie.
        let needs_rows = is_map || !beside.spellings.is_empty();
        if fault.is_some() && !needs_rows {
            self.sort_keys(work)?;
            runs = vec![0..len; 1];
        }
        let (keys, is_unsorted, mut dropped) = (self.keys(), fault.is_some() && needs_rows, 0);
        let rows = || if is_unsorted { sorted(keys, work) } else { Ok(merged(keys, &runs)) };
        if let Some(files) = files.filter(|_| !beside.spellings.is_empty()) {
            check_spellings(files, keys, rows()?, beside.spellings.numbers())?;
        }
        // Of equal prefixes the first row wins anyway.
        let drops_repeats = options.prefix && options.overlaps.is_none() && !options.dedup;
        let (mut columns, mut origins, ends) = (beside.values, None, beside.ends.as_ref());
        if is_unsorted || options.dedup || ends.is_some() || runs.len() > 1 {
            let exclusive = ends.filter(|_| self.schema.key.exclusive_ends);
            let is_empty = |row: &usize| exclusive.is_some_and(|ends| ends.get(*row).after == Some(keys.get(*row)));
            let arranged = arrange(
                &mut rows()?.filter(|row| !is_empty(row)),
                (keys, ends, columns),
                &self.schema.key,
                (options.dedup || drops_repeats, options.rule()),
                work,
            );
            let mut empty = (0..len).filter(is_empty);
            let skipped =
                empty.next().map(|row| format!("empty ranges, skipped: {}, from {}", 1 + empty.count(), place(row)));
            let keys;
            Arranged { keys, columns, origins, dropped } = arranged.map_err(|fault| explained(fault, &place))?;
            self.notes.extend(skipped.map(|text| Weight::Guess.note(text)));
            self.set_keys(keys);
        }
        if is_map {
            let keys = self.owned_keys(work)?;
            self.set_keys(keys.clone());
            let keys = Keys::from_bytes(self.identity.key_type, keys.as_bytes());
            self.table.set_values(keys, columns, origins.as_deref(), work)?;
        }
        if drops_repeats && dropped > 0 {
            let note = say!("rows that repeat a prefix, skipped for the first: {}", std::mem::take(&mut dropped));
            self.notes.push(Weight::Guess.note(note + "; `--dedup` says so"));
        }
        let done = [
            fault.filter(|_| options.sort).map(|_| "sorted the keys".into()),
            (beside.lengths.len() > 1 && !is_map).then(|| "merged the files by key".into()),
            (dropped > 0).then(|| format!("dropped {dropped} repeated keys")),
        ];
        let done = Vec::from_iter(done.into_iter().flatten()).join(" and ");
        let then = if is_map { "" } else { "; positions refer to the sorted table, which `rmi-opt convert` writes" };
        self.notes.extend((!done.is_empty()).then(|| Weight::Rearranged.note(done + then)));
        Ok(self)
    }

    /// Sorts keys among which is no NaN, where they lie.
    fn sort_keys(&mut self, work: Workspace) -> Result<(), Error> {
        let mut keys = self.owned_keys(work)?;
        self.table.parts[0].keys = None;
        let bytes = keys.as_bytes_mut().expect("the table no longer shares the keys");
        with_key_type!(self.identity.key_type, K => {
            bytemuck::cast_slice_mut::<u8, K>(bytes).sort_unstable_by(|a, b| a.partial_cmp(b).unwrap_or(Ordering::Equal));
        });
        self.set_keys(keys);
        Ok(())
    }
}

/// What to say of ranges that cannot be flattened.
fn explained(fault: Fault, place: RowNamer) -> Error {
    let (row, other, cure) = match fault {
        Fault::NoRoom(why) => return why.into(),
        Fault::Reversed(row) => {
            return format!(
                "{}: the range ends before it starts, so it holds no key; correct or remove it",
                place(row)
            )
            .into();
        }
        Fault::Repeats(row, other) => (row, other, "remove one, or pass `--dedup`"),
        Fault::Crosses(row, other) => (
            row,
            other,
            "correct one, or if a column has the first key after each range, name it with `--end-exclusive`",
        ),
        Fault::Within(row, other) => (row, other, "correct one"),
    };
    let rule =
        ". If ranges may overlap, say which wins: `--overlaps narrowest`, `--overlaps first` or `--overlaps last`";
    (say!("{}: the range overlaps that of {}; ", place(row), place(other)) + cure + rule).into()
}
