//! Judging models: by the clock, or by a cost model that gives the same verdict anywhere.

mod clock;
mod config;
mod cost;
mod measures;
mod trained;

pub use config::{Config, parse_search, search_name};
pub use cost::{Cost, Misses, operations};
pub use measures::{Measures, local_reduction_factor};
pub use trained::Trained;

use crate::fit::{self, Family};
use crate::parallel;
use crate::table::{Profile, Workload};
use clock::Clock;
use rmi_opt_runtime::v1::Search;

/// The queries that a model's default searches are chosen on.
const PROBES: usize = 4096;
/// The queries of one simulation round.
const ROUND: usize = 20_000;
/// How many of the cost model's best searches the clock tries.
const SHORTLIST: usize = 4;
/// What the cost model cannot tell apart: times within this ratio.
pub const CLOSE: f64 = 1.2;

/// A model's figures.
#[derive(Clone, Copy, Debug)]
pub struct Row {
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

/// A model and its figures.
#[derive(Debug)]
pub struct Candidate {
    /// The model.
    pub model: Trained,
    /// Its figures.
    pub row: Row,
}

/// Gives models their final searches and their times.
pub struct Judge<'a> {
    pub(crate) profile: &'a Profile<'a>,
    pub(crate) cost: Cost,
    pub(crate) probes: Workload,
    clock: Option<Clock<'a>>,
}

impl<'a> Judge<'a> {
    /// The cost model if `reproducible` or the table does not fit in memory, else the clock.
    pub fn new(profile: &'a Profile<'a>, reproducible: bool) -> Self {
        let probes = Workload::new(profile.keys, PROBES.min(16 * profile.len()), 0);
        Self {
            profile,
            probes,
            cost: Cost::new(profile),
            clock: (!reproducible).then(|| Clock::new(profile.keys)).flatten(),
        }
    }

    pub(crate) fn by_clock(&self) -> bool {
        self.clock.is_some()
    }

    /// The time of `partition_point`.
    pub fn baseline(&self) -> f64 {
        self.clock.as_ref().map_or_else(|| self.cost.baseline(), Clock::baseline)
    }

    /// Fits a model, with the searches that the config names or the cost model prefers. The clock has no say.
    pub(crate) fn fit(&self, config: Config) -> Trained {
        let parameters = fit::parameters(self.profile, config.family);
        let fixed = if config.family == Family::Eytzinger { Search::Direct } else { Search::Halving };
        let mut model = Trained { config, parameters, search: fixed, batch: fixed, table: self.profile.identity };
        if fixed != Search::Direct {
            let misses = Misses::of(&model, &self.probes);
            model.batch = self.cost.batch(&misses);
            model.search = match config.family {
                Family::Binary => Search::Branching,
                Family::Uniform => Search::Uniform,
                _ => self.searches(&model, &misses)[0].0,
            };
            set_search(&mut model, config.search);
        }
        model
    }

    fn effort(&self, model: &Trained) -> f64 {
        operations(fit::effort(self.profile, model.config.family, model.branching_factor(), model.bytes()))
    }

    /// The searches that a model may use, cheapest first.
    fn searches(&self, model: &Trained, misses: &Misses) -> Vec<(Search, f64)> {
        let mut searches = self.cost.searches(self.effort(model), misses);
        searches.retain(|&(search, _)| match model.config.family {
            Family::Binary | Family::Eytzinger => false,
            Family::Uniform => matches!(search, Search::Uniform | Search::Halving),
            _ => true,
        });
        searches
    }

    /// Fits a model of `family`, and gives it the search that this judge finds fastest.
    pub(crate) fn tuned(&self, family: Family) -> Trained {
        self.tune(self.fit(family.into()))
    }

