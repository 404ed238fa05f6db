//! Storing a column's values in as few bytes as they need.

use super::contents::{NO_NONE, type_bit};
use super::places::Places;
use rmi_opt_runtime::internal::{Origin, RawColumn, ValueType};

/// A dictionary has at most this many values, so that the memory to find them does not grow with the rows.
const MOST_DISTINCT: usize = 1 << 20;

/// How many rows ahead a value's place is prefetched.
const AHEAD: usize = 16;

/// The bytes that hold any number up to `most`.
pub fn width(most: u64) -> usize {
    (most.max(1).ilog2() as usize / 8 + 1).next_power_of_two()
}

/// How a column's values become codes: the fields of the runtime's `Column`.
pub struct Packing<'a> {
    column: RawColumn<'a>,
    gaps: &'a [u8],
    pub width: usize,
    pub reserved: u64,
    pub base: u64,
    pub dictionary: Vec<u64>,
    /// Where each value is in that.
    places: Places,
    /// As in [`Field`](super::Field).
    pub holders: u16,
}

impl<'a> Packing<'a> {
    /// `gaps` has the origin of each row if this column is to mark the gaps, and is else empty.
    pub fn new(column: RawColumn<'a>, gaps: &'a [u8]) -> Self {
        // With this bit flipped, signed values order as unsigned ones do.
        let sign = u64::from(matches!(column.value_type.integer(), Some((true, _)))) << 63;
        let reserved = u64::from(!gaps.is_empty()) + u64::from(!column.missing.is_empty());
        let (rows, mut places) = (column.cells.len(), Places::default());
        let unpacked = Self {
            column,
            gaps,
            width: 8,
            reserved,
            base: 0,
            dictionary: Vec::new(),
            places: Places::default(),
            holders: 0,
        };
        let with_value = || (0..rows).filter(|&row| unpacked.reserved_code(row).is_none());

        let (mut least, mut most, mut holders) = (u64::MAX, 0, !NO_NONE);
        // A type that holds two integers holds all between, as far as both floats are exact.
        let exact = if column.value_type.integer().is_some() { 1 << f32::MANTISSA_DIGITS } else { 0 };
        let own_type = type_bit(column.value_type);
        for bits in with_value().map(|row| column.cells[row]) {
            if !(least..=most).contains(&(bits ^ sign)) || (bits ^ sign).abs_diff(sign) >= exact {
                (least, most) = (least.min(bits ^ sign), most.max(bits ^ sign));
                // The column's own type holds every value, so no value can rule that type out.
                if holders != own_type {
                    holders &= holders_of(column.value_type, bits);
                }
            }
        }
        holders |= if column.missing.iter().all(|&missing| missing == 0) { NO_NONE } else { 0 };
        let by_offsets = most.saturating_sub(least).checked_add(reserved).map(width);
        let by_dictionary = |distinct: usize| width((distinct as u64 + reserved).saturating_sub(1));
        let pays = |distinct| {
            by_offsets.is_none_or(|width| {
                distinct <= MOST_DISTINCT && rows * by_dictionary(distinct) + 8 * distinct < rows * width
            })
        };
        let has_all = with_value().all(|row| {
            column.cells.get(row + AHEAD).inspect(|&&bits| places.prefetch(bits));
            !places.insert(column.cells[row]) || pays(places.values.len())
        });
        if let Some(width) = by_offsets.filter(|_| !has_all) {
            return Self { width, base: least ^ sign, holders, ..unpacked };
        }
        let dictionary = std::mem::take(&mut places.values);
        Self { width: by_dictionary(dictionary.len()), dictionary, places, holders, ..unpacked }
    }

    #[inline]
    fn reserved_code(&self, row: usize) -> Option<u64> {
        match self.gaps.get(row) {
            Some(&origin) if origin == Origin::Gap as u8 => Some(0),
            _ => self.column.missing.get(row).is_some_and(|&missing| missing != 0).then(|| self.reserved - 1),
        }
    }

    #[inline]
    pub fn code(&self, row: usize) -> u64 {
        let bits = self.column.cells[row];
        let number = || {
            if self.dictionary.is_empty() {
                return bits.wrapping_sub(self.base);
            }
            self.column.cells.get(row + AHEAD).inspect(|&&bits| self.places.prefetch(bits));
            self.places.get(bits)
        };
        self.reserved_code(row).unwrap_or_else(|| self.reserved + number())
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
        _ => return type_bit(value_type),
    };
    let is_whole = float.abs() <= u64::MAX as f64 && (float as i128 as f64).to_bits() == float.to_bits();
    let is_short = f64::from(float as f32) == float || float.is_nan();
    let of_integer = if is_whole { holders_of_integer(float as i128) } else { 0 };
    of_integer | type_bit(ValueType::F64) | (type_bit(ValueType::F32) * u16::from(is_short))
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
    ValueType::ALL
        .into_iter()
        .fold(0, |all, (_, value_type)| all | (type_bit(value_type) * u16::from(holds(value_type))))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The bytes of the codes and the dictionary of 1,000 rows, and the types that hold them.
    fn packed(value_type: ValueType, bits: impl Fn(u64) -> u64, missing: &[u8]) -> (usize, String) {
        let cells: Vec<u64> = (0..1000).map(bits).collect();
        let packing =
            Packing::new(RawColumn { name: "v", value_type, cells: &cells, missing, text: "", ends: &[] }, &[]);
        let types = ValueType::ALL.into_iter().filter(|entry| packing.holders & type_bit(entry.1) != 0);
        (1000 * packing.width + 8 * packing.dictionary.len(), types.map(|entry| entry.0).collect::<Vec<_>>().join(" "))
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
