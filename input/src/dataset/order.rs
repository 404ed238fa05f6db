//! Checking the keys' order, merging several files, and `--sort` and `--dedup`.

use super::doubts::check_spellings;
use super::sorting::{Descent, Order, Rows};
use super::{Dataset, ungrouped};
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

/// The first row of any of these runs that is NaN, or less than the row before it.
fn first_descent(keys: Keys, runs: &[Range<usize>]) -> Option<Descent> {
    let row = runs.iter().find_map(|run| Some(run.start + keys.part(run.clone()).first_fault()?))?;
    Some((row, row.saturating_sub(1)))
}

impl Dataset<'_> {
    /// Fails unless the keys ascend, and says why they may not.
    pub fn check(&self) -> Result<(), Error> {
        let descent = first_descent(self.keys(), &[0..self.keys().len(); 1]);
        descent.map_or(Ok(()), |descent| Err(self.unsorted(descent, None, Message::default())))
    }

    /// `more` follows the place of the descent.
    fn unsorted(&self, (position, earlier): Descent, place: Option<RowNamer>, more: Message) -> Error {
        let keys = self.keys();
        if keys.get(position).is_nan() {
            return format!("the key at position {position} is NaN, which has no place in a sorted table; remove it")
                .into();
        }
        let [key, previous] = [position, earlier].map(|position| self.schema.key.spell(keys.get(position)));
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
        let reason =
            say!("the keys are not sorted: {} at position {} follows {}", key, position, previous) + hint + more;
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
        let BesideKeys { lengths, values: mut columns, ends, groups, spellings } = beside;
        let (len, is_map) = (self.keys().len(), !columns.is_empty());
        let place = |row| files.map_or(format!("row {}", row + 1), |files| files.place(files.key_at(row).place));
        let runs = Vec::from_iter(lengths.iter().scan(0, |end, len| Some(std::mem::replace(end, *end + len)..*end)));
        let mut fault = first_descent(self.keys(), &runs);
        let has_floats = matches!(self.identity.key_type, KeyType::F32 | KeyType::F64);
        let may_hide_nan = has_floats && fault.is_some() && (options.sorts() || groups.is_some());
        if may_hide_nan && let Some(row) = (0..len).find(|&row| self.keys().get(row).is_nan()) {
            return Err(self.unsorted((row, row), None, Message::default()));
        }
        let ungrouped = files.filter(|_| is_map && groups.is_none());
        let advice = ungrouped.and_then(|files| ungrouped::advice(files, self.keys(), &runs, ends.is_some(), options));
        let advised = |why: Message| advice.clone().map_or(why.clone(), |advice| why + "; " + advice);

        let order = match &groups {
            Some(groups) => {
                let order;
                (order, fault) =
                    Order::grouped(self.keys(), (groups.numbers.numbers(), groups.namer.count()), &runs, work)?;
                order
            }
            None if fault.is_none() || !options.sorts() => Order::Merged(runs),
            None if is_map || !spellings.is_empty() => Order::sorted(self.keys(), work)?,
            // Keys that have nothing beside them are sorted where they lie.
            None => self.sort_keys(work).map(|()| Order::Merged(vec![0..len; 1]))?,
        };
        if let Some(descent) = fault.filter(|_| !options.sorts()) {
            let within = if groups.is_some() { ", within its group" } else { "" };
            return Err(self.unsorted(descent, (files.is_some() || is_map).then_some(&place), advised(within.into())));
        }
        let keys = self.keys();
        if let Some(files) = files.filter(|_| !spellings.is_empty()) {
            order.groups(keys).try_for_each(|rows| check_spellings(files, keys, rows, spellings.numbers()))?;
        }
        // Of equal prefixes the first row wins anyway.
        let drops_repeats = options.prefix && options.overlaps.is_none() && !options.dedup;
        let (mut origins, mut starts, mut dropped) = (None, Vec::new(), 0);
        if !matches!(&order, Order::Merged(runs) if runs.len() == 1) || options.dedup || ends.is_some() {
            let exclusive = ends.as_ref().filter(|_| self.schema.key.exclusive_ends);
            let is_empty = |row: &usize| exclusive.is_some_and(|ends| ends.get(*row).after == Some(keys.get(*row)));
            let dedup = options.dedup || drops_repeats;
            let arranged = match &order {
                Order::Listed(rows, starts) if ends.is_none() && !dedup => {
                    Ok(Arranged::of_rows(rows.numbers(), starts.clone(), (keys, columns), work)?)
                }
                _ => arrange(
                    &mut order.groups(keys).map(|rows| Box::new(rows.filter(|row| !is_empty(row))) as Rows),
                    (keys, ends.as_ref(), columns),
                    &self.schema.key,
                    (dedup, options.rule()),
                    work,
                ),
            };
            let mut empty = exclusive.into_iter().flat_map(|_| 0..len).filter(is_empty);
            let skipped =
                empty.next().map(|row| format!("empty ranges, skipped: {}, from {}", 1 + empty.count(), place(row)));
            let keys;
            Arranged { keys, columns, origins, starts, dropped } =
                arranged.map_err(|fault| explained(fault, &place, advice.clone()))?;
            self.notes.extend(skipped.map(|text| Weight::Guess.note(text)));
            self.set_keys(keys);
        }
        if is_map {
            let keys = self.owned_keys(work)?;
            self.set_keys(keys.clone());
            if let Some(groups) = groups {
                let places = work.zeros(self.keys().len() * size_of::<u64>())?;
                self.table.set_groups((keys, places), &starts, (groups.by, groups.namer), work)?;
            }
            let keys = self.owned_keys(work)?;
            let keys = Keys::from_bytes(self.identity.key_type, keys.as_bytes());
            self.table.set_values(keys, columns, origins.as_deref(), work)?;
        }
        let mixed = advice.map(|advice| {
            Message::from("the keys are out of order or repeated, and were taken for one table; ") + advice
        });
        self.notes.extend(mixed.map(|text| Weight::Doubt.note(text)));
        if drops_repeats && dropped > 0 {
            let note = say!("rows that repeat a prefix, skipped for the first: {}", std::mem::take(&mut dropped));
            self.notes.push(Weight::Guess.note(note + "; `--dedup` says so"));
        }
        let done = [
            fault.filter(|_| options.sort).map(|_| "sorted the keys".into()),
            (lengths.len() > 1 && !is_map).then(|| "merged the files by key".into()),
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
fn explained(fault: Fault, place: RowNamer, advice: Option<Message>) -> Error {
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
            "correct one[, or if a column has the first key after each range, name it with `--end-exclusive`]",
        ),
        Fault::Within(row, other) => (row, other, "correct one"),
    };
    let rule =
        ". If ranges may overlap, say which wins: `--overlaps narrowest`, `--overlaps first` or `--overlaps last`";
    let by = advice.map_or(Message::default(), |advice| Message::from(". The rows may be in groups: ") + advice);
    (say!("{}: the range overlaps that of {}; ", place(row), place(other)) + cure + rule + by).into()
}
