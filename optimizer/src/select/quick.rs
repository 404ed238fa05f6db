//! A model in less time than sorting its keys takes: one look at a few pairs, and one fit.

use super::screen::glance;
use super::{Budget, memory};
use crate::Error;
use crate::fit::{Family, Pair};
use crate::judge::{Judge, Trained};
use crate::model::{AnyModel, Parameters};
use crate::table::{Keys, Profile};
use rmi_opt_runtime::v2::{BatchSearch, Plain, Search};

/// The pairs that win most votes, from the smoothest tables to the most clustered.
const PAIRS: [&str; 8] = [
    "linear_spline,compact",
    "linear_spline,compact16",
    "equalizer,compact",
    "equalizer_wide,compact16",
    "equalizer2,compact16",
    "tree,even",
    "packed,even",
    "packed64,even",
];
/// Those for a table whose ranks have 16 bits. It is sorted so soon that there is no time for more.
const SMALL_PAIRS: [&str; 3] = ["linear_spline,compact16", "equalizer_wide,compact16", "tree,even"];
/// A pair is judged on one query for each this many keys, which takes about a twentieth of their sort.
const KEYS_FOR_A_QUERY: usize = 512;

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
    let pairs = if keys.len() <= u16::MAX.into() { &SMALL_PAIRS[..] } else { &PAIRS };
    let pairs = pairs.iter().map(|text| text.parse()).collect::<Result<Vec<Pair>, _>>()?;
    // A model larger than its table would gain nothing.
    let bytes = budget.room(profile.bytes()).min(profile.bytes()).saturating_sub(keys.lens().bytes());
    let best = glance(&judge, &pairs, bytes, (keys.len() / KEYS_FOR_A_QUERY).max(32));
    let family = best.map_or(Family::Uniform, |rmi| rmi.family());
    memory::check(memory::to_fit(&profile, family))?;
    Ok(judge.fit(family.into()))
}
