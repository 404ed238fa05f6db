//! Reading the columns of a map's values. All of them share each pass over the rows.

use super::column::{ValueColumn, ValueWriter};
use super::spelling::Spellings;
use crate::error::{Fault, Note, Weight, quoted};
use crate::keys::{AnyKey, Cell, Form, Integer, Number, Unit, plain_number};
use crate::options::{Decimal, ReadOptions};
use crate::sheet::{Cells, Declared, Spot};
use rmi_opt_runtime::KeyType;
use rmi_opt_runtime::internal::ValueType;

struct Column<'a> {
    cells: Cells<'a>,
    declared: Declared,
    /// The type that the user or the file names.
    named: Option<ValueType>,
    spellings: Spellings,
    /// What it is being written as.
    value_type: ValueType,
    decimal: Decimal,
    unit: Unit,
    writer: ValueWriter,
    is_legacy: bool,
}

/// Reads the columns of `--value`, which are these of the key's sheet.
pub fn read_values(
    key: Cells,
    columns: &[usize],
    options: &ReadOptions,
    notes: &mut Vec<Note>,
) -> Result<Vec<ValueColumn>, Fault> {
    let mut all = Vec::new();
    for (&column, value) in columns.iter().zip(&options.values) {
        let (cells, declared) = (key.beside(column), key.beside(column).declared()?);
        let named = value.value_type.or(declared.value_type);
        let (value_type, decimal, spellings) = (named.unwrap_or(ValueType::U64), Decimal::Point, Spellings::default());
        let (unit, writer) = (declared.counted_in(options), ValueWriter::new(value_type, key.work));
        all.push(Column { cells, declared, named, spellings, value_type, decimal, unit, writer, is_legacy: false });
    }
    // Most columns of integers have only plain ones, and need only one pass.
    let (integers, mut rest): (Vec<_>, Vec<_>) = all.iter_mut().partition(|it| it.value_type.integer().is_some());
    rest.extend(pass(key, integers, |column, cell, _| column.push_count(cell))?);

    let unsettled = rest.iter_mut().map(|column| &mut **column).filter(|column| column.needs_survey());
    pass(key, unsettled.collect(), |column, cell, spot| Ok(column.spellings.add(cell, spot, column.named.is_some())))?;
    for column in &mut rest {
        (column.value_type, column.decimal) = match column.needs_survey() {
            true => column.spellings.settle(column.cells, column.named, options, notes)?,
            // Typed integers that are no counts have a negative one among them.
            false => (column.named.unwrap_or(ValueType::I64), Decimal::Point),
        };
        column.writer = ValueWriter::new(column.value_type, key.work);
    }
    pass(key, rest, |column, cell, _| column.push(cell).map(|()| true))?;

    let finish = |Column { cells, writer, is_legacy, .. }| {
        let legacy =
            format!("column {} is not UTF-8, so it was read as Windows-1252; --encoding names another", cells.label());
        notes.extend(is_legacy.then(|| Weight::Doubt.note(legacy)));
        writer.finish(cells.name().unwrap_or_else(|| format!("column{}", cells.column + 1)), false)
    };
    all.into_iter().map(finish).collect()
}

/// Gives each column its cells for as long as it takes them, and gives back those that stopped.
fn pass<'a, 'b>(
    key: Cells,
    mut columns: Vec<&'b mut Column<'a>>,
    mut take: impl FnMut(&mut Column, Cell, Spot) -> Result<bool, Fault>,
) -> Result<Vec<&'b mut Column<'a>>, Fault> {
    let (wanted, mut stopped) = (Vec::from_iter(columns.iter().map(|column| column.cells.column)), Vec::new());
    if !wanted.is_empty() {
        key.rows_of(&wanted, &mut |row| {
            for at in (0..columns.len()).rev() {
                let column = &mut *columns[at];
                if !take(column, row.cell(column.cells.column), row.spot())? {
                    stopped.push(columns.swap_remove(at));
                }
            }
            Ok(!columns.is_empty())
        })?;
    }
    Ok(stopped)
}

