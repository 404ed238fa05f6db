//! A batch of queries. Each is read as the table's cells were, or else as a key is printed or stored.

use super::{Fit, KeyReader, Point, Read, Reading};
use crate::cell::{
    Block, Calendar, Cell, Form, Hex, Moment, Number, Scale, Style, basic_format, split_range, what, whole_number,
};
use crate::error::quoted;
use crate::message::Message;
use bytemuck::Pod;
use rmi_opt_runtime::KeyType;
use rmi_opt_runtime::internal::KeyForm;
use rmi_opt_table::{AnyKey, Dates, Decimal, KeySchema, Kind, SourceType, Unit};
use std::ops::RangeInclusive;

/// Queries for one table.
pub struct Queries<'a> {
    pub(super) reader: KeyReader<'a>,
    /// From the table's first key to its last.
    table: RangeInclusive<AnyKey>,
    /// Whether text or bytes that are no key count as missing, and are no error.
    pub passes_over_text: bool,
    /// Whether the batch keeps its [points](Queries::points).
    pub measures: bool,
    /// In a table with groups, the number of each query's group. The caller fills it.
    pub groups: Vec<u32>,
    /// The size of a key.
    width: usize,
    /// The keys' memory, with room for the widest key after the last.
    words: Vec<u128>,
    fits: Vec<Fit>,
    points: Vec<(usize, Point)>,
}

impl<'a> Queries<'a> {
    /// An empty batch, for a table that runs over these keys.
    #[inline]
    pub fn new(schema: &'a KeySchema, table: &RangeInclusive<AnyKey>) -> Self {
        let reader = KeyReader::new(schema, table.start().key_type(), true);
        let (width, table) = (reader.key_type.bytes(), table.clone());
        let (groups, words, fits, points) = Default::default();
        Self { reader, table, passes_over_text: false, measures: false, groups, width, words, fits, points }
    }

    /// An empty batch that takes no text and rounds nothing. Numbers meet only numbers, and times only times.
    #[inline]
    pub fn exact(schema: &'a KeySchema, key_type: KeyType) -> Self {
        let zero = AnyKey::from_bits(key_type, 0);
        let mut queries = Self::new(schema, &(zero..=zero));
        (queries.reader.is_exact, queries.reader.takes_numbers) = (true, schema.kind == Kind::Number);
        queries
    }

    /// Makes room for so many queries in all.
    pub fn reserve(&mut self, count: usize) {
        self.fits.reserve(count.saturating_sub(self.fits.len()));
        self.words.resize(self.words.len().max((count * self.width).div_ceil(size_of::<u128>()) + 2), 0);
    }

    /// The key for each query. `K` is the table's type.
    pub fn keys<K: Pod>(&self) -> &[K] {
        bytemuck::cast_slice(&bytemuck::cast_slice::<_, u8>(&self.words)[..self.fits.len() * self.width])
    }

    /// How each query stands to its key.
    pub fn fits(&self) -> &[Fit] {
        &self.fits
    }

    /// Each number or time that no integer key equals, after its position in the batch.
    pub fn points(&self) -> &[(usize, Point)] {
        &self.points
    }

    /// Empties the batch.
    pub fn clear(&mut self) {
        self.fits.clear();
        self.points.clear();
        self.groups.clear();
    }

    /// Appends a query. Text is in the table's spelling, and a typed number is a key as it is stored.
    #[inline(always)]
    pub fn push(&mut self, cell: &Cell) -> Result<(), Message> {
        let Some((bits, fit)) = self.quick(cell).filter(|it| it.1 == Fit::Exact || !self.measures) else {
            return self.push_any(cell);
        };
        self.put(bits.to_le_bytes(), fit);
        Ok(())
    }

    /// The key and the fit that [`Queries::push`] would append.
    #[inline]
    pub fn key_of(&self, cell: &Cell) -> Result<(AnyKey, Fit), Message> {
        match self.quick(cell) {
            Some((bits, fit)) => Ok((AnyKey::from_bits(self.reader.key_type, bits), fit)),
            None => self.key_of_any(cell),
        }
    }

