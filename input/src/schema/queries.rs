//! A batch of queries. Each is read as the table's cells were, or else as a key is printed or stored.

use super::{Fit, KeyReader, KeySchema, Read, Reading};
use crate::cell::{
    Block, Cell, Dates, Form, Hex, Moment, Number, Style, basic_format, split_range, what, whole_number,
};
use crate::error::quoted;
use crate::keys::AnyKey;
use crate::message::Message;
use crate::options::{Decimal, Kind};
use bytemuck::Pod;
use std::ops::RangeInclusive;

/// Queries for one table.
pub struct Queries<'a> {
    reader: KeyReader<'a>,
    /// From the table's first key to its last.
    table: &'a RangeInclusive<AnyKey>,
    /// The size of a key.
    width: usize,
    /// The keys' memory, with room for the widest key after the last.
    words: Vec<u128>,
    fits: Vec<Fit>,
}

impl<'a> Queries<'a> {
    /// An empty batch, for a table that runs over these keys.
    pub fn new(schema: &'a KeySchema, table: &'a RangeInclusive<AnyKey>) -> Self {
        let reader = KeyReader::new(schema, table.start().key_type(), true);
        Self { width: reader.key_type.bytes(), reader, table, words: Vec::new(), fits: Vec::new() }
    }

    /// The key for each query. `K` is the table's type.
    pub fn keys<K: Pod>(&self) -> &[K] {
        bytemuck::cast_slice(&bytemuck::cast_slice::<_, u8>(&self.words)[..self.fits.len() * self.width])
    }

    /// How each query stands to its key.
    pub fn fits(&self) -> &[Fit] {
        &self.fits
    }

    /// Empties the batch.
    pub fn clear(&mut self) {
        self.fits.clear();
    }

    /// Appends a query. Text is in the table's spelling, and a typed number is a key as it is stored.
    #[inline(always)]
    pub fn push(&mut self, cell: &Cell) -> Result<(), Message> {
        let Some(bits) = self.reader.quick(cell) else { return self.push_any(cell) };
        self.put(bits.to_le_bytes(), Fit::Exact);
        Ok(())
    }

    /// `bytes` starts with a key. The next one overwrites the rest.
    #[inline(always)]
    fn put<const N: usize>(&mut self, bytes: [u8; N], fit: Fit) {
        let at = self.fits.len() * self.width;
        if size_of_val(&self.words[..]) < at + N {
            self.words.resize(2 * self.words.len() + 2, 0);
        }
        bytemuck::cast_slice_mut(&mut self.words)[at..at + N].copy_from_slice(&bytes);
        self.fits.push(fit);
    }

    #[inline(never)]
    fn push_any(&mut self, cell: &Cell) -> Result<(), Message> {
        let (key, fit) = self.fit(cell).map_err(|why| say!("the key {} ", quoted(&cell.written())) + why)?;
        self.put(key.padded(), fit);
        Ok(())
    }

    fn fit(&self, cell: &Cell) -> Result<(AnyKey, Fit), Message> {
        let (reader, schema) = (&self.reader, self.reader.schema);
        let reading = match cell.form {
            Form::Missing => return Ok((*self.table.start(), Fit::Below)),
            Form::Float(value) if value.is_nan() => return Ok((*self.table.start(), Fit::Below)),
            Form::Bytes | Form::Uuid => reader.read(cell)?,
            Form::Time(_) if schema.kind == Kind::Time => reader.read(cell)?,
            Form::Time(_) | Form::Bool(_) => None,
            Form::Integer(value) if !schema.writes_times_as_numbers() => Some(Reading::Integer(value.into())),
            Form::Float(value) if !schema.writes_times_as_numbers() => Some(Reading::Float(value)),
            Form::Numeral if !schema.writes_times_as_numbers() => {
                Number::parse(&cell.text(), Decimal::Point).map(Reading::Number)
            }
            _ => Some(self.read_text(&cell.text(), cell.decimal(schema.decimal))?),
        };
        reading.and_then(|reading| reader.fit(reading)).ok_or_else(|| {
            let what = match cell.form {
                Form::Time(_) => "a time",
                Form::Bytes | Form::Uuid => "binary",
                Form::Bool(_) => "a boolean",
                Form::Integer(_) | Form::Float(_) | Form::Numeral => "a number",
                _ => "of another kind",
            };
            let (key_type, meaning) = (reader.key_type, schema.describe(reader.key_type).map(|it| format!(" ({it})")));
            say!(
                "is {}, but the table's keys are {}{}; convert it to one of those",
                what,
                key_type,
                meaning.unwrap_or_default()
            )
        })
    }

