//! A model of a family chosen at run time. Every arm calls the runtime's own arithmetic.

use crate::fit::leaves::AnyLeaves;
use crate::fit::tops::AnyTop;
use crate::layer::{Layer, View, view};
use rmi_opt_runtime::internal::{Isa, Native, Predict};
use rmi_opt_runtime::v1::{Eytzinger, Pgm, Pieces, Plain, RadixSpline, Rmi};
use rmi_opt_runtime::{InstructionSet, Key};
use std::ops::Range;

view!(Plain {});

/// Any model, borrowed from its layers.
#[derive(Clone, Copy, Debug)]
pub struct AnyModel<'a>(Kind<'a>);

#[derive(Clone, Copy, Debug)]
enum Kind<'a> {
    Rmi(Rmi<AnyTop<'a>, AnyLeaves<'a>>),
    Plain(Plain),
    Pieces(Pieces<'a>),
    Pgm(Pgm<'a>),
    RadixSpline(RadixSpline<'a>),
    Eytzinger(Eytzinger<'a>),
}

macro_rules! with_model {
    ($any:expr, $model:ident => $body:expr) => {
        match &$any.0 {
            Kind::Rmi($model) => $body,
            Kind::Plain($model) => $body,
            Kind::Pieces($model) => $body,
            Kind::Pgm($model) => $body,
            Kind::RadixSpline($model) => $body,
            Kind::Eytzinger($model) => $body,
        }
    };
}

/// Work that is compiled for each type of model.
pub(crate) trait Visitor<'a> {
    type Output;
    fn visit<M: Predict + Copy + 'a>(self, model: M) -> Self::Output;
}

impl<'a> AnyModel<'a> {
    /// Calls `visitor` with the model's own type, or without the feature `specialize` with this one.
    pub(crate) fn visit<V: Visitor<'a>>(self, visitor: V) -> V::Output {
        #[cfg(feature = "specialize")]
        match self.0 {
            Kind::Rmi(Rmi { top, leaves }) => top.visit(leaves, visitor),
            Kind::Plain(model) => visitor.visit(model),
            Kind::Pieces(model) => visitor.visit(model),
            Kind::Pgm(model) => visitor.visit(model),
            Kind::RadixSpline(model) => visitor.visit(model),
            Kind::Eytzinger(model) => visitor.visit(model),
        }
        #[cfg(not(feature = "specialize"))]
        visitor.visit(self)
    }

    /// `None` unless the layers are a top and leaves, or a whole model.
    pub(crate) fn view(layers: &'a [Layer]) -> Option<Self> {
        match layers {
            [top, leaves] => Some(Kind::Rmi(Rmi { top: View::view(top)?, leaves: View::view(leaves)? })),
            [whole] => (View::view(whole).map(Kind::Plain))
                .or_else(|| View::view(whole).map(Kind::Pieces))
                .or_else(|| View::view(whole).map(Kind::Pgm))
                .or_else(|| View::view(whole).map(Kind::RadixSpline))
                .or_else(|| View::view(whole).map(Kind::Eytzinger)),
            _ => None,
        }
        .map(Self)
    }

    /// The guess for an ordinal, outside the hot paths.
    #[inline(never)]
    pub fn guess_at(&self, key: u64) -> usize {
        self.guess(native(), key)
    }

    /// The bound for an ordinal.
    #[inline(never)]
    pub fn bound_at(&self, key: u64) -> Range<usize> {
        with_model!(self, model => model.bound(native(), key))
    }
}

/// The best instruction set, for code that is compiled once.
#[inline(always)]
pub(crate) fn native() -> Native {
    Native(InstructionSet::best())
}

impl Predict for AnyModel<'_> {
    #[inline(always)]
    fn guess<I: Isa>(&self, isa: I, key: u64) -> usize {
        with_model!(self, model => model.guess(isa, key))
    }

    #[inline(always)]
    fn bound<I: Isa>(&self, _: I, key: u64) -> Range<usize> {
        if let Kind::Plain(plain) = self.0 { plain.bound(native(), key) } else { self.bound_at(key) }
    }

    #[inline(always)]
    fn guess_batch<I: Isa, K: Key>(&self, isa: I, queries: &[K], each: impl FnMut(usize, usize)) {
        with_model!(self, model => model.guess_batch(isa, queries, each));
    }
}
