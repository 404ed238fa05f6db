//! The piecewise geometric model index.

use super::math::distance;
use super::{Ints, Predict, STAGE};
use crate::isa::Isa;
use crate::keys::Key;
use core::ops::Range;

/// Levels of line segments, the root first; each indexes the first keys of the next, and the last the table.
///
/// Level `i` is the entries `levels[i]..levels[i + 1]` of the other tables. Its last entry is no segment: the intercept
/// there is the length of what the level indexes. Intercepts are stored plus one more than their level's error.
/// Slopes are the bits of `f32`, or of `f64` if a segment is so long that an `f32` would drift.
#[derive(Clone, Copy, Debug)]
pub struct Pgm<'a> {
    pub error: u32,
    pub levels: &'a [u32],
    pub keys: Ints<'a>,
    pub slopes: Ints<'a>,
    pub intercepts: &'a [u32],
}

impl Pgm<'_> {
    /// The error of the levels above the last.
    pub const INNER_ERROR: u32 = 5;
    /// The most segments in the root, which is searched whole.
    pub const ROOT: usize = 15;

    /// How far a segment rises from its first key to `key`.
    #[inline(always)]
    pub fn rise(slope: f64, first: u64, key: u64) -> u32 {
        (slope * distance(first, key)) as u32
    }

    /// The prediction of `segment`, plus one more than its error, held below the next segment's start.
    #[inline(always)]
    fn predict(&self, segment: usize, key: u64) -> usize {
        let slope = match self.slopes {
            Ints::U64(_) => f64::from_bits(self.slopes.get(segment)),
            _ => f64::from(f32::from_bits(self.slopes.get(segment) as u32)),
        };
        let (intercept, next) = Ints::U32(self.intercepts).pair(segment);
        (intercept + u64::from(Self::rise(slope, self.keys.get(segment), key))).min(next) as usize
    }

    /// The segments of level `level`.
    #[inline(always)]
    fn level(&self, level: usize) -> Range<usize> {
        let (start, end) = Ints::U32(self.levels).pair(level);
        start as usize..end.saturating_sub(1) as usize
    }

    /// The last of `within` that starts at or before `key`, or else its first.
    #[inline(always)]
    fn segment(&self, within: Range<usize>, key: u64) -> usize {
        self.keys.upper_bound(within.start.saturating_add(1)..within.end, key) - 1
    }

    /// From a segment of the level above `level` to one of it.
    #[inline(always)]
    fn descend(&self, level: usize, above: usize, key: u64) -> usize {
        let level = self.level(level);
        // The lower bound's window, and the one before it. A constant width makes the search straight-line code.
        let width = (2 * Self::INNER_ERROR as usize + 4).min(level.len());
        let from = self.predict(above, key).saturating_sub(2 * Self::INNER_ERROR as usize + 2);
        let start = level.start + from.min(level.len() - width);
        self.segment(start..start + width, key)
    }

    /// The prediction for the table, plus one more than the error.
    #[inline(always)]
    fn padded_prediction(&self, key: u64) -> usize {
        let mut segment = self.segment(self.level(0), key);
        for level in 1..self.levels.len().saturating_sub(1) {
            segment = self.descend(level, segment, key);
        }
        self.predict(segment, key)
    }
}

impl Predict for Pgm<'_> {
    #[inline(always)]
    fn guess<I: Isa>(&self, _: I, key: u64) -> usize {
        self.padded_prediction(key).saturating_sub(self.error as usize)
    }

    #[inline(always)]
    fn bound<I: Isa>(&self, _: I, key: u64) -> Range<usize> {
        let end = self.padded_prediction(key).saturating_add(1);
        end.saturating_sub((self.error as usize).saturating_add(1).saturating_mul(2))..end
    }

    #[inline(always)]
    fn guess_batch<I: Isa, K: Key>(&self, _: I, queries: &[K], mut each: impl FnMut(usize, usize)) {
        let mut segments = [0; STAGE];
        for (segment, query) in segments.iter_mut().zip(queries) {
            *segment = self.segment(self.level(0), query.ordinal());
        }
        for level in 1..self.levels.len().saturating_sub(1) {
            for (segment, query) in segments.iter_mut().zip(queries) {
                *segment = self.descend(level, *segment, query.ordinal());
            }
        }
        for (i, (&segment, query)) in segments.iter().zip(queries).enumerate() {
            each(i, self.predict(segment, query.ordinal()).saturating_sub(self.error as usize));
        }
    }
}
