//! The field of the paper's study: every family, at each of its budgets.

use super::{Progress, Report, Synopsis, explore, rivals, synopsis};
use crate::judge::{Judge, Row};
use crate::{Budget, Family, Layers, Profile, Trained};
use std::time::{Duration, Instant};

/// The small budgets, in percent.
const SMALL: [f64; 3] = [0.05, 0.7, 2.0];
/// The budget within which each family's best is taken.
const LARGE: f64 = 10.0;

/// One model of the study.
pub struct Subject {
    /// Its family, or `sy-rmi`.
    pub name: String,
    /// Its budget in percent, unless it takes constant space.
    pub percent: Option<f64>,
    /// The model.
    pub model: Trained,
    /// How long it took to find and fit, exploration included.
    pub took: Duration,
}

/// The models of the study for one table.
pub struct Study {
    /// Those that fit their budgets.
    pub subjects: Vec<Subject>,
    /// The table's front.
    pub front: Vec<Row>,
    /// UB and the vote at each small budget.
    pub votes: Vec<(f64, Synopsis)>,
}

/// Fits every family, judging by the clock.
pub fn study(profile: &Profile, layers: &Layers, report: Report) -> Study {
    let judge = &Judge::new(profile, false);
    let start = Instant::now();
    let front = explore::front(judge, layers, 0, report).0;
    let exploring = start.elapsed();

    let constant = [Family::Binary, Family::Uniform, Family::Eytzinger].into_iter();
    let constant: Vec<_> =
        constant.chain((1..=3).map(|degree| Family::Atomic { degree })).chain([Family::KoUs { parts: 15 }]).collect();
    let (mut subjects, mut votes, total) = (Vec::new(), Vec::new(), constant.len() + 3 * (SMALL.len() + 1));
    let mut enter = |name: &str, percent, before: Duration, fit: &mut dyn FnMut() -> Option<Trained>| {
        report(Progress { stage: "fitting", done: subjects.len(), total });
        let start = Instant::now();
        subjects.extend(fit().map(|model| Subject {
            name: name.into(),
            percent,
            model,
            took: before + start.elapsed(),
        }));
    };
    for family in constant {
        // `uniform` keeps the search that defines it.
        let fit = &mut || Some(if family == Family::Uniform { judge.fit(family.into()) } else { judge.tuned(family) });
        enter(&family.to_string(), None, Duration::ZERO, fit);
    }
    for percent in SMALL.into_iter().chain([LARGE]) {
        let budget = Budget::Share(percent).room(profile.bytes());
        if percent == LARGE {
            enter("rmi", Some(percent), exploring, &mut || rivals::rmi(judge, layers, budget, &front));
        } else {
            enter("sy-rmi", Some(percent), exploring, &mut || {
                let (synopsis, sy_rmi) = synopsis::vote(judge, &front, budget)?;
                votes.push((percent, synopsis));
                Some(sy_rmi.model)
            });
        }
        let name = if percent == LARGE { "pgm" } else { "b-pgm" };
        enter(name, Some(percent), Duration::ZERO, &mut || rivals::bi_criteria_pgm(judge, budget));
        enter("rs", Some(percent), Duration::ZERO, &mut || rivals::radix_spline(judge, budget));
    }
    Study { subjects, front, votes }
}
