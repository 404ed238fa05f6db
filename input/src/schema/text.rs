//! From a cell to a key of text, or to a prefix of text or of hex digits.

use super::{KeyReader, Read, Reading};
use crate::cell::{Cell, Form};
use crate::message::Message;
use rmi_opt_runtime::KeyType;
use rmi_opt_runtime::internal::{Digits, KeyForm, read_text, write_text};
use rmi_opt_table::AnyKey;

/// The most bytes in a key of text.
const MOST_BYTES: usize = 32;

impl KeyReader<'_> {
    /// A table's cell has to fit its key, and a query may have any length.
    pub(super) fn text(&self, cell: &Cell) -> Read {
        let (text, width, mut key) = (cell.name(), self.key_type.bytes(), [0; MOST_BYTES]);
        cell.check()?;
        match text.len() {
            _ if str::from_utf8(&text).is_err() => Err("is binary, and no UTF-8 text; pass `--as hex`".into()),
            len if self.for_queries || len <= width && !text.iter().any(|&byte| byte == 0 || byte == 0x7f) => {
                write_text(&text, &mut key[..width]);
                Ok(Some(Reading::Key(AnyKey::from_bytes(self.key_type, &key))))
            }
            len if len > MOST_BYTES => Err(say!(
                "has {} bytes, and the limit for a key of text is {}; shorten the keys, or index a hash of each",
                len,
                MOST_BYTES
            )),
            len if len > width => {
                Err(say!("has {} bytes, too many for `--key-type {}`; leave that out", len, self.key_type))
            }
            _ => Err("has the control character NUL or DEL, which no key of text may have; remove it".into()),
        }
    }

    /// [`KeyReader::text`] among prefixes of hex digits.
    pub(super) fn digits(&self, cell: &Cell) -> Read {
        let Some(digits) = digits_of(cell, self.key_type)? else { return Ok(None) };
        let most = 2 * (size_of::<u128>() - 1);
        match digits.len {
            len if self.for_queries || len <= digits.room => {
                Ok(Some(Reading::Key(AnyKey::from_bits(self.key_type, digits.key()))))
            }
            len if len > most => {
                Err(say!("has {} hex digits, and the limit for a prefix is {}; shorten it", len, most))
            }
            len => Err(say!("has {} hex digits, too many for `--key-type {}`; leave that out", len, self.key_type)),
        }
    }

    /// The first key past all that start with a prefix.
    pub(super) fn past_prefix(&self, prefix: AnyKey) -> Option<AnyKey> {
        let (mut key, width) = (prefix.padded(), self.key_type.bytes());
        if let Some(number) = prefix.integer() {
            return Some(AnyKey::from_bits(self.key_type, Digits::of_key(number.size, width).past()?.key()));
        }
        match read_text(&mut prefix.padded()[..width]).len() {
            len if len < width => key[len..].fill(u8::MAX),
            _ => key[width - 1] |= 1,
        }
        AnyKey::from_bytes(self.key_type, &key).successor()
    }

    /// The bits of the key that [`KeyReader::read`] would give, for the usual queries.
    #[inline]
    pub(super) fn quick_text(&self, cell: &Cell) -> Option<u128> {
        if self.schema.form() == KeyForm::Hex {
            let digits = if self.key_type == KeyType::U64 { Digits::parse(&cell.raw, 8) } else { None };
            return digits.filter(|_| self.for_queries && cell.is_string()).map(Digits::key);
        }
        let mut key = [0; 16];
        let is_usual =
            self.for_queries && self.key_type.bytes() == key.len() && cell.is_string() && cell.raw.is_ascii();
        is_usual.then(|| write_text(&cell.raw, &mut key)).map(|()| u128::from_le_bytes(key))
    }
}

/// The hex digits of a cell, if it has any.
pub fn digits_of(cell: &Cell, key_type: KeyType) -> Result<Option<Digits>, Message> {
    match cell.form {
        Form::Bytes | Form::Uuid => Ok(Some(Digits::of_bytes(&cell.raw, key_type.bytes())).filter(|it| it.len > 0)),
        Form::Integer(_) | Form::Float(_) | Form::Numeral => {
            Err("is a number, which has lost any leading zeros; give its hex digits as text".into())
        }
        _ if !cell.is_text() => Ok(None),
        _ => {
            let text = cell.text();
            let digits = text.strip_prefix("0x").or(text.strip_prefix("0X")).unwrap_or(&text);
            Ok(Digits::parse(digits.as_bytes(), key_type.bytes()))
        }
    }
}

/// A key as its text, or as its hex digits.
pub fn spell(key: AnyKey) -> String {
    let width = key.key_type().bytes();
    match key.integer() {
        Some(number) => Digits::of_key(number.size, width).to_string(),
        None => String::from_utf8_lossy(read_text(&mut key.padded()[..width])).into(),
    }
}
