//! Timing lookups: the one harness of `train`, `bench` and the project's benchmarks.

use super::timings::typical;
use super::{Contender, Pace};
use crate::keys::{Profile, Workload};
use rmi_opt_runtime::internal::Repr;
use rmi_opt_runtime::{KeyType, with_key_type};
use rmi_opt_table::{Buffer, Keys};
use std::hint::black_box;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, Instant};

/// How long a race is.
#[derive(Clone, Copy)]
pub struct Laps {
    /// How often each contender is timed.
    pub rounds: usize,
    /// The lookups in one timing, at most [`Laps::LONGEST`]. A chain takes an eighth of them.
    pub queries: usize,
    /// The untimed lookups before a timing. They bring the index into the cache, and train the branch predictor.
    pub warm_up: usize,
    /// Whether very slow contenders get shorter turns. The first never does, since the others are compared to it.
    pub hurries: bool,
}

impl Laps {
    /// With more, the queries would not stay in the cache beside the index.
    pub const LONGEST: usize = 1 << 15;

    /// For choosing among models that are much alike.
    pub const fn short(rounds: usize, queries: usize) -> Self {
        Self { rounds, queries, warm_up: queries / 2, hurries: false }
    }

    /// For times that are printed. Binary search takes this long to settle into the cache, and a shorter warm-up would
    /// overstate every speed-up.
    pub const fn printed(rounds: usize) -> Self {
        Self { rounds, queries: Self::LONGEST / 4, warm_up: Self::LONGEST / 2, hurries: false }
    }

    /// For the rows beside the chosen model. In a large table, the slowest would take most of the training's time.
    pub const fn beside() -> Self {
        Self { rounds: 3, queries: Self::LONGEST / 16, warm_up: Self::LONGEST / 4, hurries: true }
    }
}

/// The nanoseconds that a contender takes for a lookup, at each pace.
#[derive(Clone, Copy, Default)]
pub struct Times {
    /// Among independent ones.
    pub throughput: f64,
    /// If it has a batch method.
    pub batch: Option<f64>,
    /// The last answer picks the next query.
    pub latency: f64,
    /// The latency with each answer masked to zero. A search that branches can then start the next query early.
    pub masked_latency: f64,
}

/// Times lookups of one pool of queries. No timing repeats recent queries, whose keys would still be in the cache.
pub struct Clock {
    key_type: KeyType,
    pool: Buffer,
    next: AtomicUsize,
}

impl Clock {
    /// In a smaller table a lookup is so short that its time tells more of the loop round it than of the index.
    pub const FEWEST_KEYS: usize = 1000;
    /// A smaller pool is repeated up to this many queries.
    const LEAST: usize = 4 * Laps::LONGEST;
    /// In a hurry, a turn takes about as long as if no lookup took longer than this.
    const SLOW_NS: f64 = 500.0;

    /// For at least one query. They are asked in this order.
    pub fn new(queries: Keys) -> Self {
        let bytes = queries.as_bytes();
        let mut pool = Buffer::zeroed(bytes.len() * Self::LEAST.div_ceil(queries.len()));
        pool.chunks_mut(bytes.len()).for_each(|copy| copy.copy_from_slice(bytes));
        Self { key_type: queries.key_type(), pool, next: AtomicUsize::new(0) }
    }

    /// For `count` of the queries that a table's models are judged on.
    pub fn for_table(profile: &Profile, count: usize) -> Self {
        let leads = profile.queries(count.max(Self::LEAST));
        with_key_type!(profile.keys.key_type(), K => {
            Self::new(Keys::of(&leads.into_iter().map(K::from_lead).collect::<Vec<_>>()))
        })
    }

    /// Whether a table is being paged in from disk, where the clock would time the disk, and take hours.
    pub(super) fn would_time_the_disk(profile: &Profile) -> bool {
        const READS: u32 = 256;
        let slow = |seed| {
            let start = Instant::now();
            black_box(Workload::new(profile.keys, READS as usize, seed));
            start.elapsed() > READS * Duration::from_micros(10)
        };
        profile.bytes() > 64 << 20 && (100..104).all(slow)
    }

