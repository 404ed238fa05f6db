//! A table of addresses with an index for each family, so that IPv4 is searched in 32 bits.

use crate::address::{IPV4_START, ipv4_of};
use crate::each::AHEAD;
use crate::engine::Engine;
use crate::isa::InstructionSet;
use crate::key::{Key, Repr};
use crate::model::Predict;
use crate::table::{Bare, Table};
use crate::v2::{BatchSearch, Identity, Plain, Search, Spec};
use core::ops::Range;

/// The engine of a table of `u128`, which it holds in three parts. Positions are those of the whole.
#[derive(Clone, Copy, Debug)]
pub struct Families<'a, A, B> {
    pub table: Identity,
    /// The keys below `::ffff:0:0`. They are few, and have no model.
    pub low: &'a [u128],
    /// The engine and the keys of those within `::ffff:0:0/96`.
    pub ipv4: (A, &'a [u32]),
    /// The same for the keys above.
    pub ipv6: (B, &'a [u128]),
}

impl<A, B> Families<'_, A, B> {
    #[inline(always)]
    fn ipv6_start(&self) -> usize {
        self.low.len() + self.ipv4.1.len()
    }

    #[cold]
    fn among_low(&self, query: u128) -> usize {
        self.low.partition_point(|&key| key < query)
    }
}

impl<A: Engine, B: Engine> Engine for Families<'_, A, B> {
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
    fn lower_bound<T: Table>(&self, set: Option<InstructionSet>, _: T, query: T::Key) -> usize {
        let query = query.lead();
        match ipv4_of(query) {
            Some(address) => self.low.len() + self.ipv4.0.lower_bound(set, Bare(self.ipv4.1), address),
            None if query < IPV4_START => self.among_low(query),
            None => self.ipv6_start() + self.ipv6.0.lower_bound(set, Bare(self.ipv6.1), query),
        }
    }

    #[inline(never)]
    fn lower_bounds<T: Table>(&self, set: InstructionSet, _: T, queries: &[T::Key], out: &mut [usize]) {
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
            let (of_narrow, of_wide) = found.split_at_mut(AHEAD);
            self.ipv4.0.lower_bounds(set, Bare(self.ipv4.1), &narrow[..narrows], &mut of_narrow[..narrows]);
            self.ipv6.0.lower_bounds(set, Bare(self.ipv6.1), &wide[..wides], &mut of_wide[..wides]);
            of_narrow[..narrows].iter_mut().for_each(|position| *position += self.low.len());
            for (position, &query) in of_wide.iter_mut().zip(&wide[..wides]) {
                *position = if query < IPV4_START { self.among_low(query) } else { self.ipv6_start() + *position };
            }
            out.iter_mut().for_each(|slot| *slot = found[*slot % (2 * AHEAD)]);
        }
    }
}
