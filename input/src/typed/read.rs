//! Reading a whole column as keys.

use super::detect::detect;
use super::numbers;
use crate::error::{Fault, Note, Weight, quoted};
use crate::keys::{
    AnyKey, Cell, Class, Dates, Form, KeyColumn, KeyWriter, Meaning, Moment, Number, Unit, any_hex, check_format,
    depends_on_order, digits, hex_key, plain_number, split_range, whole_number,
};
use crate::options::{Kind, ReadOptions};
use crate::sheet::{Cells, Row};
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
    let (unit, numbered) = (options.unit.or(declared.unit).unwrap_or(Unit::SECONDS), options.kind == Some(Kind::Ip));
    let mut reading = Reading { meaning: Meaning { unit, numbered, ..Meaning::default() }, notes: Vec::new() };
    // Most files hold nothing but plain numbers, or hashes of one length, and need only one pass.
    let may_be = |kind| given.or(of_bytes).is_none_or(|given| given == kind);
    let plain = may_be(Kind::Number).then(|| read_plain(cells, key_type).ok()).flatten();
    let (column, has_ranges) = if let Some(column) = plain {
        (column, false)
    } else if let Some(column) = may_be(Kind::Hex).then(|| read_hashes(cells, key_type)).flatten() {
        reading.meaning.kind = Kind::Hex;
        (column, false)
    } else {
        reading.meaning.kind = match given.map_or_else(|| detect(cells, options), Ok)? {
            Kind::Number => given.or(of_bytes).unwrap_or(Kind::Number),
            kind => kind,
        };
        let key_type = reading.settle(cells, end, key_type, options)?;
        reading.convert(cells, end.filter(|_| numbered), key_type)?
    };
    let Reading { meaning, notes } = reading;
    let mut keys = KeysRead { column, meaning, has_ranges, notes };
    match keys.meaning.kind {
        Kind::Number if declared.key_type.is_some() && declared.key_type == key_type => {}
        Kind::Number => keys.notes.extend(numbers::check_numbers(
            cells,
            keys.column.slice(),
            keys.meaning.decimal,
            key_type.is_some(),
        )?),
        Kind::Hex if given.or(of_bytes).is_none() => {
            keys.notes.push(Weight::Guess.note("took the keys for hex; --as hex says so"))
        }
        Kind::Hex | Kind::Time | Kind::Ip | Kind::Uuid => {}
    }
    Ok(keys)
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

/// Cells of one length, beyond 64 bits, of which so many have a letter that [`detect`] would call them hex.
fn read_hashes(cells: Cells, key_type: Option<KeyType>) -> Option<KeyColumn> {
    let digits = Some(cells.row_at(0)?.raw(cells.column).len()).filter(|&digits| digits > 16)?;
    let key_type = key_type.or(hex_type_for(digits))?;
    let (mut writer, mut rows, mut lettered) = (KeyWriter::new(key_type, cells.work), 0u64, 0);
    let read = cells.each(&mut |cell| {
        let cell = if cell.is_text() { cell.raw } else { &[] };
        // An `e` may start an exponent. While enough cells have been counted, the others need no look.
        let is_lettered = 2 * lettered <= rows && cell.iter().any(|&digit| digit > b'9' && digit | b' ' != b'e');
        (rows, lettered) = (rows + 1, lettered + u64::from(is_lettered));
        if cell.len() == digits { writer.push(hex_key(cell, key_type)?) } else { Err(Fault::new()) }
    });
    read.and_then(|()| writer.finish()).ok().filter(|_| 4 * lettered >= rows)
}

/// How a column's cells are read.
struct Reading {
    meaning: Meaning,
    notes: Vec<Note>,
}

/// A row's key. Ranges of IPv6 as numbers start from 0, and only the end shows that this is no IPv4 address.
fn key_cell<'a>(row: &'a Row, column: usize, end: Option<usize>, room: &'a mut [u8; 16]) -> Cell<'a> {
    let number = |column| {
        Some(row.cell(column)).filter(|cell| cell.form != Form::Bytes).and_then(|cell| whole_number(&cell.text()))
    };
    match end.and_then(number).filter(|&end| end > PAST_IPV4).and_then(|_| number(column)) {
        Some(start) => {
            *room = start.to_be_bytes();
            Form::Bytes.of(room)
        }
        None => row.cell(column),
    }
}

