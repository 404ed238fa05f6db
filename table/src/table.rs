//! A schema, one part or more, and the columns of values.

use crate::column::{Ranges, ValueColumn};
use crate::grouping::Grouping;
use crate::memory::Array;
use crate::part::{Part, PartKeys, plain_spec};
use crate::schema::{Kind, Schema};
use rmi_opt_runtime::internal::{Held, Identity, KeyForm, Map, Parted, Spec};
use rmi_opt_runtime::{Key, KeyType};

/// Sorted keys with their models, and any values. A clone shares the memory.
///
/// The reader makes a table with one part and no model, and training gives it the models. A file stores it, a module
/// prints it, and a [`Searcher`](crate::Searcher) answers from it.
#[derive(Clone, Debug)]
pub struct Table {
    /// What the keys and the values stand for.
    pub schema: Schema,
    /// The type and the number of all the keys. The hashes are zero until the table is trained.
    pub identity: Identity,
    /// One part, or the three of [`Table::families`]. Positions run through the parts in turn.
    pub parts: Vec<Part>,
    /// The values, if the table is a map.
    pub columns: Vec<ValueColumn>,
    /// Set if each row of the map holds all the keys up to the next row's.
    pub ranges: Option<Ranges>,
    /// Set if the map's rows are in groups. The identity and the part are then those of the keys' places, as `u64`.
    pub groups: Option<Grouping>,
    /// How the table was made, and what its module is to be like.
    pub recipe: Recipe,
}

/// The options that remake a table's module.
#[derive(Clone, Debug, Default)]
pub struct Recipe {
    /// The words of a `train` command that read the table: its files, and then its flags.
    pub origin: Vec<String>,
    /// What `--config` takes. With a model for each family of addresses, it is `IPV4;IPV6`.
    pub config: String,
    /// Whether the module holds the keys.
    pub embeds_keys: bool,
    /// Whether the module holds the keys as the table does, and not as a sorted array.
    pub packs_module: bool,
    /// Whether the module has `extern "C"` functions.
    pub c_abi: bool,
    /// The path of the runtime, if not `::rmi_opt_runtime`.
    pub runtime_path: Option<String>,
}

impl Table {
    /// A table with no model and no values. It has `len` keys, which are `keys` unless the caller holds them.
    pub fn untrained(key_type: KeyType, len: usize, keys: Option<Array>) -> Self {
        let part = Part::untrained(key_type, len, keys);
        let (schema, columns, ranges, groups, recipe) = Default::default();
        Self { schema, identity: part.identity, parts: vec![part], columns, ranges, groups, recipe }
    }

    /// The type of the user's keys.
    pub fn key_type(&self) -> KeyType {
        self.groups.as_ref().map_or(self.identity.key_type, |groups| groups.key_type)
    }

    /// The parts of a table of addresses that has a model for each family.
    ///
    /// They are the few `u128` keys below `::ffff:0:0`, which have no model; the IPv4 addresses, as `u32`; and the rest.
    pub fn families(&self) -> Option<&[Part; 3]> {
        self.parts.as_array()
    }

    /// The parts that training gives a model, in the order of [`Recipe::config`].
    pub fn modelled_parts(&self) -> &[Part] {
        self.families().map_or(&self.parts, |families| &families[1..])
    }

    /// The model that searches all the keys as one sorted array. With families, that is plain search.
    pub fn spec(&self) -> Spec<'_, crate::AnyModel<'_>> {
        if let [whole] = &self.parts[..] { whole.spec() } else { plain_spec(self.identity) }
    }

    /// All the keys, which are of type `K`. Empty if the table does not hold them.
    pub fn keys<K: Key>(&self) -> Parted<'_, K> {
        match self.families() {
            Some([low, ipv4, ipv6]) => Parted { low: low.slice(), ipv4: ipv4.held(), rest: ipv6.held() },
            None => Parted { low: &[], ipv4: Held::Plain(&[]), rest: self.parts[0].held() },
        }
    }

    /// How keys lead to rows.
    pub fn map(&self) -> Map<'_> {
        self.ranges.as_ref().map_or(Map::PLAIN, |ranges| ranges.map(&self.columns[0], self.identity.len))
    }

    /// The number of rows that are the user's, and not added where a range ends.
    pub fn rows(&self) -> usize {
        self.ranges.as_ref().map_or(self.identity.len, |ranges| ranges.rows)
    }

    /// Whether the table has values.
    pub fn is_map(&self) -> bool {
        !self.columns.is_empty()
    }

    /// Whether the keys were read as addresses.
    pub fn has_addresses(&self) -> bool {
        self.schema.key.kind == Kind::Ip
    }

    /// What a program asks the table with. A table of addresses takes an `IpAddr` too.
    pub fn key_form(&self) -> KeyForm {
        self.schema.key.form()
    }

    /// Whether the keys lie a distance apart, as `nearest` and a tolerance need.
    pub fn has_distances(&self) -> bool {
        !self.key_type().is_array() && self.key_form() == KeyForm::Plain
    }

    /// Whether the table holds its keys.
    pub fn has_keys(&self) -> bool {
        self.parts.iter().all(|part| part.keys.is_some())
    }

    /// Whether any of the keys are packed.
    pub fn is_packed(&self) -> bool {
        self.parts.iter().any(|part| matches!(part.keys, Some(PartKeys::Packed(_))))
    }

    /// The bytes of parameters that lookups may read.
    #[inline]
    pub fn model_bytes(&self) -> usize {
        self.parts.iter().map(Part::bytes).sum()
    }

    /// The size of the keys as one sorted array.
    pub fn plain_bytes(&self) -> usize {
        self.identity.len * self.identity.key_type.bytes()
    }

    /// The size of the keys as they are held.
    pub fn key_bytes(&self) -> usize {
        self.parts.iter().map(Part::key_bytes).sum()
    }

    /// The bytes that a map's values take, with all that leads to them.
    pub fn value_bytes(&self) -> usize {
        let leading = self.ranges.iter().map(Ranges::bytes).chain(self.groups.as_ref().map(Grouping::bytes));
        self.columns.iter().map(ValueColumn::bytes).chain(leading).sum()
    }
}
