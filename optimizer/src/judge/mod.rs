//! Judging models: by the clock, or by a cost model that gives the same verdict anywhere.

mod bill;
mod clock;
mod config;
mod contender;
mod cost;
mod measures;
mod misses;
#[cfg(feature = "peers")]
mod peer_tree;
mod prices;
mod proof;
mod purpose;
mod ranking;
mod shapes;
mod timings;
mod trained;
mod tuning;

pub use bill::{Bill, Term};
pub use clock::{Clock, Laps, Times};
pub use config::Config;
pub use contender::{Contender, Pace};
pub use cost::{Cost, Outlook, PRICED_BYTES};
pub use measures::Measures;
pub use misses::{Guess, Misses};
pub use purpose::Purpose;
pub use timings::{first_of_the_fastest, least, median};
pub use trained::Trained;
pub use tuning::Care;

use crate::fit;
use crate::keys::{Profile, Workload};
use rmi_opt_table::parallel;
use std::sync::OnceLock;
use timings::{typical, unsteadiness};

/// The queries of one simulation round, as in the paper.
const ROUND: usize = 20_000;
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
    /// The time of a lookup, measured or modelled.
    pub ns: f64,
    /// How well it narrows the search.
    pub measures: Measures,
}

/// The times of some models, taken together.
pub struct Comparison {
    /// Of `partition_point`.
    pub baseline_ns: f64,
    /// Of each model.
    pub ns: Vec<f64>,
    /// The factor within which the first model's speed-up lay in the middle half of the rounds.
    pub unsteadiness: f64,
}

/// Gives models their final searches and their times.
pub struct Judge<'a> {
    pub(crate) profile: &'a Profile<'a>,
    pub(crate) purpose: Purpose,
    pub(crate) cost: Cost,
    /// Whether the models that are held beside the chosen one must stay small, however large the table.
    pub(crate) spares_memory: bool,
    /// The queries that the cost model judges on.
    pub(crate) probes: Workload,
    /// The queries that default searches are chosen on, if `probes` are the user's.
    default_probes: Option<Workload>,
    clock: Option<Clock>,
    /// The time of `partition_point` in the first comparison.
    baseline: OnceLock<f64>,
}

impl<'a> Judge<'a> {
    /// The cost model if `reproducible` or the table does not fit in memory, else the clock.
    pub fn new(profile: &'a Profile<'a>, purpose: Purpose, reproducible: bool) -> Self {
        let by_clock = !reproducible && !Clock::would_time_the_disk(profile);
        let count = PROBES.min(16 * profile.len());
        Self {
            profile,
            purpose,
            cost: Cost::new(profile),
            spares_memory: false,
            probes: profile.workload(count, 0),
            default_probes: profile.own_queries.map(|_| Workload::new(profile.keys, count, 0)),
            // Enough queries that the keys they touch have left the cache by their next turn.
            clock: by_clock.then(|| Clock::for_table(profile, (profile.len() / 16).min(1_000_000))),
            baseline: OnceLock::new(),
        }
    }

