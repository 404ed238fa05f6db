//! A model together with the tables that it reads.

use super::{AnyModel, Arena, with_usual_pair};
use rmi_opt_runtime::internal::{Isa, Predict, STAGE};
use rmi_opt_runtime::{Key, KeyType};
use std::ops::Range;
use std::sync::Arc;

self_cell::self_cell!(
    struct Owner {
        owner: Arena,
        #[covariant]
        dependent: AnyModel,
    }
    impl {Debug}
);

/// A model that owns its tables. A clone shares them.
#[derive(Clone, Debug)]
pub struct Parameters(Arc<Owner>);

impl Parameters {
    /// The model that `make` builds from tables that it puts in the arena.
    pub fn new(make: impl FnOnce(&Arena) -> AnyModel<'_>) -> Self {
        Self(Arc::new(Owner::new(Arena::default(), make)))
    }

    /// [`Parameters::new`], where making the model can fail.
    pub fn try_new<E>(make: impl FnOnce(&Arena) -> Result<AnyModel<'_>, E>) -> Result<Self, E> {
        Owner::try_new(Arena::default(), make).map(Arc::new).map(Self)
    }

    /// The runtime's structs.
    #[inline]
    pub fn model(&self) -> &AnyModel<'_> {
        self.0.borrow_dependent()
    }

    /// The memory of each table.
    pub fn tables(&self) -> impl Iterator<Item = &[u8]> {
        self.0.borrow_owner().tables()
    }
}

impl Predict for Parameters {
    #[inline(always)]
    fn guess<I: Isa>(&self, isa: I, key: u64) -> usize {
        self.model().guess(isa.native(), key)
    }

    #[inline(always)]
    fn bound<I: Isa>(&self, isa: I, key: u64) -> Range<usize> {
        self.model().bound_at(isa.native(), key)
    }

    #[inline(always)]
    fn guess_batch<I: Isa, K: Key>(&self, isa: I, queries: &[K], mut each: impl FnMut(usize, usize)) {
        // Copying between the stages would take as long as these models' arithmetic does.
        if const { matches!(K::TYPE, KeyType::U32 | KeyType::U64) } {
            with_usual_pair!(*self.model(), rmi => return rmi.guess_batch(isa, queries, each), ());
        }
        let (len, mut ordinals, mut guesses) = (queries.len().min(STAGE), [0; STAGE], [0; STAGE]);
        ordinals.iter_mut().zip(queries).for_each(|(ordinal, query)| *ordinal = query.ordinal());
        self.model().guess_all(isa.native(), &ordinals[..len], &mut guesses);
        for (i, &guess) in guesses[..len].iter().enumerate() {
            each(i, guess);
        }
    }
}
