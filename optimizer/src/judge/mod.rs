//! Judging models: by the clock, or by a cost model that gives the same verdict anywhere.

mod bill;
mod clock;
mod config;
mod cost;
mod measures;
mod misses;
mod prices;
mod proof;
mod purpose;
mod ranking;
mod runner;
mod search_names;
mod shapes;
mod timings;
mod trained;
mod tuning;

pub use bill::{Bill, Term};
pub use config::Config;
pub use cost::{Cost, Outlook, PRICED_BYTES};
pub use measures::Measures;
pub use misses::{Misses, Outcome};
pub use purpose::Purpose;
pub use runner::{Pace, Runner};
pub use search_names::Named;
pub use timings::{first_of_the_fastest, least, median};
pub use trained::Trained;
pub use tuning::{Care, Laps};

use crate::table::{Profile, Workload};
use crate::{fit, parallel};
use clock::Clock;
use std::sync::OnceLock;
use timings::{ratios, unsteadiness};

/// The queries of one simulation round, as in the paper.
const ROUND: usize = clock::LONGEST;
/// The queries that the cost model sees: enough to tell a miss rate of 1% from one of 2%.
const PROBES: usize = 4096;
/// What the cost model cannot tell apart: times within this ratio.
pub const CLOSE: f64 = 1.2;

/// A model's figures.
#[derive(Clone, Copy, Debug)]
pub struct Score {
    /// What trains it again.
    pub config: Config,
    /// The leaves, parts or segments of its last level.
    pub branching_factor: usize,
    /// Its size.
    pub bytes: usize,
    /// The time of a lookup, measured or modelled, on the scale of [`Judge::baseline`].
    pub ns: f64,
    /// How well it narrows the search.
    pub measures: Measures,
}

/// The times of some models, taken together.
pub struct Comparison {
    /// Of each model, on the scale of [`Judge::baseline`].
    pub ns: Vec<f64>,
    /// The factor within which the first model's speed-up lay in the middle half of the rounds.
    pub unsteadiness: f64,
}

/// Gives models their final searches and their times.
pub struct Judge<'a> {
    pub(crate) profile: &'a Profile<'a>,
    pub(crate) purpose: Purpose,
    pub(crate) cost: Cost,
    /// The queries that the cost model judges on.
    pub(crate) probes: Workload,
    /// If those are the user's, the ones that default searches are chosen on.
    default_probes: Option<Workload>,
    clock: Option<Clock<'a>>,
    baseline: OnceLock<f64>,
}

impl<'a> Judge<'a> {
    /// The cost model if `reproducible` or the table does not fit in memory, else the clock.
    pub fn new(profile: &'a Profile<'a>, purpose: Purpose, reproducible: bool) -> Self {
        let count = PROBES.min(16 * profile.len());
        Self {
            profile,
            purpose,
            cost: Cost::new(profile),
            probes: profile.workload(count, 0),
            default_probes: profile.own_queries.map(|_| Workload::new(profile.keys, count, 0)),
            clock: if reproducible { None } else { Clock::new(profile) },
            baseline: OnceLock::new(),
        }
    }

    /// The cost model alone, on few queries, for a model that will not become a module.
    pub(crate) fn for_run_time(profile: &'a Profile<'a>) -> Self {
        Self {
            profile,
            purpose: Purpose::Single,
            cost: Cost::new(profile).for_run_time(),
            probes: profile.workload(PROBES / 10, 0),
            default_probes: None,
            clock: None,
            baseline: OnceLock::new(),
        }
    }

    /// Whether times are measured, not modelled.
    pub fn by_clock(&self) -> bool {
        self.clock.is_some()
    }

    /// Whether it judges single lookups of the paper's workload, as it does with neither `--for` nor `--queries`.
    pub(crate) fn has_default_aim(&self) -> bool {
        self.purpose == Purpose::Single && self.profile.own_queries.is_none()
    }

    /// The time of `partition_point`. Every model is timed beside it, and its time is given as that share of this one.
    pub fn baseline(&self) -> f64 {
        *self.baseline.get_or_init(|| match &self.clock {
            Some(clock) => median(clock.race(&[Runner::PartitionPoint], self.purpose, 7, ROUND / 4).concat()),
            None => self.cost.baseline(self.purpose),
        })
    }

    /// What the cost model knows of a model on these queries.
    pub fn outlook(&self, model: &Trained, workload: &Workload) -> Outlook {
        let effort = fit::effort(self.profile, model.config.family, model.branching_factor(), model.bytes());
        Outlook { effort, misses: Misses::of(model, workload, 1) }
    }

