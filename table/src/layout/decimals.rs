//! The dictionary of a column of decimals, such as prices. Each is a whole number of small steps, so a bit for each step
//! finds its place, where a hash table of as many values would miss the cache in every row.

use crate::parallel;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// The most steps from the least value to the greatest. Their bits take 2 MiB. A short column may have fewer.
const MOST_STEPS: u64 = 1 << 24;
const MOST_PLACES: u32 = 9;
/// The rows that show how many places there are.
const SAMPLE: usize = 1000;

/// The distinct values of a column of `f64`.
pub struct Decimals {
    /// The steps in one.
    scale: f64,
    /// The least value, in steps.
    least: i64,
    /// For each 64 steps from the least, a bit for each that is a value, and the number of lesser values.
    words: Vec<(u64, u64)>,
}

#[inline(always)]
fn steps(bits: u64, scale: f64) -> i64 {
    let scaled = f64::from_bits(bits) * scale;
    (scaled + 0.5f64.copysign(scaled)) as i64
}

#[inline(always)]
fn value(steps: i64, scale: f64) -> u64 {
    (steps as f64 / scale).to_bits()
}

impl Decimals {
    /// `None` unless the cell of each row that `has_value` has no more decimal places than some cell of a sample.
    pub fn of(cells: &[u64], has_value: impl Fn(usize) -> bool + Sync) -> Option<Self> {
        let sample = (0..cells.len()).step_by(cells.len() / SAMPLE + 1).filter(|&row| has_value(row));
        let fits = |bits: u64, scale: f64| value(steps(bits, scale), scale) == bits;
        let mut scales = (0..=MOST_PLACES).map(|places| 10u64.pow(places) as f64);
        let scale = scales.find(|&scale| sample.clone().all(|row| fits(cells[row], scale)))?;
        let widest = |(least, most): (i64, i64), (low, high): (i64, i64)| (least.min(low), most.max(high));
        let extents = parallel::chunks(cells.len(), |rows| {
            rows.filter(|&row| has_value(row)).map(|row| cells[row]).try_fold((i64::MAX, i64::MIN), |extent, bits| {
                fits(bits, scale).then(|| widest(extent, (steps(bits, scale), steps(bits, scale))))
            })
        });
        let (least, most) = extents.reduce(|all, next| Some(widest(all?, next?)))??;
        let span = Some(most.abs_diff(least)).filter(|&span| span < MOST_STEPS.min(16 * cells.len() as u64))?;

        let words = Vec::from_iter((0..=span / 64).map(|_| AtomicU64::new(0)));
        let mark = |row: usize| {
            let step = (steps(cells[row], scale) - least) as usize;
            let (word, bit) = (&words[step / 64], 1 << (step % 64));
            // Most values come again, and a read leaves the word in every core's cache.
            if word.load(Relaxed) & bit == 0 {
                word.fetch_or(bit, Relaxed);
            }
        };
        parallel::chunks(cells.len(), |rows| rows.filter(|&row| has_value(row)).for_each(mark)).for_each(drop);
        let words = words.into_iter().map(AtomicU64::into_inner);
        let words =
            words.scan(0, |count, word| Some((word, std::mem::replace(count, *count + u64::from(word.count_ones())))));
        Some(Self { scale, least, words: words.collect() })
    }

    /// The number of distinct values.
    pub fn count(&self) -> usize {
        self.words.iter().map(|word| word.0.count_ones() as usize).sum()
    }

    /// The bits of the distinct values, ascending.
    pub fn values(&self) -> Vec<u64> {
        let steps = (0..64 * self.words.len()).filter(|step| self.words[step / 64].0 >> (step % 64) & 1 == 1);
        steps.map(|step| value(self.least + step as i64, self.scale)).collect()
    }

    /// The place of one of them.
    #[inline(always)]
    pub fn place(&self, bits: u64) -> u64 {
        let step = (steps(bits, self.scale) - self.least) as usize;
        let (word, before) = self.words[step / 64];
        before + u64::from((word & ((1 << (step % 64)) - 1)).count_ones())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_decimal_finds_its_own_bits_and_any_other_float_rules_the_steps_out() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut cells = Vec::from_iter((0..70_000).map(|_| (f64::from(random.i32(-40_000..40_000)) / 100.0).to_bits()));
        let decimals = Decimals::of(&cells, |_| true).unwrap();
        let values = decimals.values();
        assert!(cells.iter().all(|&bits| values[decimals.place(bits) as usize] == bits));
        assert_eq!([values.len(), decimals.count()], [std::collections::HashSet::<_>::from_iter(&cells).len(); 2]);
        for other in [-0.0, 0.001, 0.1 + 0.2, 1e7, 1e300, f64::NAN, f64::NEG_INFINITY] {
            cells[69_001] = other.to_bits();
            assert!(Decimals::of(&cells, |_| true).is_none(), "{other}");
            assert!(Decimals::of(&cells, |row| row != 69_001).is_some(), "{other}");
        }
    }
}
