//! A row's key, and where its range stops.

use crate::cell::{Block, Cell, Form, Number, PAST_IPV4, Style, split_range, whole_number, why_not};
use crate::error::{Error, quoted};
use crate::message::Message;
use crate::options::EmptyEnd;
use crate::schema::{KeyReader, Read, Reading};
use rmi_opt_runtime::KeyType;
use rmi_opt_table::layout::{RangeEnd, ipv4_keys};
use rmi_opt_table::{AnyKey, Kind};

/// Reads the keys of a table's rows.
pub struct RangeReader<'a> {
    pub keys: KeyReader<'a>,
    pub empty_end: Option<EmptyEnd>,
    /// The key column, for messages.
    pub label: String,
}

impl RangeReader<'_> {
    /// A row's key, from its `cell`. If `needs_end`, also where its range stops, from `cell` or the `end` column.
    pub fn range(&self, cell: &Cell, end: Option<&Cell>, needs_end: bool) -> Result<(AnyKey, Option<RangeEnd>), Error> {
        let (schema, text) = (self.keys.schema, &mut None);
        // A `--date-format` may have a hyphen of its own, so the whole comes first.
        let (mut reading, last) = match self.keys.read(cell) {
            Ok(None) if let (first, Some(last)) = split_range(text.insert(cell.text())) => {
                (self.keys.read_text(first, cell.decimal(schema.decimal)), Some(cell.form.of(last.as_bytes())))
            }
            whole => (whole, None),
        };
        // Ranges of IPv6 as numbers start from 0, and only their ends show that this is no IPv4 address.
        let number = |cell: &Cell| whole_number(&cell.text()).filter(|_| cell.form != Form::Bytes);
        if schema.numbered
            && end.and_then(number) > Some(PAST_IPV4)
            && let Some(start) = number(cell)
        {
            reading = Ok(Block::of_bytes(&start.to_be_bytes()).map(Reading::Address));
        }
        let (reading, key) = self.exact(reading, cell).map_err(|why| self.no_key(cell, why))?;
        let after = match (end.or(last.as_ref()), self.empty_end) {
            (None, _) if !needs_end => return Ok((key, None)),
            (None, _) => self.keys.after(reading, key),
            (Some(end), None) if end.has_no_key(schema.kind) && needs_end => return Err(NO_END.into()),
            (Some(end), Some(EmptyEnd::Start)) if end.has_no_key(schema.kind) => self.keys.after(reading, key),
            (Some(end), _) if end.has_no_key(schema.kind) || schema.kind != Kind::Text && is_infinity(end) => {
                self.open_end(key)
            }
            (Some(end), _) => self.stop(end, key, last.is_none() && schema.exclusive_ends)?,
        };
        if last.is_some() && after.is_some_and(|after| after <= key) {
            return Err(self
                .no_key(cell, "is no key, and as a range it ends before it starts; correct or remove it")
                .into());
        }
        let nests = end.is_none() && last.is_none() && matches!(reading, Reading::Address(_));
        Ok((key, needs_end.then_some(RangeEnd { after, nests })))
    }

    fn exact(&self, reading: Read, cell: &Cell) -> Result<(Reading, AnyKey), Message> {
        let reading = reading?.ok_or_else(|| why_not(&cell.text(), self.keys.schema.kind))?;
        Ok((reading, self.keys.exact(reading)?))
    }

    /// Where a range with no end stops. A range of IPv4 holds no other addresses.
    fn open_end(&self, start: AnyKey) -> Option<AnyKey> {
        ipv4_keys(self.keys.schema, self.keys.key_type).filter(|ipv4| ipv4.contains(&start)).map(|ipv4| ipv4.end)
    }

    /// The first key past a range that has this end.
    fn stop(&self, end: &Cell, start: AnyKey, is_exclusive: bool) -> Result<Option<AnyKey>, Message> {
        // An exclusive end may lie one past the greatest IPv4 address, or one past the greatest key.
        if is_exclusive && self.keys.schema.numbered && whole_number(&end.text()) == Some(PAST_IPV4) {
            return Ok(self.open_end(start));
        }
        let is_past_greatest = || {
            let wide = KeyReader::new(self.keys.schema, KeyType::U128, false);
            let last = wide.exact(wide.read(end).ok()??).ok()?.predecessor()?.integer()?;
            (AnyKey::extremes(self.keys.key_type)[1].integer() == Some(last)).then_some(())
        };
        match self.exact(self.keys.read(end), end) {
            Ok((reading, key)) => Ok(if is_exclusive { Some(key) } else { self.keys.after(reading, key) }),
            Err(_) if is_exclusive && is_past_greatest().is_some() => Ok(None),
            Err(why) => end.check().and(Err(say!("the end {} ", quoted(&end.text())) + why)),
        }
    }

    /// What to say of a cell that is no key, for this reason.
    fn no_key(&self, cell: &Cell, why: impl Into<Message>) -> Message {
        const CURE: &str = "`--skip-empty` passes over rows with no key";
        cell.check().err().unwrap_or_else(|| match &*cell.text() {
            "" => say!("column {} has an empty cell where a key should be; fill it in. ", self.label) + CURE,
            text if cell.has_no_key(self.keys.schema.kind) => say!("{} ", quoted(text)) + why + ". " + CURE,
            text => say!("{} ", quoted(text)) + why,
        })
    }
}

fn is_infinity(cell: &Cell) -> bool {
    let may_be =
        !cell.raw.first().is_some_and(u8::is_ascii_digit) && !matches!(cell.form, Form::Integer(_) | Form::Time(_));
    may_be
        && Number::under_either_mark(&cell.text())
            .is_some_and(|number| number.style == Style::Infinite && !number.negative)
}

const NO_END: &str =
    "the range has no end; pass `--empty-end start` if it holds its start alone, or `--empty-end open` if it runs on";
