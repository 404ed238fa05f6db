//! Settling a numeric column's decimal mark and key type from all of its cells. What they leave open is an error.

use crate::error::{Fault, quoted};
use crate::keys::{Class, Number, ROUNDED, split_range, why_not};
use crate::options::{Decimal, Kind, ReadOptions};
use crate::sheet::Cells;
use rmi_opt_runtime::KeyType;

/// The column under one decimal mark. Places are (position, cell).
#[derive(Default)]
struct Reading {
    unreadable: Option<(usize, String)>,
    first_exponent: Option<(usize, String)>,
    negative: bool,
    /// Some cell is written as a float.
    real: bool,
    /// Some value could be no 64-bit integer.
    fractional: bool,
    /// Some value is an integer that floats would round.
    long: bool,
    previous: Option<f64>,
    unsorted: bool,
}

impl Reading {
    fn add(&mut self, position: usize, cell: &str, number: Option<&Number>) {
        let Some(number) = number else {
            self.unreadable.get_or_insert_with(|| (position, cell.into()));
            return;
        };
        let value = number.roughly();
        if number.has_exponent() && number.integer().is_none() {
            self.first_exponent.get_or_insert_with(|| (position, cell.into()));
        }
        let real = matches!(number, Number::Real(text) if text != "-0");
        self.negative |= value < 0.0;
        self.real |= real;
        self.long |= number.integer().is_some_and(|integer| !integer.equals(integer.roughly()));
        self.fractional |= real && (value.fract() != 0.0 || value.abs() > u64::MAX as f64);
        self.unsorted |= self.previous.replace(value).is_some_and(|previous| value < previous);
    }
}

pub fn settle(cells: Cells, key_type: Option<KeyType>, options: &ReadOptions) -> Result<(KeyType, Decimal), Fault> {
    let (mut point, mut comma, mut twofold, mut position) = (Reading::default(), Reading::default(), None, 0);
    let declared = cells.declared()?;
    cells.each(&mut |whole| {
        let (fixed, whole) = (whole.decimal(Decimal::Comma), &*whole.text());
        let cell = split_range(whole).0;
        let by_point = Number::parse(cell, Decimal::Point);
        let by_comma = if cell.contains(['.', ',']) { Number::parse(cell, fixed) } else { by_point.clone() };
        if by_point.is_none() && by_comma.is_none() {
            return Err(format!("{} {}", quoted(whole), why_not(whole, Kind::Number)));
        } else if by_point != by_comma {
            twofold.get_or_insert_with(|| (position, cell.to_string()));
        }
        point.add(position, cell, by_point.as_ref());
        comma.add(position, cell, by_comma.as_ref());
        position += 1;
        Ok(())
    })?;
    let at = |(position, cell): &(usize, String), why: &str| {
        format!("{}: {} {why}", cells.place_of(*position), quoted(cell))
    };
    let readable_to = |reading: &Reading| reading.unreadable.as_ref().map_or(usize::MAX, |place| place.0);
    let by_point = match (options.decimal, &twofold) {
        (Some(decimal), _) => decimal == Decimal::Point,
        (None, None) => true,
        _ if readable_to(&point) != readable_to(&comma) => readable_to(&point) > readable_to(&comma),
        (None, Some(place)) => {
            let dotted = place.1.contains('.');
            match key_type.map(|key_type| Class::of(key_type) == Class::Float) {
                Some(false) if point.fractional != comma.fractional => comma.fractional,
                _ if dotted && declared.favours_point => true,
                Some(true) if dotted => true,
                _ if point.unsorted != comma.unsorted && !options.sort && !cells.skips_empty => comma.unsorted,
                _ => {
                    let why = "is ambiguous: its mark may start a fraction or separate thousands; \
                               pass --decimal point if the decimal mark is \".\", or --decimal comma";
                    return Err(at(place, why));
                }
            }
        }
    };
    let (reading, decimal) = if by_point { (point, Decimal::Point) } else { (comma, Decimal::Comma) };
    let key_type = match (key_type, reading) {
        (Some(key_type), _) => key_type,
        (None, Reading { first_exponent: Some(place), fractional: false, .. }) => return Err(at(&place, ROUNDED)),
        (None, Reading { fractional: true, .. } | Reading { real: true, long: false, .. }) => KeyType::F64,
        (None, Reading { negative: true, .. }) => KeyType::I64,
        (None, _) => KeyType::U64,
    };
    Ok((key_type, decimal))
}
