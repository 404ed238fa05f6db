//! Reading a whole column as keys.

use super::detect::detect;
use super::hex::{hex_type, read_hashes};
use super::{numbers, times};
use crate::error::{Fault, Note, Weight};
use crate::keys::{AnyKey, Cell, Class, Form, KeyColumn, KeyWriter, Meaning, plain_number, whole_number};
use crate::options::{Kind, ReadOptions};
use crate::sheet::Cells;
use rmi_opt_runtime::KeyType;

/// A column of keys, and what was learnt in reading it.
pub struct KeysRead {
    pub column: KeyColumn,
    pub meaning: Meaning,
    /// Whether any cell is a range or a CIDR block.
    pub has_ranges: bool,
    pub notes: Vec<Note>,
}

/// The number after that of the last IPv4 address.
pub const PAST_IPV4: u128 = 1 << 32;

/// `key_type` is the one that the options or the file's name give, and `end` the column of the ranges' ends.
pub fn read_keys(
    cells: Cells,
    end: Option<usize>,
    key_type: Option<KeyType>,
    options: &ReadOptions,
) -> Result<KeysRead, Fault> {
    let declared = cells.declared()?;
    let key_type =
        key_type.or(declared.key_type.filter(|_| options.wanted_kind().is_none_or(|kind| kind == Kind::Number)));
    let of_bytes = key_type.filter(|&key_type| Class::of(key_type) == Class::Bytes).map(|_| Kind::Hex);
    let given = options.wanted_kind().or(declared.kind);
    let (unit, numbered) = (declared.counted_in(options), options.kind == Some(Kind::Ip));
    let (mut meaning, mut notes, mut has_ranges) =
        (Meaning { unit, numbered, ..Meaning::default() }, Vec::new(), false);
    // Most files hold nothing but plain numbers, or hashes of one length, and need only one pass.
    let may_be = |kind| given.or(of_bytes).is_none_or(|given| given == kind);
    let column = if let Some(Ok(column)) = may_be(Kind::Number).then(|| read_plain(cells, key_type)) {
        column
    } else if let Some(column) = may_be(Kind::Hex).then(|| read_hashes(cells, key_type)).flatten() {
        meaning.kind = Kind::Hex;
        column
    } else {
        meaning.kind = match given.map_or_else(|| detect(cells, options), Ok)? {
            Kind::Number => given.or(of_bytes).unwrap_or(Kind::Number),
            kind => kind,
        };
        let starts = Starts { cells, end: end.filter(|_| numbered) };
        let key_type = match (meaning.kind, key_type) {
            (Kind::Number, _) => numbers::settle(cells, key_type, options, &mut meaning.decimal)?,
            (Kind::Time, _) => {
                meaning.dates = times::settle(cells, end, options, &mut notes)?;
                key_type.unwrap_or(KeyType::I64)
            }
            (_, Some(key_type)) => key_type,
            (Kind::Hex, None) => hex_type(cells)?,
            (Kind::Ip, None) if starts.all(&mut |cell| Ok(meaning.block(cell).is_none_or(|block| !block.is_v6)))? => {
                KeyType::U32
            }
            (Kind::Ip | Kind::Uuid, None) => KeyType::U128,
        };
        let (mut writer, mut assumed_utc) = (KeyWriter::new(key_type, cells.work), false);
        starts.all(&mut |cell| {
            let span = meaning.read(cell, key_type).map_err(|why| cells.no_key(cell, &why))?;
            (has_ranges, assumed_utc) = (has_ranges | span.is_range, assumed_utc | span.assumed_utc);
            writer.push(span.first).map(|()| true)
        })?;
        notes.extend(assumed_utc.then(|| Weight::Guess.note("took the times that give no offset for UTC")));
        writer.finish()?
    };
    if meaning.kind == Kind::Number && declared.key_type.is_none_or(|stored| Some(stored) != key_type) {
        notes.extend(numbers::check(cells, column.slice(), meaning.decimal, key_type.is_some())?);
    } else if meaning.kind == Kind::Hex && given.or(of_bytes).is_none() {
        notes.push(Weight::Guess.note("took the keys for hex; --as hex says so"));
    }
    Ok(KeysRead { column, meaning, has_ranges, notes })
}

/// Digits, or numbers of a typed file.
fn read_plain(cells: Cells, given: Option<KeyType>) -> Result<KeyColumn, Fault> {
    let key_type = given.unwrap_or(KeyType::U64);
    let mut writer = KeyWriter::new(key_type, cells.work);
    cells.each(&mut |cell| {
        let key = match cell.form {
            Form::Integer(value) => AnyKey::from_integer(key_type, value.into()),
            Form::Float(value) if given.is_some() && !value.is_nan() => AnyKey::from_float(key_type, value),
            _ if cell.is_text() => {
                plain_number(cell.raw).and_then(|it| AnyKey::from_integer(key_type, u128::from(it).into()))
            }
            _ => None,
        };
        writer.push(key.ok_or_else(Fault::new)?)
    })?;
    writer.finish()
}

/// The keys' cells. Ranges of IPv6 as numbers start from 0, and only their `end` shows that this is no IPv4 address.
struct Starts<'a> {
    cells: Cells<'a>,
    end: Option<usize>,
}

impl Starts<'_> {
    /// Whether `holds` says so of each.
    fn all(&self, holds: &mut dyn FnMut(Cell) -> Result<bool, Fault>) -> Result<bool, Fault> {
        let (column, mut all) = (self.cells.column, true);
        self.cells.rows_of(&[column, self.end.unwrap_or(column)], &mut |row| {
            let number = |column| whole_number(&row.text(column)).filter(|_| row.cell(column).form != Form::Bytes);
            all = match self.end.and_then(number).filter(|&end| end > PAST_IPV4).and_then(|_| number(column)) {
                Some(start) => holds(Form::Bytes.of(&start.to_be_bytes()))?,
                None => holds(row.cell(column))?,
            };
            Ok(all)
        })?;
        Ok(all)
    }
}