    #[inline(always)]
    fn quick(&self, cell: &Cell) -> Option<(u128, Fit)> {
        match self.reader.quick(cell) {
            Some(bits) => Some((bits, Fit::Exact)),
            None => self.reader.quick_fit(cell.form),
        }
    }

    /// How the counts of a column of times or durations become keys, if they do by a fixed scale. A date counts days.
    /// Fails for durations that the keys cannot be compared with.
    pub fn scale_of(&self, its_type: &SourceType) -> Result<Option<Scale>, Message> {
        const NO_UNIT: &str = "the keys are no durations, so their unit is not known; give counts of it, as integers";
        const MONTHS: &str =
            "months have no fixed length, so they cannot be compared with other durations; convert them";
        let schema = self.reader.schema;
        let takes_times = |has_zone| schema.kind == Kind::Time && (has_zone || schema.zone.is_none());
        Ok(match its_type {
            SourceType::Time { unit, zone } if takes_times(zone.is_some()) => unit.scale_to(schema.unit),
            SourceType::Date if takes_times(false) => Unit::DAYS.scale_to(schema.unit),
            SourceType::Duration { unit } if schema.are_durations => Some(unit.scale_to(schema.unit).ok_or(MONTHS)?),
            SourceType::Duration { .. } => return Err(NO_UNIT.into()),
            _ => None,
        })
    }

    /// Appends a cell of a column that has this [scale](Queries::scale_of). The cell of a duration is its count.
    pub fn push_scaled(&mut self, cell: &Cell, scale: Option<Scale>) -> Result<(), Message> {
        let (Form::Integer(count), Some(scale)) = (cell.form, scale) else { return self.push(cell) };
        self.push_count(count, scale);
        Ok(())
    }

    /// Appends a time or a duration, by its count and the [scale](Queries::scale_of) of its column.
    #[inline(always)]
    pub(crate) fn push_count(&mut self, count: i128, scale: Scale) {
        let (floor, is_whole) = scale.floor(count);
        if self.reader.integers.contains(&floor) && (is_whole || !self.measures) {
            return self.put(floor.to_le_bytes(), if is_whole { Fit::Exact } else { Fit::After });
        }
        self.points.extend(self.measures.then(|| (self.fits.len(), Point::of_count(count, scale))));
        let (key, fit) = self.reader.fit_integer((floor.into(), is_whole)).unwrap_or((*self.table.start(), Fit::Below));
        self.put(key.padded(), fit);
    }

    /// Whether a typed number is a key as it is stored.
    pub(crate) fn takes_numbers(&self) -> bool {
        self.reader.takes_numbers
    }

    /// Appends all of these integers at once, if the keys' type holds each. Gives whether it did. `ends` are the least
    /// and the greatest of the integers' own type.
    #[inline]
    pub(crate) fn push_all<T: Ord + Copy + Into<i128>>(
        &mut self,
        all: impl ExactSizeIterator<Item = T> + Clone,
        ends: [T; 2],
    ) -> bool {
        let is_key = |end: Option<T>| end.is_some_and(|end| self.reader.integers.contains(&end.into()));
        let are_keys =
            || ends.map(Some).into_iter().all(is_key) || is_key(all.clone().min()) && is_key(all.clone().max());
        if self.width > 8 || !are_keys() {
            return false;
        }
        let (start, end) = (self.fits.len(), self.fits.len() + all.len());
        self.reserve(end);
        self.fits.resize(end, Fit::Exact);
        if self.width == 4 {
            let slots = &mut bytemuck::cast_slice_mut::<_, u32>(&mut self.words)[start..end];
            slots.iter_mut().zip(all).for_each(|(slot, integer)| *slot = integer.into() as u32);
        } else {
            let slots = &mut bytemuck::cast_slice_mut::<_, u64>(&mut self.words)[start..end];
            slots.iter_mut().zip(all).for_each(|(slot, integer)| *slot = integer.into() as u64);
        }
        true
    }

