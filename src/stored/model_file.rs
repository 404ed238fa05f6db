//! The model file: a magic string, a version, a JSON description, the tables, and a checksum of it all.

use super::files::MODEL_MAGIC as MAGIC;
use super::{Saved, Style, map};
use crate::{Error, Result};
use rmi_opt_input::{Dates, KeyColumn, Meaning, parse_key_type};
use rmi_opt_optimizer::{AnyModel, Arena, Layer, MAX_KEYS, Named, Parameters, Trained, Words};
use rmi_opt_runtime::internal::Value;
use rmi_opt_runtime::v2::{BatchSearch, Identity, Lens, Search};
use serde::{Deserialize, Serialize};
use std::io::{self, Write};
use std::path::Path;
use xxhash_rust::xxh3::{Xxh3, xxh3_64};

const VERSION: u16 = 2;

#[derive(Serialize, Deserialize)]
struct Description {
    config: String,
    searches: [String; 2],
    key_type: String,
    len: u64,
    fingerprint: u64,
    checksum: u64,
    layers: Vec<(String, Vec<(String, Stored)>)>,
    /// Since format 2: the low end in hex, and the shift.
    #[serde(default)]
    lens: Option<(String, u8)>,
    /// Since format 2.
    #[serde(default)]
    meaning: Option<Spelling>,
    /// Since format 2.
    #[serde(default)]
    map: Option<map::Description>,
    embeds_keys: bool,
    origin: Vec<String>,
    style: Style,
}

/// How the keys were written, in the words of `--as` and `--unit`.
#[derive(Serialize, Deserialize)]
struct Spelling {
    kind: String,
    unit: String,
    /// One of [`DATES`], or else a `--date-format`.
    dates: String,
}

const DATES: [(&str, Dates); 4] = [
    ("unambiguous", Dates::Unambiguous),
    ("day first", Dates::DayFirst),
    ("month first", Dates::MonthFirst),
    ("epoch", Dates::Epoch),
];

impl Spelling {
    fn of(Meaning { kind, unit, dates }: &Meaning) -> Self {
        let dates = match dates {
            Dates::Format(format) => format.clone(),
            named => DATES.iter().filter(|entry| entry.1 == *named).map(|entry| entry.0).collect(),
        };
        Self { kind: kind.to_string(), unit: unit.to_string(), dates }
    }

    fn meaning(self) -> Option<Meaning> {
        let dates =
            DATES.into_iter().find(|entry| entry.0 == self.dates).map_or(Dates::Format(self.dates), |entry| entry.1);
        Some(Meaning { kind: self.kind.parse().ok()?, unit: self.unit.parse().ok()?, dates })
    }
}

/// A field. A table's entries follow the description, in order.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Stored {
    U8(u8),
    U32(u32),
    U64(u64),
    F64Bits(u64),
    Ints { width: usize, len: usize },
    Slice { width: usize, len: usize },
}

impl Stored {
    fn of(value: Value) -> Self {
        match value {
            Value::U8(value) => Self::U8(value),
            Value::U32(value) => Self::U32(value),
            Value::U64(value) => Self::U64(value),
            Value::F64(value) => Self::F64Bits(value.to_bits()),
            Value::Ints(ints) => Self::Ints { width: ints.width(), len: ints.len() },
            Value::Slice(ints) => Self::Slice { width: ints.width(), len: ints.len() },
        }
    }

    /// The field again. A table's entries are taken from the start of `tables`.
    fn value<'a>(&self, tables: &mut &[u8], arena: &'a Arena) -> Option<Value<'a>> {
        Some(match *self {
            Self::U8(value) => Value::U8(value),
            Self::U32(value) => Value::U32(value),
            Self::U64(value) => Value::U64(value),
            Self::F64Bits(bits) => Value::F64(f64::from_bits(bits)),
            Self::Ints { width, len } => Value::Ints(arena.ints(take_table(tables, width, len)?)),
            Self::Slice { width, len } => Value::Slice(arena.ints(take_table(tables, width, len)?)),
        })
    }
}

fn take_table(tables: &mut &[u8], width: usize, len: usize) -> Option<Words> {
    let bytes = tables.split_off(..width.checked_mul(len)?)?;
    matches!(width, 2 | 4 | 8).then(|| Words::from_bytes(width, bytes))
}

