//! Filling a column of values, a row at a time.

use super::RawColumn;
use crate::memory::{NoRoom, Spill, Workspace};
use hashbrown::HashTable;
use rmi_opt_runtime::internal::ValueType;
use std::hash::BuildHasher;

/// Distinct strings, numbered in the order that they first come.
struct Strings {
    text: String,
    /// Where each starts, and where the last ends.
    starts: Vec<u64>,
}

impl Strings {
    #[inline(always)]
    fn get(&self, number: usize) -> &[u8] {
        &self.text.as_bytes()[self.starts[number] as usize..self.starts[number + 1] as usize]
    }

    /// Appends a string, and gives its number.
    fn push(&mut self, string: &str) -> usize {
        self.text += string;
        self.starts.push(self.text.len() as u64);
        self.starts.len() - 2
    }
}

impl RawColumn {
    /// The rows at these positions, and only the strings that they use.
    pub(super) fn gather(self, positions: &[u32], work: Workspace) -> Result<Self, NoRoom> {
        let (cells, missing, mut writer) =
            (self.cells.numbers::<u64>(), &self.missing[..], ValueWriter::new(self.value_type, work));
        let string = |number: usize| &self.text[self.starts[number] as usize..self.starts[number + 1] as usize];
        let mut numbers = vec![None; self.starts.len()];
        for row in positions.iter().map(|&position| position as usize) {
            let bits = Some(cells[row]).filter(|_| missing.get(row) != Some(&1));
            let renumbered = bits.map(|bits| match numbers.get_mut(bits as usize) {
                Some(number) => *number.get_or_insert_with(|| writer.strings.push(string(bits as usize)) as u64),
                None => bits,
            });
            writer.push(renumbered)?;
        }
        writer.finish(self.name, !missing.is_empty())
    }
}

/// A [`RawColumn`] in the making.
pub struct ValueWriter {
    /// The type of the values.
    pub value_type: ValueType,
    cells: Spill,
    /// A flag for each row up to the last that has no value.
    missing: Spill,
    /// The number of rows, and the number of flags.
    rows: (usize, usize),
    strings: Strings,
    numbers: HashTable<usize>,
    hasher: foldhash::fast::RandomState,
}

impl ValueWriter {
    /// No rows yet.
    pub fn new(value_type: ValueType, work: Workspace) -> Self {
        let strings =
            Strings { text: String::new(), starts: Vec::from_iter((value_type == ValueType::Str).then_some(0)) };
        let (numbers, hasher) = Default::default();
        Self { value_type, cells: work.spill(), missing: work.spill(), rows: (0, 0), strings, numbers, hasher }
    }

    /// The number of a string, unless the string is not UTF-8.
    #[inline]
    pub fn number(&mut self, string: &[u8]) -> Option<u64> {
        let Self { strings, numbers, hasher, .. } = self;
        let hash = hasher.hash_one(string);
        let number = numbers.find(hash, |&number| strings.get(number) == string).copied().or_else(|| {
            let number = strings.push(str::from_utf8(string).ok()?);
            Some(*numbers.insert_unique(hash, number, |&number| hasher.hash_one(strings.get(number))).get())
        });
        number.map(|number| number as u64)
    }

    /// Appends a row: the bits of its value, if it has one.
    #[inline(always)]
    pub fn push(&mut self, bits: Option<u64>) -> Result<(), NoRoom> {
        self.rows.0 += 1;
        if bits.is_none() {
            self.flag_up_to_last(true)?;
        }
        self.cells.push(&bits.unwrap_or(0).to_ne_bytes())
    }

    fn flag_up_to_last(&mut self, is_missing: bool) -> Result<(), NoRoom> {
        let (rows, flagged) = (self.rows.0, std::mem::replace(&mut self.rows.1, self.rows.0));
        (flagged..rows).try_for_each(|row| self.missing.push(&[(is_missing && row + 1 == rows).into()]))
    }

    /// Appends the rows of another writer.
    pub fn append(&mut self, part: Self) -> Result<(), NoRoom> {
        let numbers = Vec::from_iter(
            (0..part.strings.starts.len().saturating_sub(1)).flat_map(|number| self.number(part.strings.get(number))),
        );
        let (mut cells, missing) = (part.cells.finish()?, part.missing.finish()?);
        if !numbers.is_empty() {
            bytemuck::cast_slice_mut(&mut cells).iter_mut().for_each(|bits: &mut u64| *bits = numbers[*bits as usize]);
        }
        if !missing.is_empty() {
            self.flag_up_to_last(false).and_then(|()| self.missing.push(&missing))?;
            self.rows.1 += missing.len();
        }
        self.rows.0 += part.rows.0;
        self.cells.push(&cells)
    }

    /// The column. It is of `Option`s if it is `optional`, or any value is missing.
    pub fn finish(mut self, name: String, optional: bool) -> Result<RawColumn, NoRoom> {
        if optional || self.rows.1 > 0 {
            self.flag_up_to_last(false)?;
        }
        let Self { value_type, cells, missing, strings: Strings { text, starts }, .. } = self;
        Ok(RawColumn { name, value_type, cells: cells.finish()?, missing: missing.finish()?, text, starts })
    }
}
