//! From a description to views of the tables that it names. Whatever is missing or out of range gives `None`.

use super::contents::{Contents, Families, Field, Indexes, NO_NONE, Part, type_bit};
use super::{Frame, names};
use bytemuck::{Pod, try_cast_slice};
use rmi_opt_optimizer::MAX_KEYS;
use rmi_opt_runtime::internal::{
    BatchSearch, Blocks, Column, Identity, Ints, Lens, Map, Packing, Search, Step, Strings, Value as FieldValue,
    ValueType, Widths,
};
use rmi_opt_runtime::{KeyType, with_key_type};
use rmi_opt_table::{AnyModel, Keys, Layer, Named};
use serde_json::{Value, json};

/// Up to this many strings of up to this many bytes in all are checked once, and then kept ready.
const LISTED: (u64, usize) = (512, 64 << 10);

pub fn number<T: TryFrom<u64>>(value: &Value) -> Option<T> {
    value.as_u64()?.try_into().ok()
}

/// `Some(None)` for null.
pub fn nullable<'v, T>(value: &'v Value, read: impl FnOnce(&'v Value) -> Option<T>) -> Option<Option<T>> {
    if value.is_null() { Some(None) } else { read(value).map(Some) }
}

/// The model that `described` names, with no keys. `table` finds each of its tables, in order.
pub fn part<'a>(
    described: &Value,
    version: u16,
    table: &mut dyn FnMut(&Value) -> Option<Ints<'a>>,
) -> Option<Part<'a>> {
    let mut field = |pair: &Value| {
        let (kind, value) = pair[1].as_object()?.iter().next()?;
        let value = match kind.as_str() {
            "u8" => FieldValue::U8(number(value)?),
            "u32" => FieldValue::U32(number(value)?),
            "u64" => FieldValue::U64(number(value)?),
            "f64_bits" => FieldValue::F64(f64::from_bits(number(value)?)),
            "ints" => FieldValue::Ints(table(value)?),
            "slice" => FieldValue::Slice(table(value)?),
            _ => return None,
        };
        Some((pair[0].as_str()?.into(), value))
    };
    let layer = |pair: &Value| {
        let fields = pair[1].as_array()?.iter().map(&mut field).collect::<Option<_>>()?;
        Some(Layer { name: pair[0].as_str()?.into(), fields })
    };
    let layers: Vec<_> = described["layers"].as_array()?.iter().map(layer).collect::<Option<_>>()?;
    let lens =
        |pair: &Value| Some(Lens { low: u128::from_str_radix(pair[0].as_str()?, 16).ok()?, shift: number(&pair[1])? });
    let (single, batch) = (described["searches"][0].as_str()?, described["searches"][1].as_str()?);
    Some(Part {
        config: described["config"].as_str()?.parse().ok()?,
        model: AnyModel::restore(&layers)?,
        table: Identity {
            key_type: KeyType::ALL.iter().copied().find(|key_type| described["key_type"] == key_type.name())?,
            len: number(&described["len"]).filter(|&len| len as u64 <= MAX_KEYS)?,
            fingerprint: number(&described["fingerprint"])?,
            checksum: number(&described["checksum"])?,
        },
        single: Search::from_name(single)?,
        // Format 1 named a batch's search as it did a single lookup's.
        batch: match version {
            1 => BatchSearch::like(Search::from_name(batch)?),
            _ => BatchSearch::from_name(batch)?,
        },
        lens: nullable(&described["lens"], lens)?.unwrap_or(Lens::LEADING),
        keys: None,
        packing: None,
    })
}

/// All the tables of a file.
#[derive(Clone, Copy)]
struct Tables<'a>(&'a [u8]);

