//! The guesses for one stage of a batch.

use super::Source;
use crate::isa::Isa;
use crate::keys::Key;
use crate::models::{Predict, STAGE};

/// Fills `guesses` for up to [`STAGE`] queries.
#[inline(always)]
pub fn guess_all<I: Isa, S: Source, K: Key>(isa: I, source: &S, queries: &[K], guesses: &mut [usize; STAGE]) {
    if !K::WIDE {
        return of_narrow_keys(isa, source, queries, guesses);
    }
    let (lens, mut ordinals) = (source.spec().lens, [0u64; STAGE]);
    ordinals.iter_mut().zip(queries).for_each(|(ordinal, &query)| *ordinal = lens.ordinal(query));
    of_narrow_keys(isa, source, &ordinals[..queries.len().min(STAGE)], guesses);
}

/// Out of line, so that the model's code is compiled once for every search and every wide key that comes this way.
#[inline(never)]
fn of_narrow_keys<I: Isa, S: Source, K: Key>(isa: I, source: &S, queries: &[K], guesses: &mut [usize; STAGE]) {
    source.spec().model.guess_batch(
        isa,
        queries,
        #[inline(always)]
        |i, guess| guesses[i % STAGE] = guess,
    );
}
