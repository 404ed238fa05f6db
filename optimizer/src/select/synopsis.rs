//! The Synoptic RMI: UB, the vote, and the model that they give for a budget.

use super::{Report, Request, explore};
use crate::Error;
use crate::fit::{Family, Layers, Pair};
use crate::judge::{Judge, Purpose, Score, Trained, first_of_the_fastest, least, median};
use crate::keys::Profile;
use rmi_opt_table::{Buffer, Keys};
use std::collections::BTreeMap;

/// The simulation rounds that vote on one table.
const ROUNDS: usize = 5;

/// What exploring found, in a form that sizes a model for any table and budget.
#[derive(Clone, Debug, PartialEq)]
pub struct Synopsis {
    /// The median of the branching factor over the model's bytes.
    pub ub: f64,
    /// The pair that won the vote.
    pub pair: Pair,
    /// The votes of each pair that stood, by name.
    pub votes: BTreeMap<String, u32>,
}

impl Synopsis {
    /// `floor(UB x budget)` leaves, lowered until the model fits.
    pub fn family(&self, profile: &Profile, budget: usize) -> Option<Family> {
        sized(self.pair, self.ub, profile, budget)
    }
}

fn sized(pair: Pair, ub: f64, profile: &Profile, budget: usize) -> Option<Family> {
    Some(Family::Rmi { pair, leaves: pair.leaves_within(profile, budget, (ub * budget as f64) as u32)? })
}

fn pair_of(row: &Score) -> Option<Pair> {
    if let Family::Rmi { pair, .. } = row.config.family { Some(pair) } else { None }
}

fn ub(rows: &[Score]) -> Option<f64> {
    (!rows.is_empty()).then(|| median(rows.iter().map(|row| row.branching_factor as f64 / row.bytes as f64).collect()))
}

/// The times of some pairs, and the one that gets the vote.
struct Ballot {
    times: Vec<(Pair, f64)>,
    choice: Pair,
}

impl Ballot {
    /// A vote for the fastest, if there is any.
    fn for_fastest(times: Vec<(Pair, f64)>) -> Option<Self> {
        let choice = times.get(least(times.iter().map(|entry| entry.1)))?.0;
        Some(Self { times, choice })
    }
}

/// Ties go to the lower mean time, then to the name.
fn tally(ub: f64, ballots: &[Ballot]) -> Option<Synopsis> {
    let entries = || ballots.iter().flat_map(|ballot| &ballot.times);
    let votes_for = |pair: Pair| ballots.iter().filter(|ballot| ballot.choice == pair).count() as u32;
    let mean_ns = |pair: Pair| {
        let times: Vec<f64> = entries().filter(|entry| entry.0 == pair).map(|entry| entry.1).collect();
        times.iter().sum::<f64>() / times.len() as f64
    };
    let pair = entries().map(|entry| entry.0).min_by(|&a, &b| {
        votes_for(b).cmp(&votes_for(a)).then(mean_ns(a).total_cmp(&mean_ns(b))).then(a.names().cmp(&b.names()))
    })?;
    Some(Synopsis { ub, pair, votes: entries().map(|&(pair, _)| (pair.to_string(), votes_for(pair))).collect() })
}

/// A pair at the size that the budget would give it.
struct Entrant {
    pair: Pair,
    family: Family,
    modelled_ns: f64,
    /// Its time in each round, times its [weight](Judge::weights).
    rounds: Vec<f64>,
}

/// The vote on one table, and its SY-RMI.
pub fn vote(judge: &Judge, front: &[Score], budget: usize) -> Option<(Synopsis, Trained)> {
    let ub = ub(front)?;
    // Each pair once, in the order of its last row, so that the likely winners run last and together.
    let mut field: Vec<(Pair, Family)> = Vec::new();
    for pair in front.iter().filter_map(pair_of) {
        field.retain(|entry| entry.0 != pair);
        field.extend(sized(pair, ub, judge.profile, budget).map(|family| (pair, family)));
    }
    let (mut entrants, mut models) = (Vec::new(), Vec::new());
    for heat in field.rchunks((explore::together_bytes(judge) / budget.max(1)).max(2)).rev() {
        models.clear();
        models.extend(heat.iter().map(|&(_, family)| judge.fit_and_tune(family)));
        let (times, weights) = (judge.simulate(&models, ROUNDS), judge.weights(&models));
        for (at, (&(pair, family), model)) in heat.iter().zip(&models).enumerate() {
            let (modelled_ns, weight) = (judge.modelled(model, &judge.probes), weights[at]);
            let rounds = times.iter().map(|round| round[at] * weight).collect();
            entrants.push(Entrant { pair, family, modelled_ns, rounds });
        }
    }
    // What the clock cannot tell apart goes to the cost model's favourite, which is the same in every run.
    entrants.sort_by(|a, b| a.modelled_ns.total_cmp(&b.modelled_ns));
    let ballot = |round: usize| {
        let mut ballot = Ballot::for_fastest(entrants.iter().map(|it| (it.pair, it.rounds[round])).collect())?;
        if judge.by_clock() {
            let times: Vec<f64> = ballot.times.iter().map(|entry| entry.1).collect();
            ballot.choice = entrants[first_of_the_fastest(&times)].pair;
        }
        Some(ballot)
    };
    let synopsis = tally(ub, &(0..ROUNDS).filter_map(ballot).collect::<Vec<_>>())?;
    let family = entrants.iter().find(|entrant| entrant.pair == synopsis.pair)?.family;
    let fitted = models.into_iter().find(|model| model.config.family == family);
    Some((synopsis, fitted.unwrap_or_else(|| judge.fit_and_tune(family))))
}

