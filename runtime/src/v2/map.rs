//! A map's values: a column of small codes for each, beside the keys.

use crate::isa::{LATER, prefetch};
use crate::key::Key;
use crate::model::STAGE;
use crate::v2::Params;

/// One value of each row. `C` is the narrowest unsigned integer that holds the codes.
#[derive(Clone, Copy, Debug)]
pub struct Column<C: 'static> {
    pub codes: &'static [C],
    /// The codes below this stand for no value. In the first column of a map with gaps, 0 marks a gap.
    pub reserved: u64,
    /// The bits that the first code after those stands for. Each further code adds one.
    pub base: u64,
    /// Or, unless it is empty, the bits for each of those codes.
    pub dictionary: &'static [u64],
}

impl<C: Copy + Into<u64>> Column<C> {
    #[inline(always)]
    fn code(&self, row: usize) -> u64 {
        self.codes.get(row).map_or(0, |&code| code.into())
    }

    /// The bits of a row's value, if it has one.
    #[inline(always)]
    pub fn bits(&self, row: usize) -> Option<u64> {
        let number = self.code(row).checked_sub(self.reserved)?;
        if self.dictionary.is_empty() {
            Some(self.base.wrapping_add(number))
        } else {
            self.dictionary.get(number as usize).copied()
        }
    }

    /// Whether a row is a gap between ranges. Only the first column of a map with gaps knows.
    #[inline(always)]
    pub fn is_gap(&self, row: usize) -> bool {
        self.code(row) == 0
    }

    #[inline(always)]
    pub fn prefetch(&self, row: usize) {
        prefetch::<LATER>(self.codes.as_ptr().wrapping_add(row).cast());
    }
}

/// Distinct strings, one after another.
#[derive(Clone, Copy, Debug)]
pub struct Strings<C: 'static> {
    pub text: &'static str,
    /// Where each starts, and where the last ends.
    pub starts: &'static [C],
}

impl<C: Copy + Into<u64>> Strings<C> {
    #[inline(always)]
    pub fn get(&self, number: u64) -> &'static str {
        let Some(&[start, end, ..]) = self.starts.get(number as usize..) else { return "" };
        self.text.get(start.into() as usize..end.into() as usize).unwrap_or("")
    }
}

/// A few distinct strings, each ready to use.
#[derive(Clone, Copy, Debug)]
pub struct Listed<const N: usize>(pub [&'static str; N]);

impl<const N: usize> Listed<N> {
    #[inline(always)]
    pub fn get(&self, number: u64) -> &'static str {
        self.0.get(number as usize).copied().unwrap_or("")
    }
}

/// Whether bit `row` is set, counting from the lowest of the first word. Those past the end are not.
#[inline(always)]
pub fn is_marked(marks: &[u64], row: usize) -> bool {
    marks.get(row / 64).is_some_and(|word| word >> (row % 64) & 1 == 1)
}

/// Finds the rows of `keys` a stage at a time, starts loading their values, and then reads those.
///
/// # Panics
/// If the slices differ in length.
#[inline(always)]
#[track_caller]
pub fn get_batch<K: Key, V>(
    keys: &[K],
    values: &mut [Option<V>],
    find_rows: impl Fn(&[K], &mut [Option<usize>]),
    prefetch: impl Fn(usize),
    value: impl Fn(usize) -> Option<V>,
) {
    assert!(
        keys.len() == values.len(),
        "a batch needs a value for each key: {} keys, {} values",
        keys.len(),
        values.len()
    );
    let mut rows = [None; 4 * STAGE];
    for (keys, values) in keys.chunks(rows.len()).zip(values.chunks_mut(rows.len())) {
        let rows = &mut rows[..keys.len()];
        find_rows(keys, rows);
        rows.iter().for_each(|row| prefetch(row.unwrap_or(0)));
        values.iter_mut().zip(rows).for_each(|(slot, row)| *slot = row.and_then(&value));
    }
}

impl Params {
    pub const fn u8s(self, offset: usize, len: usize) -> &'static [u8] {
        // SAFETY: any bits are a valid `u8`.
        unsafe { self.cast(offset, len) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_code_is_reserved_an_offset_or_a_place_in_the_dictionary() {
        let offsets = Column::<u8> { codes: &[0, 1, 2, 3], reserved: 2, base: u64::MAX, dictionary: &[] };
        assert_eq!([0, 1, 2, 3, 4].map(|row| offsets.bits(row)), [None, None, Some(u64::MAX), Some(0), None]);
        assert_eq!([2, 3].map(|row| Column { dictionary: &[7], ..offsets }.bits(row)), [Some(7), None]);
        let strings = Strings::<u8> { text: "aßc", starts: &[0, 0, 3, 4] };
        assert_eq!([0, 1, 2, 3, u64::MAX].map(|number| strings.get(number)), ["", "aß", "c", "", ""]);
        assert_eq!([1, 2].map(|number| Listed(["a", "ß"]).get(number)), ["ß", ""]);
    }
}
