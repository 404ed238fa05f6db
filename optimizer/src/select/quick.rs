//! A model in less time than sorting its keys takes: one look at a few pairs, and one fit.

use super::screen::screen;
use super::{Budget, memory};
use crate::Error;
use crate::fit::{Family, Pair};
use crate::judge::{Judge, Trained};
use crate::model::{AnyModel, Parameters};
use crate::table::{Keys, Profile};
use rmi_opt_runtime::v2::{BatchSearch, Plain, Search};

/// The pairs that win most votes, from the smoothest tables to the most clustered.
const PAIRS: [&str; 6] = [
    "linear_spline,compact",
    "equalizer,compact",
    "equalizer,compact16",
    "equalizer2,compact16",
    "tree,even",
    "packed64,even",
];

/// The model that the cost model expects to be fastest within the budget. The table may be empty.
pub fn quick(keys: Keys, budget: Budget) -> Result<Trained, Error> {
    if keys.is_empty() {
        let (parameters, table) = (Parameters::new(|_| AnyModel::Plain(Plain {})), keys.identity());
        return Ok(Trained {
            config: Family::Uniform.into(),
            parameters,
            single: Search::Uniform,
            batch: BatchSearch::Loop,
            table,
            lens: keys.lens(),
        });
    }
    let profile = Profile::new(keys)?;
    let judge = Judge::for_run_time(&profile);
    let pairs = PAIRS.iter().map(|text| text.parse()).collect::<Result<Vec<Pair>, _>>()?;
    // A model larger than its table would gain nothing.
    let best =
        screen(&judge, &pairs, budget.room(profile.bytes()).min(profile.bytes()).saturating_sub(keys.lens().bytes()))
            .first()
            .map(|rmi| rmi.family());
    let family = best.unwrap_or(Family::Uniform);
    memory::check(memory::to_fit(&profile, family))?;
    Ok(judge.fit(family.into()))
}
