//! From a goal to a model: one way for each goal.

use super::explore::{self, Front};
use super::{Goal, Pick, Progress, Report, Request, Synopsis, bounded, memory, rivals, segmented, synopsis};
use crate::fit::Family;
use crate::judge::{Config, Judge, Score, Trained};
use crate::keys::Profile;
use crate::{Cure, Error};

/// A table of more keys than this is explored through a sample, as is one that does not fit in memory.
const HUGE_TABLE: usize = 1 << 30;

/// The budget in bytes.
#[derive(Clone, Copy)]
pub struct Limit {
    /// What a model's layers are sized to.
    pub room: usize,
    /// What it may not pass, if anything.
    pub bytes: Option<usize>,
}

impl Limit {
    pub fn of(request: &Request, profile: &Profile) -> Self {
        let room = request.budget_for(profile.bytes()).room(profile.bytes());
        Self { room: room.saturating_sub(profile.keys.lens().bytes()), bytes: request.limit(profile.bytes()) }
    }

    pub fn check(self, config: Config, bytes: usize) -> Result<(), Error> {
        match self.bytes {
            Some(budget) if bytes > budget => Err(Error::OverBudget { config: config.to_string(), bytes, budget }),
            _ => Ok(()),
        }
    }
}

/// A model, and what was learnt on the way to it.
#[derive(Default)]
pub struct Choice {
    /// `None` if no RMI fits the budget.
    pub model: Option<Trained>,
    pub front: Front,
    pub synopsis: Option<Synopsis>,
}

pub fn choose(judge: &Judge, request: &Request, limit: Limit, report: Report) -> Result<Choice, Error> {
    let just = |model| Choice { model: Some(model), ..Choice::default() };
    let too_large = judge.profile.len() > HUGE_TABLE || !request.reproducible && !judge.by_clock();
    memory::check(match &request.goal {
        Goal::Config(_) => 0,
        Goal::Grid(families, _) => {
            families.iter().map(|&family| memory::to_fit(judge.profile, family)).max().unwrap_or(0)
        }
        Goal::MaxError(error) => memory::to_fit(judge.profile, Family::Pgm { error: *error }),
        Goal::Explore(_) if !too_large => {
            memory::to_hold(explore::largest(judge.profile.bytes(), limit.room, judge.spares_memory))
        }
        Goal::Explore(_) | Goal::Synopsis(_) => memory::to_hold(limit.room.min(judge.profile.bytes())),
    })?;
    report(Progress::starting("fitting"));
    Ok(match &request.goal {
        Goal::Config(config) => just(of_config(judge, *config, limit)?),
        Goal::MaxError(error) => just(bounded::smallest(judge, *error)?),
        Goal::Synopsis(given) => of_synopsis(judge, Some(given.clone()), limit),
        Goal::Grid(families, pick) => of_grid(judge, families, *pick, limit, report)?,
        Goal::Explore(Pick::SyRmi) if too_large => {
            of_synopsis(judge, synopsis::of_sample(judge.profile, request, limit.room, report)?, limit)
        }
        Goal::Explore(pick) => by_exploring(judge, request, *pick, limit, report)?,
    })
}

fn of_config(judge: &Judge, config: Config, limit: Limit) -> Result<Trained, Error> {
    if config.family == Family::BiCriteriaPgm {
        let none = || Error::Unmet(format!("no PGM fits the budget of {} bytes", limit.room), Cure::LargerBudget);
        return segmented::bi_criteria_pgm(judge, limit.room).ok_or_else(none);
    }
    // An RMI's size is known beforehand, which saves fitting one that is far too large.
    if let Family::Rmi { pair, leaves } = config.family {
        limit.check(config, pair.bytes(judge.profile, leaves))?;
    }
    memory::check(memory::to_fit(judge.profile, config.family))?;
    Ok(judge.fit(config))
}

fn of_synopsis(judge: &Judge, synopsis: Option<Synopsis>, limit: Limit) -> Choice {
    let family = synopsis.as_ref().and_then(|synopsis| synopsis.family(judge.profile, limit.room));
    Choice { model: family.map(|family| judge.fit(family.into())), synopsis, ..Choice::default() }
}

fn of_grid(judge: &Judge, families: &[Family], pick: Pick, limit: Limit, report: Report) -> Result<Choice, Error> {
    let scores = explore::grid(judge, families, report);
    let within = scores.iter().filter(|score| limit.check(score.config, score.bytes).is_ok());
    let model = match pick {
        Pick::Row(row) => Some(of_row(judge, &scores, row, limit)?),
        _ => within.min_by(|a, b| a.ns.total_cmp(&b.ns)).map(|score| judge.fit(score.config)),
    };
    Ok(Choice { model, front: Front { scores, ..Front::default() }, synopsis: None })
}

fn by_exploring(judge: &Judge, request: &Request, pick: Pick, limit: Limit, report: Report) -> Result<Choice, Error> {
    let front = explore::front(judge, &request.layers, limit.room, report);
    report(Progress::starting("voting"));
    let (synopsis, sy_rmi) = synopsis::vote(judge, &front.scores, limit.room).unzip();
    report(Progress::starting("comparing"));
    let model = match pick {
        Pick::SyRmi => sy_rmi,
        Pick::Fastest => rivals::fastest(judge, request, limit.room, &front.scores, sy_rmi),
        Pick::Row(row) => Some(of_row(judge, &front.scores, row, limit)?),
    };
    Ok(Choice { model, front, synopsis })
}

/// The model of a row, counted from 1.
fn of_row(judge: &Judge, front: &[Score], row: usize, limit: Limit) -> Result<Trained, Error> {
    let score = front.get(row - 1).ok_or_else(|| match front.len() {
        0 => Error::Unmet(format!("there is no row {row}: no RMI is small enough for this table"), Cure::LargerBudget),
        rows => Error::Invalid(format!("there is no row {row}: this front has rows 1 to {rows}")),
    })?;
    limit.check(score.config, score.bytes)?;
    Ok(judge.fit(score.config))
}
