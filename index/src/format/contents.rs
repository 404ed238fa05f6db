//! What a model file holds, as borrowed tables.

use rmi_opt_optimizer::{Config, Family, Trained};
use rmi_opt_runtime::Key;
use rmi_opt_runtime::internal::{
    BatchSearch, Column, Held, Identity, Lens, Map, Packing, Plain, RawColumn, Search, Spec, Strings,
    Value as FieldValue, ValueType,
};
use rmi_opt_table::{AnyModel, Array, Keys, Layer, Parameters};
use serde_json::Value;

/// A model, and its table if the file has that.
#[derive(Clone, Copy, Debug)]
#[allow(missing_docs)]
pub struct Part<'a> {
    pub config: Config,
    pub model: AnyModel<'a>,
    pub table: Identity,
    pub single: Search,
    pub batch: BatchSearch,
    pub lens: Lens,
    pub keys: Option<Keys<'a>>,
    /// A file has this in place of `keys`. A draft has both.
    pub packing: Option<Packing<'a>>,
}

impl<'a> Part<'a> {
    /// A view of a trained model.
    pub fn of(trained: &'a Trained, keys: Option<Keys<'a>>) -> Self {
        let rmi_opt_table::Part { single, batch, identity: table, lens, .. } = trained.part;
        Self {
            config: trained.config,
            model: *trained.model(),
            table,
            single,
            batch,
            lens,
            keys,
            packing: trained.packing(),
        }
    }

    /// No model, and no keys.
    pub fn plain(table: Identity) -> Self {
        let (config, model) = (Family::Uniform.into(), AnyModel::Plain(Plain {}));
        Self {
            config,
            model,
            table,
            single: Search::Uniform,
            batch: BatchSearch::Loop,
            lens: Lens::LEADING,
            keys: None,
            packing: None,
        }
    }

    /// The model and its searches, as the runtime takes them.
    pub fn spec(&self) -> Spec<'_, AnyModel<'a>> {
        Spec::new(&self.model, self.table, self.single, self.batch).with_lens(self.lens)
    }

    /// Whether it has its table, in either layout.
    pub fn has_keys(&self) -> bool {
        self.keys.is_some() || self.packing.is_some()
    }

    /// Its keys, which are of type `K`. Empty if the file has none.
    pub fn held<K: Key>(&self) -> Held<'_, K> {
        self.packing.as_ref().map_or_else(|| Held::Plain(self.keys.map_or(&[], Keys::typed)), Held::Packed)
    }

    /// The size of its keys.
    pub fn key_bytes(&self) -> usize {
        self.packing.map_or(self.table.len * self.table.key_type.bytes(), |packing| size_of_val(packing.lines))
    }

    /// The bytes of parameters that a lookup may read.
    pub fn bytes(&self) -> usize {
        self.model.bytes(self.lens)
    }

    /// A copy of the model that owns its tables, without any keys.
    pub fn to_trained(&self) -> rmi_opt_table::Part {
        let parameters = Parameters::new(|arena| {
            let owned = |(name, value): (String, FieldValue)| {
                let copy = |width| arena.ints(Array::new(value.table().unwrap_or_default().into(), width));
                let value = match value {
                    FieldValue::Ints(ints) => FieldValue::Ints(copy(ints.width())),
                    FieldValue::Slice(ints) => FieldValue::Slice(copy(ints.width())),
                    FieldValue::U8(number) => FieldValue::U8(number),
                    FieldValue::U32(number) => FieldValue::U32(number),
                    FieldValue::U64(number) => FieldValue::U64(number),
                    FieldValue::F64(number) => FieldValue::F64(number),
                };
                (name, value)
            };
            let layer = |Layer { name, fields }| Layer { name, fields: fields.into_iter().map(owned).collect() };
            let layers: Vec<_> = self.model.layers().into_iter().map(layer).collect();
            AnyModel::restore(&layers).expect("they are a model's own layers")
        });
        let Self { table: identity, single, batch, lens, .. } = *self;
        rmi_opt_table::Part { parameters, single, batch, identity, lens, keys: None }
    }
}

/// The parts of a table of addresses that has an index for each family, as in the runtime's struct of this name.
#[derive(Clone, Copy, Debug)]
#[allow(missing_docs)]
pub struct Families<'a> {
    pub low: &'a [u128],
    pub ipv4: Part<'a>,
    pub ipv6: Part<'a>,
}

/// A file's models and keys.
#[derive(Clone, Copy, Debug)]
pub struct Indexes<'a> {
    /// The whole table. Beside `families` it has no keys, and its model is plain search.
    pub whole: Part<'a>,
    /// Its parts, each with its keys.
    pub families: Option<Families<'a>>,
}

