//! A map's values, and which of its rows are ranges.

use crate::memory::Array;
use rmi_opt_runtime::internal::{Blocks, Column, Map, Strings, ValueType};

/// A column of a map. The runtime's `Column` explains the codes.
#[derive(Clone, Debug)]
pub struct ValueColumn {
    /// The header, which is any text.
    pub name: String,
    /// What Rust calls the column.
    pub field: String,
    /// The values' type in a module.
    pub value_type: ValueType,
    /// Whether that type is an `Option`.
    pub optional: bool,
    /// The types that hold every value.
    pub fits: Vec<ValueType>,
    /// Whether some row has no value.
    pub has_none: bool,
    pub(crate) codes: Array,
    pub(crate) reserved: u64,
    pub(crate) base: u64,
    pub(crate) dictionary: Array,
    pub(crate) text: Array,
    pub(crate) starts: Array,
}

impl ValueColumn {
    /// The runtime's view of the codes.
    pub fn codes(&self) -> Column<'_> {
        Column {
            codes: self.codes.ints(),
            reserved: self.reserved,
            base: self.base,
            dictionary: self.dictionary.numbers(),
        }
    }

    /// The runtime's view of the strings that the codes number.
    pub fn strings(&self) -> Strings<'_, [u8]> {
        Strings { text: self.text.as_bytes(), starts: self.starts.ints() }
    }

    /// The values' type, as Rust writes it.
    pub fn type_name(&self) -> String {
        if self.optional { format!("Option<{}>", self.value_type) } else { self.value_type.to_string() }
    }

    pub(crate) fn bytes(&self) -> usize {
        bytes_of(&[&self.codes, &self.dictionary, &self.text, &self.starts])
    }
}

/// What a map of ranges has beside its values. The runtime's `Map` explains each field.
#[derive(Clone, Debug)]
pub struct Ranges {
    /// The rows that are neither gaps nor resumed.
    pub(crate) rows: usize,
    pub(crate) has_gaps: bool,
    pub(crate) resumed: Array,
    pub(crate) blocks: Shortcut,
}

/// The owner of the runtime's `Blocks`. The default has no blocks.
#[derive(Clone, Debug, Default)]
pub struct Shortcut {
    pub low: u64,
    pub shift: u8,
    pub cuts: Array,
    pub order: Array,
    pub marks: Array,
}

impl Ranges {
    /// For a table of `len` keys. Its first column marks the gaps.
    pub(crate) fn map<'a>(&'a self, first_column: &'a ValueColumn, len: usize) -> Map<'a> {
        let Shortcut { low, shift, ref cuts, ref order, ref marks } = self.blocks;
        Map {
            has_ranges: true,
            gaps: self.has_gaps.then(|| first_column.codes.ints()),
            resumed: self.resumed.numbers(),
            blocks: Blocks {
                low,
                shift,
                cuts: cuts.numbers(),
                order: order.numbers(),
                marks: marks.numbers(),
                first_row: len,
            },
            ..Map::PLAIN
        }
    }

    pub(crate) fn bytes(&self) -> usize {
        bytes_of(&[&self.resumed, &self.blocks.cuts, &self.blocks.order, &self.blocks.marks])
    }
}

fn bytes_of(arrays: &[&Array]) -> usize {
    arrays.iter().map(|array| array.as_bytes().len()).sum()
}