    /// For each round, the nanoseconds that each heat takes for a lookup. `progress` gets the rounds that are done.
    ///
    /// The contenders take turns within a round, so whatever else the machine does slows them alike. Each round has
    /// another order, since a contender leaves the cache in a state that helps or hinders several after it.
    pub fn race(&self, heats: &[(&Contender, Pace)], laps: Laps, progress: &dyn Fn(usize)) -> Vec<Vec<f64>> {
        let numbered: Vec<_> = heats.iter().enumerate().collect();
        let mut turns: Vec<_> = numbered.chunk_by(|(_, a), (_, b)| std::ptr::eq(a.0, b.0)).collect();
        let (mut out, mut random) = (vec![1; laps.queries.max(laps.warm_up)], fastrand::Rng::with_seed(1));
        let mut rounds = vec![vec![0.0; heats.len()]; laps.rounds];
        let haste = |&(heat, &(contender, pace)): &(usize, &(&Contender, Pace))| match laps.hurries && heat > 0 {
            true => ((self.time(contender, pace, &mut [0; 256]) / Self::SLOW_NS) as usize).clamp(1, 8),
            false => 1,
        };
        let haste: Vec<usize> = numbered.iter().map(haste).collect();
        for (done, times) in rounds.iter_mut().enumerate() {
            progress(done);
            for turn in &turns {
                let (first, &(contender, first_pace)) = turn[0];
                self.time(contender, first_pace, &mut out[..laps.warm_up / haste[first]]);
                for &(heat, &(_, pace)) in *turn {
                    times[heat] = self.time(contender, pace, &mut out[..laps.queries / haste[heat]]);
                }
            }
            random.shuffle(&mut turns);
        }
        rounds
    }

    /// Each contender's typical times at every pace, from one race.
    pub fn at_every_pace(&self, contenders: &[Contender], laps: Laps, progress: &dyn Fn(usize)) -> Vec<Times> {
        const PACES: [Pace; 4] =
            [Pace::Independent, Pace::Batch, Pace::Chain { mask: usize::MAX }, Pace::Chain { mask: 0 }];
        let heats = contenders.iter().flat_map(|contender| PACES.map(|pace| (contender, pace)));
        let heats: Vec<_> = heats.filter(|(contender, pace)| contender.batches || *pace != Pace::Batch).collect();
        let mut times = typical(&self.race(&heats, laps, progress)).into_iter();
        let mut next = || times.next().unwrap_or_default();
        let of = |contender: &Contender| Times {
            throughput: next(),
            batch: contender.batches.then(&mut next),
            latency: next(),
            masked_latency: next(),
        };
        contenders.iter().map(of).collect()
    }

    /// Times as many of the pool's next queries as `out` has room for.
    fn time(&self, contender: &Contender, pace: Pace, out: &mut [usize]) -> f64 {
        let count = if matches!(pace, Pace::Chain { .. }) { out.len() / 8 } else { out.len() };
        let (size, taken) = (self.key_type.bytes(), count * pace.queries_each());
        let first = self.next.fetch_add(taken + 1, Relaxed) % (self.pool.len() / size - taken);
        let queries = &self.pool[first * size..][..taken * size];
        // Into the cache, so that fetching a query adds no miss to a chain.
        black_box(queries.iter().step_by(32).fold(0, |all, byte| all ^ byte));
        let start = Instant::now();
        contender.run(pace, Keys::from_bytes(self.key_type, queries), black_box(&mut out[..count]));
        start.elapsed().as_nanos().max(1) as f64 / count.max(1) as f64
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::cell::RefCell;

    #[test]
    fn each_timing_has_fresh_queries_and_follows_a_warm_up_of_its_contender() {
        let calls = RefCell::new(Vec::new());
        let named = |name: char| {
            let calls = &calls;
            Contender::of_loops(move |_, queries: &[u32], _| calls.borrow_mut().push((name, queries[0], queries.len())))
        };
        let (a, b) = (named('a'), named('b'));
        let heats = [(&a, Pace::Independent), (&a, Pace::Batch), (&b, Pace::Chain { mask: 0 })];
        let clock = Clock::new(Keys::of(&(0..1000u32).collect::<Vec<_>>()));
        let rounds = clock.race(&heats, Laps::short(2, 80), &|_| {});
        assert_eq!((rounds.len(), rounds[1].len(), calls.borrow().len()), (2, 3, 10));
        let round = [('a', 0, 40), ('a', 41, 80), ('a', 122, 80), ('b', 203, 80), ('b', 284, 160)];
        assert_eq!(calls.borrow()[..5], round);
        clock.race(&heats, Laps::short(20, 80), &|_| {});
        let firsts: String = calls.borrow().iter().step_by(5).map(|call| call.0).collect();
        assert!(firsts.matches('a').count() > 4 && firsts.matches('b').count() > 4, "{firsts}");
    }

    #[test]
    fn a_hurry_shortens_the_turns_of_the_slow_but_for_the_first() {
        let lengths = RefCell::new([0; 2]);
        let slow = |number: usize| {
            let lengths = &lengths;
            Contender::of_loops(move |_, queries: &[u32], _| {
                std::thread::sleep(Duration::from_millis(2));
                lengths.borrow_mut()[number] = queries.len();
            })
        };
        let (field, clock) = ([slow(0), slow(1)], Clock::new(Keys::of(&[1u32])));
        for (laps, expected) in [(Laps::beside(), [2048, 256]), (Laps::printed(1), [8192; 2])] {
            clock.race(&field.each_ref().map(|contender| (contender, Pace::Independent)), laps, &|_| {});
            assert_eq!(*lengths.borrow(), expected);
        }
    }
}
