//! The third stage: one pass over the rows, which gives the schema of the keys and the values alike.

mod column;
mod decimal;
mod keys;
mod traits;
mod values;

use crate::cell::{Dates, Unit};
use crate::error::{Fault, Note, Weight};
use crate::options::{Decimal, EmptyEnd, Kind, ReadOptions};
use crate::rows::Files;
use crate::schema::{KeySchema, Schema, SourceType, ValueSchema};
use column::{Expected, Survey};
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

/// The type that a column's values have whatever its cells are. As values, all floats are `f64`.
fn fixed_type(source: &SourceType) -> Option<ValueType> {
    match source {
        SourceType::Untyped | SourceType::Integer { .. } | SourceType::Duration { .. } => None,
        SourceType::Float { .. } => Some(ValueType::F64),
        SourceType::Bool => Some(ValueType::Bool),
        _ => Some(ValueType::Str),
    }
}

pub fn survey(files: &Files, options: &ReadOptions) -> Result<Plan, Fault> {
    let first_value = 1 + usize::from(options.end.is_some());
    let sources =
        (0..first_value + options.values.len()).map(|at| files.source_type(at)).collect::<Result<Vec<_>, _>>()?;
    let named = Vec::from_iter(
        options.values.iter().zip(&sources[first_value..]).map(|(it, source)| it.value_type.or(fixed_type(source))),
    );
    let is_open = |(named, source): (&Option<ValueType>, &SourceType)| match named {
        Some(ValueType::Bool | ValueType::Char | ValueType::Str) => false,
        named => named.is_none() || matches!(source, SourceType::Untyped | SourceType::Text),
    };
    let open =
        Vec::from_iter(named.iter().zip(&sources[first_value..]).enumerate().filter(|it| is_open(it.1)).map(|it| it.0));
    let expected = Expected {
        kind: options.wanted_kind().or(sources[0].kind()),
        dates: options.date_format.clone().map(Dates::Format),
    };
    // Typed numbers are what they are, unless they are to be read as something else.
    let own_type = sources[0].key_type().filter(|_| expected.kind.is_none_or(|kind| kind == Kind::Number));
    let surveyed_keys = if own_type.is_some() && first_value == 1 { 0 } else { first_value };

    let start = || (Survey::default(), Vec::from_iter(named.iter().map(|_| Survey::default())));
    let (mut keys, mut values) = start();
    if surveyed_keys > 0 || !open.is_empty() {
        files.scan(
            start,
            |(keys, values), place, cells| {
                for (cell, role) in cells[..surveyed_keys].iter().zip([Traits::empty(), Traits::END]) {
                    keys.add_key(place, cell, role, &expected);
                }
                open.iter().for_each(|&at| values[at].add_value(place, &cells[first_value + at]));
                Ok(())
            },
            |(its_keys, its_values)| {
                keys.append(its_keys);
                values.iter_mut().zip(its_values).for_each(|(all, part)| all.append(part));
                Ok(())
            },
        )?;
    }

    let (given_type, sheet, mut notes) = (options.key_type.or(own_type), files.first(), Vec::new());
    let of_bytes = given_type.filter(|key_type| key_type.is_array()).map(|_| Kind::Hex);
    let kind = match expected.kind.map_or_else(|| keys.kind(files, options), Ok)? {
        Kind::Number => expected.kind.or(of_bytes).unwrap_or(Kind::Number),
        kind => kind,
    };
    notes.extend(
        (kind == Kind::Hex && expected.kind.or(of_bytes).is_none())
            .then(|| Weight::Guess.note("took the keys for hex; --as hex says so")),
    );
    let dates = match expected.dates {
        None if kind == Kind::Time && sources[0].kind().is_none() => keys.dates(files, &mut notes)?,
        dates => dates.unwrap_or_default(),
    };
    if options.unit.is_some() && kind != Kind::Time && !sources.iter().any(|source| source.kind() == Some(Kind::Time)) {
        return Err(
            "--unit is for times, and these keys are none; if they are seconds since the epoch, pass --as time".into(),
        );
    }

    let has_numbers = kind == Kind::Number || dates == Dates::Epoch;
    let mut numeric = Vec::from_iter(has_numbers.then(|| (&keys, keys.lean(given_type, sheet.favours_point, options))));
    for &at in open.iter().filter(|&&at| values[at].may_be_numbers(named[at])) {
        let is_plain =
            values[at].has(Traits::TWOFOLD_POINT) || named[at].is_some_and(|named| named.integer().is_some());
        numeric.push((
            &values[at],
            (sheet.favours_point && is_plain && !values[at].has(Traits::BY_COMMA)).then_some(Decimal::Point),
        ));
    }
    let decimal = options.decimal.map_or_else(|| decimal::settle(files, &numeric), Ok)?;

    let times = sources[..first_value]
        .iter()
        .cloned()
        .reduce(|a, b| a.clone().joined(b).filter(|it| it.kind().is_some()).unwrap_or(a))
        .unwrap_or_default();
    let zone = times.zone().or(keys.offset.map(SourceType::zone_at)).filter(|_| kind == Kind::Time);
    notes.extend(
        (kind == Kind::Time && dates != Dates::Epoch && keys.has(Traits::NO_OFFSET))
            .then(|| Weight::Guess.note("took the times that give no offset for UTC")),
    );
    let infinite =
        |sign| keys.find(|it| it.contains(Traits::INFINITE) && it.contains(Traits::NEGATIVE) == sign).is_some();
    let key = KeySchema {
        kind,
        decimal: if has_numbers && own_type.is_none() && !keys.all(Traits::NUMERAL) { decimal } else { Decimal::Point },
        unit: options.unit.unwrap_or_else(|| own_unit(&times, files, options)),
        dates,
        zone,
        numbered: options.kind == Some(Kind::Ip),
        has_ipv4: kind == Kind::Ip && (options.kind.is_some() || keys.has(Traits::IPV4)),
        digits: keys.digits.filter(|_| kind == Kind::Hex).map_or(0, |digits| digits[1]),
        grouped: kind == Kind::Hex && keys.has(Traits::GROUPED_HEX),
        exclusive_ends: options.end.as_ref().is_some_and(|end| !end.inclusive),
        open_below: infinite(true),
        open_above: infinite(false) || options.empty_end == Some(EmptyEnd::Open),
    };
    let key_type = given_type.map_or_else(|| keys.key_type(files, kind, decimal), Ok)?;

    let (mut value_types, mut schemas) = (Vec::new(), Vec::new());
    for (at, source) in sources.into_iter().enumerate().skip(first_value) {
        let (label, survey) = (sheet.names.label(sheet.used[at]), &values[at - first_value]);
        value_types.push(survey.value_type((files, &label), named[at - first_value], decimal, options, &mut notes)?);
        schemas.push(ValueSchema { unit: options.unit.unwrap_or(source.unit()), decimal, source });
    }
    let is_respelt = keys.has(Traits::REAL | Traits::TWOFOLD | Traits::CODE | Traits::RESPELT)
        || own_type.is_some_and(|own| own != key_type);
    let (has_ranges, may_merge) = (
        keys.find(|it| it & (Traits::RANGE | Traits::END) == Traits::RANGE).is_some(),
        kind == Kind::Number && is_respelt,
    );
    Ok(Plan { schema: Schema { key, values: schemas }, key_type, value_types, has_ranges, may_merge, notes })
}

/// A plain array of NumPy's keeps any unit, even days, unless a flag for columns is given.
fn own_unit(times: &SourceType, files: &Files, options: &ReadOptions) -> Unit {
    match times {
        SourceType::Time { unit, .. }
            if options.flag_for_cells().is_none()
                && files.format().starts_with("NumPy ")
                && files.first().names.get(0).is_none() =>
        {
            *unit
        }
        _ => times.unit(),
    }
}
