//! What all the cells of one column show.

use super::traits::Traits;
use crate::cell::{Block, Cell, Dates, Form, Hex, Moment, Number, Style, ipv4, split_range};
use crate::options::Kind;
use crate::rows::{Found, Place};

/// The cells that have the same traits.
struct Class {
    traits: Traits,
    count: usize,
    first: Found,
}

/// What is known of the keys before their survey.
pub struct Expected {
    pub kind: Option<Kind>,
    /// The format of `--date-format`.
    pub dates: Option<Dates>,
}

/// A column's cells, by class. Most columns have a few classes, so one cell costs a few comparisons.
#[derive(Default)]
pub struct Survey {
    /// In the order of their first cells.
    classes: Vec<Class>,
    /// The fewest and the most hex digits.
    pub digits: Option<[usize; 2]>,
    /// The first offset from UTC that is not zero.
    pub offset: Option<i32>,
    /// The last whole number.
    previous: u128,
    /// The cells that are text, less the numbers.
    text_lead: isize,
}

impl Survey {
    #[inline(always)]
    fn record(&mut self, traits: Traits, place: Place, cell: &Cell) {
        match self.classes.iter_mut().find(|class| class.traits == traits) {
            Some(class) => class.count += 1,
            None => self.classes.push(Class { traits, count: 1, first: Found { place, text: cell.written().into() } }),
        }
    }

    /// Adds the survey of the rows that come next.
    pub fn append(&mut self, next: Self) {
        for class in next.classes {
            match self.classes.iter_mut().find(|own| own.traits == class.traits) {
                Some(own) => own.count += class.count,
                None => self.classes.push(class),
            }
        }
        next.digits.into_iter().flatten().for_each(|digits| self.saw_digits(digits));
        self.offset = self.offset.or(next.offset);
    }

    #[inline(always)]
    fn saw_digits(&mut self, digits: usize) {
        self.digits = Some(self.digits.map_or([digits; 2], |[least, most]| [least.min(digits), most.max(digits)]));
    }

    /// The number of cells whose traits pass `test`.
    pub fn count(&self, test: impl Fn(Traits) -> bool) -> usize {
        self.classes.iter().filter(|class| test(class.traits)).map(|class| class.count).sum()
    }

    /// The first cell whose traits pass `test`, with those.
    pub fn find(&self, test: impl Fn(Traits) -> bool) -> Option<(&Found, Traits)> {
        self.classes.iter().find(|class| test(class.traits)).map(|class| (&class.first, class.traits))
    }

    /// The first cell with any of these traits.
    pub fn first(&self, any: Traits) -> Option<&Found> {
        self.find(|traits| traits.intersects(any)).map(|found| found.0)
    }

    pub fn has(&self, any: Traits) -> bool {
        self.first(any).is_some()
    }

    /// Takes a cell of a column of values. Once that is plainly text, no cell can matter.
    #[inline(always)]
    pub fn add_value(&mut self, place: Place, cell: &Cell) {
        if self.text_lead < 100 {
            let traits = match (cell.form, Number::plain(&cell.raw).filter(|_| cell.is_text())) {
                (_, Some(number)) => Traits::of_plain(number, &cell.raw, cell.form),
                (Form::Integer(value), _) => Traits::of_number(value.into(), &[], false, cell.form),
                _ if cell.is_missing() => Traits::of_missing(cell),
                _ => of_any_number(&cell.text(), cell.form) | Traits::RESPELT.when(cell.text() != cell.written()),
            };
            let is_string = cell.form == Form::String && traits.intersects(Traits::NUMBER | Traits::TEXT);
            self.text_lead += if traits.contains(Traits::TEXT) { 1 } else { -1 };
            self.record(traits | Traits::STRING.when(is_string), place, cell);
        }
    }

    /// Takes a key, or with `END` the end of a range. A cell that is a range counts as both.
    #[inline(always)]
    pub fn add_key(&mut self, place: Place, cell: &Cell, role: Traits, expected: &Expected) {
        let plain = Number::plain(&cell.raw).filter(|_| cell.is_text() && expected.kind != Some(Kind::Time));
        let Some(number) = plain else { return self.add_any_key(place, cell, role, expected) };
        let mut traits = role | Traits::of_plain(number, &cell.raw, cell.form);
        if number.style == Style::Whole && !number.negative {
            traits |= Traits::of_digits(number.digits, role == Traits::END);
            self.saw_digits(cell.raw.len());
            self.previous = number.digits;
        } else if traits.intersects(Traits::TWOFOLD) {
            traits |= Traits::DESCENDS
                .when(role.is_empty() && !number.negative && number.digits < self.previous.saturating_mul(1000));
        }
        self.record(traits, place, cell);
    }

