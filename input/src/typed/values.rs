//! Reading the columns of a map's values. Each tries one plan after another, and all share each pass over the rows.

use super::bits;
use super::column::{ValueColumn, ValueWriter};
use super::spelling::{self, Fit};
use super::survey::{Found, Survey, TWOFOLD};
use crate::error::{Fault, Note, Weight, quoted};
use crate::keys::{Block, Cell, Form, Number, Unit, plain_number};
use crate::options::{Decimal, ReadOptions};
use crate::sheet::{Cells, Declared, Spot};
use rmi_opt_runtime::KeyType;
use rmi_opt_runtime::internal::ValueType;

/// What a column does in a pass.
#[derive(Clone, Copy, PartialEq)]
enum Plan {
    /// Writes integers, on the chance that every cell is a plain one.
    Counts(ValueType),
    /// Finds out whether the cells are numbers, and which.
    Survey,
    Write(ValueType, Decimal),
    Done,
}

const TEXT: Plan = Plan::Write(ValueType::Str, Decimal::Point);

/// What one pass has come across. Each [`Found`] is the first of its kind.
#[derive(Default)]
struct Seen {
    /// The plan does not suit some cell, so the pass has left this column.
    is_unsuited: bool,
    survey: Survey,
    has_finite: bool,
    plus: Option<Found>,
    /// A number with points, and whether all such are IPv4 addresses.
    dotted: Option<(Found, bool)>,
    /// What stands between thousands, once a number has shown it.
    thousands: Option<Option<char>>,
    changed: Option<Found>,
    respelt: Option<Found>,
    /// A mark for a missing value.
    mark: Option<Found>,
    is_legacy: bool,
}

struct Column<'a> {
    cells: Cells<'a>,
    options: &'a ReadOptions,
    declared: Declared,
    /// The type that the user named.
    given: Option<ValueType>,
    plan: Plan,
    seen: Seen,
    writer: ValueWriter,
}

/// Reads the columns of `--value`, which are these of the sheet.
pub fn read_values(
    key: Cells,
    columns: &[usize],
    options: &ReadOptions,
    notes: &mut Vec<Note>,
) -> Result<Vec<ValueColumn>, Fault> {
    let column =
        |(&column, value): (&usize, &crate::ValueSpec)| Column::new(key.beside(column), value.value_type, options);
    let mut all = columns.iter().zip(&options.values).map(column).collect::<Result<Vec<_>, _>>()?;
    loop {
        let mut open: Vec<_> = all.iter_mut().filter(|column| column.plan != Plan::Done).collect();
        if open.is_empty() {
            return all.into_iter().map(Column::finish).collect();
        }
        key.rows_of(&open.iter().map(|column| column.cells.column).collect::<Vec<_>>(), &mut |row| {
            let mut goes_on = false;
            for column in open.iter_mut().filter(|column| !column.seen.is_unsuited) {
                column.seen.is_unsuited = !column.add(row.cell(column.cells.column), row.spot())?;
                goes_on |= !column.seen.is_unsuited;
            }
            Ok(goes_on)
        })?;
        open.into_iter().try_for_each(|column| column.next_plan(notes).map(|plan| column.start(plan)))?;
    }
}

impl<'a> Column<'a> {
    fn new(cells: Cells<'a>, given: Option<ValueType>, options: &'a ReadOptions) -> Result<Self, Fault> {
        let declared = cells.declared()?;
        let plan = match given.or(declared.value_type).unwrap_or(ValueType::U64) {
            other @ (ValueType::Bool | ValueType::Char | ValueType::Str) => Plan::Write(other, Decimal::Point),
            any if declared.key_type.is_some() || declared.kind.is_some() => Plan::Write(any, Decimal::Point),
            ValueType::F32 | ValueType::F64 => Plan::Survey,
            integer => Plan::Counts(integer),
        };
        let writer = ValueWriter::new(ValueType::Str, cells.work);
        let mut column = Self { cells, options, declared, given, plan, seen: Seen::default(), writer };
        column.start(plan);
        Ok(column)
    }

