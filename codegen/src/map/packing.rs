//! Storing a map's values in as few bytes as they need.

use super::blocks::Blocks;
use super::{Scalar, names};
use crate::tables::Element;
use rmi_opt_runtime::KeyType;

/// One column, as it was read.
#[derive(Clone, Copy, Debug)]
pub struct RawColumn<'a> {
    /// Any text.
    pub name: &'a str,
    /// The type of its values.
    pub scalar: Scalar,
    /// For each row, a number's bits with any sign extended, or a position in `strings`.
    pub bits: &'a [u64],
    /// For each row, whether it has no value. Empty unless the values are `Option`s.
    pub missing: &'a [bool],
    /// Each distinct text.
    pub strings: &'a [String],
}

/// Why a map of ranges has a row. Each range runs up to the next row's key.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Origin {
    /// One of the user's ranges starts here.
    Start,
    /// A range goes on here, after one that lies within it.
    Resumed,
    /// No range covers the keys from here on.
    Gap,
}

/// Unsigned integers at the least width that holds them.
#[derive(Debug)]
pub struct Codes {
    pub element: Element,
    pub bytes: Vec<u8>,
}

/// The bytes that hold any number up to `most`.
fn width(most: u64) -> usize {
    (most.max(1).ilog2() as usize / 8 + 1).next_power_of_two()
}

impl Codes {
    fn new(numbers: &[u64], width: usize) -> Self {
        let element =
            [Element::U8, Element::U16, Element::Key(KeyType::U32), Element::Key(KeyType::U64)][width.ilog2() as usize];
        Self {
            element,
            bytes: numbers.iter().flat_map(|number| number.to_le_bytes().into_iter().take(width)).collect(),
        }
    }

    fn narrowest(numbers: &[u64]) -> Self {
        Self::new(numbers, width(numbers.iter().copied().max().unwrap_or(0)))
    }
}

/// A column's distinct strings.
#[derive(Debug)]
pub enum Strings {
    /// An array of them, which is the quickest to read, but takes a pointer and a length for each.
    Listed(Vec<String>),
    /// The fields of the runtime's `Strings`.
    Joined { text: String, starts: Codes },
}

impl Strings {
    /// Up to this many, the array takes at most 8 KiB.
    const MOST_LISTED: usize = 512;

    fn new(strings: &[String]) -> Self {
        if strings.len() <= Self::MOST_LISTED {
            return Self::Listed(strings.to_vec());
        }
        let ends = strings.iter().scan(0, |end, string| {
            *end += string.len() as u64;
            Some(*end)
        });
        Self::Joined {
            text: strings.concat(),
            starts: Codes::narrowest(&[0].into_iter().chain(ends).collect::<Vec<_>>()),
        }
    }

    fn bytes(&self) -> usize {
        match self {
            Self::Listed(strings) => strings.iter().map(|string| size_of::<[u64; 2]>() + string.len()).sum(),
            Self::Joined { text, starts } => text.len() + starts.bytes.len(),
        }
    }
}

/// The fields of the runtime's `Column`, and what the module calls it.
#[derive(Debug)]
pub struct Column {
    pub name: String,
    pub field: String,
    pub scalar: Scalar,
    pub optional: bool,
    pub codes: Codes,
    pub reserved: u64,
    pub base: u64,
    pub dictionary: Codes,
    pub strings: Option<Strings>,
}

impl Column {
    /// `gaps` is empty, unless this column is to mark them. The codes of the rows `again` follow those of all.
    fn new(cells: RawColumn, field: String, gaps: &[Origin], again: &[usize]) -> Self {
        let optional = !cells.missing.is_empty();
        let reserved = u64::from(!gaps.is_empty()) + u64::from(optional);
        let reserved_code = |row: usize| match (gaps.get(row), cells.missing.get(row)) {
            (Some(Origin::Gap), _) => Some(0),
            (_, missing) => (missing == Some(&true)).then(|| reserved - 1),
        };
        // With this bit flipped, signed values order as unsigned ones do.
        let sign = u64::from(matches!(cells.scalar, Scalar::Signed { .. })) << 63;
        let rows = 0..cells.bits.len();
        let mut distinct: Vec<u64> =
            rows.clone().filter(|&row| reserved_code(row).is_none()).map(|row| cells.bits[row]).collect();
        distinct.sort_unstable_by_key(|bits| bits ^ sign);
        distinct.dedup();
        let (base, last) = (distinct.first().copied().unwrap_or(0), distinct.last().copied().unwrap_or(0));
        let by_offsets = last.wrapping_sub(base).checked_add(reserved).map(|most| rows.len() * width(most));
        let by_dictionary =
            rows.len() * width((distinct.len() as u64 + reserved).saturating_sub(1)) + size_of_val(&distinct[..]);
        let dictionary = if by_offsets.is_some_and(|bytes| bytes <= by_dictionary) { &[] } else { &distinct[..] };
        let number = |bits: u64| match dictionary {
            [] => bits.wrapping_sub(base),
            _ => dictionary.partition_point(|other| other ^ sign < bits ^ sign) as u64,
        };
        let code = |row| reserved_code(row).unwrap_or_else(|| reserved + number(cells.bits[row]));
        let codes: Vec<u64> = rows.chain(again.iter().copied()).map(code).collect();
        Self {
            name: cells.name.into(),
            field,
            scalar: cells.scalar,
            optional,
            codes: Codes::narrowest(&codes),
            reserved,
            base: if dictionary.is_empty() { base } else { 0 },
            dictionary: Codes::new(dictionary, size_of::<u64>()),
            strings: (cells.scalar == Scalar::Str).then(|| Strings::new(cells.strings)),
        }
    }
}

