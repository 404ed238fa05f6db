//! Timing lookups in this process, through the same searches that generated code calls.

use super::{ROUND, Workload, median};
use crate::{AnyModel, Keys, with_keys};
use rmi_opt_runtime::v1::Spec;
use rmi_opt_runtime::{Index, Key};
use std::hint::black_box;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Instant;

pub struct Clock<'a> {
    keys: Keys<'a>,
    /// Enough queries that the keys they touch have left the cache by their next turn.
    pool: Vec<u64>,
    next: AtomicUsize,
}

impl<'a> Clock<'a> {
    pub fn new(keys: Keys<'a>) -> Self {
        let pool = Workload::new(keys, (keys.len() / 4).clamp(2 * ROUND, 2_000_000), u32::MAX.into()).queries;
        Self { keys, pool, next: AtomicUsize::new(0) }
    }

    /// Nanoseconds for each of `count` fresh queries, after a warm-up.
    #[inline(never)]
    fn time<K: Key>(&self, _: &[K], count: usize, lookup: impl Fn(K) -> usize) -> f64 {
        let warm_up = count / 4;
        let first = self.next.fetch_add(warm_up + count, Relaxed) % (self.pool.len() - warm_up - count);
        let queries: Vec<K> =
            self.pool[first..first + warm_up + count].iter().map(|&query| K::from_ordinal(query)).collect();
        let mut positions = vec![1; count];
        let mut took = 0.0;
        for queries in [&queries[..warm_up], &queries[warm_up..]] {
            let start = Instant::now();
            for (position, &query) in positions.iter_mut().zip(black_box(queries)) {
                *position = lookup(query);
            }
            black_box(&mut positions);
            took = start.elapsed().as_nanos().max(1) as f64;
        }
        took / count as f64
    }

    pub fn baseline(&self) -> f64 {
        let time =
            |_| with_keys!(self.keys, keys => self.time(keys, ROUND, |query| keys.partition_point(|&key| key < query)));
        median((0..3).map(time).collect())
    }

    /// The time of each model in each round.
    pub fn race(&self, specs: &[Spec<AnyModel>], rounds: usize, count: usize) -> Vec<Vec<f64>> {
        let time = |spec: &Spec<AnyModel>| {
            with_keys!(self.keys, keys => {
                let index = Index::unchecked(*spec, keys);
                self.time(keys, count, |query| index.lower_bound(query))
            })
        };
        (0..rounds).map(|_| specs.iter().map(time).collect()).collect()
    }
}