    /// The cost model alone, on few queries, for a model that will not become a module.
    pub(crate) fn for_run_time(profile: &'a Profile<'a>) -> Self {
        Self {
            profile,
            purpose: Purpose::Single,
            cost: Cost::new(profile).for_run_time(),
            spares_memory: false,
            probes: profile.workload((profile.len() / 128).clamp(64, PROBES / 2), 0),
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

    /// What the cost model knows of a model on these queries.
    pub fn outlook(&self, model: &Trained, workload: &Workload) -> Outlook {
        let effort = fit::effort(self.profile, model.config.family, model.branching_factor(), model.bytes());
        Outlook { effort, misses: Misses::of(model, workload, 1) }
    }

    /// The cost model's time for a model.
    pub(crate) fn modelled(&self, model: &Trained, workload: &Workload) -> f64 {
        self.modelled_for(model, workload, self.purpose)
    }

    /// What each model's times are multiplied by in the vote. A model for single lookups serves batches too, and one
    /// whose windows often miss can win the first by a little and lose the second by a lot. So both count alike.
    pub(crate) fn weights(&self, models: &[Trained]) -> Vec<f64> {
        match self.purpose {
            Purpose::Single => self.times(models, Purpose::Batch, Laps::short(5, ROUND / 2), 0),
            _ => vec![1.0; models.len()],
        }
    }

    fn modelled_for(&self, model: &Trained, workload: &Workload, purpose: Purpose) -> f64 {
        let outlook = self.outlook(model, workload);
        if let Some(packing) = model.packing() {
            return self.cost.of_size(model.key_bytes()).packed(outlook.effort, &packing, &model.by_depth, purpose);
        }
        match purpose {
            Purpose::Batch => self.cost.batch(&outlook, model.batch, model.single),
            purpose => self.cost.single(&outlook, model.single, purpose),
        }
    }

    /// The time of each model in each round, after the time of `partition_point` if `baseline` is set.
    /// `None` without a clock.
    pub fn race(&self, models: &[Trained], purpose: Purpose, laps: Laps, baseline: bool) -> Option<Vec<Vec<f64>>> {
        let (clock, keys) = (self.clock.as_ref()?, self.profile.keys);
        let models = models.iter().map(|model| Contender::of_model(model, keys));
        let field: Vec<_> = baseline.then(|| Contender::partition_point(keys)).into_iter().chain(models).collect();
        Some(clock.race(&field.iter().map(|contender| (contender, purpose.into())).collect::<Vec<_>>(), laps, &|_| {}))
    }

    /// The time of each model in each of `rounds` simulations, which are interleaved.
    pub(crate) fn simulate(&self, models: &[Trained], rounds: usize) -> Vec<Vec<f64>> {
        if let Some(times) = self.race(models, self.purpose, Laps::short(rounds, ROUND), false) {
            return times;
        }
        parallel::map(0..rounds as u64, |round| {
            let workload = self.profile.workload(ROUND.min(16 * self.profile.len()), round);
            models.iter().map(|model| self.modelled(model, &workload)).collect()
        })
    }

    /// Times at least one model beside `partition_point`, well enough to print.
    pub(crate) fn compare(&self, models: &[Trained], laps: Laps) -> Comparison {
        let Some(rounds) = self.race(models, self.purpose, laps, true) else {
            let ns = models.iter().map(|model| self.modelled(model, &self.probes)).collect();
            return Comparison { baseline_ns: self.cost.baseline(self.purpose), ns, unsteadiness: 1.0 };
        };
        let mut ns = typical(&rounds);
        Comparison { baseline_ns: ns.remove(0), ns, unsteadiness: unsteadiness(&rounds) }
    }

    /// The figures of at least one model. They compare with earlier figures, however the machine's pace changed.
    pub(crate) fn scores(&self, models: &[Trained]) -> Vec<Score> {
        let Comparison { baseline_ns, ns, .. } = self.compare(models, Laps::beside());
        let scale = baseline_ns / self.baseline.get_or_init(|| baseline_ns);
        models.iter().zip(ns).map(|(model, ns)| self.score(model, ns / scale)).collect()
    }

    /// The figures of `others`, on the scale where `model` takes `ns`.
    pub(crate) fn scores_beside(&self, model: &Trained, ns: f64, others: &[Trained]) -> Vec<Score> {
        if others.is_empty() {
            return Vec::new();
        }
        let field = [std::slice::from_ref(model), others].concat();
        let times = self.times(&field, self.purpose, Laps::beside(), 0);
        others.iter().zip(&times[1..]).map(|(other, time)| self.score(other, time * (ns / times[0]))).collect()
    }

    /// The figures of a model that takes this long.
    pub(crate) fn score(&self, model: &Trained, ns: f64) -> Score {
        let measures = Measures::of(model, self.profile.keys, &self.probes);
        Score { config: model.config, branching_factor: model.branching_factor(), bytes: model.bytes(), ns, measures }
    }

    /// The time of a model whose keys were just packed, as a share of another's.
    pub(crate) fn share(&self, packed: &Trained, other: &Trained, purpose: Purpose) -> f64 {
        let share = |settling: usize, timed: usize| {
            let laps = Laps { queries: Laps::LONGEST / 8, ..Laps::printed(settling + timed) };
            let times = self.times(&[packed.clone(), other.clone()], purpose, laps, settling);
            times[0] / times[1]
        };
        // New lines take many rounds to settle into the caches that they fit. Larger ones that win at once need no more.
        let early = (self.profile.bytes() > 16 << 20).then(|| share(1, 3)).filter(|&early| early < 0.9);
        early.unwrap_or_else(|| if self.profile.bytes() < 64 << 20 { share(10, 21) } else { share(1, 9) })
    }

    /// Each model's time in a race, but for its first `untimed` rounds, or else by the cost model.
    fn times(&self, models: &[Trained], purpose: Purpose, laps: Laps, untimed: usize) -> Vec<f64> {
        match self.race(models, purpose, laps, false) {
            Some(rounds) => typical(&rounds[untimed..]),
            None => models.iter().map(|model| self.modelled_for(model, &self.probes, purpose)).collect(),
        }
    }

    /// The fastest of `models`, if there are any. Where the clock cannot tell models apart, the first wins.
    pub(crate) fn fastest(&self, mut models: Vec<Trained>) -> Option<Trained> {
        if models.len() < 2 {
            return models.pop();
        }
        let best = match self.race(&models, self.purpose, self.laps(Care::Quick), false) {
            Some(rounds) => first_of_the_fastest(&typical(&rounds)),
            None => least(models.iter().map(|model| self.modelled(model, &self.probes))),
        };
        Some(models.swap_remove(best))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rmi_opt_runtime::internal::Search;
    use rmi_opt_table::Keys;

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
