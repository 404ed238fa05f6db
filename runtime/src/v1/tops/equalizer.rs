//! Tops that even out the leaves: a table gives each bin of the key space leaves in proportion to its keys.

use super::line::stretch;
use crate::isa::Isa;
use crate::v1::{Ints, Place, Top};

/// A line picks a bin of equal width; `bins` holds each one's first leaf, then the number of leaves.
#[derive(Clone, Copy, Debug)]
pub struct Equalizer<'a> {
    pub low: u64,
    pub span: u64,
    pub scale: u64,
    pub bins: Ints<'a>,
}

impl Top for Equalizer<'_> {
    #[inline(always)]
    fn place<I: Isa>(&self, _: I, key: u64) -> Place {
        self.bins.interpolate(stretch(key, self.low, self.span, self.scale))
    }
}

/// The same twice over: `bins` shares out the `cells`, and they share out the leaves. Crowded bins get finer cells.
#[derive(Clone, Copy, Debug)]
pub struct Equalizer2<'a> {
    pub low: u64,
    pub span: u64,
    pub scale: u64,
    pub bins: Ints<'a>,
    pub cells: Ints<'a>,
}

impl Top for Equalizer2<'_> {
    #[inline(always)]
    fn place<I: Isa>(&self, _: I, key: u64) -> Place {
        self.cells.interpolate(self.bins.interpolate(stretch(key, self.low, self.span, self.scale)))
    }
}
