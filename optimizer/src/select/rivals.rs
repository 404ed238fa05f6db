//! The other families within a budget, and how they fare against the SY-RMI.

use super::Request;
use super::screen::screen;
use super::segmented::{Segmented, bi_criteria_pgm, radix_spline};
use crate::fit::{self, Family, Layers, pieces};
use crate::judge::{Guess, Judge, Misses, Outlook, Purpose, Score, Trained};
use crate::keys::Profile;
use rmi_opt_table::Keys;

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
pub fn fastest_rmi(judge: &Judge, layers: &Layers, budget: usize, front: &[Score]) -> Option<Trained> {
    let smaller = front.iter().rev().filter(|row| row.bytes <= budget).take(2).map(|row| row.config.family);
    let filling = screen(judge, &layers.0, budget.min(judge.profile.bytes().max(1 << 16)));
    knockout(
        judge,
        smaller.chain(filling.iter().take(3).map(|rmi| rmi.family())).map(|family| judge.fit_and_tune(family)),
    )
}

/// The fastest model of any family within the budget.
pub fn fastest(
    judge: &Judge,
    request: &Request,
    budget: usize,
    front: &[Score],
    sy_rmi: Option<Trained>,
) -> Option<Trained> {
    let plain = [Family::Uniform, Family::Binary].into_iter().chain(request.embed_keys.then_some(Family::Eytzinger));
    let unsized_models = plain.chain(polynomials(budget)).map(|family| judge.fit_and_tune(family));
    let segmented = [bi_criteria_pgm, radix_spline].into_iter().filter_map(|fit| fit(judge, budget));
    let rmis = sy_rmi.into_iter().chain(fastest_rmi(judge, &request.layers, budget, front));
    knockout(judge, rmis.chain(segmented).chain(unsized_models))
}

/// The models of other families that may be faster than `chosen`. The rest are ruled out without being fitted.
pub fn with_a_chance(judge: &Judge, budget: usize, chosen: &Trained) -> Vec<Trained> {
    let (profile, to_beat) = (judge.profile, judge.modelled(chosen, &judge.probes));
    let has_chance = |effort, misses| judge.cost.best(&Outlook { effort, misses }, judge.purpose) < to_beat;
    let mut rivals = Vec::new();
    // A polynomial fits the table's sample as it would the table.
    if let Ok(sample) = Profile::new(Keys::of(&profile.sample)) {
        let (sample_judge, scale) = (Judge::new(&sample, Purpose::Single, true), profile.len() / sample.len());
        for family in polynomials(budget) {
            let model = sample_judge.fit(family.into());
            let effort = fit::effort(profile, family, model.branching_factor(), 0);
            if has_chance(effort, Misses::of(&model, &sample_judge.probes, scale)) {
                rivals.push(judge.fit_and_tune(family));
            }
        }
    }
    // A segment's errors spread evenly up to its bound.
    for kind in [Segmented::Pgm, Segmented::spline(budget, 4)] {
        let (error, segments) = kind.estimate(profile.keys, budget);
        let spread = (-8..=8).map(|i| Guess { error: i * i64::from(error) / 8, bound: 2 * error as usize });
        if has_chance(fit::effort(profile, kind.family(error), segments, budget), Misses::new(spread)) {
            rivals.extend(kind.tightest(judge, budget).map(|(model, _)| model));
        }
    }
    rivals
}
