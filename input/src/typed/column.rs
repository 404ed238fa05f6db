//! A column of a map's values.

use crate::error::Fault;
use crate::spill::{Spill, Spilled, Workspace};
use rmi_opt_runtime::internal::{RawColumn, ValueType};
use std::collections::HashMap;

/// One column of a map.
#[derive(Debug)]
pub struct ValueColumn {
    name: String,
    value_type: ValueType,
    cells: Spilled,
    missing: Spilled,
    text: String,
    ends: Vec<u64>,
}

impl ValueColumn {
    /// Its name, its type and its tables.
    pub fn raw(&self) -> RawColumn<'_> {
        let Self { name, value_type, cells, missing, text, ends } = self;
        RawColumn { name, value_type: *value_type, cells: cells.numbers(), missing, text, ends }
    }

    /// The rows at these positions, and only the strings that they use.
    pub(crate) fn gather(&self, positions: &[u32], work: Workspace) -> Result<Self, Fault> {
        let (raw, mut writer) = (self.raw(), ValueWriter::new(self.value_type, work));
        let mut numbers = vec![None; raw.ends.len()];
        for row in positions.iter().map(|&position| position as usize) {
            let bits = Some(raw.cells[row]).filter(|_| raw.missing.get(row) != Some(&1));
            let renumbered = bits.map(|bits| match numbers.get_mut(bits as usize) {
                Some(number) => *number.get_or_insert_with(|| {
                    let start = (bits as usize).checked_sub(1).map_or(0, |before| raw.ends[before]);
                    writer.add_string(&raw.text[start as usize..raw.ends[bits as usize] as usize])
                }),
                None => bits,
            });
            writer.push(renumbered)?;
        }
        writer.finish(self.name.clone(), !raw.missing.is_empty())
    }
}

/// A [`ValueColumn`] in the making.
pub struct ValueWriter {
    value_type: ValueType,
    cells: Spill,
    missing: Spill,
    any_missing: bool,
    text: String,
    ends: Vec<u64>,
    numbers: HashMap<Box<str>, u64>,
}

impl ValueWriter {
    /// No rows yet.
    pub fn new(value_type: ValueType, work: Workspace) -> Self {
        let (cells, missing, numbers) = (work.spill(), work.spill(), HashMap::new());
        Self { value_type, cells, missing, any_missing: false, text: String::new(), ends: Vec::new(), numbers }
    }

    /// The number of a string. They are numbered in the order that they first come.
    pub fn number(&mut self, string: &str) -> u64 {
        self.numbers.get(string).copied().unwrap_or_else(|| {
            let number = self.add_string(string);
            *self.numbers.entry(string.into()).or_insert(number)
        })
    }

    fn add_string(&mut self, string: &str) -> u64 {
        self.text += string;
        self.ends.push(self.text.len() as u64);
        self.ends.len() as u64 - 1
    }

    /// Appends a row: the bits of its value, if it has one.
    #[inline]
    pub fn push(&mut self, bits: Option<u64>) -> Result<(), Fault> {
        self.any_missing |= bits.is_none();
        self.cells.push(&bits.unwrap_or(0).to_ne_bytes())?;
        self.missing.push(&[bits.is_none().into()])
    }

    /// The column. It is of `Option`s if it is `optional`, or any value is missing.
    pub fn finish(self, name: String, optional: bool) -> Result<ValueColumn, Fault> {
        let Self { value_type, cells, missing, any_missing, text, ends, .. } = self;
        let missing = if optional || any_missing { missing.finish()? } else { Spilled::default() };
        Ok(ValueColumn { name, value_type, cells: cells.finish()?, missing, text, ends })
    }
}