/// A map's values, as its module stores them.
#[derive(Debug)]
pub struct Map {
    pub(crate) columns: Vec<Column>,
    pub(crate) has_ranges: bool,
    pub(crate) has_gaps: bool,
    /// A bit for each [`Origin::Resumed`], up to the last.
    pub(crate) resumed: Vec<u64>,
    pub(crate) blocks: Option<Blocks>,
}

impl Map {
    /// From at least one column. `ranges` has an entry for each row, if the rows are ranges. `ordinals` are those of
    /// the keys if they are integers of at most 64 bits, and else empty.
    pub fn new(columns: &[RawColumn], ranges: Option<&[Origin]>, ordinals: &[u64]) -> Self {
        let (rows, fields) = (ranges.unwrap_or_default(), names::fields(columns.iter().map(|cells| cells.name)));
        let has_gaps = rows.contains(&Origin::Gap);
        let alike = |a: usize, b: usize| {
            let same = |it: &RawColumn| it.bits[a] == it.bits[b] && it.missing.get(a) == it.missing.get(b);
            (rows[a] == Origin::Gap) == (rows[b] == Origin::Gap) && columns.iter().all(same)
        };
        let blocks = ranges.and_then(|_| Blocks::new(ordinals, alike));
        let again = blocks.as_ref().map_or(&[][..], |blocks| &blocks.rows);
        let column =
            |(i, (&cells, field))| Column::new(cells, field, if i == 0 && has_gaps { rows } else { &[] }, again);
        let marked = &rows[..rows.iter().rposition(|&row| row == Origin::Resumed).map_or(0, |last| last + 1)];
        let word =
            |rows: &[Origin]| rows.iter().rev().fold(0, |word, &row| word << 1 | u64::from(row == Origin::Resumed));
        Self {
            columns: columns.iter().zip(fields).enumerate().map(column).collect(),
            has_ranges: ranges.is_some(),
            has_gaps,
            resumed: marked.chunks(64).map(word).collect(),
            blocks,
        }
    }

    /// The bytes that the values take in a program.
    pub fn bytes(&self) -> usize {
        let column = |it: &Column| {
            it.codes.bytes.len() + it.dictionary.bytes.len() + it.strings.as_ref().map_or(0, Strings::bytes)
        };
        let marks = self.resumed.len() + self.blocks.as_ref().map_or(0, |blocks| blocks.uniform.len());
        self.columns.iter().map(column).sum::<usize>() + marks * size_of::<u64>()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn bytes(scalar: Scalar, bits: impl Fn(u64) -> u64, missing: &[bool]) -> usize {
        let bits: Vec<u64> = (0..1000).map(bits).collect();
        Map::new(&[RawColumn { name: "v", scalar, bits: &bits, missing, strings: &[] }], None, &[]).bytes()
    }

    #[test]
    fn values_take_the_width_that_their_spread_or_their_number_needs() {
        let (unsigned, signed) = (Scalar::Unsigned { bits: 64 }, Scalar::Signed { bits: 64 });
        assert_eq!(bytes(unsigned, |i| (1 << 40) + i % 256, &[]), 1000);
        assert_eq!(bytes(unsigned, |i| i % 256, &[false; 1000]), 2000);
        assert_eq!(bytes(signed, |i| i.wrapping_sub(500), &[]), 2000);
        assert_eq!(bytes(Scalar::F64, |i| ((i % 3) as f64).to_bits(), &[]), 1000 + 3 * 8);
    }
}
