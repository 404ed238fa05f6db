//! What all the cells of one column show.

use super::shape::shape;
use super::traits::Traits;
use crate::cell::{Cell, Form, Number};
use crate::rows::{Found, Place};
use rmi_opt_runtime::KeyType;
use rmi_opt_table::Decimal;

/// A column's cells, by their traits. Most columns have a few sets of traits, so a cell costs a few comparisons.
#[derive(Default)]
pub struct Survey {
    /// Each set of traits, with its number of cells and its first cell. The sets are in the order of their first cells.
    classes: Vec<(Traits, usize, Found)>,
    /// The fewest and the most digits of a key, or bytes of text.
    pub digits: Option<[usize; 2]>,
    /// The first offset from UTC that is not zero.
    pub zone: Option<String>,
    /// The values that are text, less the others.
    text_lead: isize,
    /// Some [shapes](shape) of plain numbers that it has seen, each with its class.
    shapes: [(u16, u8); 32],
}

impl Survey {
    /// Gives the cell's class.
    #[inline(always)]
    pub fn record(&mut self, traits: Traits, place: Place, cell: &Cell) -> usize {
        let class = self.classes.iter().position(|class| class.0 == traits).unwrap_or_else(|| {
            self.classes.push((traits, 0, Found { place, text: cell.written().into() }));
            self.classes.len() - 1
        });
        self.classes[class].1 += 1;
        class
    }

    /// Counts a number whose shape it knows. Any other cell goes to `add`, which gives its class if it is a plain number.
    #[inline(always)]
    pub fn by_shape(&mut self, cell: &Cell, add: impl FnOnce(&mut Self) -> Option<usize>) {
        let shape = shape(cell);
        let slot = shape.map_or(0, |shape| usize::from(shape.wrapping_mul(0x9e37) >> 11));
        if shape == Some(self.shapes[slot].0) {
            self.classes[usize::from(self.shapes[slot].1)].1 += 1;
            self.text_lead -= 1;
        } else if let Some(known) = shape.zip(add(self).and_then(|class| class.try_into().ok())) {
            self.shapes[slot] = known;
        }
    }

    #[inline(always)]
    pub fn saw_digits(&mut self, digits: usize) {
        self.digits = Some(self.digits.map_or([digits; 2], |[least, most]| [least.min(digits), most.max(digits)]));
    }

    /// Adds the survey of the rows that come next.
    pub fn append(&mut self, next: Self) {
        for class in next.classes {
            match self.classes.iter_mut().find(|own| own.0 == class.0) {
                Some(own) => own.1 += class.1,
                None => self.classes.push(class),
            }
        }
        next.digits.into_iter().flatten().for_each(|digits| self.saw_digits(digits));
        self.zone = self.zone.take().or(next.zone);
    }

    /// Takes a cell of a column of values. Once that is plainly text, no cell can matter.
    #[inline(always)]
    pub fn add_value(&mut self, place: Place, cell: &Cell) {
        if self.text_lead <= 100 {
            self.by_shape(cell, |survey| survey.add_any_value(place, cell));
        }
    }

    #[inline(never)]
    fn add_any_value(&mut self, place: Place, cell: &Cell) -> Option<usize> {
        let plain = cell.plain_number();
        let traits = match (cell.form, plain) {
            (_, Some((number, body))) => Traits::of_number(number, body, cell.form),
            (Form::Integer(value), _) => Traits::of_number(Number::from(value), &[], cell.form),
            _ if cell.is_missing() => {
                self.record(Traits::MARKED.when(!cell.text().is_empty()), place, cell);
                return None;
            }
            _ => Traits::of_text(&cell.text(), cell.form) | Traits::RESPELT.when(cell.text() != cell.written()),
        };
        self.text_lead += if traits.contains(Traits::TEXT) { 1 } else { -1 };
        let class = self.record(traits | Traits::STRING.when(cell.form == Form::String), place, cell);
        plain.map(|_| class)
    }

    /// The cells that have all of the traits `with` and none of `without`: their number, and the first.
    pub fn select(&self, with: Traits, without: Traits) -> (usize, Option<&Found>) {
        let mut classes = self.classes.iter().filter(|class| class.0.contains(with) && !class.0.intersects(without));
        (classes.clone().map(|class| class.1).sum(), classes.next().map(|class| &class.2))
    }

    /// The first cell with any of these traits.
    pub fn first(&self, any: Traits) -> Option<&Found> {
        self.classes.iter().find(|class| class.0.intersects(any)).map(|class| &class.2)
    }

    pub fn has(&self, any: Traits) -> bool {
        self.first(any).is_some()
    }

    /// Whether each cell has some of these traits. An infinity is an open bound of any kind of key.
    pub fn all(&self, any: Traits) -> bool {
        self.select(Traits::empty(), any | Traits::INFINITE).0 == 0
    }

    /// The type that holds its numbers under this mark; or if they are whole, the first that an exponent may have cut short.
    pub fn number_type(&self, decimal: Decimal) -> Result<KeyType, &Found> {
        // A cell with the other mark has thousands.
        let other_mark = (Traits::BY_POINT | Traits::BY_COMMA) - Traits::by(decimal);
        let has = |traits, without| self.select(traits, other_mark | without).0 > 0;
        // The ends of ranges make the keys floats only by a fraction.
        let is_real = has(Traits::REAL, Traits::END) && !self.has(Traits::LONG);
        match self.first(Traits::EXPONENT) {
            _ if has(Traits::FRACTIONAL, Traits::INFINITE) || is_real && self.has(Traits::INFINITE) => Ok(KeyType::F64),
            Some(found) => Err(found),
            None if is_real => Ok(KeyType::F64),
            None => Ok(if self.has(Traits::NEGATIVE) { KeyType::I64 } else { KeyType::U64 }),
        }
    }
}
