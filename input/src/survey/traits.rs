//! What one cell shows of its column.

use crate::cell::{
    Block, Cell, Dates, Form, Hex, Moment, Number, PAST_IPV4, Style, basic_format, day_and_month, digits, uuid,
};
use crate::options::Decimal;
use rmi_opt_runtime::internal::ipv4_of;

bitflags::bitflags! {
    #[derive(Clone, Copy, Debug, Default, PartialEq)]
    pub struct Traits: u64 {
        /// It is the end of a range.
        const END = 1;
        /// It is a range or a CIDR block.
        const RANGE = 1 << 1;
        /// It is a mark for a missing value, such as `NA`.
        const MARKED = 1 << 2;
        const NAN = 1 << 3;
        /// It is a string of JSON or of a typed file.
        const STRING = 1 << 4;
        /// It is there, and is no number.
        const TEXT = 1 << 5;

        const NUMBER = 1 << 6;
        const INFINITE = 1 << 7;
        const NEGATIVE = 1 << 8;
        /// It is written as a float.
        const REAL = 1 << 9;
        /// Its value could be no 64-bit integer.
        const FRACTIONAL = 1 << 10;
        /// It has an exponent, and does not spell out an integer.
        const EXPONENT = 1 << 11;
        /// It is an integer that a float would round.
        const LONG = 1 << 12;
        const BEYOND_I64 = 1 << 13;
        /// It has more digits than a float keeps.
        const BEYOND_F64 = 1 << 14;
        /// It is spelt as only names are: padded, in hex, with underscores, or beyond 64 bits.
        const CODE = 1 << 15;
        const PLUS = 1 << 16;
        /// It is not spelt as Rust would print it.
        const RESPELT = 1 << 17;

        /// It is a number only if the decimal mark is a point.
        const BY_POINT = 1 << 18;
        const BY_COMMA = 1 << 19;
        /// Its comma can be no comma of a list, as in `0,5`, `2,05` and `1.204,5`.
        const SURE_COMMA = 1 << 20;
        /// Its point may start a fraction or separate thousands, as in `1.234`.
        const TWOFOLD_POINT = 1 << 21;
        const TWOFOLD_COMMA = 1 << 22;
        /// It is twofold, and its last three digits are not all zero.
        const THOUSANDTHS = 1 << 23;
        /// It is twofold, and as a fraction is less than the whole number before it.
        const DESCENDS = 1 << 24;
        /// It has five digits or more before any fraction, and nothing between them.
        const UNGROUPED = 1 << 25;
        const GROUPED_BY_MARK = 1 << 26;
        const GROUPED_BY_SPACE = 1 << 27;

        const ADDRESS = 1 << 28;
        const IPV4 = 1 << 29;
        const IPV6 = 1 << 30;
        /// As the number of an address, it is IPv6. An end may lie one past IPv4.
        const IPV6_NUMBER = 1 << 31;
        const UUID = 1 << 32;
        const HEX = 1 << 33;
        /// It is hex in groups.
        const GROUPED_HEX = 1 << 34;
        /// It is hex and no number, and long or prefixed, which no slip of the hand makes it.
        const SURE_HEX = 1 << 35;
        /// It is hex and no number, and is padded or has a letter before its end, where a unit would be.
        const UNLIKE_AMOUNT = 1 << 36;
        /// It is padded hex that reads as a number with an exponent, as `00E9` does.
        const TWOFOLD_HEX = 1 << 37;
        const BINARY = 1 << 38;
        /// It is binary, and starts with a zero.
        const PADDED_BINARY = 1 << 39;

        const TIME = 1 << 40;
        const NO_OFFSET = 1 << 41;
        const DAY_FIRST = 1 << 42;
        const MONTH_FIRST = 1 << 43;
        /// It is one date with the day first, and another with the month first.
        const EITHER_FIRST = 1 << 44;
        /// It is a number that is a likely date, such as `20240131`.
        const BASIC_DATE = 1 << 45;

        /// It is a number of JSON or of a typed file, so no decimal mark applies to it.
        const NUMERAL = 1 << 46;

        const TWOFOLD = Self::TWOFOLD_POINT.bits() | Self::TWOFOLD_COMMA.bits();
    }
}

