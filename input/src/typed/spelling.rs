//! Whether a value reads back as it was written, once it is a number.

use crate::keys::{Number, digits};
use crate::options::Decimal;

/// What becomes of a cell as a number.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fit {
    /// It reads back, up to trailing zeros.
    Same,
    /// It is the same number in another spelling.
    Respelt,
    /// Something is lost.
    Changed,
}

fn unsigned(text: &str) -> &str {
    text.trim_start_matches(['+', '-', '−'])
}

/// Whether a number is spelt as only names are: padded, in hex, with underscores, or beyond 64 bits.
pub fn is_code(text: &str, number: &Number) -> bool {
    matches!(unsigned(text).as_bytes(), [b'0', b'0'..=b'9' | b'x' | b'X', ..])
        || text.contains('_')
        || number.integer().is_some_and(|integer| integer.bits(integer.negative, 64).is_none())
}

/// What stands between a number's thousands. `None` if it is too short to show: some write four digits in one group.
pub fn thousands(text: &str, decimal: Decimal) -> Option<Option<char>> {
    let whole = unsigned(text).split([decimal.mark(), 'e', 'E', 'x', 'X']).next()?;
    let separator = whole.chars().find(|c| !c.is_ascii_digit());
    (whole.len() > 4 && whole.starts_with(|c: char| c.is_ascii_digit())).then_some(separator)
}

/// How a number that was `written` so reads back, from an integer or from this float.
pub fn fit(written: &str, number: &Number, float: Option<f64>) -> Fit {
    let body = written.strip_prefix('-').unwrap_or(written);
    let (whole, fraction) = body.split_once('.').unwrap_or((body, "0"));
    let is_plain = [whole, fraction].iter().all(|part| !part.is_empty() && digits(part)) || body == "inf";
    let spelling = if is_plain && (float.is_some() || written != "-0") { Fit::Same } else { Fit::Respelt };
    let Some(float) = float.filter(|float| written.len() > f64::DIGITS as usize || float.is_subnormal()) else {
        return spelling;
    };
    let significant = number.significant();
    let is_it =
        |printed: String| Number::parse(&printed, Decimal::Point).is_some_and(|it| it.significant() == significant);
    if is_it(format!("{float:e}")) {
        spelling
    } else if is_it(format!("{float:.*e}", significant.0.len().clamp(1, 1000) - 1)) {
        // A float that was printed with more digits than it needs.
        Fit::Respelt
    } else {
        Fit::Changed
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_float_keeps_only_the_digits_that_it_has() {
        for (written, expected) in [
            ("-1.2500", Fit::Same),
            ("0.30000000000000004", Fit::Same),
            ("2.50000000000000000000", Fit::Same),
            ("0.10000000000000001", Fit::Respelt),
            ("1e-05", Fit::Respelt),
            (".5", Fit::Respelt),
            ("1.000000000000000001", Fit::Changed),
            ("1.23456e-320", Fit::Changed),
        ] {
            let number = Number::parse(written, Decimal::Point).unwrap();
            assert_eq!(fit(written, &number, Some(number.roughly())), expected, "{written}");
        }
    }
}