impl Reading {
    /// Finds out all that reading one cell needs, and gives the key type.
    fn settle(
        &mut self,
        cells: Cells,
        end: Option<usize>,
        key_type: Option<KeyType>,
        options: &ReadOptions,
    ) -> Result<KeyType, Fault> {
        Ok(match (self.meaning.kind, key_type) {
            (Kind::Number, _) => {
                let (key_type, decimal) = numbers::settle(cells, key_type, options)?;
                self.meaning.decimal = decimal;
                key_type
            }
            (Kind::Time, _) => {
                self.meaning.dates = settle_dates(cells, end, options, &mut self.notes)?;
                key_type.unwrap_or(KeyType::I64)
            }
            (_, Some(key_type)) => key_type,
            (Kind::Uuid, None) => KeyType::U128,
            (Kind::Hex, None) => hex_type(cells)?,
            (Kind::Ip, None) => {
                let (end, mut is_v6) = (end.filter(|_| self.meaning.numbered), false);
                cells.rows_of(&Vec::from_iter(end.into_iter().chain([cells.column])), &mut |row| {
                    let block = self.meaning.block(key_cell(row, cells.column, end, &mut [0; 16]));
                    is_v6 = block.is_some_and(|block| block.is_v6);
                    Ok(!is_v6)
                })?;
                if is_v6 { KeyType::U128 } else { KeyType::U32 }
            }
        })
    }

    /// The keys, and whether any cell is a range.
    fn convert(&mut self, cells: Cells, end: Option<usize>, key_type: KeyType) -> Result<(KeyColumn, bool), Fault> {
        let (mut writer, mut has_ranges, mut assumed_utc) = (KeyWriter::new(key_type, cells.work), false, false);
        cells.rows_of(&Vec::from_iter(end.into_iter().chain([cells.column])), &mut |row| {
            let span = self.meaning.read(key_cell(row, cells.column, end, &mut [0; 16]), key_type);
            let span = span.map_err(|why| cells.no_key(row.cell(cells.column), &why))?;
            has_ranges |= span.is_range;
            assumed_utc |= span.assumed_utc;
            writer.push(span.first).map(|()| true)
        })?;
        self.notes.extend(assumed_utc.then(|| Weight::Guess.note("took the times that give no offset for UTC")));
        Ok((writer.finish()?, has_ranges))
    }
}

fn types_of_bytes() -> impl Iterator<Item = KeyType> {
    KeyType::ALL.iter().copied().filter(|&key_type| Class::of(key_type) == Class::Bytes)
}

fn hex_type_for(digits: usize) -> Option<KeyType> {
    match digits {
        ..=16 => Some(KeyType::U64),
        17..=32 => Some(KeyType::U128),
        _ => types_of_bytes().find(|key_type| 2 * key_type.bytes() == digits),
    }
}

/// The narrowest type for the longest cell.
fn hex_type(cells: Cells) -> Result<KeyType, Fault> {
    let mut longest = 0;
    cells.each(&mut |cell| {
        let digits = |text: &str| any_hex(text).map_or(0, |digits| digits.len());
        longest = longest.max(match cell.form {
            Form::Bytes | Form::Uuid => 2 * cell.raw.len(),
            _ => {
                let text = cell.text();
                let (first, last) = split_range(&text);
                digits(first).max(last.map_or(0, digits))
            }
        });
        Ok(())
    })?;
    hex_type_for(longest).ok_or_else(|| {
        let lengths: Vec<_> = types_of_bytes().skip(1).map(|key_type| (2 * key_type.bytes()).to_string()).collect();
        format!(
            "its keys have up to {longest} hex digits, but beyond 32 a key has {}; cut or pad them",
            lengths.join(", ")
        )
    })
}

/// The basic form of ISO 8601 that a number has, if it is a likely date.
fn basic_format(cell: &str) -> Option<&'static str> {
    let format = match cell.as_bytes() {
        [b'1', b'9', _, _, _, _, _] | [b'2', b'0', _, _, _, _, _] => "%Y%j",
        [b'1' | b'2', _, _, _, _, _, _, _] => "%Y%m%d",
        [b'1' | b'2', rest @ ..] if rest.len() == 13 => "%Y%m%d%H%M%S",
        _ => return None,
    };
    (digits(cell) && Moment::parse(cell, &Dates::Unambiguous).is_some()).then_some(format)
}

