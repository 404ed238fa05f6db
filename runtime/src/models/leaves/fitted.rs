//! Leaves with a curve and an error bound of their own.
//!
//! Each is a record of 64-bit words: a [`Head`], its first key, then the curve's
//! parameters. One more word, the table's length, follows the last record.

use crate::models::math::{distance, exp2, hermite};
use crate::models::{Ints, Leaves, Place};
use core::ops::Range;

/// The first word of a record.
#[derive(Clone, Copy, Debug)]
pub struct Head {
    /// The rank of the record's first key.
    pub start: u32,
    /// How far its curve is from any of its keys' ranks.
    pub error: u32,
}

impl Head {
    #[inline(always)]
    pub fn of(word: u64) -> Self {
        Self { start: word as u32, error: (word >> 32) as u32 }
    }

    pub fn word(self) -> u64 {
        u64::from(self.start) | u64::from(self.error) << 32
    }
}

/// A curve's estimate, kept within its record's ranks.
#[derive(Clone, Copy, Debug, Default)]
pub struct Estimate {
    pub guess: usize,
    start: usize,
    end: usize,
    error: usize,
}

impl Estimate {
    /// Evaluates record `index`. `curve` maps its parameters, the key's distance and its count to a rank within it.
    #[inline(always)]
    pub fn of(words: &[u64], width: usize, index: usize, key: u64, curve: impl Fn(&[u64], f64, f64) -> f64) -> Self {
        let at = index.wrapping_mul(width);
        let Some([head, anchor, parameters @ .., next]) = words.get(at..at.wrapping_add(width + 1)) else {
            return Self::default();
        };
        let (Head { start, error }, end) = (Head::of(*head), Head::of(*next).start);
        let count = end.wrapping_sub(start);
        let rank = curve(parameters, distance(*anchor, key), f64::from(count)) as u32;
        let guess = start.wrapping_add(rank.min(count)) as usize;
        Self { guess, start: start as usize, end: end as usize, error: error as usize }
    }

    /// A key between two stored ones may be guessed as the first and rank as the second, hence one more above.
    #[inline(always)]
    pub fn bound(self) -> Range<usize> {
        let above = self.guess.saturating_add(self.error).saturating_add(1);
        self.guess.saturating_sub(self.error).max(self.start)..above.min(self.end)
    }
}

/// The two `f32` of a word, low half first.
#[inline(always)]
fn halves(word: u64) -> (f64, f64) {
    (f64::from(f32::from_bits(word as u32)), f64::from(f32::from_bits((word >> 32) as u32)))
}

macro_rules! fitted {
    ($(#[$doc:meta])* $name:ident, $width:literal, $curve:expr) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug)]
        pub struct $name<'a> {
            pub words: &'a [u64],
        }

        impl $name<'_> {
            /// The words in a record.
            pub const WIDTH: usize = $width;
        }

        impl Leaves for $name<'_> {
            #[inline(always)]
            fn guess(&self, place: Place, key: u64) -> usize {
                Estimate::of(self.words, $width, place.leaf, key, $curve).guess
            }

            #[inline(always)]
            fn bound(&self, place: Place, key: u64) -> Range<usize> {
                Estimate::of(self.words, $width, place.leaf, key, $curve).bound()
            }

            #[inline(always)]
            fn prefetch(&self, leaf: usize) {
                Ints::U64(self.words).prefetch_at(leaf.wrapping_mul($width));
                Ints::U64(self.words).prefetch_at(leaf.wrapping_add(1).wrapping_mul($width));
            }

            #[inline(always)]
            fn table_bytes(&self) -> usize {
                size_of_val(self.words)
            }
        }
    };
}

fitted! {
    /// A slope and an offset.
    LinearLeaves, 3, |words, x, _| {
        let (slope, offset) = halves(words[0]);
        slope * x + offset
    }
}
fitted! {
    /// A slope and an offset, for the logarithm of one more than the rank.
    LogLinearLeaves, 3, |words, x, _| {
        let (slope, offset) = halves(words[0]);
        exp2(slope * x + offset) - 0.5
    }
}
fitted! {
    /// An `f64` that scales the leaf's keys to `0..1`, then the two end slopes.
    CubicLeaves, 4, |words, x, count| {
        let (first, last) = halves(words[1]);
        hermite((x * f64::from_bits(words[0])).min(1.0), first, last) * (count - 1.0) + 0.5
    }
}