    /// Gives a freshly fitted model the search that this judge finds fastest.
    pub(crate) fn tune(&self, mut model: Trained) -> Trained {
        if !self.by_clock() && model.config.family != Family::Uniform {
            return model;
        }
        let ranked = self.searches(&model, &Misses::of(&model, &self.probes));
        let close = ranked.iter().take(SHORTLIST).filter(|(_, ns)| *ns <= CLOSE * CLOSE * ranked[0].1);
        // Among very wide windows the clock finds little, and takes long.
        let wide = matches!(model.search, Search::Window(window) if window.halvings() > 8);
        let close = close.take(if wide { 1 } else { SHORTLIST });
        let mut searches: Vec<_> = close.map(|(search, _)| *search).collect();
        if let Some(clock) = self.clock.as_ref().filter(|_| searches.len() > 1) {
            let specs: Vec<_> = searches.iter().map(|&search| Trained { search, ..model.clone() }).collect();
            // The cost model's choice stands unless another is faster by more than the clock's noise.
            let times = medians(&clock.race(&specs.iter().collect::<Vec<_>>(), 5, ROUND / 10));
            let best = least(times.iter().enumerate().map(|(i, time)| time * if i == 0 { 0.93 } else { 1.0 }));
            searches.swap(0, best);
        }
        set_search(&mut model, searches.first().copied());
        model
    }

    /// The cost model's time for a model.
    pub(crate) fn modelled(&self, model: &Trained, workload: &Workload) -> f64 {
        self.cost.single(self.effort(model), model.search, &Misses::of(model, workload))
    }

    /// The time of each model in each of `rounds` simulations, which are interleaved.
    pub(crate) fn simulate(&self, models: &[Trained], rounds: usize) -> Vec<Vec<f64>> {
        if let Some(clock) = &self.clock {
            return clock.race(&models.iter().collect::<Vec<_>>(), rounds, ROUND);
        }
        let round = |round: usize| {
            let workload = Workload::new(self.profile.keys, ROUND.min(16 * self.profile.len()), round as u64);
            models.iter().map(|model| self.modelled(model, &workload)).collect()
        };
        parallel::map(0..rounds, round)
    }

    /// The time of each model over one simulation, which the clock takes in interleaved parts.
    pub(crate) fn times(&self, models: &[&Trained]) -> Vec<f64> {
        match &self.clock {
            Some(clock) => medians(&clock.race(models, 5, ROUND / 5)),
            None => models.iter().map(|model| self.modelled(model, &self.probes)).collect(),
        }
    }

    /// Times and measures a model.
    pub(crate) fn rate(&self, model: Trained) -> Candidate {
        let ns = self.times(&[&model])[0];
        self.candidate(model, ns)
    }

    pub(crate) fn candidate(&self, model: Trained, ns: f64) -> Candidate {
        let measures = Measures::of(&model, self.profile.keys, &self.probes);
        let row = Row {
            config: model.config,
            branching_factor: model.branching_factor(),
            bytes: model.bytes(),
            ns,
            measures,
        };
        Candidate { model, row }
    }

    /// The fastest of `models`, if there are any.
    pub(crate) fn fastest(&self, mut models: Vec<Trained>) -> Option<Trained> {
        if models.len() < 2 {
            return models.pop();
        }
        Some(models.swap_remove(least(self.times(&models.iter().collect::<Vec<_>>()).into_iter())))
    }
}

/// Changes a freshly fitted model's search. Its config names the search only if that is not the default.
fn set_search(model: &mut Trained, search: Option<Search>) {
    model.config.search = search.filter(|&search| search != model.search);
    model.search = search.unwrap_or(model.search);
}

/// The position of the least value.
pub fn least(values: impl Iterator<Item = f64>) -> usize {
    values.enumerate().min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(i, _)| i)
}

/// The median of some values; of an even number, the mean of the middle two.
pub fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    f64::midpoint(values[(values.len() - 1) / 2], values[values.len() / 2])
}

/// Each contender's median over the rounds.
pub fn medians(rounds: &[Vec<f64>]) -> Vec<f64> {
    (0..rounds[0].len()).map(|i| median(rounds.iter().map(|round| round[i]).collect())).collect()
}
