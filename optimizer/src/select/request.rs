//! What to train.

use super::{Budget, Pack, Synopsis};
use crate::Error;
use crate::fit::{Family, Layers};
use crate::judge::{Config, Judge, Purpose};
use crate::keys::Profile;
use std::str::FromStr;

/// With no budget given, a model may take this many bytes at least: a share of a small table holds almost nothing.
const LEAST_DEFAULT: usize = 1024;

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
    /// What models are judged for.
    pub purpose: Purpose,
    /// Judge by the cost model, not the clock.
    pub reproducible: bool,
    /// The module will hold the keys, so a second layout of them may be picked.
    pub embed_keys: bool,
    /// Look for a plain search, or another family, that is clearly faster than the SY-RMI.
    pub advise: bool,
    /// Whether to time the plain searches even where they have no chance, as for a chart.
    pub times_plain_search: bool,
    /// Memory may not grow with the table, beyond the model, so few models over the budget are explored.
    pub spares_memory: bool,
    /// When the keys are packed.
    pub pack: Pack,
    /// The model is to search plain keys too, so packing may not take another that suits only it.
    pub serves_plain_keys: bool,
}

impl Request {
    /// The judge of a table's models.
    pub(super) fn judge<'a>(&self, profile: &'a Profile<'a>) -> Judge<'a> {
        let mut judge = Judge::new(profile, self.purpose, self.reproducible);
        judge.spares_memory = self.spares_memory;
        judge
    }

    /// The budget that was given, or else the default for a table of this size.
    pub(super) fn budget_for(&self, table_bytes: usize) -> Budget {
        let small = Budget::default().room(table_bytes) < LEAST_DEFAULT;
        self.budget.unwrap_or(if small { Budget::Bytes(LEAST_DEFAULT as u64) } else { Budget::default() })
    }

    /// The bytes that the model of a table of this size may not pass, if anything limits it.
    pub fn limit(&self, table_bytes: usize) -> Option<usize> {
        let sized_by_budget = match self.goal {
            Goal::Explore(_) | Goal::Synopsis(_) => true,
            Goal::Config(config) => config.family == Family::BiCriteriaPgm,
            Goal::MaxError(_) | Goal::Grid(..) => false,
        };
        (sized_by_budget || self.budget.is_some()).then(|| self.budget_for(table_bytes).bytes(table_bytes))
    }
}

impl Default for Request {
    fn default() -> Self {
        let (goal, layers) = (Goal::Explore(Pick::SyRmi), Layers::default());
        Self {
            goal,
            budget: None,
            layers,
            reproducible: true,
            embed_keys: false,
            advise: false,
            times_plain_search: false,
            spares_memory: false,
            pack: Pack::Never,
            serves_plain_keys: false,
            purpose: Purpose::Single,
        }
    }
}