    fn add_any_key(&mut self, place: Place, cell: &Cell, role: Traits, expected: &Expected) {
        let traits = match cell.form {
            _ if cell.is_missing() => return,
            Form::Time(moment) => Traits::TEXT | self.of_time(moment),
            Form::Bytes | Form::Uuid => {
                self.saw_digits(2 * cell.raw.len());
                let family = Block::of_bytes(&cell.raw).map(|block| Traits::of_address(block) - Traits::ADDRESS);
                Traits::BINARY
                    | Traits::HEX
                    | Traits::SURE_HEX
                    | Traits::TEXT
                    | family.unwrap_or_default()
                    | Traits::PADDED_BINARY.when(matches!(*cell.raw, [0, _, ..]))
            }
            Form::Integer(value) if expected.kind.is_none_or(|kind| kind == Kind::Number) => {
                Traits::of_number(value.into(), &[], false, cell.form)
            }
            _ => {
                let text = cell.text();
                match (self.of_text(&text, cell.form, role, expected), &text) {
                    (traits, text)
                        if traits == Traits::TEXT
                            && let (first, Some(last)) = split_range(text) =>
                    {
                        let first = self.of_text(first, cell.form, role, expected);
                        self.record(first | role | Traits::RANGE, place, cell);
                        if last.is_empty() {
                            return;
                        } else {
                            self.of_text(last, cell.form, Traits::END, expected) | Traits::END
                        }
                    }
                    (traits, _) => traits,
                }
            }
        };
        self.record(traits | role, place, cell);
    }

    /// The traits of one key in text. The usual spellings are tried first, and none of them can be anything else.
    fn of_text(&mut self, text: &str, form: Form, role: Traits, expected: &Expected) -> Traits {
        let by_format = || {
            expected
                .dates
                .as_ref()
                .map_or_else(|| Moment::of_rfc3339(text.as_bytes()), |dates| Moment::parse(text, dates))
        };
        let hex = Hex::parse(text);
        if let Some(moment) = by_format() {
            return Traits::TEXT | self.of_time(moment);
        } else if ipv4(text.as_bytes()).is_some() && !text.bytes().rev().skip(3).step_by(4).all(|byte| byte == b'.') {
            return Traits::TEXT | Traits::ADDRESS | Traits::IPV4;
        }
        let has_letter = hex
            .as_ref()
            .is_some_and(|hex| !hex.has_prefix && text.bytes().any(|byte| byte > b'9' && byte | b' ' != b'e'));
        let mut traits = if has_letter { Traits::TEXT } else { of_any_number(text, form) };
        if let Some(hex) = &hex {
            self.saw_digits(hex.digits.len());
            traits |= Traits::of_hex(hex, text, traits.contains(Traits::NUMBER));
            traits |= crate::schema::whole_number(text)
                .map(|it| Traits::of_digits(it, role == Traits::END))
                .unwrap_or_default();
        }
        if hex.is_none_or(|hex| hex.is_grouped) {
            traits |= Block::parse(text).map(Traits::of_address).unwrap_or_default();
        }
        let may_be_date = expected.kind == Some(Kind::Time)
            || !traits.intersects(Traits::NUMBER | Traits::HEX | Traits::ADDRESS | Traits::UUID);
        match may_be_date.then(|| Traits::of_date(text)).flatten().filter(|_| expected.dates.is_none()) {
            Some((order, moment)) => traits | order | self.of_time(moment),
            None => traits,
        }
    }

    fn of_time(&mut self, moment: Moment) -> Traits {
        self.offset = self.offset.or(moment.offset.filter(|&offset| offset != 0));
        Traits::TIME | Traits::NO_OFFSET.when(moment.offset.is_none())
    }
}

fn of_any_number(text: &str, form: Form) -> Traits {
    match (Number::plain(text.as_bytes()), Number::under_either_mark(text)) {
        (Some(number), _) => Traits::of_plain(number, text.as_bytes(), form),
        (_, Some(number)) => Traits::of_respelt(number, text, form),
        _ => Traits::TEXT,
    }
}