/// UB and the vote of an even sample of the table, at the same share of its bytes. This reads the table just once.
pub fn of_sample(
    profile: &Profile,
    request: &Request,
    budget: usize,
    report: Report,
) -> Result<Option<Synopsis>, Error> {
    const BYTES: usize = 32 << 20;
    let (key_type, width) = (profile.identity.key_type, profile.identity.key_type.bytes());
    let step = profile.len().div_ceil(BYTES / width.max(size_of::<u64>()));
    let last = profile.len() - 1;
    let mut aligned = Buffer::zeroed((last.div_ceil(step) + 1) * width);
    // It has both ends of the table, since a single far outlier defeats some tops.
    for (i, copy) in aligned.chunks_exact_mut(width).enumerate() {
        copy.copy_from_slice(&profile.keys.as_bytes()[last.min(i * step) * width..][..width]);
    }
    let mut sample = Profile::new(Keys::from_bytes(key_type, &aligned))?;
    sample.own_queries = profile.own_queries;
    let judge = request.judge(&sample);
    let budget = (budget / step).max(budget.min(4096));
    let front = explore::front(&judge, &request.layers, budget, report).scores;
    Ok(vote(&judge, &front, budget).map(|(synopsis, _)| synopsis))
}

/// The synopsis of several tables, with each one's front. Each table votes for the pair of its fastest RMI.
pub fn synopsis(
    tables: &[Profile],
    layers: &Layers,
    purpose: Purpose,
    reproducible: bool,
    report: Report,
) -> Result<(Synopsis, Vec<Vec<Score>>), Error> {
    let front = |profile| explore::front(&Judge::new(profile, purpose, reproducible), layers, 0, report).scores;
    let fronts: Vec<Vec<Score>> = tables.iter().map(front).collect();
    let ballot = |front: &Vec<Score>| {
        Ballot::for_fastest(front.iter().filter_map(|row| Some((pair_of(row)?, row.ns))).collect())
    };
    let ballots: Vec<Ballot> = fronts.iter().filter_map(ballot).collect();
    let synopsis = ub(&fronts.concat()).and_then(|ub| tally(ub, &ballots));
    let none = || Error::Invalid("no RMI fits in a tenth of any of these tables; give larger ones".into());
    Ok((synopsis.ok_or_else(none)?, fronts))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sample_votes_for_a_pair_that_suits_the_whole_table_and_its_outliers() {
        let even = || (0..4_999_999).map(|i| (1 << 60) + i * 7);
        let tables: [Vec<u64>; 3] =
            [even().collect(), even().chain([u64::MAX]).collect(), [0].into_iter().chain(even()).collect()];
        let narrow: Vec<u32> = (0..5_000_000).map(|i| i * 7).collect();
        for keys in tables.iter().map(|keys| Keys::of(keys)).chain([Keys::of(&narrow)]) {
            let profile = Profile::new(keys).unwrap();
            let synopsis = of_sample(&profile, &Request::default(), 10_000, &|_| {}).unwrap().unwrap();
            let judge = Judge::new(&profile, Purpose::Single, true);
            let row = judge.score(&judge.fit_and_tune(synopsis.family(&profile, 10_000).unwrap()), 0.0);
            assert!((5000..=10_000).contains(&row.bytes) && row.measures.reduction_factor > 99.9, "{row:?}");
        }
    }

    #[test]
    fn ties_go_to_the_lower_mean_time_then_the_name() {
        let [a, b] = ["cubic,linear", "radix,linear"].map(|text| text.parse::<Pair>().unwrap());
        let winner = |times: &[[f64; 2]]| {
            tally(
                1.0,
                &times.iter().filter_map(|&[x, y]| Ballot::for_fastest(vec![(b, y), (a, x)])).collect::<Vec<_>>(),
            )
            .unwrap()
            .pair
        };
        assert_eq!(winner(&[[2.0, 1.0], [2.0, 1.0], [1.0, 90.0]]), b);
        assert_eq!(winner(&[[9.0, 1.0], [1.0, 2.0]]), b);
        assert_eq!(winner(&[[2.0, 1.0], [1.0, 2.0]]), a);
    }
}
