//! The Synoptic RMI: UB, the vote, and the model that they give for a budget.

use super::{Report, Request, TOGETHER_BYTES, explore};
use crate::judge::{Candidate, Judge, Row, least, median, medians};
use crate::{Error, Family, Keys, Layers, Pair, Profile, Words};
use std::collections::BTreeMap;

/// The simulation rounds that vote on one table.
const ROUNDS: usize = 7;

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

fn pair_of(row: &Row) -> Option<Pair> {
    if let Family::Rmi { pair, .. } = row.config.family { Some(pair) } else { None }
}

fn ub(rows: &[Row]) -> Option<f64> {
    (!rows.is_empty()).then(|| median(rows.iter().map(|row| row.branching_factor as f64 / row.bytes as f64).collect()))
}

/// Each ballot times some pairs and votes for the fastest. Ties go to the lower mean time, then to the name.
fn tally(ub: f64, ballots: &[Vec<(Pair, f64)>]) -> Option<Synopsis> {
    let mut votes: BTreeMap<String, u32> = ballots.iter().flatten().map(|(pair, _)| (pair.to_string(), 0)).collect();
    for ballot in ballots.iter().filter(|ballot| !ballot.is_empty()) {
        *votes.entry(ballot[least(ballot.iter().map(|entry| entry.1))].0.to_string()).or_default() += 1;
    }
    let standing = |pair: Pair| {
        let times: Vec<f64> = ballots.iter().flatten().filter(|entry| entry.0 == pair).map(|entry| entry.1).collect();
        (votes[&pair.to_string()], times.iter().sum::<f64>() / times.len() as f64)
    };
    let pair = ballots.iter().flatten().map(|entry| entry.0).min_by(|&a, &b| {
        let ((a_votes, a_ns), (b_votes, b_ns)) = (standing(a), standing(b));
        b_votes.cmp(&a_votes).then(a_ns.total_cmp(&b_ns)).then(a.names().cmp(&b.names()))
    })?;
    Some(Synopsis { ub, pair, votes })
}

/// The vote on one table, and its SY-RMI. The front's pairs run at the size that the budget would give them.
pub fn vote(judge: &Judge, front: &[Row], budget: usize) -> Option<(Synopsis, Candidate)> {
    let ub = ub(front)?;
    // Each pair once, in the order of its last row, so that the likely winners run last and together.
    let mut field: Vec<(Pair, Family)> = Vec::new();
    for pair in front.iter().filter_map(pair_of) {
        field.retain(|entry| entry.0 != pair);
        field.extend(sized(pair, ub, judge.profile, budget).map(|family| (pair, family)));
    }
    let (mut rounds, mut configs, mut models) = (vec![Vec::new(); ROUNDS], Vec::new(), Vec::new());
    for heat in field.rchunks((TOGETHER_BYTES / budget.max(1)).max(2)).rev() {
        models.clear();
        models.extend(heat.iter().map(|&(_, family)| judge.tuned(family)));
        configs.extend(models.iter().map(|model| model.config));
        rounds.iter_mut().zip(judge.simulate(&models, ROUNDS)).for_each(|(all, times)| all.extend(times));
    }
    let ballot = |times: &Vec<f64>| field.iter().map(|entry| entry.0).zip(times.iter().copied()).collect();
    let synopsis = tally(ub, &rounds.iter().map(ballot).collect::<Vec<_>>())?;
    let winner = field.iter().position(|entry| entry.0 == synopsis.pair)?;
    let held = models.into_iter().find(|model| model.config == configs[winner]);
    Some((synopsis, judge.candidate(held.unwrap_or_else(|| judge.fit(configs[winner])), medians(&rounds)[winner])))
}

/// UB and the vote of an even sample of the table, at the same share of its bytes. This reads the table just once.
pub fn of_sample(
    profile: &Profile,
    request: &Request,
    budget: usize,
    report: Report,
) -> Result<Option<Synopsis>, Error> {
    const KEYS: usize = 1 << 22;
    let (key_type, step) = (profile.identity.key_type, profile.len().div_ceil(KEYS));
    let keys = profile.keys.as_bytes().chunks_exact(key_type.bytes()).step_by(step);
    let words = Words::from_bytes(key_type.bytes(), &keys.flatten().copied().collect::<Vec<u8>>());
    let sample = Profile::new(Keys::from_bytes(key_type, words.as_bytes()))?;
    let (judge, budget) = (Judge::new(&sample, request.reproducible), (budget / step).max(budget.min(4096)));
    let front = explore::front(&judge, &request.layers, budget, report).0;
    Ok(vote(&judge, &front, budget).map(|(synopsis, _)| synopsis))
}

/// The synopsis of several tables, with each one's front. Each table votes for the pair of its fastest RMI.
pub fn synopsis(
    tables: &[Profile],
    layers: &Layers,
    reproducible: bool,
    report: Report,
) -> Result<(Synopsis, Vec<Vec<Row>>), Error> {
    let front = |profile| explore::front(&Judge::new(profile, reproducible), layers, 0, report).0;
    let fronts: Vec<Vec<Row>> = tables.iter().map(front).collect();
    let ballot = |front: &Vec<Row>| front.iter().filter_map(|row| Some((pair_of(row)?, row.ns))).collect();
    let ballots: Vec<Vec<_>> = fronts.iter().map(ballot).collect();
    let synopsis = ub(&fronts.concat()).and_then(|ub| tally(ub, &ballots));
    let none = || Error::Invalid("no RMI fits in a tenth of any of these tables; give larger ones".into());
    Ok((synopsis.ok_or_else(none)?, fronts))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sample_votes_for_a_pair_that_suits_the_whole_table() {
        let keys: Vec<u32> = (0..5_000_000).map(|i| i * 7).collect();
        let profile = Profile::new(Keys::of(&keys)).unwrap();
        let synopsis = of_sample(&profile, &Request::default(), 10_000, &|_| {}).unwrap().unwrap();
        let judge = Judge::new(&profile, true);
        let row = judge.rate(judge.tuned(synopsis.family(&profile, 10_000).unwrap())).row;
        assert!((5000..=10_000).contains(&row.bytes) && row.measures.reduction_factor > 99.9, "{row:?}");
    }

    #[test]
    fn ties_go_to_the_lower_mean_time_then_the_name() {
        let [a, b] = ["cubic,linear", "radix,linear"].map(|text| text.parse::<Pair>().unwrap());
        let winner = |times: &[[f64; 2]]| {
            tally(1.0, &times.iter().map(|&[x, y]| vec![(b, y), (a, x)]).collect::<Vec<_>>()).unwrap().pair
        };
        assert_eq!(winner(&[[2.0, 1.0], [2.0, 1.0], [1.0, 90.0]]), b);
        assert_eq!(winner(&[[9.0, 1.0], [1.0, 2.0]]), b);
        assert_eq!(winner(&[[2.0, 1.0], [1.0, 2.0]]), a);
    }
}
