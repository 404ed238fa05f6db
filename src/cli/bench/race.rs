//! Timing contenders in interleaved rounds. The project's benchmark in `benches/` includes this file too.

use rmi_opt_optimizer::{Pace, median};
use std::hint::black_box;
use std::time::Instant;

/// Each contender is timed this many times, each on this share of the queries.
const ROUNDS: usize = 31;
/// The most queries in one timing, so that they stay in the cache beside the index.
const LONGEST_PART: usize = 1 << 15;

type Run<'a, K> = Box<dyn Fn(Pace, &[K], &mut [usize]) + 'a>;

/// One index, and the ways to ask it.
pub struct Contender<'a, K> {
    pub run: Run<'a, K>,
    /// Whether it has a batch method.
    pub batches: bool,
}

impl<'a, K: Copy + 'a> Contender<'a, K> {
    /// `lookup` should be `#[inline(always)]`, so that it is inlined into both loops as it would be into one.
    #[allow(clippy::redundant_closure, reason = "a call through a reference is not inlined")]
    pub fn new(lookup: impl Fn(K) -> usize + 'a) -> Self {
        let run = move |pace: Pace, queries: &[K], out: &mut [usize]| {
            pace.drive(
                queries,
                out,
                #[inline(always)]
                |query| lookup(query),
            )
        };
        Self { run: Box::new(run), batches: false }
    }

    pub fn with_batch(self, batch: impl Fn(&[K], &mut [usize]) + 'a) -> Self {
        let run = move |pace: Pace, queries: &[K], out: &mut [usize]| match pace {
            Pace::Batch => batch(queries, out),
            _ => (self.run)(pace, queries, out),
        };
        Self { run: Box::new(run), batches: true }
    }

    pub fn is_exact(&self, queries: &[K], answers: &[usize]) -> bool {
        [Pace::Independent].into_iter().chain(self.batches.then_some(Pace::Batch)).all(|pace| {
            let mut out = vec![usize::MAX; queries.len()];
            (self.run)(pace, queries, &mut out);
            out == answers
        })
    }

    /// Nanoseconds for each lookup.
    fn time(&self, pace: Pace, queries: &[K], out: &mut [usize]) -> f64 {
        let lookups = queries.len() / pace.queries_each();
        // A copy is in the cache, so that fetching a query adds no miss to a chain.
        let queries = black_box(queries.to_vec());
        let start = Instant::now();
        (self.run)(pace, &queries, black_box(&mut out[..lookups]));
        start.elapsed().as_nanos().max(1) as f64 / lookups.max(1) as f64
    }
}

/// Median nanoseconds for a lookup.
#[derive(Clone, Copy, Default)]
pub struct Times {
    pub throughput: f64,
    /// The last answer picks the next query.
    pub latency: f64,
    /// The same through a mask of zero, so a search that branches can start the next query on a wrong guess.
    pub masked_latency: f64,
    pub batch: Option<f64>,
}

/// `progress` gets the rounds done, and their number.
pub fn race<K: Copy>(contenders: &[Contender<K>], queries: &[K], progress: &dyn Fn(usize, usize)) -> Vec<Times> {
    const PACES: [Pace; 4] =
        [Pace::Independent, Pace::Batch, Pace::Chain { mask: usize::MAX }, Pace::Chain { mask: 0 }];
    let part = (queries.len() / ROUNDS).clamp(1, LONGEST_PART);
    // No timing has the queries of a recent one, whose keys would still be in the cache.
    let (mut parts, mut out) = (queries.chunks_exact(part).cycle(), vec![1; part]);
    let mut samples = vec![[const { Vec::new() }; PACES.len()]; contenders.len()];
    for round in 0..ROUNDS {
        progress(round, ROUNDS);
        for (contender, samples) in contenders.iter().zip(&mut samples) {
            let mut time = |pace| contender.time(pace, parts.next().unwrap_or_default(), &mut out);
            time(Pace::Independent);
            for (pace, samples) in PACES.into_iter().zip(samples) {
                samples.extend((pace != Pace::Batch || contender.batches).then(|| time(pace)));
            }
        }
    }
    let times = |[throughput, batch, latency, masked]: [Vec<f64>; 4]| Times {
        throughput: median(throughput),
        latency: median(latency),
        masked_latency: median(masked),
        batch: (!batch.is_empty()).then(|| median(batch)),
    };
    samples.into_iter().map(times).collect()
}
