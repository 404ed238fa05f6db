//! A map's values: a column of small codes for each, beside the keys.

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
