//! Racing the study's models beside the classic searches.

use super::study::{BUDGETS, Study, Subject};
use crate::cli::results::{Entry, Kind};
use crate::{Error, Result};
use rmi_opt_optimizer::{
    Budget, Clock, Contender, Family, Laps, Measures, Pace, Profile, Progress, Report, Trained, Workload,
};
use rmi_opt_runtime::internal::Repr;
use rmi_opt_runtime::with_key_type;
use rmi_opt_table::{AnyModel, Keys};
use std::time::Instant;

const LAPS: Laps = Laps::printed(31);

/// The figures of `partition_point`, the trees and every model. Each is checked before any is timed.
pub fn measure(profile: &Profile, study: &Study, workload: &Workload, report: Report) -> Result<Vec<Entry>> {
    let keys = profile.keys;
    let mut field = vec![(Entry::new(Kind::PartitionPoint, None), Contender::partition_point(keys))];
    field.extend(trees(keys));
    field.extend(study.subjects.iter().map(|it| (entry(it, keys, workload), Contender::of_model(&it.model, keys))));
    let (entries, contenders): (Vec<_>, Vec<_>) = field.into_iter().unzip();

    let check = |queries: Keys| {
        let answers = contenders[0].answers(Pace::Independent, queries);
        entries.iter().zip(&contenders).enumerate().try_for_each(|(done, (entry, contender))| {
            report(Progress { stage: "checking", done, total: entries.len() });
            let wrong = || Error::Internal(format!("{} gave a wrong answer, which is a bug in rmi-opt", entry.config));
            contender.is_exact(queries, &answers).then_some(()).ok_or_else(wrong)
        })
    };
    with_key_type!(keys.key_type(), K => {
        check(Keys::of(&workload.queries.iter().map(|&lead| K::from_lead(lead)).collect::<Vec<_>>()))
    })?;
    let progress = |done| report(Progress { stage: "timing", done, total: LAPS.rounds });
    let times = Clock::for_table(profile, workload.queries.len()).at_every_pace(&contenders, LAPS, &progress);
    Ok(entries.into_iter().zip(times).map(|(entry, times)| Entry { times, ..entry }).collect())
}

/// Batched binary search, a tree at each of the study's budgets, and one with a separator for each cache line.
fn trees(keys: Keys<'_>) -> Vec<(Entry, Contender<'_>)> {
    let table_bytes = keys.as_bytes().len();
    let sized = BUDGETS.map(|percent| (Kind::Tree, Some(percent), Budget::Share(percent).bytes(table_bytes)));
    let all = [(Kind::BatchedBinary, None, 0)].into_iter().chain(sized).chain([(Kind::Tree, None, usize::MAX)]);
    let enter = |(kind, percent, budget)| {
        let start = Instant::now();
        let (contender, bytes) = Contender::of_tree(keys, budget)?;
        let training_ns_per_key = start.elapsed().as_nanos() as f64 / keys.len() as f64;
        (budget == 0 || bytes > 0)
            .then(|| (Entry { bytes, training_ns_per_key, ..Entry::new(kind, percent) }, contender))
    };
    all.filter_map(enter).collect()
}

fn entry(subject: &Subject, keys: Keys, workload: &Workload) -> Entry {
    let Subject { kind, percent, model, took } = subject;
    Entry {
        config: model.config.to_string(),
        bytes: model.bytes(),
        reduction_factor: Some(Measures::of(model, keys, workload).reduction_factor),
        local_reduction_factor: local_reduction_factor(model, workload),
        training_ns_per_key: took.as_nanos() as f64 / keys.len() as f64,
        ..Entry::new(*kind, *percent)
    }
}

/// For KO-US, the mean over its parts of the reduction factor within each.
fn local_reduction_factor(model: &Trained, workload: &Workload) -> Option<f64> {
    let (Family::KoUs { .. }, AnyModel::Pieces(pieces)) = (model.config.family, model.model()) else { return None };
    let starts: Vec<u32> = pieces.heads().map(|head| head.start).collect();
    // For each part, the shares of it that its queries' bounds take.
    let mut shares = vec![Vec::new(); starts.len()];
    for &query in &workload.queries {
        let part = pieces.part(model.ordinal(query));
        shares[part].push(model.bound(query).len() as f64 / f64::from(starts[part + 1] - starts[part]));
    }
    let mean = |values: &Vec<f64>| values.iter().sum::<f64>() / values.len() as f64;
    Some(100.0 * (1.0 - mean(&shares.iter().filter(|part| !part.is_empty()).map(mean).collect())))
}
