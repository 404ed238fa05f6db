//! Estimating an RMI's time without fitting its leaves: only the leaves that a few queries reach are looked at.

use crate::fit::leaves::Visit;
use crate::fit::tops::stride;
use crate::fit::{Family, Pair};
use crate::judge::{Guess, Judge, Misses, Outlook};
use crate::keys::Ordinals;
use rmi_opt_table::{Arena, parallel};

/// The queries of the first look at a pair.
const FIRST_LOOK: usize = 96;
/// The queries of the second, which has to see the tail of the errors.
const SECOND_LOOK: usize = 1024;
/// The pairs that get a second look.
pub const BEAM: usize = 6;
/// Larger models are fitted one at a time, to bound memory.
pub const LARGE_BYTES: usize = 2 << 20;

/// An RMI that has not been fitted, with its modelled time.
#[derive(Clone, Copy)]
pub struct Prospect {
    pub pair: Pair,
    pub leaves: u32,
    pub ns: f64,
}

impl Prospect {
    pub fn family(self) -> Family {
        Family::Rmi { pair: self.pair, leaves: self.leaves }
    }
}

/// The pairs that have a chance, each at the most leaves that fit in `bytes`, the most promising first.
pub fn screen(judge: &Judge, pairs: &[Pair], bytes: usize) -> Vec<Prospect> {
    let mut prospects = at_best(judge, pairs, bytes);
    let at_once = if bytes > LARGE_BYTES { 1 } else { 8 };
    if prospects.len() > BEAM {
        first_look(judge, &mut prospects, at_once, BEAM, FIRST_LOOK);
    }
    // A model so small is seldom chosen, and the ends of its long leaves take longest to find.
    let is_tiny = bytes < judge.profile.bytes() / 4096;
    let (beam, queries) = if is_tiny { (BEAM / 2, SECOND_LOOK / 2) } else { (BEAM, SECOND_LOOK) };
    let beam = beam.min(prospects.len());
    prospects[..beam].chunks_mut(at_once).for_each(|group| look(judge, group, queries));
    sort(&mut prospects[..beam]);
    prospects
}

/// The most promising pair, from one look at each pair that could beat the best so far.
pub fn glance(judge: &Judge, pairs: &[Pair], bytes: usize, queries: usize) -> Option<Prospect> {
    let mut prospects = at_best(judge, pairs, bytes);
    first_look(judge, &mut prospects, 1, 1, queries);
    prospects.first().copied()
}

/// Each pair at the most leaves that fit in `bytes`, with the time that no search can bring it below.
fn at_best(judge: &Judge, pairs: &[Pair], bytes: usize) -> Vec<Prospect> {
    let sized = |&pair: &Pair| {
        let leaves = pair.leaves_within(judge.profile, bytes, u32::MAX)?;
        Some(Prospect { pair, leaves, ns: judge.cost.floor(pair.effort(judge.profile, leaves), judge.purpose) })
    };
    pairs.iter().filter_map(sized).collect()
}

/// Looks at the cheap pairs first, and drops any whose arithmetic alone takes longer than the best so far. It
/// keeps at least `least`, the most promising first.
fn first_look(judge: &Judge, prospects: &mut Vec<Prospect>, at_once: usize, least: usize, queries: usize) {
    sort(prospects);
    let (mut seen, mut best) = (0, f64::INFINITY);
    for group in prospects.chunks_mut(at_once) {
        if seen >= least && group[0].ns > best {
            break;
        }
        look(judge, group, queries);
        seen += group.len();
        best = group.iter().map(|prospect| prospect.ns).fold(best, f64::min);
    }
    prospects.truncate(seen);
    sort(prospects);
}

fn sort(prospects: &mut [Prospect]) {
    prospects.sort_by(|a, b| a.ns.total_cmp(&b.ns));
}

fn look(judge: &Judge, prospects: &mut [Prospect], queries: usize) {
    parallel::map(prospects, |prospect| prospect.ns = estimate(judge, *prospect, queries));
}

/// Fits the top, and finds the keys of each query's leaf by searching outwards from near there.
fn estimate(judge: &Judge, Prospect { pair, leaves, .. }: Prospect, queries: usize) -> f64 {
    let (profile, keys, arena) = (judge.profile, judge.profile.keys, Arena::default());
    let top = (pair.top.fit)(profile, leaves, &arena);
    let stride = stride(keys.len(), leaves);
    let misses = Misses::new(judge.probes.pairs().take(queries).map(|(lead, answer)| {
        let key = keys.ordinal_of(lead);
        let place = top.place_at(key);
        let start_of = |leaf: usize| {
            // Leaves of equal count start about where they should.
            let (near, step) = if pair.top.even { (keys.len().min(leaf * stride), 1) } else { (answer, stride) };
            keys.gallop(near, step, |other| top.place_at(other).leaf < leaf)
        };
        let (start, end) = (start_of(place.leaf), start_of(place.leaf + 1));
        let guess = (pair.leaf.preview)(keys, &Visit { key, place, ranks: start..end, leaves });
        Guess { error: answer as i64 - guess as i64, bound: answer.abs_diff(guess).clamp(end - start, keys.len()) }
    }));
    judge.cost.best(&Outlook { effort: pair.effort(profile, leaves), misses }, judge.purpose)
}
