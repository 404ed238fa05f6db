//! Timing contenders in interleaved rounds, after checking their answers.

use crate::Key;
use rmi_opt_optimizer::median;
use std::hint::black_box;
use std::time::Instant;

/// Each contender runs all the queries, in this many parts.
const ROUNDS: usize = 15;
/// Dependent queries are slow, so only this share of each part is used for them.
const LATENCY_SHARE: usize = 8;

type Run<'a, K> = Box<dyn Fn(&[K], &mut [usize]) + 'a>;

/// One index, asked in three ways.
pub struct Contender<'a, K> {
    independent: Run<'a, K>,
    dependent: Run<'a, K>,
    batch: Option<Run<'a, K>>,
}

impl<'a, K: Key> Contender<'a, K> {
    pub fn new(lookup: impl Fn(K) -> usize + Copy + 'a) -> Self {
        let independent = move |queries: &[K], out: &mut [usize]| {
            out.iter_mut().zip(queries).for_each(|(position, &query)| *position = lookup(query));
        };
        let dependent = move |queries: &[K], out: &mut [usize]| {
            // Each query's address depends on the last answer, through a mask that the compiler cannot see is zero.
            let (zero, mut last) = (black_box(0), 0);
            for (i, position) in out.iter_mut().enumerate() {
                last = lookup(queries[i + (last & zero)]);
                *position = last;
            }
        };
        Self { independent: Box::new(independent), dependent: Box::new(dependent), batch: None }
    }

    pub fn with_batch(self, batch: impl Fn(&[K], &mut [usize]) + 'a) -> Self {
        Self { batch: Some(Box::new(batch)), ..self }
    }

    pub fn is_exact(&self, queries: &[K], answers: &[usize]) -> bool {
        [Some(&self.independent), self.batch.as_ref()].into_iter().flatten().all(|run| {
            let mut out = vec![usize::MAX; queries.len()];
            run(queries, &mut out);
            out == answers
        })
    }
}

/// Median nanoseconds for a lookup.
#[derive(Clone, Copy)]
pub struct Times {
    pub throughput: f64,
    pub latency: f64,
    pub batch: Option<f64>,
}

/// `progress` gets the rounds done, and their number.
pub fn race<K: Key>(contenders: &[Contender<K>], queries: &[K], progress: impl Fn(usize, usize)) -> Vec<Times> {
    let parts: Vec<_> = queries.chunks(queries.len().div_ceil(ROUNDS)).collect();
    let mut out = vec![1; parts[0].len()];
    let mut time = |run: &Run<K>, queries: &[K]| {
        let start = Instant::now();
        run(black_box(queries), black_box(&mut out[..queries.len()]));
        start.elapsed().as_nanos().max(1) as f64 / queries.len() as f64
    };
    let mut samples = vec![[Vec::new(), Vec::new(), Vec::new()]; contenders.len()];
    for round in 0..parts.len() {
        progress(round, parts.len());
        for (i, (contender, [throughput, latency, batch])) in contenders.iter().zip(&mut samples).enumerate() {
            // No run has the queries of the one before, whose keys would still be in the cache.
            let part = |run: usize| parts[(round + 4 * i + run) % parts.len()];
            time(&contender.independent, &part(0)[..part(0).len().div_ceil(LATENCY_SHARE)]);
            throughput.push(time(&contender.independent, part(1)));
            latency.push(time(&contender.dependent, &part(2)[..part(2).len().div_ceil(LATENCY_SHARE)]));
            batch.extend(contender.batch.as_ref().map(|run| time(run, part(3))));
        }
    }
    let times = |[throughput, latency, batch]: [Vec<f64>; 3]| Times {
        throughput: median(throughput),
        latency: median(latency),
        batch: (!batch.is_empty()).then(|| median(batch)),
    };
    samples.into_iter().map(times).collect()
}