    fn start(&mut self, plan: Plan) {
        if let Plan::Counts(value_type) | Plan::Write(value_type, _) = plan {
            self.writer = ValueWriter::new(value_type, self.cells.work);
        }
        (self.plan, self.seen) = (plan, Seen::default());
    }

    fn finish(self) -> Result<ValueColumn, Fault> {
        self.writer.finish(self.cells.name().unwrap_or_else(|| format!("column{}", self.cells.column + 1)), false)
    }

    /// Takes a cell, and says whether the plan suits it.
    #[inline]
    fn add(&mut self, cell: Cell, spot: Spot) -> Result<bool, Fault> {
        let bits = match self.plan {
            Plan::Counts(value_type) => {
                let is_plain = matches!(cell.form, Form::Bare | Form::Quoted | Form::Numeral)
                    && !matches!(cell.raw, [b'0', _, ..]);
                let count = plain_number(cell.raw).filter(|_| is_plain);
                count.and_then(|count| bits::of_integer(u128::from(count).into(), value_type)).map(Some)
            }
            Plan::Write(ValueType::Str, _) => {
                self.seen.is_legacy |= cell.is_text() && str::from_utf8(cell.raw).is_err();
                Some((cell.form != Form::Missing).then(|| self.writer.number(&cell.written())))
            }
            Plan::Write(value_type, decimal) => self.convert(cell, spot, value_type, decimal)?,
            Plan::Survey | Plan::Done => return self.survey(cell, spot),
        };
        bits.map_or(Ok(false), |bits| self.writer.push(bits).map(|()| true))
    }

    fn survey(&mut self, cell: Cell, spot: Spot) -> Result<bool, Fault> {
        if cell.is_missing() {
            return Ok(true);
        }
        let (seen, text) = (&mut self.seen, cell.text());
        let number = seen.survey.add(spot, &text, cell.decimal(Decimal::Comma));
        let Some(number) = number.filter(|_| cell.form != Form::String || self.given.is_some()) else {
            return self.given.map_or(Ok(false), |given| Err(refusal(cell, given)));
        };
        let found = || Found::new(spot, &text);
        seen.has_finite |= number.roughly().is_finite();
        if spelling::is_code(&text, &number) {
            seen.changed.get_or_insert_with(found);
        } else if text.starts_with('+') {
            seen.plus.get_or_insert_with(found);
        } else if text.contains('.') {
            let (_, are_addresses) = seen.dotted.get_or_insert_with(|| (found(), true));
            *are_addresses = *are_addresses && Block::parse(&text).is_some();
        }
        Ok(true)
    }

    /// A cell's bits, or `None` if it shows that the column is not of the type that was found for it.
    fn convert(
        &mut self,
        cell: Cell,
        spot: Spot,
        value_type: ValueType,
        decimal: Decimal,
    ) -> Result<Option<bits::Bits>, Fault> {
        let unit = self.options.unit.or(self.declared.unit).unwrap_or(Unit::SECONDS);
        let (bits, seen) = (bits::of_cell(cell, value_type, decimal, unit), &mut self.seen);
        if let (None, Some(given)) = (bits, self.given) {
            return Err(refusal(cell, given));
        } else if self.declared.key_type.is_some()
            || !cell.is_text()
            || matches!(value_type, ValueType::Bool | ValueType::Char)
        {
            return Ok(bits);
        }
        let (written, text, decimal) = (cell.written(), cell.text(), cell.decimal(decimal));
        let thousands = spelling::thousands(&text, decimal).filter(|_| self.options.decimal.is_none());
        let is_odd = thousands.is_some_and(|mark| *seen.thousands.get_or_insert(mark) != mark);
        let fit = match (bits, Number::parse(&text, decimal)) {
            _ if is_odd && self.given.is_some() => return Err(format!("the value {} {UNEVEN}", quoted(&text))),
            _ if self.given.is_some() => Fit::Same,
            (Some(None), _) | (_, Some(Number::Nan)) => {
                seen.mark = seen
                    .mark
                    .take()
                    .or_else(|| (bits == Some(None) && !text.is_empty()).then(|| Found::new(spot, &text)));
                Fit::Same
            }
            (Some(Some(bits)), Some(number)) if !is_odd => {
                spelling::fit(&written, &number, (value_type == ValueType::F64).then(|| f64::from_bits(bits)))
            }
            _ => Fit::Changed,
        };
        if fit == Fit::Changed {
            seen.changed = Some(Found::new(spot, &written));
        } else if fit == Fit::Respelt && cell.form != Form::Numeral {
            seen.respelt.get_or_insert_with(|| Found::new(spot, &written));
        }
        Ok(bits.filter(|_| fit != Fit::Changed))
    }

