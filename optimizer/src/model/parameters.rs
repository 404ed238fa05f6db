//! A model together with the tables that it reads.

use super::{AnyModel, Arena};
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
