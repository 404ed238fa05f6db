//! Keys that are names more than amounts: hex digits, IP addresses and UUIDs.

use super::any::{AnyKey, Class};
use super::ipv4::ipv4;
use super::number::digits;
use crate::error::Fault;
use rmi_opt_runtime::KeyType;
use std::borrow::Cow;
use std::net::{Ipv4Addr, Ipv6Addr};

/// The hex digits of a cell, after any `0x` or `U+`.
pub fn hex_digits(cell: &str) -> Option<&str> {
    let digits = ["0x", "0X", "U+", "u+"].iter().find_map(|prefix| cell.strip_prefix(prefix)).unwrap_or(cell);
    (!digits.is_empty() && digits.bytes().all(|byte| hex_digit(byte).is_some())).then_some(digits)
}

/// The 32 digits of a UUID with hyphens, which may be in braces or a URN.
pub fn uuid_digits(cell: &str) -> Option<String> {
    let braced = cell.strip_prefix('{').and_then(|rest| rest.strip_suffix('}'));
    let text = braced.or(cell.strip_prefix("urn:uuid:")).unwrap_or(cell);
    let grouped = text.len() == 36 && text.split('-').map(str::len).eq([8, 4, 4, 4, 12]);
    grouped.then(|| text.replace('-', "")).filter(|digits| hex_digits(digits) == Some(digits))
}

/// The digits of a MAC address or of its first bytes, as in `00:00:5e:00:53:01`, `00-00-5E` and `0000.5e00.5301`.
pub fn hardware_digits(cell: &str) -> Option<String> {
    let separator = cell.chars().find(|c| !c.is_ascii_hexdigit())?;
    let groups = || cell.split(separator);
    let (least, width) = match (separator, groups().count()) {
        ('.', 3) => (4, 4),
        // Some tools leave out a byte's leading zero.
        (':', 6) => (1, 2),
        (':' | '-', 3..=8) => (2, 2),
        _ => return None,
    };
    let is_whole = |group: &str| (least..=width).contains(&group.len()) && hex_digits(group) == Some(group);
    groups().all(is_whole).then(|| groups().map(|group| format!("{group:0>width$}")).collect())
}

/// The digits of anything that `--as hex` takes.
pub fn any_hex(cell: &str) -> Option<Cow<'_, str>> {
    hex_digits(cell).map(Cow::Borrowed).or_else(|| hardware_digits(cell).or_else(|| uuid_digits(cell)).map(Cow::Owned))
}

/// A UUID from its 32 digits.
pub fn hyphenated(digits: &str) -> String {
    [0..8, 8..12, 12..16, 16..20, 20..32].map(|group| &digits[group]).join("-")
}

/// The key that bytes are. As a number, the first is the highest.
pub fn bytes_key(bytes: &[u8], key_type: KeyType) -> Option<AnyKey> {
    if Class::of(key_type) == Class::Bytes {
        return (bytes.len() == key_type.bytes()).then(|| AnyKey::from_bytes(key_type, bytes));
    }
    let number = bytes.iter().try_fold(0u128, |number, &byte| Some(number.checked_mul(256)? + u128::from(byte)))?;
    AnyKey::from_integer(key_type, number.into())
}

/// What each byte is as a hex digit. The others have the upper bits set.
const DIGITS: [u8; 256] = {
    let (mut digits, mut byte) = ([u8::MAX; 256], 0);
    while byte < 256 {
        if let Some(digit) = (byte as u8 as char).to_digit(16) {
            digits[byte] = digit as u8;
        }
        byte += 1;
    }
    digits
};

/// By the table, since a branch on whether it is a letter would be guessed wrong.
fn hex_digit(byte: u8) -> Option<u8> {
    Some(DIGITS[usize::from(byte)]).filter(|&digit| digit < 16)
}

/// The key that these hex digits spell. Bytes need all of theirs.
pub fn hex_key(digits: &[u8], key_type: KeyType) -> Result<AnyKey, Fault> {
    let width = key_type.bytes();
    if Class::of(key_type) != Class::Bytes {
        let add = |value: u128, &digit: &u8| Some(value.checked_mul(16)? + u128::from(hex_digit(digit)?));
        let key = digits.iter().try_fold(0, add).and_then(|value| AnyKey::from_integer(key_type, value.into()));
        return key.ok_or_else(|| format!("is outside the range of {key_type}; choose another --key-type"));
    } else if digits.len() != 2 * width {
        return Err(format!(
            "has {} hex digits, but a {key_type} key has {}; all need one length",
            digits.len(),
            2 * width
        ));
    }
    let (mut bytes, mut all) = ([0; 32], 0);
    for (byte, pair) in bytes.iter_mut().zip(digits.as_chunks::<2>().0) {
        let [high, low] = pair.map(|digit| DIGITS[usize::from(digit)]);
        (*byte, all) = (high << 4 | low, all | high | low);
    }
    if all < 16 { Ok(AnyKey::from_bytes(key_type, &bytes)) } else { Err("is not hex digits".into()) }
}

