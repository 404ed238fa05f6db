//! Choosing a model: from a request to a proven one.

mod bounded;
mod budget;
mod explore;
mod rivals;
mod screen;
mod study;
mod synopsis;

pub use budget::Budget;
pub use explore::Point;
pub use study::{Study, Subject, study};
pub use synopsis::{Synopsis, synopsis};

use crate::judge::{Candidate, Judge, Row};
use crate::{Config, Error, Family, Layers, Profile, Trained};
use std::str::FromStr;

/// A rival is clearly faster if it takes less than this share of the time.
const CLEARLY: f64 = 0.85;

/// A table of more keys than this is explored through a sample, as is one that does not fit in memory.
const HUGE_TABLE: usize = 1 << 30;
/// About the most bytes of models that are held at once to be timed together.
const TOGETHER_BYTES: usize = 128 << 20;

/// Which model to take after exploring.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Pick {
    /// The Synoptic RMI.
    #[default]
    SyRmi,
    /// The fastest of all families within the budget.
    Fastest,
    /// A row of the front, from 1.
    Row(usize),
}

impl FromStr for Pick {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        match (text, text.parse()) {
            ("sy-rmi", _) => Ok(Self::SyRmi),
            ("fastest", _) => Ok(Self::Fastest),
            (_, Ok(row @ 1..)) => Ok(Self::Row(row)),
            _ => {
                Err(Error::Invalid(format!("cannot pick {text:?}; give sy-rmi, fastest, or a row of the front from 1")))
            }
        }
    }
}

/// How the model is found.
#[derive(Clone, Debug)]
pub enum Goal {
    /// Explore RMIs, then pick.
    Explore(Pick),
    /// Fit this one.
    Config(Config),
    /// Fit the SY-RMI of this synopsis.
    Synopsis(Synopsis),
    /// Find the smallest whose bound is never wider than twice this, plus two.
    MaxError(u32),
    /// Fit these in place of exploring. The default pick is the fastest of them within the budget.
    Grid(Vec<Family>, Pick),
}

/// What to train.
#[derive(Clone, Debug)]
pub struct Request {
    /// How the model is found.
    pub goal: Goal,
    /// The limit, if one was given.
    pub budget: Option<Budget>,
    /// The pairs to explore.
    pub layers: Layers,
    /// Judge by the cost model, not the clock.
    pub reproducible: bool,
    /// The module will hold the keys, so a second layout of them may be picked.
    pub embed_keys: bool,
    /// Also look for a family that is clearly faster than the SY-RMI.
    pub advise: bool,
    /// Also time standard and uniform binary search.
    pub time_plain: bool,
}

impl Default for Request {
    fn default() -> Self {
        let (goal, layers) = (Goal::Explore(Pick::SyRmi), Layers::default());
        Self { goal, budget: None, layers, reproducible: true, embed_keys: false, advise: false, time_plain: false }
    }
}

/// How far a stage of training has come.
#[derive(Clone, Copy, Debug)]
pub struct Progress {
    /// What is being done.
    pub stage: &'static str,
    /// The steps finished.
    pub done: usize,
    /// The steps in the stage.
    pub total: usize,
}

type Report<'a> = &'a (dyn Fn(Progress) + Sync);

/// What training found.
#[derive(Debug)]
pub struct Findings {
    /// The figures of the model that was chosen.
    pub chosen: Row,
    /// The limit that applied.
    pub budget_bytes: Option<usize>,
    /// Whether times are measured, not modelled.
    pub by_clock: bool,
    /// The time of `partition_point`.
    pub baseline_ns: f64,
    /// Standard and uniform binary search, if they were to be timed.
    pub plain: Vec<Row>,
    /// Smallest first. For a grid, all of its configurations.
    pub front: Vec<Row>,
    /// Every configuration that was estimated.
    pub explored: Vec<Point>,
    /// UB and the vote.
    pub synopsis: Option<Synopsis>,
    /// No RMI fitted the budget, so the model is plain search.
    pub no_rmi_fits: bool,
    /// A model of another family that is clearly faster.
    pub faster: Option<Row>,
    is_sy_rmi: bool,
}

impl Findings {
    /// What to call the chosen model.
    pub fn label(&self) -> &'static str {
        if self.is_sy_rmi { "SY-RMI" } else { "chosen" }
    }
}