impl<'a> Indexes<'a> {
    /// Those that answer queries.
    pub fn parts(&self) -> Vec<&Part<'a>> {
        self.families.as_ref().map_or(vec![&self.whole], |families| vec![&families.ipv4, &families.ipv6])
    }

    /// The bytes of parameters that lookups may read.
    pub fn bytes(&self) -> usize {
        self.parts().into_iter().map(Part::bytes).sum()
    }

    /// The size of the keys, as they are held.
    pub fn key_bytes(&self) -> usize {
        let low = self.families.map_or(0, |families| size_of_val(families.low));
        low + self.parts().into_iter().map(Part::key_bytes).sum::<usize>()
    }

    /// Whether any of the keys are packed.
    pub fn are_packed(&self) -> bool {
        self.parts().iter().any(|part| part.packing.is_some())
    }

    /// Whether the file holds its table.
    pub fn has_keys(&self) -> bool {
        self.whole.has_keys() || self.families.is_some()
    }
}

/// What a model file is written from.
pub struct Draft<'a> {
    /// The models and the keys.
    pub indexes: Indexes<'a>,
    /// The values, if it is a map.
    pub columns: Vec<RawColumn<'a>>,
    /// The `Origin` of each row, if the rows are ranges.
    pub origins: Option<&'a [u8]>,
    /// An object with the description's other fields.
    pub about: Value,
}

/// What a model file holds.
pub struct Contents<'a> {
    /// The models and the keys.
    pub indexes: Indexes<'a>,
    /// How keys lead to rows.
    pub map: Map<'a>,
    /// The values, if it is a map.
    pub columns: Vec<Field<'a>>,
    /// The rows that are the user's, and not added where a range ends.
    pub rows: usize,
    /// All of it.
    pub description: Value,
    pub(super) tables: &'a [u8],
}

impl Contents<'_> {
    /// Whether the keys were read as addresses.
    pub fn has_addresses(&self) -> bool {
        // Formats 2 and 3 have `meaning` in place of a schema.
        self.description["schema"].get("key").unwrap_or(&self.description["meaning"])["kind"] == "ip"
    }

    /// The bytes that a map's values take, with all that leads to them.
    pub fn value_bytes(&self) -> usize {
        let Map { resumed, blocks, .. } = self.map;
        let marks =
            size_of_val(resumed) + size_of_val(blocks.cuts) + size_of_val(blocks.order) + size_of_val(blocks.marks);
        marks + self.columns.iter().map(|field| field.bytes).sum::<usize>()
    }
}

/// The bit of [`Field::holders`] that says that every row has a value.
pub const NO_NONE: u16 = 1 << 15;

/// The bit of [`Field::holders`] for a type.
pub const fn type_bit(value_type: ValueType) -> u16 {
    1 << value_type as u16
}

/// A column of a map.
#[derive(Debug)]
pub struct Field<'a> {
    /// Its header, which is any text.
    pub name: String,
    /// What Rust calls it.
    pub field: String,
    /// Its type in a module.
    pub value_type: ValueType,
    /// Whether that is an `Option`.
    pub optional: bool,
    /// A bit for each type that holds all its values, and `NO_NONE`.
    pub holders: u16,
    /// A hash of `field` above `holders`, by which a handle knows its column.
    pub mark: u64,
    /// The codes.
    pub column: Column<'a>,
    /// The strings that they number.
    pub strings: Strings<'a, [u8]>,
    /// That of each code, ready to use, if they are few and short.
    pub(super) listed: Vec<&'a str>,
    /// The codes again if they have one byte or two, and else nothing.
    pub(super) narrow: (&'a [u8], &'a [u16]),
    /// The size of its tables.
    pub bytes: usize,
}

impl<'a> Field<'a> {
    /// A row's code. For narrow ones, the check of the row also finds their width, with no jump table.
    #[inline(always)]
    pub fn code(&self, row: usize) -> u64 {
        let narrow = self.narrow.0.get(row).map(|&code| code.into());
        narrow
            .or_else(|| self.narrow.1.get(row).map(|&code| code.into()))
            .or_else(|| self.column.codes.checked(row))
            .unwrap_or(0)
    }

    /// The string with this code.
    #[inline(always)]
    pub fn string(&self, code: u64) -> &'a str {
        self.listed.get(code as usize).copied().unwrap_or_else(|| self.unlisted(code))
    }

    #[inline(never)]
    fn unlisted(&self, code: u64) -> &'a str {
        self.column.decode(code).map_or("", |number| self.strings.get(number))
    }

    /// Its type, as Rust writes it.
    pub fn type_name(&self) -> String {
        if self.optional { format!("Option<{}>", self.value_type) } else { self.value_type.to_string() }
    }
}
