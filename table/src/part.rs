//! Sorted keys, plain or packed, with their model.

use crate::keys::Keys;
use crate::memory::Array;
use crate::model::{AnyModel, Parameters};
use rmi_opt_runtime::internal::{BatchSearch, Held, Identity, Lens, Native, Packing, Plain, Predict, Search, Spec};
use rmi_opt_runtime::{Key, KeyType};
use std::ops::Range;
use std::sync::Arc;

/// A table's keys, or one family of its addresses, with the model that finds them. A clone shares all the memory.
#[derive(Clone, Debug)]
pub struct Part {
    /// The type and the number of the keys, and their hashes.
    pub identity: Identity,
    /// The keys, unless the user holds them.
    pub keys: Option<PartKeys>,
    /// The model.
    pub parameters: Parameters,
    /// Which bits of a wide key the model sees.
    pub lens: Lens,
    /// The final search of a single lookup among plain keys.
    pub single: Search,
    /// The final search of a batch among plain keys.
    pub batch: BatchSearch,
}

/// How a part holds its keys.
#[derive(Clone, Debug)]
pub enum PartKeys {
    /// As a sorted array.
    Plain(Array),
    /// In cache lines, which only the part's model can search.
    Packed(PackedKeys),
}

self_cell::self_cell!(
    struct Lines {
        owner: Array,
        #[covariant]
        dependent: Packing,
    }
    impl {Debug}
);

/// The owner of a [`Packing`].
#[derive(Clone, Debug)]
pub struct PackedKeys(Arc<Lines>);

impl PackedKeys {
    /// These cache lines, with all the other fields of `settings`.
    pub fn new(lines: Array, settings: Packing<'static>) -> Self {
        Self(Arc::new(Lines::new(lines, |lines| Packing { lines: lines.numbers(), ..settings })))
    }

    /// The runtime's view.
    pub fn packing(&self) -> &Packing<'_> {
        self.0.borrow_dependent()
    }
}

/// Plain search of the table with this identity.
pub fn plain_spec<'a>(identity: Identity) -> Spec<'a, AnyModel<'a>> {
    Spec::new(&AnyModel::Plain(Plain {}), identity, Search::Uniform, BatchSearch::Loop)
}

impl Part {
    /// No model, and no keys: plain search of the table with this identity.
    pub fn plain(identity: Identity) -> Self {
        let (parameters, Spec { single, batch, lens, .. }) =
            (Parameters::new(|_| AnyModel::Plain(Plain {})), plain_spec(identity));
        Self { identity, keys: None, parameters, lens, single, batch }
    }

    /// A part with no model, whose keys have not been hashed.
    pub fn untrained(key_type: KeyType, len: usize, keys: Option<Array>) -> Self {
        Self { keys: keys.map(PartKeys::Plain), ..Self::plain(Identity { key_type, len, fingerprint: 0, checksum: 0 }) }
    }

    /// The runtime's structs.
    #[inline]
    pub fn model(&self) -> &AnyModel<'_> {
        self.parameters.model()
    }

    /// The model and its searches, as the runtime takes them.
    #[inline]
    pub fn spec(&self) -> Spec<'_, AnyModel<'_>> {
        Spec::new(self.model(), self.identity, self.single, self.batch).with_lens(self.lens)
    }

    /// The keys, if the part holds them plain.
    pub fn plain_keys(&self) -> Option<Keys<'_>> {
        let Some(PartKeys::Plain(keys)) = &self.keys else { return None };
        Some(Keys::from_bytes(self.identity.key_type, keys.as_bytes()))
    }

    /// The keys, if the part holds them packed.
    pub fn packing(&self) -> Option<Packing<'_>> {
        if let Some(PartKeys::Packed(packed)) = &self.keys { Some(*packed.packing()) } else { None }
    }

    /// The plain keys, which are of type `K`. Empty if the part has none.
    pub fn slice<K: Key>(&self) -> &[K] {
        self.plain_keys().map_or(&[], Keys::typed)
    }

    /// The keys in either layout, which are of type `K`. Empty if the part has none.
    pub fn held<K: Key>(&self) -> Held<'_, K> {
        if let Some(PartKeys::Packed(packed)) = &self.keys {
            Held::Packed(packed.packing())
        } else {
            Held::Plain(self.slice())
        }
    }

    /// Every byte of parameters that a lookup may read.
    #[inline]
    pub fn bytes(&self) -> usize {
        self.model().bytes(self.lens)
    }

    /// The size of the keys as a sorted array.
    pub fn plain_bytes(&self) -> usize {
        self.identity.len * self.identity.key_type.bytes()
    }

    /// The size of the keys as they are held.
    pub fn key_bytes(&self) -> usize {
        self.packing().map_or(self.plain_bytes(), |packing| size_of_val(packing.lines))
    }

    /// What the model sees of the key with this lead.
    #[inline]
    pub fn ordinal(&self, lead: u128) -> u64 {
        if self.identity.key_type.is_wide() { self.lens.ordinal(lead) } else { lead as u64 }
    }

    /// The guess for the key with this lead, within the part.
    #[inline]
    pub fn guess(&self, lead: u128) -> usize {
        self.model().guess(Native::best(), self.ordinal(lead)).min(self.identity.len)
    }

    /// `search_bound` for the key with this lead.
    #[inline]
    pub fn bound(&self, lead: u128) -> Range<usize> {
        if self.identity.key_type.is_wide() {
            self.spec().search_bound(lead)
        } else {
            self.spec().search_bound(lead as u64)
        }
    }
}
