//! A map's values: a column of small codes for each, beside the keys.

use crate::models::Ints;

/// One value of each row.
#[derive(Clone, Copy, Debug)]
pub struct Column<'a> {
    pub codes: Ints<'a>,
    /// The codes below this stand for no value. In the first column of a map with gaps, 0 marks a gap.
    pub reserved: u64,
    /// The bits that the code `reserved` stands for. Each further code adds one.
    pub base: u64,
    /// The bits for each code from `reserved` on. If the dictionary is empty, `base` applies.
    pub dictionary: &'a [u64],
}

impl Column<'_> {
    /// The bits of a row's value, if it has one.
    #[inline(always)]
    pub fn bits(&self, row: usize) -> Option<u64> {
        self.decode(self.codes.checked(row)?)
    }

    /// The bits that a code stands for, if any.
    #[inline(always)]
    pub fn decode(&self, code: u64) -> Option<u64> {
        let number = code.checked_sub(self.reserved)?;
        if self.dictionary.is_empty() {
            Some(self.base.wrapping_add(number))
        } else {
            self.dictionary.get(number as usize).copied()
        }
    }
}

/// Distinct strings, one after another. A module's text is a `str`, and a file's is bytes, which may be damaged.
#[derive(Debug)]
pub struct Strings<'a, T: ?Sized = str> {
    pub text: &'a T,
    /// Where each starts, and where the last ends.
    pub starts: Ints<'a>,
}

impl<T: ?Sized> Strings<'_, T> {
    /// How many there are.
    pub fn count(&self) -> usize {
        self.starts.len().saturating_sub(1)
    }

    #[inline(always)]
    fn extent(&self, number: u64) -> Option<core::ops::Range<usize>> {
        let start = |number: u64| self.starts.checked(number as usize).map(|start| start as usize);
        Some(start(number)?..start(number.wrapping_add(1))?)
    }
}

impl<'a> Strings<'a> {
    #[inline(always)]
    pub fn get(&self, number: u64) -> &'a str {
        self.extent(number).and_then(|extent| self.text.get(extent)).unwrap_or("")
    }
}

impl<'a> Strings<'a, [u8]> {
    #[inline]
    pub fn get(&self, number: u64) -> &'a str {
        self.extent(number).and_then(|extent| str::from_utf8(self.text.get(extent)?).ok()).unwrap_or("")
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_code_is_reserved_an_offset_or_a_place_in_the_dictionary() {
        let offsets = Column { codes: Ints::U16(&[0, 1, 2, 3]), reserved: 2, base: u64::MAX, dictionary: &[] };
        assert_eq!([0, 1, 2, 3, 4].map(|row| offsets.bits(row)), [None, None, Some(u64::MAX), Some(0), None]);
        assert_eq!([2, 3].map(|row| Column { dictionary: &[7], ..offsets }.bits(row)), [Some(7), None]);
    }

    #[test]
    fn a_string_that_is_out_of_range_or_cut_is_empty() {
        let (starts, numbers) = (Ints::U8(&[0, 0, 3, 4, 1, 2]), [0, 1, 2, 3, 4, 5, u64::MAX]);
        let (of_module, of_file) = (Strings { text: "aßc", starts }, Strings { text: "aßc".as_bytes(), starts });
        assert_eq!(numbers.map(|number| of_module.get(number)), ["", "aß", "c", "", "", "", ""]);
        assert_eq!(numbers.map(|number| of_file.get(number)), numbers.map(|number| of_module.get(number)));
        assert_eq!([1, 2].map(|number| Listed(["a", "ß"]).get(number)), ["ß", ""]);
    }
}
