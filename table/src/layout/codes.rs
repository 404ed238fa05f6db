//! Storing a column's values in as few bytes as they need.

use super::decimals::Decimals;
use super::dictionary::number_cells;
use crate::column::ValueColumn;
use crate::memory::{Array, Buffer, NoRoom, Workspace};
use crate::parallel;
use bytemuck::cast_slice_mut;
use rmi_opt_runtime::internal::{Origin, ValueType};

/// A dictionary has at most this many values, so that the memory to find them does not grow with the rows.
const MOST_DISTINCT: usize = 1 << 20;

/// A column of values before it is encoded.
#[derive(Debug)]
pub struct RawColumn {
    /// Any text.
    pub name: String,
    /// The type of the values.
    pub value_type: ValueType,
    /// The bits of each row's value, as `u64`.
    pub cells: Buffer,
    /// For each row, 1 if it has no value. Empty unless the values are `Option`s.
    pub missing: Buffer,
    /// The distinct strings in UTF-8, one after another.
    pub text: Buffer,
    /// Where each string starts, and where the last ends. Empty if the values are no strings.
    pub starts: Vec<u64>,
}

/// The bytes that hold any number up to `most`.
fn width(most: u64) -> usize {
    (most.max(1).ilog2() as usize / 8 + 1).next_power_of_two()
}

/// An array of the low `width` bytes of `entry(i)` for each `i` below `len`.
fn numbers(width: usize, len: usize, work: Workspace, entry: impl Fn(usize) -> u64 + Sync) -> Result<Array, NoRoom> {
    let mut buffer = work.zeros(width * len)?;
    parallel::fill(&mut buffer, width, |first, bytes| {
        for at in 0..bytes.len() / width {
            let (entry, rest) = (entry(first + at).to_le_bytes(), &mut bytes[at * width..]);
            // A copy of eight bytes is the quickest, and the next entry overwrites the extra bytes.
            match rest.first_chunk_mut() {
                Some(slot) => *slot = entry,
                None => rest[..width].copy_from_slice(&entry[..width]),
            }
        }
    });
    Ok(Array::new(buffer, width))
}

/// An array of `entry(i)` for each `i` below `len`, at the least width that holds them all.
#[cfg(feature = "train")]
pub(super) fn narrowed(len: usize, work: Workspace, entry: impl Fn(usize) -> u64 + Sync) -> Result<Array, NoRoom> {
    numbers(width((0..len).map(&entry).max().unwrap_or(0)), len, work, entry)
}

impl RawColumn {
    /// Stores the values as offsets from the least, or as places in a dictionary, whichever is smaller.
    ///
    /// `gaps` has the origin of each row if this column is to mark the gaps, and is else empty. The codes of the rows
    /// `again` follow the codes of all rows.
    pub(super) fn encode(mut self, gaps: &[u8], again: &[u32], work: Workspace) -> Result<ValueColumn, NoRoom> {
        let (value_type, cells, missing) =
            (self.value_type, cast_slice_mut::<_, u64>(&mut self.cells), &self.missing[..]);
        let (rows, reserved) = (cells.len(), u64::from(!gaps.is_empty()) + u64::from(!missing.is_empty()));
        let reserved_code = |row: usize| match gaps.get(row) {
            Some(&origin) if origin == Origin::Gap as u8 => Some(0),
            _ => missing.get(row).is_some_and(|&missing| missing != 0).then(|| reserved - 1),
        };
        let has_value = |row: usize| reserved == 0 || reserved_code(row).is_none();
        let extents = parallel::chunks(rows, |rows| {
            Extent::of(value_type, rows.filter(|&row| has_value(row)).map(|row| cells[row]))
        });
        let Extent { least, most, holders } = extents.fold(Extent::NONE, Extent::join);

        let by_offsets = most.saturating_sub(least).checked_add(reserved).map(width);
        let by_dictionary = |distinct: usize| width((distinct as u64 + reserved).saturating_sub(1));
        let pays = |distinct| {
            by_offsets.is_none_or(|width| {
                distinct <= MOST_DISTINCT && rows * by_dictionary(distinct) + 8 * distinct < rows * width
            })
        };
        let decimals = (value_type == ValueType::F64).then(|| Decimals::of(cells, has_value)).flatten();
        let (dictionary, decimals) = match decimals {
            Some(decimals) if pays(decimals.count()) => (Some(decimals.values()), Some(decimals)),
            // Strings have their places already.
            None if value_type != ValueType::Str => (number_cells(cells, has_value, pays), None),
            _ => (None, None),
        };
        let (code_width, base) = match &dictionary {
            Some(values) => (by_dictionary(values.len()), 0),
            None => {
                (by_offsets.unwrap_or(size_of::<u64>()), if least > most { 0 } else { least ^ sign_bit(value_type) })
            }
        };
        let number = |bits: u64| decimals.as_ref().map_or(bits.wrapping_sub(base), |decimals| decimals.place(bits));
        let code = |row: usize| reserved_code(row).unwrap_or_else(|| reserved + number(cells[row]));
        let row = |at: usize| at.checked_sub(rows).map_or(at, |slot| again[slot] as usize);
        Ok(ValueColumn {
            codes: numbers(code_width, rows + again.len(), work, |at| code(row(at)))?,
            name: self.name,
            field: String::new(),
            value_type,
            optional: !missing.is_empty(),
            fits: ValueType::ALL.map(|entry| entry.1).into_iter().filter(|it| holders & it.bit() != 0).collect(),
            has_none: missing.iter().any(|&missing| missing != 0),
            reserved,
            base,
            dictionary: Array::of(&dictionary.unwrap_or_default()),
            starts: numbers(width(self.text.len() as u64), self.starts.len(), work, |at| self.starts[at])?,
            text: Array::new(self.text, 1),
        })
    }
}

