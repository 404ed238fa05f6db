//! The final searches: from a model's estimate to the exact position.

mod batch;
mod bounded;
mod sorted;
mod window;

pub use batch::{Batch, LAG, LANES};
pub use sorted::Sorted;

use crate::Index;
use crate::isa::{Isa, Native, Task};
use crate::key::Repr;
use crate::model::{Model, Source};
use crate::table::Table;
use crate::v1::Search;

/// One lower bound.
pub struct Single<'a, S, T: Table>(pub &'a Index<S, T>, pub T::Key);

impl<S: Source, T: Table> Task for Single<'_, S, T> {
    type Output = usize;

    #[inline(always)]
    fn run<I: Isa>(self, isa: I) -> usize {
        let Self(index, query) = self;
        let (spec, table) = (index.source.spec(), &index.table);
        let prefetch = match spec.search {
            Search::Window(window) => {
                let guess = spec.model.guess(isa, query.ordinal());
                return window::search(isa, table, window, guess, query).unwrap_or_else(|| missed(index, query));
            }
            Search::Direct => return spec.model.guess(isa, query.ordinal()).min(table.len()),
            Search::Branching => return bounded::branching(table, spec.model.bound(isa, query.ordinal()), query),
            Search::Uniform => true,
            Search::Halving => false,
        };
        bounded::halving(isa, table, spec.model.bound(isa, query.ordinal()), query, prefetch)
    }
}

/// The answer lies outside the window: search all that the model cannot rule out.
#[cold]
#[inline(never)]
fn missed<S: Source, T: Table>(index: &Index<S, T>, query: T::Key) -> usize {
    let isa = Native(index.instruction_set);
    bounded::halving(isa, &index.table, index.source.spec().model.bound(isa, query.ordinal()), query, true)
}
