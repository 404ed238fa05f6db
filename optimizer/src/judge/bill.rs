//! What the cost model charges for.

use crate::fit::Effort;
use std::ops::{Index, IndexMut};

macro_rules! terms {
    ($($term:ident: $unit:literal,)*) => {
        /// A part of a lookup that has a price in nanoseconds.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Term {
            $(#[doc = $unit] $term),*
        }

        impl Term {
            /// Every term, with what one of it is.
            pub const ALL: &[(Self, &str)] = &[$((Self::$term, $unit)),*];
        }
    };
}

terms! {
    Lookup: "a lookup, before any of its parts",
    Operation: "a scalar instruction of the model",
    Node: "a vector count of a tree's node",
    NearDoubling: "a doubling in size of a table of parameters, from 16 KiB to 256 KiB",
    FarDoubling: "a doubling in size of a table of parameters, beyond 256 KiB",
    Step: "a round of reads of keys that waits for the round before",
    WarmStep: "such a round, on cache lines that were prefetched",
    Probe: "a scalar comparison of a key",
    Prefetch: "a cache line that is prefetched",
    Count: "a cache line of keys that is counted",
    Line: "a cache line of keys that is fetched",
    Page: "a probe that lands on another page than those before",
    Miss: "a window that misses",
    FallbackStep: "a halving of the bound after a miss",
    Bound: "a search of a bound whose width varies, before its steps",
    HalvingStep: "a branch-free halving of the bound",
    UniformStep: "such a halving that prefetches",
    BranchingStep: "a branching halving of the bound",
    PlainStep: "a step of partition_point",
}

/// A number for each [`Term`]: how many of it a lookup takes, or what one of it costs.
#[derive(Clone, Copy, Debug, Default)]
pub struct Bill(pub [f64; Term::ALL.len()]);

impl Bill {
    /// A lookup that evaluates its model `times` times in the mean.
    pub(super) fn of_model(effort: Effort, times: f64) -> Self {
        let (mut bill, effort) = (Self::default(), effort * times);
        bill[Term::Lookup] = 1.0;
        bill[Term::Operation] = effort.operations;
        bill[Term::Node] = effort.nodes;
        bill[Term::NearDoubling] = effort.near_doublings;
        bill[Term::FarDoubling] = effort.far_doublings;
        bill
    }

    /// The nanoseconds that it comes to.
    pub fn total(&self, prices: &Self) -> f64 {
        self.0.iter().zip(&prices.0).map(|(amount, price)| amount * price).sum()
    }
}

impl Index<Term> for Bill {
    type Output = f64;

    fn index(&self, term: Term) -> &f64 {
        &self.0[term as usize]
    }
}

impl IndexMut<Term> for Bill {
    fn index_mut(&mut self, term: Term) -> &mut f64 {
        &mut self.0[term as usize]
    }
}
