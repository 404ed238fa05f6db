//! The third stage: one pass over the rows, which gives the schema of the keys and the values alike.

mod column;
mod decimal;
mod keys;
mod shape;
mod traits;
mod values;

use crate::cell::Cell;
use crate::error::{Error, Note, Weight};
use crate::options::{EmptyEnd, ReadOptions};
use crate::rows::Files;
use column::Survey;
use rmi_opt_runtime::KeyType;
use rmi_opt_runtime::internal::ValueType;
use rmi_opt_table::{Dates, Decimal, KeySchema, Kind, Schema, SourceType, ValueSchema};
use traits::Traits;

/// What the conversion has to know.
pub struct Conversion {
    pub schema: Schema,
    pub key_type: KeyType,
    pub value_types: Vec<ValueType>,
    /// Whether any key's cell is a range, a CIDR block or a prefix.
    pub has_ranges: bool,
    /// Whether keys that are written differently may become one.
    pub may_merge: bool,
    pub notes: Vec<Note>,
}

/// A column that is read: the key, an end, or a value.
struct UsedColumn {
    source: SourceType,
    /// A value's type, if `--value` or the source gives it.
    named: Option<ValueType>,
    /// Whether the cells of a value have to show its type or its decimal mark.
    is_open: bool,
    /// The key's survey covers the ends too.
    survey: Survey,
}

/// A table's columns, and what is known of its keys before the pass.
struct Surveyed<'a> {
    files: &'a Files<'a>,
    options: &'a ReadOptions,
    columns: Vec<UsedColumn>,
    /// The type of typed numbers, unless they are to be read as something else.
    own_type: Option<KeyType>,
    notes: Vec<Note>,
}

pub fn survey(files: &Files, options: &ReadOptions) -> Result<Conversion, Error> {
    let mut table = Surveyed::new(files, options)?;
    let known = options.wanted_kind().or(table.columns[0].source.kind()).or(table.own_type.map(|_| Kind::Number));
    let kind = if known.is_some() { known } else { keys::first_kind(files, options)? };
    table.pass(kind)?;
    let kind = table.kind(kind)?;
    let dates = table.dates(kind)?;
    let has_numbers = table.own_type.is_none() && (kind == Kind::Number || dates == Dates::Epoch);
    let decimal = options.decimal.map_or_else(|| table.decimal(has_numbers), Ok)?;

    let key = table.key_schema(kind, dates, if has_numbers { decimal } else { Decimal::Point });
    let keys = &table.columns[0].survey;
    let key_type = table.given_type().map_or_else(|| keys.key_type(files, &key, decimal), Ok)?;
    let is_converted = table.own_type.is_some_and(|own| own != key_type);
    let may_merge = kind == Kind::Number && (is_converted || keys.has(Traits::REAL | Traits::CODE | Traits::RESPELT));
    let has_ranges = keys.select(Traits::RANGE, Traits::END).0 > 0 || options.prefix && options.end.is_none();
    let values = (options.first_value()..table.columns.len()).map(|at| table.value(at, decimal));
    let (value_types, values) = values.collect::<Result<_, _>>()?;
    Ok(Conversion { schema: Schema { key, values }, key_type, value_types, has_ranges, may_merge, notes: table.notes })
}

impl<'a> Surveyed<'a> {
    fn new(files: &'a Files, options: &'a ReadOptions) -> Result<Self, Error> {
        let column = |at: usize| {
            let (source, value) = (files.source_type(at)?, at.checked_sub(options.first_value()));
            let named = value.and_then(|value| options.values[value].value_type.or(source.value_type()));
            let is_spelt = matches!(source, SourceType::Untyped | SourceType::Decimal { .. } | SourceType::Text);
            let is_open = value.is_some() && named.is_none_or(|named| named.is_number() && is_spelt);
            Ok(UsedColumn { source, named, is_open, survey: Survey::default() })
        };
        let columns = (0..options.first_name()).map(column).collect::<Result<Vec<_>, Error>>()?;
        let own_type =
            columns[0].source.key_type().filter(|_| options.wanted_kind().is_none_or(|it| it == Kind::Number));
        Ok(Self { files, options, columns, own_type, notes: Vec::new() })
    }

