//! Training from end to end: choose, tune, prove, and time what was found.

use super::choice::{Choice, Limit, choose};
use super::{Findings, Goal, Pack, Pick, Progress, Report, Request, Verdict, packing, rivals};
use crate::Error;
use crate::fit::Family;
use crate::judge::{Care, Clock, Judge, Laps, Trained, least};
use crate::keys::Profile;
use rmi_opt_table::Workspace;

/// A rival is clearly faster if it takes less than this share of the time.
const CLEARLY: f64 = 0.85;
/// No plain search is faster than a model that is this many times as fast as `partition_point`.
const FAR_AHEAD: f64 = 3.0;
/// The machine is too noisy to judge on if the middle half of the rounds differ by more than this factor.
const NOISY: f64 = 1.3;

/// Finds, fits and proves the model that `request` asks for.
pub fn train(profile: &Profile, request: &Request, report: Report) -> Result<(Trained, Findings), Error> {
    train_in(profile, request, Workspace::default(), report)
}

/// [`train`], with any packed keys in this workspace.
pub fn train_in(
    profile: &Profile,
    request: &Request,
    work: Workspace,
    report: Report,
) -> Result<(Trained, Findings), Error> {
    request.pack.check(profile.identity.key_type)?;
    let (judge, limit) = (request.judge(profile), Limit::of(request, profile));
    let choice = choose(&judge, request, limit, report)?;
    let model = choice.model.clone().unwrap_or_else(|| judge.fit_and_tune(Family::Uniform));
    limit.check(model.config, model.bytes())?;
    report(Progress::starting("tuning"));
    let model = finished(&judge, &request.goal, model);
    report(Progress::starting("proving"));
    model.prove(profile.keys)?;
    report(Progress::starting("timing"));
    let findings = findings(&judge, request, limit, &model, choice);
    if request.pack == Pack::Never {
        return Ok((model, findings));
    }
    report(Progress::starting("packing"));
    let (packed, time) = match packing::packed(&judge, request, &model, limit.room, work)? {
        Ok(packed) => packed,
        Err(why_not) => return Ok((model, Findings { packing: Some(why_not), ..findings })),
    };
    let findings = Findings {
        chosen: judge.score(&packed, time * findings.chosen.ns),
        is_sy_rmi: findings.is_sy_rmi && packed.config == model.config,
        faster: None,
        no_rmi_fits: false,
        packing: Some(Verdict::Packed { time }),
        ..findings
    };
    Ok((packed, findings))
}

/// The model with the searches that it ships with. A bare config has the default ones, so that it remakes its module.
fn finished(judge: &Judge, goal: &Goal, model: Trained) -> Trained {
    match goal {
        Goal::Config(config) if judge.has_default_aim() && config.family != Family::BiCriteriaPgm => model,
        Goal::Config(config) => judge.tune(model, *config, Care::Thorough),
        _ => judge.finish(model),
    }
}

/// Times the model against binary search, and against all else that a reader will compare it to.
fn findings(judge: &Judge, request: &Request, limit: Limit, model: &Trained, choice: Choice) -> Findings {
    let is_sy_rmi = choice.model.is_some() && matches!(request.goal, Goal::Explore(Pick::SyRmi) | Goal::Synopsis(_));
    let Choice { model: found, mut front, synopsis } = choice;
    let field = [std::slice::from_ref(model), front.last_within_budget.as_slice()].concat();
    let comparison = judge.compare(&field, Laps { queries: Laps::LONGEST / 8, ..Laps::printed(5) });
    let chosen = judge.score(model, comparison.ns[0]);
    // The front's times come to the scale of this race through a model that has run in both.
    if !front.scores.is_empty() {
        let (row, ns) = (&field[field.len() - 1], comparison.ns[field.len() - 1]);
        let earlier = front.scores.iter().find(|score| score.config == row.config).copied();
        front.rescale(ns / earlier.unwrap_or_else(|| judge.scores(std::slice::from_ref(row))[0]).ns);
    }

    let times_plain = request.times_plain_search || request.advise && comparison.baseline_ns < FAR_AHEAD * chosen.ns;
    let plain = [Family::Binary, Family::Uniform].into_iter().filter(|_| times_plain);
    let mut others: Vec<Trained> = plain.map(|family| judge.fit(family.into())).collect();
    let plain_count = others.len();
    if request.advise && is_sy_rmi && !front.scores.is_empty() {
        others.extend(rivals::with_a_chance(judge, limit.room, model));
    }
    // The others are mostly slow, so they get a shorter race of their own.
    let others = judge.scores_beside(model, chosen.ns, &others);
    let fastest_other = others.get(least(others.iter().map(|score| score.ns))).filter(|_| is_sy_rmi);
    Findings {
        chosen,
        is_sy_rmi,
        no_rmi_fits: found.is_none(),
        budget_bytes: limit.bytes,
        by_clock: judge.by_clock(),
        is_too_small: judge.profile.len() < Clock::FEWEST_KEYS,
        noisy: comparison.unsteadiness > NOISY,
        baseline_ns: comparison.baseline_ns,
        plain: others[..plain_count].to_vec(),
        faster: fastest_other.filter(|rival| rival.ns < CLEARLY * chosen.ns).copied(),
        front: front.scores,
        explored: front.explored,
        synopsis,
        packing: None,
    }
}
