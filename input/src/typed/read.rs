//! Reading a whole column as keys.

use super::detect::detect;
use super::{checks, survey};
use crate::error::{Fault, Note, Weight, quoted};
use crate::keys::{
    AnyKey, Block, Class, Dates, KeyColumn, Meaning, Moment, Number, check_format, depends_on_order, digits,
    hex_digits, split_range,
};
use crate::options::{Decimal, Kind, ReadOptions, Unit};
use crate::sheet::Cells;
use rmi_opt_runtime::KeyType;

/// A column of keys, and what was learnt in reading it.
pub struct KeysRead {
    pub column: KeyColumn,
    pub meaning: Meaning,
    pub decimal: Decimal,
    /// Whether any cell is a range or a CIDR block.
    pub has_ranges: bool,
    pub notes: Vec<Note>,
}

/// `key_type` is the one that the options or the file's name give.
pub fn read_keys(cells: Cells, key_type: Option<KeyType>, options: &ReadOptions) -> Result<KeysRead, Fault> {
    let declared = cells.declared();
    let key_type =
        key_type.or(declared.key_type.filter(|_| options.wanted_kind().is_none_or(|kind| kind == Kind::Number)));
    let of_bytes = key_type.filter(|&key_type| Class::of(key_type) == Class::Bytes).map(|_| Kind::Hex);
    let given = options.wanted_kind().or(declared.kind);
    let mut keys = KeysRead {
        column: KeyColumn::new(key_type.unwrap_or(KeyType::U64)),
        meaning: Meaning { unit: options.unit.or(declared.unit).unwrap_or(Unit::Seconds), ..Meaning::default() },
        decimal: Decimal::Point,
        has_ranges: false,
        notes: Vec::new(),
    };
    // Most files hold nothing but digits, and need only this one pass.
    let only_digits =
        given.or(of_bytes).is_none_or(|kind| kind == Kind::Number) && read_digits(cells, &mut keys.column).is_ok();
    if !only_digits {
        keys.meaning.kind = match given.map_or_else(|| detect(cells, options), Ok)? {
            Kind::Number => given.or(of_bytes).unwrap_or(Kind::Number),
            kind => kind,
        };
        keys.column = KeyColumn::new(keys.settle(cells, key_type, options)?);
        keys.convert(cells)?;
    }
    match keys.meaning.kind {
        Kind::Time => {}
        _ if options.unit.is_some() => {
            return Err(
                "--unit is for times, and these keys are none; if they are seconds since the epoch, pass --as time"
                    .into(),
            );
        }
        Kind::Number => {
            keys.notes.extend(checks::check_numbers(cells, keys.column.slice(), keys.decimal, key_type.is_some())?)
        }
        Kind::Hex if given.or(of_bytes).is_none() => {
            keys.notes.push(Weight::Guess.note("took the keys for hex; --as hex says so"))
        }
        Kind::Hex | Kind::Ip | Kind::Uuid => {}
    }
    Ok(keys)
}

fn read_digits(cells: Cells, column: &mut KeyColumn) -> Result<(), Fault> {
    let key_type = column.key_type();
    cells.each_raw(&mut |cell| column.push(Number::plain(cell).ok_or_else(Fault::new)?.key(key_type)?))
}

impl KeysRead {
    /// Finds out all that reading one cell needs, and gives the key type.
    fn settle(&mut self, cells: Cells, key_type: Option<KeyType>, options: &ReadOptions) -> Result<KeyType, Fault> {
        Ok(match (self.meaning.kind, key_type) {
            (Kind::Number, _) => {
                let (key_type, decimal) = survey::settle(cells, key_type, options)?;
                self.decimal = decimal;
                key_type
            }
            (Kind::Time, _) => {
                self.meaning.dates = settle_dates(cells, options, &mut self.notes)?;
                key_type.unwrap_or(KeyType::I64)
            }
            (_, Some(key_type)) => key_type,
            (Kind::Uuid, None) => KeyType::U128,
            (Kind::Hex, None) => hex_type(cells)?,
            (Kind::Ip, None) => {
                let is_v6 = |cell: &str| Block::parse(split_range(cell).0).is_some_and(|block| block.is_v6);
                if cells.until(&mut |cell| is_v6(cell))? { KeyType::U128 } else { KeyType::U32 }
            }
        })
    }

    fn convert(&mut self, cells: Cells) -> Result<(), Fault> {
        let (key_type, mut assumed_utc) = (self.column.key_type(), false);
        cells.each(&mut |cell| {
            let span =
                self.meaning.span(cell, key_type, self.decimal).map_err(|why| format!("{} {why}", quoted(cell)))?;
            self.has_ranges |= span.last.is_some();
            assumed_utc |= span.assumed_utc;
            self.column.push(span.first)
        })?;
        self.notes.extend(assumed_utc.then(|| Weight::Guess.note("took the times that give no offset for UTC")));
        Ok(())
    }
}

