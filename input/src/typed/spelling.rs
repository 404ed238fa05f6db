//! The first rule of docs/input.md: a value is a number only if it reads back as it was written.

use super::survey::{Found, Survey, TWOFOLD};
use crate::error::{Fault, Note, Weight};
use crate::keys::{Block, Cell, Form, Number, digits};
use crate::options::{Decimal, ReadOptions};
use crate::sheet::{Cells, Spot};
use rmi_opt_runtime::KeyType;
use rmi_opt_runtime::internal::ValueType;

/// What may keep a cell from reading back.
#[derive(Clone, Copy)]
enum Quirk {
    /// It is spelt as only names are: padded, in hex, with underscores, or beyond 64 bits. Or it has the other mark.
    Code,
    /// It marks its thousands otherwise than the cells above it.
    Uneven,
    Plus,
    Address,
    /// It has a point, and is no address.
    Dotted,
    BeyondI64,
    BeyondF64,
    /// It is the same number in another spelling.
    Respelt,
    Missing,
    Nan,
}

/// The column under one decimal mark.
#[derive(Default)]
struct Quirks {
    /// The first cell that has each.
    first: [Option<Found>; Quirk::Nan as usize + 1],
    /// What stands between thousands, once a number has shown it.
    thousands: Option<Option<char>>,
}

impl Quirks {
    fn add(&mut self, cell: Cell, spot: Spot, number: Option<&Number>, decimal: Decimal) {
        let (written, text) = (cell.written(), cell.text());
        let mut note = |it: Quirk, has_it: bool| {
            if has_it {
                self.first[it as usize].get_or_insert_with(|| Found::new(spot, &written));
            }
        };
        let number = match number {
            _ if cell.is_missing() => {
                return note(if Number::is_one(&text) { Quirk::Nan } else { Quirk::Missing }, !text.is_empty());
            }
            None => return note(Quirk::Code, true),
            Some(number) => number,
        };
        let (unsigned, integer) = (text.trim_start_matches(['+', '-', '−']), number.integer());
        let is_padded = matches!(unsigned.as_bytes(), [b'0', b'0'..=b'9' | b'x' | b'X', ..]);
        note(
            Quirk::Code,
            is_padded || text.contains('_') || integer.is_some_and(|it| it.bits(it.negative, 64).is_none()),
        );
        // Some write four digits in one group.
        let whole = unsigned.split([decimal.mark(), 'e', 'E', 'x', 'X']).next().filter(|whole| whole.len() > 4);
        let thousands =
            whole.filter(|_| number.roughly().is_finite()).map(|it| it.chars().find(|c| !c.is_ascii_digit()));
        note(Quirk::Uneven, thousands.is_some_and(|mark| *self.thousands.get_or_insert(mark) != mark));
        note(Quirk::Plus, text.starts_with('+'));
        note(if Block::parse(&text).is_some() { Quirk::Address } else { Quirk::Dotted }, text.contains('.'));
        note(Quirk::BeyondI64, integer.is_some_and(|it| it.bits(true, 64).is_none()));

        let (is_shortest, is_kept) = as_float(number, text.len());
        let body = written.strip_prefix('-').unwrap_or(&written);
        let is_plain =
            body.splitn(2, '.').all(|part| !part.is_empty() && digits(part)) && written != "-0" || body == "inf";
        note(Quirk::BeyondF64, !is_kept);
        note(Quirk::Respelt, !(is_plain && (is_shortest || integer.is_some())) && cell.form != Form::Numeral);
    }
}

/// Whether a number of `len` characters is the shortest spelling of its float, and whether it is any spelling of it.
fn as_float(number: &Number, len: usize) -> (bool, bool) {
    let float = number.roughly();
    if len <= f64::DIGITS as usize && float.is_normal() {
        return (true, true);
    }
    let significant = number.significant();
    let is_it =
        |printed: String| Number::parse(&printed, Decimal::Point).is_some_and(|it| it.significant() == significant);
    let is_shortest = is_it(format!("{float:e}"));
    (is_shortest, is_shortest || is_it(format!("{float:.*e}", significant.0.len().clamp(1, 1000) - 1)))
}

/// How a column's cells are spelt.
#[derive(Default)]
pub struct Spellings {
    survey: Survey,
    /// Under a point, and under a comma.
    quirks: [Quirks; 2],
    has_number: bool,
    first_text: Option<Found>,
    /// The cells that are numbers, or amounts such as `$5` and `(5)`, less the others.
    lead: isize,
}

