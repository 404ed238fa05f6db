//! A table of addresses with an index for each family, so that IPv4 is searched in 32 bits.
#![allow(missing_docs)]

use super::{AHEAD, Engine};
use crate::isa::InstructionSet;
use crate::keys::{Holder, IPV4_START, Identity, Key, KeyView, Repr, ipv4_of};
use crate::models::{Plain, Predict};
use crate::search::{ABSENT, BatchSearch, Search, Spec};
use core::ops::Range;

/// The engine of a table of `u128`, which it holds in three parts. Positions count through the whole table.
#[derive(Clone, Copy, Debug)]
pub struct Families<'a, A, B, N = &'a [u32], W = &'a [u128]> {
    pub table: Identity,
    /// The keys below `::ffff:0:0`. They are few, and have no model.
    pub low: &'a [u128],
    /// The keys within `::ffff:0:0/96`, after their engine.
    pub ipv4: (A, N),
    /// The keys above that block, after their engine.
    pub ipv6: (B, W),
}

/// A position in a part that starts at `start`, as one in the whole. [`ABSENT`] stays as it is.
#[inline(always)]
fn after<const EQUAL: bool>(start: usize, position: usize) -> usize {
    if EQUAL { start.saturating_add(position) } else { start + position }
}

impl<A: Engine, B: Engine, N: Holder<Key = u32>, W: Holder<Key = u128>> Families<'_, A, B, N, W> {
    #[inline(always)]
    fn ipv6_start(&self) -> usize {
        self.low.len() + self.ipv4.1.view().len()
    }

    #[cold]
    fn among_low<const EQUAL: bool>(&self, query: u128) -> usize {
        let position = self.low.partition_point(|&key| key < query);
        if EQUAL && self.low.get(position) != Some(&query) { ABSENT } else { position }
    }

    /// [`Engine::find`] with `EQUAL`, and else [`Engine::lower_bound`].
    #[inline(always)]
    fn one<const EQUAL: bool>(&self, set: Option<InstructionSet>, query: u128) -> usize {
        #[inline(always)]
        fn ask<H: Holder, const EQUAL: bool>(
            part: &(impl Engine, H),
            set: Option<InstructionSet>,
            query: H::Key,
        ) -> usize {
            if EQUAL { part.0.find(set, part.1.view(), query) } else { part.0.lower_bound(set, part.1.view(), query) }
        }
        match ipv4_of(query) {
            Some(address) => after::<EQUAL>(self.low.len(), ask::<_, EQUAL>(&self.ipv4, set, address)),
            None if query < IPV4_START => self.among_low::<EQUAL>(query),
            None => after::<EQUAL>(self.ipv6_start(), ask::<_, EQUAL>(&self.ipv6, set, query)),
        }
    }

    /// [`Families::one`] for as many queries as `out` has slots.
    #[inline(never)]
    fn all<K: Key, const EQUAL: bool>(&self, set: InstructionSet, queries: &[K], out: &mut [usize]) {
        #[inline(always)]
        fn ask<H: Holder, const EQUAL: bool>(
            part: &(impl Engine, H),
            set: InstructionSet,
            queries: &[H::Key],
            out: &mut [usize],
        ) {
            let (engine, table, out) = (&part.0, part.1.view(), &mut out[..queries.len()]);
            if EQUAL {
                engine.find_all(set, table, queries, out)
            } else {
                engine.lower_bounds(set, table, queries, out)
            }
        }
        let (mut narrow, mut wide, mut found) = ([0; AHEAD], [0; AHEAD], [0; 2 * AHEAD]);
        for (queries, out) in queries.chunks(AHEAD).zip(out.chunks_mut(AHEAD)) {
            // Each query is written to both lists, and lengthens one. Its slot notes where its answer will be.
            let (mut narrows, mut wides) = (0, 0);
            for (query, slot) in queries.iter().map(|query| query.lead()).zip(&mut *out) {
                let is_narrow = ipv4_of(query).is_some();
                (narrow[narrows % AHEAD], wide[wides % AHEAD]) = (query as u32, query);
                *slot = core::hint::select_unpredictable(is_narrow, narrows, AHEAD + wides);
                (narrows, wides) = (narrows + usize::from(is_narrow), wides + usize::from(!is_narrow));
            }
            let ((of_narrow, of_wide), ipv6_start) = (found.split_at_mut(AHEAD), self.ipv6_start());
            ask::<_, EQUAL>(&self.ipv4, set, &narrow[..narrows], of_narrow);
            ask::<_, EQUAL>(&self.ipv6, set, &wide[..wides], of_wide);
            of_narrow[..narrows].iter_mut().for_each(|position| *position = after::<EQUAL>(self.low.len(), *position));
            for (position, &query) in of_wide.iter_mut().zip(&wide[..wides]) {
                *position = if query < IPV4_START {
                    self.among_low::<EQUAL>(query)
                } else {
                    after::<EQUAL>(ipv6_start, *position)
                };
            }
            out.iter_mut().for_each(|slot| *slot = found[*slot % (2 * AHEAD)]);
        }
    }
}

impl<A: Engine, B: Engine, N: Holder<Key = u32>, W: Holder<Key = u128>> Engine for Families<'_, A, B, N, W> {
    #[inline(always)]
    fn as_spec(&self) -> Spec<'_, impl Predict> {
        Spec::new(&Plain {}, self.table, Search::Uniform, BatchSearch::Loop)
    }

    #[inline(always)]
    fn search_bound<K: Key>(&self, query: K) -> Range<usize> {
        let (start, bound) = match ipv4_of(query.lead()) {
            Some(address) => (self.low.len(), self.ipv4.0.search_bound(address)),
            None if query.lead() < IPV4_START => (0, 0..self.low.len()),
            None => (self.ipv6_start(), self.ipv6.0.search_bound(query.lead())),
        };
        start + bound.start..start + bound.end
    }

    #[inline(always)]
    fn lower_bound<T: KeyView>(&self, set: Option<InstructionSet>, _: T, query: T::Key) -> usize {
        self.one::<false>(set, query.lead())
    }

    #[inline(always)]
    fn find<T: KeyView>(&self, set: Option<InstructionSet>, _: T, query: T::Key) -> usize {
        self.one::<true>(set, query.lead())
    }

    #[inline(always)]
    fn lower_bounds<T: KeyView>(&self, set: InstructionSet, _: T, queries: &[T::Key], out: &mut [usize]) {
        self.all::<_, false>(set, queries, out);
    }

    #[inline(always)]
    fn find_all<T: KeyView>(&self, set: InstructionSet, _: T, queries: &[T::Key], out: &mut [usize]) {
        self.all::<_, true>(set, queries, out);
    }

    /// Both models are in one file.
    fn has_intact_params(&self) -> bool {
        self.ipv4.0.has_intact_params()
    }

    fn first_misplaced<T: KeyView>(&self, _: T) -> Option<usize> {
        let of_ipv4 = self.ipv4.0.first_misplaced(self.ipv4.1.view()).map(|at| self.low.len() + at);
        of_ipv4.or_else(|| self.ipv6.0.first_misplaced(self.ipv6.1.view()).map(|at| self.ipv6_start() + at))
    }
}