    /// What follows a pass.
    fn next_plan(&self, notes: &mut Vec<Note>) -> Result<Plan, Fault> {
        let (cells, seen, label) = (self.cells, &self.seen, self.cells.label());
        let mut say = |found: &Found, what: String| notes.push(Weight::Guess.note(found.says(cells, &what)));
        let changed = match (self.plan, seen.is_unsuited) {
            (Plan::Counts(_), true) => return Ok(Plan::Survey),
            (Plan::Survey, true) => return Ok(TEXT),
            (Plan::Survey, false) => match self.after_survey()? {
                Ok(plan) => return Ok(plan),
                Err(changed) => changed,
            },
            // Only a negative number is no `u64`, in a column of typed integers.
            (Plan::Write(ValueType::U64, decimal), true) if seen.changed.is_none() => {
                return Ok(Plan::Write(ValueType::I64, decimal));
            }
            (_, true) => match &seen.changed {
                Some(changed) => changed,
                None => return Ok(TEXT),
            },
            (_, false) => {
                let cure = "a :TYPE after it in --value settles that, and :str keeps it as it is";
                seen.respelt
                    .iter()
                    .for_each(|it| say(it, format!("was taken for a number, in column {label}; {cure}")));
                seen.mark
                    .iter()
                    .for_each(|it| say(it, format!("was taken for a missing number, in column {label}; {cure}")));
                let legacy =
                    format!("column {label} is not UTF-8, so it was read as Windows-1252; --encoding names another");
                notes.extend(seen.is_legacy.then(|| Weight::Doubt.note(legacy)));
                return Ok(Plan::Done);
            }
        };
        let cure = "a :TYPE after it in --value settles that, such as :str or :f64";
        say(changed, format!("would change as a number, so column {label} was kept as text; {cure}"));
        Ok(TEXT)
    }

    /// How to write a column that has nothing but numbers, or else one that would change.
    fn after_survey(&self) -> Result<Result<Plan, &Found>, Fault> {
        let Self { cells, options, declared, given, seen, .. } = self;
        let address = seen.dotted.as_ref().filter(|it| it.1 && options.decimal.is_none()).map(|it| &it.0);
        // A plus is a sign only where some number has a minus.
        let plus = seen.plus.as_ref().filter(|_| !seen.survey.point.negative && !seen.survey.comma.negative);
        match (given, seen.changed.as_ref().or(address).or(plus)) {
            (None, _) if !seen.has_finite => return Ok(Ok(TEXT)),
            (None, Some(changed)) => return Ok(Err(changed)),
            _ => address.map_or(Ok(()), |it| {
                Err(it.says(*cells, "may be an address; pass --decimal comma if it is a number"))
            })?,
        }
        let is_integer = given.map(|given| given.integer().is_some());
        let decimal = match seen.survey.decimal(*declared, options, is_integer == Some(false)) {
            Err(_) if is_integer == Some(true) && declared.favours_point => Decimal::Point,
            decimal => decimal.map_err(|found| found.says(*cells, TWOFOLD) + "; or give --value the type :str")?,
        };
        let value_type = seen.survey.under(decimal).number_type().map(|number_type| match number_type {
            KeyType::U64 => ValueType::U64,
            KeyType::I64 => ValueType::I64,
            _ => ValueType::F64,
        });
        Ok(given.map_or(value_type, Ok).map(|value_type| Plan::Write(value_type, decimal)))
    }
}

const UNEVEN: &str = "marks its thousands otherwise than those above it; if they are all numbers, pass --decimal";

fn refusal(cell: Cell, given: ValueType) -> Fault {
    format!(
        "the value {} is no {given}; correct it, or give --value another type, such as :str",
        quoted(&cell.written())
    )
}
