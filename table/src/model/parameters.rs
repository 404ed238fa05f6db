//! A model together with the tables that it reads.

use super::{AnyModel, Layer};
use crate::memory::Array;
use rmi_opt_runtime::internal::Ints;
use std::fmt;
use std::sync::{Arc, OnceLock};

/// Keeps the arrays that a model borrows. It only ever grows, and one thread fills it.
#[derive(Default)]
pub struct Arena(OnceLock<Box<(Array, Arena)>>);

impl Arena {
    fn keep(&self, array: Array) -> &Array {
        let mut last = self;
        while let Some(link) = last.0.get() {
            last = &link.1;
        }
        &last.0.get_or_init(|| Box::new((array, Self::default()))).0
    }

    /// Keeps an array for a field of type [`Ints`].
    pub fn ints(&self, array: Array) -> Ints<'_> {
        self.keep(array).ints()
    }

    /// Keeps an array for a field that is a slice.
    pub fn slice<T: bytemuck::Pod>(&self, array: Array) -> &[T] {
        debug_assert_eq!(array.width(), size_of::<T>());
        self.keep(array).numbers()
    }
}

self_cell::self_cell!(
    struct Owner {
        owner: Arena,
        #[covariant]
        dependent: AnyModel,
    }
);

/// A model that owns its tables. A clone shares them.
#[derive(Clone)]
pub struct Parameters(Arc<Owner>);

impl Parameters {
    /// The model that `make` builds from tables that it puts in the arena.
    pub fn new(make: impl FnOnce(&Arena) -> AnyModel<'_>) -> Self {
        Self(Arc::new(Owner::new(Arena::default(), make)))
    }

    /// [`Parameters::new`], where making the model can fail.
    pub fn try_new(make: impl FnOnce(&Arena) -> Option<AnyModel<'_>>) -> Option<Self> {
        Owner::try_new(Arena::default(), |arena| make(arena).ok_or(())).ok().map(Arc::new).map(Self)
    }

    /// A copy that shares no memory, so that it keeps no file alive.
    #[inline]
    pub fn copied(&self) -> Self {
        Self::new(|arena| {
            let copy = |layer: &Layer| layer.map_tables(|ints| arena.ints(ints.into()));
            AnyModel::restore(&Vec::from_iter(self.model().layers().iter().map(copy)))
                .expect("the layers are a model's")
        })
    }

    /// The runtime's structs.
    #[inline]
    pub fn model(&self) -> &AnyModel<'_> {
        self.0.borrow_dependent()
    }

    /// The memory of each table.
    pub fn tables(&self) -> impl Iterator<Item = &[u8]> {
        std::iter::successors(self.0.borrow_owner().0.get(), |link| link.1.0.get()).map(|link| link.0.as_bytes())
    }
}

impl fmt::Debug for Parameters {
    #[inline]
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.model().fmt(f)
    }
}
