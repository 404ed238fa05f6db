//! The field of the paper's study: every family, at each of its budgets.

use crate::cli::results::Kind;
use rmi_opt_optimizer::select::{self, Front};
use rmi_opt_optimizer::{Budget, Family, Judge, Layers, Profile, Progress, Purpose, Report, Synopsis, Trained};
use std::time::{Duration, Instant};

/// The small budgets, in percent.
pub const BUDGETS: [f64; 3] = [0.05, 0.7, 2.0];
/// The budget within which each family's best is taken.
const LARGE: f64 = 10.0;
/// The families that take constant space.
const CONSTANT: [Family; 7] = [
    Family::Binary,
    Family::Uniform,
    Family::Eytzinger,
    Family::Atomic { degree: 1 },
    Family::Atomic { degree: 2 },
    Family::Atomic { degree: 3 },
    Family::KoUs { parts: 15 },
];

/// One model of the study.
pub struct Subject {
    pub kind: Kind,
    /// Its budget, unless it takes constant space.
    pub percent: Option<f64>,
    pub model: Trained,
    /// How long it took to find and fit, exploration included.
    pub took: Duration,
}

/// The models of the study for one table.
#[derive(Default)]
pub struct Study {
    /// The models that fit their budgets.
    pub subjects: Vec<Subject>,
    /// UB and the vote at each small budget.
    pub votes: Vec<(f64, Synopsis)>,
}

impl Study {
    /// Fits every family, judging by the clock.
    pub fn new(profile: &Profile, layers: &Layers, purpose: Purpose, report: Report) -> Self {
        let (judge, start) = (&Judge::new(profile, purpose, false), Instant::now());
        let Front { scores: front, .. } = select::front(judge, layers, 0, report);
        let exploring = start.elapsed();

        let sized = BUDGETS
            .into_iter()
            .flat_map(|percent| [Kind::SyRmi, Kind::BiCriteriaPgm, Kind::Spline].map(|kind| (kind, Some(percent))));
        let large = [Kind::Rmi, Kind::Pgm, Kind::Spline].map(|kind| (kind, Some(LARGE)));
        let field: Vec<_> =
            CONSTANT.map(|family| (Kind::Constant(family), None)).into_iter().chain(sized).chain(large).collect();
        let mut study = Self::default();
        for (done, &(kind, percent)) in field.iter().enumerate() {
            report(Progress { stage: "fitting", done, total: field.len() });
            let (budget, start) = (Budget::Share(percent.unwrap_or(0.0)).room(profile.bytes()), Instant::now());
            let model = match kind {
                // `uniform` keeps the search that defines it.
                Kind::Constant(Family::Uniform) => Some(judge.fit(Family::Uniform.into())),
                Kind::Constant(family) => Some(judge.fit_and_tune(family)),
                Kind::SyRmi => select::vote(judge, &front, budget).map(|(synopsis, model)| {
                    study.votes.extend(percent.map(|percent| (percent, synopsis)));
                    judge.finish(model)
                }),
                Kind::Rmi => select::fastest_rmi(judge, layers, budget, &front).map(|model| judge.finish(model)),
                Kind::BiCriteriaPgm | Kind::Pgm => select::bi_criteria_pgm(judge, budget),
                Kind::Spline => select::radix_spline(judge, budget),
                Kind::PartitionPoint | Kind::BatchedBinary | Kind::Tree => None,
            };
            let took =
                start.elapsed() + if matches!(kind, Kind::SyRmi | Kind::Rmi) { exploring } else { Duration::ZERO };
            study.subjects.extend(model.map(|model| Subject { kind, percent, model, took }));
        }
        study
    }
}
