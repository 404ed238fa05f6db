//! The paper's workload: random queries, half of them present and half absent.

use super::ordinals::{Ordinals, partition};
use rmi_opt_table::{Keys, parallel};

/// Queries, with their lower bounds.
pub struct Workload {
    /// The lead of each: its ordinal, or the first 128 bits of a wide key.
    pub queries: Vec<u128>,
    /// The lower bound of each.
    pub answers: Vec<u32>,
}

impl Workload {
    /// An absent key comes from the gap after a random stored one. Where gaps are too rare to find, it is present.
    pub fn new(keys: Keys, count: usize, seed: u64) -> Self {
        const CHUNK: usize = 4096;
        let (mut queries, mut answers) = (vec![0; count], vec![0; count]);
        let chunks = queries.chunks_mut(CHUNK).zip(answers.chunks_mut(CHUNK));
        parallel::map(chunks.enumerate(), |(chunk, (queries, answers))| {
            let mut random = fastrand::Rng::with_seed(seed << 32 | chunk as u64);
            for (query, answer) in queries.iter_mut().zip(answers) {
                let absent = if random.bool() { (0..4).find_map(|_| absent(keys, &mut random)) } else { None };
                let (key, rank) = absent.unwrap_or_else(|| present(keys, &mut random));
                (*query, *answer) = (key, rank as u32);
            }
        });
        Self { queries, answers }
    }

    /// `count` random ones of `queries`, which are not empty and have the table's key type.
    pub fn drawn_from(queries: Keys, keys: Keys, count: usize, seed: u64) -> Self {
        let mut random = fastrand::Rng::with_seed(seed);
        let queries: Vec<u128> = (0..count).map(|_| queries.lead(position(queries, &mut random))).collect();
        let answers =
            queries.iter().map(|&query| partition(0..keys.len(), |at| keys.lead(at) < query) as u32).collect();
        Self { queries, answers }
    }

    /// Each query with its answer.
    pub fn pairs(&self) -> impl Iterator<Item = (u128, usize)> {
        self.queries.iter().zip(&self.answers).map(|(&query, &answer)| (query, answer as usize))
    }
}

/// `count` of `queries`, in stretches from random places. A stretch is long enough to keep the order's effect on the
/// cache, but a small part of the whole, so that a few queries do not repeat in a pattern that a processor can learn.
pub fn stretches(queries: Keys, count: usize, seed: u64) -> Vec<u128> {
    let (mut random, len) = (fastrand::Rng::with_seed(seed), (queries.len() / 64).clamp(1, 1024));
    let firsts = std::iter::repeat_with(|| position(queries, &mut random));
    firsts.flat_map(|first| first..first + len).take(count).map(|at| queries.lead(at % queries.len())).collect()
}

fn position(keys: Keys, random: &mut fastrand::Rng) -> usize {
    // As `u64`, so that 32-bit hosts draw the same numbers.
    random.u64(..keys.len() as u64) as usize
}

/// Where `below` ends: close to `near`, or else by a search of the whole table, whose pages all of a run's keys share.
fn end_of_run(keys: Keys, near: usize, below: impl Fn(u128) -> bool + Copy) -> usize {
    const CLOSE: usize = 256;
    let reach = near.saturating_sub(CLOSE)..keys.len().min(near + CLOSE);
    let adjacent = (near == 0 || below(keys.lead(near - 1))) && (near == keys.len() || !below(keys.lead(near)));
    match if adjacent { near } else { partition(reach.clone(), |at| below(keys.lead(at))) } {
        found if found == reach.start || found == reach.end => partition(0..keys.len(), |at| below(keys.lead(at))),
        found => found,
    }
}

fn present(keys: Keys, random: &mut fastrand::Rng) -> (u128, usize) {
    let near = position(keys, random);
    let key = keys.lead(near);
    (key, end_of_run(keys, near, |other| other < key))
}

fn absent(keys: Keys, random: &mut fastrand::Rng) -> Option<(u128, usize)> {
    let near = position(keys, random);
    let key = keys.lead(near);
    let rank = end_of_run(keys, near + 1, |other| other <= key);
    let gap = if rank < keys.len() { key + 1..keys.lead(rank) } else { return None };
    let mut draw = || match (u64::try_from(gap.start), u64::try_from(gap.end)) {
        (Ok(start), Ok(end)) => random.u64(start..end).into(),
        _ => random.u128(gap.clone()),
    };
    (!gap.is_empty()).then(|| (keys.canonical(draw()), rank)).filter(|&(query, _)| query != key)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn stretches_keep_the_order_of_the_queries_but_do_not_repeat_the_whole() {
        let queries: Vec<u32> = (0..6400).collect();
        let drawn = stretches(Keys::of(&queries), 1050, 1);
        let follows = |pair: &[u128]| (pair[0] + 1) % 6400 == pair[1];
        assert!(drawn.len() == 1050 && drawn.chunks(100).all(|stretch| stretch.windows(2).all(follows)));
        assert_eq!(drawn.windows(2).filter(|pair| !follows(pair)).count(), 10);
        assert_eq!(stretches(Keys::of(&[7u32]), 3, 1), [7; 3]);
    }
}
