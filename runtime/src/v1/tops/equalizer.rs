//! Tops that even out the leaves: a table gives each bin of the key space leaves in proportion to its keys.

use super::line::{Line, stretch};
use crate::isa::Isa;
use crate::key::Key;
use crate::model::CACHED_BYTES;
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
    fn has_stages(&self) -> bool {
        self.bins.len() * self.bins.width() > CACHED_BYTES
    }

    #[inline(always)]
    fn place_batch<I: Isa, K: Key>(&self, isa: I, queries: &[K], places: &mut [Place], ready: impl Fn(Place)) {
        if !self.has_stages() {
            for (place, query) in places.iter_mut().zip(queries) {
                *place = self.place(isa, query.ordinal());
                ready(*place);
            }
            return;
        }
        let line = Line { low: self.low, span: self.span, scale: self.scale, first: 0 };
        line.place_batch(
            isa,
            queries,
            places,
            #[inline(always)]
            |place| self.bins.prefetch(place.leaf),
        );
        interpolate_all(self.bins, places, queries.len(), ready);
    }
}

#[inline(always)]
fn interpolate_all(table: Ints, places: &mut [Place], len: usize, ready: impl Fn(Place)) {
    for place in places.iter_mut().take(len) {
        *place = table.interpolate(*place);
        ready(*place);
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

    #[inline(always)]
    fn has_stages(&self) -> bool {
        self.cells.len() * self.cells.width() > CACHED_BYTES
    }

    #[inline(always)]
    fn place_batch<I: Isa, K: Key>(&self, isa: I, queries: &[K], places: &mut [Place], ready: impl Fn(Place)) {
        let Self { low, span, scale, bins, cells } = *self;
        Equalizer { low, span, scale, bins }.place_batch(
            isa,
            queries,
            places,
            #[inline(always)]
            |place| {
                if self.has_stages() {
                    cells.prefetch(place.leaf);
                }
            },
        );
        interpolate_all(cells, places, queries.len(), ready);
    }
}
