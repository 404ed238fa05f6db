//! The work in evaluating a model, which the cost model prices.

use std::iter::Sum;
use std::ops::{Add, Mul};

/// A table up to this size stays in a first-level cache beside the keys that pass through it.
const NEAR_BYTES: f64 = 16_384.0;
/// A table up to this size stays in a second-level cache.
const FAR_BYTES: f64 = 262_144.0;

/// What one guess takes.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Effort {
    /// Scalar instructions, as counted in a generated module's x86-64 assembly.
    pub operations: f64,
    /// Vector counts of a tree's node.
    pub nodes: f64,
    /// Over the tables read, the doublings in size from [`NEAR_BYTES`] up to [`FAR_BYTES`].
    pub near_doublings: f64,
    /// The doublings beyond that.
    pub far_doublings: f64,
}

impl Effort {
    pub fn operations(operations: f64) -> Self {
        Self { operations, ..Self::default() }
    }

    /// A read at a random place in a table of this size.
    pub fn read(bytes: usize) -> Self {
        let doublings = |from: f64, to: f64| libm::log2(to.max(from) / from);
        Self {
            near_doublings: doublings(NEAR_BYTES, FAR_BYTES.min(bytes as f64)),
            far_doublings: doublings(FAR_BYTES, bytes as f64),
            ..Self::default()
        }
    }

    /// The count of a node in a level of this size.
    pub fn node(level_bytes: usize) -> Self {
        Self { nodes: 1.0, ..Self::read(level_bytes) }
    }
}

impl Add for Effort {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            operations: self.operations + other.operations,
            nodes: self.nodes + other.nodes,
            near_doublings: self.near_doublings + other.near_doublings,
            far_doublings: self.far_doublings + other.far_doublings,
        }
    }
}

impl Mul<f64> for Effort {
    type Output = Self;

    fn mul(self, times: f64) -> Self {
        Self {
            operations: self.operations * times,
            nodes: self.nodes * times,
            near_doublings: self.near_doublings * times,
            far_doublings: self.far_doublings * times,
        }
    }
}

impl Sum for Effort {
    fn sum<I: Iterator<Item = Self>>(efforts: I) -> Self {
        efforts.fold(Self::default(), Add::add)
    }
}