/// Finds, fits and proves the model that `request` asks for.
pub fn train(profile: &Profile, request: &Request, report: Report) -> Result<(Trained, Findings), Error> {
    let judge = Judge::new(profile, request.reproducible);
    let limit = request.budget.unwrap_or_default();
    let budget = limit.room(profile.bytes());
    let limited = request.budget.is_some()
        || matches!(
            request.goal,
            Goal::Config(Config { family: Family::BiCriteriaPgm, .. }) | Goal::Explore(_) | Goal::Synopsis(_)
        );
    let budget_bytes = limited.then(|| limit.bytes(profile.bytes()));
    let (mut front, mut explored, mut synopsis, mut faster) = (Vec::new(), Vec::new(), None, None);
    let stage = |stage| report(Progress { stage, done: 0, total: 1 });
    let one = |model| Some(judge.rate(model));

    stage("fitting");
    let chosen = match &request.goal {
        Goal::Config(config) => one(fit_config(&judge, *config, budget, budget_bytes)?),
        Goal::MaxError(error) => one(bounded::smallest(&judge, *error)),
        Goal::Synopsis(given) => {
            synopsis.insert(given.clone()).family(profile, budget).and_then(|family| one(judge.tuned(family)))
        }
        Goal::Grid(families, pick) => {
            front = explore::grid(&judge, families, report);
            let within = front.iter().filter(|row| row.bytes <= budget_bytes.unwrap_or(usize::MAX));
            let row = match pick {
                Pick::Row(row) => Some(row_of(&front, *row)?),
                _ => within.min_by(|a, b| a.ns.total_cmp(&b.ns)),
            };
            row.map(|row| refit(&judge, row, budget_bytes)).transpose()?
        }
        Goal::Explore(Pick::SyRmi) if profile.len() > HUGE_TABLE || !request.reproducible && !judge.by_clock() => {
            synopsis = synopsis::of_sample(profile, request, budget, report)?;
            stage("fitting");
            synopsis.as_ref().and_then(|it| it.family(profile, budget)).and_then(|family| one(judge.tuned(family)))
        }
        Goal::Explore(pick) => {
            (front, explored) = explore::front(&judge, &request.layers, budget, report);
            stage("voting");
            let (voted, sy_rmi) = synopsis::vote(&judge, &front, budget).unzip();
            synopsis = voted;
            stage("comparing");
            match pick {
                Pick::Row(row) => Some(refit(&judge, row_of(&front, *row)?, budget_bytes)?),
                Pick::Fastest => {
                    rivals::fastest(&judge, request, budget, &front, sy_rmi.map(|it| it.model)).and_then(one)
                }
                Pick::SyRmi => {
                    faster = sy_rmi
                        .as_ref()
                        .filter(|_| request.advise)
                        .and_then(|it| rivals::clearly_faster(&judge, budget, it));
                    sy_rmi
                }
            }
        }
    };
    let no_rmi_fits = chosen.is_none();
    let is_sy_rmi = !no_rmi_fits && matches!(request.goal, Goal::Explore(Pick::SyRmi) | Goal::Synopsis(_));
    let chosen = chosen.unwrap_or_else(|| judge.rate(judge.tuned(Family::Uniform)));
    within(chosen.row.config, chosen.row.bytes, budget_bytes)?;
    stage("proving");
    chosen.model.prove(profile.keys)?;
    let by_clock = judge.by_clock();
    let plain = [Family::Binary, Family::Uniform].into_iter().filter(|_| request.time_plain);
    let plain = plain.map(|family| judge.rate(judge.fit(family.into())).row).collect();
    let (Candidate { model, row: chosen }, baseline_ns) = (chosen, judge.baseline());
    Ok((
        model,
        Findings {
            chosen,
            plain,
            budget_bytes,
            by_clock,
            baseline_ns,
            front,
            explored,
            synopsis,
            no_rmi_fits,
            faster,
            is_sy_rmi,
        },
    ))
}

fn within(config: Config, bytes: usize, budget: Option<usize>) -> Result<(), Error> {
    match budget {
        Some(budget) if bytes > budget => Err(Error::OverBudget { config: config.to_string(), bytes, budget }),
        _ => Ok(()),
    }
}

fn fit_config(judge: &Judge, config: Config, room: usize, budget: Option<usize>) -> Result<Trained, Error> {
    let family = match config.family {
        Family::BiCriteriaPgm => {
            let none = || Error::Invalid(format!("no PGM fits the budget of {room} bytes; raise --budget"));
            let best = rivals::bi_criteria_pgm(judge, room).ok_or_else(none)?;
            if config.search.is_none() {
                return Ok(best);
            }
            best.config.family
        }
        Family::Rmi { pair, leaves } => {
            within(config, pair.bytes(judge.profile, leaves), budget)?;
            config.family
        }
        family => family,
    };
    Ok(judge.fit(Config { family, ..config }))
}

fn row_of(front: &[Row], row: usize) -> Result<&Row, Error> {
    front.get(row - 1).ok_or_else(|| {
        Error::Invalid(match front.len() {
            0 => format!("there is no row {row}: no RMI is small enough for this table; raise --budget"),
            rows => format!("there is no row {row}: this front has rows 1 to {rows}"),
        })
    })
}

fn refit(judge: &Judge, row: &Row, budget: Option<usize>) -> Result<Candidate, Error> {
    within(row.config, row.bytes, budget)?;
    Ok(Candidate { model: judge.fit(row.config), row: *row })
}
