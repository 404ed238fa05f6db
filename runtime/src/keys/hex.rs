//! Hex digits as a key among prefixes.

use super::{FileKey, Key, KeyForm, Stored};
use core::fmt::{self, Write};
use core::str::FromStr;

/// A query for a table that was trained with `--as hex --prefix`.
///
/// Make a query from text with `"00:00:5e:00:53:01".parse()?`, or from bytes with `[0, 0, 0x5e, 0, 0x53, 1].into()`. Text may
/// be in either case, and any `:`, `-` or `.` is skipped. A query may have any length.
///
/// `K` is the type of the table's keys: `u64`, or `u128` if some prefix has more than 14 digits.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Hex<K = u64>(K);

/// The error for text that is not hex digits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct NotHex;

/// Each byte's value as a digit, or one of these two.
const SEPARATOR: u8 = 16;
const OTHER: u8 = 17;
static DIGITS: [u8; 256] = {
    let (mut all, mut byte) = ([OTHER; 256], 0u8);
    while byte < 128 {
        all[byte as usize] = match (byte as char).to_digit(16) {
            Some(digit) => digit as u8,
            None if matches!(byte, b':' | b'-' | b'.') => SEPARATOR,
            None => OTHER,
        };
        byte += 1;
    }
    all
};

/// Hex digits on their way to a key of some size.
///
/// The key has the first digits from its top down, and their number in its lowest byte. So keys order as their digits
/// do, and `00` is no `000000`. A query with more digits than fit counts one more, and so equals no key.
#[derive(Clone, Copy)]
pub struct Digits {
    /// The digits that fit, as a number.
    kept: u128,
    /// The number of all the digits.
    pub len: usize,
    /// The most digits that a key holds.
    pub room: usize,
}

impl Digits {
    #[inline(always)]
    fn new(key_bytes: usize) -> Self {
        Self { kept: 0, len: 0, room: 2 * (key_bytes - 1) }
    }

    #[inline(always)]
    fn and(self, digit: u8) -> Self {
        let kept = if self.len < self.room { self.kept << 4 | u128::from(digit) } else { self.kept };
        Self { kept, len: self.len + 1, ..self }
    }

    /// Two digits for each byte.
    #[inline]
    pub fn of_bytes(bytes: &[u8], key_bytes: usize) -> Self {
        bytes.iter().fold(Self::new(key_bytes), |digits, byte| digits.and(byte >> 4).and(byte & 15))
    }

    /// `None` unless the text has a digit, and nothing but digits and separators.
    #[inline(always)]
    pub fn parse(text: &[u8], key_bytes: usize) -> Option<Self> {
        let mut digits = Self::new(key_bytes);
        for &byte in text {
            match DIGITS[usize::from(byte)] {
                SEPARATOR => {}
                OTHER => return None,
                digit => digits = digits.and(digit),
            }
        }
        if digits.len < 12
            && text.len() - digits.len == 5
            && let Some(address) = unpadded_mac(text)
        {
            return Some(Self::of_bytes(&address, key_bytes));
        }
        (digits.len > 0).then_some(digits)
    }

    /// The inverse of [`Digits::key`].
    pub fn of_key(key: u128, key_bytes: usize) -> Self {
        let room = Self::new(key_bytes).room;
        let len = usize::from(key as u8).min(room);
        Self { kept: key >> 8 >> (4 * (room - len)), len, room }
    }

    /// The key, in the low bits.
    #[inline(always)]
    pub fn key(self) -> u128 {
        self.kept << self.unused_bits() | self.len.min(self.room + 1) as u128
    }

    /// The least digits that are greater than all that start with these: `1b` for `1a`, and `2` for `1f`.
    pub fn past(self) -> Option<Self> {
        let zeros = (self.kept + 1).trailing_zeros() as usize / 4;
        (zeros < self.len).then(|| Self { kept: (self.kept + 1) >> (4 * zeros), len: self.len - zeros, ..self })
    }

    #[inline(always)]
    fn unused_bits(self) -> usize {
        // With no digits there is nothing to shift.
        (4 * self.room.saturating_sub(self.len) + 8).min(127)
    }
}

/// Some tools leave out a byte's leading zero, as in `0:0:5e:0:53:1`.
#[cold]
fn unpadded_mac(text: &[u8]) -> Option<[u8; 6]> {
    let (mut address, mut groups) = ([0; 6], text.split(|&byte| byte == b':'));
    for byte in &mut address {
        let group = groups.next().filter(|group| group.len() <= 2)?;
        *byte = u8::from_str_radix(str::from_utf8(group).ok()?, 16).ok()?;
    }
    Some(address)
}

impl fmt::Display for Digits {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let digit = |place: usize| char::from_digit((self.kept >> (4 * place)) as u32 & 15, 16);
        (0..self.len.min(self.room)).rev().filter_map(digit).try_for_each(|digit| f.write_char(digit))
    }
}

macro_rules! hex {
    ($($key:ty),*) => {$(
        impl FromStr for Hex<$key> {
            type Err = NotHex;

            #[inline]
            fn from_str(text: &str) -> Result<Self, NotHex> {
                Digits::parse(text.as_bytes(), size_of::<$key>()).map(|digits| Self(digits.key() as $key)).ok_or(NotHex)
            }
        }

        impl<const N: usize> From<[u8; N]> for Hex<$key> {
            #[inline]
            fn from(bytes: [u8; N]) -> Self {
                Self(Digits::of_bytes(&bytes, size_of::<$key>()).key() as $key)
            }
        }

        impl FileKey for Hex<$key> {}

        impl Stored for Hex<$key> {
            type Key = $key;
            const FORM: KeyForm = KeyForm::Hex;

            #[inline(always)]
            fn to_key(self) -> $key {
                self.0
            }

            #[inline(always)]
            fn of_key(key: $key) -> Self {
                Self(key)
            }
        }
    )*};
}
hex!(u64, u128);

impl<K: Key> fmt::Display for Hex<K> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Digits::of_key(self.0.lead(), size_of::<K>()).fmt(f)
    }
}

impl<K: Key> fmt::Debug for Hex<K> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Hex({self})")
    }
}

impl fmt::Display for NotHex {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the text is no hex digits; only `:`, `-` and `.` may stand between them")
    }
}

impl core::error::Error for NotHex {}

#[cfg(test)]
mod tests {
    use super::*;
    use std::string::ToString;

    #[test]
    fn every_spelling_of_an_address_is_one_key() {
        let address = Hex::<u64>::from([0, 0, 0x5e, 0, 0x53, 1]);
        for text in ["00:00:5e:00:53:01", "00-00-5E-00-53-01", "0000.5e00.5301", "00005E005301", "0:0:5e:0:53:1"] {
            assert_eq!(text.parse(), Ok(address), "{text}");
        }
        assert_eq!(address.to_string(), "00005e005301");
        assert_eq!(["", "::", "0x5e", "5g", "5 e"].map(str::parse::<Hex>), [Err(NotHex); 5]);
    }
}
