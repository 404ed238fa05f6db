//! What one cell shows of its column.

use crate::cell::{Block, Form, Number, Style};
use rmi_opt_table::Decimal;

bitflags::bitflags! {
    #[derive(Clone, Copy, Debug, Default, PartialEq)]
    pub struct Traits: u64 {
        /// The cell is the end of a range.
        const END = 1;
        /// The cell is a range or a CIDR block.
        const RANGE = 1 << 1;
        /// The cell is a mark for a missing value, such as `NA`.
        const MARKED = 1 << 2;
        /// The cell is a string of JSON or of a typed file.
        const STRING = 1 << 3;
        /// The cell is there, and is no number.
        const TEXT = 1 << 4;
        const NUMBER = 1 << 5;
        const INFINITE = 1 << 6;
        const NEGATIVE = 1 << 7;
        /// The cell is written as a float.
        const REAL = 1 << 8;
        /// The value could be no 64-bit integer.
        const FRACTIONAL = 1 << 9;
        /// The cell has an exponent, and does not spell out an integer.
        const EXPONENT = 1 << 10;
        /// The cell is an integer that a float would round.
        const LONG = 1 << 11;
        const BEYOND_I64 = 1 << 12;
        /// The cell has more digits than a float keeps.
        const BEYOND_F64 = 1 << 13;
        /// The cell is spelt as only names are: padded, in hex, with underscores, or beyond 64 bits.
        const CODE = 1 << 14;
        const PLUS = 1 << 15;
        /// The cell is not spelt as Rust would print it.
        const RESPELT = 1 << 16;
        /// The cell is a number if the decimal mark is a point.
        const BY_POINT = 1 << 17;
        const BY_COMMA = 1 << 18;
        /// The mark may separate thousands too, as in `1.234`. The other traits take the cell for a fraction.
        const TWOFOLD = 1 << 19;
        /// The comma cannot separate a list, as in `2,05` and `1.204,5`.
        const SURE_COMMA = 1 << 20;
        /// The cell has five digits or more before any fraction, and nothing between them.
        const UNGROUPED = 1 << 21;
        const GROUPED = 1 << 22;
        /// The cell is an IPv4 address, or the number of one.
        const IPV4 = 1 << 23;
        const IPV6 = 1 << 24;
        const HEX = 1 << 25;
        /// The cell is hex in groups, as a MAC address is.
        const GROUPED_HEX = 1 << 26;
        /// The cell is hex with a letter, and no amount with its unit, as `12b` may be.
        const SURE_HEX = 1 << 27;
        /// The cell is binary, and starts with a zero.
        const PADDED_BINARY = 1 << 28;
        /// The cell is a time that gives no offset.
        const NO_OFFSET = 1 << 29;
        const DAY_FIRST = 1 << 30;
        const MONTH_FIRST = 1 << 31;
        /// The cell is a number that is a likely date, such as `20240131`.
        const BASIC_DATE = 1 << 32;
        /// The cell's float prints as another number, as `0.100000000000000006` prints as `0.1`.
        const REPRINTED = 1 << 33;
    }
}

/// Below this, a number is exact as an integer, and reads back from a float.
const SHORT: u128 = 10u128.pow(f64::DIGITS);

impl Traits {
    /// These traits if `test` holds, and else none.
    #[inline(always)]
    pub fn when(self, test: bool) -> Self {
        Self::from_bits_retain(self.bits() * u64::from(test))
    }

    /// The trait of a number under this decimal mark.
    pub fn by(decimal: Decimal) -> Self {
        if decimal == Decimal::Point { Self::BY_POINT } else { Self::BY_COMMA }
    }

    /// The traits of a text as a number, in a cell of this form.
    pub fn of_text(text: &str, form: Form) -> Self {
        let body = text.trim_start_matches(['+', '-', '−']);
        let Some(number) = Number::under_either_mark(text) else { return Self::TEXT };
        let is_printed = Number::plain(text.as_bytes()).is_some() || form == Form::Numeral || body == "inf";
        Self::of_number(number, body.as_bytes(), form)
            | Self::CODE.when(number.style == Style::Hex || text.contains('_'))
            | Self::PLUS.when(text.starts_with('+'))
            | Self::RESPELT.when(!is_printed)
            | Self::IPV4.when(number.separator == Some('.') && Block::parse(text).is_some())
    }

    /// The traits that follow from a number's value and its digits. `body` is the number's text without any sign.
    #[inline(always)]
    pub fn of_number(number: Number, body: &[u8], form: Form) -> Self {
        let places = if number.style == Style::Fraction { number.power.unsigned_abs() as usize } else { 0 };
        let whole = body.len().saturating_sub(places + usize::from(places > 0));
        let mut traits = Self::NUMBER
            | Self::NEGATIVE.when(number.negative && (number.digits > 0 || !number.is_finite()))
            | Self::CODE.when(matches!(body, [b'0', b'0'..=b'9', ..]))
            | Self::RESPELT.when(number.negative && matches!(body, b"0"))
            | Self::GROUPED.when(number.separator.is_some())
            | Self::UNGROUPED.when(number.separator.is_none() && whole > 4 && number.style != Style::Exponent);
        if let Some(decimal) = number.decimal.filter(|_| !matches!(form, Form::Numeral | Form::Float(_))) {
            traits |= Self::by(decimal) | Self::TWOFOLD.when(places == 3 && whole <= 3 && number.digits >= 1000);
            if decimal == Decimal::Comma {
                let has_zero = places > 1 && body[body.len() - places] == b'0';
                traits |= Self::RESPELT | Self::SURE_COMMA.when(has_zero || number.separator.is_some());
            }
        }
        match number.style {
            Style::Whole if number.digits < SHORT => traits,
            Style::Fraction if number.digits < SHORT && places < 300 => {
                traits | Self::REAL | Self::FRACTIONAL.when(body[body.len() - places..].iter().any(|&it| it != b'0'))
            }
            _ => traits | Self::of_long(number),
        }
    }

    fn of_long(number: Number) -> Self {
        let (integer, float) = (number.integer(), number.roughly());
        let is_real = !matches!(number.style, Style::Whole | Style::Hex);
        let is_long = integer.is_some_and(|integer| !integer.equals(float));
        let is_short = !number.is_finite() || number.digits < SHORT && float.is_normal();
        let is_reprinted = is_real && !is_short && !number.is_shortest_of(float);
        Self::REAL.when(is_real)
            | Self::INFINITE.when(!number.is_finite())
            | Self::FRACTIONAL.when(is_real && number.floor().is_none_or(|it| !it.1 || it.0.size > u64::MAX.into()))
            | Self::EXPONENT.when(number.style == Style::Exponent && integer.is_none())
            | Self::LONG.when(is_long)
            | Self::CODE.when(integer.map_or(!is_real, |it| it.bits(it.negative, 64).is_none()))
            | Self::BEYOND_I64.when(integer.is_some_and(|it| it.bits(true, 64).is_none()))
            | Self::REPRINTED.when(is_reprinted)
            | Self::BEYOND_F64.when(if is_real { is_reprinted && !number.is_rounding_of(float) } else { is_long })
    }
}
