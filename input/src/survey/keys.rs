//! The survey of the keys, and what follows from it: their kind, their spelling and their type.

use super::column::Survey;
use super::traits::Traits;
use crate::cell::{
    Block, Cell, Form, Hex, Moment, Number, PAST_IPV4, ROUNDED, Style, basic_format, day_and_month, likely_kind,
    split_range, whole_number,
};
use crate::error::{Error, Note, Weight};
use crate::options::ReadOptions;
use crate::rows::{Files, Place};
use crate::schema::digits_of;
use rmi_opt_runtime::KeyType;
use rmi_opt_runtime::internal::ipv4_of;
use rmi_opt_table::{Dates, Decimal, KeySchema, Kind};

/// The kind that the first keys show. Numbers and hex are `None`, since only the whole column tells them apart.
pub fn first_kind(files: &Files, options: &ReadOptions) -> Result<Option<Kind>, Error> {
    let cells = files.sheets[0].sample(false).swap_remove(files.sheets[0].used[0]);
    let texts = Vec::from_iter(cells.iter().filter(|cell| !cell.is_missing()).map(|cell| cell.text()));
    let is_infinite = |text: &str| Number::under_either_mark(split_range(text).0).is_some_and(|it| !it.is_finite());
    let kinds = Vec::from_iter(texts.iter().filter(|text| !is_infinite(text)).map(|text| likely_kind(text)));
    if texts.is_empty() || texts.iter().any(|text| Block::parse(split_range(text).0).is_none()) {
        return Ok(kinds.first().copied().flatten().filter(|kind| !matches!(kind, Kind::Number | Kind::Hex)));
    } else if kinds.contains(&Some(Kind::Ip)) || options.decimal.is_some() {
        return Ok(kinds.contains(&Some(Kind::Ip)).then_some(Kind::Ip));
    }
    Err(files
        .says(
            &files.key_at(0),
            "is ambiguous: it may be an address, or have thousands; pass `--as ip` or `--as number`",
        )
        .into())
}

impl Survey {
    /// Takes a key, or with `END` the end of a range. A cell that is a range counts as both.
    #[inline(always)]
    pub fn add_key(&mut self, place: Place, cell: &Cell, role: Traits, kind: Option<Kind>, dates: Option<&Dates>) {
        if role.is_empty() && kind.is_none_or(|kind| kind == Kind::Number) {
            self.by_shape(cell, |survey| survey.add_any_key(place, cell, role, kind, dates));
        } else {
            self.add_any_key(place, cell, role, kind, dates);
        }
    }

    /// Gives the class of a plain number.
    #[inline(never)]
    fn add_any_key(
        &mut self,
        place: Place,
        cell: &Cell,
        role: Traits,
        kind: Option<Kind>,
        dates: Option<&Dates>,
    ) -> Option<usize> {
        let plain = cell.plain_number().filter(|_| kind.is_none_or(|kind| kind == Kind::Number));
        let traits = match (cell.form, plain) {
            (_, Some((number, body))) => {
                self.saw_digits(body.len());
                Traits::of_number(number, body, cell.form)
                    | Traits::HEX.when(number.style == Style::Whole && !number.negative)
            }
            _ if cell.is_missing() => return None,
            (Form::Time(moment), _) => self.of_moment(moment),
            (Form::Bytes | Form::Uuid, _) => {
                self.saw_digits(2 * cell.raw.len());
                let is_padded = matches!(*cell.raw, [0, _, ..]);
                of_block(Block::of_bytes(&cell.raw))
                    | Traits::HEX
                    | Traits::SURE_HEX
                    | Traits::PADDED_BINARY.when(is_padded)
            }
            _ => {
                let text = cell.text();
                match self.of_key(&text, cell.form, role, kind, dates) {
                    Traits::TEXT if let (first, Some(last)) = split_range(&text) => {
                        let start = self.of_key(first, cell.form, role, kind, dates);
                        self.record(start | role | Traits::RANGE, place, cell);
                        if last.is_empty() {
                            return None;
                        } else {
                            self.of_key(last, cell.form, Traits::END, kind, dates) | Traits::END
                        }
                    }
                    traits => traits,
                }
            }
        };
        let class = self.record(traits | role, place, cell);
        plain.map(|_| class)
    }

    /// Takes a key of text or a prefix, of which only the length matters.
    pub fn add_text(&mut self, cell: &Cell, kind: Option<Kind>) {
        let digits = || digits_of(cell, KeyType::U64).ok().flatten().map_or(0, |digits| digits.len);
        self.saw_digits(if kind == Some(Kind::Hex) { digits() } else { cell.name().len() });
    }

