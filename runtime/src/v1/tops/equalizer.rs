//! Tops that even out the leaves: a table gives each bin of the key space leaves in proportion to its keys.

use super::line::stretch;
use crate::isa::Isa;
use crate::key::Key;
use crate::v1::rmi::CACHED_BYTES;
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

    #[inline(always)]
    fn place_batch<I: Isa, K: Key>(&self, _: I, queries: &[K], places: &mut [Place]) {
        for (place, query) in places.iter_mut().zip(queries) {
            *place = stretch(query.ordinal(), self.low, self.span, self.scale);
        }
        interpolate_all(self.bins, places, queries.len());
    }
}

#[inline(always)]
fn interpolate_all(table: Ints, places: &mut [Place], len: usize) {
    if table.len() * table.width() > CACHED_BYTES {
        places.iter().take(len).for_each(|place| table.prefetch(place.leaf));
    }
    places.iter_mut().take(len).for_each(|place| *place = table.interpolate(*place));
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

    #[inline(always)]
    fn place_batch<I: Isa, K: Key>(&self, isa: I, queries: &[K], places: &mut [Place]) {
        let Self { low, span, scale, bins, cells } = *self;
        Equalizer { low, span, scale, bins }.place_batch(isa, queries, places);
        interpolate_all(cells, places, queries.len());
    }
}
