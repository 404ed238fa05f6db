//! The third stage: one pass over the rows, which gives the schema of the keys and the values alike.

mod column;
mod decimal;
mod keys;
mod traits;
mod values;

use crate::cell::Dates;
use crate::error::{Fault, Note, Weight};
use crate::options::{Decimal, EmptyEnd, Kind, ReadOptions};
use crate::rows::Files;
use crate::schema::{KeySchema, Schema, SourceType, ValueSchema};
use column::Survey;
use rmi_opt_runtime::KeyType;
use rmi_opt_runtime::internal::ValueType;
use traits::Traits;

/// What the conversion has to know.
pub struct Plan {
    pub schema: Schema,
    pub key_type: KeyType,
    pub value_types: Vec<ValueType>,
    /// Whether any key's cell is a range or a CIDR block.
    pub has_ranges: bool,
    /// Whether keys that are written differently may become one.
    pub may_merge: bool,
    pub notes: Vec<Note>,
}

/// Surveys the first `key_cells` cells of each row as keys, and those at the positions `open` as values.
fn pass(
    files: &Files,
    key_cells: usize,
    open: &[usize],
    kind: Option<Kind>,
    dates: Option<&Dates>,
) -> Result<Vec<Survey>, Fault> {
    let start = || Vec::from_iter(files.sheets[0].used.iter().map(|_| Survey::default()));
    let mut all = start();
    let add = |surveys: &mut Vec<Survey>, place, cells: &[crate::Cell]| {
        for (cell, role) in cells[..key_cells].iter().zip([Traits::empty(), Traits::END]) {
            surveys[0].add_key(place, cell, role, kind, dates);
        }
        open.iter().for_each(|&at| surveys[at].add_value(place, &cells[at]));
        Ok(())
    };
    if key_cells + open.len() > 0 {
        files.scan(start, add, |part| Ok(all.iter_mut().zip(part).for_each(|(all, part)| all.append(part))))?;
    }
    Ok(all)
}