    fn given_type(&self) -> Option<KeyType> {
        self.options.key_type.or(self.own_type)
    }

    /// Surveys every cell that can show something. `kind` is the keys' kind, if that is known.
    fn pass(&mut self, kind: Option<Kind>) -> Result<(), Error> {
        let key_cells =
            if self.own_type.is_some() && self.options.end.is_none() { 0 } else { self.options.first_value() };
        let (count, format) = (self.columns.len(), self.options.date_format.clone().map(Dates::Format));
        let open = Vec::from_iter((0..count).filter(|&at| self.columns[at].is_open));
        if key_cells + open.len() == 0 {
            return Ok(());
        }
        let text_keys = self.options.has_text_keys();
        let add = |surveys: &mut Vec<Survey>, place, cells: &[Cell]| {
            for (cell, role) in cells[..key_cells].iter().zip([Traits::empty(), Traits::END]) {
                match text_keys {
                    true => surveys[0].add_text(cell, kind),
                    false => surveys[0].add_key(place, cell, role, kind, format.as_ref()),
                }
            }
            open.iter().for_each(|&at| surveys[at].add_value(place, &cells[at]));
            Ok(())
        };
        let commit = |surveys: Vec<Survey>| {
            self.columns.iter_mut().zip(surveys).for_each(|(column, survey)| column.survey.append(survey));
            Ok(())
        };
        self.files.scan(|| Vec::from_iter((0..count).map(|_| Survey::default())), add, commit).map(drop)
    }

    /// The keys' kind. If none is `known`, they are numbers or hex.
    fn kind(&mut self, known: Option<Kind>) -> Result<Kind, Error> {
        const NO_TIMES: &str =
            "`--unit` is for times, and these keys are none; if they are seconds since the epoch, pass `--as time`";
        let known = known.or(self.given_type().filter(|it| it.is_array()).map(|_| Kind::Hex));
        let kind = known.map_or_else(|| self.columns[0].survey.number_or_hex(self.files), Ok)?;
        if known.is_none() && kind == Kind::Hex {
            self.notes.push(Weight::Guess.note("took the keys for hex; `--as hex` says so"));
        }
        let has_times = kind == Kind::Time || self.columns.iter().any(|it| it.source.kind() == Some(Kind::Time));
        if self.options.unit.is_some() && !has_times { Err(NO_TIMES.into()) } else { Ok(kind) }
    }

    /// How the keys are written, if they are times.
    fn dates(&mut self, kind: Kind) -> Result<Dates, Error> {
        let UsedColumn { source, survey, .. } = &self.columns[0];
        let dates = match &self.options.date_format {
            Some(format) => Dates::Format(format.clone()),
            None if kind == Kind::Time && source.kind().is_none() => survey.dates(self.files, &mut self.notes)?,
            None => Dates::default(),
        };
        if kind == Kind::Time && dates != Dates::Epoch && survey.has(Traits::NO_OFFSET) {
            self.notes.push(Weight::Guess.note("took the times that give no offset for UTC"));
        }
        Ok(dates)
    }

    /// The decimal mark of the file. The keys take part if they are numbers in text.
    fn decimal(&self, has_numbers: bool) -> Result<Decimal, Error> {
        let keys = has_numbers.then(|| (&self.columns[0].survey, self.given_type().is_some_and(KeyType::is_integer)));
        let is_numeric =
            |it: &&UsedColumn| it.is_open && (it.named.is_some() || !it.survey.has(Traits::STRING | Traits::CODE));
        let values = self.columns.iter().filter(is_numeric);
        let values = values.map(|it| (&it.survey, it.named.and_then(ValueType::integer).is_some()));
        let must_ascend =
            has_numbers && !self.options.sorts() && self.options.by.is_empty() && self.files.sheets.len() == 1;
        decimal::settle(self.files, &Vec::from_iter(keys.into_iter().chain(values)), must_ascend)
    }

