//! What training found, besides the model.

use super::{Synopsis, Verdict};
use crate::fit::Family;
use crate::judge::Score;

/// A configuration that was looked at.
#[derive(Clone, Copy, Debug)]
pub struct Explored {
    /// Which.
    pub family: Family,
    /// Its size.
    pub bytes: usize,
    /// The cost model's estimate, scaled to the judge's time for the best of its size.
    pub ns: f64,
}

/// What training found.
#[derive(Debug)]
pub struct Findings {
    /// The figures of the model that was chosen.
    pub chosen: Score,
    /// Whether that is the SY-RMI.
    pub is_sy_rmi: bool,
    /// No RMI fitted the budget, so the model is plain search.
    pub no_rmi_fits: bool,
    /// The limit that applied.
    pub budget_bytes: Option<usize>,
    /// Whether times are measured, not modelled.
    pub by_clock: bool,
    /// Whether the table is too small for a time to say anything of a module.
    pub is_too_small: bool,
    /// Whether the machine's pace changed too much for the times to be trusted.
    pub noisy: bool,
    /// The time of `partition_point`.
    pub baseline_ns: f64,
    /// Standard and uniform binary search, if advice was asked for.
    pub plain: Vec<Score>,
    /// A model of another family that is clearly faster, if advice was asked for.
    pub faster: Option<Score>,
    /// Smallest first. For a grid, all of its configurations.
    pub front: Vec<Score>,
    /// Every configuration that was estimated.
    pub explored: Vec<Explored>,
    /// UB and the vote.
    pub synopsis: Option<Synopsis>,
    /// Whether the keys were packed, unless that was never to be.
    pub packing: Option<Verdict>,
}

impl Findings {
    /// What to call the chosen model.
    pub fn label(&self) -> &'static str {
        match self.packing {
            Some(Verdict::Packed { .. }) => "packed",
            _ if self.is_sy_rmi => "SY-RMI",
            _ => "chosen",
        }
    }

    /// How many times as fast as `partition_point` a model was, if the clock could tell.
    pub fn speed_up(&self, row: &Score) -> Option<f64> {
        (self.by_clock && !self.is_too_small).then(|| self.baseline_ns / row.ns)
    }

    /// Whether a model is larger than the limit that applied.
    pub fn is_over_budget(&self, row: &Score) -> bool {
        self.budget_bytes.is_some_and(|budget| row.bytes > budget)
    }
}
