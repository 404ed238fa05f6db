//! Filling a column of values, a row at a time.

use super::RawColumn;
use super::places::{Places, Tag};
use super::sorting::gather;
use crate::memory::{Buffer, NoRoom, Spill, Workspace};
use bytemuck::cast_slice_mut;
use rmi_opt_runtime::internal::ValueType;

/// How many strings ahead a slot is prefetched.
const AHEAD: usize = 24;
/// The rows that show whether a part's strings repeat.
const TRIAL: usize = 512;

/// Distinct strings, numbered in the order that they first come. They are always in memory.
struct Strings {
    text: Spill,
    /// Where each starts, and where the last ends.
    starts: Vec<u64>,
}

impl Strings {
    fn new(value_type: ValueType) -> Self {
        let starts = Vec::from_iter((value_type == ValueType::Str).then_some(0));
        Self { text: Workspace::default().spill(), starts }
    }

    #[inline(always)]
    fn get(&self, number: usize) -> &[u8] {
        &self.text.held()[self.starts[number] as usize..self.starts[number + 1] as usize]
    }

    /// Appends a string, and gives its number.
    #[inline(always)]
    fn push(&mut self, string: &[u8]) -> Result<u64, NoRoom> {
        self.text.push(string)?;
        self.starts.push(self.text.held().len() as u64);
        Ok(self.starts.len() as u64 - 2)
    }
}

impl RawColumn {
    /// The rows at these positions, and only the strings that they use.
    pub(super) fn gather(self, rows: &[u32], work: Workspace) -> Result<Self, NoRoom> {
        let mut cells = gather(&self.cells, size_of::<u64>(), rows, work)?;
        let missing = if self.missing.is_empty() { Buffer::default() } else { gather(&self.missing, 1, rows, work)? };
        let mut strings = Strings::new(self.value_type);
        if self.value_type == ValueType::Str {
            let (mut numbers, text, flags) = (vec![None; self.starts.len()], &self.text[..], &missing[..]);
            let all = cast_slice_mut::<_, u64>(&mut cells).iter_mut().enumerate();
            for (_, bits) in all.filter(|(row, _)| flags.get(*row) != Some(&1)) {
                let old = *bits as usize;
                if numbers[old].is_none() {
                    let string = &text[self.starts[old] as usize..self.starts[old + 1] as usize];
                    numbers[old] = Some(strings.push(string)? as u32);
                }
                *bits = numbers[old].map_or(0, u64::from);
            }
        }
        Ok(Self { cells, missing, text: strings.text.finish()?, starts: strings.starts, ..self })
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
    places: Places,
    /// Whether it is to be [appended](Self::append) to another writer.
    is_part: bool,
}

impl ValueWriter {
    /// No rows yet.
    pub fn new(value_type: ValueType, work: Workspace) -> Self {
        let (strings, places) = (Strings::new(value_type), Places::default());
        Self { value_type, cells: work.spill(), missing: work.spill(), rows: (0, 0), strings, places, is_part: false }
    }

    /// A writer of rows that are to be [appended](Self::append) to another.
    pub fn part(value_type: ValueType) -> Self {
        Self { is_part: true, ..Self::new(value_type, Workspace::default()) }
    }

    /// The number of a string, which has to be UTF-8.
    #[inline(always)]
    pub fn number(&mut self, string: &[u8]) -> Result<u64, NoRoom> {
        // Where strings seldom repeat within a part, looking for them is left to the whole.
        if self.is_part && self.rows.0 >= TRIAL && self.strings.starts.len() > self.rows.0 - self.rows.0 / 16 {
            return self.strings.push(string);
        }
        self.number_by(self.places.tag(string), string)
    }

    #[inline(always)]
    fn number_by(&mut self, tag: Tag, string: &[u8]) -> Result<u64, NoRoom> {
        match self.places.find(tag, |number| self.strings.get(number) == string) {
            Ok(number) => Ok(number as u64),
            Err(slot) => self.strings.push(string).inspect(|_| _ = self.places.add(tag, slot)),
        }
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
        let count = part.strings.starts.len().saturating_sub(1);
        let tags = Vec::from_iter((0..count).map(|number| self.places.tag(part.strings.get(number))));
        let mut numbers = Vec::with_capacity(count);
        for (number, &tag) in tags.iter().enumerate() {
            tags.get(number + AHEAD).inspect(|&&later| self.places.prefetch(later));
            numbers.push(self.number_by(tag, part.strings.get(number))?);
        }
        let (mut cells, missing) = (part.cells.finish()?, part.missing.finish()?);
        if !numbers.is_empty() {
            cast_slice_mut(&mut cells).iter_mut().for_each(|bits: &mut u64| *bits = numbers[*bits as usize]);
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
        Ok(RawColumn {
            name,
            value_type,
            cells: cells.finish()?,
            missing: missing.finish()?,
            text: text.finish()?,
            starts,
        })
    }
}
