//! A table of integers, packed into cache lines.

use super::line::{Line, Widths, Words};
use crate::isa::unlikely;
use crate::keys::Key;

/// The lines, and how keys and guesses lead to them.
///
/// A model's guess names one of the first lines. That is a leaf with all the keys that get such a guess, or where they
/// crowd a node over more lines. So the guess must never fall as the key rises, and then there is no window to miss.
#[derive(Clone, Copy, Debug)]
pub struct Packing<'a> {
    pub lines: &'a [Words],
    /// The number of keys.
    pub len: usize,
    /// The lines that a guess can name.
    pub named: usize,
    /// A guess names the line `guess * scale >> 32`.
    pub scale: u32,
    pub widths: Widths,
    /// A key's value is `(ordinal - low) / step`, so times in a fine unit pack as well as in a coarse one. A key of 128
    /// bits is its own value.
    pub low: u64,
    pub step: Step,
    /// The distance from `low` that all greater queries are taken for. It is past the last key, if anything is.
    pub span: u64,
    /// Whether a batch is a loop of single lookups, which is quicker where they neither wait nor branch at random.
    pub loops: bool,
}

/// A divisor, with what divides by it in one multiplication.
#[derive(Clone, Copy, Debug)]
pub struct Step {
    size: u64,
    factor: u64,
    shift: u32,
}

impl Step {
    /// A step of more than one, and the distances that it counts, are below this.
    pub const LIMIT: u64 = 1 << 62;

    /// Zero is taken for one.
    pub const fn new(size: u64) -> Self {
        let Some(shift) = size.saturating_sub(1).checked_ilog2() else { return Self { size: 1, factor: 0, shift: 0 } };
        // It is too large by less than `2^-63` of itself, which carries no number below `2^63` into the next step.
        Self { size, factor: (1u128 << (64 + shift)).div_ceil(size as u128) as u64, shift }
    }

    #[inline(always)]
    pub const fn size(self) -> u64 {
        self.size
    }

    /// The steps that it takes to cover `distance`.
    #[inline(always)]
    fn count(self, distance: u64) -> u64 {
        if self.size == 1 {
            return distance;
        }
        let product = u128::from(distance.wrapping_add(self.size - 1)) * u128::from(self.factor);
        ((product >> 64) as u64).wrapping_shr(self.shift)
    }
}

impl<'a> Packing<'a> {
    /// The line that a guess names.
    #[inline(always)]
    pub fn line_of(&self, guess: usize) -> usize {
        ((guess as u64).wrapping_mul(self.scale.into()) >> 32) as usize
    }

    /// The least value that stands for no key below `query`.
    #[inline(always)]
    pub fn value_of<K: Key>(&self, query: K) -> u128 {
        if K::WIDE {
            return query.lead();
        }
        let mut distance = query.ordinal().wrapping_sub(self.low);
        if distance > self.span {
            unlikely();
            distance = if query.ordinal() < self.low { 0 } else { self.span };
        }
        self.step.count(distance).into()
    }

    /// The key that a leaf has for one of its answers, if any.
    #[inline(always)]
    pub(crate) fn key_in<K: Key>(&self, leaf: Line, position: usize) -> Option<K> {
        let value = leaf.value(leaf.lane(position.wrapping_sub(leaf.first()))?);
        let ordinal = (value as u64).wrapping_mul(self.step.size).wrapping_add(self.low);
        Some(K::from_lead(if K::WIDE { value } else { ordinal.into() }))
    }

    #[inline(always)]
    pub(crate) fn line<K: Key>(&self, number: usize) -> Option<Line<'a>> {
        let widths = match self.widths {
            _ if K::WIDE => Widths::Wide,
            Widths::Wide => Widths::Broad,
            widths => widths,
        };
        self.lines.get(number).map(|words| Line { words, widths })
    }

    /// The line that a node names. It comes after the node, so every lookup ends, even in a damaged table.
    #[inline(always)]
    pub(crate) fn child<K: Key>(&self, node: usize, number: usize) -> Option<Line<'a>> {
        self.line::<K>(number).filter(|_| number > node)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn steps_are_counted_as_a_division_would_up_to_the_limit() {
        let sizes = (0..62).flat_map(|bits| [1 << bits, (1 << bits) + 1, (2 << bits) - 1]).chain([60, 1_000_000_007]);
        for size in sizes {
            let last = (Step::LIMIT - 1) / size * size;
            for distance in
                [0, size, last / size / 3 * size, last].into_iter().flat_map(|at| [at.max(1) - 1, at, at + 1])
            {
                assert_eq!(Step::new(size).count(distance), distance.div_ceil(size), "{distance} in steps of {size}");
            }
        }
    }
}