pub fn survey(files: &Files, options: &ReadOptions) -> Result<Plan, Fault> {
    let (sheet, first_value, mut notes) = (&files.sheets[0], options.first_value(), Vec::new());
    let sources = (0..sheet.used.len()).map(|at| files.source_type(at)).collect::<Result<Vec<_>, _>>()?;
    let named = |at: usize| options.values[at - first_value].value_type.or(sources[at].value_type());
    let may_be_spelt = |at: usize| matches!(sources[at], SourceType::Untyped | SourceType::Text);
    let is_open = |&at: &usize| named(at).is_none_or(|named| named.is_number() && may_be_spelt(at));
    let open = Vec::from_iter((first_value..sources.len()).filter(is_open));

    // Typed numbers are what they are, unless they are to be read as something else.
    let own_type = sources[0].key_type().filter(|_| options.wanted_kind().is_none_or(|kind| kind == Kind::Number));
    let known = options.wanted_kind().or(sources[0].kind()).or(own_type.map(|_| Kind::Number));
    let kind = if known.is_some() { known } else { keys::first_kind(files, options)? };
    let (given_type, format) = (options.key_type.or(own_type), options.date_format.clone().map(Dates::Format));
    let key_cells = if own_type.is_some() && first_value == 1 { 0 } else { first_value };
    let surveys = pass(files, key_cells, &open, kind, format.as_ref())?;
    let (keys, of_bytes) = (&surveys[0], given_type.filter(|it| it.is_array()).map(|_| Kind::Hex));
    let guessed = kind.or(of_bytes).is_none();
    let kind = kind.or(of_bytes).map_or_else(|| keys.number_or_hex(files), Ok)?;
    notes.extend((guessed && kind == Kind::Hex).then(|| Weight::Guess.note("took the keys for hex; --as hex says so")));
    if options.unit.is_some() && kind != Kind::Time && !sources.iter().any(|it| it.kind() == Some(Kind::Time)) {
        return Err(
            "--unit is for times, and these keys are none; if they are seconds since the epoch, pass --as time".into(),
        );
    }
    let is_spelt_time = kind == Kind::Time && sources[0].kind().is_none() && format.is_none();
    let dates = if is_spelt_time { keys.dates(files, &mut notes)? } else { format.unwrap_or_default() };
    let is_naive = kind == Kind::Time && dates != Dates::Epoch && keys.has(Traits::NO_OFFSET);
    notes.extend(is_naive.then(|| Weight::Guess.note("took the times that give no offset for UTC")));

    let has_numbers = own_type.is_none() && (kind == Kind::Number || dates == Dates::Epoch);
    let values = open.iter().filter(|&&at| named(at).is_some() || !surveys[at].has(Traits::STRING | Traits::CODE));
    let mut numeric =
        Vec::from_iter(values.map(|&at| (&surveys[at], named(at).and_then(ValueType::integer).is_some())));
    numeric.splice(..0, has_numbers.then_some((keys, given_type.is_some_and(KeyType::is_integer))));
    let must_ascend = has_numbers && !options.sort && files.sheets.len() == 1;
    let decimal = options.decimal.map_or_else(|| decimal::settle(files, &numeric, must_ascend), Ok)?;

    // A plain array of NumPy's keeps any unit, even days, unless a flag for columns is given.
    let is_plain =
        sheet.format.starts_with("NumPy ") && sheet.names.get(0).is_none() && options.flag_for_cells().is_none();
    let times = sources[0].clone().joined(sources[first_value - 1].clone()).filter(|it| it.kind().is_some());
    let times = times.unwrap_or(sources[0].clone());
    let is_typed = keys.has(Traits::REAL) && !keys.has(Traits::BY_POINT | Traits::BY_COMMA);
    let key = KeySchema {
        kind,
        decimal: if has_numbers && !is_typed { decimal } else { Decimal::Point },
        unit: options.unit.unwrap_or(times.unit(is_plain)),
        dates,
        zone: times.zone().or(keys.zone.clone()).filter(|_| kind == Kind::Time),
        numbered: options.kind == Some(Kind::Ip),
        has_ipv4: kind == Kind::Ip && (options.kind.is_some() || keys.has(Traits::IPV4)),
        digits: keys.digits.filter(|_| kind == Kind::Hex).map_or(0, |digits| digits[1]),
        grouped: kind == Kind::Hex && keys.has(Traits::GROUPED_HEX),
        exclusive_ends: options.end.as_ref().is_some_and(|end| !end.inclusive),
        open_below: keys.select(Traits::INFINITE | Traits::NEGATIVE, Traits::empty()).0 > 0,
        open_above: keys.select(Traits::INFINITE, Traits::NEGATIVE).0 > 0 || options.empty_end == Some(EmptyEnd::Open),
    };
    let key_type = given_type.map_or_else(|| keys.key_type(files, kind, decimal), Ok)?;

    let (mut value_types, mut values) = (Vec::new(), Vec::new());
    for (at, source) in sources.iter().cloned().enumerate().skip(first_value) {
        let (found_type, remark) = surveys[at].value_type(decimal, options.decimal.is_some());
        match (named(at), surveys[at].doubtful_thousands().filter(|_| options.decimal.is_none())) {
            (Some(_), Some(found)) if !surveys[at].has(Traits::TEXT) => return Err(files.says(found, NO_THOUSANDS)),
            (None, _) if let Some((found, what)) = remark => {
                let cure = "a :TYPE after it in --value settles that, such as :str or :f64";
                let remark = format!("{what} in column {}; {cure}", sheet.names.label(sheet.used[at]));
                notes.push(Weight::Guess.note(files.says(found, &remark)));
            }
            _ => {}
        }
        // A typed column of nothing but nulls is still one of integers.
        let is_empty_count = found_type == ValueType::Str && source.key_type().is_some();
        value_types.push(named(at).unwrap_or(if is_empty_count { ValueType::U64 } else { found_type }));
        values.push(ValueSchema { unit: options.unit.unwrap_or(source.unit(false)), decimal, source });
    }
    let is_respelt =
        keys.has(Traits::REAL | Traits::CODE | Traits::RESPELT) || own_type.is_some_and(|own| own != key_type);
    let (has_ranges, may_merge) = (keys.select(Traits::RANGE, Traits::END).0 > 0, kind == Kind::Number && is_respelt);
    Ok(Plan { schema: Schema { key, values }, key_type, value_types, has_ranges, may_merge, notes })
}

const NO_THOUSANDS: &str =
    "may be an address, or does not mark its thousands as the others do; if it is a number, pass --decimal";