pub fn write(model: &Saved, out: &mut dyn Write) -> io::Result<()> {
    let (trained, layers) = (&model.trained, model.trained.model().layers());
    let mut tables: Vec<&[u8]> =
        layers.iter().flat_map(|layer| &layer.fields).filter_map(|field| field.1.table()).collect();
    let stored =
        |Layer { name, fields }| (name, fields.into_iter().map(|(name, value)| (name, Stored::of(value))).collect());
    let layers = layers.into_iter().map(stored).collect();
    tables.extend(model.keys.as_ref().map(KeyColumn::as_bytes));
    let (map, rows) = model.map.as_ref().map(map::stored).unzip();
    tables.extend(rows.as_deref());
    let description = serde_json::to_vec(&Description {
        config: trained.config.to_string(),
        searches: [trained.single.name(), trained.batch.name()],
        key_type: trained.table.key_type.to_string(),
        len: trained.table.len as u64,
        fingerprint: trained.table.fingerprint,
        checksum: trained.table.checksum,
        layers,
        lens: (trained.lens != Lens::LEADING).then(|| (format!("{:x}", trained.lens.low), trained.lens.shift)),
        meaning: Some(Spelling::of(&model.meaning)),
        map,
        embeds_keys: model.keys.is_some(),
        origin: model.origin.clone(),
        style: model.style.clone(),
    })?;
    let mut hasher = Xxh3::new();
    let (version, len) = (VERSION.to_le_bytes(), (description.len() as u64).to_le_bytes());
    for part in [MAGIC, &version, &len, &description].into_iter().chain(tables) {
        hasher.update(part);
        out.write_all(part)?;
    }
    out.write_all(&hasher.digest().to_le_bytes())
}

/// Whether the file starts as a model does.
pub fn is_model(path: &Path) -> io::Result<bool> {
    let mut start = Vec::new();
    io::Read::read_to_end(&mut io::Read::take(std::fs::File::open(path)?, MAGIC.len() as u64), &mut start)?;
    Ok(start == MAGIC)
}

pub fn read(path: &Path) -> Result<Saved> {
    // A table given in a model's place may be huge, so it is not read.
    let other = path.is_file() && !is_model(path).map_err(Error::reading(path))?;
    parse(&if other { Vec::new() } else { std::fs::read(path).map_err(Error::reading(path))? }, path)
}

pub fn parse(bytes: &[u8], path: &Path) -> Result<Saved> {
    let damaged = |why: &str| Error::Damaged {
        path: path.into(),
        reason: format!("{why}; make it again with `rmi-opt train --save`"),
    };
    let rest = bytes.strip_prefix(MAGIC).ok_or_else(|| damaged("not an rmi-opt model"))?;
    if let Some(version) =
        rest.first_chunk().map(|version| u16::from_le_bytes(*version)).filter(|&version| version > VERSION)
    {
        return Err(Error::NewerFormat { path: path.into(), version: version.into() });
    }
    let checked = bytes.split_last_chunk().filter(|(body, sum)| xxh3_64(body) == u64::from_le_bytes(**sum));
    let (body, _) = checked.ok_or_else(|| damaged("the model is damaged or truncated: its checksum is wrong"))?;
    body.get(MAGIC.len()..)
        .and_then(contents)
        .ok_or_else(|| damaged("the model is damaged, or of a kind that needs a newer rmi-opt"))
}

/// Format 1 named a batch's search as it did a single lookup's.
fn batch_of_format_1(name: &str) -> Option<BatchSearch> {
    Search::from_name(name).map(BatchSearch::of_format_1)
}

fn contents(bytes: &[u8]) -> Option<Saved> {
    let (version, bytes) = bytes.split_first_chunk()?;
    let version = u16::from_le_bytes(*version);
    let (len, rest) = bytes.split_first_chunk()?;
    let (description, mut rest) = rest.split_at_checked(u64::from_le_bytes(*len).try_into().ok()?)?;
    let description: Description = serde_json::from_slice(description).ok()?;
    let parameters = Parameters::try_new(|arena| {
        let mut layers = Vec::new();
        for (name, stored) in description.layers {
            let fields = stored.into_iter().map(|(name, field)| Some((name, field.value(&mut rest, arena)?)));
            layers.push(Layer { name, fields: fields.collect::<Option<_>>().ok_or(())? });
        }
        AnyModel::restore(&layers).ok_or(())
    });
    let key_type = parse_key_type(&description.key_type).ok()?;
    let len = usize::try_from(description.len).ok().filter(|_| (1..=MAX_KEYS).contains(&description.len))?;
    let keys = if description.embeds_keys {
        Some(KeyColumn::copied(key_type, rest.split_off(..len.checked_mul(key_type.bytes())?)?).ok()?)
    } else {
        None
    };
    let map = match description.map {
        Some(map) => Some(map::restored(map, len, &mut rest).filter(|_| keys.is_some())?),
        None => None,
    };
    let identity = Identity { key_type, len, fingerprint: description.fingerprint, checksum: description.checksum };
    let [single, batch] = description.searches;
    let (single, batch) = (
        Search::from_name(&single)?,
        if version == 1 { batch_of_format_1(&batch)? } else { BatchSearch::from_name(&batch)? },
    );
    let trained = Trained {
        config: description.config.parse().ok()?,
        parameters: parameters.ok()?,
        single,
        batch,
        table: identity,
        lens: description.lens.map_or(Some(Lens::LEADING), |(low, shift)| {
            Some(Lens { low: u128::from_str_radix(&low, 16).ok()?, shift })
        })?,
    };
    let meaning = description.meaning.map_or(Some(Meaning::default()), Spelling::meaning)?;
    rest.is_empty().then_some(Saved {
        trained,
        origin: description.origin,
        meaning,
        keys,
        map,
        style: description.style,
    })
}