/// How the column writes its times.
fn settle_dates(
    cells: Cells,
    end: Option<usize>,
    options: &ReadOptions,
    notes: &mut Vec<Note>,
) -> Result<Dates, Fault> {
    if cells.declared()?.kind == Some(Kind::Time) {
        return Ok(Dates::Unambiguous);
    } else if let Some(format) = &options.date_format {
        return check_format(format).map(|()| Dates::Format(format.clone()));
    }
    if !cells.until(&mut |cell| !Number::is_one(split_range(cell).0))? {
        let mut formats = Vec::new();
        let are_seconds = cells.until(&mut |cell| {
            formats.push(basic_format(split_range(cell).0));
            formats.dedup();
            !matches!(formats[..], [Some(_)])
        })?;
        let (false, [Some(format)]) = (are_seconds, &formats[..]) else { return Ok(Dates::Epoch) };
        let guess = format!("took the numbers for dates of the form {format}; for seconds, pass --date-format %s");
        notes.push(Weight::Guess.note(guess));
        return Ok(Dates::Format(format.to_string()));
    }
    let (mut order, mut twofold) = (None, None);
    let columns = Vec::from_iter([cells.column].into_iter().chain(end));
    cells.rows_of(&columns, &mut |row| {
        for text in columns.iter().map(|&column| row.text(column)) {
            let (first, last) = split_range(&text);
            for date in [first].into_iter().chain(last).filter(|date| depends_on_order(date)) {
                match [Dates::DayFirst, Dates::MonthFirst].map(|dates| Moment::parse(date, &dates)) {
                    [Some(_), None] => _ = order.get_or_insert((Dates::DayFirst, "day", quoted(date))),
                    [None, Some(_)] => _ = order.get_or_insert((Dates::MonthFirst, "month", quoted(date))),
                    [by_day, by_month] if by_day != by_month => _ = twofold.get_or_insert_with(|| quoted(date)),
                    _ => {}
                }
            }
        }
        Ok(order.is_none())
    })?;
    match (order, twofold) {
        (Some((dates, first, cell)), _) => {
            notes.push(Weight::Settled.note(format!("its dates have the {first} first, as {cell} shows")));
            Ok(dates)
        }
        (None, Some(cell)) => Err(format!(
            "{cell} is ambiguous: no date shows whether the day or the month comes first; pass --date-format, such as \
             \"%d/%m/%Y\" or \"%m/%d/%Y\""
        )),
        // Each date has the same day as month, so either order reads them, but neither is known for queries.
        (None, None) => Ok(Dates::Unambiguous),
    }
}

/// Whether a column that was passed over could be the key: its cells ascend, and are not all alike.
pub fn is_in_order(cells: Cells) -> bool {
    let ascends = |meaning: &Meaning, key_type| {
        let (mut previous, mut rises) = (None::<AnyKey>, false);
        let read = cells.each(&mut |cell| {
            let key = meaning.read(cell, key_type)?.first;
            let previous = previous.replace(key).unwrap_or(key);
            rises |= previous < key;
            if previous > key { Err(Fault::new()) } else { Ok(()) }
        });
        read.is_ok() && rises
    };
    let of = |kind, dates| Meaning { kind, unit: Unit::NANOS, dates, ..Meaning::default() };
    match cells.declared().and_then(|it| it.kind.map_or_else(|| detect(cells, &ReadOptions::default()), Ok)) {
        Ok(Kind::Time) => [Dates::DayFirst, Dates::MonthFirst, Dates::Epoch]
            .into_iter()
            .any(|dates| ascends(&of(Kind::Time, dates), KeyType::I64)),
        Ok(Kind::Hex) => hex_type(cells).is_ok_and(|key_type| ascends(&of(Kind::Hex, Dates::Unambiguous), key_type)),
        Ok(kind) => ascends(&of(kind, Dates::Unambiguous), KeyType::U128),
        Err(_) => false,
    }
}
