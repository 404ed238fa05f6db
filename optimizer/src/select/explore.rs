//! The front: the RMIs that no other beats in both bytes and time.

use super::screen::{BEAM, LARGE_BYTES, Prospect, screen};
use super::{Explored, Progress, Report};
use crate::fit::{Family, Layers};
use crate::judge::{CLOSE, Care, Judge, Score, Trained, least};

/// Where memory is spared, the largest size to explore beyond the budget.
const SPARING_BYTES: usize = 16 << 20;
/// The sizes explored, evenly spaced in their logarithm.
const RUNGS: usize = 12;
/// The smallest size: a few leaves.
const LEAST_BYTES: usize = 64;
/// Over this many keys, a fit takes long enough for fewer to be made.
const LARGE_TABLE: usize = 1 << 24;
/// The most rows of a front.
const ROWS: usize = 10;

/// What exploring found.
#[derive(Default)]
pub struct Front {
    /// The front's rows, smallest first.
    pub scores: Vec<Score>,
    /// The model of the last row that fits the budget, unless that is very large.
    pub last_within_budget: Option<Trained>,
    /// All that was looked at.
    pub explored: Vec<Explored>,
}

impl Front {
    /// Multiplies every time by `factor`.
    pub fn rescale(&mut self, factor: f64) {
        let explored = self.explored.iter_mut().map(|it| &mut it.ns);
        self.scores.iter_mut().map(|row| &mut row.ns).chain(explored).for_each(|ns| *ns *= factor);
    }
}

/// About the most bytes of models that are held at once to be timed together.
pub fn together_bytes(judge: &Judge) -> usize {
    if judge.spares_memory { 2 * SPARING_BYTES } else { 128 << 20 }
}

/// The largest size to explore. It depends on the budget only if that is larger, so rows keep their numbers.
pub fn largest(table_bytes: usize, budget: usize, spares_memory: bool) -> usize {
    let most = if spares_memory { SPARING_BYTES } else { usize::MAX };
    (table_bytes / 10).min(most).max(budget.min(table_bytes.max(1 << 16)))
}

/// The sizes to explore.
fn rungs(most: usize) -> Vec<usize> {
    let ratio = (most as f64 / LEAST_BYTES as f64).max(1.0);
    let mut rungs: Vec<_> =
        (0..RUNGS).map(|i| (most as f64 / libm::pow(ratio, i as f64 / (RUNGS - 1) as f64)) as usize).collect();
    rungs.dedup();
    rungs.reverse();
    rungs
}

/// Finds the best RMI of each size, and keeps each that no smaller RMI beats.
pub fn front(judge: &Judge, layers: &Layers, budget: usize, report: Report) -> Front {
    let (rungs, together) = (rungs(largest(judge.profile.bytes(), budget, judge.spares_memory)), together_bytes(judge));
    let (mut pairs, mut screened, mut waiting, mut front) =
        (layers.0.clone(), Vec::new(), Vec::new(), Front::default());
    let mut within_budget = Vec::new();
    for (done, &bytes) in rungs.iter().enumerate() {
        report(Progress { stage: "exploring", done, total: rungs.len() });
        let (prospects, next) = (screen(judge, &pairs, bytes), rungs.get(done + 1));
        if let Some(best) = best_of(judge, &prospects, bytes, budget) {
            // A large top takes a pass over the table to fit, so from there on only the leading pairs go on.
            if next.is_some_and(|&next| next > LARGE_BYTES) {
                let leading = prospects.iter().take(BEAM.min(rungs.len() - done));
                pairs = leading.filter(|rmi| rmi.ns <= CLOSE * CLOSE * prospects[0].ns).map(|rmi| rmi.pair).collect();
            }
            waiting.push(best);
            screened.push(prospects);
        }
        // The winners are timed together, so that the clock's drift favours none, as far as memory allows.
        if next.is_none_or(|&next| next > together) && !waiting.is_empty() {
            front.scores.extend(judge.scores(&waiting));
            within_budget.extend(waiting.drain(..).filter(|model| model.bytes() <= budget.min(together / 4)));
        }
    }
    for (prospects, best) in screened.iter().zip(&front.scores) {
        front.explored.extend(prospects.iter().map(|rmi| Explored {
            family: rmi.family(),
            bytes: rmi.pair.bytes(judge.profile, rmi.leaves),
            ns: rmi.ns * best.ns / prospects[0].ns,
        }));
    }
    front.scores = thin(pareto(front.scores));
    let is_a_row = |model: &Trained| front.scores.iter().any(|score| score.config == model.config);
    front.last_within_budget = within_budget.into_iter().rfind(is_a_row);
    front
}

/// The fastest RMI of one size. The clock decides where the cost model cannot.
fn best_of(judge: &Judge, prospects: &[Prospect], bytes: usize, budget: usize) -> Option<Trained> {
    // The time is better spent on the sizes that could be chosen. With no budget, any could.
    if budget > 0 && !(budget / 4..budget.saturating_mul(2)).contains(&bytes) {
        return prospects
            .first()
            .map(|rmi| judge.tune(judge.fit(rmi.family().into()), rmi.family().into(), Care::None));
    }
    let finalists = match (judge.by_clock(), judge.profile.len() > LARGE_TABLE) {
        (true, false) => 3,
        (true, true) if bytes <= 8 * LARGE_BYTES => 2,
        _ => 1,
    };
    // Of pairs that do the same work, only their errors differ, and the cost model knows those.
    let work = |rmi: &Prospect| (rmi.pair.effort(judge.profile, rmi.leaves), rmi.leaves);
    let is_first = |&(at, rmi): &(usize, &Prospect)| prospects[..at].iter().all(|earlier| work(earlier) != work(rmi));
    let close = prospects.iter().enumerate().filter(is_first).filter(|(_, rmi)| rmi.ns <= CLOSE * prospects[0].ns);
    judge.fastest(close.take(finalists).map(|(_, rmi)| judge.fit_and_tune(rmi.family())).collect())
}

/// The figures of each of `families`, in their order.
pub fn grid(judge: &Judge, families: &[Family], report: Report) -> Vec<Score> {
    let score = |(done, &family): (usize, &Family)| {
        report(Progress { stage: "fitting", done, total: families.len() });
        judge.scores(&[judge.fit_and_tune(family)])[0]
    };
    families.iter().enumerate().map(score).collect()
}

fn pareto(mut rows: Vec<Score>) -> Vec<Score> {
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
fn thin(mut rows: Vec<Score>) -> Vec<Score> {
    while rows.len() > ROWS {
        let gaps = rows.windows(3).map(|three| three[2].bytes as f64 / three[0].bytes as f64);
        rows.remove(1 + least(gaps));
    }
    rows
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn where_memory_is_spared_only_the_budget_raises_the_largest_size() {
        assert_eq!(largest(1000 << 20, 1 << 20, false), 100 << 20);
        assert_eq!(largest(1000 << 20, 1 << 20, true), SPARING_BYTES);
        assert_eq!(largest(1000 << 20, 50 << 20, true), 50 << 20);
        assert_eq!(largest(100 << 20, 1 << 20, true), 10 << 20);
    }
}
