//! What the clock times: any index, and the ways to ask it.

use super::{Purpose, Trained};
use rmi_opt_runtime::{Index, Key};
use rmi_opt_table::{Keys, Plan, with_keys};

/// How lookups follow each other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pace {
    /// One at a time, none waiting for another.
    Independent,
    /// All in one call. An index with no batch method takes them one at a time.
    Batch,
    /// Each answer picks the next query from [`Pace::CHOICES`].
    Chain {
        /// Applied to the answer first. With zero, the processor can guess the next query, but the compiler cannot.
        mask: usize,
    },
}

impl Pace {
    /// Too many for the processor to guess.
    pub const CHOICES: usize = 16;

    /// The queries that one lookup uses up.
    pub fn queries_each(self) -> usize {
        if matches!(self, Self::Chain { .. }) { Self::CHOICES } else { 1 }
    }

    /// Fills `positions` through `lookup`, which should be `#[inline(always)]`, as it would be in a user's one loop.
    #[inline(always)]
    pub fn drive<K: Copy>(self, queries: &[K], positions: &mut [usize], lookup: impl Fn(K) -> usize) {
        if let Self::Chain { mask } = self {
            let (mask, mut last) = (mask % Self::CHOICES, 0);
            for (position, choices) in positions.iter_mut().zip(queries.as_chunks::<{ Self::CHOICES }>().0) {
                last = lookup(choices[last & mask]);
                *position = last;
            }
        } else {
            for (position, &query) in positions.iter_mut().zip(queries) {
                *position = lookup(query);
            }
        }
    }
}

impl From<Purpose> for Pace {
    fn from(purpose: Purpose) -> Self {
        match purpose {
            Purpose::Single => Self::Independent,
            Purpose::Batch => Self::Batch,
            Purpose::Latency => Self::Chain { mask: usize::MAX },
        }
    }
}

type Run<'a> = dyn Fn(Pace, Keys, &mut [usize]) + 'a;

/// One index. Its key type is erased, so that all round it is compiled once.
pub struct Contender<'a> {
    run: Box<Run<'a>>,
    /// Whether it has a batch method.
    pub batches: bool,
}

impl<'a> Contender<'a> {
    /// An index that `run` asks at any pace, in batches too.
    pub fn of_loops<K: Key>(run: impl Fn(Pace, &[K], &mut [usize]) + 'a) -> Self {
        Self { run: Box::new(move |pace, queries, out| run(pace, queries.typed(), out)), batches: true }
    }

    /// `lookup` should be `#[inline(always)]`, so that it is inlined into both loops as it would be into a user's one.
    #[allow(clippy::redundant_closure, reason = "a call through a reference is not inlined")]
    pub fn new<K: Key>(lookup: impl Fn(K) -> usize + 'a) -> Self {
        let run = move |pace: Pace, queries: &[K], out: &mut [usize]| {
            pace.drive(
                queries,
                out,
                #[inline(always)]
                |query| lookup(query),
            );
        };
        Self { batches: false, ..Self::of_loops(run) }
    }

    /// Gives the index a batch method.
    #[must_use]
    pub fn with_batch<K: Key>(self, batch: impl Fn(&[K], &mut [usize]) + 'a) -> Self {
        Self::of_loops(move |pace, queries, out| match pace {
            Pace::Batch => batch(queries, out),
            _ => self.run(pace, Keys::of(queries), out),
        })
    }

    /// The standard library's search.
    pub fn partition_point(keys: Keys<'a>) -> Self {
        with_keys!(keys, keys => Self::new(move |query| keys.partition_point(|key| *key < query)))
    }

    /// A model of these keys, through the kernels that an `OwnedIndex` calls.
    pub fn of_model(model: &'a Trained, keys: Keys<'a>) -> Self {
        fn typed<'a, K: Key>(model: &'a Trained, keys: &'a [K]) -> Contender<'a> {
            let plan = cfg_select! {
                feature = "explore" => Plan::of_any_key(model.spec(), model.packing()),
                _ => Plan::over::<K>(model.spec(), model.packing(), rmi_opt_runtime::InstructionSet::best()),
            };
            let index = Index::unchecked(plan, plan.slice_for(keys));
            Contender::new(
                #[inline(always)]
                move |query| index.lower_bound(query),
            )
            .with_batch(move |queries, out| index.lower_bound_batch(queries, out))
        }
        with_keys!(keys, keys => typed(model, keys))
    }

    /// Fills `out` with lower bounds.
    ///
    /// # Panics
    /// If the queries are not of the index's key type.
    pub fn run(&self, pace: Pace, queries: Keys, out: &mut [usize]) {
        (self.run)(pace, queries, out);
    }

    /// The lower bound of each query, at a pace that is no chain.
    pub fn answers(&self, pace: Pace, queries: Keys) -> Vec<usize> {
        let mut out = vec![usize::MAX; queries.len()];
        self.run(pace, queries, &mut out);
        out
    }

    /// Whether it gives these answers, one at a time and in a batch.
    pub fn is_exact(&self, queries: Keys, answers: &[usize]) -> bool {
        let mut paces = [Pace::Independent].into_iter().chain(self.batches.then_some(Pace::Batch));
        paces.all(|pace| self.answers(pace, queries) == answers)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn in_a_chain_each_answer_picks_the_next_query() {
        let answers = |pace: Pace| {
            let mut positions = [0; 3];
            pace.drive(&(3..51).collect::<Vec<usize>>(), &mut positions, |query| query);
            positions
        };
        assert_eq!(answers(Purpose::Latency.into()), [3, 3 + 16 + 3, 3 + 32 + 6]);
        assert_eq!(answers(Pace::Chain { mask: 0 }), [3, 3 + 16, 3 + 32]);
        assert_eq!(answers(Pace::Independent), [3, 4, 5]);
    }
}
