//! Racing the study's models beside the classic searches.

use super::race::{self, Contender};
use super::results::{Entry, Kind};
use super::study::{BUDGETS, Study, Subject};
use super::tree::Tree;
use crate::{Error, Key, Result};
use rmi_opt_optimizer::{AnyModel, Budget, Family, Keys, Measures, Pace, Progress, Report, Runner, Trained, Workload};
use rmi_opt_runtime::internal::Native;
use std::time::Instant;

/// Fewer queries than this are repeated, so that a round is long enough to time.
const LEAST_QUERIES: usize = 100_000;

/// The figures of `partition_point`, the trees and every model. Each is checked before any is timed.
pub fn measure<K: Key + bytemuck::Pod>(
    keys: &[K],
    study: &Study,
    workload: &Workload,
    report: Report,
) -> Result<Vec<Entry>> {
    let leads = workload.queries.iter().cycle().take(workload.queries.len().max(LEAST_QUERIES));
    let queries: Vec<K> = leads.map(|&query| K::from_lead(query)).collect();
    let mut answers = vec![0; queries.len()];
    Runner::PartitionPoint.look_up(Keys::of(keys), Pace::Independent, Keys::of(&queries), &mut answers);

    let in_process = |runner| {
        let batches = matches!(runner, Runner::Model(_));
        let run = move |pace, queries: &[K], out: &mut [usize]| {
            Runner::look_up(runner, Keys::of(keys), pace, Keys::of(queries), out)
        };
        Contender { run: Box::new(run), batches }
    };
    let mut field = vec![(Entry::new(Kind::PartitionPoint, None), in_process(Runner::PartitionPoint))];
    field.extend(trees(keys));
    let of_subject = |subject| (entry(subject, Keys::of(keys), workload), in_process(Runner::Model(&subject.model)));
    field.extend(study.subjects.iter().map(of_subject));

    for (done, (entry, contender)) in field.iter().enumerate() {
        report(Progress { stage: "checking", done, total: field.len() });
        if !contender.is_exact(&queries, &answers) {
            return Err(Error::Internal(format!("{} gave a wrong answer, which is a bug in rmi-opt", entry.config)));
        }
    }
    let (entries, contenders): (Vec<_>, Vec<_>) = field.into_iter().unzip();
    let times = race::race(&contenders, &queries, &|done, total| report(Progress { stage: "timing", done, total }));
    Ok(entries.into_iter().zip(times).map(|(entry, times)| Entry { times, ..entry }).collect())
}

/// Batched binary search, a tree at each of the study's budgets, and one with a separator for each cache line.
fn trees<K: Key + bytemuck::Pod>(keys: &[K]) -> Vec<(Entry, Contender<'_, K>)> {
    let sized = BUDGETS.map(|percent| (Kind::Tree, Some(percent), Budget::Share(percent).bytes(size_of_val(keys))));
    let all = [(Kind::BatchedBinary, None, 0)].into_iter().chain(sized).chain([(Kind::Tree, None, usize::MAX)]);
    let enter = |(kind, percent, bytes)| {
        let start = Instant::now();
        let tree = std::rc::Rc::new(Tree::within(keys, bytes).filter(|tree| bytes == 0 || tree.bytes() > 0)?);
        let training_ns_per_key = start.elapsed().as_nanos() as f64 / keys.len() as f64;
        let (entry, isa, shared) = (
            Entry { bytes: tree.bytes(), training_ns_per_key, ..Entry::new(kind, percent) },
            Native::best(),
            tree.clone(),
        );
        let single = Contender::new(
            #[inline(always)]
            move |query| tree.lower_bound(isa, query),
        );
        Some((entry, single.with_batch(move |queries, out| shared.lower_bound_batch(isa, queries, out))))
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
