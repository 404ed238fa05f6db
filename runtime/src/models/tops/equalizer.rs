//! Tops that even out the leaves: a table gives each bin of the key space leaves in proportion to its keys.

use super::line::{Line, stretch};
use crate::isa::Isa;
use crate::keys::Key;
use crate::models::{CACHED_BYTES, Ints, Place, Top, stage};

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

    #[inline(always)]
    fn place_batch<I: Isa, K: Key>(&self, isa: I, queries: &[K], each: impl FnMut(usize, Place)) {
        let line = Line { low: self.low, span: self.span, scale: self.scale, first: 0 };
        interpolate_all(&line, self.bins, isa, queries, each);
    }
}

/// Takes the places that `above` gives through `table`.
#[inline(always)]
fn interpolate_all<I: Isa, K: Key>(
    above: &impl Top,
    table: Ints,
    isa: I,
    queries: &[K],
    mut each: impl FnMut(usize, Place),
) {
    if table.len() * table.width() <= CACHED_BYTES {
        return above.place_batch(
            isa,
            queries,
            #[inline(always)]
            |i, place| each(i, table.interpolate(place)),
        );
    }
    stage(
        above,
        isa,
        queries,
        #[inline(always)]
        |entry| table.prefetch_at(entry),
        #[inline(always)]
        |i, place| each(i, table.interpolate(place)),
    );
}

/// Two levels of [`Equalizer`]: `bins` shares out the `cells`, which share out the leaves.
///
/// Crowded bins get finer cells.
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

    #[inline(always)]
    fn place_batch<I: Isa, K: Key>(&self, isa: I, queries: &[K], each: impl FnMut(usize, Place)) {
        let Self { low, span, scale, bins, cells } = *self;
        interpolate_all(&Equalizer { low, span, scale, bins }, cells, isa, queries, each);
    }
}
