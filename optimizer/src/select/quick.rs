//! A model in less time than sorting its keys takes, if there are 30,000 or more: one look at a few pairs, and one fit.

use super::screen::glance;
use super::{Budget, memory};
use crate::Error;
use crate::fit::{Family, Pair};
use crate::judge::{Judge, Trained};
use crate::keys::{Ordinals, Profile};
use rmi_opt_table::{Keys, Part};

/// The pairs that win most votes, from the smoothest tables to the most clustered. Each has the fewest keys whose sort
/// leaves time to try it.
const PAIRS: [(&str, usize); 8] = [
    ("linear_spline,compact", 1 << 16),
    ("linear_spline,compact16", 0),
    ("equalizer,compact", 1 << 16),
    ("equalizer_wide,compact16", 0),
    ("equalizer2,compact16", 1 << 22),
    ("tree,even", 0),
    ("packed,even", 1 << 16),
    ("packed64,even", 1 << 16),
];
/// A pair is judged on one query for each this many keys, so that the time to judge it grows as a sort's does.
const KEYS_FOR_A_QUERY: usize = 1024;

/// The model that the cost model expects to be fastest within the budget. The table may be empty.
pub fn quick(keys: Keys, budget: Budget) -> Result<Trained, Error> {
    if keys.is_empty() {
        return Ok(Trained {
            config: Family::Uniform.into(),
            part: Part::plain(keys.identity()),
            by_depth: Vec::new(),
        });
    }
    let profile = Profile::new(keys)?;
    let judge = Judge::for_run_time(&profile);
    let pairs = PAIRS.iter().filter(|&&(_, fewest)| keys.len() >= fewest);
    let pairs = pairs.map(|(text, _)| text.parse()).collect::<Result<Vec<Pair>, _>>()?;
    // A model larger than its table would gain nothing.
    let bytes = budget.room(profile.bytes()).min(profile.bytes()).saturating_sub(keys.lens().bytes());
    let best = glance(&judge, &pairs, bytes, (keys.len() / KEYS_FOR_A_QUERY).max(64));
    let family = best.map_or(Family::Uniform, |rmi| rmi.family());
    memory::check(memory::to_fit(&profile, family))?;
    Ok(judge.fit(family.into()))
}
