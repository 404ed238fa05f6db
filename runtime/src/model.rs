//! What the searches ask of a model.

use crate::isa::Isa;
use crate::key::Key;
use crate::v1::Spec;
use core::ops::Range;

/// Approximates the lower bound of a key's ordinal. Damaged parameters give wrong numbers, never a panic.
pub trait Model {
    /// The likeliest position. It may be anything: the searches check it.
    fn guess<I: Isa>(&self, isa: I, key: u64) -> usize;

    /// `start <= lower bound <= end`, for every key, stored or not. The end may lie past the table's.
    fn bound<I: Isa>(&self, isa: I, key: u64) -> Range<usize>;

    /// [`Model::guess`] for each query of a batch.
    #[inline(always)]
    fn guess_batch<I: Isa, K: Key>(&self, isa: I, queries: &[K], guesses: &mut [usize]) {
        for (guess, query) in guesses.iter_mut().zip(queries) {
            *guess = self.guess(isa, query.ordinal());
        }
    }
}

/// Where an index finds its model: in a constant of a generated module, or in a value.
pub trait Source {
    /// The model's family.
    type Model: Model;

    /// The model, its final searches and the identity of its table.
    fn spec(&self) -> &Spec<Self::Model>;
}

impl<M: Model> Source for Spec<M> {
    type Model = M;

    #[inline(always)]
    fn spec(&self) -> &Self {
        self
    }
}
