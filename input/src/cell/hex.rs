//! Hex digits, hardware addresses and UUIDs.

use crate::message::Message;
use rmi_opt_runtime::KeyType;
use rmi_opt_table::AnyKey;
use std::borrow::Cow;

/// The hex digits of a cell, after any `0x` or `U+`.
pub fn hex_digits(cell: &str) -> Option<&str> {
    let digits = ["0x", "0X", "U+", "u+"].iter().find_map(|prefix| cell.strip_prefix(prefix)).unwrap_or(cell);
    (!digits.is_empty() && const_hex::check_raw(digits)).then_some(digits)
}

/// A UUID with hyphens, which may be in braces or a URN.
pub fn uuid(cell: &str) -> Option<u128> {
    (cell.len() > 32).then(|| uuid::Uuid::try_parse(cell).ok())?.map(|uuid| uuid.as_u128())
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
    let is_whole = |group: &str| (least..=width).contains(&group.len()) && const_hex::check_raw(group);
    groups().all(is_whole).then(|| groups().map(|group| format!("{group:0>width$}")).collect())
}

/// Anything that `--as hex` takes.
pub struct Hex<'a> {
    pub digits: Cow<'a, str>,
    /// Whether the cell starts with `0x` or `U+`.
    pub has_prefix: bool,
    /// Whether the digits are in groups, as in a MAC address or a UUID.
    pub is_grouped: bool,
}

impl<'a> Hex<'a> {
    pub fn parse(cell: &'a str) -> Option<Self> {
        let plain =
            |digits: &'a str| Self { digits: digits.into(), has_prefix: digits.len() < cell.len(), is_grouped: false };
        let grouped = || hardware_digits(cell).or_else(|| uuid(cell).map(|uuid| format!("{uuid:032x}")));
        hex_digits(cell)
            .map(plain)
            .or_else(|| Some(Self { digits: grouped()?.into(), has_prefix: false, is_grouped: true }))
    }

    /// The key, or what to say after the cell. A key of bytes needs all of its digits.
    pub fn key(&self, key_type: KeyType) -> Result<AnyKey, Message> {
        let (mut bytes, width, len) = ([0; 32], key_type.bytes(), self.digits.len());
        if !key_type.is_array() {
            let number = u128::from_str_radix(&self.digits, 16).ok();
            let key = number.and_then(|number| AnyKey::from_integer(key_type, number.into()));
            return key.ok_or_else(|| say!("is outside the range of {}; choose another `--key-type`", key_type));
        }
        match const_hex::decode_to_slice(&*self.digits, &mut bytes[..width]) {
            Ok(()) => Ok(AnyKey::from_bytes(key_type, &bytes)),
            Err(_) => {
                Err(format!("has {len} hex digits, but a {key_type} key has {}; all need one length", 2 * width).into())
            }
        }
    }
}