/// The narrowest type for the longest cell.
fn hex_type(cells: Cells) -> Result<KeyType, Fault> {
    let mut longest = 0;
    cells.each(&mut |cell| {
        let (first, last) = split_range(cell);
        longest =
            [Some(first), last].into_iter().flatten().filter_map(hex_digits).map(str::len).fold(longest, usize::max);
        Ok(())
    })?;
    let of_bytes = || KeyType::ALL.iter().copied().filter(|&key_type| Class::of(key_type) == Class::Bytes);
    match longest {
        ..=16 => Ok(KeyType::U64),
        17..=32 => Ok(KeyType::U128),
        _ => of_bytes().find(|key_type| 2 * key_type.bytes() == longest).ok_or_else(|| {
            let lengths: Vec<_> = of_bytes().skip(1).map(|key_type| (2 * key_type.bytes()).to_string()).collect();
            format!(
                "its keys have up to {longest} hex digits, but beyond 32 a key has {}; cut or pad them",
                lengths.join(", ")
            )
        }),
    }
}

/// How the column writes its times.
fn settle_dates(cells: Cells, options: &ReadOptions, notes: &mut Vec<Note>) -> Result<Dates, Fault> {
    if cells.declared().kind == Some(Kind::Time) {
        return Ok(Dates::Epoch);
    } else if let Some(format) = &options.date_format {
        return check_format(format).map(|()| Dates::Format(format.clone()));
    }
    let is_compact_date =
        |cell: &str| digits(cell) && Moment::parse(cell, &Dates::Unambiguous).is_some() && cell.starts_with(['1', '2']);
    if !cells.until(&mut |cell| !Number::is_one(split_range(cell).0))? {
        let mut lengths = Vec::new();
        if cells.until(&mut |cell| (lengths.resize(1, cell.len()), !is_compact_date(cell)).1)? {
            return Ok(Dates::Epoch);
        }
        notes.push(
            Weight::Guess.note("took the numbers for dates such as 20240131; for seconds, pass --date-format %s"),
        );
        return Ok(Dates::Format(if lengths == [8] { "%Y%m%d" } else { "%Y%m%d%H%M%S" }.into()));
    }
    let (mut order, mut twofold) = (None, None);
    cells.until(&mut |cell| {
        if !depends_on_order(cell) {
            return false;
        }
        let [by_day, by_month] =
            [Dates::DayFirst, Dates::MonthFirst].map(|dates| Moment::parse(split_range(cell).0, &dates));
        match (by_day, by_month) {
            (Some(_), None) => order = Some((Dates::DayFirst, "day", quoted(cell))),
            (None, Some(_)) => order = Some((Dates::MonthFirst, "month", quoted(cell))),
            _ if by_day != by_month => _ = twofold.get_or_insert_with(|| quoted(cell)),
            _ => {}
        }
        order.is_some()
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
        let falls = cells.until(&mut |cell| {
            let Ok(span) = meaning.span(cell, key_type, Decimal::Point) else { return true };
            let previous = previous.replace(span.first).unwrap_or(span.first);
            rises |= previous < span.first;
            previous > span.first
        });
        falls == Ok(false) && rises
    };
    let of = |kind, dates| Meaning { kind, unit: Unit::Nanos, dates };
    match cells.declared().kind.map_or_else(|| detect(cells, &ReadOptions::default()), Ok) {
        Ok(Kind::Time) => [Dates::DayFirst, Dates::MonthFirst, Dates::Epoch]
            .into_iter()
            .any(|dates| ascends(&of(Kind::Time, dates), KeyType::I64)),
        Ok(Kind::Hex) => hex_type(cells).is_ok_and(|key_type| ascends(&of(Kind::Hex, Dates::Unambiguous), key_type)),
        Ok(kind) => ascends(&of(kind, Dates::Unambiguous), KeyType::U128),
        Err(_) => false,
    }
}

/// Where a range stops.
#[derive(Clone, Copy, PartialEq)]
pub struct RangeEnd {
    /// The first key past it, or `None` if it runs to the greatest.
    pub after: Option<AnyKey>,
    /// Whether it is a CIDR block or a lone address, which may lie within another.
    pub nests: bool,
}

/// The ends of the ranges that start at `keys`: from a column of their own, or with `None` from the keys' cells.
pub fn read_ends(cells: Cells, keys: &KeysRead, inclusive: Option<bool>) -> Result<Vec<RangeEnd>, Fault> {
    let (key_type, mut ends) = (keys.column.key_type(), Vec::new());
    // An exclusive end may lie one past the greatest key.
    let is_past_greatest = |cell: &str| {
        let past = keys.meaning.span(cell, KeyType::U128, keys.decimal).ok().and_then(|span| span.first.integer());
        let greatest = past.and_then(|past| AnyKey::from_integer(key_type, past.size.checked_sub(1)?.into()));
        greatest.is_some_and(|greatest| greatest.successor().is_none())
    };
    cells.each(&mut |cell| {
        ends.push(match (keys.meaning.span(cell, key_type, keys.decimal), inclusive) {
            (Ok(span), Some(false)) => RangeEnd { after: Some(span.first), nests: false },
            (Ok(span), _) => RangeEnd {
                after: span.last.unwrap_or(span.first).successor(),
                nests: span.nests && inclusive.is_none(),
            },
            (Err(_), Some(false)) if is_past_greatest(cell) => RangeEnd { after: None, nests: false },
            (Err(why), _) => return Err(format!("the end {} {why}", quoted(cell))),
        });
        Ok(())
    })?;
    Ok(ends)
}