impl Traits {
    /// These traits if `test` holds, and else none.
    #[inline(always)]
    pub fn when(self, test: bool) -> Self {
        Self::from_bits_retain(self.bits() * u64::from(test))
    }

    /// Those of a number whose `text` is [plain](Number::plain).
    #[inline(always)]
    pub fn of_plain(number: Number, text: &[u8], form: Form) -> Self {
        let body = &text[usize::from(number.negative)..];
        let whole = body.len() - if number.power < 0 { 1 + number.power.unsigned_abs() as usize } else { 0 };
        let is_padded = body[0] == b'0' && whole > 1;
        let is_twofold = number.power == -3 && whole <= 3 && body[0] != b'0';
        Self::of_number(number, body, is_twofold, form) | Self::CODE.when(is_padded) | Self::UNGROUPED.when(whole > 4)
    }

    /// Those of a number in any other spelling.
    pub fn of_respelt(number: Number, text: &str, form: Form) -> Self {
        let body = text.trim_start_matches(['+', '-', '−']);
        let plain = Number::plain(body.as_bytes())
            .map(|plain| Self::of_plain(Number { negative: false, ..plain }, body.as_bytes(), form));
        let is_padded = matches!(body.as_bytes(), [b'0', b'0'..=b'9', ..]);
        let grouping = match number.separator {
            Some('.' | ',') => Self::GROUPED_BY_MARK,
            Some(_) => Self::GROUPED_BY_SPACE,
            None => Self::UNGROUPED.when(body.bytes().take_while(u8::is_ascii_digit).count() > 4),
        };
        let is_as_printed = form == Form::Numeral
            || matches!(text, "inf" | "-inf")
            || number.decimal != Some(Decimal::Comma)
                && !text.starts_with(['+', '−', '.'])
                && text.bytes().all(|it| it.is_ascii_digit() || b"-.".contains(&it));
        plain
            .filter(|plain| plain.intersects(Self::TWOFOLD))
            .map(|it| it | Self::NEGATIVE.when(number.negative))
            .unwrap_or_else(|| Self::of_number(number, body.as_bytes(), false, form) | grouping)
            | Self::CODE.when(is_padded || number.style == Style::Hex || text.contains('_'))
            | Self::PLUS.when(text.starts_with('+'))
            | Self::RESPELT.when(!is_as_printed)
            | Self::ADDRESS.when(number.separator == Some('.') && Block::parse(text).is_some())
    }

    /// Those that follow from a number's value and its mark. `body` is its text without any sign.
    #[inline(always)]
    pub fn of_number(number: Number, body: &[u8], is_twofold: bool, form: Form) -> Self {
        let is_comma = number.decimal == Some(Decimal::Comma);
        let common = Self::NUMBER | Self::NEGATIVE.when(number.negative && (number.digits > 0 || !number.is_finite()));
        let mark = match number.decimal {
            _ if matches!(form, Form::Numeral | Form::Float(_) | Form::Integer(_)) => Self::NUMERAL,
            Some(_) if is_twofold => {
                let twofold = if is_comma { Self::TWOFOLD_COMMA } else { Self::TWOFOLD_POINT };
                return common | twofold | Self::THOUSANDTHS.when(!body.ends_with(b"000"));
            }
            Some(Decimal::Comma) => {
                let is_sure = number.separator.is_some()
                    || body.starts_with(b"0,")
                    || body.windows(3).any(|it| it.starts_with(b",0"));
                Self::BY_COMMA | Self::RESPELT | Self::SURE_COMMA.when(is_sure || number.style == Style::Exponent)
            }
            Some(Decimal::Point) => Self::BY_POINT,
            None => Self::empty(),
        };
        // Below this, a number is exact as an integer and reads back from a float.
        const SHORT: u128 = 10u128.pow(f64::DIGITS);
        let value = match number.style {
            Style::Whole if number.digits < SHORT => Self::RESPELT.when(number.negative && number.digits == 0),
            Style::Fraction if number.digits < SHORT && (-19..=0).contains(&number.power) => {
                let is_whole = body
                    .rchunks(number.power.unsigned_abs().max(1) as usize)
                    .next()
                    .is_some_and(|it| it.iter().all(|&digit| digit == b'0'));
                Self::REAL | Self::FRACTIONAL.when(!is_whole && number.power < 0)
            }
            _ => Self::of_long(number),
        };
        common | mark | value
    }