impl Column<'_> {
    /// Whether its cells are text that is, or may be, numbers.
    fn needs_survey(&self) -> bool {
        let is_other = matches!(self.named, Some(ValueType::Bool | ValueType::Char | ValueType::Str));
        !is_other && self.declared.key_type.is_none() && self.declared.kind.is_none()
    }

    /// Appends a cell if it is a plain integer of the column's type, and says whether it is.
    #[inline]
    fn push_count(&mut self, cell: Cell) -> Result<bool, Fault> {
        let count = match (cell.form, cell.raw) {
            (Form::Missing, _) if self.declared.key_type.is_some() => return self.writer.push(None).map(|()| true),
            (Form::Integer(value), _) => Some(value.into()),
            (_, [b'0', _, ..]) => None,
            (Form::Bare | Form::Quoted | Form::Numeral, digits) => plain_number(digits).map(|it| u128::from(it).into()),
            _ => None,
        };
        let bits = count.and_then(|count| of_integer(count, self.value_type));
        bits.map_or(Ok(false), |bits| self.writer.push(Some(bits)).map(|()| true))
    }

    fn push(&mut self, cell: Cell) -> Result<(), Fault> {
        let value_type = self.value_type;
        let bits = if value_type == ValueType::Str {
            self.is_legacy |= cell.is_text() && str::from_utf8(cell.raw).is_err();
            (cell.form != Form::Missing).then(|| self.writer.number(&cell.written()))
        } else {
            bits(cell, value_type, self.decimal, self.unit).ok_or_else(|| {
                let value = quoted(&cell.written());
                format!("the value {value} is no {value_type}; correct it, or give --value another type, such as :str")
            })?
        };
        self.writer.push(bits)
    }
}

/// False and true, by turns.
const TRUTHS: [&str; 12] = ["false", "true", "no", "yes", "0", "1", "n", "y", "f", "t", "off", "on"];

/// A cell's bits unless it is missing, if it is of this type, which is not text. A time gives its count of `unit`.
fn bits(cell: Cell, value_type: ValueType, decimal: Decimal, unit: Unit) -> Option<Option<u64>> {
    let is_float = matches!(value_type, ValueType::F32 | ValueType::F64);
    let bits = match (cell.form, value_type) {
        (Form::Float(value), ValueType::F64) => value.to_bits(),
        (Form::Bool(value), _) if !is_float && value_type != ValueType::Char => value.into(),
        (Form::Integer(value), _) if value_type.integer().is_some() => of_integer(value.into(), value_type)?,
        (Form::Time(moment), _) => of_integer(moment.count(unit).ok()?.into(), value_type)?,
        (Form::Bytes | Form::Uuid, _) => return None,
        (_, ValueType::Char) => match &*cell.written() {
            "" => return Some(None),
            written => written.parse::<char>().ok()?.into(),
        },
        // A float has a NaN of its own.
        _ if cell.is_missing() && !(is_float && Number::is_one(&cell.text())) => return Some(None),
        (_, ValueType::Bool) => TRUTHS.iter().position(|word| word.eq_ignore_ascii_case(&cell.text()))? as u64 % 2,
        _ => of_number(&Number::parse(&cell.text(), cell.decimal(decimal))?, value_type)?,
    };
    Some(Some(bits))
}

fn of_integer(integer: Integer, value_type: ValueType) -> Option<u64> {
    let (signed, bits) = value_type.integer()?;
    integer.bits(signed, bits).map(|bits| bits as u64)
}

fn of_number(number: &Number, value_type: ValueType) -> Option<u64> {
    let float = |key_type| match number {
        Number::Nan => Some(f64::NAN),
        number => number.key(key_type).ok().map(AnyKey::roughly),
    };
    match value_type {
        ValueType::F32 => float(KeyType::F32).map(|value| (value as f32).to_bits().into()),
        ValueType::F64 => float(KeyType::F64).map(f64::to_bits),
        _ => of_integer(number.integer()?, value_type),
    }
}
