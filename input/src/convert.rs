//! The fourth stage: one pass that converts all the columns under their schema.

use crate::cell::{Cell, Form, Number, Style, split_range};
use crate::dataset::ends::RangeReader;
use crate::error::{Error, Note, quoted};
use crate::message::Message;
use crate::options::ReadOptions;
use crate::rows::Files;
use crate::schema::{KeyReader, push_name, value_bits};
use crate::survey::Conversion;
use rmi_opt_runtime::internal::{MAX_KEYS, ValueType};
use rmi_opt_table::layout::{Ends, Namer, RawColumn, ValueWriter};
use rmi_opt_table::{Buffer, Decimal, Kind, ValueSchema};
use std::hash::BuildHasher;

/// What a table has beside its keys, in the order of its files.
#[derive(Default)]
pub struct BesideKeys {
    /// The rows of each file.
    pub lengths: Vec<usize>,
    pub values: Vec<RawColumn>,
    pub ends: Option<Ends>,
    pub groups: Option<RowGroups>,
    /// A hash of each key's spelling, if keys that are written differently may have become one.
    pub spellings: Buffer,
}

/// The group of each row.
pub struct RowGroups {
    /// The headers of the columns that name the groups.
    pub by: Vec<String>,
    /// The groups' names.
    pub namer: Namer,
    /// The number of each row's group, as `u32`.
    pub numbers: Buffer,
}

/// What one piece of rows becomes.
#[derive(Default)]
struct Converted {
    keys: Vec<u8>,
    ends: Vec<u8>,
    spellings: Vec<u64>,
    values: Vec<ValueWriter>,
    /// Each row's group, as the piece's own `namer` numbers it.
    groups: Vec<u32>,
    namer: Namer,
    name: Vec<u8>,
}

impl Converted {
    fn push_group(&mut self, cells: &[Cell]) -> Result<(), Error> {
        if cells.iter().any(Cell::is_null) {
            return Err("its group has no name; fill that in. `--skip-empty` passes over such rows".into());
        }
        self.name.clear();
        cells.iter().try_for_each(|cell| push_name(&mut self.name, cell))?;
        self.groups.push(self.namer.number(&self.name));
        Ok(())
    }
}