    fn read_text(&self, text: &str, decimal: Decimal) -> Result<Reading, Message> {
        const RANGE: &str = "is a range or a network; give one key";
        let (reader, schema) = (&self.reader, self.reader.schema);
        let as_hex = |hex: Hex| hex.key(reader.key_type).map(Reading::Key);
        let as_address = || Block::parse(text).map(Reading::Address);
        let as_stored = || whole_number(text).map(|number| Reading::Integer(number.into()));
        let reading = match schema.kind {
            Kind::Time => self.read_time(text, decimal)?,
            // Bare keys have no spelling of their own. Bytes are always hex, and numbers are often addresses.
            Kind::Number if reader.key_type.is_array() => Hex::parse(text).map(as_hex).transpose()?,
            Kind::Number => match reader.read_text(text, decimal)?.or_else(as_address) {
                None => {
                    Hex::parse(text).filter(|hex| hex.is_grouped && hex.digits.len() == 32).map(as_hex).transpose()?
                }
                reading => reading,
            },
            Kind::Ip => as_address().or_else(as_stored),
            Kind::Uuid => reader.read_text(text, decimal)?.or_else(as_stored),
            Kind::Hex => reader.read_text(text, decimal)?,
        };
        match reading {
            Some(Reading::Address(Block { has_prefix: true, .. })) => Err(RANGE.into()),
            Some(reading) if reader.is_rounded(reading) => Err("is in scientific notation; give all its digits".into()),
            Some(reading) => Ok(reading),
            None if split_range(text).1.is_some() => Err(RANGE.into()),
            None if schema.kind == Kind::Number && Number::is_one(text) => {
                Err(format!("does not have the table's decimal mark, which is a {}; correct it", schema.decimal).into())
            }
            None => Err(format!("is not {}, as this table's keys are; correct it", what(schema.kind)).into()),
        }
    }

    /// A time in the table's spelling, in ISO 8601, or as its count. A number that reads both ways is a time as the table
    /// would read it, and is refused if the table's keys suggest that the count was meant.
    fn read_time(&self, text: &str, decimal: Decimal) -> Read {
        let (reader, schema) = (&self.reader, self.reader.schema);
        let (spelt, is_numeric) = (reader.read_text(text, decimal), schema.writes_times_as_numbers());
        let Some(count) = Number::parse(text, decimal).filter(|number| number.style != Style::Nan).map(Reading::Number)
        else {
            return match (spelt, Moment::parse(text, &Dates::Unambiguous)) {
                (Ok(None), Some(moment)) => reader.time(moment),
                (spelt, _) => spelt,
            };
        };
        let is_within = |reading| reader.fit(reading).is_some_and(|(key, _)| self.table.contains(&key));
        match if is_numeric || basic_format(text).is_some() { spelt } else { Ok(None) } {
            Ok(Some(time)) if !is_within(count) || is_numeric && is_within(time) => Ok(Some(time)),
            Ok(Some(_)) => {
                Err(format!("may be a time, or a count of {}; write it in ISO 8601", schema.unit.in_words()).into())
            }
            Err(why) if schema.dates != Dates::Epoch && !is_within(count) => Err(why),
            _ => Ok(Some(count)),
        }
    }
}
