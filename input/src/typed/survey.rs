//! What all of a column's numbers say of its decimal mark and its type.

use crate::error::{Fault, quoted};
use crate::keys::Number;
use crate::options::{Decimal, ReadOptions};
use crate::sheet::{Cells, Declared, Spot};
use rmi_opt_runtime::KeyType;

/// A cell that a message may name.
pub struct Found {
    spot: Spot,
    text: String,
}

impl Found {
    pub fn new(spot: Spot, text: &str) -> Self {
        Self { spot, text: text.into() }
    }

    /// Its place and its text, and then `what`.
    pub fn says(&self, cells: Cells, what: &str) -> Fault {
        format!("{}: {} {what}", cells.place(self.spot), quoted(&self.text))
    }
}

/// What to say of a number that either mark reads.
pub const TWOFOLD: &str = "is ambiguous: its mark may start a fraction or separate thousands; \
                           pass --decimal point if the decimal mark is \".\", or --decimal comma";

/// The column under one decimal mark.
#[derive(Default)]
pub struct Reading {
    /// The numbers before the first that this mark cannot read.
    readable: usize,
    is_stuck: bool,
    first_exponent: Option<Found>,
    pub negative: bool,
    /// Some cell is written as a float.
    real: bool,
    /// Some value could be no 64-bit integer.
    pub fractional: bool,
    /// Some value is an integer that floats would round.
    long: bool,
    previous: Option<f64>,
    pub unsorted: bool,
}

impl Reading {
    fn add(&mut self, spot: Spot, text: &str, number: Option<&Number>) {
        self.is_stuck |= number.is_none();
        self.readable += usize::from(!self.is_stuck);
        let Some(number) = number else { return };
        let (value, integer) = (number.roughly(), number.integer());
        if number.has_exponent() && integer.is_none() {
            self.first_exponent.get_or_insert_with(|| Found::new(spot, text));
        }
        let real = matches!(number, Number::Real(text) if text != "-0");
        self.negative |= value < 0.0;
        self.real |= real;
        self.long |= integer.is_some_and(|integer| !integer.equals(integer.roughly()));
        self.fractional |= real && (value.fract() != 0.0 || value.abs() > u64::MAX as f64);
        self.unsorted |= self.previous.replace(value).is_some_and(|previous| value < previous);
    }

    /// The type that holds its numbers; or if they are whole, the first that an exponent may have cut short.
    pub fn number_type(&self) -> Result<KeyType, &Found> {
        Ok(match self {
            Self { first_exponent: Some(found), fractional: false, .. } => return Err(found),
            Self { fractional: true, .. } | Self { real: true, long: false, .. } => KeyType::F64,
            Self { negative: true, .. } => KeyType::I64,
            _ => KeyType::U64,
        })
    }
}

/// The column under both.
#[derive(Default)]
pub struct Survey {
    pub point: Reading,
    pub comma: Reading,
    /// The first number on which they differ.
    twofold: Option<Found>,
}

impl Survey {
    /// Gives the number under each mark. `other` is the cell's mark in a column of decimal commas.
    pub fn add(&mut self, spot: Spot, text: &str, other: Decimal) -> [Option<Number>; 2] {
        let by_point = Number::parse(text, Decimal::Point);
        let by_comma = if text.contains(['.', ',']) { Number::parse(text, other) } else { by_point.clone() };
        if by_point != by_comma {
            self.twofold.get_or_insert_with(|| Found::new(spot, text));
        }
        self.point.add(spot, text, by_point.as_ref());
        self.comma.add(spot, text, by_comma.as_ref());
        [by_point, by_comma]
    }

    /// The decimal mark, or the first number that leaves it open.
    pub fn decimal(&self, declared: Declared, options: &ReadOptions, are_floats: bool) -> Result<Decimal, &Found> {
        Ok(match (options.decimal, &self.twofold) {
            (Some(given), _) => given,
            _ if self.point.readable < self.comma.readable => Decimal::Comma,
            (_, Some(found)) if self.point.readable == self.comma.readable => {
                let is_fraction = found.text.contains('.') && (declared.favours_point || are_floats);
                return is_fraction.then_some(Decimal::Point).ok_or(found);
            }
            _ => Decimal::Point,
        })
    }

    pub fn under(&self, decimal: Decimal) -> &Reading {
        if decimal == Decimal::Point { &self.point } else { &self.comma }
    }
}
