//! The atomic models and KO-US: a polynomial for each of a few parts of the table.

use super::Predict;
use super::leaves::fitted::{Estimate, Head};
use crate::isa::Isa;
use core::ops::Range;

/// Records as for fitted leaves. Their parameters are `f64`: one that scales the part's keys to `0..1`, then
/// `degree + 1` coefficients, the constant first. Their first keys are the separators.
#[derive(Clone, Copy, Debug)]
pub struct Pieces<'a> {
    pub degree: u8,
    pub words: &'a [u64],
}

impl Pieces<'_> {
    /// The words in a record.
    #[inline(always)]
    pub fn width(degree: u8) -> usize {
        usize::from(degree) + 4
    }

    /// The head of each record, then one that holds the table's length.
    pub fn heads(&self) -> impl Iterator<Item = Head> {
        self.words.iter().step_by(Self::width(self.degree)).map(|&word| Head::of(word))
    }

    /// The part that `key` belongs to.
    #[inline(always)]
    pub fn part(&self, key: u64) -> usize {
        self.words.chunks_exact(Self::width(self.degree)).skip(1).map(|record| usize::from(record[1] <= key)).sum()
    }

    #[inline(always)]
    fn estimate(&self, key: u64) -> Estimate {
        Estimate::of(self.words, Self::width(self.degree), self.part(key), key, |words, x, _| {
            let t = (x * f64::from_bits(words[0])).min(1.0);
            words[1..].iter().rev().map(|&word| f64::from_bits(word)).reduce(|sum, next| sum * t + next).unwrap_or(0.0)
        })
    }
}

impl Predict for Pieces<'_> {
    #[inline(always)]
    fn guess<I: Isa>(&self, _: I, key: u64) -> usize {
        self.estimate(key).guess
    }

    #[inline(always)]
    fn bound<I: Isa>(&self, _: I, key: u64) -> Range<usize> {
        self.estimate(key).bound()
    }
}
