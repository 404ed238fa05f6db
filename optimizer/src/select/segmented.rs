//! Sizing a PGM or a RadixSpline to a budget, which only says how small its error bound can be.

use crate::fit::{Family, MAX_ERROR, pgm, radix_spline};
use crate::judge::{Judge, Trained};
use rmi_opt_table::Keys;

/// Estimates how many segments the table needs at an error bound, from a few thinned stretches of it.
struct SegmentCounter {
    stretches: Vec<Vec<u64>>,
    /// The table's keys for each one kept in a stretch.
    step: usize,
    /// The share of the table that the stretches cover.
    share: f64,
}

impl SegmentCounter {
    /// Suits error bounds that give about `segments` segments.
    fn new(keys: Keys, segments: usize) -> Self {
        const STRETCHES: usize = 12;
        let segment = keys.len() / segments.max(1) + 1;
        let (step, stretch) = (segment.div_ceil(128), (12 * segment).max(1024));
        let (count, stretch) = if STRETCHES * stretch < keys.len() { (STRETCHES, stretch) } else { (1, keys.len()) };
        let take = |i: usize| {
            let start = (keys.len() - stretch) / (2 * count) * (2 * i + 1);
            (start..start + stretch).step_by(step).map(|rank| keys.at(rank)).collect()
        };
        Self { stretches: (0..count).map(take).collect(), step, share: (count * stretch) as f64 / keys.len() as f64 }
    }

    fn segments(&self, error: u32, count: fn(Keys, u32) -> usize) -> f64 {
        let counts = self.stretches.iter().map(|keys| count(Keys::of(keys), error / self.step as u32) as f64 - 0.5);
        (counts.sum::<f64>() / self.share).max(1.0)
    }
}

/// A family whose size falls as its error bound grows.
#[derive(Clone, Copy)]
pub enum Segmented {
    Pgm,
    Spline { bits: u8 },
}

impl Segmented {
    /// A RadixSpline whose radix table takes about `1 / part` of the budget.
    pub fn spline(budget: usize, part: usize) -> Self {
        Self::Spline { bits: (budget / part / if budget < 1 << 20 { 2 } else { 4 }).max(2).ilog2().min(28) as u8 }
    }

    pub fn family(self, error: u32) -> Family {
        match self {
            Self::Pgm => Family::Pgm { error },
            Self::Spline { bits } => Family::RadixSpline { error, bits },
        }
    }

    /// About the least error bound that fits the budget, and the segments that it gives.
    pub fn estimate(self, keys: Keys, budget: usize) -> (u32, usize) {
        let counter = SegmentCounter::new(keys, budget / 16);
        let size = |error| match self {
            Self::Pgm => {
                let segments = counter.segments(error, pgm::count);
                (pgm::bytes(keys, segments), segments)
            }
            Self::Spline { bits } => {
                let knots = counter.segments(error, |keys, error| radix_spline::knots(keys, error).len() - 1);
                (radix_spline::bytes(keys, knots, bits), knots)
            }
        };
        let (mut low, mut high) = (1, MAX_ERROR.min(keys.len() as u32));
        while high > low + low / 16 {
            let middle = (u64::from(low) * u64::from(high)).isqrt() as u32;
            (low, high) = if size(middle).0 <= budget as f64 { (low, middle) } else { (middle + 1, high) };
        }
        (high, size(high).1 as usize)
    }

    /// The model with about the least error bound that fits the budget, and that bound.
    pub fn tightest(self, judge: &Judge, budget: usize) -> Option<(Trained, u32)> {
        let loosest = MAX_ERROR.min(judge.profile.len() as u32);
        let (mut error, mut fitting, mut too_tight) = (self.estimate(judge.profile.keys, budget).0, None, 0);
        for attempt in 0.. {
            let model = judge.fit_and_tune(self.family(error));
            let fill = model.bytes() as f64 / budget.max(1) as f64;
            // Sizes fall a little faster than error bounds grow, so this bound should just fill the budget.
            let filling = f64::from(error) * libm::pow(fill, 0.7) * 1.02;
            if fill > 1.0 {
                if fitting.is_some() || error >= loosest {
                    break;
                }
                too_tight = error;
                error = ((filling * libm::pow(1.1, attempt.into())) as u32).clamp(error + 1, MAX_ERROR);
                continue;
            }
            fitting = Some((model, error));
            let tighter = (filling as u32).max(too_tight + 1);
            if fill > 0.8 || attempt >= 3 || tighter >= error {
                break;
            }
            error = tighter;
        }
        fitting
    }
}

/// The fastest PGM that fits the budget. A looser one than the tightest can win by having a level fewer.
pub fn bi_criteria_pgm(judge: &Judge, budget: usize) -> Option<Trained> {
    let (tightest, error) = Segmented::Pgm.tightest(judge, budget)?;
    let looser = [2, 4].map(|times| judge.fit_and_tune(Family::Pgm { error: (error * times).min(MAX_ERROR) }));
    let models = [tightest].into_iter().chain(looser).filter(|model| model.bytes() <= budget).collect();
    judge.fastest(models)
}

/// The faster of two RadixSplines that fill the budget, with a large and a small radix table.
pub fn radix_spline(judge: &Judge, budget: usize) -> Option<Trained> {
    let models = [2, 8].into_iter().filter_map(|part| Some(Segmented::spline(budget, part).tightest(judge, budget)?.0));
    judge.fastest(models.collect())
}
