//! The front: the RMIs that no other beats in both bytes and time.

use super::screen::{BEAM, LARGE_BYTES, screen};
use super::{Progress, Report};
use crate::judge::{Judge, Row};
use crate::{Family, Layers, Pair};

/// The sizes explored, evenly spaced in their logarithm.
const RUNGS: usize = 12;
/// The smallest size: a few leaves.
const LEAST_BYTES: usize = 64;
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
    let (mut rows, mut explored, mut pairs) = (Vec::new(), Vec::new(), layers.0.clone());
    for (done, &bytes) in rungs.iter().enumerate() {
        report(Progress { stage: "exploring", done, total: rungs.len() });
        let estimates = screen(judge, &pairs, bytes);
        let Some(&first) = estimates.first() else { continue };
        // The clock decides among those that the cost model cannot tell apart.
        let finalists = if !judge.by_clock() || bytes > 16 * LARGE_BYTES {
            1
        } else if bytes > LARGE_BYTES {
            2
        } else {
            3
        };
        let close = estimates.iter().take(finalists).filter(|rmi| rmi.ns <= 1.25 * first.ns);
        let rated = judge.rate(close.map(|rmi| judge.tuned(rmi.family())).collect());
        explored.extend(estimates.iter().map(|rmi| Point {
            family: rmi.family(),
            bytes: rmi.pair.bytes(judge.profile, rmi.leaves),
            ns: rmi.ns * rated[0].row.ns / first.ns,
        }));
        rows.extend(rated.iter().map(|candidate| candidate.row).min_by(|a, b| a.ns.total_cmp(&b.ns)));
        // A large top takes a pass over the table to fit, so from there on only the leading pairs go on.
        if rungs.get(done + 1).is_some_and(|&next| next > LARGE_BYTES) {
            let going_on = if bytes > LARGE_BYTES { (estimates.len() - 1).max(2) } else { BEAM };
            pairs = estimates.iter().take(going_on).map(|rmi| rmi.pair).collect::<Vec<Pair>>();
        }
    }
    (thin(pareto(rows)), explored)
}

/// The figures of each of `families`, in their order.
pub fn grid(judge: &Judge, families: &[Family], report: Report) -> Vec<Row> {
    let rate = |(done, &family): (usize, &Family)| {
        report(Progress { stage: "fitting", done, total: families.len() });
        judge.rate(vec![judge.tuned(family)])[0].row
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
