//! The top models, one file for each way of fitting.

mod cubic;
mod distribution;
mod equalizer;
mod histogram;
mod line;
mod tree;

pub use tree::stride;

use crate::Profile;
use crate::layer::{Layer, View};
use rmi_opt_runtime::Key;
use rmi_opt_runtime::internal::Isa;
use rmi_opt_runtime::v1::{self, Place, Top};

/// A top model by name. Its functions take the table and the number of leaves.
pub struct TopKind {
    pub name: &'static str,
    /// Whether CDFShop has it.
    pub cdfshop: bool,
    /// Whether each leaf gets [`stride`] keys.
    pub even: bool,
    /// Gives a top that never falls, and whose last leaf is below the number asked for.
    pub fit: fn(&Profile, u32) -> Layer,
    /// At least the size of what `fit` gives.
    pub bytes: fn(&Profile, u32) -> usize,
    /// The operations in placing a key, and the [`read`](crate::judge::read) of each table.
    pub effort: fn(&Profile, u32) -> f64,
}

macro_rules! tops {
    ($($type:ident $(<$life:lifetime>)?: $($kind:path),+;)*) => {
        /// Every top.
        pub const TOPS: &[&TopKind] = &[$($(&$kind),+),*];

        #[derive(Clone, Copy, Debug)]
        pub enum AnyTop<'a> {
            $($type(v1::$type $(<$life>)?)),*
        }

        impl<'a> View<'a> for AnyTop<'a> {
            fn view(layer: &'a Layer) -> Option<Self> {
                None$(.or_else(|| View::view(layer).map(Self::$type)))*
            }
        }

        impl<'a> AnyTop<'a> {
            /// Calls `visitor` with an RMI of the top's and the leaves' own types.
            #[cfg(feature = "specialize")]
            pub fn visit<V: crate::any::Visitor<'a>>(self, leaves: super::leaves::AnyLeaves<'a>, visitor: V) -> V::Output {
                match self {
                    $(Self::$type(top) => leaves.visit(top, visitor)),*
                }
            }
        }

        impl Top for AnyTop<'_> {
            #[inline(always)]
            fn place<I: Isa>(&self, isa: I, key: u64) -> Place {
                match self {
                    $(Self::$type(top) => top.place(isa, key)),*
                }
            }

            /// Any top gains by being matched once for a whole batch.
            #[inline(always)]
            fn has_stages(&self) -> bool {
                true
            }

            #[inline(always)]
            fn place_batch<I: Isa, K: Key>(&self, isa: I, queries: &[K], places: &mut [Place], ready: impl Fn(Place)) {
                match self {
                    $(Self::$type(top) => top.place_batch(isa, queries, places, ready)),*
                }
            }
        }
    };
}

// Each of the runtime's types, with the names that are fitted to it.
tops! {
    Line: line::LINEAR_SPLINE, line::LINEAR, line::ROBUST_LINEAR, line::RADIX, line::BALANCED_RADIX;
    Cubic: cubic::CUBIC;
    LogLinear: distribution::LOG_LINEAR;
    Normal: distribution::NORMAL;
    LogNormal: distribution::LOG_NORMAL;
    Histogram<'a>: histogram::HISTOGRAM;
    Equalizer<'a>: equalizer::RADIX8, equalizer::RADIX18, equalizer::RADIX22, equalizer::RADIX26, equalizer::RADIX28,
        equalizer::EQUALIZER, equalizer::EQUALIZER_WIDE;
    Equalizer2<'a>: equalizer::EQUALIZER2;
    Tree<'a>: tree::TREE, tree::TREE64;
}

impl<'a> AnyTop<'a> {
    /// The view of a layer that a [`TopKind`] has just fitted.
    pub fn of(layer: &'a Layer) -> Self {
        Self::view(layer).expect("every top is listed with its type")
    }

    /// [`Top::place`], compiled once.
    #[inline(never)]
    pub fn place_at(&self, key: u64) -> Place {
        self.place(crate::any::native(), key)
    }
}