    /// Appends a null.
    #[inline(always)]
    pub(crate) fn push_missing(&mut self) {
        self.put(self.table.start().padded(), Fit::Missing);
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
        let (key, fit) = self.key_of_any(cell)?;
        if self.measures && !matches!(fit, Fit::Exact | Fit::Missing) {
            let point = self.reading(cell)?.and_then(|reading| Point::of(reading, self.reader.schema.unit));
            self.points.extend(point.map(|point| (self.fits.len(), point)));
        }
        self.put(key.padded(), fit);
        Ok(())
    }

    fn key_of_any(&self, cell: &Cell) -> Result<(AnyKey, Fit), Message> {
        match (self.fit(cell), cell.form) {
            (Err(_), Form::String | Form::Bytes) if self.passes_over_text => Ok((*self.table.start(), Fit::Missing)),
            (fitted, _) => fitted.map_err(|why| say!("the key {} ", quoted(&cell.written())) + why),
        }
    }

    /// What a cell that is not missing stands for. `None` if the keys cannot be compared with a cell of its form.
    fn reading(&self, cell: &Cell) -> Read {
        let (reader, schema) = (&self.reader, self.reader.schema);
        Ok(match cell.form {
            _ if schema.form() != KeyForm::Plain => Some(reader.read(cell)?.ok_or_else(|| is_not(schema.kind))?),
            Form::Time(_) if schema.kind == Kind::Time => reader.read(cell)?,
            Form::String | Form::Bytes | Form::Uuid if reader.is_exact => None,
            _ if reader.is_exact && !reader.takes_numbers => None,
            Form::Bool(truth) if reader.is_exact => Some(Reading::Integer(u128::from(truth).into())),
            Form::Bytes | Form::Uuid => reader.read(cell)?,
            Form::Time(_) | Form::Bool(_) => None,
            Form::Integer(value) if !schema.writes_times_as_numbers() => Some(Reading::Integer(value.into())),
            Form::Float(value) if !schema.writes_times_as_numbers() => Some(Reading::Float(value)),
            Form::Numeral if !schema.writes_times_as_numbers() => {
                Number::parse(&cell.text(), Decimal::Point).map(Reading::Number)
            }
            _ => Some(self.read_text(&cell.text(), cell.decimal(schema.decimal))?),
        })
    }

    pub(super) fn fit(&self, cell: &Cell) -> Result<(AnyKey, Fit), Message> {
        let (reader, schema) = (&self.reader, self.reader.schema);
        let reading = match cell.form {
            Form::Missing => return Ok((*self.table.start(), Fit::Missing)),
            Form::Float(value) if value.is_nan() => return Ok((*self.table.start(), Fit::Missing)),
            Form::Numeral
                if reader.is_exact
                    && !reader.key_type.is_integer()
                    && let Some(fitted) = reader.floor_of_digits(&cell.text()) =>
            {
                return Ok(fitted);
            }
            _ => self.reading(cell)?,
        };
        reading.and_then(|reading| reader.fit(reading)).ok_or_else(|| {
            let what = match cell.form {
                Form::Time(_) => "a time",
                Form::Bytes | Form::Uuid => "binary",
                Form::Bool(_) => "a boolean",
                Form::Integer(_) | Form::Float(_) | Form::Numeral => "a number",
                _ if reader.is_exact => "text",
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
        // A link-local address may name its interface, as in `fe80::1%eth0`.
        let unscoped = || text.split_once('%').map(|it| it.0).filter(|it| it.contains(':') && !text.contains('/'));
        let as_address = || Block::parse(unscoped().unwrap_or(text)).map(Reading::Address);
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
            Kind::Hex | Kind::Text => reader.read_text(text, decimal)?,
        };
        match reading {
            Some(Reading::Address(Block { has_prefix: true, .. })) => Err(RANGE.into()),
            Some(reading) if reader.is_rounded(reading) => Err("is in scientific notation; give all its digits".into()),
            Some(reading) => Ok(reading),
            None if split_range(text).1.is_some() => Err(RANGE.into()),
            None if schema.kind == Kind::Number && Number::is_one(text) => {
                Err(format!("does not have the table's decimal mark, which is a {}; correct it", schema.decimal).into())
            }
            None => Err(is_not(schema.kind)),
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

fn is_not(kind: Kind) -> Message {
    say!("is not {}, as this table's keys are; correct it", what(kind))
}