impl<'a> Tables<'a> {
    fn bytes(self, table: &Value) -> Option<&'a [u8]> {
        let len = number::<usize>(&table["len"])?.checked_mul(number(&table["width"])?)?;
        self.0.get(number(&table["at"])?..)?.get(..len)
    }

    fn slice<T: Pod>(self, table: &Value) -> Option<&'a [T]> {
        try_cast_slice(self.bytes(table).filter(|_| table["width"] == size_of::<T>())?).ok()
    }

    fn ints(self, table: &Value) -> Option<Ints<'a>> {
        let narrow = self.slice(table).map(Ints::U8).or(self.slice(table).map(Ints::U16));
        narrow.or(self.slice(table).map(Ints::U32)).or(self.slice(table).map(Ints::U64))
    }

    fn part(self, described: &Value) -> Option<Part<'a>> {
        let part = part(described, 3, &mut |table| self.ints(table))?;
        let keys = |table| with_key_type!(part.table.key_type, K => self.slice::<K>(table).map(Keys::of));
        let keys = nullable(&described["keys"], |table| keys(table).filter(|keys| keys.len() == part.table.len))?;
        let packing = nullable(&described["packing"], |it| self.packing(it, part.table).filter(|_| keys.is_none()))?;
        Some(Part { keys, packing, ..part })
    }

    fn packing(self, described: &Value, Identity { key_type, len, .. }: Identity) -> Option<Packing<'a>> {
        let is_named = |widths: &Widths| described["bits"] == json!([widths.value_bits(), widths.lane_bits()]);
        let suits = |widths: &Widths| key_type.is_integer() && key_type.is_wide() == (*widths == Widths::Wide);
        Some(Packing {
            lines: self.slice(&described["lines"])?,
            len,
            named: number(&described["named"])?,
            scale: number(&described["scale"])?,
            widths: Widths::ALL.into_iter().find(is_named).filter(suits)?,
            low: number(&described["low"])?,
            step: Step::new(number(&described["step"])?),
            span: number(&described["span"])?,
            loops: described["loops"].as_bool()?,
        })
    }

    fn families(self, described: &Value, whole: &Part) -> Option<Families<'a>> {
        let of = |name, key_type| {
            self.part(&described[name]).filter(|part| part.has_keys() && part.table.key_type == key_type)
        };
        let (low, ipv4, ipv6) = (self.slice(&described["low"])?, of("ipv4", KeyType::U32)?, of("ipv6", KeyType::U128)?);
        let adds_up = low.len() + ipv4.table.len + ipv6.table.len == whole.table.len;
        let is_sound = adds_up && ipv4.table.len > 0 && whole.table.key_type == KeyType::U128 && !whole.has_keys();
        is_sound.then_some(Families { low, ipv4, ipv6 })
    }

    fn field(self, described: &Value, field: String) -> Option<Field<'a>> {
        let value_type = |name: &Value| ValueType::named(name.as_str()?);
        let types = described["fits"].as_array()?.iter().filter_map(value_type);
        let holders =
            types.map(type_bit).fold(NO_NONE * u16::from(!described["has_none"].as_bool()?), |all, bit| all | bit);
        let strings = Strings { text: self.slice::<u8>(&described["text"])?, starts: self.ints(&described["starts"])? };
        let count = strings.count() as u64;
        let column = Column {
            codes: self.ints(&described["codes"])?,
            reserved: number(&described["reserved"])?,
            base: number(&described["base"])?,
            dictionary: self.slice(&described["dictionary"])?,
        };
        let is_listed = |&codes: &u64| count > 0 && codes <= LISTED.0 && strings.text.len() <= LISTED.1;
        let listed = 0..count.checked_add(column.reserved).filter(is_listed).unwrap_or(0);
        let tables = ["codes", "dictionary", "text", "starts"].map(|name| self.bytes(&described[name]));
        Some(Field {
            name: described["name"].as_str()?.into(),
            mark: xxhash_rust::xxh3::xxh3_64(field.as_bytes()) << u16::BITS | u64::from(holders),
            field,
            value_type: value_type(&described["value_type"])?,
            optional: described["optional"].as_bool()?,
            holders,
            listed: listed.map(|code| column.decode(code).map_or("", |number| strings.get(number))).collect(),
            narrow: match column.codes {
                Ints::U8(codes) => (codes, &[]),
                Ints::U16(codes) => (&[], codes),
                _ => (&[], &[]),
            },
            column,
            strings,
            bytes: tables.into_iter().flatten().map(<[u8]>::len).sum(),
        })
    }

    fn map(self, described: &Value, len: usize) -> Option<(Map<'a>, Vec<Field<'a>>, usize)> {
        let columns = described["columns"].as_array()?;
        let fields = names::fields(columns.iter().map(|column| column["name"].as_str().unwrap_or_default()));
        let fields: Vec<_> =
            columns.iter().zip(fields).map(|(it, field)| self.field(it, field)).collect::<Option<_>>()?;
        let blocks = |blocks: &Value| {
            let (low, shift) = (number(&blocks["low"])?, number(&blocks["shift"])?);
            let (cuts, order) = (self.slice(&blocks["cuts"])?, self.slice(&blocks["order"])?);
            Some(Blocks { low, shift, cuts, order, marks: self.slice(&blocks["marks"])?, first_row: len })
        };
        let map = Map {
            has_ranges: described["has_ranges"].as_bool()?,
            gaps: described["has_gaps"].as_bool()?.then_some(fields.first()?.column.codes),
            resumed: self.slice(&described["resumed"])?,
            blocks: nullable(&described["blocks"], blocks)?.unwrap_or(Blocks::NONE),
            ..Map::PLAIN
        };
        Some((map, fields, number(&described["rows"]).filter(|&rows| rows <= len)?))
    }
}

pub fn contents(Frame { description, tables: bytes, .. }: Frame<'_>) -> Option<Contents<'_>> {
    let tables = Tables(Some(bytes).filter(|bytes| description["table_bytes"] == bytes.len())?);
    let whole = tables.part(&description).filter(|whole| whole.table.len > 0)?;
    let indexes = Indexes { whole, families: nullable(&description["families"], |it| tables.families(it, &whole))? };
    let map = nullable(&description["map"], |map| tables.map(map, whole.table.len).filter(|_| indexes.has_keys()))?;
    let (map, columns, rows) = map.unwrap_or((Map::PLAIN, Vec::new(), whole.table.len));
    Some(Contents { indexes, map, columns, rows, description, tables: bytes })
}
