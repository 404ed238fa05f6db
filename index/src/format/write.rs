//! Laying a draft out, and writing it without holding any table that it does not hold already.

use super::blocks::Blocks;
use super::contents::{Draft, NO_NONE, Part, type_bit};
use super::pack::{Packing, width};
use super::{ALIGNMENT, HEADER, MAGIC, VERSION};
use rmi_opt_runtime::internal::{Lens, Origin, RawColumn, Value as FieldValue, ValueType};
use rmi_opt_runtime::v3::{self};
use rmi_opt_table::{Keys, Layer, Named};
use serde_json::{Value, json};
use std::io::{self, Write};
use std::rc::Rc;
use xxhash_rust::xxh3::Xxh3;

/// The bytes that are written at a time.
const PIECE: usize = 1 << 16;

type Writer<'a> = Box<dyn Fn(&mut dyn Write) -> io::Result<()> + 'a>;

/// A file's description, and what writes each of its tables.
#[derive(Default)]
pub struct Layout<'a> {
    description: Value,
    /// Each with its size.
    tables: Vec<(usize, Writer<'a>)>,
    table_bytes: usize,
}

impl<'a> Layout<'a> {
    pub fn of(draft: &'a Draft) -> Self {
        let mut layout = Self::default();
        let mut description = layout.part(&draft.indexes.whole);
        description["families"] = json!(draft.indexes.families.as_ref().map(|families| json!({
            "low": layout.keys(Keys::of(families.low)),
            "ipv4": layout.part(&families.ipv4),
            "ipv6": layout.part(&families.ipv6),
        })));
        description["map"] = json!((!draft.columns.is_empty()).then(|| layout.map(draft)));
        description["table_bytes"] = layout.table_bytes.into();
        Self { description: merged(description, &draft.about), ..layout }
    }