/// Gives the keys, and the rest.
pub fn convert(
    files: &Files,
    conversion: &Conversion,
    options: &ReadOptions,
) -> Result<(Buffer, BesideKeys, Vec<Note>), Error> {
    let (sheet, work, first_value) = (&files.sheets[0], files.work, options.first_value());
    let has_ends = options.end.is_some() || conversion.has_ranges && !options.values.is_empty();
    let (keys, label) =
        (KeyReader::new(&conversion.schema.key, conversion.key_type, false), sheet.names.label(sheet.used[0]));
    let reader = RangeReader { keys, empty_end: options.empty_end, label };
    let (width, is_map, as_number) =
        (conversion.key_type.bytes(), !options.values.is_empty(), options.kind == Some(Kind::Number));
    // Whoever names a float type has asked for rounding. In a map that would lose a row, so it takes `--as number` too.
    let allows_rounding = conversion.key_type.is_integer() || options.key_type.is_some() && (as_number || !is_map);
    let by_text = is_map && !as_number;
    let has_spellings = conversion.may_merge && (by_text || !allows_rounding && !has_ends);

    let types = || conversion.value_types.iter().copied();
    let mut values = Vec::from_iter(types().map(|value_type| ValueWriter::new(value_type, work)));
    let ([mut keys, mut ends, mut spellings, mut groups], mut rows) = ([(); 4].map(|()| work.spill()), 0);
    let (mut namer, first_name) = (Namer::default(), options.first_name());
    let tallies = files.scan(
        || Converted { values: types().map(ValueWriter::part).collect(), ..Converted::default() },
        |piece, _, cells| {
            let len = piece.keys.len() + width;
            match (!has_ends).then(|| reader.keys.quick(&cells[0])).flatten() {
                Some(bits) => piece.keys.extend(bits.to_le_bytes()),
                None => {
                    let (key, end) = reader.range(&cells[0], cells[..first_value].get(1), has_ends)?;
                    piece.keys.extend(key.padded());
                    end.iter().for_each(|end| end.write(conversion.key_type, &mut piece.ends));
                }
            }
            piece.keys.truncate(len);
            piece.spellings.extend(has_spellings.then(|| spelling(&cells[0], conversion.schema.key.decimal, by_text)));
            if first_name < cells.len() {
                piece.push_group(&cells[first_name..])?;
            }
            let mut columns = piece.values.iter_mut().zip(&conversion.schema.values).zip(&cells[first_value..]);
            columns.try_for_each(|((writer, schema), cell)| push_value(writer, schema, cell))
        },
        |piece| {
            rows += (piece.keys.len() / width) as u64;
            if rows > MAX_KEYS {
                return Err(format!("it has more than {MAX_KEYS} keys, the limit; split it").into());
            }
            keys.push(&piece.keys)?;
            ends.push(&piece.ends)?;
            spellings.push(bytemuck::cast_slice(&piece.spellings))?;
            let own = Vec::from_iter((0..piece.namer.count()).map(|group| piece.namer.names().get(group)));
            let numbers = namer.numbers(&own);
            groups
                .push(bytemuck::cast_slice(&Vec::from_iter(piece.groups.iter().map(|&own| numbers[own as usize]))))?;
            Ok(values.iter_mut().zip(piece.values).try_for_each(|(all, piece)| all.append(piece))?)
        },
    )?;
    let name = |column: usize| sheet.names.get(column).map_or_else(|| format!("column{}", column + 1), String::from);
    let values =
        values.into_iter().zip(&sheet.used[first_value..]).map(|(writer, &column)| writer.finish(name(column), false));
    let (by, numbers) = (Vec::from_iter(sheet.used[first_name..].iter().map(|&column| name(column))), groups.finish()?);
    let beside = BesideKeys {
        lengths: tallies.iter().map(|tally| tally.rows).collect(),
        values: values.collect::<Result<_, _>>()?,
        ends: has_ends.then_some(Ends(conversion.key_type, ends.finish()?)),
        groups: (!by.is_empty()).then_some(RowGroups { by, namer, numbers }),
        spellings: spellings.finish()?,
    };
    Ok((keys.finish()?, beside, files.notes(&tallies)))
}

#[inline(always)]
fn push_value(writer: &mut ValueWriter, schema: &ValueSchema, cell: &Cell) -> Result<(), Error> {
    let value_type = writer.value_type;
    let is_trimmed =
        || cell.raw.first().is_some_and(u8::is_ascii_graphic) && cell.raw.last().is_some_and(u8::is_ascii_graphic);
    let bits = match cell.form {
        _ if value_type != ValueType::Str => {
            value_bits(schema, cell, value_type).ok_or_else(|| no_value(cell, value_type))?
        }
        Form::Missing => None,
        _ => {
            let written = if cell.is_text() && is_trimmed() { None } else { Some(cell.written()) };
            let string = written.as_ref().map_or(&*cell.raw, |text| text.as_bytes());
            cell.check()?;
            Some(writer.number(string)?)
        }
    };
    Ok(writer.push(bits)?)
}

#[cold]
fn no_value(cell: &Cell, value_type: ValueType) -> Message {
    let value = quoted(&cell.written());
    let cure = "correct it, or give `--value` another type, such as :str";
    cell.check().err().unwrap_or_else(|| say!("the value {} is no {}; ", value, value_type) + cure)
}

/// A hash of how a number is written, or without `by_text` of its exact value. Hex numbers go by their value.
fn spelling(cell: &Cell, decimal: Decimal, by_text: bool) -> u64 {
    let (hasher, text) = (foldhash::quality::FixedState::default(), cell.text());
    let start = split_range(&text).0;
    match Number::parse(start, cell.decimal(decimal)) {
        Some(number) if !number.is_cut && (!by_text || number.style == Style::Hex) => {
            hasher.hash_one(number.significant())
        }
        _ => hasher.hash_one(start),
    }
}
