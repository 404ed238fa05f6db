//! The front: the RMIs that no other beats in both bytes and time.

use super::screen::{BEAM, Estimate, LARGE_BYTES, screen};
use super::{Progress, Report, TOGETHER_BYTES};
use crate::judge::{CLOSE, Judge, Row};
use crate::{Family, Layers, Trained};

/// The sizes explored, evenly spaced in their logarithm.
const RUNGS: usize = 12;
/// The smallest size: a few leaves.
const LEAST_BYTES: usize = 64;
/// Over this many keys, a fit takes long enough for fewer to be made.
const LARGE_TABLE: usize = 1 << 24;
/// The most rows of a front.
const ROWS: usize = 10;

/// A configuration that was looked at.
#[derive(Clone, Copy, Debug)]
pub struct Point {
    /// Which.
    pub family: Family,
    /// Its size.
    pub bytes: usize,
    /// The cost model's estimate, scaled to the judge's time for the best of its size.
    pub ns: f64,
}

/// The sizes to explore. They depend on the budget only if it is over a tenth of the table, so rows keep their numbers.
fn rungs(table_bytes: usize, budget: usize) -> Vec<usize> {
    let most = (table_bytes / 10).max(budget.min(table_bytes.max(1 << 16)));
    let ratio = (most as f64 / LEAST_BYTES as f64).max(1.0);
    let mut rungs: Vec<_> =
        (0..RUNGS).map(|i| (most as f64 / libm::pow(ratio, i as f64 / (RUNGS - 1) as f64)) as usize).collect();
    rungs.dedup();
    rungs.reverse();
    rungs
}

/// The front, smallest first, and all that was looked at.
pub fn front(judge: &Judge, layers: &Layers, budget: usize, report: Report) -> (Vec<Row>, Vec<Point>) {
    let rungs = rungs(judge.profile.bytes(), budget);
    let (mut pairs, mut screened, mut waiting, mut rows) = (layers.0.clone(), Vec::new(), Vec::new(), Vec::new());
    for (done, &bytes) in rungs.iter().enumerate() {
        report(Progress { stage: "exploring", done, total: rungs.len() });
        let estimates = screen(judge, &pairs, bytes);
        if let Some(best) = best_of(judge, &estimates, bytes) {
            // A large top takes a pass over the table to fit, so from there on only the leading pairs go on.
            if rungs.get(done + 1).is_some_and(|&next| next > LARGE_BYTES) {
                let leading = estimates.iter().take(BEAM.min(rungs.len() - done));
                pairs = leading.filter(|rmi| rmi.ns <= CLOSE * CLOSE * estimates[0].ns).map(|rmi| rmi.pair).collect();
            }
            waiting.push(best);
            screened.push(estimates);
        }
        // The winners are timed together, so that the clock's drift favours none, as far as memory allows.
        if rungs.get(done + 1).is_none_or(|&next| next > TOGETHER_BYTES) {
            let times = judge.times(&waiting.iter().collect::<Vec<_>>());
            rows.extend(waiting.drain(..).zip(times).map(|(model, ns)| judge.candidate(model, ns).row));
        }
    }
    let points = screened.iter().zip(&rows).flat_map(|(estimates, row)| {
        estimates.iter().map(|rmi| Point {
            family: rmi.family(),
            bytes: rmi.pair.bytes(judge.profile, rmi.leaves),
            ns: rmi.ns * row.ns / estimates[0].ns,
        })
    });
    let explored = points.collect();
    (thin(pareto(rows)), explored)
}

/// The fastest RMI of one size. The clock decides among those that the cost model cannot tell apart.
fn best_of(judge: &Judge, estimates: &[Estimate], bytes: usize) -> Option<Trained> {
    let finalists = match (judge.by_clock(), judge.profile.len() > LARGE_TABLE) {
        (true, false) => 3,
        (true, true) if bytes <= 8 * LARGE_BYTES => 2,
        _ => 1,
    };
    let close = estimates.iter().take(finalists).filter(|rmi| rmi.ns <= CLOSE * estimates[0].ns);
    Some(judge.tune(judge.fastest(close.map(|rmi| judge.fit(rmi.family().into())).collect())?))
}

/// The figures of each of `families`, in their order.
pub fn grid(judge: &Judge, families: &[Family], report: Report) -> Vec<Row> {
    let rate = |(done, &family): (usize, &Family)| {
        report(Progress { stage: "fitting", done, total: families.len() });
        judge.rate(judge.tuned(family)).row
    };
    families.iter().enumerate().map(rate).collect()
}

fn pareto(mut rows: Vec<Row>) -> Vec<Row> {
    rows.sort_by(|a, b| a.bytes.cmp(&b.bytes).then(a.ns.total_cmp(&b.ns)));
    let mut best = f64::INFINITY;
    rows.retain(|row| {
        let unbeaten = row.ns < best;
        best = best.min(row.ns);
        unbeaten
    });
    rows
}

/// Drops, again and again, the inner row whose neighbours are closest in the logarithm of their size.
fn thin(mut rows: Vec<Row>) -> Vec<Row> {
    while rows.len() > ROWS {
        let gaps = rows.windows(3).map(|three| three[2].bytes as f64 / three[0].bytes as f64);
        rows.remove(1 + crate::judge::least(gaps));
    }
    rows
}
