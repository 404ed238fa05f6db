//! Checking the keys' order, and `--sort` and `--dedup`.

use super::ranges::{self, RowNamer};
use super::{Dataset, Map, Storage};
use crate::error::{Error, Note, Weight};
use crate::keys::{KeyColumn, KeySlice};
use crate::options::ReadOptions;
use crate::typed::{RangeEnd, ValueColumn};
use rmi_opt_runtime::KeyType;
use std::cmp::Ordering;

impl Dataset<'_> {
    /// Fails unless the keys ascend, and says why they may not.
    pub fn check(&self) -> Result<(), Error> {
        self.check_order(false, None).map(drop)
    }

    /// Whether the keys are out of order, which is an error unless they are to be sorted. NaN always is.
    pub(super) fn check_order(&self, will_sort: bool, place: Option<RowNamer>) -> Result<bool, Error> {
        let keys = self.keys();
        let Some(position) = keys.first_fault() else { return Ok(false) };
        let is_nan = |&position: &usize| keys.get(position).partial_cmp(&keys.get(position)).is_none();
        let unchecked = position..if will_sort { keys.len() } else { position + 1 };
        if let Some(position) = unchecked.into_iter().find(is_nan) {
            return Err(Error::Table(format!(
                "the key at position {position} is NaN, which has no place in a sorted table; remove it"
            )));
        } else if will_sort {
            return Ok(true);
        }
        let [key, previous] = [position, position - 1].map(|position| self.meaning.spell(keys.get(position)));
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

    /// Applies `--sort` and `--dedup` to keys that have no values.
    pub(super) fn arranged(mut self, options: &ReadOptions) -> Result<Self, Error> {
        if !options.sort && !options.dedup {
            return Ok(self);
        }
        let (unsorted, before) = (self.check_order(options.sort, None)?, self.keys().len());
        if unsorted || options.dedup {
            let mut column = match std::mem::replace(&mut self.storage, Storage::Borrowed(&[])) {
                Storage::Owned(column) => column,
                Storage::File(bytes, start) => KeyColumn::copied(self.key_type, &bytes[start..])?,
                Storage::Borrowed(bytes) => KeyColumn::copied(self.key_type, bytes)?,
            };
            column.arrange(options.dedup);
            self.storage = Storage::Owned(column);
        }
        self.notes.push(arrangement(
            unsorted,
            before - self.keys().len(),
            "; positions refer to the sorted table, which `rmi-opt convert` writes",
        ));
        Ok(self)
    }

    /// Puts the rows in order, each key with its values, and makes ranges run up to the next key.
    pub(super) fn into_map(
        mut self,
        values: Vec<ValueColumn>,
        ends: Option<Vec<RangeEnd>>,
        options: &ReadOptions,
        place: RowNamer,
    ) -> Result<Self, Error> {
        let (unsorted, keys) = (self.check_order(options.sort, Some(place))?, self.keys());
        let order = |&a: &u32, &b: &u32| {
            let by_width = || {
                ends.as_ref().map_or(Ordering::Equal, |ends| ranges::wider_first(ends[a as usize], ends[b as usize]))
            };
            keys.get(a as usize).partial_cmp(&keys.get(b as usize)).unwrap_or(Ordering::Equal).then_with(by_width)
        };
        let mut rows: Vec<u32> = (0..keys.len() as u32).collect();
        rows.sort_by(order);
        if options.dedup {
            rows.dedup_by(|a, b| order(a, b).is_eq());
        }
        let note = (options.sort || options.dedup).then(|| arrangement(unsorted, keys.len() - rows.len(), ""));
        let (column, rows, origins) = match &ends {
            Some(ends) => {
                ranges::flatten(keys, ends, &rows, place).map(|flat| (flat.keys, flat.rows, Some(flat.origins)))?
            }
            None => (KeyColumn::gather(keys, &rows)?, rows, None),
        };
        self.map = Some(Map { values: values.iter().map(|column| column.gather(&rows)).collect(), origins });
        self.storage = Storage::Owned(column);
        self.notes.extend(note);
        Ok(self)
    }
}

fn arrangement(sorted: bool, dropped: usize, consequence: &str) -> Note {
    Weight::Rearranged.note(match (sorted, dropped) {
        (false, 0) => return Weight::Settled.note("the keys were in order already"),
        (true, 0) => format!("sorted the keys{consequence}"),
        (false, _) => format!("dropped {dropped} repeated keys{consequence}"),
        (true, _) => format!("sorted the keys and dropped {dropped} repeats{consequence}"),
    })
}
