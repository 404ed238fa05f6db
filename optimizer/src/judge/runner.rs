//! Running lookups in this process, through the same searches that generated code calls.

use super::{Purpose, Trained};
use crate::table::Keys;
use crate::with_keys;
use rmi_opt_runtime::{Index, Key};

/// How lookups follow each other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pace {
    /// One at a time, none waiting for another.
    Independent,
    /// All in one call.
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

/// What answers lookups.
#[derive(Clone, Copy)]
pub enum Runner<'a> {
    /// The standard library's search.
    PartitionPoint,
    /// A model, with its final searches.
    Model(&'a Trained),
}

impl Runner<'_> {
    /// Writes lower bounds. It is compiled here, once for each key type, for all of rmi-opt.
    ///
    /// # Panics
    /// If the queries are not of the keys' type.
    #[inline(never)]
    pub fn look_up(self, keys: Keys, pace: Pace, queries: Keys, positions: &mut [usize]) {
        with_keys!(keys, keys => self.look_up_typed(keys, pace, queries.typed(), positions))
    }

    #[inline(never)]
    fn look_up_typed<K: Key>(self, keys: &[K], pace: Pace, queries: &[K], positions: &mut [usize]) {
        let Self::Model(model) = self else {
            return pace.drive(queries, positions, |query| keys.partition_point(|&key| key < query));
        };
        let index =
            Index::unchecked(crate::Plan::new::<K>(model.spec(), rmi_opt_runtime::InstructionSet::best()), keys);
        match pace {
            Pace::Batch => index.lower_bound_batch(queries, positions),
            _ => pace.drive(
                queries,
                positions,
                #[inline(always)]
                |query| index.lower_bound(query),
            ),
        }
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