    /// The size of the file.
    pub fn len(&self) -> usize {
        (HEADER + self.description.to_string().len()).next_multiple_of(ALIGNMENT) + self.table_bytes + size_of::<u64>()
    }

    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        framed(&self.description, out, |out| {
            self.tables.iter().try_for_each(|(len, write)| write(out).and_then(|()| pad(*len, out)))
        })
    }

    /// Adds a table of `len` entries, and gives what names it.
    fn table(&mut self, width: usize, len: usize, write: Writer<'a>) -> Value {
        let named = json!({ "at": self.table_bytes, "width": width, "len": len });
        self.table_bytes += (width * len).next_multiple_of(ALIGNMENT);
        self.tables.push((width * len, write));
        named
    }

    fn bytes(&mut self, width: usize, bytes: &'a [u8]) -> Value {
        self.table(width, bytes.len() / width, Box::new(move |out| out.write_all(bytes)))
    }

    fn keys(&mut self, keys: Keys<'a>) -> Value {
        self.bytes(keys.key_type().bytes(), keys.as_bytes())
    }

    /// A table of the low `width` bytes of `entry(i)` for each `i` below `len`.
    fn numbers(&mut self, width: usize, len: usize, entry: impl Fn(usize) -> u64 + 'a) -> Value {
        let write = move |out: &mut dyn Write| {
            let mut piece = vec![0; PIECE + size_of::<u64>()];
            (0..len).step_by(PIECE / width).try_for_each(|first| {
                let count = (len - first).min(PIECE / width);
                // Each entry's upper bytes are overwritten by the next.
                (0..count).for_each(|i| piece[i * width..][..8].copy_from_slice(&entry(first + i).to_le_bytes()));
                out.write_all(&piece[..count * width])
            })
        };
        self.table(width, len, Box::new(write))
    }

    fn part(&mut self, part: &Part<'a>) -> Value {
        let mut field = |(name, value): (String, FieldValue<'a>)| {
            let mut table = |width| self.bytes(width, value.table().unwrap_or_default());
            let value = match value {
                FieldValue::U8(number) => json!({ "u8": number }),
                FieldValue::U32(number) => json!({ "u32": number }),
                FieldValue::U64(number) => json!({ "u64": number }),
                FieldValue::F64(number) => json!({ "f64_bits": number.to_bits() }),
                FieldValue::Ints(ints) => json!({ "ints": table(ints.width()) }),
                FieldValue::Slice(ints) => json!({ "slice": table(ints.width()) }),
            };
            json!([name, value])
        };
        let layer = |Layer { name, fields }| json!([name, fields.into_iter().map(&mut field).collect::<Value>()]);
        let layers: Value = part.model.layers().into_iter().map(layer).collect();
        json!({
            "config": part.config.to_string(),
            "searches": [part.single.name(), part.batch.name()],
            "key_type": part.table.key_type.name(),
            "len": part.table.len,
            "fingerprint": part.table.fingerprint,
            "checksum": part.table.checksum,
            "layers": layers,
            "lens": (part.lens != Lens::LEADING).then(|| json!([format!("{:x}", part.lens.low), part.lens.shift])),
            "keys": part.keys.filter(|_| part.packing.is_none()).map(|keys| self.keys(keys)),
            "packing": part.packing.map(|packing| self.packing(packing)),
        })
    }

    fn packing(&mut self, packing: v3::Packing<'a>) -> Value {
        let v3::Packing { lines, named, scale, widths, low, step, span, loops, .. } = packing;
        json!({
            "lines": self.bytes(size_of::<rmi_opt_runtime::internal::Words>(), bytemuck::cast_slice(lines)),
            "named": named,
            "scale": scale,
            "bits": [widths.value_bits(), widths.lane_bits()],
            "low": low,
            "step": step.size(),
            "span": span,
            "loops": loops,
        })
    }

    fn map(&mut self, draft: &'a Draft) -> Value {
        let (origins, len) = (draft.origins.unwrap_or_default(), draft.indexes.whole.table.len);
        let count = |of: Origin| origins.iter().filter(|&&origin| origin == of as u8).count();
        let (gaps, resumed) = (count(Origin::Gap), count(Origin::Resumed));
        let blocks = draft.origins.and_then(|origins| Blocks::of(&draft.indexes, origins));
        let again: Rc<[u32]> = blocks.as_ref().map_or(&[][..], |blocks| &blocks.rows).into();
        let column = |(i, &column)| self.column(column, if i == 0 && gaps > 0 { origins } else { &[] }, again.clone());
        let columns: Value = draft.columns.iter().enumerate().map(column).collect();

        let is_resumed = |&origin: &u8| origin == Origin::Resumed as u8;
        let words = origins.iter().rposition(is_resumed).map_or(0, |last| last / 64 + 1);
        let word = move |i: usize| {
            origins[64 * i..].iter().take(64).rev().fold(0, |all, it| all << 1 | u64::from(is_resumed(it)))
        };
        json!({
            "rows": len - gaps - resumed,
            "has_ranges": draft.origins.is_some(),
            "has_gaps": gaps > 0,
            "resumed": self.numbers(8, words, word),
            "blocks": blocks.map(|Blocks { low, shift, cuts, order, marks, .. }| {
                json!({ "low": low, "shift": shift, "cuts": self.numbers(4, cuts.len(), move |i| cuts[i].into()), "order": self.numbers(4, order.len(), move |i| order[i].into()), "marks": self.numbers(8, marks.len(), move |i| marks[i]) })
            }),
            "columns": columns,
        })
    }

    /// `gaps` is empty, unless this column is to mark them. The codes of the rows `again` follow those of all.
    fn column(&mut self, column: RawColumn<'a>, gaps: &'a [u8], again: Rc<[u32]>) -> Value {
        let (packing, len) = (Rc::new(Packing::new(column, gaps)), column.cells.len());
        let fits = ValueType::ALL.into_iter().filter(|entry| packing.holders & type_bit(entry.1) != 0);
        let (of_codes, of_dictionary, rows) = (packing.clone(), packing.clone(), len + again.len());
        let starts = if column.value_type == ValueType::Str { column.ends.len() + 1 } else { 0 };
        json!({
            "name": column.name,
            "value_type": column.value_type.to_string(),
            "optional": !column.missing.is_empty(),
            "fits": fits.map(|entry| entry.0).collect::<Value>(),
            "has_none": packing.holders & NO_NONE == 0,
            "reserved": packing.reserved,
            "base": packing.base,
            "codes": self.numbers(packing.width, rows, move |row| {
                of_codes.code(row.checked_sub(len).map_or(row, |slot| again[slot] as usize))
            }),
            "dictionary": self.numbers(8, packing.dictionary.len(), move |i| of_dictionary.dictionary[i]),
            "text": self.bytes(1, column.text.as_bytes()),
            "starts": self.numbers(width(column.text.len() as u64), starts, move |i| {
                i.checked_sub(1).map_or(0, |before| column.ends[before])
            }),
        })
    }
}

/// A description with the fields of `about` too.
pub fn merged(mut description: Value, about: &Value) -> Value {
    about.as_object().into_iter().flatten().for_each(|(name, value)| description[name] = value.clone());
    description
}

fn pad(written: usize, out: &mut dyn Write) -> io::Result<()> {
    out.write_all(&[0; ALIGNMENT][..written.wrapping_neg() % ALIGNMENT])
}

/// Writes a header, a description, what `tables` writes, and the checksum of it all.
pub fn framed(
    description: &Value,
    out: &mut dyn Write,
    tables: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let (description, mut summed) = (description.to_string(), Summed(out, Xxh3::new()));
    let start =
        [MAGIC, &VERSION.to_le_bytes(), &(description.len() as u64).to_le_bytes(), description.as_bytes()].concat();
    summed.write_all(&start)?;
    pad(start.len(), &mut summed)?;
    tables(&mut summed)?;
    summed.0.write_all(&summed.1.digest().to_le_bytes())
}

/// Hashes what passes through it, in pieces that are still in the cache when they are written.
struct Summed<'a>(&'a mut dyn Write, Xxh3);

impl Write for Summed<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let piece = &bytes[..bytes.len().min(4 * PIECE)];
        self.1.update(piece);
        self.0.write_all(piece).map(|()| piece.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}
