//! Timing contenders in interleaved rounds. The project's benchmark in `benches/` includes this file too.

use rmi_opt_optimizer::median;
use std::hint::black_box;
use std::time::Instant;

/// Each contender runs all the queries, in this many parts.
const ROUNDS: usize = 31;
/// A dependent query is one of this many, and the last answer says which.
const CHOICES: usize = 16;

type Run<'a, K> = Box<dyn Fn(&[K], &mut [usize]) + 'a>;
type Chain<'a, K> = Box<dyn Fn(&[K], usize) -> usize + 'a>;

/// One index, and the ways to ask it.
pub struct Contender<'a, K> {
    independent: Run<'a, K>,
    dependent: Chain<'a, K>,
    batch: Option<Run<'a, K>>,
}

impl<'a, K: Copy> Contender<'a, K> {
    /// `lookup` should be `#[inline(always)]`, so that it is inlined into both loops as it would be into one.
    pub fn new(lookup: impl Fn(K) -> usize + Copy + 'a) -> Self {
        let independent = move |queries: &[K], out: &mut [usize]| {
            for (position, &query) in out.iter_mut().zip(queries) {
                *position = lookup(query);
            }
        };
        let dependent = move |queries: &[K], mask: usize| {
            let mut last = 0;
            for choices in queries.as_chunks::<CHOICES>().0 {
                // Copied ahead of the answer, so that fetching the query adds no cache miss to the chain.
                let choices = black_box(*choices);
                last = lookup(choices[last & mask & (CHOICES - 1)]);
            }
            last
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
    /// The last answer picks the next query.
    pub latency: f64,
    /// The same through a mask of zero, so a search that branches can start the next query on a wrong guess.
    pub masked_latency: f64,
    pub batch: Option<f64>,
}

fn time(count: usize, work: impl FnOnce()) -> f64 {
    let start = Instant::now();
    work();
    start.elapsed().as_nanos().max(1) as f64 / count.max(1) as f64
}

/// `progress` gets the rounds done, and their number.
pub fn race<K: Copy>(contenders: &[Contender<K>], queries: &[K], progress: impl Fn(usize, usize)) -> Vec<Times> {
    let parts: Vec<_> = queries.chunks(queries.len().div_ceil(ROUNDS)).collect();
    let mut out = vec![1; parts[0].len()];
    let mut samples = vec![[const { Vec::new() }; 4]; contenders.len()];
    for round in 0..parts.len() {
        progress(round, parts.len());
        for (i, (contender, [throughput, latency, masked, batch])) in contenders.iter().zip(&mut samples).enumerate() {
            // No run has the queries of a recent one, whose keys would still be in the cache.
            let part = |run: usize| black_box(parts[(round + 5 * i + run) % parts.len()]);
            let mut all = |run: &Run<K>, part: &[K]| time(part.len(), || run(part, black_box(&mut out[..part.len()])));
            let chain = |part: &[K], mask| {
                time(part.len() / CHOICES, || _ = black_box((contender.dependent)(part, black_box(mask))))
            };
            all(&contender.independent, &part(0)[..part(0).len() / 2]);
            throughput.push(all(&contender.independent, part(1)));
            batch.extend(contender.batch.as_ref().map(|run| all(run, part(2))));
            latency.push(chain(part(3), usize::MAX));
            masked.push(chain(part(4), 0));
        }
    }
    let times = |[throughput, latency, masked, batch]: [Vec<f64>; 4]| Times {
        throughput: median(throughput),
        latency: median(latency),
        masked_latency: median(masked),
        batch: (!batch.is_empty()).then(|| median(batch)),
    };
    samples.into_iter().map(times).collect()
}
