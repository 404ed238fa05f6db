//! Short text as a key.

use super::{FileKey, Key, KeyForm, Stored};
use core::fmt;

/// A query for a table that was trained with `--as text` or `--prefix`. Make a query with `"0031".into()`.
///
/// `N` is the size of the table's keys: 16, or 32 if some key is longer than 16 bytes. A query may have any length.
/// Only the first `N` bytes are kept, but the query compares with the table's keys as the whole text would.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Text<const N: usize = 16>([u8; N]);

/// Writes the key of UTF-8 text over zeros.
///
/// The key is the text's bytes, but its last byte is doubled, and has 1 added if the text goes on. So a longer query
/// falls between the keys that a table can hold. No order is lost: the bytes before the last tell its high bit.
#[inline(always)]
pub fn write_text(text: &[u8], key: &mut [u8]) {
    let len = text.len().min(key.len());
    key[..len].copy_from_slice(&text[..len]);
    // No key has a zero byte, so a query that ends in one goes on past the key that it resembles.
    let goes_on = len < text.len() || text.last() == Some(&0);
    if let Some(last) = key.last_mut() {
        // A character that starts in the last byte is cut, and follows all that fit. No key has DEL, which would
        // need the same value.
        *last = if *last >= 0xc0 { u8::MAX } else { *last << 1 | u8::from(goes_on) };
    }
}

/// Turns a key back into its text, in place.
pub fn read_text(key: &mut [u8]) -> &[u8] {
    if let [rest @ .., last] = key {
        let ends_character = str::from_utf8(rest).is_err_and(|error| error.error_len().is_none());
        *last = *last >> 1 | u8::from(ends_character) << 7;
    }
    key.split(|&byte| byte == 0).next().unwrap_or_default()
}

impl<const N: usize> From<&str> for Text<N> {
    #[inline]
    fn from(text: &str) -> Self {
        let mut key = [0; N];
        write_text(text.as_bytes(), &mut key);
        Self(key)
    }
}

/// The key as the table holds it, for the queries of an `Index`.
impl<const N: usize> From<Text<N>> for [u8; N] {
    #[inline]
    fn from(text: Text<N>) -> Self {
        text.0
    }
}

impl<const N: usize> fmt::Display for Text<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(read_text(&mut { self.0 }).utf8_chunks().next().map_or("", |chunk| chunk.valid()))
    }
}

impl<const N: usize> fmt::Debug for Text<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Text({self})")
    }
}

impl<const N: usize> FileKey for Text<N> where [u8; N]: Key {}

impl<const N: usize> Stored for Text<N>
where
    [u8; N]: Key,
{
    type Key = [u8; N];
    const FORM: KeyForm = KeyForm::Text;

    #[inline(always)]
    fn to_key(self) -> [u8; N] {
        self.0
    }

    #[inline(always)]
    fn of_key(key: [u8; N]) -> Self {
        Self(key)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::string::{String, ToString};
    use std::vec::Vec;

    #[test]
    fn a_query_of_any_length_compares_with_a_key_as_its_bytes_do() {
        let ends = ["", "\0", "\x01", "a", "\x7f", "\u{80}", "é", "\u{7ff}", "€", "\u{10ffff}"];
        let tails = ends.iter().flat_map(|a| ends.map(|b| [*a, b].concat()));
        let texts: Vec<String> =
            tails.flat_map(|tail| [0, 12, 13, 14, 15, 16].map(|len| "k".repeat(len) + &tail)).collect();
        for key in texts.iter().filter(|key| key.len() <= 16 && !key.contains('\0')) {
            assert_eq!(Text::<16>::from(&key[..]).to_string(), *key);
            for query in &texts {
                assert_eq!(Text::<16>::from(&query[..]).cmp(&key[..].into()), query.cmp(key), "{query:?} {key:?}");
            }
        }
    }
}
