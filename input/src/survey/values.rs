//! From the survey of a column of values to its type. A value is a number only if it reads back as it was written.

use super::column::Survey;
use super::traits::Traits;
use crate::rows::Found;
use rmi_opt_runtime::KeyType;
use rmi_opt_runtime::internal::ValueType;
use rmi_opt_table::Decimal;

impl Survey {
    /// The first cell that may be an address, or that has a mark between its thousands where another has none.
    pub fn doubtful_thousands(&self) -> Option<&Found> {
        let address = self.first(Traits::IPV4).filter(|_| !self.has_marks());
        self.first(Traits::GROUPED).filter(|_| self.has(Traits::UNGROUPED)).or(address)
    }

    /// The column's type; and a cell that the user should know of, with what to say of it.
    pub fn value_type(&self, decimal: Decimal, was_given: bool) -> (ValueType, Option<(&Found, &'static str)>) {
        let count = |traits| self.select(traits, Traits::STRING | Traits::INFINITE).0;
        if count(Traits::NUMBER) == 0 || self.has(Traits::TEXT | Traits::STRING) {
            let odd = self
                .first(Traits::TEXT | Traits::STRING)
                .filter(|_| count(Traits::NUMBER) >= count(Traits::TEXT).max(1));
            return (ValueType::Str, odd.map(|found| (found, "is no number, so all was kept as text")));
        }
        let (value_type, changed) = match self.number_type(decimal) {
            Ok(KeyType::U64) => (ValueType::U64, self.first(Traits::INFINITE)),
            Ok(KeyType::I64) => (ValueType::I64, self.first(Traits::INFINITE | Traits::BEYOND_I64)),
            other => (ValueType::F64, other.err().or(self.first(Traits::BEYOND_F64))),
        };
        // A plus is a sign only where some number has a minus.
        let code = self.first(Traits::CODE | Traits::PLUS.when(!self.has(Traits::NEGATIVE)));
        let other_mark = self.only_by(if decimal == Decimal::Point { Decimal::Comma } else { Decimal::Point });
        if let Some(found) = code.or(other_mark).or(changed).or(self.doubtful_thousands().filter(|_| !was_given)) {
            return (ValueType::Str, Some((found, "would change as a number, so all was kept as text")));
        }
        let respelt = self.first(Traits::RESPELT | Traits::BY_POINT.when(decimal == Decimal::Comma));
        let missing = self.first(Traits::MARKED).map(|found| (found, "was taken for a missing number"));
        (value_type, respelt.map(|found| (found, "was taken for a number")).or(missing))
    }
}
