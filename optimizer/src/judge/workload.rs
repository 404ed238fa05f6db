//! The paper's workload: random queries, half of them present and half absent.

use crate::Keys;
use rayon::prelude::*;

/// Queries as ordinals, with their lower bounds.
pub struct Workload {
    /// The ordinals.
    pub queries: Vec<u64>,
    /// The lower bound of each.
    pub answers: Vec<u32>,
}

impl Workload {
    /// An absent key comes from the gap after a random stored one. Where gaps are too rare to find, it is present.
    pub fn new(keys: Keys, count: usize, seed: u64) -> Self {
        const CHUNK: usize = 4096;
        let (mut queries, mut answers) = (vec![0; count], vec![0; count]);
        let chunks = queries.par_chunks_mut(CHUNK).zip(answers.par_chunks_mut(CHUNK));
        chunks.enumerate().for_each(|(chunk, (queries, answers))| {
            let mut random = fastrand::Rng::with_seed(seed << 32 | chunk as u64);
            for (query, answer) in queries.iter_mut().zip(answers) {
                let absent = if random.bool() { (0..4).find_map(|_| absent(keys, &mut random)) } else { None };
                let (key, rank) = absent.unwrap_or_else(|| present(keys, &mut random));
                (*query, *answer) = (key, rank as u32);
            }
        });
        Self { queries, answers }
    }

    /// Each query with its answer.
    pub fn pairs(&self) -> impl Iterator<Item = (u64, usize)> {
        self.queries.iter().zip(&self.answers).map(|(&query, &answer)| (query, answer as usize))
    }
}

fn position(keys: Keys, random: &mut fastrand::Rng) -> usize {
    // As `u64`, so that 32-bit hosts draw the same numbers.
    random.u64(..keys.len() as u64) as usize
}

fn present(keys: Keys, random: &mut fastrand::Rng) -> (u64, usize) {
    let near = position(keys, random);
    let key = keys.at(near);
    (key, keys.gallop(near, 1, |other| other < key))
}

fn absent(keys: Keys, random: &mut fastrand::Rng) -> Option<(u64, usize)> {
    let near = position(keys, random);
    let key = keys.at(near);
    let rank = keys.gallop(near + 1, 1, |other| other <= key);
    let gap = if rank < keys.len() { key + 1..keys.at(rank) } else { return None };
    (!gap.is_empty()).then(|| (keys.canonical(random.u64(gap)), rank)).filter(|&(query, _)| query != key)
}
