//! All that a lookup needs besides the keys.
#![allow(missing_docs)]

use super::{BatchSearch, Search};
use crate::isa::{Isa, Native};
use crate::keys::{Identity, Key, Lens};
use crate::models::Predict;
use core::ops::Range;

/// Where an index finds its [`Spec`]: in the constants of a generated module, or in a value.
pub trait Source {
    /// The model's family.
    type Model: Predict;

    /// Whether its module has `index()`. That is a constant, so each query has to look the instruction set up.
    const EMBEDS_KEYS: bool = false;

    fn spec(&self) -> Spec<'_, Self::Model>;

    /// Whether the module's `.params` file, if it has one, is as it was written.
    fn is_intact(&self) -> bool {
        true
    }
}

/// A model, its final searches, and the table that it was trained on.
#[derive(Debug)]
#[non_exhaustive]
pub struct Spec<'a, M> {
    pub model: &'a M,
    pub table: Identity,
    pub single: Search,
    pub batch: BatchSearch,
    pub lens: Lens,
}

impl<'a, M: Predict> Spec<'a, M> {
    #[inline(always)]
    pub const fn new(model: &'a M, table: Identity, single: Search, batch: BatchSearch) -> Self {
        Self { model, table, single, batch, lens: Lens::LEADING }
    }

    #[inline(always)]
    pub const fn with_lens(self, lens: Lens) -> Self {
        Self { lens, ..self }
    }

    /// `start <= lower bound <= end <= len`.
    #[inline(always)]
    pub fn search_bound<K: Key>(&self, key: K) -> Range<usize> {
        let bound = self.bound(Native::best(), key);
        let end = bound.end.min(self.table.len);
        bound.start.min(end)..end
    }

    /// [`Predict::guess`] for a key.
    #[inline(always)]
    pub(crate) fn guess<I: Isa, K: Key>(&self, isa: I, key: K) -> usize {
        self.model.guess(isa, self.lens.ordinal(key))
    }

    /// [`Predict::bound`] for a key.
    #[inline(always)]
    pub(crate) fn bound<I: Isa, K: Key>(&self, isa: I, key: K) -> Range<usize> {
        let ordinal = self.lens.ordinal(key);
        if !K::WIDE {
            return self.model.bound(isa, ordinal);
        }
        // Among the keys that share its ordinal it may lie anywhere, up to the first with the next.
        let next = ordinal.checked_add(1);
        if self.single == Search::Direct {
            return self.model.guess(isa, ordinal)..next.map_or(usize::MAX, |next| self.model.guess(isa, next));
        }
        self.model.bound(isa, ordinal).start..next.map_or(usize::MAX, |next| self.model.bound(isa, next).end)
    }
}

impl<M> Clone for Spec<'_, M> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<M> Copy for Spec<'_, M> {}

impl<M: Predict> Source for Spec<'_, M> {
    type Model = M;

    #[inline(always)]
    fn spec(&self) -> Spec<'_, M> {
        *self
    }
}
