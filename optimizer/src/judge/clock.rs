//! Timing lookups in this process, through the same searches that generated code calls.

use super::{ROUND, Trained, median};
use crate::table::{Keys, Workload};
use crate::with_keys;
use rmi_opt_runtime::v2::Source;
use rmi_opt_runtime::{Index, Key};
use std::hint::black_box;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, Instant};

pub struct Clock<'a> {
    keys: Keys<'a>,
    /// Enough queries that the keys they touch have left the cache by their next turn.
    pool: Vec<u64>,
    next: AtomicUsize,
}

impl<'a> Clock<'a> {
    /// `None` for a table that is paged in from disk, where the clock would time the disk, and take hours.
    pub fn new(keys: Keys<'a>) -> Option<Self> {
        const READS: u32 = 256;
        let slow = |seed| {
            let start = Instant::now();
            black_box(Workload::new(keys, READS as usize, seed));
            start.elapsed() > READS * Duration::from_micros(10)
        };
        if keys.as_bytes().len() > 64 << 20 && (100..104).all(slow) {
            return None;
        }
        let pool = Workload::new(keys, (keys.len() / 4).clamp(2 * ROUND, 2_000_000), u32::MAX.into()).queries;
        Some(Self { keys, pool, next: AtomicUsize::new(0) })
    }

    /// Nanoseconds for each of `count` fresh queries, after a warm-up.
    fn time<K: Key>(&self, _like: &[K], count: usize, lookups: &dyn Fn(&[K], &mut [usize])) -> f64 {
        let warm_up = count / 4;
        let first = self.next.fetch_add(warm_up + count, Relaxed) % (self.pool.len() - warm_up - count);
        let queries: Vec<K> =
            self.pool[first..][..warm_up + count].iter().map(|&query| K::from_ordinal(query)).collect();
        let mut positions = vec![1; count];
        lookups(&queries[..warm_up], black_box(&mut positions));
        let start = Instant::now();
        lookups(black_box(&queries[warm_up..]), black_box(&mut positions));
        start.elapsed().as_nanos().max(1) as f64 / count as f64
    }

    pub fn baseline(&self) -> f64 {
        let time = |_| {
            with_keys!(self.keys, keys => self.time(keys, ROUND / 3, &|queries, positions| {
                for (position, query) in positions.iter_mut().zip(queries) {
                    *position = keys.partition_point(|key| key < query);
                }
            }))
        };
        median((0..5).map(time).collect())
    }

    /// The time of each model in each round of `count` queries.
    pub fn race(&self, models: &[&Trained], rounds: usize, count: usize) -> Vec<Vec<f64>> {
        let time = |model: &&Trained| {
            with_keys!(self.keys, keys => self.time(keys, count, &|queries, positions| {
                let index = Index::unchecked(model.spec(), keys);
                for (position, &query) in positions.iter_mut().zip(queries) {
                    *position = index.lower_bound(query);
                }
            }))
        };
        (0..rounds).map(|_| models.iter().map(time).collect()).collect()
    }
}
