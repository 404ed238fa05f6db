//! The leaf models.

mod compact;
mod even;
mod fitted;

use super::tops::AnyTop;
use crate::layer::{Layer, View};
use crate::{Keys, Profile};
use rmi_opt_runtime::v1::{self, Leaves, Place};
use std::ops::Range;

/// A leaf model by name.
pub struct LeafKind {
    pub name: &'static str,
    /// Whether CDFShop has it.
    pub cdfshop: bool,
    /// Whether it relies on the top to give each leaf the same number of keys.
    pub needs_even_top: bool,
    /// Fits this many leaves under a top.
    pub fit: fn(Keys, &AnyTop, u32) -> Layer,
    /// The size of what `fit` gives.
    pub bytes: fn(&Profile, u32) -> usize,
    /// The operations in a guess.
    pub ops: fn(&Profile) -> f64,
    /// About what the leaf would guess, without fitting any other.
    pub preview: fn(Keys, &Visit) -> usize,
}

/// One query's arrival at its leaf.
pub struct Visit {
    pub key: u64,
    pub place: Place,
    /// The ranks of the leaf's keys.
    pub ranks: Range<usize>,
    /// The branching factor.
    pub leaves: u32,
}

macro_rules! leaves {
    ($($type:ident $(<$life:lifetime>)?: $($kind:path),+;)*) => {
        /// Every leaf.
        pub const LEAVES: &[&LeafKind] = &[$($(&$kind),+),*];

        #[derive(Clone, Copy, Debug)]
        pub enum AnyLeaves<'a> {
            $($type(v1::$type $(<$life>)?)),*
        }

        impl<'a> View<'a> for AnyLeaves<'a> {
            fn view(layer: &'a Layer) -> Option<Self> {
                None$(.or_else(|| View::view(layer).map(Self::$type)))*
            }
        }

        impl<'a> AnyLeaves<'a> {
            /// Calls `visitor` with an RMI of `top` and the leaves' own type.
            #[cfg(feature = "specialize")]
            pub fn visit<V: crate::any::Visitor<'a>>(self, top: impl v1::Top + Copy + 'a, visitor: V) -> V::Output {
                match self { $(Self::$type(leaves) => visitor.visit(v1::Rmi { top, leaves })),* }
            }
        }

        impl Leaves for AnyLeaves<'_> {
            #[inline(always)]
            fn guess(&self, place: Place, key: u64) -> usize {
                match self { $(Self::$type(leaves) => leaves.guess(place, key)),* }
            }

            #[inline(always)]
            fn bound(&self, place: Place, key: u64) -> Range<usize> {
                match self { $(Self::$type(leaves) => leaves.bound(place, key)),* }
            }

            #[inline(always)]
            fn prefetch(&self, leaf: usize) {
                match self { $(Self::$type(leaves) => leaves.prefetch(leaf)),* }
            }

            #[inline(always)]
            fn grain(&self) -> u64 {
                match self { $(Self::$type(leaves) => leaves.grain()),* }
            }

            #[inline(always)]
            fn table_bytes(&self) -> usize {
                match self { $(Self::$type(leaves) => leaves.table_bytes()),* }
            }
        }
    };
}

// Each of the runtime's types, with the names that are fitted to it.
leaves! {
    Compact<'a>: compact::COMPACT;
    Compact16<'a>: compact::COMPACT16;
    Even: even::EVEN;
    LinearLeaves<'a>: fitted::LINEAR, fitted::LINEAR_SPLINE;
    CubicLeaves<'a>: fitted::CUBIC;
    LogLinearLeaves<'a>: fitted::LOG_LINEAR;
}
