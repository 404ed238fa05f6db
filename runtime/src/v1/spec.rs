//! All that a generated module bakes in.

use crate::isa::{Isa, Native};
use crate::key::{Key, KeyType};
use crate::model::Predict;
use core::ops::Range;

#[derive(Clone, Copy, Debug)]
pub struct Spec<M> {
    pub model: M,
    /// The final search of a single lookup.
    pub search: Search,
    /// The final search of a batch.
    pub batch: Search,
    pub table: Identity,
}

impl<M: Predict> Spec<M> {
    #[inline(always)]
    pub fn search_bound<K: Key>(&self, key: K) -> Range<usize> {
        let bound = self.model.bound(Native::best(), key.ordinal());
        let end = bound.end.min(self.table.len);
        bound.start.min(end)..end
    }
}

/// A generated module's marker type. Its [`Spec`] is a constant, so the compiler specialises each lookup.
pub trait Baked {
    type Model: Predict + 'static;
    const SPEC: &'static Spec<Self::Model>;
}

/// The table that a model was trained on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Identity {
    pub key_type: KeyType,
    pub len: usize,
    /// Of a sample of the keys.
    pub fingerprint: u64,
    /// Of all the keys.
    pub checksum: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Search {
    /// A fixed window round the guess; the model's bound if the answer is not inside it.
    Window(Window),
    /// The textbook binary search of the bound.
    Branching,
    /// Branch-free halving of the bound.
    Halving,
    /// The same, prefetching: both possible next probes, or in a batch each query's own.
    Uniform,
    /// None: the guess is the answer.
    Direct,
}

/// Two-way steps, then four-way steps, then a count of the cache lines that remain.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Window {
    pub twos: u8,
    pub fours: u8,
    /// 1 to 4.
    pub lines: u8,
    /// Whether a batch prefetches. A single lookup never does.
    pub prefetch: bool,
}

impl Window {
    #[inline(always)]
    pub fn halvings(self) -> u32 {
        u32::from(self.twos) + 2 * u32::from(self.fours)
    }

    /// The width in cache lines, if the fields are valid.
    #[inline(always)]
    pub fn span(self) -> Option<usize> {
        (matches!(self.lines, 1..=4) && self.halvings() <= 24).then(|| usize::from(self.lines) << self.halvings())
    }
}

/// No model: the bound is the whole table.
#[derive(Clone, Copy, Debug)]
pub struct Plain {}

impl Predict for Plain {
    #[inline(always)]
    fn guess<I: Isa>(&self, _: I, _: u64) -> usize {
        0
    }

    #[inline(always)]
    fn bound<I: Isa>(&self, _: I, _: u64) -> Range<usize> {
        0..usize::MAX
    }
}