/// With this bit flipped, values of the type order as unsigned ones do.
fn sign_bit(value_type: ValueType) -> u64 {
    u64::from(matches!(value_type.integer(), Some((true, _)))) << 63
}

/// The least and the greatest of some values, each with its [`sign_bit`] flipped.
struct Extent {
    least: u64,
    most: u64,
    /// A bit for each type that holds every value.
    holders: u16,
}

impl Extent {
    const NONE: Self = Self { least: u64::MAX, most: 0, holders: u16::MAX };

    fn of(value_type: ValueType, values: impl Iterator<Item = u64>) -> Self {
        // A type that holds two integers holds all between, as far as both floats are exact.
        let exact = if value_type.integer().is_some() { 1 << f32::MANTISSA_DIGITS } else { 0 };
        let (sign, Self { mut least, mut most, mut holders }) = (sign_bit(value_type), Self::NONE);
        for bits in values {
            // The column's own type holds every value, so no value can rule that type out.
            if holders != value_type.bit()
                && (!(least..=most).contains(&(bits ^ sign)) || (bits ^ sign).abs_diff(sign) >= exact)
            {
                holders &= holders_of(value_type, bits);
            }
            (least, most) = (least.min(bits ^ sign), most.max(bits ^ sign));
        }
        Self { least, most, holders }
    }

    fn join(self, other: Self) -> Self {
        let holders = self.holders & other.holders;
        Self { least: self.least.min(other.least), most: self.most.max(other.most), holders }
    }
}

/// A bit for each type that has this very value.
#[inline]
fn holders_of(value_type: ValueType, bits: u64) -> u16 {
    let float = match (value_type, value_type.integer()) {
        (_, Some((true, _))) => return holders_of_integer(bits.cast_signed().into()),
        (_, Some((false, _))) => return holders_of_integer(bits.into()),
        (ValueType::F32, _) => f32::from_bits(bits as u32).into(),
        (ValueType::F64, _) => f64::from_bits(bits),
        _ => return value_type.bit(),
    };
    let is_whole = float.abs() <= u64::MAX as f64 && (float as i128 as f64).to_bits() == float.to_bits();
    let is_short = f64::from(float as f32) == float || float.is_nan();
    let of_integer = if is_whole { holders_of_integer(float as i128) } else { 0 };
    of_integer | ValueType::F64.bit() | (ValueType::F32.bit() * u16::from(is_short))
}

#[inline]
fn holders_of_integer(value: i128) -> u16 {
    let size = value.unsigned_abs();
    let digits = (u128::BITS - size.leading_zeros()).saturating_sub(size.trailing_zeros());
    let holds = |value_type: ValueType| match (value_type, value_type.integer()) {
        (_, Some((true, bits))) => matches!(value >> (bits - 1), -1 | 0),
        (_, Some((false, bits))) => value >> bits == 0,
        (ValueType::F32, _) => digits <= f32::MANTISSA_DIGITS,
        (other, _) => other == ValueType::F64 && digits <= f64::MANTISSA_DIGITS,
    };
    ValueType::ALL.into_iter().fold(0, |all, (_, value_type)| all | (value_type.bit() * u16::from(holds(value_type))))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The bytes of the codes and the dictionary of 1,000 rows, and the types that hold them.
    fn packed(value_type: ValueType, bits: impl Fn(u64) -> u64, missing: &[u8]) -> (usize, String) {
        let cells: Vec<u64> = (0..1000).map(bits).collect();
        let (cells, missing) = (bytemuck::cast_slice(&cells).into(), missing.into());
        let raw =
            RawColumn { name: "v".into(), value_type, cells, missing, text: Buffer::default(), starts: Vec::new() };
        let column = raw.encode(&[], &[], Workspace::default()).unwrap();
        (column.bytes(), Vec::from_iter(column.fits.iter().map(ValueType::to_string)).join(" "))
    }

    #[test]
    fn values_take_the_width_that_their_spread_or_their_number_needs() {
        use ValueType::{F64, I64, U64};
        assert_eq!(packed(U64, |i| (1 << 40) + i % 256, &[]), (1000, "u64 i64 f64".into()));
        assert_eq!(packed(U64, |i| i % 256, &[0; 1000]), (2000, "u8 u16 u32 u64 i16 i32 i64 f32 f64".into()));
        assert_eq!(packed(I64, |i| i.wrapping_sub(500), &[]), (2000, "i16 i32 i64 f32 f64".into()));
        assert_eq!(packed(U64, |i| (i % 2).wrapping_neg(), &[0; 1000]), (1000 + 2 * 8, "u64".into()));
        assert_eq!(
            packed(F64, |i| ((i % 3) as f64 * -64.0 + 0.0).to_bits(), &[]),
            (1024, "i8 i16 i32 i64 f32 f64".into())
        );
        assert_eq!(packed(F64, |i| (i as f64 / 4.0).to_bits(), &[]), (8000, "f32 f64".into()));
        assert_eq!(packed(F64, |_| 0.1f64.to_bits(), &[]), (1000, "f64".into()));
    }
}