    fn key_schema(&self, kind: Kind, dates: Dates, decimal: Decimal) -> KeySchema {
        let (options, sheet, UsedColumn { source, survey: keys, .. }) =
            (self.options, &self.files.sheets[0], &self.columns[0]);
        // A plain array of NumPy's keeps any unit, even days, unless a flag for columns is given.
        let is_plain =
            sheet.format.starts_with("NumPy ") && sheet.names.get(0).is_none() && options.flag_for_cells().is_none();
        let with_ends = source.clone().joined(self.columns[options.first_value() - 1].source.clone());
        let times = with_ends.filter(|it| it.kind().is_some()).unwrap_or(source.clone());
        // The fractions of JSON and of a decimal type have a point, whatever the file's text has.
        let is_typed = keys.has(Traits::REAL) && !keys.has(Traits::BY_POINT | Traits::BY_COMMA);
        let durations = match *source {
            SourceType::Duration { unit } if kind == Kind::Number => Some(unit),
            _ => None,
        };
        KeySchema {
            kind,
            decimal: if is_typed { Decimal::Point } else { decimal },
            unit: durations.or(options.unit).unwrap_or(times.unit(is_plain)),
            are_durations: durations.is_some(),
            dates,
            zone: times.zone().or(keys.zone.clone()).filter(|_| kind == Kind::Time),
            numbered: options.kind == Some(Kind::Ip),
            has_ipv4: kind == Kind::Ip && (options.kind.is_some() || keys.has(Traits::IPV4)),
            digits: keys.digits.filter(|_| kind == Kind::Hex).map_or(0, |digits| digits[1]),
            grouped: kind == Kind::Hex && keys.has(Traits::GROUPED_HEX),
            prefixes: options.prefix,
            exclusive_ends: options.end.as_ref().is_some_and(|end| !end.inclusive),
            open_below: keys.select(Traits::INFINITE | Traits::NEGATIVE, Traits::empty()).0 > 0,
            open_above: keys.select(Traits::INFINITE, Traits::NEGATIVE).0 > 0
                || options.empty_end == Some(EmptyEnd::Open),
        }
    }

    /// The type and the schema of the value in the column `at`.
    fn value(&mut self, at: usize, decimal: Decimal) -> Result<(ValueType, ValueSchema), Error> {
        const NO_THOUSANDS: &str =
            "may be an address, or does not mark its thousands as the others do; if it is a number, pass `--decimal`";
        let (files, options, UsedColumn { source, named, survey, .. }) = (self.files, self.options, &self.columns[at]);
        let (found_type, remark) = survey.value_type(decimal, options.decimal.is_some());
        match (named, survey.doubtful_thousands().filter(|_| options.decimal.is_none())) {
            (Some(_), Some(found)) if !survey.has(Traits::TEXT) => return Err(files.says(found, NO_THOUSANDS).into()),
            (None, _) if let Some((found, what)) = remark => {
                let column = files.sheets[0].names.label(files.sheets[0].used[at]);
                let remark = say!(
                    "{} in column {}; a :TYPE after the column's name settles that, such as :str or :f64",
                    what,
                    column
                );
                self.notes.push(files.about_one(Weight::Guess, files.says(found, remark)));
            }
            _ => {}
        }
        let value_type = named.unwrap_or(match (found_type, source) {
            // A typed column of nothing but nulls is still one of integers.
            (ValueType::Str, _) if source.key_type().is_some() => ValueType::U64,
            // Every digit of a decimal type counts.
            (ValueType::F64, SourceType::Decimal { .. }) if survey.has(Traits::REPRINTED | Traits::LONG) => {
                ValueType::Str
            }
            _ => found_type,
        });
        let unit = options.unit.unwrap_or(source.unit(false));
        let source = match (source, value_type) {
            _ if options.values[at - options.first_value()].value_type.is_some() => SourceType::Untyped,
            (SourceType::Untyped, ValueType::U64) if !survey.has(Traits::BEYOND_I64) => {
                SourceType::Integer { bits: 64, signed: true }
            }
            _ => source.clone(),
        };
        Ok((value_type, ValueSchema { source, decimal, unit }))
    }
}
