//! Timing lookups.

use super::{Pace, Purpose, Runner};
use crate::table::{Keys, Profile, Workload};
use rmi_opt_runtime::internal::Repr;
use rmi_opt_runtime::with_key_type;
use std::hint::black_box;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, Instant};

/// The most queries that one timing may ask for.
pub const LONGEST: usize = 20_000;

/// Times lookups in one table.
pub struct Clock<'a> {
    keys: Keys<'a>,
    /// Enough queries that the keys they touch have left the cache by their next turn.
    pool: Vec<u128>,
    next: AtomicUsize,
}

impl<'a> Clock<'a> {
    /// `None` for a table that is paged in from disk, where the clock would time the disk, and take hours.
    pub fn new(profile: &Profile<'a>) -> Option<Self> {
        const READS: u32 = 256;
        let keys = profile.keys;
        let slow = |seed| {
            let start = Instant::now();
            black_box(Workload::new(keys, READS as usize, seed));
            start.elapsed() > READS * Duration::from_micros(10)
        };
        if profile.bytes() > 64 << 20 && (100..104).all(slow) {
            return None;
        }
        let pool = profile.queries((keys.len() / 4).clamp(5 * LONGEST, 1_000_000));
        Some(Self { keys, pool, next: AtomicUsize::new(0) })
    }

    /// The nanoseconds that each runner takes for a lookup, in each of `rounds` rounds of about `count` queries.
    ///
    /// The runners take turns within a round, so whatever else the machine does slows them alike.
    pub fn race(&self, runners: &[Runner], purpose: Purpose, rounds: usize, count: usize) -> Vec<Vec<f64>> {
        // Lookups in a small table are so quick, and training on a large one so long, that more can be afforded.
        let count =
            LONGEST.min(if (1 << 20..64 << 20).contains(&self.keys.as_bytes().len()) { count } else { 2 * count });
        let time = |&runner: &Runner| self.time(runner, purpose, count);
        (0..rounds).map(|_| runners.iter().map(time).collect()).collect()
    }

    fn time(&self, runner: Runner, purpose: Purpose, count: usize) -> f64 {
        // The slower ways need fewer lookups to fill the time.
        let count = match (purpose, runner) {
            (Purpose::Latency, _) => count / 5,
            (_, Runner::PartitionPoint) => count / 2,
            (_, Runner::Model(_)) => count,
        };
        // First the model's tables come into the cache, and the processor learns its branches.
        self.time_fresh(runner, purpose.into(), count / 2);
        self.time_fresh(runner, purpose.into(), count)
    }

    /// Times `count` lookups of the pool's next queries.
    fn time_fresh(&self, runner: Runner, pace: Pace, count: usize) -> f64 {
        let (taken, mut positions) = (count * pace.queries_each(), vec![1; count]);
        let pool = &self.pool[self.next.fetch_add(taken + 1, Relaxed) % (self.pool.len() - taken)..][..taken];
        let mut time = |queries: Keys| {
            let start = Instant::now();
            runner.look_up(self.keys, pace, queries, black_box(&mut positions));
            start.elapsed().as_nanos().max(1) as f64 / count as f64
        };
        with_key_type!(self.keys.key_type(), K => time(Keys::of(&pool.iter().map(|&it| K::from_lead(it)).collect::<Vec<_>>())))
    }
}
