//! The other families within a budget, and how they fare against the SY-RMI.

use super::screen::screen;
use super::{CLEARLY, Request};
use crate::fit::MAX_ERROR;
use crate::fit::{self, pgm, pieces, radix_spline};
use crate::judge::{Candidate, Judge, Misses, Row};
use crate::{Family, Keys, Layers, Profile, Trained};

/// Estimates how many segments the table needs at an error bound, from a few thinned stretches of it.
struct Miniature {
    stretches: Vec<Vec<u64>>,
    /// The table's keys for each one kept in a stretch.
    step: usize,
    /// The share of the table that the stretches cover.
    share: f64,
}

impl Miniature {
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
enum Segmented {
    Pgm,
    Spline { bits: u8 },
}

impl Segmented {
    /// A RadixSpline whose radix table takes about `1 / part` of the budget.
    fn spline(budget: usize, part: usize) -> Self {
        Self::Spline { bits: (budget / part / if budget < 1 << 20 { 2 } else { 4 }).max(2).ilog2().min(28) as u8 }
    }

    fn family(self, error: u32) -> Family {
        match self {
            Self::Pgm => Family::Pgm { error },
            Self::Spline { bits } => Family::RadixSpline { error, bits },
        }
    }

    /// About the least error bound that fits the budget, and the segments that it gives.
    fn guess(self, keys: Keys, budget: usize) -> (u32, usize) {
        let miniature = Miniature::new(keys, budget / 16);
        let size = |error| match self {
            Self::Pgm => {
                let segments = miniature.segments(error, pgm::count);
                (pgm::bytes(keys, segments), segments)
            }
            Self::Spline { bits } => {
                let knots = miniature.segments(error, |keys, error| radix_spline::knots(keys, error).len() - 1);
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
    fn tightest(self, judge: &Judge, budget: usize) -> Option<(Trained, u32)> {
        let (mut error, mut best, mut too_tight) = (self.guess(judge.profile.keys, budget).0, None, 0);
        for attempt in 0.. {
            let model = judge.tuned(self.family(error));
            let fill = model.bytes() as f64 / budget.max(1) as f64;
            let next = f64::from(error) * libm::pow(fill, 0.7) * 1.02;
            if fill <= 1.0 {
                let fitting = best.insert((model, error)).1;
                error = (next as u32).max(too_tight + 1);
                if fill > 0.8 || attempt >= 3 || error >= fitting {
                    break;
                }
            } else if best.is_some() || error >= MAX_ERROR.min(judge.profile.len() as u32) {
                break;
            } else {
                (too_tight, error) =
                    (error, ((next * libm::pow(1.1, attempt.into())) as u32).clamp(error + 1, MAX_ERROR));
            }
        }
        best
    }
}

/// The fastest PGM that fits the budget. A looser one than the tightest can win by having a level fewer.
pub fn bi_criteria_pgm(judge: &Judge, budget: usize) -> Option<Trained> {
    let (tightest, error) = Segmented::Pgm.tightest(judge, budget)?;
    let looser = [2, 4].map(|times| judge.tuned(Family::Pgm { error: (error * times).min(MAX_ERROR) }));
    let models = [tightest].into_iter().chain(looser).filter(|model| model.bytes() <= budget).collect();
    judge.fastest(models)
}

/// The faster of two RadixSplines that fill the budget, with a large and a small radix table.
pub fn radix_spline(judge: &Judge, budget: usize) -> Option<Trained> {
    let models = [2, 8].into_iter().filter_map(|part| Some(Segmented::spline(budget, part).tightest(judge, budget)?.0));
    judge.fastest(models.collect())
}

/// The atomic models and the largest KO-US that fit the budget.
fn polynomials(budget: usize) -> impl Iterator<Item = Family> {
    let atomic =
        (1..=3).filter(move |&degree| pieces::bytes(1, degree) <= budget).map(|degree| Family::Atomic { degree });
    atomic.chain((3..=15).rfind(|&parts| pieces::bytes(parts.into(), 3) <= budget).map(|parts| Family::KoUs { parts }))
}

/// The fastest of `models`. One challenger at a time bounds the memory.
fn knockout(judge: &Judge, models: impl Iterator<Item = Trained>) -> Option<Trained> {
    models.fold(None, |best, challenger| judge.fastest(best.into_iter().chain([challenger]).collect()))
}

/// The fastest RMI within the budget: one that fills it, or a smaller one from the front.
pub fn rmi(judge: &Judge, layers: &Layers, budget: usize, front: &[Row]) -> Option<Trained> {
    let smaller = front.iter().rev().filter(|row| row.bytes <= budget).take(2).map(|row| row.config.family);
    let filling = screen(judge, &layers.0, budget.min(judge.profile.bytes().max(1 << 16)));
    knockout(judge, smaller.chain(filling.iter().take(3).map(|rmi| rmi.family())).map(|family| judge.tuned(family)))
}

/// The fastest model of any family within the budget.
pub fn fastest(
    judge: &Judge,
    request: &Request,
    budget: usize,
    front: &[Row],
    sy_rmi: Option<Trained>,
) -> Option<Trained> {
    let plain = [Family::Uniform, Family::Binary].into_iter().chain(request.embed_keys.then_some(Family::Eytzinger));
    let unsized_models = plain.chain(polynomials(budget)).map(|family| judge.tuned(family));
    let segmented = [bi_criteria_pgm, radix_spline].into_iter().filter_map(|fit| fit(judge, budget));
    let rmis = rmi(judge, &request.layers, budget, front).into_iter().chain(sy_rmi);
    knockout(judge, unsized_models.chain(segmented).chain(rmis))
}

/// A model of another family that is clearly faster than `chosen`. Only those with a chance are fitted.
pub fn clearly_faster(judge: &Judge, budget: usize, chosen: &Candidate) -> Option<Row> {
    let profile = judge.profile;
    let modelled = judge.modelled(&chosen.model, &judge.probes);
    let has_chance = |family, (segments, bytes), misses: Misses| {
        judge.cost.searches(crate::judge::operations(fit::effort(profile, family, segments, bytes)), &misses)[0].1
            < modelled
    };
    let mut rivals = vec![judge.tuned(Family::Uniform), judge.tuned(Family::Binary)];
    if let Ok(thinned) = Profile::new(Keys::of(&profile.sample)) {
        let scale = profile.len() / thinned.len();
        for family in polynomials(budget) {
            let small = Judge::new(&thinned, true);
            let model = small.fit(family.into());
            if has_chance(family, (model.branching_factor(), 0), Misses::of(&model, &small.probes).scaled(scale)) {
                rivals.push(judge.tuned(family));
            }
        }
    }
    for kind in [Segmented::Pgm, Segmented::spline(budget, 4)] {
        let (error, segments) = kind.guess(profile.keys, budget);
        let spread = (-8..=8).map(|i| (i * i64::from(error) / 8, 2 * error as usize));
        if has_chance(kind.family(error), (segments, budget), Misses::new(spread)) {
            rivals.extend(kind.tightest(judge, budget).map(|(model, _)| model));
        }
    }
    let field: Vec<&Trained> = rivals.iter().chain([&chosen.model]).collect();
    let times = judge.times(&field);
    let best = crate::judge::least(times.iter().copied());
    let ratio = times[best] / times[rivals.len()];
    (ratio < CLEARLY).then(|| judge.candidate(rivals.swap_remove(best), ratio * chosen.row.ns).row)
}
