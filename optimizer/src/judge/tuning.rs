//! Giving a model its final searches.

use super::cost::Outlook;
use super::timings::{first_of_the_fastest, typical};
use super::{CLOSE, Config, Judge, Laps, Purpose, Trained};
use crate::fit::{self, Family};
use rmi_opt_runtime::internal::{BatchSearch, Search};
use rmi_opt_table::Part;

/// How much the clock looks into a model's searches.
#[derive(Clone, Copy, PartialEq)]
pub enum Care {
    /// For a model that is only a row of the front: the cost model's word is taken.
    None,
    /// For one of many candidates: the few likeliest of the search that it is judged by.
    Quick,
    /// For the model that ships: more of them, and both searches.
    Thorough,
}

impl Judge<'_> {
    /// For ten models in cache, about a fiftieth of a second if thorough, and else a quarter of that.
    pub(super) fn laps(&self, care: Care) -> Laps {
        let (rounds, queries) = if care == Care::Thorough { (9, 3000) } else { (5, 2500) };
        // Lookups in a small table are so quick, and training on a large one so long, that more can be afforded.
        let queries = if (1 << 20..64 << 20).contains(&self.profile.bytes()) { queries } else { 2 * queries };
        Laps::short(rounds, queries)
    }

    /// Fits a model, with the searches that the config names, or else the default ones. The clock has no say, nor have
    /// `--for` and `--queries`, so a config always gives the same model.
    pub fn fit(&self, config: Config) -> Trained {
        let (parameters, identity) = (fit::parameters(self.profile, config.family), self.profile.identity);
        let (lens, single, batch) = (self.profile.keys.lens(), Search::Direct, BatchSearch::Direct);
        let part = Part { identity, keys: None, parameters, lens, single, batch };
        let mut model = Trained { config, part, by_depth: Vec::new() };
        self.settle(&mut model, config.single, config.batch);
        model
    }

    /// Fits a model of `family`, with the searches that this judge prefers.
    pub fn fit_and_tune(&self, family: Family) -> Trained {
        self.tune(self.fit(family.into()), family.into(), Care::Quick)
    }

    /// Gives a model that is to be used the searches that this judge prefers.
    pub fn finish(&self, model: Trained) -> Trained {
        let family = model.config.family;
        self.tune(model, family.into(), Care::Thorough)
    }

    /// Gives a model the searches that this judge prefers, but keeps any search that `fixed` names.
    pub(crate) fn tune(&self, mut model: Trained, fixed: Config, care: Care) -> Trained {
        if matches!(model.config.family, Family::Binary | Family::Eytzinger) {
            return model;
        }
        if (self.clock.is_none() || care == Care::None)
            && self.has_default_aim()
            && model.config == fixed
            && fixed.family != Family::Uniform
        {
            return model;
        }
        let outlook = self.outlook(&model, &self.probes);
        model.single = fixed.single.unwrap_or_else(|| self.best_single(&model, &outlook, care));
        model.batch = fixed.batch.unwrap_or_else(|| self.best_batch(&model, &outlook, care));
        let (single, batch) = (model.single, model.batch);
        self.settle(&mut model, Some(single), Some(batch));
        model
    }

    /// Sets the searches. A search that is not given gets its default. The config then names only what is no default.
    fn settle(&self, model: &mut Trained, single: Option<Search>, batch: Option<BatchSearch>) {
        let family = model.config.family;
        if family == Family::Eytzinger {
            return;
        }
        // The bounds of wide keys depend on the search, but the defaults have to follow from the config alone.
        model.single = Search::Direct;
        let outlook = self.outlook(model, self.default_probes.as_ref().unwrap_or(&self.probes));
        let default_single = match family {
            Family::Binary => Search::Branching,
            Family::Uniform => Search::Uniform,
            _ => self.cost.singles(&outlook, Purpose::Single)[0].0,
        };
        model.single = single.unwrap_or(default_single);
        let default_batch = self.cost.batches(&outlook, model.single)[0].0;
        model.batch = batch.unwrap_or(default_batch);
        let (single, batch) = (single.filter(|&it| it != default_single), batch.filter(|&it| it != default_batch));
        model.config = Config { family, single, batch };
    }

    fn best_single(&self, model: &Trained, outlook: &Outlook, care: Care) -> Search {
        let purpose = self.purpose.of_single_search();
        let mut ranked = self.cost.singles(outlook, purpose);
        if model.config.family == Family::Uniform {
            ranked.retain(|(search, _)| matches!(search, Search::Uniform | Search::Halving));
        }
        let variant = |single| (model.with_searches(single, model.batch), self.cost.weight(outlook, single, purpose));
        self.fastest_search(&ranked, variant, purpose, care)
    }

    fn best_batch(&self, model: &Trained, outlook: &Outlook, care: Care) -> BatchSearch {
        let variant = |batch| (model.with_searches(model.single, batch), 1.0);
        self.fastest_search(&self.cost.batches(outlook, model.single), variant, Purpose::Batch, care)
    }

    /// Races the first few of the `ranked` searches. `variant` gives the model with a search, and the weight of its time.
    fn fastest_search<S: Copy>(
        &self,
        ranked: &[(S, f64)],
        variant: impl Fn(S) -> (Trained, f64),
        purpose: Purpose,
        care: Care,
    ) -> S {
        let count = match care {
            Care::Thorough => 12,
            Care::Quick if purpose == self.purpose => 4,
            Care::Quick | Care::None => 1,
        };
        let close = ranked.iter().take(count).filter(|(_, ns)| *ns <= CLOSE * CLOSE * ranked[0].1);
        let (variants, weights): (Vec<_>, Vec<_>) = close.map(|&(search, _)| variant(search)).unzip();
        let rounds = (variants.len() > 1).then(|| self.race(&variants, purpose, self.laps(care), false)).flatten();
        let weighed = |times: Vec<f64>| Vec::from_iter(times.iter().zip(&weights).map(|(ns, weight)| ns * weight));
        ranked[rounds.map_or(0, |rounds| first_of_the_fastest(&weighed(typical(&rounds))))].0
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::keys::Profile;
    use rmi_opt_table::Keys;

    #[test]
    fn a_config_names_any_search_that_it_would_not_get_again() {
        let mut random = fastrand::Rng::with_seed(3);
        let mut keys: Vec<u128> = (0..500).map(|_| 0x2001_0db8 << 96 | random.u128(..3000)).collect();
        keys.sort_unstable();
        let profile = Profile::new(Keys::of(&keys)).unwrap();
        let judge = Judge::new(&profile, Purpose::Single, true);
        for leaves in [20, 200, 350] {
            let mut model = judge.fit(format!("rmi:linear,compact16:{leaves}").parse().unwrap());
            let single = judge.cost.singles(&judge.outlook(&model, &judge.probes), Purpose::Single)[0].0;
            judge.settle(&mut model, Some(single), None);
            let again = judge.fit(model.config);
            assert_eq!((again.single, again.batch), (model.single, model.batch), "{}", model.config);
        }
    }
}
