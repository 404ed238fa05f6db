//! From the survey of a column of values to its type. A value is a number only if it reads back as it was written.

use super::column::Survey;
use super::traits::Traits;
use crate::error::{Fault, Note, Weight};
use crate::options::{Decimal, ReadOptions};
use crate::rows::{Files, Found};
use rmi_opt_runtime::internal::ValueType;

impl Survey {
    /// Whether the column may become numbers, so that the decimal mark matters to it.
    pub fn may_be_numbers(&self, named: Option<ValueType>) -> bool {
        named.is_some() || !self.has(Traits::STRING | Traits::CODE)
    }

    /// The first cell that does not mark its thousands as those above it do, or that may be an address.
    fn doubtful_thousands(&self, decimal: Decimal) -> Option<&Found> {
        let twofold = if decimal == Decimal::Point { Traits::TWOFOLD_COMMA } else { Traits::TWOFOLD_POINT };
        let ways = [Traits::UNGROUPED, Traits::GROUPED_BY_MARK | twofold, Traits::GROUPED_BY_SPACE];
        let any = ways[0] | ways[1] | ways[2];
        let first = self
            .find(|it| it.intersects(any))
            .and_then(|(_, first)| ways.into_iter().find(|way| way.intersects(first)));
        let address = self.first(Traits::ADDRESS).filter(|_| !self.is_numeric());
        first.and_then(|first| self.first(any - first)).or(address)
    }

    /// The column's type, which is `named` if there is one. `label` names the column in the notes.
    pub fn value_type(
        &self,
        (files, label): (&Files, &str),
        named: Option<ValueType>,
        decimal: Decimal,
        options: &ReadOptions,
        notes: &mut Vec<Note>,
    ) -> Result<ValueType, Fault> {
        let doubtful = self.doubtful_thousands(decimal).filter(|_| options.decimal.is_none());
        if let Some(named) = named {
            let why =
                "may be an address, or does not mark its thousands as the others do; if it is a number, pass --decimal";
            return doubtful.filter(|_| !self.has(Traits::TEXT)).map_or(Ok(named), |found| Err(files.says(found, why)));
        }
        let mut say = |found: Option<&Found>, what: &str| {
            let cure = format!("in column {label}; a :TYPE after it in --value settles that, such as :str or :f64");
            notes.extend(found.map(|found| Weight::Guess.note(files.says(found, &format!("{what} {cure}")))));
        };
        let numbers = self.count(|it| it.contains(Traits::NUMBER) && !it.intersects(Traits::STRING | Traits::INFINITE));
        if numbers == 0 || self.has(Traits::TEXT | Traits::STRING) {
            let is_odd = numbers >= self.count(|it| it.intersects(Traits::TEXT | Traits::STRING));
            say(self.first(Traits::TEXT | Traits::STRING).filter(|_| is_odd), "is no number, so all was kept as text");
            return Ok(ValueType::Str);
        }
        let (value_type, changed) = match self.floats(decimal, |_| true) {
            (_, false) if self.has(Traits::EXPONENT) => (ValueType::F64, Traits::EXPONENT),
            (is_real, is_fractional) if is_fractional || is_real && !self.has(Traits::LONG) => {
                (ValueType::F64, Traits::BEYOND_F64)
            }
            _ if self.has(Traits::NEGATIVE) => (ValueType::I64, Traits::BEYOND_I64),
            _ => (ValueType::U64, Traits::empty()),
        };
        let (other_mark, respelt) = match decimal {
            Decimal::Point => (Traits::BY_COMMA, Traits::RESPELT | Traits::TWOFOLD_COMMA),
            Decimal::Comma => (Traits::BY_POINT, Traits::RESPELT | Traits::TWOFOLD),
        };
        // A plus is a sign only where some number has a minus.
        let plus = Traits::PLUS.when(!self.has(Traits::NEGATIVE));
        if let Some(found) = self.first(Traits::CODE | other_mark | plus | changed).or(doubtful) {
            say(Some(found), "would change as a number, so all was kept as text");
            return Ok(ValueType::Str);
        }
        say(self.first(respelt), "was taken for a number");
        say(
            self.first(Traits::MARKED | Traits::NAN.when(value_type != ValueType::F64)),
            "was taken for a missing number",
        );
        Ok(value_type)
    }
}