    /// The traits of one key in text. What is not of the kind has only `TEXT`.
    fn of_key(&mut self, text: &str, form: Form, role: Traits, kind: Option<Kind>, dates: Option<&Dates>) -> Traits {
        match kind {
            Some(Kind::Ip) if let Some(number) = whole_number(text) => {
                // An exclusive end may lie one past IPv4.
                if number < PAST_IPV4 + u128::from(role == Traits::END) { Traits::IPV4 } else { Traits::IPV6 }
            }
            Some(Kind::Ip) => of_block(Block::parse(text)),
            Some(Kind::Time) => {
                let order = match day_and_month(text).filter(|_| dates.is_none()) {
                    Some([day, month]) => Traits::DAY_FIRST.when(month <= 12) | Traits::MONTH_FIRST.when(day <= 12),
                    None => Traits::BASIC_DATE.when(basic_format(text).is_some()),
                };
                let likely = if order.contains(Traits::DAY_FIRST) { Dates::DayFirst } else { Dates::MonthFirst };
                let moment = Moment::parse(text, dates.unwrap_or(&likely));
                self.saw_digits(text.len());
                moment.map_or_else(|| Traits::of_text(text, form), |moment| order | self.of_moment(moment))
            }
            _ => {
                let Some(hex) = Hex::parse(text) else { return Traits::of_text(text, form) };
                let (digits, is_letter) = (hex.digits.as_bytes(), |digit: &u8| *digit > b'9');
                self.saw_digits(digits.len());
                let has_letter = !hex.has_prefix && digits.iter().any(|digit| is_letter(digit) && digit | b' ' != b'e');
                let traits = if has_letter { Traits::TEXT } else { Traits::of_text(text, form) };
                let is_amount =
                    digits[0] != b'0' && digits.len() < 8 && !digits[..digits.len() - 1].iter().any(is_letter);
                let is_sure = traits == Traits::TEXT && (hex.has_prefix || !is_amount);
                traits | if hex.is_grouped { Traits::GROUPED_HEX } else { Traits::HEX | Traits::SURE_HEX.when(is_sure) }
            }
        }
    }

    fn of_moment(&mut self, moment: Moment) -> Traits {
        if self.zone.is_none() && moment.offset != Some(0) {
            self.zone = moment.zone();
        }
        Traits::NO_OFFSET.when(moment.offset.is_none())
    }

    /// Hex has letters in many cells, and decimal numbers have a slip of the hand in few.
    pub fn number_or_hex(&self, files: &Files) -> Result<Kind, Error> {
        let (lettered, cells) =
            (self.select(Traits::HEX, Traits::NUMBER).0, self.select(Traits::HEX, Traits::empty()).0);
        let is_long = self.digits.is_some_and(|digits| digits[1] >= 16);
        match self.select(Traits::HEX | Traits::REAL, Traits::empty()).1 {
            _ if !self.all(Traits::HEX) => Ok(Kind::Number),
            _ if self.has(Traits::SURE_HEX) && 4 * lettered >= cells && (lettered > 1 || is_long || cells == 1) => {
                Ok(Kind::Hex)
            }
            Some(found) => {
                Err(files.says(found, "is ambiguous: it may have an exponent; pass `--as hex` or `--as number`").into())
            }
            None => Ok(Kind::Number),
        }
    }

    /// How the times are written.
    pub fn dates(&self, files: &Files, notes: &mut Vec<Note>) -> Result<Dates, Error> {
        if self.all(Traits::NUMBER | Traits::BASIC_DATE) {
            let is_basic = self.all(Traits::BASIC_DATE) && self.digits.is_some_and(|[least, most]| least == most);
            let first = self.first(Traits::BASIC_DATE).filter(|_| is_basic);
            let Some(format) = first.and_then(|it| basic_format(split_range(&it.text).0)) else {
                return Ok(Dates::Epoch);
            };
            let guess = say!("took the numbers for dates of the form {}; for seconds, pass `--date-format %s`", format);
            notes.push(Weight::Guess.note(guess));
            return Ok(Dates::Format(format.into()));
        }
        const EITHER: &str = "is ambiguous: no date shows whether the day or the month comes first; \
                              pass `--date-format`, such as \"%d/%m/%Y\" or \"%m/%d/%Y\"";
        let (by_day, by_month) = (
            self.select(Traits::DAY_FIRST, Traits::MONTH_FIRST).0,
            self.select(Traits::MONTH_FIRST, Traits::DAY_FIRST).0,
        );
        match self.first(Traits::DAY_FIRST) {
            _ if by_day + by_month > 0 => Ok(if by_day >= by_month { Dates::DayFirst } else { Dates::MonthFirst }),
            Some(found) => Err(files.says(found, EITHER).into()),
            None => Ok(Dates::Unambiguous),
        }
    }

    /// The type that holds keys of this kind.
    pub fn key_type(&self, files: &Files, schema: &KeySchema, decimal: Decimal) -> Result<KeyType, Error> {
        const UNEVEN: &str = "its binary keys have several lengths, so they would lose their leading zeros; pad them";
        let [shortest, longest] = self.digits.unwrap_or_default();
        match schema.kind {
            Kind::Hex if schema.prefixes => Ok(if longest <= 14 { KeyType::U64 } else { KeyType::U128 }),
            Kind::Number => self.number_type(decimal).map_err(|found| files.says(found, ROUNDED).into()),
            Kind::Time => Ok(KeyType::I64),
            Kind::Text => Ok(if longest <= 16 { KeyType::Bytes16 } else { KeyType::Bytes32 }),
            Kind::Ip if !self.has(Traits::IPV6) => Ok(KeyType::U32),
            Kind::Hex if self.has(Traits::PADDED_BINARY) && shortest < longest => Err(UNEVEN.into()),
            Kind::Hex if longest <= 16 => Ok(KeyType::U64),
            Kind::Hex if longest > 32 => {
                KeyType::ALL.iter().copied().find(|it| 2 * it.bytes() == longest).ok_or_else(|| {
                    say!(
                        "its keys have up to {} hex digits, but beyond 32 a key has 40, 48, 56 or 64; cut or pad them",
                        longest
                    )
                    .into()
                })
            }
            _ => Ok(KeyType::U128),
        }
    }
}

fn of_block(block: Option<Block>) -> Traits {
    let Some(block) = block else { return Traits::TEXT };
    let family = Traits::IPV4.when(ipv4_of(block.bits()).is_some()) | Traits::IPV6.when(block.net.addr().is_ipv6());
    family | Traits::RANGE.when(block.has_prefix)
}