    /// The cost model's time for a model.
    pub(crate) fn modelled(&self, model: &Trained, workload: &Workload) -> f64 {
        let outlook = self.outlook(model, workload);
        match self.purpose {
            Purpose::Batch => self.cost.batch(&outlook, model.batch, model.single),
            purpose => self.cost.single(&outlook, model.single, purpose),
        }
    }

    /// The time of each model in each round, after that of `partition_point` if that is to run too.
    /// `None` without a clock.
    pub fn race(&self, models: &[Trained], purpose: Purpose, laps: Laps) -> Option<Vec<Vec<f64>>> {
        let clock = self.clock.as_ref()?;
        let baseline = laps.with_baseline.then_some(Runner::PartitionPoint);
        let runners: Vec<_> = baseline.into_iter().chain(models.iter().map(Runner::Model)).collect();
        Some(clock.race(&runners, purpose, laps.rounds, laps.queries))
    }

    /// The time of each model in each of `rounds` simulations, which are interleaved.
    pub(crate) fn simulate(&self, models: &[Trained], rounds: usize) -> Vec<Vec<f64>> {
        if let Some(times) = self.race(models, self.purpose, Laps { rounds, queries: ROUND, with_baseline: false }) {
            return times;
        }
        parallel::map(0..rounds as u64, |round| {
            let workload = self.profile.workload(ROUND.min(16 * self.profile.len()), round);
            models.iter().map(|model| self.modelled(model, &workload)).collect()
        })
    }

    /// Times at least one model beside `partition_point`.
    pub(crate) fn compare(&self, models: &[Trained], care: Care) -> Comparison {
        let Some(rounds) = self.race(models, self.purpose, Laps { with_baseline: true, ..care.laps() }) else {
            return Comparison {
                ns: models.iter().map(|model| self.modelled(model, &self.probes)).collect(),
                unsteadiness: 1.0,
            };
        };
        let ns = ratios(&rounds)[1..].iter().map(|ratio| ratio * self.baseline()).collect();
        Comparison { ns, unsteadiness: unsteadiness(&rounds) }
    }

    /// The figures of a model that takes this long.
    pub(crate) fn score(&self, model: &Trained, ns: f64) -> Score {
        let measures = Measures::of(model, self.profile.keys, &self.probes);
        Score { config: model.config, branching_factor: model.branching_factor(), bytes: model.bytes(), ns, measures }
    }

    /// The fastest of `models`, if there are any. Of those that the clock cannot tell apart, it is the first.
    pub(crate) fn fastest(&self, mut models: Vec<Trained>) -> Option<Trained> {
        if models.len() < 2 {
            return models.pop();
        }
        let best = match self.race(&models, self.purpose, Care::Quick.laps()) {
            Some(rounds) => first_of_the_fastest(&ratios(&rounds)),
            None => least(models.iter().map(|model| self.modelled(model, &self.probes))),
        };
        Some(models.swap_remove(best))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::table::Keys;
    use rmi_opt_runtime::v2::Search;

    /// Evenly spaced keys, then a cluster that a straight line cannot follow.
    fn keys() -> Vec<u64> {
        (0..60_000).map(|i| i << 20).chain((0..60_000).map(|i| (60_000 << 20) + i * i / 4000)).collect()
    }

    fn window_lines(model: &Trained) -> usize {
        if let Search::Window(window) = model.single { window.lines().unwrap() } else { usize::MAX }
    }

    #[test]
    fn the_users_queries_choose_the_search_and_the_config_remakes_it() {
        let (keys, family) = (keys(), "rmi:linear_spline,compact:500".parse().unwrap());
        let (plain, own) = (Profile::new(Keys::of(&keys)).unwrap(), Profile::new(Keys::of(&keys)).unwrap());
        let own = own.with_queries(Keys::of(&keys[100..50_000]));
        let default = Judge::new(&plain, Purpose::Single, true);
        let tuned = Judge::new(&own, Purpose::Single, true).fit_and_tune(family);
        assert!(window_lines(&tuned) <= 2 && window_lines(&default.fit_and_tune(family)) > 100);
        let again = default.fit(tuned.config);
        assert_eq!((again.single, again.batch, again.config), (tuned.single, tuned.batch, tuned.config));
    }

    #[test]
    fn whatever_the_clock_chooses_the_config_remakes() {
        let keys = keys();
        let (profile, family) = (Profile::new(Keys::of(&keys)).unwrap(), "rmi:tree,even:300".parse().unwrap());
        for purpose in Purpose::ALL {
            let judge = Judge::new(&profile, purpose, false);
            let tuned = judge.tune(judge.fit_and_tune(family), family.into(), Care::Thorough);
            let again = Judge::new(&profile, Purpose::Single, true).fit(tuned.config.to_string().parse().unwrap());
            assert_eq!((again.single, again.batch), (tuned.single, tuned.batch), "{purpose}");
        }
    }
}