/// The value of a cell of nothing but digits.
pub fn whole_number(cell: &str) -> Option<u128> {
    cell.parse().ok().filter(|_| digits(cell))
}

/// An address, or a CIDR block by its first and last.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Block {
    pub first: u128,
    pub last: u128,
    pub is_v6: bool,
    /// Whether it was written with a prefix length.
    pub has_prefix: bool,
    /// Whether the address has bits set beyond its prefix.
    pub is_host: bool,
}

impl Block {
    /// The address with this number: IPv4 if it can be.
    pub fn numbered(number: u128) -> Self {
        Self { first: number, last: number, is_v6: number > u32::MAX.into(), has_prefix: false, is_host: false }
    }

    /// The address that has these 4 or 16 bytes.
    pub fn of_bytes(bytes: &[u8]) -> Option<Self> {
        let ipv4 = bytes.try_into().map(|bytes| Self::numbered(u32::from_be_bytes(bytes).into()));
        ipv4.or(bytes.try_into().map(|bytes| Self { is_v6: true, ..Self::numbered(u128::from_be_bytes(bytes)) })).ok()
    }

    pub fn parse(cell: &str) -> Option<Self> {
        let (address, prefix) = cell.split_once('/').map_or((cell, None), |(address, prefix)| (address, Some(prefix)));
        let unbracketed = address.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')).unwrap_or(address);
        let (first, bits) = match ipv4(address.as_bytes()) {
            Some(address) => (address.into(), 32u32),
            None => (unbracketed.parse::<Ipv6Addr>().ok()?.to_bits(), 128),
        };
        let free = match prefix {
            Some(prefix) => bits.checked_sub(prefix.parse().ok().filter(|_| digits(prefix))?)?,
            None => 0,
        };
        let mask = u128::MAX.checked_shr(128 - free).unwrap_or(0);
        Some(Self {
            first,
            last: first | mask,
            is_v6: bits == 128,
            has_prefix: prefix.is_some(),
            is_host: first & mask != 0,
        })
    }

    /// Its first and last address as keys. In 128 bits, IPv4 is mapped into `::ffff:0:0/96`.
    pub fn keys(self, key_type: KeyType) -> Result<[AnyKey; 2], Fault> {
        if self.is_host {
            return Err(
                "has bits set beyond its prefix; write the block's first address, or leave out the prefix".into()
            );
        }
        let key = |address: u128| {
            let wide = key_type.bytes() == 16;
            let address = if wide && !self.is_v6 {
                Ipv4Addr::from_bits(address as u32).to_ipv6_mapped().to_bits()
            } else {
                address
            };
            let key = match Class::of(key_type) {
                Class::Bytes => wide.then(|| AnyKey::from_bytes(key_type, &address.to_be_bytes())),
                _ => AnyKey::from_integer(key_type, address.into()).filter(|_| wide || !self.is_v6),
            };
            key.ok_or_else(|| format!("is an IP address that is no {key_type}; IPv4 takes u32, and IPv6 takes u128"))
        };
        Ok([key(self.first)?, key(self.last)?])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn blocks_run_from_their_first_address_to_their_last() {
        let keys =
            |cell, key_type| Block::parse(cell).unwrap().keys(key_type).map(|keys| keys.map(|key| key.to_string()));
        assert_eq!(keys("0.0.0.0/0", KeyType::U32).unwrap(), ["0", "4294967295"]);
        assert_eq!(keys("::/0", KeyType::U128).unwrap()[1], u128::MAX.to_string());
        assert_eq!(
            keys("000.000.001.000/24", KeyType::U128).unwrap(),
            [0xffff_0000_0100u64, 0xffff_0000_01ff].map(|it| it.to_string())
        );
        assert!(keys("10.0.0.5/24", KeyType::U32).is_err() && keys("::1", KeyType::U64).is_err());
        for cell in ["1.2.3", "1.2.3.4.5", "1.2.3.256", "1.2.3.4/33", "1.2.3.+4", "12:30:45", "fe80::1%eth0"] {
            assert_eq!(Block::parse(cell), None, "{cell}");
        }
    }
}