impl Spellings {
    /// Takes a cell, and says whether more could matter. Unless a type is named, a string is no number.
    pub fn add(&mut self, cell: Cell, spot: Spot, is_named: bool) -> bool {
        let mut numbers = [None, None];
        if !cell.is_missing() {
            numbers = self.survey.add(spot, &cell.text(), cell.decimal(Decimal::Comma));
            let is_string = cell.form == Form::String && !is_named;
            if is_string || numbers == [None, None] {
                self.first_text.get_or_insert_with(|| Found::new(spot, &cell.written()));
            }
            let is_amount = numbers != [None, None]
                || Number::is_one(cell.text().trim_matches(['$', '€', '£', '¥', '%', '(', ')', ' ']));
            self.lead += if is_amount && !is_string { 1 } else { -1 };
            self.has_number |= numbers.iter().flatten().any(|number| number.roughly().is_finite());
        }
        for decimal in [Decimal::Point, Decimal::Comma] {
            self.quirks[decimal as usize].add(cell, spot, numbers[decimal as usize].as_ref(), cell.decimal(decimal));
        }
        self.lead > -100
    }

    /// The column's type, which is `named` if there is one, and its decimal mark.
    pub fn settle(
        &self,
        cells: Cells,
        named: Option<ValueType>,
        options: &ReadOptions,
        notes: &mut Vec<Note>,
    ) -> Result<(ValueType, Decimal), Fault> {
        let (declared, is_integer) = (cells.declared()?, named.map(|named| named.integer().is_some()));
        let settled = self.survey.decimal(declared, options, is_integer == Some(false));
        let settled =
            if is_integer == Some(true) && declared.favours_point { settled.or(Ok(Decimal::Point)) } else { settled };
        let (decimal, label) = (settled.unwrap_or(Decimal::Point), cells.label());
        let (reading, first) =
            (self.survey.under(decimal), |it: Quirk| self.quirks[decimal as usize].first[it as usize].as_ref());
        let address = first(Quirk::Address).filter(|_| first(Quirk::Dotted).is_none());
        let [uneven, address] =
            [first(Quirk::Uneven), address].map(|found| found.filter(|_| options.decimal.is_none()));
        let mut say = |found: &Found, what: &str| {
            let cure = format!("in column {label}; a :TYPE after it in --value settles that, such as :str or :f64");
            notes.push(Weight::Guess.note(found.says(cells, &format!("{what} {cure}"))));
        };
        let (found_type, changed) = match reading.number_type() {
            Ok(KeyType::U64) => (ValueType::U64, None),
            Ok(KeyType::I64) => (ValueType::I64, first(Quirk::BeyondI64)),
            other => (ValueType::F64, other.err().or(first(Quirk::BeyondF64))),
        };
        // A plus is a sign only where some number has a minus.
        let plus = first(Quirk::Plus).filter(|_| !reading.negative);
        match (named, first(Quirk::Code).or(uneven).or(address).or(plus).or(changed)) {
            _ if self.first_text.is_some() || !self.has_number => {
                let odd = self.first_text.iter().filter(|_| named.is_none() && self.lead >= 0);
                odd.for_each(|found| say(found, "is no number, so all was kept as text"));
                return Ok((named.unwrap_or(ValueType::Str), decimal));
            }
            (None, Some(changed)) => {
                say(changed, "would change as a number, so all was kept as text");
                return Ok((ValueType::Str, decimal));
            }
            (None, None) => {
                let missing = first(Quirk::Missing).or(first(Quirk::Nan).filter(|_| found_type != ValueType::F64));
                first(Quirk::Respelt).into_iter().for_each(|found| say(found, "was taken for a number"));
                missing.into_iter().for_each(|found| say(found, "was taken for a missing number"));
            }
            (Some(_), _) => uneven.or(address).map_or(Ok(()), |found| Err(found.says(cells, NO_THOUSANDS)))?,
        }
        let decimal = settled.map_err(|found| found.says(cells, TWOFOLD) + "; or give --value the type :str")?;
        Ok((named.unwrap_or(found_type), decimal))
    }
}

const NO_THOUSANDS: &str =
    "may be an address, or does not mark its thousands as the others do; if it is a number, pass --decimal";