    fn of_long(number: Number) -> Self {
        let (integer, float, is_real) =
            (number.integer(), number.roughly(), !matches!(number.style, Style::Whole | Style::Hex));
        let is_kept = || {
            number.significant().0 < 10u128.pow(f64::DIGITS) && (float.is_normal() || number.digits == 0)
                || number.is_printed_from(float)
        };
        let is_long = integer.is_some_and(|integer| !integer.equals(float));
        Self::REAL.when(is_real)
            | Self::INFINITE.when(!number.is_finite())
            | Self::FRACTIONAL
                .when(is_real && number.floor().is_none_or(|(floor, is_whole)| !is_whole || floor.size >> 64 > 0))
            | Self::EXPONENT.when(number.style == Style::Exponent && integer.is_none())
            | Self::LONG.when(is_long)
            | Self::CODE.when(integer.map_or(!is_real, |it| it.bits(it.negative, 64).is_none()))
            | Self::BEYOND_I64.when(integer.is_some_and(|it| it.bits(true, 64).is_none()))
            | Self::BEYOND_F64.when(if is_real { number.is_finite() && !is_kept() } else { is_long })
    }

    /// Those of a whole number in a column of keys, where it may be hex or an address too.
    #[inline(always)]
    pub fn of_digits(number: u128, is_end: bool) -> Self {
        Self::HEX | if number < PAST_IPV4 + u128::from(is_end) { Self::IPV4 } else { Self::IPV6_NUMBER }
    }

    pub fn of_address(block: Block) -> Self {
        let family = Self::IPV4.when(ipv4_of(block.bits()).is_some()) | Self::IPV6.when(block.net.addr().is_ipv6());
        Self::ADDRESS | family | Self::RANGE.when(block.has_prefix)
    }

    pub fn of_hex(hex: &Hex, text: &str, is_number: bool) -> Self {
        let (all, is_padded) = (&*hex.digits, |part: &str| part.len() > 1 && part.starts_with('0'));
        if hex.is_grouped {
            Self::GROUPED_HEX | Self::UUID.when(uuid(text).is_some())
        } else if is_number {
            Self::HEX
                | Self::TWOFOLD_HEX.when(
                    text.split_once(['e', 'E']).is_some_and(|(a, b)| !hex.has_prefix && (is_padded(a) || is_padded(b))),
                )
        } else {
            let is_unlike_amount = all.starts_with('0') || all.len() >= 8 || !digits(&all[..all.len() - 1]);
            Self::HEX
                | Self::SURE_HEX.when(all.len() >= 16 || hex.has_prefix)
                | Self::UNLIKE_AMOUNT.when(is_unlike_amount)
        }
    }

    /// Those of a text that is a date, with its moment in whichever order reads it.
    pub fn of_date(text: &str) -> Option<(Self, Moment)> {
        let (order, dates) = match day_and_month(text) {
            Some([13..=99, _]) => (Self::DAY_FIRST, Dates::DayFirst),
            Some([_, 13..=99]) => (Self::MONTH_FIRST, Dates::MonthFirst),
            Some(_) => (Self::EITHER_FIRST, Dates::DayFirst),
            None => (Self::BASIC_DATE.when(basic_format(text).is_some()), Dates::Unambiguous),
        };
        Some((order, Moment::parse(text, &dates)?))
    }

    /// Those of a cell that is missing.
    pub fn of_missing(cell: &Cell) -> Self {
        let text = cell.text();
        if Number::is_one(&text) { Self::NAN } else { Self::MARKED.when(!text.is_empty()) }
    }
}
