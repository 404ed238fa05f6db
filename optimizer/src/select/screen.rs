//! Estimating an RMI's time without fitting its leaves: only those that a few queries reach are looked at.

use crate::fit::leaves::Visit;
use crate::judge::{Judge, Misses};
use crate::model::Arena;
use crate::parallel;
use crate::{Family, Pair, fit};

/// The queries of the first look at a pair.
const FIRST_LOOK: usize = 96;
/// The queries of the second, which has to see the tail of the errors.
const SECOND_LOOK: usize = 1024;
/// The pairs that get a second look.
pub const BEAM: usize = 6;
/// Larger models are fitted one at a time, to bound memory.
pub const LARGE_BYTES: usize = 2 << 20;

/// An RMI with its modelled time.
#[derive(Clone, Copy)]
pub struct Estimate {
    pub pair: Pair,
    pub leaves: u32,
    pub ns: f64,
}

impl Estimate {
    pub fn family(self) -> Family {
        Family::Rmi { pair: self.pair, leaves: self.leaves }
    }
}

/// Each pair at the most leaves that fit in `bytes`, the most promising first.
pub fn screen(judge: &Judge, pairs: &[Pair], bytes: usize) -> Vec<Estimate> {
    let sized =
        |&pair: &Pair| Some(Estimate { pair, leaves: pair.leaves_within(judge.profile, bytes, u32::MAX)?, ns: 0.0 });
    let mut all: Vec<Estimate> = pairs.iter().filter_map(sized).collect();
    let by_time = |a: &Estimate, b: &Estimate| a.ns.total_cmp(&b.ns);
    if bytes > LARGE_BYTES && all.len() <= BEAM {
        all.iter_mut().for_each(|rmi| rmi.ns = estimate(judge, *rmi, SECOND_LOOK));
    } else {
        // The cheap pairs go first. One whose arithmetic alone takes longer than the best of them needs no look.
        all.iter_mut().for_each(|rmi| {
            rmi.ns = judge.cost.floor(crate::judge::operations(fit::effort(judge.profile, rmi.family(), 0, 0)))
        });
        all.sort_by(by_time);
        let (mut looked, mut best) = (0, f64::INFINITY);
        for group in all.chunks_mut(if bytes > LARGE_BYTES { 1 } else { 8 }) {
            if looked >= BEAM && group[0].ns > best {
                break;
            }
            parallel::map(group.iter_mut(), |rmi| rmi.ns = estimate(judge, *rmi, FIRST_LOOK));
            (looked, best) = (looked + group.len(), group.iter().fold(best, |best, rmi| best.min(rmi.ns)));
        }
        all.truncate(looked);
        all.sort_by(by_time);
        let best = &mut all[..looked.min(BEAM)];
        for group in best.chunks_mut(if bytes > LARGE_BYTES { 1 } else { BEAM }) {
            parallel::map(group.iter_mut(), |rmi| rmi.ns = estimate(judge, *rmi, SECOND_LOOK));
        }
    }
    let best = all.len().min(BEAM);
    all[..best].sort_by(by_time);
    all
}

fn estimate(judge: &Judge, rmi: Estimate, queries: usize) -> f64 {
    let Estimate { pair, leaves, .. } = rmi;
    let (profile, keys) = (judge.profile, judge.profile.keys);
    let arena = Arena::default();
    let top = (pair.top.fit)(profile, leaves, &arena);
    let step = keys.len() / leaves as usize + 1;
    let misses = Misses::new(judge.probes.pairs().take(queries).map(|(key, answer)| {
        let place = top.place_at(key);
        let start = keys.gallop(answer, step, |other| top.place_at(other).leaf < place.leaf);
        let end = keys.gallop(answer, step, |other| top.place_at(other).leaf <= place.leaf);
        let guess = (pair.leaf.preview)(keys, &Visit { key, place, ranks: start..end, leaves });
        (answer as i64 - guess as i64, answer.abs_diff(guess).clamp(end - start, keys.len()))
    }));
    judge.cost.searches(crate::judge::operations(fit::effort(profile, rmi.family(), 0, 0)), &misses)[0].1
}
