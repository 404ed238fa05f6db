//! The query interface.

mod batches;
mod each;
mod engine;
mod families;
mod lookup;
mod verify;

pub use each::{AHEAD, ahead, each};
pub use engine::{Engine, if_there, keep_those_there};
pub use families::Families;
pub use lookup::Lookup;
pub use verify::first_uncovered;

use crate::isa::InstructionSet;
use crate::keys::{Holder, Key, KeyView, Mismatch, Records, Repr, checksum, sample_hash};
use crate::search::ABSENT;
use core::fmt;
use core::ops::{Range, RangeBounds};

/// A model bound to its table. A generated module's `bind`, `bind_by` and `index` return one.
///
/// Answers are exact for every value of the key type, stored or not. A NaN query is greater than no key and equal to
/// none, as with `partition_point`: both of its bounds are 0, and nothing is found.
///
/// ```
/// # mod ids { include!("../../tests/fixtures/ids.rs"); }
/// let squares: Vec<u64> = (0..1000).map(|i| i * i).collect();
/// let index = ids::bind(&squares)?;
/// assert_eq!((index.lower_bound(9), index.upper_bound(9)), (3, 4));
/// assert_eq!(index.predecessor(15), Some(3));
/// assert_eq!(squares[index.range(10..=36)], [16, 25, 36]);
///
/// let records: Vec<(u64, char)> = squares.iter().map(|&key| (key, 'x')).collect();
/// assert_eq!(ids::bind_by(&records, |record| record.0)?.find(25), Some(5));
/// # Ok::<(), rmi_opt_runtime::Mismatch>(())
/// ```
#[derive(Clone, Copy)]
pub struct Index<S, T> {
    engine: S,
    table: T,
    /// `None` in a constant, which cannot ask the processor. Each query then looks the answer up.
    instruction_set: Option<InstructionSet>,
}

impl<'a, S: Engine, R, K: Key, F: Fn(&R) -> K> Index<S, Records<'a, R, F>> {
    #[doc(hidden)]
    #[inline]
    pub fn bind_by(engine: S, records: &'a [R], key_of: F) -> Result<Self, Mismatch> {
        Self::bind(engine, Records { records, key_of })
    }
}

// A search is inlined into its caller only in an optimized build: without optimization, each copy takes long to compile.
impl<S: Engine, T: Holder> Index<S, T> {
    #[doc(hidden)]
    #[inline]
    pub fn bind(engine: S, table: T) -> Result<Self, Mismatch> {
        let identity = engine.as_spec().table;
        if identity.key_type != T::Key::TYPE {
            Err(Mismatch::KeyType { expected: identity.key_type, found: T::Key::TYPE })
        } else if identity.len != table.view().len() {
            Err(Mismatch::Length { expected: identity.len, found: table.view().len() })
        } else if identity.fingerprint != sample_hash(table.view()) {
            Err(Mismatch::Keys)
        } else {
            Ok(Self::unchecked(engine, table))
        }
    }

    #[doc(hidden)]
    #[inline]
    pub fn unchecked(engine: S, table: T) -> Self {
        Self { engine, table, instruction_set: Some(InstructionSet::best()) }
    }

    #[doc(hidden)]
    #[inline]
    pub const fn embedded(engine: S, table: T) -> Self {
        Self { engine, table, instruction_set: None }
    }

    #[doc(hidden)]
    #[inline]
    pub fn parts(&self) -> (&S, &T) {
        (&self.engine, &self.table)
    }

    #[doc(hidden)]
    pub fn into_table(self) -> T {
        self.table
    }

    /// Makes the index search with another instruction set.
    #[inline]
    #[must_use]
    pub fn with_instruction_set(mut self, instruction_set: InstructionSet) -> Self {
        self.engine.switch_to(instruction_set);
        Self { instruction_set: Some(instruction_set), ..self }
    }

    /// The number of keys in the table.
    #[inline]
    #[must_use]
    pub fn len(&self) -> usize {
        self.table.view().len()
    }

    /// Whether the table has no keys.
    #[inline]
    #[must_use]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The first position whose key is not less than `key`: `keys.partition_point(|&k| k < key)`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    #[must_use]
    pub fn lower_bound(&self, key: T::Key) -> usize {
        self.engine.lower_bound(self.instruction_set, self.table.view(), key)
    }

    /// The first position whose key is greater than `key`: `keys.partition_point(|&k| k <= key)`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    #[must_use]
    pub fn upper_bound(&self, key: T::Key) -> usize {
        match key.successor() {
            Some(next) => self.lower_bound(next),
            None => self.len(),
        }
    }

    /// The last position whose key is at most `key`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    #[must_use]
    pub fn predecessor(&self, key: T::Key) -> Option<usize> {
        self.upper_bound(key).checked_sub(1)
    }

    /// The first position whose key equals `key`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    #[must_use]
    pub fn find(&self, key: T::Key) -> Option<usize> {
        found(self.engine.find(self.instruction_set, self.table.view(), key))
    }

    /// Whether the table holds `key`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    #[must_use]
    pub fn contains(&self, key: T::Key) -> bool {
        self.find(key).is_some()
    }

    /// The positions whose keys equal `key`. For an absent key, the empty range at the key's lower bound.
    #[inline]
    #[must_use]
    pub fn equal_range(&self, key: T::Key) -> Range<usize> {
        let start = self.lower_bound(key);
        let holds = |position| self.table.view().get(position) == Some(key);
        if self.table.view().is_packed() || holds(start + 1) {
            return start..self.upper_bound(key).max(start);
        }
        start..start + usize::from(holds(start))
    }

    /// The positions whose keys lie in `keys`, which is any kind of range. A reversed range gives an empty range.
    #[inline]
    #[must_use]
    pub fn range(&self, keys: impl RangeBounds<T::Key>) -> Range<usize> {
        crate::Lookup::range(self, keys)
    }

    /// The positions that may be the lower bound of `key`, by the model alone: `start <= lower bound <= end <= len`.
    #[inline]
    #[must_use]
    pub fn search_bound(&self, key: T::Key) -> Range<usize> {
        self.engine.search_bound(key)
    }

    /// Checks that every key is the training table's, and that the model finds every key. `bind` checks only a sample.
    /// `verify` also checks every byte of a module's `.params` file, which includes a map's values.
    ///
    /// # Errors
    /// If any key differs from the training table's, or the parameters or the values are damaged.
    pub fn verify(&self) -> Result<(), Mismatch> {
        let (table, all) = (self.table.view(), 0..self.len());
        // NaN has the ordinal of the least key, so the checksum alone would let it stand for that.
        let are_comparable = || T::Key::TYPE.is_integer() || table.keys(all.clone()).all(|key| key >= T::Key::LOWEST);
        if checksum(table, all.clone()) != self.engine.as_spec().table.checksum || !are_comparable() {
            return Err(Mismatch::Keys);
        }
        if let Some(position) = self.engine.first_misplaced(table) {
            return Err(Mismatch::Parameters { position });
        }
        if self.engine.has_intact_params() { Ok(()) } else { Err(Mismatch::ParamsFile) }
    }
}

#[inline(always)]
fn found(position: usize) -> Option<usize> {
    (position != ABSENT).then_some(position)
}

impl<S, T> Index<S, T> {
    #[inline(always)]
    fn instruction_set(&self) -> InstructionSet {
        self.instruction_set.unwrap_or_else(InstructionSet::best)
    }
}

impl<S, T: Holder> fmt::Debug for Index<S, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Index");
        fields.field("len", &self.table.view().len()).field("instruction_set", &self.instruction_set().name());
        fields.finish_non_exhaustive()
    }
}
